"""What a batch of cases must not do, which shows only once its names are resolved."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np

from calibrate.calibration.study.axes import own
from calibrate.calibration.study.study import Study
from calibrate.errors import InputError, KeyPath
from calibrate.model.arrays import require
from calibrate.model.expressions.program import evaluate
from calibrate.model.processes import Process

if TYPE_CHECKING:
    from calibrate.calibration.study.batches import Batch

ARGUMENTS = {"cost": ("pf",), "penalty": ("beta", "target", "pf")}
"""The names, besides z, that these objectives are given for each case."""


def check_names(study: Study, batch: Batch, paths: Mapping[str, KeyPath]) -> None:
    """Each kind of expression may use only some kinds of name."""
    free = {name for name in batch.factors if study.factors[name].free}
    arguments = ARGUMENTS.get(study.objective, ())

    def refuse(found: frozenset[str], banned: Collection[str], name: str, why: str) -> None:
        for culprit in sorted(found & set(banned)):
            raise InputError(f"this depends on '{culprit}', {why}", path=paths[name])

    real = (
        "a factor that is being calibrated. Factors belong in design_resistance and the "
        "combinations, since they change how a member is sized and not how it behaves."
    )
    for name, variable in batch.variables.items():
        refuse(variable.names, free, name, real)
        why = "but in a study a distribution is set by constants alone. Move it to the equations."
        refuse(
            variable.names, ["z", *arguments, *batch.variables] - batch.constants.keys(), name, why
        )
    for key, formula in batch.formulas.items():
        if key != "design_resistance":
            refuse(formula.names, free, own(key), real)
        if key != study.objective:
            why = f"which only the {study.objective} may use. Remove it."
            refuse(formula.names, arguments, own(key), why)
        if key in ("cost", "life_quality", "penalty"):
            refuse(formula.names, batch.variables, own(key), "a random variable. Use a constant.")
        if key in ("life_quality", "load_ratio"):
            refuse(formula.names, ["z"], own(key), "but it describes the case. Use constants.")
    for name in (n for load in batch.combinations for n in arguments if n in load.names):
        message = f"only the {study.objective} may use '{name}'. Remove it."
        raise InputError(message, path=("combinations",))
    needs = [
        ("resistance", batch.limit_state.names & {"z"}, "z, the design parameter"),
        ("resistance", batch.limit_state.names & batch.variables.keys(), "a random variable"),
        (
            "design_resistance",
            any("z" in m.names for m in batch.margins),
            "z, the design parameter",
        ),
    ]
    if "cost" in batch.formulas:
        needs += [("cost", name in batch.formulas["cost"].names, name) for name in ("z", "pf")]
    if "penalty" in batch.formulas:
        follows = batch.formulas["penalty"].names & {"beta", "pf", "z"}
        needs.append(("penalty", follows, "beta, pf or z"))
    for key, found, what in needs:
        if not found:
            raise InputError(f"this must depend on {what}. Add it.", path=paths[own(key)])


def check_is_load(batch: Batch, name: str) -> None:
    """FORM leaves out a process that helps, and does not see where a strength drops to 0."""
    resistance, variable = batch.formulas["resistance"], batch.variables[name]
    without = {**dict.fromkeys(resistance.names, np.pi), **batch.constants, name: 0.0}
    if name in resistance.names and np.all(evaluate(resistance, without) == 0):
        key = "interval" if variable.is_process else "presence"
        message = "the member has no resistance without this, and only a load can come and go. "
        raise InputError(f"{message}Remove the {key}.", path=(key,))


def check_process(study: Study, name: str, process: Process) -> None:
    period = study.reference_period
    if period is None:
        message = "a process needs the study's reference_period. Add it, such as 50."
        raise InputError(message, path=("interval",))
    message = (
        f"the interval of {{}} years is longer than the reference_period of {period:g}. Shorten "
        "it, or remove it if the load keeps its value throughout."
    )
    require(process.interval <= period * (1 + 1e-9), message, "interval", process.interval)
    message = (
        "a period of {} years is shorter than the interval, within which the load keeps one value. "
        "Remove it, or shorten the interval."
    )
    require(process.period >= process.interval * (1 - 1e-9), message, "period", process.period)
    message = (
        "a process is drawn afresh in each interval, so it cannot be correlated. Remove the "
        "correlation, or put what the loads share into a lasting variable that multiplies them."
    )
    correlated = any(name in (pair.first, pair.second) for pair in study.correlations)
    require(not correlated, message, "interval")
