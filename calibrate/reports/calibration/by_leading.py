"""Each case's β under each load that leads in it."""

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import FactorSet
from calibrate.model.arrays import Array
from calibrate.reports.json_output import jsonable


def beta_by_leading(model: CodeModel, chosen: FactorSet) -> list[dict[str, float | None]]:
    """For each case, by load; empty where no load leads."""
    situations = model.situations
    cases: list[dict[str, float | None]] = [{} for _ in chosen.beta]
    at = np.flatnonzero(situations.leading)
    betas = jsonable(_betas(model, chosen)[at])
    for case, load, beta in zip(situations.case[at], situations.leading[at], betas, strict=True):
        cases[case][load] = beta
    return cases


def columns_by_leading(model: CodeModel, chosen: FactorSet) -> dict[str, Array]:
    """For each load, β in each case; None where it does not lead."""
    situations, columns = model.situations, {}
    for load in filter(None, dict.fromkeys(part.leading for part in model.parts)):
        at = situations.leading == load
        columns[load] = np.full(len(chosen.beta), None)
        columns[load][situations.case[at]] = _betas(model, chosen)[at]
    return columns


def _betas(model: CodeModel, chosen: FactorSet) -> Array:
    """Sampling takes all loads together, so FORM's β stand in for it."""
    return chosen.solved.form_beta if model.study.method == "sampling" else chosen.solved.beta
