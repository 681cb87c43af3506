"""The optimal and the rounded factors: found on the curves, and confirmed by fresh solutions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import SPACING, Curves, tabulate
from calibrate.calibration.factor_sets import FactorSet, assess, failure
from calibrate.calibration.objective import Objective
from calibrate.calibration.optimise import diagnosis
from calibrate.calibration.optimise.descent import descend
from calibrate.calibration.optimise.multistart import add_optimum, local_optima
from calibrate.calibration.optimise.problem import OptimisationProblem, Point
from calibrate.calibration.optimise.rounding import best_on_grid
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.progress import Progress

_NEAREST_END, _FARTHEST_END = 0.5, 1.4  # Of a first curve from today's log z.
_PILOT_FROM, _PILOT_CASES, _PILOT_REACH = 50_000, 4000, 0.11
_RETABULATIONS = 5
_FLOOR_SLACK = 1e-6
_EXCESS_WORTH_REMOVING = (1e-5, 0.05)  # Of the lowest β over its floor.
_USELESS_ERROR = 0.5  # In β.

FirstCurves = Callable[[CodeModel, Progress], Curves]
"""Gives the curves on which a search starts. They are widened or refined if that is needed."""


@dataclass
class Optimum:
    sets: dict[str, FactorSet] = field(default_factory=dict)
    failure: str = ""
    warnings: list[str] = field(default_factory=list)
    on_bounds: dict[str, str] = field(default_factory=dict)
    indistinguishable: list[list[str]] = field(default_factory=list)
    problem: OptimisationProblem | None = None


def curve_tolerance(model: CodeModel) -> float:
    """How far a curve may lie from a fresh β."""
    return 0.03 if model.study.method == "sampling" else 1e-3


def first_curves(model: CodeModel, progress: Progress) -> Curves:
    """Over the z that the corners of the factors' bounds give, but not very far from today's."""
    centre, free, stride = np.log(model.today_z), model.study.free_factors, model.stride
    low, high = centre - _NEAREST_END * stride, centre + _NEAREST_END * stride
    corners = np.array(list(product((0, 1), repeat=min(len(free), 5))))
    others = np.random.default_rng(DEFAULT_SEED).integers(
        0, 2, (len(corners), max(len(free) - 5, 0))
    )
    for corner in np.hstack([corners, others]) if free else ():
        ends = {f.name: f.high if up else f.low for f, up in zip(free, corner, strict=True)}
        with np.errstate(divide="ignore"):
            log_z = np.log(model.size(model.study.today | ends, model.today_z))
        low, high = np.fmin(low, log_z - 0.01 * stride), np.fmax(high, log_z + 0.01 * stride)
    low, high = np.clip([low, high], *(centre + side * _FARTHEST_END * stride for side in (-1, 1)))
    return tabulate(model, low, high, progress=progress)


def optimise(
    objective: Objective,
    progress: Progress,
    first: FirstCurves = first_curves,
    start: Mapping[str, float] | None = None,
) -> Optimum:
    """`start` is a set to descend from, besides the usual starts."""
    model = objective.model
    given = [np.array([start[f.name] for f in model.study.free_factors])] if start else []
    if first is first_curves and (pilot := _pilot(objective, progress)):
        sizes = np.log([model.size(factors, model.today_z) for factors in pilot])
        reach = _PILOT_REACH * model.stride
        low, high = sizes.min(axis=0) - reach, sizes.max(axis=0) + reach
        # Two nodes with FORM's exact slopes carry so short a curve. Its error is checked below.
        nodes = 2 if model.study.method == "form" and np.max(high - low) < 2 * SPACING else 0
        curves = tabulate(model, low, high, progress=progress, nodes=nodes)
        given.append(np.array([pilot[0][f.name] for f in model.study.free_factors]))
    else:
        curves = first(model, progress)
    spacing = SPACING
    for _ in range(_RETABULATIONS):
        optimum, reached, error = _attempt(OptimisationProblem(objective, curves), given, progress)
        inside = all(curves.covers(log_z).all() for log_z in reached)
        if inside and not error > curve_tolerance(model):
            return optimum
        if inside and spacing < SPACING / 3:
            break
        spacing /= 2 if inside else 1
        margins = 0.2 * model.stride * ~curves.covers(np.array(reached))
        low = np.minimum(curves.low, np.min(reached - margins, axis=0))
        high = np.maximum(curves.high, np.max(reached + margins, axis=0))
        curves = tabulate(model, low, high, spacing, progress)
    rough = (
        f"β does not change smoothly with z: the curves of the search are up to {error:.3f} off."
    )
    if error > _USELESS_ERROR:
        return Optimum(failure=f"{rough} So no factors are proposed. Check how resistance uses z.")
    optimum.warnings.append(
        f"{rough} Every β shown is solved afresh, but better factors may exist."
    )
    return optimum


def _pilot(objective: Objective, progress: Progress) -> list[dict[str, float]]:
    """The optimal and rounded factors of a sample of a very large family; none for a smaller one.

    They show where the curves of all its cases are needed, which spares most of their nodes.
    """
    model, family = objective.model, objective.model.family
    if len(family) < _PILOT_FROM:
        return []
    cases = np.random.default_rng(DEFAULT_SEED).choice(len(family), _PILOT_CASES, p=family.weights)
    cases, counts = np.unique(cases, return_counts=True)
    sample = Objective(
        CodeModel(model.study, model.seed, family.take(cases, counts / _PILOT_CASES)),
        objective.targets[cases],
        None if objective.floors is None else objective.floors[cases],
        objective.reference_z[cases],
    )
    sets = [chosen.factors for chosen in optimise(sample, progress).sets.values()]
    return sets if all(np.all(model.size(one, model.today_z) > 0) for one in sets) else []


def _attempt(
    problem: OptimisationProblem, given: list[Array], progress: Progress
) -> tuple[Optimum, list[Array], float]:
    """The result on these curves, the log z that it reached, and the curves' error there."""
    model, optimum = problem.objective.model, Optimum(problem=problem)
    optima = local_optima(problem, given, False, progress)
    points = {"optimal": optima[0]}
    if optima[0].feasible and any(factor.step for factor in problem.free):
        points["rounded"], finished = best_on_grid(problem, optima, progress)
        if points["rounded"].beats(optima[0]):
            add_optimum(problem, optima, descend(problem, points["rounded"].x, radius=0.05))
            points["optimal"] = optima[0]
        if not finished:
            optimum.warnings.append(
                "the grid of steps is too large to search to the end. The rounded set is the best "
                "that was found; fix some factors, or use larger steps, to be sure of it."
            )
    reached, worst = [], 0.0
    for name, point in points.items():
        if np.isfinite(point.value):
            reached.append(problem.log_z(point.x))
        if point.feasible:
            progress(f"Solving the {name} set", 0.0)
            point, chosen, error = _confirmed(problem, point, name == "rounded", progress)
            worst = max(worst, error)
            optimum.failure = failure(model, chosen, f"the {name} factors")
        if not point.feasible:
            optimum.failure = diagnosis.obstacles(problem, point, on_grid=name == "rounded")
        if optimum.failure:
            break
        optimum.sets[name] = chosen
        if name == "optimal":
            optimum.on_bounds = diagnosis.on_bounds(problem, point.x)
            optimum.indistinguishable = diagnosis.indistinguishable(problem, point.x)
    if problem.objective.name == "penalty" and diagnosis.penalty_jumps(problem, optima[0].x):
        optimum.warnings.append(
            "the penalty jumps as β changes, so better factors may exist than were found. Make it "
            "continuous, or set a floor with beta_min."
        )
    if problem.solver_failures:
        optimum.warnings.append(
            "the convex solver (cvxpy with Clarabel) failed, so the 'optimal' and rounded factors "
            "are only the best that were found, and better ones may exist. Their β are right. "
            "Narrow the factors' bounds, or install cvxpy again."
        )
    return optimum, reached, worst


