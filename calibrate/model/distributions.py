"""The distributions that users name, from their moments or from their native parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.model import families
from calibrate.model.arrays import Array, Column, require
from calibrate.model.families import Family, Shapes
from calibrate.model.keys import folded, keyword
from calibrate.model.marginal import Marginal
from calibrate.model.roots import bisect

Parameters = Mapping[str, Column]


@dataclass(frozen=True)
class Distribution:
    from_moments: Callable[[Column, Column, Parameters], Marginal]
    """From the mean, a positive standard deviation, and the keys in `beside_moments`."""
    from_native: Callable[[Parameters], Marginal]
    native: tuple[str, ...]
    """The keys that define it in place of moments."""
    beside_native: tuple[str, ...] = ()
    beside_moments: tuple[str, ...] = ()
    positive: bool = False
    """Whether its values lie above `lower`, which is 0 unless given."""

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.native + self.beside_native + self.beside_moments))


def _matched(family: Family, mean: Column, sd: Column, shapes: Shapes = ()) -> Marginal:
    """The member of a family with these shapes, shifted and scaled to the moments."""
    standard_mean, standard_sd = family.moments(shapes)
    scale = sd / standard_sd
    return Marginal(family, mean - scale * standard_mean, scale, shapes)


def _above_lower(family: Family, shape_for: Callable[[Column], Column]) -> Distribution:
    """A family on (lower, ∞), whose COV fixes its shape."""

    def from_moments(mean: Column, sd: Column, given: Parameters) -> Marginal:
        lower = given.get("lower", 0.0)
        shapes = (shape_for(sd / (mean - lower)),)
        return Marginal(family, lower, (mean - lower) / family.moments(shapes)[0], shapes)

    def from_native(given: Parameters) -> Marginal:
        if family is families.LOGNORMAL:
            scale, shape = np.exp(given["log_mean"]), _positive(given, "log_sd")
        else:
            scale, shape = _positive(given, "scale"), _positive(given, "shape")
        return Marginal(family, given.get("lower", 0.0), scale, (shape,))

    native = ("log_mean", "log_sd") if family is families.LOGNORMAL else ("shape", "scale")
    return Distribution(from_moments, from_native, native, ("lower",), ("lower",), positive=True)


def _extreme_shape(cov: Column, side: int) -> Column:
    """The shape of a Fréchet (side 1) or Weibull (side −1) variable with this COV."""
    distinct, position = np.unique(cov, return_inverse=True)

    def excess(log_power: Array) -> Column:
        return families.gumbel_power_moments(side * np.exp(log_power))[1] - distinct

    log_power = bisect(excess, -60.0, np.log(0.5 if side == 1 else 100.0))
    return np.exp(-log_power)[position].reshape(np.shape(cov))


def _positive(given: Parameters, key: str) -> Column:
    require(given[key] > 0, f"{key} is {{}}. Make it positive.", key, given[key])
    return given[key]


def _ends(given: Parameters, lower: float, upper: float) -> tuple[Column, Column]:
    low, high = given.get("lower", lower), given.get("upper", upper)
    require(low < high, "upper is {}, which is not above lower. Swap or mend them.", "upper", high)
    return low, high


def _require_between(mean: Column, low: Column, high: Column) -> None:
    message = "the mean is {}. It must lie between lower and upper."
    require((low < mean) & (mean < high), message, "mean", mean)


def _gumbel_min(mean: Column, sd: Column, given: Parameters) -> Marginal:
    return _matched(families.GUMBEL, -mean, sd).times(-1.0)


def _uniform(given: Parameters) -> Marginal:
    low, high = given["lower"], given["upper"]
    require(low <= high, "upper is {}, which is below lower. Swap or mend them.", "upper", high)
    return Marginal(families.UNIFORM, low, high - low)


def _gev(mean: Column, sd: Column, given: Parameters) -> Marginal:
    require("shape" in given, "a gev needs its shape ξ (0 is a Gumbel). Add 'shape'.")
    message = "shape is {}, and from 0.5 up a gev has no sd. Give location and scale instead."
    require(given["shape"] < 0.5, message, "shape", given["shape"])
    return _matched(families.GEV, mean, sd, (given["shape"],))


def _beta(mean: Column, sd: Column, given: Parameters) -> Marginal:
    low, high = _ends(given, 0.0, 1.0)
    _require_between(mean, low, high)
    widest = np.sqrt((mean - low) * (high - mean))
    message = "a beta with this mean, lower and upper has an sd below {}. Reduce the spread."
    require(sd < widest, message, value=widest)
    total = ((widest / sd) ** 2 - 1) / (high - low)
    return Marginal(families.BETA, low, high - low, (total * (mean - low), total * (high - mean)))


def _native_beta(given: Parameters) -> Marginal:
    low, high = _ends(given, 0.0, 1.0)
    return Marginal(families.BETA, low, high - low, (_positive(given, "a"), _positive(given, "b")))


def _truncated(centre: Column, sigma: Column, given: Parameters) -> Marginal:
    require("lower" in given or "upper" in given, "a truncated_normal needs 'lower' or 'upper'.")
    low, high = _ends(given, -np.inf, np.inf)
    shapes = ((low - centre) / sigma, (high - centre) / sigma)
    return Marginal(families.TRUNCATED_NORMAL, centre, sigma, shapes)


def _truncated_from_moments(mean: Column, sd: Column, given: Parameters) -> Marginal:
    """Newton's method on the parent's natural parameters, in which the problem is convex."""
    _require_between(mean, *_ends(given, -np.inf, np.inf))

    def build(tilt: Column, precision: Column) -> Marginal:
        return _truncated(mean + sd * tilt / precision, sd / np.sqrt(precision), given)

    def miss(tilt: Column, precision: Column) -> Array:
        trial = build(tilt, precision)
        shift = (trial.mean - mean) / sd
        return np.array([shift, (trial.sd / sd) ** 2 + shift**2 - 1])

    tilt, precision, step = 0.0, 1.0, 1e-5
    for _ in range(60):
        now = miss(tilt, precision)
        if np.all(np.abs(now) < 1e-11):
            break
        a, c = (miss(tilt + step, precision) - now) / step
        b, d = (miss(tilt, precision + step) - now) / step
        d_tilt, d_precision = np.array([b * now[1] - d * now[0], c * now[0] - a * now[1]]) / (
            a * d - b * c
        )
        damping = np.minimum(1, 0.7 * precision / np.maximum(-d_precision, 1e-300))
        tilt, precision = tilt + damping * d_tilt, precision + damping * d_precision
    message = (
        "no truncated normal between these ends has an sd of {} at this mean. "
        "Reduce the spread, or give the parent's mu and sigma."
    )
    require(np.all(np.abs(now) < 1e-7, axis=0), message, value=sd)
    return build(tilt, precision)


DISTRIBUTIONS: dict[str, Distribution] = {
    "normal": Distribution(
        lambda mean, sd, _: Marginal(families.NORMAL, mean, sd),
        lambda p: Marginal(families.NORMAL, p["mu"], _positive(p, "sigma")),
        ("mu", "sigma"),
    ),
    "lognormal": _above_lower(families.LOGNORMAL, lambda cov: np.sqrt(np.log1p(cov * cov))),
    "gumbel": Distribution(
        lambda mean, sd, _: _matched(families.GUMBEL, mean, sd),
        lambda p: Marginal(families.GUMBEL, p["location"], _positive(p, "scale")),
        ("location", "scale"),
    ),
    "gumbel_min": Distribution(
        _gumbel_min,
        lambda p: Marginal(families.GUMBEL, p["location"], -_positive(p, "scale")),
        ("location", "scale"),
    ),
    "frechet": _above_lower(families.FRECHET, lambda cov: _extreme_shape(cov, 1)),
    "weibull": _above_lower(families.WEIBULL, lambda cov: _extreme_shape(cov, -1)),
    "gamma": _above_lower(families.GAMMA, lambda cov: 1 / (cov * cov)),
    "exponential": Distribution(
        lambda mean, sd, _: Marginal(families.WEIBULL, mean - sd, sd, (1.0,)),
        lambda p: Marginal(families.WEIBULL, p.get("lower", 0.0), 1 / _positive(p, "rate"), (1.0,)),
        ("rate",),
        ("lower",),
    ),
    "uniform": Distribution(
        lambda mean, sd, _: _matched(families.UNIFORM, mean, sd), _uniform, ("lower", "upper")
    ),
    "beta": Distribution(_beta, _native_beta, ("a", "b"), ("lower", "upper"), ("lower", "upper")),
    "gev": Distribution(
        _gev,
        lambda p: Marginal(families.GEV, p["location"], _positive(p, "scale"), (p["shape"],)),
        ("location", "scale", "shape"),
        beside_moments=("shape",),
    ),
    "truncated_normal": Distribution(
        _truncated_from_moments,
        lambda p: _truncated(p["mu"], _positive(p, "sigma"), p),
        ("mu", "sigma"),
        ("lower", "upper"),
        ("lower", "upper"),
    ),
}

_OTHER_NAMES = {
    "normal": "gauss gaussian n norm",
    "lognormal": "ln logn lognorm",
    "gumbel": "gumbelmax typei type1 ev1 evi extremetypei extremevaluetypei typeilargest",
    "gumbel_min": "typeismallest type1smallest typeimin",
    "frechet": "fréchet typeii type2 ev2 evii extremetypeii extremevaluetypeii typeiilargest",
    "weibull": "typeiii type3 ev3 eviii extremetypeiii extremevaluetypeiii typeiiismallest",
    "exponential": "shiftedexponential",
    "uniform": "rectangular",
    "gev": "generalisedextremevalue generalizedextremevalue",
    "truncated_normal": "truncnorm",
}
_ALIASES = {alias: name for name, aliases in _OTHER_NAMES.items() for alias in aliases.split()}


def distribution_name(written: object) -> str:
    """Our name for a distribution as people write it, such as `Log-normal` or `Type I`."""
    return _ALIASES.get(folded(str(written))) or keyword(written, DISTRIBUTIONS, "distribution")
