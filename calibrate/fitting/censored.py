"""Maximum likelihood for lives censored in any way, with likelihood-ratio intervals.

ln L = Σ ln f(t) over failures + Σ ln S(t) over survivors + Σ ln(S(a) − S(b)) over intervals
(Meeker and Escobar, Statistical Methods for Reliability Data, 1998).

Each family makes z = slope · ln t − offset a standard variable, and in those two parameters the
log-likelihood is concave. SciPy's censored fit takes no counts and gives no intervals, so it
serves as the check on this one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import NoAnswerError
from calibrate.fitting.fits import Estimate, Fit, marginal
from calibrate.fitting.lives import Lives
from calibrate.model.arrays import Array, Column
from calibrate.model.families import log_phi

FAMILIES = ("weibull", "lognormal", "exponential")
_DIRECTIONS = 180
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class LifeFit(Fit):
    b10: Estimate
    """The age by which a tenth have failed."""


class _Likelihood:
    def __init__(self, dist: str, lives: Lives) -> None:
        lower, upper, count = lives.merged()
        ages = lives.middle[lives.failed & (lives.upper > 0)]
        self.dist, self.centre = dist, float(np.log(ages).mean())
        self.spread = float(np.log(ages).std())
        exact, alive = lower == upper, np.isinf(upper) & (lower > 0)
        between = (lower < upper) & np.isfinite(upper)
        # An exponential can take a failure at age 0, where its density is the same as just after.
        self._exact = np.log(np.maximum(lower[exact], 1e-300)) - self.centre, count[exact]
        self._alive = np.log(lower[alive]) - self.centre, count[alive]
        self._between = np.log([lower[between], upper[between]]) - self.centre, count[between]
        self._records = len(count)

    def __call__(self, points: Array) -> Array:
        """The log-likelihood at each row of (offset, slope), or of (offset) for an exponential."""
        parts = np.array_split(points, 1 + len(points) * self._records // _CELLS_AT_ONCE)
        total = np.concatenate([self._of(part) for part in parts])
        return np.where(np.isnan(total), -np.inf, total)

    def _of(self, points: Array) -> Array:
        offset = points[:, :1]
        slope = np.ones_like(offset) if self.dist == "exponential" else points[:, 1:]
        normal = self.dist == "lognormal"

        def log_survival(y: Array) -> Column:
            z = slope * y - offset
            return special.log_ndtr(-z) if normal else -np.exp(z)

        y, count = self._exact
        z = slope * y - offset
        total = (
            (log_phi(z) if normal else z - np.exp(z)) + np.log(slope) - y - self.centre
        ) @ count
        y, count = self._alive
        total += log_survival(y) @ count
        (start, end), count = self._between
        before = log_survival(start)
        total += (before + np.log(-np.expm1(log_survival(end) - before))) @ count
        return np.where(slope[:, 0] > 0, total, -np.inf)

    def native(self, points: Array) -> dict[str, Column]:
        offset = points[..., 0]
        if self.dist == "exponential":
            return {"rate": np.exp(-offset - self.centre)}
        slope = points[..., 1]
        location = offset / slope + self.centre
        if self.dist == "lognormal":
            return {"log_mean": location, "log_sd": 1 / slope}
        return {"shape": slope, "scale": np.maximum(np.exp(location), 1e-300)}


@np.errstate(all="ignore")
def fit_lives(dist: str, lives: Lives, confidence: float) -> LifeFit:
    """One family, fitted to lives of which some have ended. NoAnswerError if none fits best."""
    likelihood = _Likelihood(dist, lives)
    if dist == "exponential":
        start = [np.log(lives.total_time / lives.failures) - likelihood.centre]
    else:
        slope = min(
            1 / max(likelihood.spread, 1e-9), 2 / abs(np.log(lives.oldest) - likelihood.centre)
        )
        start = [np.log(lives.units / lives.failures), slope]
    best, axes = _maximise(likelihood, np.array(start))
    if dist == "exponential" and not lives.bracketed.any():
        best = np.array(start)  # Failures over time lived, which is exact.
    peak = float(likelihood(best[None])[0])
    boundary = _contour(likelihood, best, axes, peak, float(special.ndtri((1 + confidence) / 2)))
    parameters, on_boundary = likelihood.native(best), likelihood.native(boundary)
    fitted, others = marginal(dist, parameters), marginal(dist, on_boundary)

    def estimate(value: Column, around: Column) -> Estimate:
        around = np.where(np.isnan(around), np.inf, around)
        return Estimate(float(value), float(around.min()), float(around.max()))

    return LifeFit(
        dist,
        {key: estimate(parameters[key], on_boundary[key]) for key in parameters},
        peak,
        estimate(fitted.mean, others.mean),
        estimate(fitted.quantile(0.1), others.quantile(0.1)),
    )


def _maximise(likelihood: Callable[[Array], Array], point: Array) -> tuple[Array, Array]:
    """The maximum, and axes (as columns) along which one unit is one standard error.

    Newton's method takes its differences along those axes, so it needs no scale of its own.
    """
    size = len(point)
    unit, axes, h = np.eye(size), 0.01 * np.diag([1.0, abs(point[-1])][:size]), 0.002
    corners = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    stencil = h * np.einsum("ck,kijd->cijd", corners, np.broadcast_arrays(unit[:, None], unit))
    lengths = 0.5 ** np.arange(30)
    for _ in range(200):
        values = likelihood(point + stencil.reshape(-1, size) @ axes.T).reshape(4, size, size)
        if not np.isfinite(values).all():
            axes = axes / 10
            continue
        gradient = np.diag(values[0] - values[3]) / (4 * h)
        curvatures, rotation = np.linalg.eigh(
            (values[1] + values[2] - values[0] - values[3]) / (4 * h * h)
        )
        rotation = rotation / np.sqrt(np.maximum(curvatures, 1e-2))
        axes, step = axes @ rotation, gradient @ rotation
        move = axes @ step
        if np.all((curvatures > 0.25) & (curvatures < 4)) and step @ step < 1e-7:
            return point + move, axes
        here = likelihood(point[None])[0] - 1e-13 * np.abs(values).max()
        better = (t for t in lengths if likelihood((point + t * move)[None])[0] >= here)
        point = point + next(better, 0.0) * move
        if np.abs(axes).max() > 1e12:
            break
    raise NoAnswerError("its likelihood has no maximum for these data")


def _contour(
    likelihood: Callable[[Array], Array], best: Array, axes: Array, peak: float, quantile: float
) -> Array:
    """The boundary of the likelihood-ratio confidence region: 2 (ln L_max − ln L) = quantile².

    The extremes of a quantity on it are the ends of its profile-likelihood interval.
    """
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS if len(best) > 1 else 2, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])[:, : len(best)] @ axes.T
    radius = np.full(len(rays), quantile)
    low, high, open_ = np.zeros(len(rays)), np.full(len(rays), np.inf), np.arange(len(rays))
    for attempt in range(80):
        r = radius[open_]
        distance = np.sqrt(2 * np.maximum(peak - likelihood(best + r[:, None] * rays[open_]), 1e-9))
        low[open_] = np.where(distance < quantile + 1e-4, r, low[open_])
        high[open_] = np.where(distance > quantile, r, high[open_])
        guess, (a, b) = r * quantile / distance, (low[open_], high[open_])
        trusted = (guess > a) & (guess < b) & ((attempt < 6) | np.isinf(b))
        radius[open_] = np.where(trusted, guess, (a + b) / 2)
        open_ = open_[~(np.abs(distance - quantile) < 1e-4)]
        if not open_.size:
            break
    return np.asarray(best + low[:, None] * rays)
