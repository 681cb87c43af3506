"""Means over the lasting variables, by randomised quasi-Monte Carlo, each with its error."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.lifetime.timeline import MOST_PANELS, Timeline

Sampler = Callable[[Array], tuple[Array, Array, Array]]
"""From points of the unit cube to points u, their weights, and the cube point behind each."""
Quantity = Callable[[Timeline, Array], Array]

_REPEATS = 16
_STANDARD_ERRORS = 3.0
_BITS = 30
_MOST_POINTS = 2**22
_EASY_POINTS = 2**16
_PILOT = 512
_MOST_HALVINGS = 5


@dataclass(frozen=True)
class Mean:
    value: float
    error: float
    undefined: float = 0.0
    """How much of the value rests on taking an undefined g for a failure."""

    @property
    def relative_error(self) -> float:
        return self.error / self.value if self.value else 0.0


@lru_cache(maxsize=4)
def _sobol(size: int, doublings: int) -> Array:
    from scipy.stats import qmc

    points = qmc.Sobol(size, bits=_BITS, rng=0).random_base2(doublings)
    return np.asarray((points.T * 2**_BITS).astype(np.uint32))


class _RegionMean:
    """One region's part of a mean, from several random shifts of one Sobol sequence."""

    def __init__(self, term: Term, sampler: Sampler, random: np.random.Generator) -> None:
        self._term, self._sampler = term, sampler
        size = term.timeline.member.dimension
        self._shifts = random.integers(2**_BITS, size=(size, _REPEATS, 1), dtype=np.uint32)
        self._sums, self.count = np.zeros(_REPEATS), 0

    def extend(self, total: int) -> None:
        term, size = self._term, len(self._shifts)
        sequence = _sobol(size, max(total.bit_length() - 1, 12))
        for start in range(self.count, total, 1024):
            block = sequence[:, None, start : min(start + 1024, total)]
            cube = ((block ^ self._shifts).reshape(size, -1) + 0.5) / 2**_BITS
            u, weights, owner = self._sampler(cube)
            parts = weights * term.quantity(term.timeline, u)
            self._sums += np.bincount(owner // block.shape[2], parts, _REPEATS)
        self.count = total

    @property
    def means(self) -> Array:
        return self._sums / self.count

    def spread(self, unit: float) -> float:
        """The sd of one shift's mean, and half a point's worth since all may miss a jump alike."""
        means = self.means / unit
        return float(np.hypot(means.std(ddof=1), 0.5 * means.mean() / self.count))


class Term:
    """The mean of one quantity, on a timeline that is made fine enough for it."""

    def __init__(
        self,
        timeline: Timeline,
        quantity: Quantity,
        samplers: Sequence[Sampler],
        sensitivity: Quantity | None,
        tolerance: float,
        random: np.random.Generator,
    ) -> None:
        """`sensitivity` is |∂ quantity / ∂ exposure|; None if time is not integrated over."""
        self.timeline, self.quantity = timeline, quantity
        self.grid_error = self.undefined = 0.0  # Both are shares of the mean.
        size = timeline.member.dimension
        self.exact = 0.0
        self.region_means = [_RegionMean(self, sampler, random) for sampler in samplers if size]
        if samplers:
            cube = random.uniform(1e-9, 1 - 1e-9, (size, max(_PILOT // len(samplers), 96)))
            pilots = [sampler(cube) for sampler in samplers]
            u = np.concatenate([points for points, _, _ in pilots], axis=1)
            weights = np.concatenate([weights for _, weights, _ in pilots])
            self._resolve(u, weights, sensitivity, tolerance / 10)
            if not size:
                self.exact = float(quantity(self.timeline, u)[0])
        for part in self.region_means:
            part.extend(64)

    def _resolve(
        self, u: Array, weights: Array, sensitivity: Quantity | None, tolerance: float
    ) -> None:
        member = self.timeline.member

        def total(timeline: Timeline) -> float:
            return float(weights @ self.quantity(timeline, u))

        def change_to(other: Timeline) -> float:
            now, then = total(self.timeline), total(other)
            return abs(then - now) / (max(now, then) or 1.0)

        def finer_pulses(halvings: int) -> Timeline:
            now = self.timeline.resolution
            finer = replace(now, pulse_halvings=now.pulse_halvings + halvings)
            return replace(self.timeline, resolution=finer)

        # Each grid is held against one four times as fine, and halved until they agree.
        change = 0.0
        for _ in range(_MOST_HALVINGS * member.scans_pulses):
            if (change := change_to(finer_pulses(2))) < tolerance:
                break
            self.timeline = finer_pulses(1)
        self.grid_error += change
        if sensitivity is not None and member.ages:
            for attempt in range(_MOST_HALVINGS + 1):
                if (scale := total(self.timeline)) > 0:
                    pull = weights * sensitivity(self.timeline, u) / scale
                    self.timeline = self.timeline.adapted(u, pull, tolerance)
                change = change_to(self.timeline.halved().halved())
                crowded = len(self.timeline.edges) > MOST_PANELS / 8
                if change < 2 * tolerance or crowded or attempt == _MOST_HALVINGS:
                    break
                self.timeline = self.timeline.halved()
            self.grid_error += change
        if member.met_undefined:
            undefined_as_safe = replace(self.timeline.resolution, undefined=1.0)
            self.undefined = change_to(replace(self.timeline, resolution=undefined_as_safe))


def single_point(cube: Array) -> tuple[Array, Array, Array]:
    """The sampler of a member with no lasting variables."""
    return cube[:, :1], np.ones(1), np.zeros(1, dtype=int)


def integrate(terms: Sequence[Term], tolerance: float, most_evaluations: float) -> Mean:
    """The sum of the terms, with points doubled where that helps most until it is close enough."""
    region_means = [part for term in terms for part in term.region_means]
    member = terms[0].timeline.member
    limit, error = member.evaluations + most_evaluations, 0.0
    while region_means:
        value = sum(map(_value, terms))
        spreads = np.array([part.spread(value or 1.0) for part in region_means])
        error = _STANDARD_ERRORS * float(np.linalg.norm(spreads)) / np.sqrt(_REPEATS)
        points = _REPEATS * sum(part.count for part in region_means)
        enough = tolerance * (1 if points < _EASY_POINTS else 2)
        if error < enough or points >= _MOST_POINTS or member.evaluations > limit:
            break
        noisiest = region_means[int(np.argmax(spreads**2 / [part.count for part in region_means]))]
        noisiest.extend(2 * noisiest.count)
    value = sum(map(_value, terms))
    return Mean(
        value,
        error * value + sum(_value(term) * term.grid_error for term in terms),
        sum(_value(term) * term.undefined for term in terms),
    )


def _value(term: Term) -> float:
    return term.exact + sum(float(part.means.mean()) for part in term.region_means)
