"""The map x(u) of a continuous distribution, tabulated once where it has no formula.

The nodes are spread in t, with x = centre + spread · sinh t, or an exponential or logistic function
of t where x has bounds. Panels are halved until each spans a short step in u, and t(u) is then
read by cubic Hermite interpolation with the exact slopes dt/du = φ(u) / (f(x) dx/dt).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Column
from calibrate.model.families import log_phi

Function = Callable[[Array], Array]
_STEP, _FARTHEST = 0.04, 12.0  # In u. Beyond the table, t goes straight on.
_MOST_NODES = 20_000


@dataclass(frozen=True)
class Scale:
    """x(t), which covers the whole support as t covers the real line."""

    lower: float
    upper: float
    centre: float
    spread: float

    def x_and_slope(self, t: Column) -> tuple[Column, Column]:
        width = self.upper - self.lower
        if np.isfinite(width):
            below, above = width * special.expit(t), width * special.expit(-t)
            return np.where(t < 0, self.lower + below, self.upper - above), below * above / width
        if np.isinf(self.lower) and np.isinf(self.upper):
            return self.centre + self.spread * np.sinh(t), self.spread * np.cosh(t)
        bound, side = (self.lower, 1) if np.isfinite(self.lower) else (self.upper, -1)
        distance = abs(self.centre - bound) * np.exp(side * t)
        return bound + side * distance, distance


@dataclass(frozen=True, eq=False)
class QuantileTable:
    scale: Scale
    u: Array
    t: Array
    slopes: Array

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicHermiteSpline

        return CubicHermiteSpline(self.u, self.t, self.slopes)

    def x(self, u: Column) -> Column:
        inside = np.clip(u, self.u[0], self.u[-1])
        beyond = (u - inside) * np.where(u < 0, self.slopes[0], self.slopes[-1])
        return self.scale.x_and_slope(self._spline(inside) + beyond)[0]

    def moments(self) -> tuple[float, float]:
        """The mean and sd; infinite where the far tails still add to them."""
        u = np.linspace(self.u[0], self.u[-1], 20_001)
        x, weights = self.x(u), special.softmax(log_phi(u))
        mean = float(weights @ x)
        first, second = (weights * np.abs(x - self.scale.centre) ** power for power in (1, 2))
        inner = np.abs(u) < 6.5
        has_mean, has_sd = (
            np.interp([-6.5, 6.5], u, p).max() < 0.05 * p[inner].max() for p in (first, second)
        )
        sd = float(np.sqrt(weights @ (x - mean) ** 2))
        return mean if has_mean else np.inf, sd if has_sd else np.inf


@np.errstate(all="ignore")
def tabulate(scale: Scale, density: Function | None, to_u: Function | None) -> QuantileTable | None:
    """From `to_u`, Φ⁻¹(F(x)); without it, from the integral of the density. None if that fails."""

    def density_in_t(t: Array) -> Array:
        x, slope = scale.x_and_slope(t)
        return np.asarray(np.nan_to_num(density(x) * slope if density else np.nan, posinf=0.0))

    t = np.sinh(np.linspace(-4.6, 4.6, 201))
    for _ in range(40):
        if to_u is None:
            u, rough, total = _integrated(density_in_t, t)
        else:
            u, rough, total = to_u(scale.x_and_slope(t)[0]), np.zeros(len(t) - 1, dtype=bool), 1.0
        rough |= np.diff(np.clip(u, -_FARTHEST, _FARTHEST)) > _STEP
        # Beside a jump in the density, the slope changes from one panel to the next.
        kink = (np.abs(np.diff(np.log(np.diff(u) / np.diff(t)))) > 0.05) & (np.abs(u[1:-1]) < 6)
        rough |= (np.append(kink, False) | np.append(False, kink)) & (np.diff(u) > 1e-5)
        rough &= np.diff(t) > 1e-9
        if not rough.any() or len(t) > _MOST_NODES:
            break
        t = np.union1d(t, (t[1:] + t[:-1])[rough] / 2)
    kept = np.abs(u) < _FARTHEST
    kept[1:] &= u[1:] > np.fmax.accumulate(np.where(kept, u, -np.inf))[:-1] + 1e-12
    t, u = t[kept], u[kept]
    if abs(total - 1) > 1e-6 or len(u) < 100:
        return None
    # A slope of at most three times each neighbouring chord keeps the cubic rising.
    chords = np.pad(np.diff(t) / np.diff(u), 1, "edge")
    slopes = np.exp(log_phi(u)) / density_in_t(t) if density else np.gradient(t, u)
    slopes = np.fmin(slopes, 3 * np.minimum(chords[1:], chords[:-1]))
    return QuantileTable(scale, u, t, slopes)


def _integrated(density: Function, t: Array) -> tuple[Array, Array, float]:
    """u at each node, summed from the nearer tail; the panels that are too wide; the total."""
    half, at_nodes = np.diff(t) / 2, density(t)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    inner = density(t[:-1, None] + half[:, None] * (1 + nodes))
    mass = half * (inner @ weights)
    below, above = np.append(0, np.cumsum(mass)), np.append(np.cumsum(mass[::-1])[::-1], 0)
    total = float(below[-1])
    u = np.where(below < above, special.ndtri(below / total), -special.ndtri(above / total))
    simpson = half * (at_nodes[:-1] + 4 * inner[:, 2] + at_nodes[1:]) / 3
    rough = np.abs(mass - simpson) > 1e-6 * np.minimum(below[1:], above[:-1]) + 1e-18
    return u, rough, total
