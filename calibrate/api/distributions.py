"""A constructor for each distribution. Each takes the keys of a variable in a problem file."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, wraps
from inspect import cleandoc
from typing import Any, ClassVar, ParamSpec

from calibrate.errors import InputError, listing
from calibrate.model import keys
from calibrate.model.arrays import require
from calibrate.model.marginal import Marginal
from calibrate.model.variables import read_variable

__all__ = [
    "GEV",
    "Beta",
    "Exponential",
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "Lognormal",
    "Normal",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
]

Quantity = float | str
"""A number, or an expression in constants and earlier variables."""
_Given = ParamSpec("_Given")
_PARAMETERS = """Parameters
----------
mean : float or str, optional
    The mean. Each number may be an expression in a problem's other names.
sd, cov : float or str, optional
    The standard deviation, or the coefficient of variation sd/|mean|. Give one.
nominal : float or str, optional
    The value in a code's equations. By default `mean` where that is given, else 1.
bias : float or str, optional
    The mean over the nominal value, in place of `mean`.
fractile : float or str, optional
    The nominal value is this quantile, such as 0.05. With `mean` or native parameters it sets
    the nominal value; otherwise it sets the mean.
source : str, optional
    Where the figures come from, shown in reports.
**native
    The native parameters, in place of the moments.

Raises
------
InputError
    If the parameters are too few, too many, or fit no such distribution.

"""


def _with_named_spread(construct: Callable[_Given, None]) -> Callable[_Given, None]:
    """Other tools take Normal(38, 3.8), and Python's own complaint about it gives no cure."""

    @wraps(construct)
    def checked(*given: _Given.args, **named: _Given.kwargs) -> None:
        message = (
            "only the mean goes without its name. Write Normal(38, sd=3.8), Normal(38, cov=0.1) "
            "or Uniform(lower=1, upper=3)."
        )
        require(len(given) <= 2, message)
        construct(*given, **named)

    return checked


class _Distribution(Mapping[str, Any]):
    """It reads like the variable's table in a file, and so serves wherever such a table does."""

    _dist: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cleandoc(cls.__doc__ or "").replace("Examples\n", _PARAMETERS + "Examples\n")

    @_with_named_spread
    def __init__(
        self,
        mean: Quantity | None = None,
        *,
        sd: Quantity | None = None,
        cov: Quantity | None = None,
        nominal: Quantity | None = None,
        bias: Quantity | None = None,
        fractile: Quantity | None = None,
        source: str | None = None,
        **native: Any,
    ) -> None:
        require("dist" not in native, "the constructor sets the distribution. Remove 'dist'.")
        given = {"mean": mean, "sd": sd, "cov": cov, "nominal": nominal, "bias": bias}
        given |= {"fractile": fractile, "source": source, **native}
        self._table = {"dist": self._dist} | {k: v for k, v in given.items() if v is not None}
        self._variable = read_variable(self._table)
        if not self._variable.names:
            self._variable.realise({})  # A fault is reported on the line that made it.

    @cached_property
    def _marginal(self) -> Marginal:
        if names := self._variable.names:
            raise InputError(
                f"this depends on {listing(sorted(names))}, which only a problem knows."
            )
        return self._variable.realise({})[0]

    @property
    def mean(self) -> float:
        """The mean."""
        return float(self._marginal.mean)

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return float(self._marginal.sd)

    def quantile(self, probability: float) -> float:
        """The inverse of the distribution function.

        Parameters
        ----------
        probability : float
            Between 0 and 1.

        Returns
        -------
        float
            The value that is not exceeded with this probability.

        Examples
        --------
        >>> round(cal.Normal(0, sd=1).quantile(0.95), 3)
        1.645
        """
        require(0 < keys.number(probability) < 1, "give a probability between 0 and 1.")
        return float(self._marginal.quantile(keys.number(probability)))

    def __getitem__(self, key: str) -> Any:
        return self._table[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), {k: v for k, v in self.items() if k != "dist"})

    def __repr__(self) -> str:
        given = ", ".join(f"{key}={value!r}" for key, value in self.items() if key != "dist")
        return f"{type(self).__name__}({given})"


