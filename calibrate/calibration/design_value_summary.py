"""Design-value factors over the whole family: their weighted means and their ranges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.design_values import DesignValues
from calibrate.model.arrays import Array

_MOST_ROWS_APART = 20


@dataclass(frozen=True)
class Spread:
    mean: float | None = None
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class VariableSummary:
    variable: str
    row: str
    role: str
    spreads: dict[str, Spread]


def quantities(found: DesignValues) -> dict[str, Array]:
    with np.errstate(all="ignore"):
        inverse = np.where(
            found.resists & (found.gamma_nominal > 0), 1 / found.gamma_nominal, np.nan
        )
    return {
        "alpha": found.alpha,
        "design_point": found.design_point,
        "gamma": found.gamma,
        "gamma_nominal": found.gamma_nominal,
        "gamma_M": inverse,
        "psi": found.psi,
        "gamma_nominal_fixed_alpha": found.fixed_gamma_nominal,
    }


def summaries(model: CodeModel, found: DesignValues) -> Iterator[VariableSummary]:
    """A load counts where it leads or accompanies, any other in the governing situation."""
    family = model.family
    cases, leading, every = model.situations.case, model.situations.leading, quantities(found)
    governs, per_case = np.isin(np.arange(len(cases)), found.governing), np.bincount(cases)[cases]
    for line, name in enumerate(model.variables):
        roles = {"": governs}
        if (leading == name).any():
            roles = {"leading": leading == name, "accompanying": np.isfinite(found.psi[line])}
        definers = family.definers.get(name, np.full(len(family), -1))[cases]
        if len(np.unique(definers)) > _MOST_ROWS_APART:
            definers = np.full(len(cases), -1)
        for role, plays in roles.items():
            plays = plays & (np.nan_to_num(found.design_point[line]) != 0)
            # A case weighs the same however many loads this one accompanies in it.
            weights = family.weights[cases] / np.where(
                role == "accompanying", np.maximum(per_case - 1, 1), 1
            )
            for definer in np.unique(definers[plays]):
                at = plays & (definers == definer)
                spreads = {
                    k: _spread(v[line, at], weights[at])
                    for k, v in every.items()
                    if k != "design_point"
                }
                row = str(family.paths[definer][-1]) if definer >= 0 else ""
                yield VariableSummary(name, row, role, spreads)


def _spread(values: Array, weights: Array) -> Spread:
    known = np.isfinite(values)
    if not known.any():
        return Spread()
    values, weights = values[known], weights[known]
    mean = np.average(values, weights=weights if weights.any() else None)
    return Spread(float(mean), float(values.min()), float(values.max()))


def fixed_alpha_effect(model: CodeModel, found: DesignValues) -> dict[str, float]:
    mean = model.family.mean
    return {
        "beta_mean": mean(found.fixed_beta),
        "beta_min": float(found.fixed_beta.min()),
        "beta_max": float(found.fixed_beta.max()),
        "material": mean(found.fixed_z / found.z[found.governing]),
    }
