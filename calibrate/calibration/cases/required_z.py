"""The z at which each row meets its target exactly."""

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array

_LONGEST_STEP = 0.7


def required_z(model: CodeModel, targets: Array) -> Array:
    """By Newton's method in log z, kept between a z that falls short and one that does not.

    It is 0 for a leading load that is safe enough at any z, if another one sizes the case.
    """
    cases = model.row_case
    log_z, wanted = np.log(model.today_z[cases]), targets[cases]
    low, high = np.full(len(cases), -np.inf), np.full(len(cases), np.inf)
    last_solved = log_z.copy()
    tolerance = 1e-3 if model.study.method == "sampling" else 1e-8
    rows = np.arange(len(cases))
    for _ in range(60):
        here = log_z[rows]
        solved = model.solve(np.exp(here), rows)
        miss = solved.beta - wanted[rows]
        low[rows] = np.where((miss < 0) & (solved.slope > 0), here, low[rows])
        high[rows] = np.where(miss >= 0, here, high[rows])
        last_solved[rows] = np.where(np.isnan(miss), last_solved[rows], here)
        with np.errstate(all="ignore"):
            step = np.where(solved.slope > 0, -miss / solved.slope, -_LONGEST_STEP)
            newton = here + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            inside = (newton > low[rows]) & (newton < high[rows])
            middle = (low[rows] + high[rows]) / 2
        ahead = np.where(inside | ~np.isfinite(middle), newton, middle)
        ahead = np.where(np.isnan(miss), (here + last_solved[rows]) / 2, ahead)
        done = (np.abs(miss) <= tolerance) | (high[rows] - low[rows] < 0.01 * tolerance)
        rows = rows[~done]
        log_z[rows] = ahead[~done]
        if not rows.size:
            return np.asarray(np.exp(log_z))
    z = np.exp(log_z)
    z[rows] = 0
    rows = rows[~(np.exp(high[rows]) < z[model.case_rows].max(axis=0)[cases[rows]])]
    if not rows.size:
        return np.asarray(z)
    raise NoAnswerError(
        f"no z gives the target β in {model.family.name(np.unique(cases[rows]).tolist())}. "
        "A normal resistance caps β at 1/COV, for one. Lower the target, or check the statistics."
    )
