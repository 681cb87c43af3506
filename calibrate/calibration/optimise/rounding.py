"""The best set among multiples of each factor's step, which is not always the optimum rounded."""

import heapq
from itertools import combinations, count, product
from math import prod

import numpy as np

from calibrate.calibration.optimise.convex_step import ConvexModel
from calibrate.calibration.optimise.descent import descend_to_feasible
from calibrate.calibration.optimise.multistart import nearest_today
from calibrate.calibration.optimise.problem import FEASIBLE, OptimisationProblem, Point
from calibrate.model.arrays import Array
from calibrate.progress import Progress

_EXHAUSTIVE = 12_000_000  # Evaluations of one case under one set: about a second.
_MOST_SETS = 1_000_000
_MOST_BRANCHES = 250
_FEW_CASES, _STAGES = 100, (0.02, 0.08, 0.3)  # Shares of the cases, after which sets are dropped.


def best_on_grid(
    problem: OptimisationProblem, optima: list[Point], progress: Progress, gap: float = 1e-9
) -> tuple[Point, bool]:
    """The best set, and whether the search ran to its end.

    A small grid is tried in full. A large one is searched by branch and bound from each local
    optimum. A free factor without a step is optimised for each choice of the others. A branch
    that cannot lower the objective by the share `gap` is closed.
    """
    grids = {at: f.multiples() for at, f in enumerate(problem.free) if f.step}
    sets = prod(map(len, grids.values()))
    all_stepped = len(grids) == len(problem.free)
    if all_stepped and sets <= min(_EXHAUSTIVE / len(problem.curves.low), _MOST_SETS):
        every = np.stack(np.meshgrid(*grids.values(), indexing="ij"), axis=-1)
        near = problem.point(_nearest(grids, optima[0].x))
        return _best_of(problem, _contenders(problem, every.reshape(sets, -1), near)), True
    best, finished = _branch_and_bound(problem, grids, optima, progress, gap)
    best = _neighbourhood_search(problem, grids, best)
    return nearest_today(problem, best, _nearest(grids, problem.today)), finished


def _contenders(problem: OptimisationProblem, sets: Array, known: Point) -> Array:
    """The sets that may be as good as a known one, judged first on the heaviest cases alone.

    A loss that is a square is never negative, so part of the sum is a lower bound of it all.
    """
    weights = problem.objective.model.family.weights
    if not (known.feasible and problem.objective.is_square and len(weights) > _FEW_CASES):
        return sets
    ends = (len(weights) * np.array(_STAGES)).astype(int)
    so_far = np.zeros(len(sets))
    for cases in map(np.sort, np.split(np.argsort(-weights, kind="stable"), ends)[:-1]):
        values, violations = problem.evaluate(sets, cases, weights[cases])
        so_far += values
        kept = (so_far <= known.value * (1 + 1e-9)) & (violations <= FEASIBLE)
        sets, so_far = sets[kept], so_far[kept]
    return np.vstack([sets, known.x])


def _best_of(problem: OptimisationProblem, sets: Array) -> Point:
    """Of equally good sets, that which changes today's factors least."""
    values, violations = problem.evaluate(sets)
    feasible = violations <= FEASIBLE
    score = np.where(feasible, values, np.inf) if feasible.any() else violations
    tied = np.flatnonzero(score <= score.min() + 1e-10 * abs(score.min()))
    at = tied[np.argmin(np.sum(((sets[tied] - problem.today) / problem.scale) ** 2, axis=1))]
    return Point(sets[at], float(values[at]), float(violations[at]))


def _nearest(grids: dict[int, Array], x: Array) -> Array:
    rounded = x.copy()
    for at, grid in grids.items():
        rounded[at] = grid[np.argmin(np.abs(grid - x[at]))]
    return rounded


def _completed(problem: OptimisationProblem, grids: dict[int, Array], x: Array) -> Point:
    """x on the grid, with the factors that have no step at their best."""
    x = _nearest(grids, x)
    stepped = np.isin(np.arange(len(x)), list(grids))
    low, high = (np.where(stepped, x, bound) for bound in problem.bounds)
    return descend_to_feasible(problem, x, (low, high), tolerance=1e-6)


