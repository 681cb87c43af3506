"""What the samplers of a family share: their effort, their result and a quick g."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Column, Index, take
from calibrate.model.families import Family, Shapes, log_phi
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.marginal import Marginal
from calibrate.model.processes import is_sometimes_absent

_TABLE_END, _NODES_A_UNIT = 16, 128  # Linear interpolation then errs by h″/131,072.
_MOST_TABLES = 64
_COSTLY = 30.0  # Nanoseconds.


@dataclass(frozen=True)
class Effort:
    error: float
    """The estimated standard error of β at which sampling stops."""
    seed: int


@dataclass(frozen=True)
class Sampled:
    """One entry a case."""

    beta: Array
    """Infinite where no failure, or nothing else, was found."""
    error: Array
    """Its standard error."""
    samples: Array
    undefined: Array
    """Samples at which g was undefined. They count as failures."""

    @classmethod
    def empty(cls, count: int) -> "Sampled":
        return cls(*np.full((2, count), np.nan), *np.zeros((2, count)))

    def take(self, index: Array) -> "Sampled":
        return Sampled(*(getattr(self, column.name)[index] for column in fields(self)))

    def put(self, at: Array | list[int], other: "Sampled") -> None:
        for column in fields(self):
            getattr(self, column.name)[at] = getattr(other, column.name)


def beta_and_error(estimates: Array) -> tuple[Array, Array]:
    """From independent estimates of pf along the first axis: β = −Φ⁻¹(pf), and σ(pf)/φ(β)."""
    pf = estimates.mean(axis=0)
    beta = -special.ndtri(np.minimum(pf, 1))
    cov = np.std(estimates / pf, axis=0, ddof=1) / np.sqrt(len(estimates))
    return beta, cov * np.exp(np.log(pf) - log_phi(beta))


def for_sampling(limit_state: ExpressionLimitState) -> ExpressionLimitState:
    """The same g for values alone, with its costly distributions read from tables."""
    marginals = {name: _tabulated(marginal) for name, marginal in limit_state.marginals.items()}
    return replace(limit_state, marginals=marginals)


@dataclass(frozen=True, eq=False)
class _Tabulated(Marginal):
    """A marginal whose x is read from a table. `start` is where each case's table begins."""

    values: Array = None  # type: ignore[assignment]
    start: Column = 0

    def to_x(self, u: Column) -> Column:
        position = (self._sided(u) + _TABLE_END) * _NODES_A_UNIT
        if (
            not np.ndim(position)
            or not 0 <= position.min() <= position.max() < 2 * _TABLE_END * _NODES_A_UNIT
        ):
            return super().to_x(u)
        node = position.astype(np.intp)
        position -= node
        node += self.start
        left = self.values.take(node)
        return self.location + self.scale * (left + position * (self.values[1:].take(node) - left))

    def take(self, index: Index) -> Marginal:
        plain = super().take(index)
        own = take(self.start, index)
        return _Tabulated(plain.family, plain.location, plain.scale, plain.shapes, self.values, own)


def _tabulated(marginal: Marginal) -> Marginal:
    family, shapes = marginal.family, marginal.shapes
    if family.cost < _COSTLY or is_sometimes_absent(marginal):
        return marginal
    # Shapes that differ by rounding alone share a table.
    columns = np.array(np.broadcast_arrays(0.0, *shapes), dtype=np.float32).reshape(
        len(shapes) + 1, -1
    )
    kinds, kind = np.unique(columns, axis=1, return_inverse=True)
    if kinds.shape[1] > _MOST_TABLES:
        return marginal
    tables = [_table(family, tuple(own[1:])) for own in kinds.T.tolist()]
    start = kind.ravel() * len(tables[0]) if len(tables) > 1 else 0
    return _Tabulated(family, marginal.location, marginal.scale, shapes, np.hstack(tables), start)


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def _table(family: Family, shapes: Shapes) -> Array:
    u = np.linspace(-_TABLE_END, _TABLE_END, 2 * _TABLE_END * _NODES_A_UNIT + 1)
    return np.asarray(family.value(u, tuple(np.float64(shape) for shape in shapes)))
