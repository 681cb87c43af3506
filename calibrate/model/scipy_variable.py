"""A frozen `scipy.stats` distribution as a random variable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.model.arrays import Column
from calibrate.model.families import Family, Shapes, log_phi
from calibrate.model.marginal import Marginal
from calibrate.model.quantile_table import QuantileTable, Scale, tabulate
from calibrate.model.roots import bisect

_LEAST_TAIL = 1e-13  # Of a survival function that is only 1 − F.
_MOST_COUNTS = 2**14


class ScipyFamily(Family):
    """Both kinds of SciPy's objects: `stats.norm(0, 1)` and the newer `stats.Normal()`."""

    cost = 500.0

    def __init__(self, frozen: Any) -> None:
        self.frozen = frozen
        names = ("ppf", "isf", "sf", "std")
        if not hasattr(frozen, "ppf"):
            names = ("icdf", "iccdf", "ccdf", "standard_deviation")
        self._ppf, self._isf, self._sf, self._sd = (getattr(frozen, name) for name in names)
        # The newer objects all have a pmf, which is zero for a continuous variable.
        self.discrete = hasattr(frozen, "pmf") and bool(np.all(frozen.pmf(self._ppf(0.5)) > 0))

    def value(self, u: Column, shapes: Shapes) -> Column:
        u = np.asarray(u, dtype=float)
        y, low, tail = np.empty(u.shape), u < 0, special.ndtr(-np.abs(u))
        y[low], y[~low] = self._ppf(tail[low]), self._isf(tail[~low])
        return y

    def inverse(self, y: Column, shapes: Shapes) -> Column:
        cdf, survival = self.frozen.cdf(y), self._sf(y)
        return np.where(cdf < survival, special.ndtri(cdf), -special.ndtri(survival))

    def log_density(self, y: Column, shapes: Shapes) -> Column:
        return np.full(np.shape(y), np.inf) if self.discrete else self.frozen.logpdf(y)

    def moments(self, shapes: Shapes) -> tuple[Column, Column]:
        return float(self.frozen.mean()), float(self._sd())

    def value_and_slope(self, u: Column, shapes: Shapes) -> tuple[Column, Column]:
        y = self.value(u, shapes)
        slope = np.exp(log_phi(u) - self.log_density(y, shapes))
        return y, np.where(np.isinf(slope), 0.0, slope)  # Rounded onto an end of the range.

    def bend(self, u: Column, y: Column, slope: Column, shapes: Shapes) -> Column:
        above, below = (self.value_and_slope(u + step, shapes)[1] for step in (1e-4, -1e-4))
        return np.where(slope == 0, 0.0, (above - below) / (2e-4 * slope))


class _Tabulated(ScipyFamily):
    """A continuous one, for which SciPy would solve for every quantile anew."""

    cost = 100.0

    def __init__(self, frozen: Any, table: QuantileTable) -> None:
        super().__init__(frozen)
        self.table = table

    def value(self, u: Column, shapes: Shapes) -> Column:
        return self.table.x(u)

    def inverse(self, y: Column, shapes: Shapes) -> Column:
        u = bisect(lambda u: self.table.x(u) - y, -40.0, 40.0)
        lower, upper = self.frozen.support()
        return np.where(y <= lower, -np.inf, np.where(y >= upper, np.inf, u))

    def moments(self, shapes: Shapes) -> tuple[Column, Column]:
        known = _has_own(self.frozen, "stats") or _has_own(self.frozen, "munp")
        return super().moments(shapes) if known else self.table.moments()


class _Counted(ScipyFamily):
    """A discrete one of that kind, with the u at which each value near the median ends."""

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        self.counts = frozen.median() + np.arange(-_MOST_COUNTS, _MOST_COUNTS)
        mass = frozen.pmf(self.counts)
        below = frozen.cdf(self.counts[0] - 1) + np.cumsum(mass)
        rest = 1 - below[-1] if 1 - below[-1] > _LEAST_TAIL else 0.0
        above = rest + np.append(np.cumsum(mass[:0:-1])[::-1], 0)
        self.ends = np.where(below < above, special.ndtri(below), -special.ndtri(above))

    def value(self, u: Column, shapes: Shapes) -> Column:
        u = np.asarray(u, dtype=float)
        y = np.array(self.counts.take(np.searchsorted(self.ends, u), mode="clip"))
        if (outside := (u < self.ends[0]) | (u > self.ends[-1])).any():
            y[outside] = super().value(u[outside], shapes)
        return y


def _has_own(frozen: Any, name: str) -> bool:
    """Whether it has a formula for this function, in place of SciPy's numerical default."""
    if hasattr(frozen, "dist"):
        definers = (kind for kind in type(frozen.dist).__mro__ if f"_{name}" in vars(kind))
        return next(definers, object).__name__ not in ("rv_continuous", "rv_discrete", "rv_generic")
    if not hasattr(frozen, "icdf"):
        return True
    try:
        getattr(frozen, {"ppf": "icdf", "sf": "ccdf"}.get(name, name))(0.5, method="formula")
    except (NotImplementedError, AttributeError):
        return False
    return True


def _family(frozen: Any, median: float) -> ScipyFamily:
    plain = ScipyFamily(frozen)
    if _has_own(frozen, "ppf"):
        return plain
    if plain.discrete:
        return _Counted(frozen)

    def to_u(x: Column) -> Column:
        u = plain.inverse(x, ())
        return u if _has_own(frozen, "sf") else np.where(special.ndtr(-u) > _LEAST_TAIL, u, np.inf)

    lower, upper = frozen.support()
    scale = Scale(lower, upper, median, 1 / max(frozen.pdf(median), 1e-3 / (abs(median) + 1)))
    by_cdf = _has_own(frozen, "cdf")
    density = None if by_cdf and not _has_own(frozen, "pdf") else frozen.pdf
    table = tabulate(scale, density, to_u if by_cdf else None)
    return _Tabulated(frozen, table) if table else plain


@dataclass(frozen=True, eq=False)
class ScipyVariable:
    """It answers the same questions as a RandomVariable."""

    dist: str
    marginal: Marginal
    names: frozenset[str] = frozenset()
    source: str = ""
    status: str = ""
    has_nominal: bool = False

    def realise(self, values: Mapping[str, Column]) -> tuple[Marginal, Column]:
        return self.marginal, self.marginal.mean

    def is_mirrored(self, nominal: Column) -> Column:
        return False


def is_scipy_distribution(raw: object) -> bool:
    return hasattr(raw, "cdf") and (hasattr(raw, "ppf") or hasattr(raw, "icdf"))


def read_scipy_variable(frozen: Any) -> ScipyVariable:
    if callable(frozen):
        raise InputError(
            "this distribution is not frozen yet. Call it with its parameters, as in "
            "stats.norm(38, 3.8), or with () if it needs none."
        )
    if np.ndim(median := frozen.median()) or not np.isfinite(median):
        raise InputError("this distribution has no single median. Check its parameters.")
    name = getattr(getattr(frozen, "dist", None), "name", type(frozen).__name__)
    return ScipyVariable(f"scipy.stats.{name}", Marginal(_family(frozen, median), 0.0, 1.0))
