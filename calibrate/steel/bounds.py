"""Lower bounds on β, so that FORM is run only on the situations that can govern.

If nothing fails while every variable stays within ±b in standard normal space, β is above b.
A closer bound takes the sphere of radius b, with each variable replaced by a parabola above it.
"""

from functools import lru_cache
from itertools import cycle, islice

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.model.roots import halve
from calibrate.steel.basis import Basis
from calibrate.steel.columns import LOADS
from calibrate.steel.limit_states import Form, Situations
from calibrate.steel.statistics import ABSENT, CODE

FAR = 25.0
"""A β that is proven to be above this is not sought."""
_STEP = 0.125
_SLACK = 5e-4  # For what a variable does between the radii at which its parabola is fitted.
_NEWTON_STEPS = 2
_MOST_CELLS, _MOST_HALVINGS = 20_000, 60
_RADII = np.arange(0, FAR + _STEP / 2, _STEP)
_LEADING = np.array([CODE[load] for load in LOADS])
_COMPANION = np.array([CODE.get(f"{load}.companion", CODE[load]) for load in LOADS])


class BetaBounds:
    def __init__(self, basis: Basis) -> None:
        marginals = {name: statistic.marginal for name, statistic in basis.statistics.items()}
        self._marginals = list(marginals.values())
        # The last row serves loads that are absent.
        self._low = np.array([*(m.to_x(-_RADII) for m in marginals.values()), 0 * _RADII])
        self._high = np.array([*(m.to_x(_RADII) for m in marginals.values()), 0 * _RADII])
        self._typical = np.array([*(m.to_x(_typical_u(name)) for name, m in marginals.items()), 0])
        self._rising, self._falling = _parabolas(self._high), _parabolas(-self._low)
        with np.errstate(all="ignore"):
            strengths = np.maximum(self._low, 0)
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
        if (rest := np.flatnonzero(~above & (radius < FAR))).size:
            some = situations.take(rest)
            above[rest] = self.excess(some, some.load, radius[rest]) < -_SLACK
        return np.asarray(above)

    def is_all_above(self, form: Form, beta: Array) -> Array:
        """The same for a form under every pattern of loads, before they are listed one by one."""
        radius = np.clip(beta, 0, FAR)
        safe, harms = np.arange(len(beta)), np.flatnonzero((form.share[:, 1:] > 0).any(axis=(0, 2)))
        for leading in 1 + harms if harms.size else [0]:
            load = np.where(np.arange(len(LOADS)) == leading, _LEADING, _COMPANION)[:, None]
            safe = safe[self.excess(form.take(safe), load, radius[safe]) < -_SLACK]
        return np.isin(np.arange(len(beta)), safe)

    @np.errstate(all="ignore")
    def excess(self, form: Form | Situations, load: Array, radius: Array) -> Array:
        """An upper bound over the sphere on Σ c·x less the first term's strength: safe below 0.

        In a Form, a variable load that helps is taken as absent.
        The bound holds where no term of H1 is negative. At any other point the form with that
        term's sign turned fails sooner, and so it is that form which can govern.
        """
        at, first = np.ceil(radius / _STEP).astype(int), form.strength[0]
        acting = np.flatnonzero(form.share.any(axis=(0, 2)))
        share, load = form.share[:, acting], load[acting]
        rising = self._rising[:, load, at]
        # A long tail bends up so fast that the next radius in the table would be too coarse.
        rising[2] -= (at - radius / _STEP) * (
            rising[2] - self._rising[2, load, np.maximum(at - 1, 0)]
        )

        def parabolas(c: Array) -> Array:
            if isinstance(form, Form):
                c = np.where(acting[:, None] > 0, np.maximum(c, 0), c)
            found = c * rising
            row, column = np.nonzero(c < 0)
            statistic = np.broadcast_to(load, c.shape)[row, column]
            found[:, row, column] = -c[row, column] * self._falling[:, statistic, at[column]]
            return np.asarray(found)

        weight = form.weight * self._over[first, form.strength, at]
        if form.buckling.any():
            axial = np.maximum(_highest_in_sphere(parabolas(share[0]), radius, 0), 0)
            weight = weight / np.maximum(1 - form.buckling * axial, 0)
        loads = parabolas((weight[:, None] * share).sum(axis=0))
        margin = np.concatenate([loads, self._falling[:, None, first, at]], axis=1)
        return _highest_in_sphere(margin, radius, _NEWTON_STEPS)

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


@lru_cache(maxsize=4)
def bounds_of(basis: Basis) -> BetaBounds:
    return BetaBounds(basis)


def _parabolas(values: Array) -> Array:
    """(3, statistics, radii): a, k and q, with which values ≤ a + k·u + q·u² up to the radius."""
    start, slope = values[:, :1], (values[:, 1:2] - values[:, :1]) / _STEP
    excess = (values - start - slope * _RADII) / np.maximum(_RADII, _STEP) ** 2
    excess[:, 0] = excess[:, 1]
    return np.array(np.broadcast_arrays(start, slope, np.maximum.accumulate(excess, axis=1)))


def _highest_in_sphere(parabolas: Array, radius: Array, steps: int) -> Array:
    """An upper bound on Σ (a + k·u + q·u²) for ‖u‖ ≤ b, by Lagrange's dual.

    Any λ ≥ 0 above every q gives one: λ·b² + Σ (a + k²/(4(λ − q))). The least has ‖u‖ = b at
    u = k/(2(λ − q)), which Newton's method on 1/‖u‖ nears from below.
    """
    a, k, q = parabolas
    b = np.maximum(radius, _STEP / 8)
    multiplier = (q + k / (2 * b)).max(axis=0, initial=0) * (1 + 1e-12) + 1e-300
    for _ in range(steps):
        gap = multiplier - q
        squares = (k / (2 * gap)) ** 2
        length = squares.sum(axis=0)
        multiplier += np.fmax((np.sqrt(length) / b - 1) * length / (squares / gap).sum(axis=0), 0)
    return np.asarray(multiplier * b**2 + (a + k**2 / (4 * (multiplier - q))).sum(axis=0))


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
