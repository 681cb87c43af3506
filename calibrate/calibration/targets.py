"""Each case's target and floor, and the objective that follows from them."""

import numpy as np

from calibrate.calibration import level_4
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.required_z import required_z
from calibrate.calibration.objective import Objective, ignores_target
from calibrate.calibration.study.axes import own
from calibrate.calibration.study.keys import TARGET
from calibrate.errors import InputError, NoAnswerError
from calibrate.model.arrays import Array
from calibrate.progress import Progress, silent


def stated_targets(model: CodeModel, current_mean: float) -> Array:
    """The rows' targets, and the study's where they have none. At level 4 they are yet unknown."""
    study, family = model.study, model.family
    if study.level == 4:
        return np.full(len(family), np.nan)
    of_rows = family.numbers.get(own(TARGET), np.full(len(family), np.nan))
    default = (
        study.beta_min if study.target is None and study.objective == "material" else study.target
    )
    if default is None and ignores_target(model):
        default = "current" if study.beta_min is None else study.beta_min  # Only to be shown.
    if default is None and np.isnan(of_rows).any():
        raise InputError(
            f"there is no target for {family.name(np.flatnonzero(np.isnan(of_rows)).tolist())}. "
            'Add target_beta = 3.8, say, or target_beta = "current" to keep today\'s mean.',
            place=study.origin.place(()),
        )
    return np.where(
        np.isnan(of_rows), current_mean if default == "current" else default or 0, of_rows
    )


def make_objective(model: CodeModel, targets: Array, progress: Progress = silent) -> Objective:
    study, reference_z = model.study, model.today_z
    floors = None if study.beta_min is None else np.full(len(targets), study.beta_min)
    if study.level == 4:
        reference_z = level_4.cheapest_z(model, progress)
        targets = _beta_at(model, reference_z)
        if own("life_quality") in study.definitions:
            life_quality = _beta_at(model, level_4.life_quality_z(model, progress))
            floors = life_quality if floors is None else np.maximum(floors, life_quality)
    if study.objective == "resistance":
        reference_z = model.situations.largest(required_z(model, targets))
    return Objective(model, targets, floors, reference_z)


def _beta_at(model: CodeModel, z: Array) -> Array:
    beta = model.beta(z)
    if np.isnan(beta).any():
        cases = model.family.name(np.flatnonzero(np.isnan(beta)).tolist())
        raise NoAnswerError(f"there is no β at the z that the costs ask for in {cases}.")
    return beta
