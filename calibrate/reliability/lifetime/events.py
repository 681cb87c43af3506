"""The times at which g jumps or turns. Integrals over time are split there."""

from __future__ import annotations

from functools import partial

import numpy as np

from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions import branches
from calibrate.model.expressions.expression import COMPARISONS, Expression, walk
from calibrate.model.expressions.program import evaluate
from calibrate.model.problem import TIME, Problem
from calibrate.model.roots import illinois, last_positive
from calibrate.reliability.lifetime import crossings
from calibrate.reliability.lifetime.member import Draws, Member

MOST_BREAKPOINTS = 1000
_SCAN = 16_384
_BRIEF = 0.03  # Of the time asked for.


def _timed_parts(problem: Problem) -> list[Expression]:
    """The operations that depend on the time, each after those inside it."""
    modes = [mode for mode in problem.limit_states.values() if isinstance(mode, Expression)]
    return [node for node in walk(modes, lambda node: TIME in node.names) if node.arguments]


def breakpoints(member: Member, years: float) -> Array:
    """Both ends, and each time at which a part of g that depends on time alone jumps or turns."""
    problem = member.problem
    if problem.functions:  # A callable shows no parts, so it gets more panels to begin with.
        return np.linspace(0, years, 5 if member.ages else 2)

    def values(node: Expression, times: Array) -> Column:
        return np.broadcast_to(evaluate(node, {**problem.constants, TIME: times}), times.shape)

    marks = np.array([0.0, years])
    for node in _timed_parts(problem):
        if not node.names <= {TIME, *problem.constants}:
            continue
        grid = np.union1d(np.linspace(0, years, _SCAN), marks)
        if (switch := branches.switch(node)) is not None:
            above = values(switch, grid) > 0
            at = np.flatnonzero(above[1:] != above[:-1])
            ends = grid[at + ~above[at]], grid[at + above[at]]
            new, apart = last_positive(partial(values, switch), *ends, 45), 1e-9 * years
        else:
            y = values(node, grid)
            rise = np.diff(y)
            moving = np.flatnonzero(np.abs(rise) > 1e-12 * np.abs(y[1:]))
            rising = rise[moving] > 0
            new, apart = grid[moving[1:][rising[1:] != rising[:-1]]], 2 * years / _SCAN
        after = np.searchsorted(marks, new).clip(1, len(marks) - 1)
        marks = np.union1d(
            marks, new[np.minimum(new - marks[after - 1], marks[after] - new) > apart]
        )
        if len(marks) > MOST_BREAKPOINTS:
            raise NoAnswerError(
                f"the limit state turns or jumps more than {MOST_BREAKPOINTS:,} times in "
                f"{years:g} years, which is too often to follow. Make what varies so fast a part "
                "of the pulses, or use its worst value."
            )
    return marks


class RandomEvents:
    """Jumps whose times differ from draw to draw, as when a coating fails at a random age."""

    def __init__(self, member: Member) -> None:
        self._constants = member.problem.constants
        fixed = {TIME, *self._constants}
        nodes = [
            node
            for node in _timed_parts(member.problem)
            if member.pulse not in node.names and not node.names <= fixed
        ]
        # A minimum or maximum alone is only a kink, which finer panels follow more cheaply.
        sudden = any(node.operation in (*COMPARISONS, "abs") for node in nodes)
        self._switches = [s for s in map(branches.switch, nodes) if sudden and s is not None]
        self.met_brief = False
        """Whether most draws that jump were seen to jump again a moment later."""

    def __bool__(self) -> bool:
        return bool(self._switches)

    def times(self, draws: Draws, scan: Array) -> Array:
        """As (events, draws), filled up with zeros. `scan` are the times to look between."""
        found, every = np.zeros((draws.count, 0)), np.arange(draws.count)
        for switch in self._switches:
            functions = partial(self._values, switch, draws)
            # An outer switch may be crossed only close to an inner one's event.
            shared = np.broadcast_to(scan, (draws.count, len(scan)))
            grid = np.sort(np.hstack([shared, np.maximum(found, scan[0])]))
            between = crossings.brackets(functions, grid, functions(every[:, None], grid))
            case, roots = between.case, illinois(functions, between, 1e-12 * scan[-1])
            order = np.arange(len(case)) - np.searchsorted(case, case)
            new = np.zeros((draws.count, order.max(initial=-1) + 1))
            new[case, order] = roots
            found = np.hstack([found, new])
        found = np.sort(found)
        gaps = np.where(found[:, :-1] > 0, np.diff(found) / scan[-1], 1.0)
        brief = ((gaps > 1e-9) & (gaps < _BRIEF)).any(axis=1).sum()
        self.met_brief |= bool(brief > 50 + 0.9 * found.any(axis=1).sum())
        return found[:, found.any(axis=0)].T

    def _values(self, switch: Expression, draws: Draws, case: Array, time: Array) -> Array:
        x = {name: column[case] for name, column in draws.x.items() if name in switch.names}
        return np.broadcast_to(evaluate(switch, {**self._constants, **x, TIME: time}), time.shape)
