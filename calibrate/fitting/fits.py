"""A fitted distribution, and an estimate with its confidence interval."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from calibrate.model.arrays import Column
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.marginal import Marginal

INDISTINGUISHABLE_AIC = 2.0
"""Families within this much of the lowest AIC fit about equally well."""


@dataclass(frozen=True)
class Estimate:
    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Fit:
    dist: str
    parameters: Mapping[str, Estimate]
    """Under the keys that a variable of this distribution takes."""
    log_likelihood: float
    mean: Estimate

    @cached_property
    def marginal(self) -> Marginal:
        return marginal(self.dist, {key: e.value for key, e in self.parameters.items()})

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k − 2 ln L for k parameters."""
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    def log_survival(self, x: Column) -> Column:
        return special.log_ndtr(-self.marginal.to_u(x))

    def hazard(self, x: Column) -> Column:
        """h(x) = f(x) / S(x)."""
        with np.errstate(all="ignore"):
            return np.exp(self.marginal.log_density(x) - self.log_survival(x))


def marginal(dist: str, parameters: Mapping[str, Column]) -> Marginal:
    """The distribution with these parameters, built as a study builds it."""
    return DISTRIBUTIONS[dist].from_native(parameters)
