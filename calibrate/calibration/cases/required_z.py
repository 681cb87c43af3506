"""The z at which each situation meets its target exactly."""

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array
from calibrate.model.roots import newton


def required_z(model: CodeModel, targets: Array) -> Array:
    """By Newton's method on β(z) − target, kept between a z that falls short and one that does not.

    It is 0 for a leading load that is safe enough at any z, if another one sizes the case.
    One that is safe enough at the start of z_range takes that size.
    """
    cases = model.situations.case
    start, lost = model.today_z[cases], np.full(len(cases), np.nan)
    tolerance = 2e-4 if model.study.method == "sampling" else 1e-9

    def miss(z: Array, active: Array) -> tuple[Array, Array]:
        at, (value, slope) = np.flatnonzero(active), np.full((2, len(cases)), np.nan)
        solved = model.solve(z[at], at)
        value[at], slope[at] = solved.beta - targets[cases[at]], solved.slope
        # A z without a β bounds the search on its side, but is no root.
        np.copyto(lost, z, where=active & np.isnan(value))
        return np.where(np.isnan(value), z - start, value), slope / z

    least, most = model.study.z_range
    at_least = np.zeros(len(cases), dtype=bool)
    if least:
        at_least = model.solve(np.full(len(cases), least)).beta >= targets[cases]
    z, high = newton(miss, np.where(at_least, np.nan, start), tolerance, least)
    z[at_least] = least
    if (beyond := np.unique(cases[z > most])).size:
        raise NoAnswerError(
            f"the target β needs a z above {most:g} in {model.family.name(beyond.tolist())}. "
            "Widen z_range, or lower the target."
        )
    unmet = np.isnan(z) | (np.abs(z - lost) <= tolerance * z)
    z[unmet] = 0
    safe = (high <= start) | np.isnan(lost)
    unmet &= ~(safe & (high < model.situations.largest(z)[cases]))
    if not unmet.any():
        return np.asarray(z)
    raise NoAnswerError(
        f"no z gives the target β in {model.family.name(np.unique(cases[unmet]).tolist())}. "
        "A normal resistance caps β at 1/COV, for one. Lower the target, or check the statistics."
    )
