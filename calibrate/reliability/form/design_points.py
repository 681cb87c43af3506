"""The design points of a batch of cases: the nearest of each, or one for each failure mode.

All cases iterate together from the starts in `starts`. A case for which that fails goes on to the
full search in `search`, which serves a single problem too.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import Expression, walk
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form import batch, corner, rays, starts
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.form.ihlrf import DEFAULT, Settings, Status
from calibrate.reliability.form.rays import lengths
from calibrate.reliability.form.search import DesignPoint, find_design_points

Found = Iterator[tuple[Array, DesignPoints]]

_MONOTONIC = ("+", "-", "*", "/", "neg", "sqrt", "exp", "log", "log10")
_BRIEFLY = Settings(most_iterations=60, halvings=16)
_FULL_SEARCHES = 12  # Of lost cases, before the others start from the points found.
_MISSED_BY = 0.01  # A failure this much nearer than β shows that the design point is wrong.
_RADII = np.array([1.0, 2, 4, 8, 16, 37])
_SAME_POINT = 0.05  # A distance, as a share of β.


def can_turn(limit_state: ExpressionLimitState) -> bool:
    """Whether g may rise and fall along one axis, as with abs, a square or a correlation.

    A product does so too if both its factors can change sign.
    """
    marginals = limit_state.marginals
    if limit_state.cholesky is not None or _turns(limit_state.expression, frozenset(marginals)):
        return True
    signed = {n for n, m in marginals.items() if np.any(m.to_x(-3.0) * m.to_x(3.0) < 0)}
    products = (node for node in walk([limit_state.expression]) if node.operation == "*")
    return any(all(factor.names & signed for factor in node.arguments) for node in products)


@lru_cache(maxsize=1024)
def _turns(g: Expression, random: frozenset[str]) -> bool:
    return any(
        node.operation not in _MONOTONIC
        or (node.operation == "*" and node.arguments[0].names & node.arguments[1].names & random)
        for node in walk([g])
        if node.arguments and node.names & random
    )


def nearest_points(
    limit_state: ExpressionLimitState,
    count: int,
    start: Array | None = None,
    monotonic: bool = False,
    thorough: bool = True,
    safe_only: bool = False,
) -> DesignPoints:
    """The nearest design point of each case. `monotonic` vouches that g does not turn.

    Unless `thorough`, a g that turns is spared the full search, and its lost cases stay lost.
    With `safe_only`, so is a case that fails at its medians.
    """
    turns = not monotonic and can_turn(limit_state)

    @np.errstate(all="ignore")
    def work(at: slice) -> DesignPoints:
        own = limit_state.take(at)
        first = np.zeros((own.dimension, at.stop - at.start)) if start is None else start[:, at]
        points = starts.solve_with_tails(own, first, _BRIEFLY if turns else DEFAULT)
        if turns:
            _try_axes_and_branches(own, points)
        return points

    points = batch.in_chunks(work, limit_state.dimension, count)
    if not points.converged.all() and (thorough or not turns):
        _search_lost(limit_state, points, turns, safe_only)
    return points


@np.errstate(all="ignore")
def all_points(
    limit_state: ExpressionLimitState,
    nearest: DesignPoints,
    within: float = 2.5,
    thorough: bool = True,
) -> list[DesignPoints]:
    """Each case's nearest design point, its second nearest, and so on up to β + `within`.

    β is NaN where a case has fewer. The first is `nearest` itself, with any that is nearer still.
    """
    reach, modes = np.abs(nearest.beta) + within, [nearest]
    tried = list(starts.in_tails(limit_state, nearest))
    found: list[tuple[Array, DesignPoints]] = []
    if can_turn(limit_state):
        tried += starts.on_axes(limit_state, nearest, reach)
        tried += starts.on_branches(limit_state, reach)
        by_beta = np.argsort(nearest.beta)[: np.count_nonzero(nearest.converged) * thorough]
        searched = [find_design_points(_one(limit_state, case)) for case in _spread(by_beta, 3)]
        known = [p for s in searched for p in s.points if abs(p.beta - s.points[0].beta) < within]
        found += _from_known(limit_state, by_beta, known)
    for at, points in [*starts.follow(limit_state, tried, _BRIEFLY), *found]:
        new = np.abs(points.beta) < reach[at]
        for mode in modes:
            new &= ~(
                lengths(points.u - mode.u[:, at]) < _SAME_POINT * np.fmax(reach[at] - within, 1)
            )
        _insert(modes, at[new], points.take(new))
    return modes


def beta_slope(limit_state: ExpressionLimitState, points: DesignPoints, name: str) -> Array:
    """dβ/dθ = (∂g/∂θ)/‖∇g‖ for a constant θ of g; on a corner, a central difference."""
    partial = replace(limit_state, expression=derivative(limit_state.expression, name))
    slope = partial.value(points.u) / points.steepness
    for case in np.flatnonzero(points.corner).tolist():
        one = limit_state.take(case)
        step = 1e-3 * (abs(one.constants[name]) or 1.0)
        above, below = (
            _on_corner(replace(one, constants={**one.constants, name: value}), points.u[:, case])
            for value in (one.constants[name] + step, one.constants[name] - step)
        )
        slope[case] = (above.beta[0] - below.beta[0]) / (2 * step)
    return np.asarray(slope)


def _try_axes_and_branches(limit_state: ExpressionLimitState, points: DesignPoints) -> None:
    """Move to nearer design points. A case is lost if a start shows a nearer failure still."""
    reach = 1.3 * np.abs(points.beta) + 0.5
    tried = [*starts.on_axes(limit_state, points, reach), *starts.on_branches(limit_state, reach)]
    for at, found in starts.follow(limit_state, tried, _BRIEFLY):
        points.keep_nearer(at, found)
    for at, start in tried:
        nearer = 1.005 * lengths(start) < np.abs(points.beta[at]) - _MISSED_BY
        if (at := at[nearer]).size:
            lost = at[limit_state.take(at).value(1.005 * start[:, nearer]) * points.beta[at] < 0]
            points.beta[lost], points.status[lost] = np.nan, Status.JUMP


@np.errstate(all="ignore")
def _search_lost(
    limit_state: ExpressionLimitState, points: DesignPoints, turns: bool, safe_only: bool
) -> None:
    """The full search, on some lost cases at a time, for as long as it finds design points."""
    lost = np.flatnonzero(~points.converged)
    crosses = _changes_sign(limit_state.take(lost), len(lost))
    points.status[lost[~crosses]] = Status.OUT_OF_REACH
    if safe_only:
        safe = limit_state.take(lost).value(np.zeros((limit_state.dimension, len(lost)))) > 0
        lost, crosses = lost[safe], crosses[safe]
    # Only a g that turns can hide a failure region between the rays.
    for cases in (lost[crosses], lost[~crosses & turns]):
        while cases.size:
            chosen, known = _spread(cases, _FULL_SEARCHES), []
            for case in chosen:
                result = find_design_points(_one(limit_state, case))
                if point := result.nearest:
                    points.put(np.array([case]), _as_batch(point))
                    known += [p for p in result.points if abs(p.beta - point.beta) < 1]
                elif result.out_of_reach or result.crossing is not None:
                    points.status[case] = (
                        Status.OUT_OF_REACH if result.out_of_reach else Status.JUMP
                    )
            if not known:
                break
            cases = np.setdiff1d(cases, chosen)
            for at, found in _from_known(limit_state, cases, known):
                points.keep_nearer(at, found)
            cases = cases[~points.converged[cases]]


def _changes_sign(limit_state: ExpressionLimitState, count: int) -> Array:
    """Whether g of each case changes sign on an axis, a random ray, or the way it falls fastest."""
    n = limit_state.dimension
    g, gradient = limit_state.value_and_gradient(np.zeros((n, count)))
    random = rays.random_directions(np.random.default_rng(DEFAULT_SEED), n, 16)
    directions = [*np.hstack([np.eye(n), -np.eye(n), random]).T[:, :, None]]
    changes = np.zeros(count, dtype=bool)
    for direction in (-np.sign(g * gradient), *directions):
        u = np.broadcast_to(direction, (n, count))[:, None] * _RADII[:, None]
        changes |= (g * limit_state.value(u) <= 0).any(axis=0)
    return changes


def _from_known(limit_state: ExpressionLimitState, cases: Array, known: list[DesignPoint]) -> Found:
    """Cases that share an expression share its modes, so start them all from the known points."""
    u = np.array([point.u for point in known]).reshape(len(known), limit_state.dimension).T
    known = [known[at] for at in rays.distinct(u / lengths(u), 0.3, starts.MOST_BRANCHES)]
    smooth = [np.tile(p.u[:, None], len(cases)) for p in known if p.kind != "corner"]
    yield from starts.follow(limit_state, ((cases, start) for start in smooth), _BRIEFLY)
    for point in (point for point in known if point.kind == "corner"):
        for case in cases:
            yield np.array([case]), _on_corner(limit_state.take(case), point.u)


def _on_corner(limit_state: ExpressionLimitState, start: Array) -> DesignPoints:
    side = float(np.sign(limit_state.value(np.zeros((len(start), 1)))[0]))
    random = np.random.default_rng(DEFAULT_SEED)
    settled = corner.settle(CountedLimitState(limit_state), side, start, random)
    if settled is None:
        return DesignPoints.missing(len(start), 1)
    u, is_corner = settled
    return (
        _as_batch(DesignPoint.on_corner(u, side))
        if is_corner
        else batch.solve(limit_state, u[:, None])
    )


def _one(limit_state: ExpressionLimitState, case: int) -> CountedLimitState:
    return CountedLimitState(limit_state.take(case))


def _as_batch(point: DesignPoint) -> DesignPoints:
    gradient = -point.alpha * np.nan_to_num(point.steepness, nan=1.0)
    fields = point.beta, point.u, gradient, Status.CONVERGED, point.kind == "corner"
    return DesignPoints(*(np.asarray(field)[..., None] for field in fields))


def _spread(cases: Array, most: int) -> Array:
    return cases.take(np.linspace(0, len(cases) - 1, min(most, len(cases))).astype(int))


def _insert(modes: list[DesignPoints], at: Array, points: DesignPoints) -> None:
    """Add a design point to each of the cases `at`, keeping the nearest first."""
    rank = 0
    while at.size:
        if rank == len(modes):
            modes.append(DesignPoints.missing(*modes[0].u.shape))
        there = modes[rank].take(at)
        nearer = ~(np.abs(there.beta) <= np.abs(points.beta) + 1e-6)
        modes[rank].put(at[nearer], points.take(nearer))
        points.put(np.flatnonzero(nearer), there.take(nearer))
        at, points, rank = at[points.converged], points.take(points.converged), rank + 1
