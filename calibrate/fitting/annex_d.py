"""Characteristic and design values from tests, by EN 1990:2002 Annex D."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array

CHARACTERISTIC_PROBABILITY = 0.05
TABULATED_DESIGN_PROBABILITY = 0.001
"""The table of k_d,n follows this, and not the Φ(−0.8 · 3.8) = 0.0012 that it stands for."""
LEAST_UNKNOWN_COV = 0.10
FEWEST_FOR_DESIGN = 4
"""The table gives no k_d,n for fewer tests, unless V is known."""


@dataclass(frozen=True)
class AnnexValues:
    dist: str
    basis: str
    """What V is: "unknown" (the sample's), "known", or "floor" (unknown and raised to 0.10)."""
    cov: float
    k_n: float
    characteristic: float
    k_dn: float | None
    design: float | None


def coefficient(n: int, probability: float, *, known: bool) -> float:
    """k_n or k_d,n = q √(1 + 1/n), the prediction fractile behind Tables D1 and D2.

    q is Φ⁻¹(1 − p) if V is known, and else Student's t(1 − p, n − 1).
    """
    quantile = special.ndtri(probability) if known else special.stdtrit(n - 1, probability)
    return float(-quantile * np.sqrt(1 + 1 / n))


def design_probability(target_beta: float | None, side: int) -> float:
    """p = Φ(−|α| β), with |α| = 0.8 for a resistance (`side` −1) and 0.7 for a load (C7)."""
    if target_beta is None:
        return TABULATED_DESIGN_PROBABILITY
    return float(special.ndtr(-(0.8 if side < 0 else 0.7) * target_beta))


def annex_values(
    values: Array, side: int, known_cov: float | None, probability: float
) -> list[AnnexValues]:
    """D7.2 and D7.3 with η_d = 1: m ∓ k s, and for positive values also exp(m_y ∓ k s_y).

    m_y and s_y are those of y = ln x. For a given V, s = V m and s_y = √ln(1 + V²).
    """
    n, mean, known = len(values), float(values.mean()), known_cov is not None
    k_n = coefficient(n, CHARACTERISTIC_PROBABILITY, known=known)
    k_dn = coefficient(n, probability, known=known) if known or n >= FEWEST_FOR_DESIGN else None

    def evaluate(dist: str, basis: str, cov: float, spread: float) -> AnnexValues:
        def fractile(k: float) -> float:
            if dist == "normal":
                return mean + side * k * spread
            with np.errstate(over="ignore"):
                return float(np.exp(np.log(values).mean() + side * k * spread))

        return AnnexValues(dist, basis, cov, k_n, fractile(k_n), k_dn, k_dn and fractile(k_dn))

    def given(dist: str, basis: str, cov: float) -> AnnexValues:
        spread = cov * abs(mean) if dist == "normal" else float(np.sqrt(np.log1p(cov**2)))
        return evaluate(dist, basis, cov, spread)

    results = []
    for dist in ("normal", "lognormal") if values.min() > 0 else ("normal",):
        if known_cov is not None:
            results.append(given(dist, "known", known_cov))
            continue
        sd = float(values.std(ddof=1))
        cov = sd / abs(mean) if mean else np.inf
        spread = sd if dist == "normal" else float(np.log(values).std(ddof=1))
        results.append(evaluate(dist, "unknown", cov, spread))
        if cov < LEAST_UNKNOWN_COV:
            results.append(given(dist, "floor", LEAST_UNKNOWN_COV))
    return results


def model_correction(measured: Array, predicted: Array) -> tuple[float, float]:
    """D8.2: b = Σ r_e r_t / Σ r_t², and V_δ = √(exp(s²) − 1) with s the sd of ln(r_e / r_t)."""
    slope = measured @ predicted / (predicted @ predicted)
    with np.errstate(over="ignore"):
        return float(slope), float(np.sqrt(np.expm1(np.log(measured / predicted).var(ddof=1))))
