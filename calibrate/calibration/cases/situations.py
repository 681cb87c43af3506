"""From a case's leading loads to its one β or z.

A *situation* is a case under one leading load. By Turkstra's rule the case has the lowest β of its
situations, and needs the largest z.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.model.arrays import Array


@dataclass(frozen=True)
class Situations:
    """All the situations of a family. Methods take one value for each, and give one a case."""

    case: Array
    """The case that each belongs to."""
    leading: Array
    """The name of each one's leading load; empty where no load leads."""

    def __len__(self) -> int:
        return len(self.case)

    @cached_property
    def in_case_order(self) -> Array:
        return np.argsort(self.case, kind="stable")

    @cached_property
    def of_cases(self) -> Array:
        """As (most leading loads, cases). A case with fewer repeats its last situation."""
        per_case = np.bincount(self.case)
        rank = np.minimum(np.arange(per_case.max())[:, None], per_case - 1)
        return np.asarray(self.in_case_order[np.cumsum(per_case) - per_case + rank])

    def lowest(self, beta: Array) -> Array:
        """NaN where any situation has no β."""
        return np.asarray(beta[self.of_cases].min(axis=0))

    def largest(self, z: Array) -> Array:
        return np.asarray(z[self.of_cases].max(axis=0))

    def governing(self, beta: Array) -> Array:
        """The situation with the lowest β; one that has none comes first."""
        choice = np.argmin(beta[self.of_cases], axis=0)
        return np.asarray(self.of_cases[choice, np.arange(len(choice))])
