"""The limit state under analysis, with a count of its evaluations and an idea of their cost."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from threading import Lock
from typing import ClassVar

import numpy as np

from calibrate.model.arrays import Array, Index
from calibrate.model.differences import DifferencedLimitState
from calibrate.model.expressions.expression import walk
from calibrate.model.limit_state import LimitState
from calibrate.model.problem import Problem

_ARITHMETIC = ("+", "-", "*", "/", "neg", "min", "max", "abs", "sqrt", "constant", "symbol")
_DRAW_COST = 8.0
_CALLABLE_COST = 300.0


@dataclass
class EvaluationCounter:
    evaluations: int = 0
    """A point with exact derivatives counts once; differences count every call."""
    undefined_at: Array | None = None
    """The point nearest to the origin at which g had no value."""
    # Shared, since a lock of its own would stop a result from pickling.
    _lock: ClassVar[Lock] = Lock()

    def add(self, count: int) -> None:
        with self._lock:
            self.evaluations += count

    def record(self, u: Array, g: Array) -> None:
        self.add(g.size)
        if (undefined := np.isnan(g)).any():
            with self._lock:
                known = [] if self.undefined_at is None else [self.undefined_at]
                points = np.column_stack([*known, u[:, undefined]])
                points = points[:, (np.abs(points) < 40).all(axis=0)]
                if points.size:
                    self.undefined_at = points[:, np.argmin(np.linalg.norm(points, axis=0))]


@dataclass(frozen=True, eq=False)
class CountedLimitState:
    """A LimitState for one case. Effort is set by `cheap` and `cost`, never by a clock."""

    source: LimitState
    counter: EvaluationCounter = field(default_factory=EvaluationCounter)
    cheap: bool = True
    """Whether millions of evaluations are affordable, as they are on arrays."""
    cost: float = 100.0
    """Roughly the nanoseconds that one sample takes, if it is cheap."""
    threaded: bool = True
    """Whether it may be evaluated on several threads at once."""

    @classmethod
    def of(cls, problem: Problem, counter: EvaluationCounter | None = None) -> CountedLimitState:
        joint, functions = problem.joint, problem.functions
        cost = sum(_DRAW_COST + marginal.family.cost for marginal in joint.marginals.values())
        cost += 300.0 * len(joint.conditional)
        cost += 0 if joint.cholesky is None else joint.dimension**2 / 10
        if problem.expression is None:
            cost += _CALLABLE_COST * len(problem.limit_states)
        else:
            cost += sum(
                0.7 if n.operation in _ARITHMETIC else 4 for n in walk([problem.expression])
            )
        cheap = all(function.vectorised for function in functions)
        counter = counter or EvaluationCounter()
        return cls(problem.limit_state(), counter, cheap, cost, threaded=not functions)

    @property
    def dimension(self) -> int:
        return self.source.dimension

    @property
    def exact(self) -> bool:
        """Whether its derivatives are exact."""
        return not isinstance(self.source, DifferencedLimitState)

    def with_steps(self, step: float, hessian_step: float) -> CountedLimitState:
        """The same g, with derivatives from differences of this width."""
        source = DifferencedLimitState(self.source.value, self.dimension, step, hessian_step)
        return replace(self, source=source)

    def value(self, u: Array) -> Array:
        g = self.source.value(u)
        self.counter.record(u, g)
        return g

    def value_and_gradient(self, u: Array) -> tuple[Array, Array]:
        if isinstance(self.source, DifferencedLimitState):
            return replace(self.source, function=self.value).value_and_gradient(u)
        g, gradient = self.source.value_and_gradient(u)
        self.counter.record(u, g)
        return g, gradient

    def hessian(self, u: Array) -> Array:
        if isinstance(self.source, DifferencedLimitState):
            return replace(self.source, function=self.value).hessian(u)
        return self.source.hessian(u)

    def take(self, index: Index) -> CountedLimitState:
        return self
