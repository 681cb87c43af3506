"""FORM on a batch: design points that are checked to be nearest points, not merely stationary."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, keep_freed_memory
from calibrate.model.limit_state import LimitState
from calibrate.reliability.form.curvature import dot, is_positive_definite, lagrangian
from calibrate.reliability.form.ihlrf import HALVINGS, Observer, Status, iterate

TOLERANCE = 1e-6
# Cases iterated together: enough for NumPy to work on while the other thread runs Python.
_LARGEST_CHUNK, _HESSIAN_ENTRIES = 16_384, 1_000_000
_MOST_THREADS = 2  # More would mostly wait for the interpreter.
_SADDLE_SLACK = 1e-4  # A sphere about the origin has eigenvalues of zero, and is no saddle.
_ESCAPES = 3
_PROBE_SHARE = 0.95  # The |α| at which a variable is tried, at the least.


@dataclass(frozen=True)
class DesignPoints:
    """One design point a case, in standard normal space; vectors are (variables, cases)."""

    beta: Array
    """Signed, and NaN unless the status is CONVERGED."""
    u: Array
    gradient: Array
    status: Array
    evaluations: Array

    @property
    def converged(self) -> Array:
        return np.asarray(self.status == Status.CONVERGED)

    @property
    def steepness(self) -> Array:
        """‖∇g‖. For any parameter θ of g, dβ/dθ = (∂g/∂θ)/‖∇g‖."""
        return np.sqrt(dot(self.gradient, self.gradient))

    @property
    def alpha(self) -> Array:
        """−∇g/‖∇g‖: positive for a load."""
        with np.errstate(all="ignore"):
            return np.asarray(0.0 - self.gradient / self.steepness)

    @property
    def pf(self) -> Array:
        return np.asarray(special.ndtr(-self.beta))

    def _columns(self) -> list[Array]:
        return [getattr(self, field.name) for field in fields(self)]


@dataclass(frozen=True)
class Search:
    """How hard FORM tries."""

    tolerance: float = TOLERANCE
    """On the length of the next step, relative to max(1, β). The error in β is far smaller."""
    most_iterations: int = 200
    look_around: bool = True
    """Whether to probe for a nearer design point that another variable dominates."""
    observe: Observer | None = None
    halvings: int = HALVINGS
    """Of one step, before the search counts as stalled. Few make it give up soon on a kink."""


_DEFAULT_SEARCH = Search()


def solve(
    limit_state: LimitState,
    count: int = 1,
    start: Array | None = None,
    search: Search = _DEFAULT_SEARCH,
) -> DesignPoints:
    """The design points of `count` cases, from the median point or from `start`."""
    size = int(np.clip(_HESSIAN_ENTRIES / max(limit_state.dimension, 1) ** 2, 4096, _LARGEST_CHUNK))
    if count <= size:
        return _solve_chunk(limit_state, count, start, search)

    def part(first: int) -> list[Array]:
        at = slice(first, min(first + size, count))
        own_start = None if start is None else start[:, at]
        return _solve_chunk(limit_state.take(at), at.stop - first, own_start, search)._columns()

    keep_freed_memory()
    # The chunks are fixed, so the results do not depend on the number of threads.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        parts = list(pool.map(part, range(0, count, size)))
    return DesignPoints(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))


@np.errstate(all="ignore")
def _solve_chunk(
    limit_state: LimitState, count: int, start: Array | None, search: Search
) -> DesignPoints:
    origin = np.zeros((limit_state.dimension, count))
    side = np.sign(limit_state.value(origin))
    points = _descend(limit_state, origin if start is None else start, side, search)
    if search.look_around:
        _look_around(limit_state, points, side, search)
    return points


def _descend(
    limit_state: LimitState, start: Array, side: Array, search: Search, escapes: int = _ESCAPES
) -> DesignPoints:
    """Iterate, check each result, and start again beside a saddle or a flat spot."""
    u, g, gradient, status, evaluations = iterate(
        limit_state,
        start,
        search.tolerance,
        search.most_iterations,
        search.observe,
        search.halvings,
    )
    beta = (g - dot(gradient, u)) / np.sqrt(dot(gradient, gradient))
    status[(status == Status.CONVERGED) & (beta * side < -search.tolerance)] = Status.FAR_SIDE
    converged = status == Status.CONVERGED
    matrix = np.empty(0)
    if converged.any():
        matrix = lagrangian(limit_state.hessian(u), u, gradient)
        doubtful = np.flatnonzero(converged & ~is_positive_definite(matrix, _SADDLE_SLACK))
        # An infinite curvature, as at the tip of |x|^1.5, says nothing either way.
        status[doubtful[np.isfinite(matrix[:, :, doubtful]).all(axis=(0, 1))]] = Status.SADDLE
    beta[status != Status.CONVERGED] = np.nan
    points = DesignPoints(beta, u, gradient, status, evaluations)
    flat_start = np.isin(status, (Status.NO_GRADIENT, Status.UNDEFINED)) & (evaluations == 1)
    again = np.flatnonzero((status == Status.SADDLE) | flat_start | (status == Status.FAR_SIDE))
    if escapes and again.size:
        nudge = np.random.default_rng(escapes).standard_normal((len(u), 1))
        restart = u[:, again] + nudge / np.sqrt(len(u))
        restart[:, status[again] == Status.FAR_SIDE] *= 0.3
        if (saddles := status[again] == Status.SADDLE).any():
            downhill = np.linalg.eigh(np.moveaxis(matrix[:, :, again[saddles]], -1, 0))[1][:, :, 0]
            restart[:, saddles] = u[:, again[saddles]] + downhill.T
        retried = _descend(limit_state.take(again), restart, side[again], search, escapes - 1)
        _keep_nearer(points, again, retried)
    return points


def _look_around(
    limit_state: LimitState, points: DesignPoints, side: Array, search: Search
) -> None:
    """Try each variable in the place of the dominant one, and well out in its tail.

    Two long-tailed loads can each have a design point, and the iteration finds only one. Each probe
    keeps ‖u‖, so a g much lower than the tangent plane's is the sign of another.
    """
    beta, steepness = points.beta.copy(), points.steepness
    far = np.abs(beta) > 0.5
    alpha = np.where(far, points.alpha, 0.0)
    size, u = np.abs(alpha), np.where(far, points.u, 0.0)
    dominant = size.argmax(axis=0) * len(beta) + np.arange(len(beta))  # In the flattened arrays.
    largest, of_dominant = size.take(dominant), u.take(dominant)
    share = np.maximum(largest, _PROBE_SHARE)
    of_others = np.where(largest < share, np.sqrt((1 - share**2) / (1 - largest**2)), 1.0)
    suspects, starts = [], []
    for variable in range(limit_state.dimension):
        worthwhile = (share - size[variable] > 0.3) & (size[variable] > 0)
        if not worthwhile.any():
            continue
        probe = u.copy()
        probe.put(dominant, np.where(worthwhile, of_dominant * size[variable] / largest, 0.0))
        probe *= of_others
        probe[variable] = np.where(worthwhile, np.copysign(share, alpha[variable]) * beta, 0.0)
        margin = limit_state.value(probe) / (steepness * beta)
        points.evaluations[...] += worthwhile
        at = np.flatnonzero(worthwhile & (margin < 0.5 * (1 - dot(alpha, probe) / beta)))
        if at.size:
            suspects.append(at)
            starts.append(probe[:, at])
    if not suspects:
        return
    every, quiet = np.concatenate(suspects), replace(search, observe=None)
    rivals = _descend(limit_state.take(every), np.hstack(starts), side[every], quiet)._columns()
    for at, end in zip(suspects, np.cumsum([len(at) for at in suspects]), strict=True):
        _keep_nearer(points, at, DesignPoints(*(c[..., end - len(at) : end] for c in rivals)))


def _keep_nearer(points: DesignPoints, at: Array, other: DesignPoints) -> None:
    """Put another search's results for the cases `at` into `points`, where they are better."""
    spent = points.evaluations[at] + other.evaluations
    better = other.converged & ~(np.abs(points.beta[at]) <= np.abs(other.beta) + 1e-9)
    for mine, theirs in zip(points._columns(), other._columns(), strict=True):
        mine[..., at[better]] = theirs[..., better]
    points.evaluations[at] = spent
