"""A limit state in standard normal space, for a batch of cases.

Points are columns: `u` has the shape (variables, points). A batch of N cases takes N points, one
for each case. A batch whose parameters are all scalars takes any number.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from calibrate.model.arrays import Array, Column, Index, take
from calibrate.model.expressions.branches import divisors
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import ZERO, Expression, symbol
from calibrate.model.expressions.program import Program, evaluate
from calibrate.model.marginal import Marginal


class LimitState(Protocol):
    """What FORM and the samplers need to know of g(u). Where g is undefined it is NaN."""

    @property
    def dimension(self) -> int: ...

    def value(self, u: Array) -> Array:
        """g, as (points,)."""

    def value_and_gradient(self, u: Array) -> tuple[Array, Array]:
        """g, and ∇g as (variables, points)."""

    def hessian(self, u: Array) -> Array:
        """∇²g, as (variables, variables, points)."""

    def take(self, index: Index) -> LimitState:
        """The limit state of some of the cases."""


@dataclass(frozen=True, eq=False)
class ExpressionLimitState:
    """An expression in random variables and constants, with exact derivatives."""

    expression: Expression
    marginals: Mapping[str, Marginal]
    constants: Mapping[str, Column] = field(default_factory=dict)
    cholesky: Array | None = None
    """From `nataf_factor`; None for independent variables."""

    @property
    def dimension(self) -> int:
        return len(self.marginals)

    def correlated(self, u: Array) -> Array:
        """The normal variables behind the marginals, one for each."""
        return u if self.cholesky is None else _times(self.cholesky, u)

    def to_x(self, u: Array) -> dict[str, Array]:
        pairs = zip(self.marginals.items(), self.correlated(u), strict=True)
        return {name: marginal.to_x(z) for (name, marginal), z in pairs}

    def value(self, u: Array) -> Array:
        g = np.empty(u.shape[1:])
        g[...] = evaluate(self.expression, {**self.constants, **self.to_x(u)})
        return g

    @np.errstate(all="ignore")
    def value_and_gradient(self, u: Array) -> tuple[Array, Array]:
        values, slopes = dict(self.constants), []
        for (name, marginal), z in zip(self.marginals.items(), self.correlated(u), strict=True):
            values[name], slope = marginal.to_x_and_slope(z)
            slopes.append(slope)
        g, gradient = np.empty(u.shape[1:]), np.empty(u.shape)
        g[...], *partials = _first_order(self.expression, tuple(self.marginals))(values)
        for entry, partial, slope in zip(gradient, partials, slopes, strict=True):
            np.multiply(partial, slope, out=entry)
        if not np.isfinite(gradient.sum()):
            # A variable that is constant in a case has no effect there, even on a steep g.
            for entry, slope in zip(gradient, slopes, strict=True):
                entry[...] = np.where(slope == 0, 0.0, entry)
        if self.cholesky is not None:
            gradient = _times(self.cholesky.swapaxes(1, 2), gradient)
        return g, gradient

    @np.errstate(all="ignore")
    def hessian(self, u: Array) -> Array:
        values, slopes, bends = dict(self.constants), [], []
        for (name, marginal), z in zip(self.marginals.items(), self.correlated(u), strict=True):
            values[name], slope, bend = marginal.to_x_and_derivatives(z)
            slopes.append(slope)
            bends.append(bend)
        program, pairs = _second_order(self.expression, tuple(self.marginals))
        partials, n = program(values), self.dimension
        hessian = np.zeros((n, *u.shape))
        for (i, j), partial in zip(pairs, partials[n:], strict=True):
            hessian[i, j] = hessian[j, i] = partial * slopes[i] * slopes[j]
        for i in range(n):
            hessian[i, i] += partials[i] * bends[i]
        if not np.isfinite(hessian.sum()):
            for i, slope in enumerate(slopes):
                hessian[i] = hessian[:, i] = np.where(slope == 0, 0.0, hessian[i])
        if self.cholesky is None:
            return hessian
        rotated = self.cholesky.swapaxes(1, 2) @ np.moveaxis(hessian, -1, 0) @ self.cholesky
        return np.moveaxis(rotated, 0, -1)

    def without_poles(self, count: int, **constants: Column) -> ExpressionLimitState:
        """g times its divisors, each signed as at the medians and with these further constants.

        That has the same design points. But past an Euler load it stays negative, where g turns
        positive again and FORM could step over the thin region of failure before it.
        """
        g, sides = self.expression, {}
        if not (found := divisors(g, frozenset(self.marginals))):
            return self
        medians = {**self.constants, **constants, **self.to_x(np.zeros((self.dimension, count)))}
        for number, divisor in enumerate(found):
            sides[f"[sign {number}]"] = np.where(evaluate(divisor, medians) < 0, -1.0, 1.0)
            g = g * divisor * symbol(f"[sign {number}]")
        return replace(self, expression=g, constants={**self.constants, **sides})

    def take(self, index: Index) -> ExpressionLimitState:
        cholesky = self.cholesky
        if cholesky is not None and len(cholesky) > 1:  # It keeps its axis of cases even for one.
            cholesky = cholesky[index].reshape(-1, *cholesky.shape[1:])
        return ExpressionLimitState(
            self.expression,
            {name: marginal.take(index) for name, marginal in self.marginals.items()},
            {name: take(column, index) for name, column in self.constants.items()},
            cholesky,
        )


def _times(matrices: Array, columns: Array) -> Array:
    if len(matrices) == 1:
        return np.asarray(np.tensordot(matrices[0], columns, axes=1))
    return np.asarray(np.einsum("cij,j...c->i...c", matrices, columns))


@lru_cache(maxsize=512)
def _first_order(g: Expression, names: tuple[str, ...]) -> Program:
    return Program([g, *(derivative(g, name) for name in names)])


@lru_cache(maxsize=512)
def _second_order(g: Expression, names: tuple[str, ...]) -> tuple[Program, list[tuple[int, int]]]:
    """The gradient, then those second derivatives that are not zero, and where they belong."""
    first = [derivative(g, name) for name in names]
    second = {
        (i, j): derivative(partial, names[j])
        for i, partial in enumerate(first)
        for j in range(i + 1)
        if names[j] in partial.sloped
    }
    second = {pair: partial for pair, partial in second.items() if partial is not ZERO}
    return Program([*first, *second.values()]), list(second)
