"""How the optimal factors move when an input changes, and how flat the optimum is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import tabulate
from calibrate.calibration.factor_sets import assess
from calibrate.calibration.objective import Objective, ignores_target
from calibrate.calibration.optimise.descent import descend_to_feasible
from calibrate.calibration.optimise.problem import OptimisationProblem
from calibrate.calibration.study.batches import Batch
from calibrate.calibration.targets import make_objective, stated_targets
from calibrate.errors import CalibrateError, NoAnswerError
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.expression import symbol
from calibrate.model.marginal import Marginal
from calibrate.model.variables import RandomVariable
from calibrate.progress import Progress

TARGET_STEP, BIAS_STEP, COV_STEP = 0.1, 0.05, 0.10
_MOST_ROWS_APART = 20
_REACH = 0.24
_STRETCH = "[stretch]"


@dataclass(frozen=True)
class Shift:
    input: str
    change: str
    factors: dict[str, float]
    """The change in each optimal factor."""
    beta_mean: float
    """The change in mean β if the factors stayed as they are."""
    note: str = ""


@dataclass(frozen=True)
class Flatness:
    """The objective a step below and above the optimum; NaN where that breaks a constraint."""

    factor: str
    step: float
    others_held: tuple[float, float]
    others_refitted: tuple[float, float]


@dataclass(frozen=True)
class Sensitivity:
    shifts: list[Shift]
    flatness: list[Flatness]


@dataclass(frozen=True)
class _Statistic:
    label: str
    variable: str
    of_companion: bool
    cases: Array
    """True in the cases that have this definition of the variable."""


def sensitivity(problem: OptimisationProblem, x: Array, progress: Progress) -> Sensitivity:
    """Each input is raised on its own, and the optimum is followed from where it was."""
    objective, model = problem.objective, problem.objective.model
    base, base_beta, why = _nearest_optimum(objective, x)

    if why:
        raise NoAnswerError(
            f"there is no sensitivity: at the optimum, {why.removesuffix(' then')}."
        )

    def shift(label: str, change: str, changed: Callable[[], Objective]) -> Shift:
        try:
            moved, beta, note = _nearest_optimum(changed(), x)
        except CalibrateError as error:
            moved, beta, note = x * np.nan, np.nan, str(error)
        changes = dict(zip(problem.names, (moved - base).tolist(), strict=True))
        return Shift(label, change, changes, beta - base_beta, note)

    shifts = [
        shift(label, f"+{TARGET_STEP:g}", raised) for label, raised in _raised_targets(objective)
    ]
    statistics = list(_statistics(model))
    for number, statistic in enumerate(statistics):
        progress("Sensitivity", number / len(statistics))
        for kind, step in (("bias", BIAS_STEP), ("COV", COV_STEP)):
            label, change = f"{kind} of {statistic.label}", f"× {1 + step:g}"
            changed = partial(_objective_with, model, statistic, kind, step)
            shifts.append(shift(label, change, changed))
    shifts.sort(key=lambda s: -np.nan_to_num(np.abs([*s.factors.values()]).max(), nan=np.inf))
    problem = replace(problem, solver_failures=[])
    flatness = [_flatness(problem, x, at) for at in range(len(x))]
    if problem.solver_failures:
        raise NoAnswerError("there is no sensitivity: the convex solver failed beside the optimum.")
    return Sensitivity(shifts, flatness)


def _objective_with(model: CodeModel, statistic: _Statistic, kind: str, step: float) -> Objective:
    study = model.study
    batches = [_changed(batch, statistic, kind, step) for batch in model.batches]
    changed = CodeModel(study, model.seed, model.family, batches)
    mean = assess(changed, study.today).beta_mean if study.target == "current" else np.nan
    return make_objective(changed, stated_targets(changed, mean))


def _nearest_optimum(objective: Objective, x: Array) -> tuple[Array, float, str]:
    """The optimum nearest x, the mean β at x, and why there is no optimum if there is none."""
    model = objective.model
    factors = model.study.today | dict(
        zip((f.name for f in model.study.free_factors), x, strict=True)
    )
    log_z = np.log(model.size(factors, model.today_z))
    reach = _REACH * model.stride
    problem = OptimisationProblem(objective, tabulate(model, log_z - reach, log_z + reach))
    if not problem.curves.solved.any(axis=1).all():
        return x * np.nan, np.nan, "a case has no β then"
    found = descend_to_feasible(problem, x, problem.bounds, 1e-5)
    mean = model.family.mean(problem.beta(log_z))
    if problem.solver_failures:
        return x * np.nan, mean, "the convex solver failed"
    if not found.feasible:
        return x * np.nan, mean, "the floor cannot be met then"
    return found.x, mean, ""


def _raised_targets(objective: Objective) -> Iterator[tuple[str, Callable[[], Objective]]]:
    if objective.name not in ("material", "cost") and not ignores_target(objective.model):
        yield "target β", partial(make_objective, objective.model, objective.targets + TARGET_STEP)
    if objective.floors is not None:
        yield "floor on β", partial(replace, objective, floors=objective.floors + TARGET_STEP)


def _statistics(model: CodeModel) -> Iterator[_Statistic]:
    """One for each place where a random variable is defined, unless very many rows define it."""
    family = model.family
    for name in model.variables:
        for of_companion in (False, True):
            random = np.zeros(len(family), dtype=bool)
            for batch in model.batches:
                random[batch.cases] = name in (
                    batch.companions if of_companion else batch.marginals
                )
            definers = family.definers.get(name, np.full(len(family), -1))
            rows = np.unique(definers[random])
            label = f"{name}'s companion" if of_companion else name
            if len(rows) > _MOST_ROWS_APART:
                yield _Statistic(f"{label} (all rows)", name, of_companion, random)
                continue
            for row in rows:
                where = f" ({family.paths[row][-1]})" if row >= 0 else ""
                yield _Statistic(label + where, name, of_companion, random & (definers == row))


def _changed(batch: Batch, statistic: _Statistic, kind: str, step: float) -> Batch:
    """A bias scales the variable against its nominal value. A COV changes as if it were typed."""
    name, affected = statistic.variable, statistic.cases[batch.cases]
    if not affected.any():
        return batch
    by = np.where(affected, 1 + step, 1.0)
    variable, nominal = batch.variables[name], batch.nominals[name]
    stated = variable.companion if statistic.of_companion else variable
    marginal = (batch.companions if statistic.of_companion else batch.marginals)[name]
    values = {**batch.constants, _STRETCH: by}
    assert stated is not None
    if kind == "bias":
        marginal = marginal.times(by)
    elif not {"sd", "cov"} & stated.parameters.keys():
        marginal = _stretched(marginal, by)
    elif statistic.of_companion:
        marginal = replace(variable, companion=_wider(stated)).realise_companion(values, nominal)
    else:
        marginal, nominal = _wider(stated).realise(values)
    if statistic.of_companion:
        return replace(batch, companions={**batch.companions, name: marginal})
    companions = dict(batch.companions)
    if variable.companion:
        companions[name] = variable.realise_companion(values, nominal)
    marginals, nominals = {**batch.marginals, name: marginal}, {**batch.nominals, name: nominal}
    return replace(batch, marginals=marginals, nominals=nominals, companions=companions)


def _wider(variable: RandomVariable) -> RandomVariable:
    key = "sd" if "sd" in variable.parameters else "cov"
    spread = variable.parameters[key] * symbol(_STRETCH)
    return replace(variable, parameters={**variable.parameters, key: spread})


def _stretched(marginal: Marginal, by: Column) -> Marginal:
    """μ + by (X − μ), for a variable that is given by native parameters."""
    location = marginal.mean + by * (marginal.location - marginal.mean)
    return replace(marginal, location=location, scale=marginal.scale * by)


def _flatness(problem: OptimisationProblem, x: Array, at: int) -> Flatness:
    factor = problem.free[at]
    step = factor.step or 0.05 * float(problem.scale[at])
    held: list[float] = []
    refitted: list[float] = []
    for value in (x[at] - step, x[at] + step):
        moved, low, high = x.copy(), *(bound.copy() for bound in problem.bounds)
        moved[at] = low[at] = high[at] = value
        points = problem.point(moved), descend_to_feasible(problem, moved, (low, high), 1e-5)
        for values, point in zip((held, refitted), points, strict=True):
            values.append(point.value if point.feasible else np.nan)
    return Flatness(factor.name, step, (held[0], held[1]), (refitted[0], refitted[1]))
