"""Approximate FORM and inverse FORM, with each variable looked up in a table for speed.

They rank the many situations that nearly tie, and show FORM where to start. h is demand over
strength. Each step turns u along ∇h: on a sphere (the advanced mean value method), or with the
radius at which the tangent plane of ln h is zero (Hasofer-Lind and Rackwitz-Fiessler).
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.basis import Basis
from calibrate.steel.bounds import FAR
from calibrate.steel.limit_states import Situations

DOUBT = 0.003
"""Within this share of 1, h on a sphere does not settle on which side of it β lies."""
_STEP = 1 / 64
_U = np.arange(-FAR - 1, FAR + 1, _STEP)
_SPHERE_STEPS, _DESIGN_POINT_STEPS = 4, 10
_LONGEST_STEP, _SETTLED = 2.0, 2e-3
_FIRST_RADIUS = 4.0
_AT_ONCE = 4000


def highest_on_sphere(situations: Situations, radius: Array, basis: Basis) -> Array:
    """Above 1 where β is below the radius. For a negative one it is the lowest on the sphere."""
    highest, radius = np.empty(len(situations)), np.clip(radius, -FAR, FAR)
    for at, demand in _in_parts(situations, basis):
        b, top = radius[at], np.full(len(at), -np.inf)
        for direction in (*demand.tails(), demand.at_origin):
            for _ in range(_SPHERE_STEPS):
                h, direction, _ = demand(b * direction)
                top = np.maximum(top, h)
        highest[at] = np.where(b < 0, h, top)
    return np.asarray(np.nan_to_num(highest, nan=np.inf))


@np.errstate(all="ignore")
def rough_design_points(situations: Situations, basis: Basis) -> Array:
    """(1 + loads, situations): u of the strengths and of each load; NaN where none was found."""
    points = np.zeros((1 + len(situations.load), len(situations)))
    for at, demand in _in_parts(situations, basis):
        beta, u = demand.descend(np.full(len(at), _FIRST_RADIUS), demand.at_origin)
        for direction in demand.tails():
            other, v = demand.descend(np.nan_to_num(beta, nan=2 * _FIRST_RADIUS), direction)
            is_nearer = (np.abs(other) < np.abs(beta)) | np.isnan(beta)
            beta, u = np.where(is_nearer, other, beta), np.where(is_nearer, v, u)
        # Near the pole of B1 the steps may settle beyond a point that they saw fail.
        is_sound = (beta <= 0) | (beta < demand.nearest_failure + _SETTLED)
        points[np.ix_(np.append(0, 1 + demand.acting), at)] = np.where(is_sound, u, np.nan)
    return points


def _in_parts(situations: Situations, basis: Basis) -> Iterator[tuple[Array, "_Demand"]]:
    for first in range(0, len(situations), _AT_ONCE):
        at = np.arange(first, min(first + _AT_ONCE, len(situations)))
        part = situations if len(at) == len(situations) else situations.take(at)
        yield at, _Demand(part, _table(basis))


@lru_cache(maxsize=4)
def _table(basis: Basis) -> Array:
    """Each statistic's values along _U, end to end. The last serves loads that are absent."""
    return np.ravel([*(one.marginal.to_x(_U) for one in basis.statistics.values()), 0 * _U])


class _Demand:
    """h(u), where u is the strengths' one variable and then those of the `acting` loads."""

    def __init__(self, situations: Situations, table: Array) -> None:
        self.situations, self.table = situations, table
        self.acting = np.flatnonzero(situations.share.any(axis=(0, 2)))
        self.share, self.load = situations.share[:, self.acting], situations.load[self.acting]
        self.nearest_failure = np.full(len(situations), np.inf)
        self.at_origin = self(np.zeros((1 + len(self.acting), len(situations))))[1]

    @np.errstate(all="ignore")
    def __call__(self, u: Array) -> tuple[Array, Array, Array]:
        """h, and the direction and length of its gradient."""
        situations = self.situations
        R, dR = self._looked_up(situations.strength, u[:1])
        x, dx = self._looked_up(self.load, u[1:])
        effect = np.einsum("tln,ln->tn", self.share, x)
        B1 = 1 / np.maximum(1 - situations.buckling * effect[0], 1e-9)
        by_effect = situations.weight * B1 / np.maximum(R, 1e-9)
        terms = by_effect * effect
        by_effect[0] += (terms * B1 * situations.buckling).sum(axis=0)
        by_strength = -(terms * dR / R).sum(axis=0, keepdims=True)
        by_load = np.einsum("tn,tln->ln", by_effect, self.share) * dx
        gradient = np.concatenate([by_strength, by_load])
        length = np.sqrt(np.einsum("vn,vn->n", gradient, gradient))
        return terms.sum(axis=0), np.where(length > 0, gradient / length, 0), length

    def _looked_up(self, statistic: Array, u: Array) -> tuple[Array, Array]:
        place = (u - _U[0]) / _STEP
        below = place.astype(int)
        at = statistic * len(_U) + below
        value = self.table.take(at, mode="wrap")
        rise = self.table.take(at + 1, mode="wrap") - value
        return value + rise * (place - below), rise / _STEP

    def tails(self) -> Iterator[Array]:
        """A load with a long tail has a peak of its own, far out along its axis."""
        for variable in 1 + np.flatnonzero(self.acting):
            direction = np.zeros_like(self.at_origin)
            direction[0], direction[variable] = -0.28, 0.96
            yield direction

    def descend(self, radius: Array, direction: Array) -> tuple[Array, Array]:
        """β and u; NaN where the steps have not settled."""
        for _ in range(_DESIGN_POINT_STEPS):
            u = radius * direction
            h, direction, length = self(u)
            self.nearest_failure = np.fmin(self.nearest_failure, np.where(h > 1, radius, np.inf))
            short = np.where(h > 0, -np.log(h) * h / length, np.inf)
            step = np.clip(
                (direction * u).sum(axis=0) + short - radius, -_LONGEST_STEP, _LONGEST_STEP
            )
            radius = np.clip(np.nan_to_num(radius + step), -FAR, FAR)
        radius = np.where((np.abs(step) < _SETTLED) & (np.abs(h - 1) < DOUBT), radius, np.nan)
        return radius, radius * direction