def _confirmed(
    problem: OptimisationProblem, point: Point, on_grid: bool, progress: Progress
) -> tuple[Point, FactorSet, float]:
    """Solve a set afresh. A floor must hold for those β, not merely on the curves."""
    objective, errors = problem.objective, []
    for attempt in range(8):
        chosen = assess(objective.model, problem.factors(point.x)).scored(objective)
        if np.isnan(chosen.beta).any():
            return point, chosen, 0.0
        log_z = np.log(chosen.z)
        error = problem.curves.errors(log_z, chosen.solved.beta)[chosen.governing]
        errors.append(np.abs(error).max())
        short = -np.inf if objective.floors is None else np.max(objective.floors - chosen.beta)
        meets_floor = short <= _FLOOR_SLACK
        # The curves' error can leave β just above a floor that holds the optimum: correct it once.
        just_above = _EXCESS_WORTH_REMOVING[0] < -short < _EXCESS_WORTH_REMOVING[1]
        if meets_floor and not (just_above and attempt == 0 and not on_grid):
            return point, chosen, float(errors[0])
        curves = problem.curves.through(log_z, chosen.solved.beta - max(short, 0) * attempt)
        problem = replace(problem, curves=curves)
        point = descend(problem, point.x, radius=0.02)
        if on_grid and point.feasible:
            point = best_on_grid(problem, [point], progress)[0]
        if not point.feasible:
            break
    return replace(point, violation=max(point.violation, short, 1.0)), chosen, float(errors[0])
