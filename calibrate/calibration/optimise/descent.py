"""From one start to a local optimum, by convex steps within a trust region.

The radius follows the ratio of the actual to the predicted gain (Nocedal and Wright, Numerical
Optimization, ch. 4). A violation counts at twice its Lagrange multiplier, as an exact penalty.
"""

import numpy as np

from calibrate.calibration.optimise.convex_step import ConvexModel
from calibrate.calibration.optimise.problem import FEASIBLE, OptimisationProblem, Point
from calibrate.model.arrays import DEFAULT_SEED, Array

_MOST_STEPS = 80
_TRIALS = 100_000  # Evaluations of one case under one set.


def descend_to_feasible(
    problem: OptimisationProblem, start: Array, bounds: tuple[Array, Array], tolerance: float
) -> Point:
    """As `descend`, but if that ends infeasible it starts again from the best of a random search.

    A case that a fixed combination governs shows no slope until another one takes over.
    """
    found = descend(problem, start, bounds, 0.1, tolerance)
    if found.feasible:
        return found
    count = int(np.clip(_TRIALS / len(problem.curves.low), 16, 500))
    shares = np.random.default_rng(DEFAULT_SEED).uniform(-1, 2, (count, len(start))).clip(0, 1)
    trial = problem.best_of(bounds[0] + shares * (bounds[1] - bounds[0]))
    if not trial.beats(found):
        return found
    return descend(problem, trial.x, bounds, tolerance=tolerance)


def descend(
    problem: OptimisationProblem,
    start: Array,
    bounds: tuple[Array, Array] | None = None,
    radius: float = 0.25,
    tolerance: float = 1e-6,
) -> Point:
    """The best point on the way; if none is feasible, that which comes closest."""
    low, high = bounds or problem.bounds
    scale = problem.scale
    here = best = problem.point(np.clip(start, low, high))
    if not np.isfinite(here.value) or np.all(low == high):
        return here
    model = ConvexModel(problem, here.x)
    for _ in range(_MOST_STEPS):
        step = model.step(radius, (low - here.x) / scale, (high - here.x) / scale)
        if step is None:
            length, ratio = radius, -1.0
        else:
            length = float(np.abs(step.change).max())
            trial = problem.point(_snapped(here.x + step.change * scale, low, high, scale))
            removed = here.violation - trial.violation
            if step.violation > FEASIBLE and not here.feasible:
                expected, actual = here.violation - step.violation, removed
                if expected < 1e-9:
                    break
            else:
                expected = step.gain + 2 * step.price * (here.violation - step.violation)
                actual = here.value - trial.value + 2 * step.price * removed
            ratio = actual / expected if expected > 0 and np.isfinite(trial.value) else -1.0
            if trial.beats(best, margin=0) or (trial.feasible and trial.value <= best.value):
                best = trial
            if ratio > 0:
                here = trial
            settled = length < tolerance or expected <= 1e-4 * tolerance * abs(here.value)
            if settled and here.feasible:
                break
            if ratio > 0:
                model = ConvexModel(problem, here.x)
        if ratio < 0.25:
            radius = length / 3
        elif ratio > 0.6:
            radius = min(max(radius / 2, 2 * length), 4.0)
        if radius < 1e-3 * tolerance:
            break
    if step is None:
        problem.solver_failures.append(here.x)
    return best


def _snapped(x: Array, low: Array, high: Array, scale: Array) -> Array:
    """On a bound where it is very near one, since an interior-point solver stops just short."""
    x = np.where(x - low < 1e-9 * scale, low, x)
    return np.where(high - x < 1e-9 * scale, high, x)
