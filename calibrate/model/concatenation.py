"""The columns and distributions of several batches, end to end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from calibrate.model.arrays import Column, take
from calibrate.model.families import Family, Shapes
from calibrate.model.marginal import Marginal


def concatenated(columns: Sequence[Column], counts: Sequence[int]) -> Column:
    if all(np.ndim(column) == 0 and column == columns[0] for column in columns):
        return columns[0]
    return np.concatenate([np.broadcast_to(c, n) for c, n in zip(columns, counts, strict=True)])


def random_families(marginals: Sequence[Marginal]) -> list[Family]:
    """The distinct families of those that are not constant."""
    return list(dict.fromkeys(one.family for one in marginals if np.any(one.scale)))


def concatenated_marginal(marginals: Sequence[Marginal], counts: Sequence[int]) -> Marginal:
    families = random_families(marginals) or [marginals[0].family]
    # With a scale of 0 any family gives the constant, so those take the cheapest of the others.
    cheapest = min((m for m in marginals if m.family in families), key=lambda m: m.family.cost)
    kinds = [one if one.family in families else cheapest.take(0) for one in marginals]
    shapes = [
        concatenated(slot, counts) for slot in zip_longest(*(k.shapes for k in kinds), fillvalue=0)
    ]
    family = families[0]
    if len(families) > 1:
        sizes = {kind.family: len(kind.shapes) for kind in kinds}
        family = _ByCase(tuple(sizes), tuple(sizes.values()))
        shapes.append(concatenated([list(sizes).index(kind.family) for kind in kinds], counts))
    location = concatenated([one.location for one in marginals], counts)
    scale = concatenated([one.scale for one in marginals], counts)
    return Marginal(family, location, scale, tuple(shapes))


@dataclass(frozen=True)
class _ByCase(Family):
    """Each case has one of several families. Its last shape says which."""

    families: tuple[Family, ...]
    sizes: tuple[int, ...]
    """How many shapes each has."""

    @property
    def cost(self) -> float:  # type: ignore[override]
        return max(family.cost for family in self.families)

    def _each(
        self, method: Callable[[Family], Callable[..., Column]], shapes: Shapes, *arguments: Column
    ) -> Column:
        """A method's results, each case's from its own family. Cases lie along the last axis."""
        which = shapes[-1]
        if not np.ndim(which):
            return method(self.families[int(which)])(*arguments, shapes[: self.sizes[int(which)]])
        if any(getattr(a, "shape", ())[-1:] != which.shape for a in arguments):
            arguments = np.broadcast_arrays(which, *arguments)[1:]
        results, is_pair = np.empty((2, *(arguments or [which])[0].shape)), False
        for number, (family, size) in enumerate(zip(self.families, self.sizes, strict=True)):
            at = (which == number).nonzero()[0]
            if at.size or not which.size:
                own = tuple([take(column, at) for column in shapes[:size]])
                found = method(family)(*[a.take(at, -1) for a in arguments], own)
                is_pair = isinstance(found, tuple)
                for result, part in zip(results, found if is_pair else [found], strict=False):
                    result[..., at] = part
        return tuple(results) if is_pair else results[0]

    def value(self, u: Column, shapes: Shapes) -> Column:
        return self._each(lambda family: family.value, shapes, u)

    def inverse(self, y: Column, shapes: Shapes) -> Column:
        return self._each(lambda family: family.inverse, shapes, y)

    def log_density(self, y: Column, shapes: Shapes) -> Column:
        return self._each(lambda family: family.log_density, shapes, y)

    def moments(self, shapes: Shapes) -> tuple[Column, Column]:
        mean, sd = self._each(lambda family: family.moments, shapes)
        return mean, sd

    def value_and_slope(self, u: Column, shapes: Shapes) -> tuple[Column, Column]:
        y, slope = self._each(lambda family: family.value_and_slope, shapes, u)
        return y, slope

    def bend(self, u: Column, y: Column, slope: Column, shapes: Shapes) -> Column:
        return self._each(lambda family: family.bend, shapes, u, y, slope)
