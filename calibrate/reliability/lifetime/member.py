"""A problem with a lifetime, split into its lasting variables and its pulse."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.model.arrays import Array, Column, collecting_refusals, take
from calibrate.model.expressions.derivatives import derivative, is_linear
from calibrate.model.expressions.expression import Expression
from calibrate.model.expressions.program import Program
from calibrate.model.joint import join
from calibrate.model.marginal import Marginal
from calibrate.model.problem import TIME, Problem
from calibrate.model.roots import illinois
from calibrate.reliability.lifetime import crossings

_PULSE_GRID = np.array([-30, -16, -10, -7.5, *range(-6, 7), 7.5, 10, 16, 30], dtype=float)
_MOST_PLANES = 16
_HUGE = 1e150
_TIE = 1e-14


@dataclass(frozen=True)
class Resolution:
    """The choices that a result should not depend on, and is checked against."""

    pulse_halvings: int = 0
    undefined: float = -1.0
    """What stands in for a g that is undefined."""


@dataclass(frozen=True)
class Draws:
    """Values of the lasting variables, and the pulse's distribution beside each."""

    x: Mapping[str, Array]
    pulse: Marginal
    pulse_centre: Column
    """The mean of the pulse's normal variable, which a correlation moves from 0."""
    count: int

    def take(self, index: Array) -> Draws:
        x = {name: column[index] for name, column in self.x.items()}
        return replace(
            self,
            x=x,
            pulse=self.pulse.take(index),
            pulse_centre=take(self.pulse_centre, index),
            count=len(index),
        )


