"""The probability of failure at any time under Ferry Borges-Castanheta processes.

It is conditional on the lasting variables. With the loads ordered from slow to fast, and
nₖ = τₖ₋₁/τₖ intervals of each within one of the load before it (τ₀ is the reference period),

    Pₖ = 1 − (1 − E[Pₖ₊₁])^nₖ,   the mean being over one value of load k.

The last mean is the fastest load's distribution function at the root of g. The others are sums by
the trapezoidal rule, on nodes that are shifted at random so that their error averages out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.derivatives import derivative, is_linear
from calibrate.model.expressions.expression import ZERO, Expression, substitute
from calibrate.model.expressions.program import Program, compiled, evaluate
from calibrate.model.processes import Process
from calibrate.model.roots import Brackets, illinois

MOST_PROCESSES = 6
_SPACINGS = (0.4, 0.4, 0.55, 0.75, 0.9, 1.0)  # In ln(probability), by the number of processes.
_STRETCH = 12.0  # Nodes spread out beyond this, where errors are not amplified by the power n.
_SHIFTS = 16
_DROPPED = 1e-3  # The share of pf that joint values too rare to matter may hold.
_TABLE = np.linspace(-9.0, 11.0, 961)
_SCAN = np.array([-8.0, -4, -2, 0, 1.5, 3, 4.5, 6, 8, 11])
_VALUES_AT_ONCE = 30_000


@dataclass(frozen=True)
class _Level:
    """One of the slower loads, as (nodes, shifts)."""

    name: str
    repeats: float
    values: Array
    weights: Array


class LifeFailure:
    """For one case. `lasting` holds typical and adverse values of all that is no process."""

    def __init__(
        self,
        g: Expression,
        processes: Mapping[str, Process],
        period: float,
        lasting: Mapping[str, Column],
        least_pf: float,
    ) -> None:
        """`least_pf` is the smallest pf for which the nodes reach far enough."""
        *slower, fastest = sorted(processes, key=lambda name: -processes[name].interval)
        intervals = np.array([period, *(processes[name].interval for name in (*slower, fastest))])
        *repeats, last = (intervals[:-1] / intervals[1:]).tolist()
        self._fastest = _Fastest(g, fastest, processes[fastest], last)
        self._levels = []
        for name, count in zip(slower, repeats, strict=True):
            reach = np.log(10 * period / processes[name].interval / (_DROPPED * least_pf))
            sides = _harmful_tails(g, name, processes, lasting)
            nodes = _nodes(processes[name], sides, reach, _SPACINGS[len(slower)])
            self._levels.append(_Level(name, count, *nodes))
        self._paths = _likely_paths(self._levels, _DROPPED * least_pf)
        self.size, self._groups = len(self._paths), _groups(self._levels, self._paths)

    def __call__(
        self, lasting: Mapping[str, Column], count: int, rng: np.random.Generator
    ) -> Array:
        """The probability for each of `count` sets of lasting values."""
        shifts = rng.integers(_SHIFTS, size=(len(self._levels), count))
        at_once, result = max(1, _VALUES_AT_ONCE // self.size), np.empty(count)
        for first in range(0, count, at_once):
            at = slice(first, first + at_once)
            values = {name: x[at] if np.ndim(x) else x for name, x in lasting.items()}
            for level, nodes, shift in zip(self._levels, self._paths.T, shifts, strict=True):
                values[level.name] = level.values[:, shift[at]][nodes]
            failure = self._fastest(values, (self.size, len(result[at])))
            for (level, nodes, starts), shift in zip(self._groups, shifts[::-1], strict=True):
                weights = level.weights[:, shift[at]][nodes]
                failure = _in_any(np.add.reduceat(weights * failure, starts), level.repeats)
            result[at] = failure[0]
        return result


def _groups(levels: list[_Level], paths: Array) -> list[tuple[_Level, Array, Array]]:
    """From the fast end: each level, its node on each path, and where its sums start."""
    groups = []
    for level in reversed(levels):
        starts = np.flatnonzero(np.diff(paths[:, :-1], axis=0, prepend=-1).any(axis=1))
        starts = starts if starts.size else np.zeros(1, dtype=np.intp)
        groups.append((level, paths[:, -1], starts))
        paths = paths[starts, :-1]
    return groups


def _in_any(probability: Array, repeats: float) -> Array:
    """1 − (1 − p)ⁿ."""
    return np.asarray(-np.expm1(repeats * np.log1p(-np.clip(probability, 0, 1))))


def _harmful_tails(
    g: Expression, name: str, processes: Mapping[str, Process], lasting: Mapping[str, Column]
) -> tuple[bool, bool]:
    """Whether g can be lower at a small size of the load, and at a large one."""
    rng, values = np.random.default_rng(0), dict(lasting)
    for other, process in processes.items():
        sizes = np.append(0, process.acting.to_x(_SCAN[3:8])) * process.sign
        values[other] = sizes[:, None, None] if other == name else rng.choice(sizes, (32, 1))
    rises = np.diff(evaluate(g, values), axis=0)
    return bool(np.any(rises > 0)), bool(np.any(~(rises >= 0)))


def _nodes(
    process: Process, tails: tuple[bool, bool], reach: float, spacing: float
) -> tuple[Array, Array]:
    """Values and weights, evenly spaced in the logarithm of each harmful tail's probability."""
    end = _STRETCH * np.arcsinh(reach / _STRETCH)
    t = np.arange(-end if all(tails) else -2.2, end, spacing)[:, None]
    t = t + spacing * ((np.arange(_SHIFTS) + 0.5) / _SHIFTS - 0.5)
    y = _STRETCH * np.sinh(t / _STRETCH)
    if all(tails):  # y is a logistic variable.
        u = -np.sign(y) * special.ndtri(special.expit(-np.abs(y)))
        weights = special.expit(y) * special.expit(-y)
    else:  # y is a Gumbel variable.
        u = special.ndtri_exp(-np.exp(-y)) * (-1 if tails[0] else 1)
        weights = np.exp(-y - np.exp(-y))
    weights *= np.cosh(t / _STRETCH)
    weights *= process.presence / weights.sum(axis=0)
    values = process.sign * process.acting.to_x(u)
    # All the nodes at which the load is 0 become one.
    idle = ~values.any(axis=1)
    at_zero = 1 - process.presence + weights[idle].sum(axis=0)
    return np.vstack([np.zeros(_SHIFTS), values[~idle]]), np.vstack([at_zero, weights[~idle]])


