"""Lower bounds on β, so that FORM is run only on the situations that can govern.

If nothing fails while every variable stays within ±b in standard normal space, β is above b.
A closer bound takes the sphere of radius b, with each variable replaced by a straight line.
"""

from itertools import cycle, islice

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.model.roots import halve
from calibrate.steel.basis import HIGHEST_TARGET, Basis
from calibrate.steel.columns import LOADS
from calibrate.steel.situations import Situations
from calibrate.steel.statistics import ABSENT

FAR = 25.0
"""A β that is proven to be above this is not sought."""
_STEP = 0.125
_SLACK = 2e-3  # For the curvature between the radii at which the lines are fitted.
_MOST_CELLS, _MOST_HALVINGS = 20_000, 60
_RADII = np.arange(0, FAR + _STEP / 2, _STEP)


class BetaBounds:
    def __init__(self, basis: Basis) -> None:
        marginals = {name: statistic.marginal for name, statistic in basis.statistics.items()}
        self._marginals = list(marginals.values())
        # The last row serves loads that are absent.
        self._low = np.array([*(m.to_x(-_RADII) for m in marginals.values()), 0 * _RADII])
        self._high = np.array([*(m.to_x(_RADII) for m in marginals.values()), 0 * _RADII])
        self._typical = np.array([*(m.to_x(_typical_u(name)) for name, m in marginals.items()), 0])
        near = len(_RADII[_RADII <= HIGHEST_TARGET])
        self._rising, self._falling = (
            _lines_above(self._high[:, :near]),
            _lines_above(-self._low[:, :near]),
        )
        with np.errstate(all="ignore"):
            strengths = np.maximum(self._low[:, :near], 0)
            self._over = np.maximum.accumulate(strengths[:, None] / strengths, axis=2)
        """By two statistics and a radius, the highest ratio of their values below the median."""

    def severity(self, situations: Situations) -> Array:
        """Demand over strength at a typical design point: a guess at which situation governs."""
        strength, load = self._typical[situations.strength], self._typical[situations.load]
        return _highest_demand(situations, strength, strength, load, load)

    def is_above(self, situations: Situations, beta: Column) -> Array:
        """Where β is proven to be above these values."""
        radius = np.broadcast_to(np.clip(np.nan_to_num(beta, nan=0.0), 0, FAR), len(situations))
        at = np.ceil(radius / _STEP).astype(int)
        ends = (
            table[statistic, at]
            for statistic in (situations.strength, situations.load)
            for table in (self._low, self._high)
        )
        above = (_highest_demand(situations, *ends) < 1) & (beta <= FAR)
        if (rest := np.flatnonzero(~above & (radius <= HIGHEST_TARGET))).size:
            above[rest] = self._is_safe_in_sphere(situations.take(rest), radius[rest], at[rest])
        return np.asarray(above)

    @np.errstate(all="ignore")
    def _is_safe_in_sphere(self, situations: Situations, radius: Array, at: Array) -> Array:
        """With each x under a line a + k·|u|, Σ c·x ≤ Σ c·a + b·‖c·k‖ (Cauchy and Schwarz).

        The bound holds where no term of H1 is negative. At any other point the form with that
        term's sign turned fails sooner, and so it is that form which can govern.
        """
        rising, falling = (lines[:, situations.load, at] for lines in (self._rising, self._falling))

        def sum_of_loads(c: Array) -> tuple[Array, Array]:
            start, slope = np.abs(c) * np.where(c > 0, rising, falling)
            return start.sum(axis=0), (slope**2).sum(axis=0)

        first = situations.strength[0]
        weight = situations.weight * self._over[first, situations.strength, at]
        if situations.buckling.any():
            start, square = sum_of_loads(situations.share[0])
            axial = np.maximum(start + radius * np.sqrt(square), 0)
            weight = weight / np.maximum(1 - situations.buckling * axial, 0)
        start, square = sum_of_loads((weight[:, None] * situations.share).sum(axis=0))
        strength, slope = self._falling[:, first, at]
        return np.asarray(start + radius * np.sqrt(square + slope**2) < -strength * (1 - _SLACK))

    def is_above_by_cells(self, situations: Situations, at: int, beta: float) -> bool:
        """A closer and costlier proof for one situation, for use where FORM has failed.

        The box is halved again and again. A cell is dropped once nothing in it can fail, or it
        lies wholly outside the sphere of radius β.
        """
        if not 0 < beta <= FAR:
            return False
        strengths, loads = situations.strength[:, at], situations.load[:, at]
        axes = [0, *(1 + np.flatnonzero(loads != ABSENT))]
        high = np.full((1 + len(loads), 1), beta)
        low = -high
        for axis in islice(cycle(axes), _MOST_HALVINGS):
            ends = [
                np.array([self._value(code, row) for code, row in zip(codes, u, strict=True)])
                for codes, rows in ((strengths, [0] * len(strengths)), (loads, slice(1, None)))
                for u in (low[rows], high[rows])
            ]
            demand = _highest_demand(situations.take(np.full(low.shape[1], at)), *ends)
            is_near = np.linalg.norm(np.clip(0, low, high), axis=0) <= beta
            kept = np.flatnonzero(is_near & ~(demand < 1))
            if not 0 < len(kept) <= _MOST_CELLS:
                return not len(kept)
            middle = (low[axis, kept] + high[axis, kept]) / 2
            low, high = np.tile(low[:, kept], 2), np.tile(high[:, kept], 2)
            high[axis, : len(kept)] = low[axis, len(kept) :] = middle
        return False

    def _value(self, statistic: int, u: Array) -> Array:
        return 0 * u if statistic == ABSENT else self._marginals[statistic].to_x(u)

    def floor(self, situations: Situations) -> Array:
        """The highest value that β is proven to be above; −∞ if the median point fails."""
        low, high = np.zeros(len(situations)), np.full(len(situations), FAR)
        low, _ = halve(lambda beta: self.is_above(situations, beta), low, high, 8)
        return np.where(self.is_above(situations, low), low, -np.inf)


def _lines_above(values: Array) -> Array:
    """(2, statistics, radii): a and k, with which values ≤ a + k·u for every u up to the radius."""
    u = _RADII[: values.shape[1]]
    slope = (values - values[:, :1]) / np.maximum(u, _STEP)
    excess = values[:, None] - slope[..., None] * u
    return np.array([np.where(u <= u[:, None], excess, -np.inf).max(axis=2), slope])


def _typical_u(statistic: str) -> float:
    if statistic == "D" or statistic.endswith(".companion"):
        return 0.3
    return 2.5 if statistic in LOADS else -1.5


@np.errstate(all="ignore")
def _highest_demand(
    situations: Situations, weakest: Array, strongest: Array, least: Array, most: Array
) -> Array:
    """An upper bound on demand over strength, for strengths and loads between these ends."""
    share = situations.share
    effect = np.maximum(share * least, share * most).sum(axis=1)
    amplifier = 1 / np.maximum(1 - situations.buckling * np.maximum(effect[0], 0), 0)
    harm = effect * amplifier / np.maximum(weakest, 0)
    relief = np.where(situations.buckling > 0, 0, effect / strongest)
    return np.asarray((situations.weight * np.where(effect > 0, harm, relief)).sum(axis=0))
