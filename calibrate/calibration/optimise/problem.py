"""The objective and the constraints as functions of the free factors, read from the curves."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calibrate.calibration.cases.curves import Curves
from calibrate.calibration.objective import Objective
from calibrate.calibration.study.factors import Factor
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import Expression
from calibrate.model.expressions.program import compiled

FEASIBLE = 1e-8
"""The largest violation, in β, in log z or in a constraint's own units, that counts as none."""
_VALUES_AT_ONCE = 30_000


@dataclass(frozen=True)
class Point:
    x: Array
    """The free factors."""
    value: float
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBLE

    def beats(self, other: "Point | None", margin: float = 1e-9) -> bool:
        """Whether it is better by more than noise; being feasible comes first."""
        if other is None or self.feasible != other.feasible:
            return other is None or self.feasible
        if not self.feasible:
            return self.violation < other.violation - 1e-6
        return self.value < other.value - margin * abs(other.value) - 1e-14


@dataclass(frozen=True)
class OptimisationProblem:
    objective: Objective
    curves: Curves
    solver_failures: list[Array] = field(default_factory=list)
    """The points at which a descent ended because the convex solver gave no step."""

    @cached_property
    def free(self) -> list[Factor]:
        return self.objective.model.study.free_factors

    @cached_property
    def names(self) -> list[str]:
        return [factor.name for factor in self.free]

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return np.array([f.low for f in self.free]), np.array([f.high for f in self.free])

    @cached_property
    def today(self) -> Array:
        return np.clip([factor.value for factor in self.free], *self.bounds)

    @cached_property
    def scale(self) -> Array:
        """A change in each factor that counts as large."""
        low, high = self.bounds
        return np.where(self.today == 0, np.clip(high - low, 1e-9, 1), np.abs(self.today))

    @cached_property
    def margins(self) -> tuple[Expression, ...]:
        return tuple(m for c in self.objective.model.study.constraints for m in c.margins)

    def factors(self, x: Array) -> dict[str, Column]:
        """Every factor by name. Sets given as (sets, free factors) become (sets, 1) columns."""
        columns = x.tolist() if x.ndim == 1 else x.T[:, :, None]
        return self.objective.model.study.today | dict(zip(self.names, columns, strict=True))

    @np.errstate(all="ignore")
    def log_z(self, x: Array, cases: Array | None = None) -> Array:
        model = self.objective.model
        guess = model.today_z if cases is None else model.today_z[cases]
        return np.asarray(np.log(model.size(self.factors(x), guess, cases)))

    @np.errstate(all="ignore")
    def beta(self, log_z: Array, cases: Array | None = None) -> Array:
        return self.curves.lowest(log_z, slice(None) if cases is None else cases)

    def best_of(self, sets: Array) -> Point:
        """The least violation decides, and then the objective."""
        values, violations = self.evaluate(sets)
        at = np.lexsort((values, violations))[0]
        return Point(sets[at], values[at], violations[at])

    def point(self, x: Array) -> Point:
        values, violations = self.evaluate(x[None])
        return Point(x, float(values[0]), float(violations[0]))

    @np.errstate(all="ignore")
    def evaluate(
        self, sets: Array, cases: Array | None = None, weights: Array | None = None
    ) -> tuple[Array, Array]:
        """The objective and the worst violation of each set; both infinite if it sizes no member.

        `cases` and their `weights` stand in for a large family.
        """
        objective = self.objective
        weights = objective.model.family.weights if weights is None else weights
        values, violations = np.empty(len(sets)), np.zeros(len(sets))
        at_once = max(1, _VALUES_AT_ONCE // len(weights))
        for first in range(0, len(sets), at_once):
            at = slice(first, first + at_once)
            log_z = self.log_z(sets[at], cases)
            beta = self.beta(log_z, cases)
            values[at] = np.einsum("sc,c->s", objective.losses(log_z, beta, cases), weights)
            values[at][~np.isfinite(log_z.sum(axis=1))] = np.nan
            if objective.floors is not None:
                floors = objective.floors if cases is None else objective.floors[cases]
                violations[at] = np.maximum(np.max(floors - beta, axis=1), 0)
            if (most := objective.model.study.z_range[1]) < np.inf:
                violations[at] = np.maximum(violations[at], log_z.max(axis=1) - np.log(most))
        for margin in compiled(*self.margins)(self.factors(sets)):
            violations = np.maximum(violations, -np.ravel(margin))
        unusable = ~np.isfinite(values + violations)
        return np.where(unusable, np.inf, values), np.where(unusable, np.inf, violations)

    def constraint_margins(self, x: Array) -> tuple[Array, Array]:
        """The constraints' margins, and their gradients as (margins, free factors)."""
        slopes = [derivative(margin, name) for margin in self.margins for name in self.names]
        results = np.array(compiled(*self.margins, *slopes)(self.factors(x)), dtype=float)
        count = len(self.margins)
        return results[:count], np.nan_to_num(results[count:].reshape(count, len(self.names)))
