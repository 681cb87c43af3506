"""Maximum likelihood for a complete sample, with intervals and a test of fit that suit small n.

Every family but the gamma is a normal or a Gumbel variable in ±x or ±ln x. The errors of the
estimates of such a variable, in units of its scale, do not depend on the true parameters. Fitting
simulated standard samples therefore gives exact intervals, and the exact distribution of the
Anderson-Darling statistic.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from calibrate.fitting.fits import Estimate, Fit, marginal
from calibrate.fitting.rounding import rounding_step, spread_out
from calibrate.model.arrays import Array, Column
from calibrate.model.marginal import Marginal
from calibrate.model.roots import newton

SIMULATED_SAMPLES = 4000
_LARGEST_SIMULATED = 200  # Beyond this n the errors only shrink, and keep their shape.
_ROUNDING_PASSES = 3
_LATTICE, _LATTICE_STEP = 17_711, 10_946  # Fibonacci numbers.


class _Transform(NamedTuple):
    """y = sign · x, or sign · ln x, is normal or Gumbel."""

    standard: str
    sign: int
    logarithmic: bool


_TRANSFORMS = {
    "normal": _Transform("normal", 1, False),
    "lognormal": _Transform("normal", 1, True),
    "gumbel": _Transform("gumbel", 1, False),
    "gumbel_min": _Transform("gumbel", -1, False),
    "frechet": _Transform("gumbel", 1, True),
    "weibull": _Transform("gumbel", -1, True),
}
FAMILIES = (*_TRANSFORMS, "gamma")
POSITIVE_FAMILIES = ("lognormal", "frechet", "weibull", "gamma")


@dataclass(frozen=True)
class SampleFit(Fit):
    cov: Estimate
    characteristic: Estimate
    """The fractile that `fit_sample` was asked for."""
    anderson_darling: float
    p_value: float


class _Simulated(NamedTuple):
    """The estimates from standard samples, and their Anderson-Darling statistics."""

    location: Array
    log_scale: Array
    statistic: Array


@np.errstate(all="ignore")
def fit_sample(
    dist: str, values: Array, fractile: float, confidence: float, seed: int
) -> SampleFit:
    """One family fitted to values that it can take, which are not all equal."""
    if dist == "gamma":
        best, resampled, statistics = _fit_gamma(values, seed)
    else:
        location, scale = _fit_transformed(dist, values)
        errors = _simulate(_TRANSFORMS[dist].standard, len(values), seed)
        scales = scale / np.exp(errors.log_scale)
        best = _native(dist, location, scale)
        resampled = _native(dist, location - errors.location * scales, scales)
        statistics = errors.statistic
    fitted, others = marginal(dist, best), marginal(dist, resampled)

    def estimate(value: Column, draws: Column) -> Estimate:
        tail = (1 - confidence) / 2
        # A moment that does not exist counts as infinite.
        draws = np.where(np.isnan(draws), np.inf, draws)
        lower, upper = np.quantile(draws, [tail, 1 - tail], method="inverted_cdf")
        return Estimate(np.inf if np.isnan(value) else float(value), float(lower), float(upper))

    u = _standardised(dist, values, fitted)
    statistic = float(_anderson_darling(special.log_ndtr(u), special.log_ndtr(-u)))
    return SampleFit(
        dist,
        {key: estimate(best[key], resampled[key]) for key in best},
        float(np.sum(fitted.log_density(values))),
        estimate(fitted.mean, others.mean),
        estimate(fitted.sd / np.abs(fitted.mean), others.sd / np.abs(others.mean)),
        estimate(fitted.quantile(fractile), others.quantile(fractile)),
        statistic,
        (1 + int(np.sum(statistics >= statistic))) / (1 + len(statistics)),
    )


def _standardised(dist: str, values: Array, fitted: Marginal) -> Array:
    """Φ⁻¹(F(x)) of the sorted values, for the test of fit.

    Rounded values are spread over their step and fitted again, in turn, as in the EM algorithm.
    """
    step, spread = rounding_step(values), np.sort(values)
    if step:
        for _ in range(_ROUNDING_PASSES):
            spread = spread_out(values, step, fitted)
            fitted = marginal(dist, _estimates(dist, spread))
    return np.asarray(fitted.to_u(spread))


def _estimates(dist: str, values: Array) -> dict[str, Column]:
    if dist == "gamma":
        shape = _gamma_shape(values)
        return {"shape": shape, "scale": values.mean() / shape}
    return _native(dist, *_fit_transformed(dist, values))


def _fit_transformed(dist: str, values: Array) -> tuple[Column, Column]:
    standard, sign, logarithmic = _TRANSFORMS[dist]
    return _location_and_scale(standard, sign * (np.log(values) if logarithmic else values))


def _native(dist: str, location: Column, scale: Column) -> dict[str, Column]:
    location = _TRANSFORMS[dist].sign * location
    if dist == "normal":
        return {"mu": location, "sigma": scale}
    if dist == "lognormal":
        return {"log_mean": location, "log_sd": scale}
    if _TRANSFORMS[dist].logarithmic:
        return {"shape": 1 / scale, "scale": np.maximum(np.exp(location), np.finfo(float).tiny)}
    return {"location": location, "scale": scale}


def _location_and_scale(standard: str, y: Array) -> tuple[Column, Column]:
    """The maximum-likelihood estimates for each sample, along the last axis.

    For the Gumbel, the scale b solves b = mean(y) − Σ y exp(−y/b) / Σ exp(−y/b), and the location
    is −b ln(mean(exp(−y/b))).
    """
    mean, sd = y.mean(axis=-1), y.std(axis=-1)
    if standard == "normal":
        return mean, sd
    z = (y - mean[..., None]) / sd[..., None]
    least = z.min(axis=-1)
    z -= least[..., None]

    def likelihood_equation(rate: Array, _: Column) -> tuple[Array, Array]:
        """mean(z) − Σ z w / Σ w − 1/rate with w = exp(−rate z), and its slope."""
        weights = np.exp(-rate[..., None] * z)
        total = weights.sum(axis=-1)
        weights *= z
        centre = weights.sum(axis=-1) / total
        slope = rate**-2 + np.einsum("...i,...i", weights, z) / total - centre**2
        return -(1 / rate + least + centre), slope

    start = np.maximum(-1 / least, 1.28)
    rate, _ = newton(likelihood_equation, start, 1e-11, -1 / least)
    share = np.exp(-rate[..., None] * z).mean(axis=-1)
    return mean + sd * (least - np.log(share) / rate), sd / rate


def _anderson_darling(log_cdf: Array, log_survival: Array) -> Array:
    """A² = −n − Σ (2i − 1) (ln F(x_i) + ln S(x_{n+1−i})) / n (Anderson and Darling, 1954).

    The samples are sorted along the last axis.
    """
    n = log_cdf.shape[-1]
    return np.asarray(-n - (log_cdf + log_survival[..., ::-1]) @ (2 * np.arange(n) + 1) / n)


def _scaled_to_size(errors: Array, n: int) -> Array:
    """Errors from the largest simulated samples, scaled to n values: bias as 1/n, sd as 1/√n."""
    share = min(_LARGEST_SIMULATED / n, 1.0)
    return np.asarray(errors.mean() * share + (errors - errors.mean()) * np.sqrt(share))


@lru_cache(maxsize=32)
def _simulate(standard: str, n: int, seed: int) -> _Simulated:
    random, size = np.random.default_rng(seed), (SIMULATED_SAMPLES, min(n, _LARGEST_SIMULATED))
    y = np.sort(random.normal(size=size) if standard == "normal" else random.gumbel(size=size))
    location, scale = _location_and_scale(standard, y)
    z = (y - location[:, None]) / scale[:, None]
    if standard == "gumbel":
        statistic = _anderson_darling(-np.exp(-z), np.log(-np.expm1(-np.exp(-z))))
        return _Simulated(
            _scaled_to_size(location, n), _scaled_to_size(np.log(scale), n), statistic
        )
    # These errors are known to be normal and chi-squared, and a lattice covers them evenly.
    index = np.arange(_LATTICE)
    first, second = (index + 0.5) / _LATTICE, (index * _LATTICE_STEP % _LATTICE + 0.5) / _LATTICE
    return _Simulated(
        special.ndtri(first) / np.sqrt(n),
        0.5 * np.log(special.chdtri(n - 1, second) / n),
        _anderson_darling(special.log_ndtr(z), special.log_ndtr(-z)),
    )


def _gamma_shape(x: Array) -> Array:
    """The root k of ln k − ψ(k) = ln mean(x) − mean(ln x), by Minka's (2002) iteration."""
    relative = x / x.mean(axis=-1, keepdims=True)
    gap = np.mean(relative - 1 - np.log(relative), axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(8):
        residual = np.log(shape) - special.digamma(shape) - gap
        step = residual / (shape - shape**2 * special.polygamma(1, shape))
        # For a large shape the first guess is better than the rounding error of this step.
        shape = np.where(shape < 1e5, 1 / (1 / shape + step), shape)
    return np.asarray(shape)


def _fit_gamma(values: Array, seed: int) -> tuple[dict[str, Column], dict[str, Column], Array]:
    """The estimates, their parametric bootstrap at the fitted shape, and the simulated A²."""
    n, shape, random = len(values), _gamma_shape(values), np.random.default_rng(seed)
    size = (SIMULATED_SAMPLES, min(n, _LARGEST_SIMULATED))
    x = np.sort(np.maximum(random.gamma(shape, size=size), 1e-300))
    refitted = _gamma_shape(x)[:, None]
    cdf = special.gammainc(refitted, refitted * x / x.mean(axis=1, keepdims=True))
    shapes = shape / np.exp(_scaled_to_size(np.log(refitted[:, 0] / shape), n))
    scales = values.sum() / np.maximum(random.gamma(n * shapes), 1e-200)
    return (
        {"shape": shape, "scale": values.mean() / shape},
        {"shape": shapes, "scale": scales},
        _anderson_darling(np.log(cdf), np.log1p(-cdf)),
    )