def _branch_and_bound(
    problem: OptimisationProblem,
    grids: dict[int, Array],
    optima: list[Point],
    progress: Progress,
    gap: float,
) -> tuple[Point, bool]:
    """Best-first branch and bound (Land and Doig 1960), bounded by the continuous optimum."""
    best = _neighbourhood_search(problem, grids, _completed(problem, grids, optima[0].x))
    low, high = (bound.copy() for bound in problem.bounds)
    steps = np.full(len(low), np.inf)
    for at, grid in grids.items():
        low[at], high[at], steps[at] = grid[0], grid[-1], problem.free[at].step
    order, leeway = count(), _leeway(problem, optima[0].x)
    queue = [(p.value, next(order), p.x, low, high) for p in optima if p.feasible]
    heapq.heapify(queue)
    for branch in range(_MOST_BRANCHES):
        progress("Rounding", branch / _MOST_BRANCHES)
        if not queue or not Point(low, queue[0][0], 0.0).beats(best, gap):
            return best, True
        _, _, start, low, high = heapq.heappop(queue)
        relaxed = descend_to_feasible(problem, start, (low, high), tolerance=1e-4)
        if not (relaxed.feasible and relaxed.beats(best, gap)):
            continue
        off_grid = np.abs(relaxed.x - _nearest(grids, relaxed.x)) / steps
        if off_grid.max() < 1e-3 or not best.feasible:
            found = _completed(problem, grids, relaxed.x)
            best = found if found.beats(best) else best
            if off_grid.max() == 0 or (off_grid.max() < 1e-3 and found.feasible):
                continue
        at = int(np.argmax(off_grid * np.where(steps < np.inf, steps, 0) / leeway))
        above = int(np.clip(np.searchsorted(grids[at], relaxed.x[at]), 1, len(grids[at]) - 1))
        lowered, raised = high.copy(), low.copy()
        lowered[at], raised[at] = grids[at][above - 1], grids[at][above]
        for bounds in ((low, lowered), (raised, high)):
            heapq.heappush(queue, (relaxed.value, next(order), relaxed.x, *bounds))
    return best, False


def _leeway(problem: OptimisationProblem, x: Array) -> Array:
    """How far each factor can move for one rise in the objective, if the others follow: √(H⁻¹)ᵢᵢ.

    Branching on the factor that is most off the grid by this measure closes branches soonest.
    """
    curvature = np.nan_to_num(ConvexModel(problem, x).curvature)
    curvature = curvature / (np.trace(curvature) or 1.0) + 1e-4 * np.eye(len(x))
    return np.asarray(np.sqrt(np.diag(np.linalg.inv(curvature))) * problem.scale)


def _neighbourhood_search(
    problem: OptimisationProblem, grids: dict[int, Array], best: Point
) -> Point:
    """Move some factors by a step each, as many at once as is affordable, while that helps."""
    affordable = max(_EXHAUSTIVE / 20 / len(problem.curves.low), 2 * len(grids))
    moves: list[dict[int, int]] = []
    for together in range(1, min(len(grids), 6) + 1):
        groups = list(combinations(grids, together))
        if len(moves) + len(groups) * 2**together > affordable:
            break
        signs = list(product((-1, 1), repeat=together))
        moves += [dict(zip(group, sign, strict=True)) for group in groups for sign in signs]
    while True:
        sets = np.tile(best.x, (len(moves), 1))
        for at, grid in grids.items():
            places = np.argmin(np.abs(grid - best.x[at])) + np.array([m.get(at, 0) for m in moves])
            sets[:, at] = grid[np.clip(places, 0, len(grid) - 1)]
        found = _best_of(problem, sets)
        if not found.beats(best):
            return best
        best = found if len(grids) == len(best.x) else _completed(problem, grids, found.x)
