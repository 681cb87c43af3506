"""Statics of a simply supported span or a cantilever, in kips and inches.

Loads are downward positive, and a sagging moment is positive. x runs from the left or fixed end.
A span carries a uniform load w and equal point loads P, so each result comes as a pair: that of
w = 1 and that of P = 1. The formulas are those of the AISC Manual's beam diagrams.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.model.arrays import Array, Column

_DEFLECTION_POINTS = 401  # The greatest deflection among these is within 0.001% of the peak.


@dataclass(frozen=True)
class Beam:
    span: float
    is_cantilever: bool = False
    point_at: tuple[float, ...] = ()

    @property
    def is_symmetric(self) -> bool:
        at = np.sort(self.point_at)
        return not self.is_cantilever and bool(np.allclose(at + at[::-1], self.span, rtol=1e-9))

    @property
    def deflection_length(self) -> float:
        """The length on which a deflection limit is taken."""
        return self.span * (2 if self.is_cantilever else 1)

    def reactions(self) -> Array:
        """(ends, 2): the upward force at the left and at the right end."""
        L, count = self.span, len(self.point_at)
        right = np.array([0, 0] if self.is_cantilever else [L / 2, sum(self.point_at) / L])
        return np.array([[L, count] - right, right])

    def moment(self, x: Column) -> Array:
        """(2, points)."""
        x, a, L = self._grid(x)
        if self.is_cantilever:
            return _pair(-((L - x) ** 2) / 2, -np.maximum(a - x, 0))
        return _pair(x * (L - x) / 2, np.minimum(x, a) * (L - np.maximum(x, a)) / L)

    def shear(self, x: Column, *, just_left: bool = False) -> Array:
        """(2, points): dM/dx just to the right of x, or just to its left."""
        x, a, L = self._grid(x)
        ahead = (a >= x) if just_left else (a > x)
        if self.is_cantilever:
            return _pair(L - x, 1.0 * ahead)
        return _pair(L / 2 - x, ahead - a / L)

    def deflection(self, x: Column) -> Array:
        """(2, points): EI times the deflection, downward positive."""
        x, a, L = self._grid(x)
        near, far = np.minimum(x, a), np.maximum(x, a)
        if self.is_cantilever:
            uniform = x**2 * (6 * L**2 - 4 * L * x + x**2) / 24
            return _pair(uniform, near**2 * (3 * far - near) / 6)
        uniform = x * (L**3 - 2 * L * x**2 + x**3) / 24
        return _pair(uniform, near * (L - far) * (2 * L * far - far**2 - near**2) / (6 * L))

    def peak_deflection(self, loads: Array) -> Array:
        """For loads (..., 2), the pair of `deflection` at the place where each deflects most."""
        curves = self._deflection_curves
        return np.asarray(curves.T[np.abs(loads @ curves).argmax(axis=-1)])

    def greatest_deflection(self, loads: Array) -> Array:
        """For loads (..., 2), EI times the deflection at the place where each deflects most."""
        if not self.point_at:
            return np.asarray(loads[..., 0] * self._deflection_curves[0, 0])
        return np.asarray((self.peak_deflection(loads) * loads).sum(axis=-1))

    @cached_property
    def _deflection_curves(self) -> Array:
        if self.point_at:
            return self.deflection(np.linspace(0, self.span, _DEFLECTION_POINTS))
        return np.array([[self.span**4 * (1 / 8 if self.is_cantilever else 5 / 384)], [0.0]])

    def _grid(self, x: Column) -> tuple[Array, Array, float]:
        """x down the rows, and the places of the point loads across."""
        return np.reshape(x, (-1, 1)), np.array(self.point_at, dtype=float), self.span


def _pair(uniform: Array, by_point: Array) -> Array:
    return np.array([uniform[:, 0], by_point.sum(axis=1)])
