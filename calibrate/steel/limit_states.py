"""Limit states as columns: g = 1 − Σ weight · B1 · (Σ share · load)/strength, over their terms.

Each variable is a real value over its nominal one, and each effect is a share of the nominal
strength.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array


@dataclass(frozen=True, eq=False)
class Form:
    """One smooth form of a limit state, with no pattern of loads yet.

    The last axis runs over stations. The fields are those of Situations.
    """

    strength: Array
    nominal: Array
    share: Array
    weight: Array
    buckling: Array

    def take(self, index: Array) -> "Form":
        return Form(*(column[..., index] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Situations:
    """The last axis runs over situations. A check has one term, but interaction has three."""

    candidate: Array
    station: Array
    check: Array
    """The position in CHECKS."""
    direction: Array
    """(terms,): the position in DIRECTIONS."""
    strength: Array
    """(terms,): the statistic."""
    nominal: Array
    """(terms,): the nominal strength."""
    load: Array
    """(loads,): the statistic, or ABSENT."""
    share: Array
    """(terms, loads): each effect over the nominal strength; positive where it harms."""
    weight: Array
    """(terms,): the factor on each term, with Cm in it where a moment is amplified."""
    buckling: Array
    """(terms,): Pn/Pe1 where a moment is amplified, else 0."""

    def __len__(self) -> int:
        return len(self.candidate)

    def take(self, index: Array) -> "Situations":
        return Situations(*(column[..., index] for column in vars(self).values()))


def joined(parts: list[Situations]) -> Situations:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Situations(*(np.concatenate(column, axis=-1) for column in columns))