def _rebuilt(kind: type[_Distribution], given: Mapping[str, Any]) -> _Distribution:
    return kind(**given)


class Normal(_Distribution):
    """The normal distribution.

    Its native parameters are `mu` and `sigma`.

    Examples
    --------
    >>> round(cal.Normal(bias=1.05, cov=0.1, nominal=20).mean, 6)
    21.0
    """

    _dist = "normal"


class Lognormal(_Distribution):
    """The lognormal distribution.

    Its native parameters are `log_mean` and `log_sd`, those of ln(X − `lower`).
    `lower` shifts it from 0.

    Examples
    --------
    >>> round(cal.Lognormal(fractile=0.05, nominal=355, cov=0.07).quantile(0.05), 6)
    355.0
    """

    _dist = "lognormal"


class Gumbel(_Distribution):
    """The Gumbel distribution of maxima.

    Its native parameters are `location` and `scale`.

    Examples
    --------
    >>> round(cal.Gumbel(location=0, scale=1).mean, 4)  # Euler's constant.
    0.5772
    """

    _dist = "gumbel"


class GumbelMin(_Distribution):
    """The Gumbel distribution of minima.

    Its native parameters are `location` and `scale`.

    Examples
    --------
    >>> round(cal.GumbelMin(location=0, scale=1).mean, 4)
    -0.5772
    """

    _dist = "gumbel_min"


class Frechet(_Distribution):
    """The Fréchet distribution of maxima.

    Its native parameters are `shape` and `scale`. `lower` shifts it from 0.

    Examples
    --------
    >>> round(cal.Frechet(10, cov=0.3).sd, 6)
    3.0
    """

    _dist = "frechet"


class Weibull(_Distribution):
    """The Weibull distribution of minima.

    Its native parameters are `shape` and `scale`. `lower` shifts it from 0.

    Examples
    --------
    >>> round(cal.Weibull(shape=1, scale=5).mean, 6)
    5.0
    """

    _dist = "weibull"


class Gamma(_Distribution):
    """The gamma distribution.

    Its native parameters are `shape` and `scale`. `lower` shifts it from 0.

    Examples
    --------
    >>> round(cal.Gamma(shape=4, scale=2).sd, 6)
    4.0
    """

    _dist = "gamma"


class Exponential(_Distribution):
    """The exponential distribution: from 0 with a mean alone, else shifted to match the sd.

    Its native parameters are `rate`, and `lower` to shift it from 0.

    Examples
    --------
    >>> round(cal.Exponential(rate=0.5).mean, 6)
    2.0
    """

    _dist = "exponential"


class Uniform(_Distribution):
    """The uniform distribution.

    Its native parameters are `lower` and `upper`.

    Examples
    --------
    >>> round(cal.Uniform(lower=1, upper=3).mean, 6)
    2.0
    """

    _dist = "uniform"


class Beta(_Distribution):
    """The beta distribution.

    Its native parameters are `a` and `b`. `lower` and `upper` are its bounds, by default 0 and 1.

    Examples
    --------
    >>> round(cal.Beta(a=1, b=3).mean, 6)
    0.25
    """

    _dist = "beta"


class GEV(_Distribution):
    """The generalised extreme value distribution.

    Its native parameters are `location` and `scale`.
    `shape` ξ is always needed; ξ > 0 is the heavy tail.

    Examples
    --------
    >>> round(cal.GEV(10, sd=2, shape=0.1).sd, 6)
    2.0
    """

    _dist = "gev"


class TruncatedNormal(_Distribution):
    """The normal distribution, cut off. Its moments are those after the cut.

    Its native parameters are the parent's `mu` and `sigma`.
    `lower`, `upper` or both are always needed.

    Examples
    --------
    >>> round(cal.TruncatedNormal(mu=0, sigma=1, lower=0).mean, 4)  # √(2/π)
    0.7979
    """

    _dist = "truncated_normal"