def _likely_paths(levels: list[_Level], dropped: float) -> Array:
    """As (paths, levels): the joint nodes, without those too rare ever to occur in a life."""
    paths, chance = np.zeros((1, 0), dtype=np.intp), np.ones(1)
    for level in levels:
        own = np.minimum(level.repeats * level.weights.mean(axis=1), 1)
        chance = np.outer(chance, own).ravel()
        order = np.argsort(chance)
        kept = np.sort(order[np.cumsum(chance[order]) > dropped / len(levels)])
        parent, node = np.divmod(kept, len(own))
        paths, chance = np.column_stack([paths[parent], node]), chance[kept]
    return paths


class _Fastest:
    """The probability that the fastest load causes failure in any of its `repeats` intervals."""

    def __init__(self, g: Expression, name: str, process: Process, repeats: float) -> None:
        self._g, self._name, self._repeats, self._sign = g, name, repeats, float(process.sign)
        self._line = _value_and_slope(g, name) if is_linear(g, name) else None
        acting, presence = process.acting, process.presence
        at_zero = np.clip(acting.to_u(0.0), _TABLE[0], _TABLE[-1] - 1e-9)
        u = np.append(at_zero, _TABLE[at_zero < _TABLE])
        self._sizes = acting.to_x(u)
        self._scan = np.unique(np.append(0, acting.to_x(_SCAN)))
        above, below = presence * special.ndtr(-u), 1 - presence + presence * special.ndtr(u)
        self._presence, self._u = presence, u
        self._log_above, self._log_below = (np.log(_in_any(p, repeats)) for p in (above, below))

    def __call__(self, values: Mapping[str, Column], shape: tuple[int, int]) -> Array:
        if self._line is None:
            return _in_any(self._by_scanning(values, shape), self._repeats)
        unloaded, slope = self._line({**values, self._name: 0.0})
        unloaded, slope = np.broadcast_to(unloaded, shape), slope * self._sign
        root = unloaded / -slope
        failure = np.where(unloaded > 0, 0.0, 1.0)
        if np.any(slope < 0):
            above = self._read(self._log_above, root, None, -np.inf)
            failure = np.where((slope < 0) & (root > 0), above, failure)
        if np.any(slope > 0):
            absent = float(np.log(_in_any(1 - self._presence, self._repeats)))
            below = self._read(self._log_below, root, absent, 0.0)
            failure = np.where((slope > 0) & (root >= 0), below, failure)
        return failure

    def _read(self, logarithms: Array, sizes: Array, left: float | None, right: float) -> Array:
        # Node by node, one size lies near the last, and NumPy finds it in half the time.
        return np.asarray(np.exp(np.interp(sizes.T, self._sizes, logarithms, left, right).T))

    def _by_scanning(self, values: Mapping[str, Column], shape: tuple[int, int]) -> Array:
        """For one interval: add up the ranges of the load in which g fails."""
        flat = {
            n: np.broadcast_to(x, shape).ravel() if np.ndim(x) else x for n, x in values.items()
        }
        count = shape[0] * shape[1]

        def g(at: Array | slice, size: Column) -> Array:
            own = {name: x[at] if np.ndim(x) else x for name, x in flat.items()}
            return np.asarray(evaluate(self._g, own | {self._name: self._sign * size}))

        scanned = np.array([np.broadcast_to(g(slice(None), size), count) for size in self._scan])
        fails = ~(scanned > 0)
        cell, at = np.nonzero(fails[1:] != fails[:-1])
        ends = self._scan[cell], self._scan[cell + 1], scanned[cell, at], scanned[cell + 1, at]
        roots = illinois(g, Brackets(at, *ends), 1e-4 * np.diff(self._scan).max(initial=0))
        above = self._presence * special.ndtr(-np.interp(roots, self._sizes, self._u, -40, 40))
        crossings = np.bincount(at, np.where(fails[cell, at], -above, above), count)
        return np.asarray(fails[0] + crossings).reshape(shape)


@lru_cache(maxsize=1024)
def _value_and_slope(g: Expression, name: str) -> Program:
    """Of a g that is linear in a load, where the load is 0."""
    return compiled(substitute(g, {name: ZERO}), derivative(g, name))
