"""The joint distribution of a problem's variables, as a map from standard normal space.

Correlated variables follow the Nataf model. A variable whose parameters use earlier variables is
conditional on them, which is the Rosenblatt transformation.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from calibrate.errors import InputError, under
from calibrate.model.arrays import DEFAULT_SEED, Array, collecting_refusals
from calibrate.model.dependence import Correlation, nataf_factor
from calibrate.model.marginal import Marginal
from calibrate.model.normals import quick_normals
from calibrate.model.scipy_variable import ScipyVariable
from calibrate.model.variables import RandomVariable

Variable = RandomVariable | ScipyVariable


@dataclass(frozen=True, eq=False)
class Joint:
    marginals: Mapping[str, Marginal]
    """Of every variable in order; for a conditional one, with the others at their medians."""
    nominals: Mapping[str, float]
    conditional: Mapping[str, Variable]
    constants: Mapping[str, float]
    correlations: Sequence[Correlation]
    cholesky: Array | None
    """From `nataf_factor`; None without correlations."""

    @property
    def names(self) -> list[str]:
        return list(self.marginals)

    @property
    def dimension(self) -> int:
        return len(self.marginals)

    @property
    def independent(self) -> bool:
        return self.cholesky is None and not self.conditional

    @property
    def discrete(self) -> list[str]:
        return [n for n, m in self.marginals.items() if getattr(m.family, "discrete", False)]

    def to_x(self, u: Array) -> dict[str, Array]:
        """The variables at points (variables, points); NaN where a parameter is impossible."""
        normal = u if self.cholesky is None else self.cholesky[0] @ u
        x: dict[str, Array] = {}
        for (name, marginal), z in zip(self.marginals.items(), normal, strict=True):
            x[name] = (
                self._conditional_x(name, x, z) if name in self.conditional else marginal.to_x(z)
            )
        return x

    def _conditional_x(self, name: str, earlier: Mapping[str, Array], u: Array) -> Array:
        with collecting_refusals() as conditions:
            x = self.conditional[name].realise({**self.constants, **earlier})[0].to_x(u)
        for holds in conditions:
            x = np.where(holds, x, np.nan)
        return np.asarray(x)

    def to_array(self, u: Array) -> Array:
        """`to_x` as one array of the shape of u."""
        return np.array(list(self.to_x(u).values()))

    def draw(
        self, random: np.random.Generator, count: int, wanted: Collection[str]
    ) -> dict[str, Array]:
        """A sample of at least the wanted variables."""
        if self.independent:
            return {n: m.draw(random, count) for n, m in self.marginals.items() if n in wanted}
        return self.to_x(quick_normals(random, self.dimension * count).reshape(-1, count))

    def jacobian(self, u: Array) -> Array:
        """∂x_i/∂u_j at one point."""
        if self.conditional:
            steps = 1e-5 * np.eye(self.dimension)
            above, below = self.to_array(u[:, None] + steps), self.to_array(u[:, None] - steps)
            return np.asarray((above - below) / 2e-5)
        factor = np.eye(self.dimension) if self.cholesky is None else self.cholesky[0]
        pairs = zip(self.marginals.values(), factor @ u, strict=True)
        return np.asarray(np.array([[m.to_x_and_slope(z)[1]] for m, z in pairs]) * factor)

    @cached_property
    def moments(self) -> tuple[Array, Array, Array]:
        """Means, standard deviations and Pearson's matrix.

        Those of conditional variables are integrated on 65,536 quasi-random points.
        """
        mean = np.array([float(m.mean) for m in self.marginals.values()])
        sd = np.array([float(m.sd) for m in self.marginals.values()])
        matrix, names = np.eye(self.dimension), self.names
        position = {name: at for at, name in enumerate(names)}
        for first, second, value in self.correlations:
            i, j = position[first], position[second]
            matrix[i, j] = matrix[j, i] = value
        if self.conditional:
            x = self.to_array(special.ndtri(quasi_random(self.dimension, 16)))
            x, at = x[:, np.isfinite(x).all(axis=0)], [position[n] for n in self.conditional]
            mean[at], sd[at] = x[at].mean(axis=1), x[at].std(axis=1)
            with np.errstate(all="ignore"):
                sampled = np.nan_to_num(np.corrcoef(x))
            matrix[at], matrix[:, at] = sampled[at], sampled[:, at]
            np.fill_diagonal(matrix, 1)
        return mean, sd, matrix


def quasi_random(dimension: int, doublings: int) -> Array:
    """2^doublings scrambled Sobol points inside the unit cube, as columns; always the same."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimension, rng=DEFAULT_SEED).random_base2(doublings)
    return np.asarray(np.clip(points.T, 1e-12, 1 - 1e-12))


def join(
    variables: Mapping[str, Variable],
    constants: Mapping[str, float],
    correlations: Sequence[Correlation],
) -> Joint:
    """The joint distribution, with every parameter checked."""
    marginals, nominals, conditional, medians = {}, {}, {}, dict(constants)
    for name, variable in variables.items():
        with under("variables", name):
            for later in sorted(variable.names - medians.keys()):
                raise InputError(
                    f"a parameter uses '{later}', which is neither a constant nor a random "
                    f"variable defined above {name}. Move it up, or leave it out."
                )
            marginals[name], nominal = variable.realise(medians)
        nominals[name], medians[name] = float(nominal), float(marginals[name].to_x(0.0))
        if variable.names - constants.keys():
            conditional[name] = variable
    for position, correlation in enumerate(correlations):
        for name in sorted({correlation.first, correlation.second} & conditional.keys()):
            raise InputError(
                f"{name} depends on other variables through its parameters, so it can have no "
                "correlation of its own. Remove one of the two kinds of dependence.",
                path=("correlation", position),
            )
    cholesky = nataf_factor(marginals, correlations)
    return Joint(marginals, nominals, conditional, constants, correlations, cholesky)
