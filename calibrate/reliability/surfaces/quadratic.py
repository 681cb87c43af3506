"""A quadratic surface, refitted around its own design point (Bucher and Bourgund 1990)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array
from calibrate.model.roots import bisect
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form import batch as form
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.form.search import DesignPoint, SearchResult, find_design_points
from calibrate.reliability.sampling.estimate import Effort
from calibrate.reliability.surfaces.other_modes import directions, fails_elsewhere
from calibrate.reliability.surfaces.surface import Surface, stand_in

_STEP, _MOST_FITS, _TESTED, _SETTLED = 0.5, 15, 10, 0.15
_LONGEST_MOVE = 4.0
_MOST_CORRECTIONS, _CLOSE, _RIDGE = 4, 0.02, 0.3
_MOST_OTHER_POINTS = 2
_MOST_CROSSED = 20  # With more variables, the n(n − 1)/2 cross terms are left out.


@dataclass(frozen=True)
class _Quadratic:
    centre: Array
    constant: float
    gradient: Array
    hessian: Array
    point: DesignPoint | None = None
    """Its design point, once that is known. A parabola's far root is not g's, so the surface then
    stays level past its vertex along α, and keeps its sign nearer to the origin than this point."""

    def __call__(self, u: Array) -> Array:
        d = u - self.centre[:, None]
        if (point := self.point) is None:
            return self._at(d)
        if bend := point.alpha @ self.hessian @ point.alpha:
            rise = np.maximum(point.alpha @ self.gradient + point.alpha @ self.hessian @ d, 0)
            d = d - point.alpha[:, None] * (rise / bend)
        side, inside = np.copysign(1, point.beta), abs(point.beta) - np.linalg.norm(u, axis=0)
        g = side * self._at(d)
        return np.asarray(side * np.where(inside > 0, np.maximum(g, inside * point.steepness), g))

    def _at(self, d: Array) -> Array:
        return np.asarray(
            self.constant + self.gradient @ d + np.sum(d * (self.hessian @ d), axis=0) / 2
        )

    @property
    def limit_state(self) -> CountedLimitState:
        n = len(self.centre)
        return stand_in(self, n, 12.0 * n + n * n / 5)

    def around(self, point: DesignPoint) -> Self:
        return replace(self, point=point)

    def refitted(self, u: Array, g: Array, steepness: float) -> Self:
        """The least change that fits these values; those far from g = 0 count for little."""
        u, g = u[:, np.isfinite(g)], g[np.isfinite(g)]
        d, (i, j) = u - self.centre[:, None], np.triu_indices(len(u))
        weights = 1 / (1 + (g / (0.5 * steepness)) ** 2)
        terms = (np.vstack([np.ones(len(g)), d, d[i] * d[j]]) * weights).T
        stiffness = terms.T @ terms + _RIDGE * np.eye(terms.shape[1])
        change = np.linalg.solve(stiffness, terms.T @ (weights * (g - self(u))))
        hessian = np.zeros_like(self.hessian)
        hessian[i, j] = change[len(u) + 1 :]
        return replace(
            self,
            constant=self.constant + change[0],
            gradient=self.gradient + change[1 : len(u) + 1],
            hessian=self.hessian + hessian + hessian.T,
        )

    def design_point(self) -> DesignPoint | None:
        found = form.solve(self.limit_state, self.centre[:, None])
        u, alpha, steepness = found.u[:, 0], found.alpha[:, 0], float(found.steepness[0])
        # Far from its centre the surface may have any sign, so the side comes from the slope.
        if found.converged[0] or (found.status[0] == Status.FAR_SIDE and np.any(self.centre)):
            return DesignPoint(float(alpha @ u), u, alpha, steepness)
        return None


def fit_quadratic(limit_state: CountedLimitState, effort: Effort) -> Surface:
    n, before = limit_state.dimension, limit_state.counter.evaluations
    probing = directions(np.ones(n)).shape[1] + _MOST_OTHER_POINTS
    reserve = (n * (n - 1) // 2 if n <= _MOST_CROSSED else 0) + _TESTED + probing
    most = _MOST_FITS
    if effort.evaluations is not None:
        most = min(most, (effort.evaluations - before - reserve) // (2 * n + 1))
        if most < 1:
            least = before + reserve + 2 * n + 1
            raise NoAnswerError(f"a quadratic surface takes {least} evaluations here. Allow more.")
    centre, settled = np.zeros(n), False
    for fit in range(most):
        effort.progress("Fitting the surface", fit / most)
        surface = _along_axes(limit_state, centre)
        move = _next_centre(surface) - centre
        if settled := bool(np.linalg.norm(move) < _SETTLED):
            break
        centre = centre + move * min(1 if fit < 4 else 0.6, _LONGEST_MOVE / np.linalg.norm(move))
    surface = _with_cross_terms(limit_state, surface) if n <= _MOST_CROSSED else surface
    limit = (
        effort.evaluations
        or limit_state.counter.evaluations + _MOST_CORRECTIONS * _batch(n) + reserve
    )
    surface, point, error = _corrected(limit_state, surface, limit - probing, effort.random(5))
    fitted = limit_state.counter.evaluations - before - _TESTED
    others = _other_points(surface, point)
    elsewhere = abs(point.beta) > 1 and fails_elsewhere(
        limit_state, point, others, effort.evaluations
    )
    return Surface(
        "quadratic",
        SearchResult(surface.around(point).limit_state, (point,), median_fails=point.beta <= 0),
        fitted,
        settled,
        _TESTED,
        error,
        elsewhere,
    )


def _batch(dimension: int) -> int:
    """The evaluations of one correction, with the test that follows it."""
    return _TESTED + min(dimension * (dimension + 1) // 2, 100)


def _corrected(
    limit_state: CountedLimitState, surface: _Quadratic, limit: int, random: np.random.Generator
) -> tuple[_Quadratic, DesignPoint, float]:
    """The surface, refitted to g until it passes a test on new points; and its error on them."""
    n, point = limit_state.dimension, surface.design_point()
    if point is None:
        raise NoAnswerError(
            "the quadratic surface has no design point near the points that it was fitted to. "
            "Try the neural surface, or the method auto."
        )
    u, g = np.empty((n, 0)), np.empty(0)
    for done in range(_MOST_CORRECTIONS + 1):
        bounded = surface.around(point)
        new, odds = _on_surface(bounded, point, _batch(n), random)
        tests, rest = new[:, :_TESTED], new[:, _TESTED:]
        u, g = np.hstack([u, tests]), np.append(g, limit_state.value(tests))
        error = _error(point, tests, g[-_TESTED:], bounded(tests), odds[:_TESTED])
        spent = done == _MOST_CORRECTIONS or limit_state.counter.evaluations + _batch(n) > limit
        if error < _CLOSE or spent or n > _MOST_CROSSED:
            break
        u, g = np.hstack([u, rest]), np.append(g, limit_state.value(rest))
        refitted = surface.refitted(u, g, point.steepness)
        if (moved := refitted.design_point()) is None:
            break
        surface, point = refitted, moved
    return surface, point, error


def _error(point: DesignPoint, u: Array, g: Array, fitted: Array, odds: Array) -> float:
    """The root mean square of how far g = 0 lies from the surface, weighted by the pf at stake."""
    side, along = np.copysign(1, point.beta), point.alpha @ u
    ours, truly = (side * (along + value / point.steepness) for value in (fitted, g))
    at_stake = special.log_ndtr(-np.fmin(ours, np.maximum(truly, abs(point.beta))))
    shifts = np.clip(truly - ours, -2, 2)
    return float(np.sqrt(special.softmax(at_stake - np.log(odds)) @ shifts**2))


def _other_points(surface: _Quadratic, point: DesignPoint) -> Array:
    """A little beyond the surface's next design points, which may be g's too."""
    others = [
        other.u * (1 + 0.2 / abs(other.beta))
        for other in find_design_points(surface.limit_state).points
        if 1 < abs(other.beta) < abs(point.beta) + 0.8 and other.alpha @ point.alpha < 0.8
    ]
    return np.reshape(others[:_MOST_OTHER_POINTS], (-1, len(point.u))).T


def _values(limit_state: CountedLimitState, u: Array) -> Array:
    g = limit_state.value(u)
    if not np.isfinite(g).all():
        raise NoAnswerError("g has no finite value at a point of the surface. Use the method auto.")
    return g


def _along_axes(limit_state: CountedLimitState, centre: Array) -> _Quadratic:
    n, axes = len(centre), _STEP * np.eye(len(centre))
    g = _values(limit_state, centre[:, None] + np.hstack([np.zeros((n, 1)), axes, -axes]))
    above, below = g[1 : n + 1], g[n + 1 :]
    hessian = np.diag(above + below - 2 * g[0]) / _STEP**2
    return _Quadratic(centre, g[0], (above - below) / (2 * _STEP), hessian)


def _with_cross_terms(limit_state: CountedLimitState, surface: _Quadratic) -> _Quadratic:
    n, hessian = len(surface.centre), surface.hessian.copy()
    i, j = np.triu_indices(n, 1)
    if len(i):
        u = surface.centre[:, None] + _STEP * (np.eye(n)[:, i] + np.eye(n)[:, j])
        hessian[i, j] = hessian[j, i] = (_values(limit_state, u) - surface(u)) / _STEP**2
    return _Quadratic(surface.centre, surface.constant, surface.gradient, hessian)


def _next_centre(surface: _Quadratic) -> Array:
    """The surface's design point; its tangent plane's if it has none; else anywhere but here."""
    if point := surface.design_point():
        return point.u
    gradient = surface.gradient
    if not gradient.any():
        return surface.centre + np.linspace(1, 0.5, len(gradient))
    return np.asarray(
        gradient * (gradient @ surface.centre - surface.constant) / (gradient @ gradient)
    )


def _on_surface(
    surface: _Quadratic, point: DesignPoint, count: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """Points where the surface is 0, and the odds with which each was drawn.

    Half come from where pf gathers. The others show where the surface takes for safe what is not.
    """
    alpha, side = point.alpha[:, None], np.copysign(1, point.beta)
    across = random.standard_normal((len(alpha), 8000))
    across -= alpha * (alpha.T @ across)
    along = bisect(lambda t: -surface(across + t * alpha), point.beta - 4, point.beta + 4, 24)
    along = side * np.minimum(side * along, abs(point.beta) + 1)
    odds = (special.softmax(special.log_ndtr(-side * along)) + 1 / len(along)) / 2
    # Ten points at random can all miss one kind of place, so each has a stratum of its own.
    strata = [(np.arange(size) + random.random(size)) / size for size in (_TESTED, count - _TESTED)]
    order = np.argsort(side * along, kind="stable")
    at = order[np.searchsorted(np.cumsum(odds[order])[:-1], np.concatenate(strata))]
    return across[:, at] + along[at] * alpha, odds[at]
