"""Level IV: the reliability that costs least in each case, and the life-quality floor."""

from collections.abc import Callable

import numpy as np
from scipy import special

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import Curves, tabulate
from calibrate.errors import InputError, NoAnswerError
from calibrate.model.arrays import Array
from calibrate.model.families import log_phi
from calibrate.model.roots import bisect
from calibrate.progress import Progress

_FIRST_REACH, _WIDENINGS = 0.8, 6
_NUDGE = 1e-4
_SCALE_STEP, _MOST_SCALES = 0.05, 60

Rising = Callable[[Curves, Array], Array]


def expected_cost(model: CodeModel, log_z: Array, beta: Array, cases: Array | None = None) -> Array:
    return model.formula("cost", {"z": np.exp(log_z), "pf": special.ndtr(-beta)}, cases)


def cost_curve(model: CodeModel, sizes: Array, material: float) -> dict[str, Array]:
    """Mean β and expected cost as every z of a proposal is multiplied by one scale.

    The scale runs from 0.7 to 1.6, and further if that is needed to take in today's members.
    """
    today = 1 / material / _SCALE_STEP
    first, last = np.clip([min(14, np.floor(today)), max(32, np.ceil(today))], 1, _MOST_SCALES)
    scales, betas, costs = np.round(np.arange(first, last + 1) * _SCALE_STEP, 2), [], []
    for z in scales[:, None] * sizes:
        beta = model.beta(z, quick=True)
        betas.append(model.family.mean(beta))
        costs.append(model.family.mean(expected_cost(model, np.log(z), beta)))
    return {"scale": scales, "beta_mean": np.array(betas), "cost": np.array(costs)}


def cost_on_curves(model: CodeModel, curves: Curves, log_z: Array) -> Array:
    return expected_cost(model, log_z, curves.lowest(log_z))


def cheapest_z(model: CodeModel, progress: Progress) -> Array:
    """Each case's z of least expected cost, within z_range but whatever the factors' bounds."""

    def rising(curves: Curves, log_z: Array) -> Array:
        above, below = (cost_on_curves(model, curves, log_z + d) for d in (_NUDGE, -_NUDGE))
        return np.asarray(above - below)

    def cost(curves: Curves, log_z: Array) -> Array:
        return cost_on_curves(model, curves, log_z)

    why = "the cost has no lowest point in {}. It must rise both with z and with pf."
    return np.asarray(np.clip(_crossing(model, rising, cost, why, progress), *model.study.z_range))


def life_quality_z(model: CodeModel, progress: Progress) -> Array:
    """The least z from which −dpf/dz stays at or below K1."""
    limit = model.formula("life_quality", {})
    if not np.all(limit > 0):
        place = model.study.origin.place(("life_quality",))
        raise InputError("K1 must be positive in every case, such as 1e-4.", place=place)

    def rising(curves: Curves, log_z: Array) -> Array:
        betas, slopes = curves.with_slope(log_z, model.situations.of_cases)
        slope = np.take_along_axis(slopes, betas.argmin(axis=0)[None], axis=0)[0]
        return np.asarray(limit - np.exp(log_phi(betas.min(axis=0)) - log_z) * slope)

    why = "no z meets life_quality exactly in {}. Check that K1 is given per unit of z."
    return _crossing(model, rising, lambda curves, log_z: -log_z, why, progress)


def _crossing(
    model: CodeModel, rising: Rising, rank: Rising, why: str, progress: Progress
) -> Array:
    """The z at which `rising` passes up through zero; of several, that of the lowest `rank`."""
    centre = np.log(model.today_z)
    low, high = centre - _FIRST_REACH * model.stride, centre + _FIRST_REACH * model.stride
    for _ in range(_WIDENINGS):
        curves = tabulate(model, low, high, progress=progress)
        grid = np.linspace(low, high, 4 * curves.nodes)
        signs = np.array([rising(curves, line) for line in grid])
        ranks = np.array([rank(curves, line) for line in grid[1:]])
        ranks = np.where((signs[:-1] < 0) & (signs[1:] >= 0), ranks, np.inf)
        found = np.isfinite(ranks).any(axis=0)
        if found.all():
            best, cases = ranks.argmin(axis=0), np.arange(len(centre))
            ends = grid[best, cases], grid[best + 1, cases]
            return np.exp(bisect(lambda log_z: rising(curves, log_z), *ends, steps=30))  # noqa: B023
        low = low - np.where(found, 0, model.stride)
        high = high + np.where(found, 0, model.stride)
    raise NoAnswerError(why.format(model.family.name(np.flatnonzero(~found).tolist())))
