"""The SORM formulas of Breitung, Hohenbichler and Tvedt: for a batch, and with reasons for one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.families import log_phi
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.curvature import principal_curvatures
from calibrate.reliability.form.search import DesignPoint

FORMULAS = ("tvedt", "hohenbichler", "breitung")
"""In the order in which they are preferred."""


@np.errstate(all="ignore")
def second_order_betas(beta: Array, curvatures: Array) -> dict[str, Array]:
    """−Φ⁻¹(pf) by each formula, from FORM's β and the curvatures as (n − 1, cases).

    Breitung (1984): pf = Φ(−β) P(β), with P(b) = Π (1 + b κ)^(−1/2).
    Hohenbichler and Rackwitz (1988): Φ(−β) P(ψ), with ψ = φ(β)/Φ(−β).
    Tvedt (1983): Φ(−β) [P(β) + (β − ψ) (P(β) − P(β + 1) + (β + 1) (P(β) − Re P(β + i)))].

    It is NaN where a formula does not apply: a factor under its root is not positive, or the
    result is no probability. For a negative β the formulas are applied to the safe region.
    """
    side = np.where(beta < 0, -1.0, 1.0)
    distance, bends = np.abs(beta), curvatures * side
    log_tail = special.log_ndtr(-distance)
    mills = np.exp(log_phi(distance) - log_tail)

    def product(at: Array) -> Array:
        factors = 1 + at * bends
        return np.where((factors.real > 0).all(axis=0), np.prod(factors**-0.5, axis=0), np.nan)

    breitung = product(distance)
    tvedt = breitung + (distance - mills) * (
        breitung - product(distance + 1) + (distance + 1) * (breitung - product(distance + 1j).real)
    )
    ratios = {"tvedt": tvedt, "hohenbichler": product(mills), "breitung": breitung}
    betas = {}
    for formula, ratio in ratios.items():
        log_probability = log_tail + np.log(ratio)
        valid = np.isfinite(log_probability) & (log_probability < 0)
        betas[formula] = np.where(valid, -side * special.ndtri_exp(log_probability), np.nan)
    return betas


def preferred(betas: dict[str, Array]) -> tuple[Array, Array]:
    """The β of the first formula that applies, and that formula's place in FORMULAS."""
    stacked = np.array([betas[formula] for formula in FORMULAS])
    choice = np.argmax(np.isfinite(stacked), axis=0)
    return np.take_along_axis(stacked, choice[None], axis=0)[0], choice


@dataclass(frozen=True)
class SecondOrder:
    curvatures: Array
    betas: Mapping[str, float]
    """By formula; NaN where it does not apply."""
    reasons: Mapping[str, str]
    """Why a formula does not apply."""

    @property
    def formula(self) -> str | None:
        return next((name for name in FORMULAS if name not in self.reasons), None)

    @property
    def beta(self) -> float:
        return self.betas[self.formula] if self.formula else math.nan


def second_order(limit_state: CountedLimitState, point: DesignPoint) -> SecondOrder:
    curvatures = np.full((limit_state.dimension - 1, 1), np.nan)
    if point.kind != "corner":
        gradient = -point.steepness * point.alpha[:, None]
        curvatures = principal_curvatures(limit_state.hessian(point.u[:, None]), gradient)
    betas = {
        n: float(b[0]) for n, b in second_order_betas(np.array([point.beta]), curvatures).items()
    }
    bend = float(np.min(math.copysign(1, point.beta) * curvatures, initial=np.inf))
    factors = {"tvedt": "1 + (β + 1)κ", "hohenbichler": "1 + κ φ(β)/Φ(−β)", "breitung": "1 + βκ"}
    distance = abs(point.beta)
    mills = math.sqrt(2 / math.pi) / special.erfcx(distance / math.sqrt(2))
    reasons = {}
    for name, lever in zip(FORMULAS, (distance + 1, mills, distance), strict=True):
        if math.isnan(bend):
            reasons[name] = "the limit state has no finite curvature at the design point"
        elif 1 + lever * bend <= 1e-6:
            reasons[name] = f"{factors[name]} is not positive for the curvature {bend:.3g}"
        elif math.isnan(betas[name]):
            reasons[name] = "with these curvatures the formula gives no probability"
    betas |= dict.fromkeys(reasons, math.nan)
    return SecondOrder(curvatures[:, 0], betas, reasons)
