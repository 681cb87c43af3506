"""FORM on a batch: from one start a case, to a local minimum of ‖u‖ on g = 0.

β = α · u*, with α = −∇g/‖∇g‖ (Hasofer and Lind 1974). `design_points` looks for nearer minima.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Index, in_threads
from calibrate.model.limit_state import LimitState
from calibrate.reliability.form.curvature import dot, saddles
from calibrate.reliability.form.ihlrf import DEFAULT, Settings, Status, iterate

# Cases iterated together: enough for NumPy to work on while the other thread runs Python.
_LARGEST_CHUNK, _HESSIAN_ENTRIES = 32_768, 1_600_000
_SADDLE_SLACK = 1e-4  # A sphere about the origin has eigenvalues of zero, and is no saddle.
_RESTARTS = 3


@dataclass(frozen=True)
class DesignPoints:
    """One design point a case, in standard normal space; vectors are (variables, cases)."""

    beta: Array
    """Signed, and NaN unless the status is CONVERGED."""
    u: Array
    gradient: Array
    status: Array
    corner: Array
    """True where faces of the surface meet. `gradient` is then −α, and there is no curvature."""

    @classmethod
    def missing(cls, dimension: int, count: int) -> DesignPoints:
        u, gradient = np.full((2, dimension, count), np.nan)
        status = np.full(count, Status.STALLED, dtype=np.int8)
        return cls(np.full(count, np.nan), u, gradient, status, np.zeros(count, dtype=bool))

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

    def take(self, index: Index) -> DesignPoints:
        return DesignPoints(*(column[..., index] for column in vars(self).values()))

    def put(self, at: Array, other: DesignPoints) -> None:
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[..., at] = theirs

    def keep_nearer(self, at: Array, other: DesignPoints) -> None:
        """Take another search's results for the cases `at`, where they are nearer."""
        nearer = other.converged & ~(np.abs(self.beta[at]) <= np.abs(other.beta) + 1e-9)
        self.put(at[nearer], other.take(nearer))


def in_chunks(work: Callable[[slice], DesignPoints], dimension: int, count: int) -> DesignPoints:
    """`work` on slices of a batch, with the results end to end."""
    size = int(np.clip(_HESSIAN_ENTRIES / max(dimension, 1) ** 2, 4096, _LARGEST_CHUNK))
    if count > size:  # Pairs of equal slices, so that neither thread is left waiting.
        size = math.ceil(count / (2 * math.ceil(count / (2 * size))))
    parts = in_threads(work, count, size)
    if len(parts) == 1:
        return parts[0]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return DesignPoints(*(np.concatenate(column, axis=-1) for column in columns))


@np.errstate(all="ignore")
def solve(limit_state: LimitState, start: Array, settings: Settings = DEFAULT) -> DesignPoints:
    """The design point that each column of `start` leads to."""
    side = np.sign(limit_state.value(np.zeros_like(start))) if start.any() else None
    return _descend(limit_state, start, side, settings)


def _descend(
    limit_state: LimitState,
    start: Array,
    side: Array | None,
    settings: Settings,
    restarts: int = _RESTARTS,
) -> DesignPoints:
    """Iterate, check each result, and start again beside a saddle or a flat spot.

    `side` is the sign of g at the origin; None if that is the start.
    """
    u, g, gradient, status, first_g = iterate(limit_state, start, settings)
    side = np.sign(first_g) if side is None else side
    beta = (g - dot(gradient, u)) / np.sqrt(dot(gradient, gradient))
    status[(status == Status.CONVERGED) & (beta * side < -settings.tolerance)] = Status.FAR_SIDE
    downhill = np.zeros_like(u)
    if (converged := status == Status.CONVERGED).any():
        at, directions = saddles(limit_state.hessian(u), u, gradient, _SADDLE_SLACK)
        status[at[converged[at]]], downhill[:, at] = Status.SADDLE, directions
    beta[status != Status.CONVERGED] = np.nan
    points = DesignPoints(beta, u, gradient, status, np.zeros(len(beta), dtype=bool))
    flat_start = np.isin(status, (Status.NO_GRADIENT, Status.UNDEFINED)) & (u == start).all(axis=0)
    again = np.flatnonzero((status == Status.SADDLE) | flat_start | (status == Status.FAR_SIDE))
    if restarts and again.size:
        nudge = np.random.default_rng(restarts).standard_normal((len(u), 1))
        restart = u[:, again] + nudge / np.sqrt(len(u))
        restart[:, status[again] == Status.FAR_SIDE] *= 0.3
        restart = np.where(status[again] == Status.SADDLE, (u + downhill)[:, again], restart)
        retried = _descend(limit_state.take(again), restart, side[again], settings, restarts - 1)
        points.keep_nearer(again, retried)
    return points
