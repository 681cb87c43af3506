"""Starting points from which FORM may reach a further design point, for a batch.

Each source yields the positions of some cases, and a start for each as (variables, cases).
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.expressions.branches import branches, switches
from calibrate.model.limit_state import ExpressionLimitState, LimitState
from calibrate.model.processes import Maximum, well_into_action
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter
from calibrate.reliability.form import batch
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.form.curvature import dot
from calibrate.reliability.form.ihlrf import Settings

Starts = Iterator[tuple[Array, Array]]

MOST_BRANCHES = 256
_TAIL_ALPHA = 0.95  # The other variables shrink as if the one tried had at least this |α|.
_ROUGHLY = Settings(1e-2, 15, halvings=6)


def in_tails(limit_state: LimitState, points: DesignPoints) -> Starts:
    """Each variable in the place of the dominant one, and well out in its tail.

    Two long-tailed loads can each have a design point. Each start has ‖u‖ ≈ β, so a g much
    lower than the tangent plane's is the sign of another.
    """
    if isinstance(limit_state, ExpressionLimitState):
        yield from _while_acting(limit_state, len(points.beta))
    beta, steepness = points.beta, points.steepness
    far = np.abs(beta) > 0.5
    alpha = np.where(far, points.alpha, 0.0)
    size, u = np.abs(alpha), np.where(far, points.u, 0.0)
    dominant = size.argmax(axis=0) * len(beta) + np.arange(len(beta))  # In the flattened arrays.
    largest, of_dominant = size.take(dominant), u.take(dominant)
    share = np.maximum(largest, _TAIL_ALPHA)
    of_others = np.where(largest < share, np.sqrt((1 - share**2) / (1 - largest**2)), 1.0)
    for variable in range(limit_state.dimension):
        worthwhile = (share - size[variable] > 0.3) & (size[variable] > 0)
        if not worthwhile.any():
            continue
        start = u.copy()
        start.put(dominant, np.where(worthwhile, of_dominant * size[variable] / largest, 0.0))
        start *= of_others
        start[variable] = np.where(worthwhile, np.sign(alpha[variable]) * beta, 0.0)
        margin = limit_state.value(start) / (steepness * beta)
        at = np.flatnonzero(worthwhile & (margin < 0.5 * (1 - dot(alpha, start) / beta)))
        yield at, start[:, at]


def _while_acting(limit_state: ExpressionLimitState, count: int) -> Starts:
    """A load that is 0 at its median has no slope there: try each where it acts, and then all."""
    if not any(isinstance(one.family, Maximum) for one in limit_state.marginals.values()):
        return
    together = np.zeros((limit_state.dimension, count))
    for variable, marginal in enumerate(limit_state.marginals.values()):
        if isinstance(marginal.family, Maximum):
            start = np.zeros_like(together)
            start[variable] = together[variable] = well_into_action(marginal)
            at = np.flatnonzero(start[variable])
            yield at, start[:, at]
    at = np.flatnonzero(np.count_nonzero(together, axis=0) > 1)
    yield at, together[:, at]


def on_axes(limit_state: LimitState, points: DesignPoints, reach: Array) -> Starts:
    """u = ±β on each axis, where the tangent plane faces another way and lies within `reach`."""
    alpha, side = points.alpha, np.sign(points.beta)
    for variable in range(limit_state.dimension):
        for direction in (1, -1):
            start = np.zeros_like(points.u)
            start[variable] = direction * np.nan_to_num(np.abs(points.beta))
            g, gradient = limit_state.value_and_gradient(start)
            steepness = np.sqrt(dot(gradient, gradient))
            distance = side * (g - dot(gradient, start)) / steepness
            elsewhere = dot(gradient, alpha) > -0.8 * steepness
            at = np.flatnonzero(elsewhere & (distance < reach))
            yield at, start[:, at]


def on_branches(
    limit_state: ExpressionLimitState, reach: Array, counter: EvaluationCounter | None = None
) -> Starts:
    """The design point of each branch of a min, max, abs or where alone, and of each comparison."""
    g, marginals = limit_state.expression, limit_state.marginals
    for branch in branches(g, MOST_BRANCHES) + switches(g, MOST_BRANCHES):
        if used := {name: m for name, m in marginals.items() if name in branch.names}:
            used = used if limit_state.cholesky is None else dict(marginals)
            alone = replace(limit_state, expression=branch, marginals=used)
            found = batch.solve(
                CountedLimitState(alone, counter) if counter else alone,
                np.zeros((len(used), len(reach))),
                _ROUGHLY,
            )
            at = np.flatnonzero(np.abs(found.beta) < reach)
            start = np.zeros((limit_state.dimension, len(at)))
            start[[name in used for name in marginals]] = found.u[:, at]
            yield at, start


def follow(
    limit_state: LimitState, starts: Iterable[tuple[Array, Array]], settings: Settings
) -> Iterator[tuple[Array, DesignPoints]]:
    """The cases of each group of starts, with the design points reached. All iterate together."""
    if groups := [(at, start) for at, start in starts if at.size]:
        cases, u = (np.hstack(part) for part in zip(*groups, strict=True))

        def work(at: slice) -> DesignPoints:
            return batch.solve(limit_state.take(cases[at]), u[:, at], settings)

        found, end = batch.in_chunks(work, *u.shape), 0
        for at, _ in groups:
            yield at, found.take(slice(end, end := end + len(at)))


@np.errstate(all="ignore")
def solve_with_tails(limit_state: LimitState, start: Array, settings: Settings) -> DesignPoints:
    """The nearest of the design points reached from `start` and from each variable's tail."""
    points = batch.solve(limit_state, start, settings)
    for at, found in follow(limit_state, in_tails(limit_state, points), settings):
        points.keep_nearer(at, found)
    return points