class Member:
    def __init__(self, problem: Problem) -> None:
        assert problem.lifetime is not None
        self.problem, self.rate = problem, problem.lifetime.rate
        self.pulse = problem.lifetime.pulses
        self.evaluations, self.met_undefined = 0, False
        self.ages = TIME in problem.names
        joint = problem.joint
        self._lasting = join(
            {name: problem.variables[name] for name in self._lasting_names()},
            joint.constants,
            joint.correlations,
        )
        self.dimension = self._lasting.dimension
        self._pulse_loadings = np.zeros(self.dimension)
        if joint.cholesky is not None and self.dimension:
            matrix = joint.cholesky[0] @ joint.cholesky[0].T
            shared = matrix[joint.names.index(self.pulse), [*map(joint.names.index, self.names)]]
            own = self._lasting.cholesky
            self._pulse_loadings = shared if own is None else np.linalg.solve(own[0], shared)
        self._pulse_spread = float(np.sqrt(1 - self._pulse_loadings @ self._pulse_loadings))
        self._planes = _planes(problem, self.pulse)

    @property
    def names(self) -> list[str]:
        return self._lasting.names

    @property
    def scans_pulses(self) -> bool:
        """Whether the failing pulses are searched for on a grid, or known in closed form."""
        return self._planes is None

    def _lasting_names(self) -> list[str]:
        problem = self.problem
        needed = {self.pulse, *problem.names}
        if any(self.pulse in pair[:2] for pair in problem.joint.correlations):
            needed.update(name for pair in problem.joint.correlations for name in pair[:2])
        for name, variable in reversed(list(problem.variables.items())):
            if name in needed:
                needed |= variable.names
                if self.pulse in variable.names:
                    raise InputError(
                        f"{name} is drawn once, so its parameters cannot use {self.pulse}, which "
                        "is drawn at each pulse. Write it as an expression instead.",
                        path=("variables", name),
                    )
        return [name for name in problem.variables if name in needed and name != self.pulse]

    def draws(self, u: Array) -> Draws:
        """For points (lasting variables, points) of standard normal space."""
        u = np.clip(u, -36, 36)
        x, joint = self._lasting.to_x(u), self.problem.joint
        pulse = joint.marginals[self.pulse]
        if self.pulse in joint.conditional:
            with collecting_refusals() as conditions:
                pulse = joint.conditional[self.pulse].realise({**joint.constants, **x})[0]
            for holds in conditions:
                pulse = replace(pulse, location=np.where(holds, pulse.location, np.nan))
        return Draws(
            x, pulse, self._pulse_loadings @ u if self._pulse_loadings.any() else 0.0, u.shape[1]
        )

    def margin(self, draws: Draws, pulse: Column, time: Column, resolution: Resolution) -> Array:
        """g, with the draws along the last axis."""
        values = {**draws.x, self.pulse: pulse, TIME: time}
        shape = np.broadcast_shapes(np.shape(pulse), np.shape(time), (draws.count,))
        if self.problem.functions:
            flat = {name: np.broadcast_to(v, shape).ravel() for name, v in values.items()}
            g = self.problem.evaluate(flat).reshape(shape) if all(shape) else np.empty(shape)
        else:
            g = self.problem.evaluate(values)
        self.evaluations += g.size
        if not np.isfinite(g.sum()):
            self.met_undefined |= bool(np.isnan(g).any())
            g = np.nan_to_num(g, nan=resolution.undefined, posinf=_HUGE, neginf=-_HUGE)
        return np.broadcast_to(g, shape)

    def bears_permanent_load(self, draws: Draws, times: Array, resolution: Resolution) -> Array:
        """Whether each draw bears its permanent load from the first of the times to the last."""
        g = self.margin(draws, 0.0, times, resolution).T
        standing = np.asarray((g > 0).all(axis=1))
        alive = np.flatnonzero(standing)

        def margins(case: Array, time: Array) -> Array:
            return self.margin(draws.take(alive[case]), 0.0, time, resolution)

        grid = np.broadcast_to(times.T, g.shape)[alive]
        standing[alive] = (crossings.with_dips(margins, grid, g[alive])[1] > 0).all(axis=1)
        return standing

    def pulse_failure(self, draws: Draws, times: Array, resolution: Resolution) -> Array:
        """The probability that one pulse fails the member, as (times, draws).

        The times are given in that shape too, or as one column for all draws.
        """
        method = self._scanned if self._planes is None else self._between_planes
        p = method(draws, times, resolution)
        impossible = np.isnan(p) | np.isnan(draws.pulse.location)
        if impossible.any():
            self.met_undefined = True
            p = np.where(impossible, float(resolution.undefined <= 0), p)
        return np.clip(p, 0, 1)

    def _between_planes(self, draws: Draws, times: Array, resolution: Resolution) -> Array:
        """g can change sign only where one of its linear parts does."""
        assert self._planes is not None
        shape = len(times), draws.count
        parts = self._planes({**self.problem.constants, **draws.x, self.pulse: 0.0, TIME: times})
        edges = np.zeros((max(len(parts) // 2, 1), *shape))
        for edge, start, slope in zip(edges, parts[::2], parts[1::2], strict=False):
            edge[...] = np.divide(-start, slope)
        edges[~(np.abs(edges) < _HUGE)] = 0.0
        if len(edges) > 1:
            edges.sort(axis=0)
        step = 1 + np.abs(edges[0]) + np.abs(edges[-1])
        inside = np.concatenate([edges[:1] - step, (edges[1:] + edges[:-1]) / 2, edges[-1:] + step])
        failed = self.margin(draws, inside, times, resolution) <= 0
        change = failed[1:].astype(float) - failed[:-1]
        edges -= change * _TIE * np.abs(edges)  # A discrete pulse that makes g just 0 fails too.
        w = (draws.pulse.to_u(edges) - draws.pulse_centre) / self._pulse_spread
        at_median = np.take_along_axis(failed, np.sum(w < 0, axis=0)[None], axis=0)[0]
        return np.asarray(at_median + np.sum(change * _signed_tail(w), axis=0))

    def _scanned(self, draws: Draws, times: Array, resolution: Resolution) -> Array:
        steps = np.arange((len(_PULSE_GRID) - 1) * 2**resolution.pulse_halvings + 1)
        grid = np.interp(steps / 2**resolution.pulse_halvings, range(len(_PULSE_GRID)), _PULSE_GRID)

        own_times = np.broadcast_to(times, (len(times), draws.count))

        def pulses(of: Draws, w: Array) -> Column:
            return of.pulse.to_x(of.pulse_centre + self._pulse_spread * w)

        def margins(case: Array, w: Array) -> Array:
            time, draw = np.divmod(case, draws.count)
            some = draws.take(draw)
            return self.margin(some, pulses(some, w), own_times[time, draw], resolution)

        g = self.margin(draws, pulses(draws, grid[:, None, None]), times, resolution)
        g = g.reshape(len(grid), -1).T
        found = crossings.brackets(margins, grid, g)
        w = illinois(margins, found, 1e-6)
        change = np.where(found.at_high <= 0, 1.0, -1.0)
        # A dip may have moved the middle node, so its sign is counted up from the first.
        at_median = (g[:, 0] <= 0) + np.bincount(found.case, change * (w < 0), len(g))
        p = at_median + np.bincount(found.case, change * _signed_tail(w), len(g))
        return np.asarray(p.reshape(len(times), draws.count))


def _signed_tail(w: Array) -> Array:
    """Φ(−w), less 1 where w < 0. Sums of these keep their precision in both tails."""
    return np.asarray(np.where(w < 0, -1.0, 1.0) * special.ndtr(-np.abs(w)))


def _planes(problem: Problem, pulse: str) -> Program | None:
    """Value and slope of each part of g, if g only takes minima and maxima of linear parts."""
    parts: list[Expression] = []
    waiting = list(problem.limit_states.values())
    while waiting:
        part = waiting.pop()
        if not isinstance(part, Expression):
            return None
        if pulse not in part.names or part in parts:
            continue
        if part.operation in ("min", "max"):
            waiting += part.arguments
        elif is_linear(part, pulse) and len(parts) < _MOST_PLANES:
            parts.append(part)
        else:
            return None
    return Program([e for part in parts for e in (part, derivative(part, pulse))])
