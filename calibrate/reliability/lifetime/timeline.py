"""The life of given draws up to one time, integrated over panels that adapt to the limit state."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.lifetime.events import MOST_BREAKPOINTS, RandomEvents, breakpoints
from calibrate.reliability.lifetime.member import Draws, Member, Resolution

MOST_PANELS = 2 * MOST_BREAKPOINTS
JUST_BEFORE = 1 - 1e-10
"""Everything is taken at this share of the year asked for, since g may jump right then."""
_CELLS_AT_ONCE = 30_000
_INSET = 1e-10  # A panel's edges may be jumps, so its end points lie this share of the time inside.

# Lobatto's rule of seven points. From NumPy 2.5 on, real roots too come as complex numbers.
_LEGENDRE = np.polynomial.Legendre.basis(6)
_NODES = np.concatenate([[-1], np.sort(_LEGENDRE.deriv().roots().real), [1]])
_WEIGHTS = 2 / (42 * _LEGENDRE(_NODES) ** 2)


class Life(NamedTuple):
    standing: Array
    """Whether the permanent load alone has never failed the member."""
    exposure: Array
    """The expected number of pulses so far that would have failed it."""
    rate: Array
    """How many of those come in a year, at the end."""

    @property
    def survival(self) -> Array:
        return np.where(self.standing, np.exp(-self.exposure), 0.0)

    @property
    def failure(self) -> Array:
        return np.where(self.standing, -np.expm1(-self.exposure), 1.0)


@dataclass(frozen=True)
class Timeline:
    member: Member
    events: RandomEvents
    edges: Array
    resolution: Resolution

    @classmethod
    def up_to(cls, member: Member, events: RandomEvents, years: float) -> Timeline:
        return cls(member, events, breakpoints(member, years), Resolution())

    @property
    def years(self) -> float:
        return float(self.edges[-1])

    @cached_property
    def _shared_rule(self) -> tuple[Array, Array]:
        if not self.member.ages:
            return self.edges[-1:, None], self.edges[-1:, None]
        return self._rule_between(self.edges[:, None])

    def _rule_between(self, edges: Array) -> tuple[Array, Array]:
        start, half = edges[:-1, None], np.diff(edges, axis=0)[:, None] / 2
        inset, least = np.minimum(half, _INSET * self.years), _INSET * self.years
        times = start + inset + (half - inset) * (1 + _NODES[:, None])
        shape = -1, edges.shape[1]
        times = np.clip(times, least, JUST_BEFORE * self.years).reshape(shape)
        return times, (half * _WEIGHTS[:, None]).reshape(shape)

    def _rule(self, draws: Draws) -> tuple[Array, Array]:
        """Times and their weights, as (times, draws), or with one column that serves all draws."""
        if not self.events:
            return self._shared_rule
        own = self.events.times(draws, self._shared_rule[0][:, 0])
        shared = np.broadcast_to(self.edges[:, None], (len(self.edges), draws.count))
        return self._rule_between(np.sort(np.vstack([shared, own]), axis=0))

    def _chunks(self, u: Array) -> list[Array]:
        cells = u.shape[1] * len(self._shared_rule[0]) * 2**self.resolution.pulse_halvings
        return np.array_split(u, min(1 + cells // _CELLS_AT_ONCE, max(u.shape[1], 1)), axis=1)

    def life(self, u: Array) -> Life:
        member, parts = self.member, []
        if not u.shape[1]:
            return Life(np.zeros(0, dtype=bool), np.zeros(0), np.zeros(0))
        for draws in map(member.draws, self._chunks(u)):
            times, weights = self._rule(draws)
            standing = member.bears_permanent_load(draws, times, self.resolution)
            exposure, rate = np.zeros((2, draws.count))
            if standing.any():
                alive = np.flatnonzero(standing)
                if times.shape[1] > 1:
                    times, weights = times[:, alive], weights[:, alive]
                rates = member.rate * member.pulse_failure(
                    draws.take(alive), times, self.resolution
                )
                exposure[alive], rate[alive] = (weights * rates).sum(axis=0), rates[-1]
            parts.append((standing, exposure, rate))
        return Life(*map(np.concatenate, zip(*parts, strict=True)))

    def instantaneous(self, u: Array) -> Array:
        """The probability that one pulse at the very end would fail each draw."""
        member, end = self.member, JUST_BEFORE * self.edges[-1:, None]
        parts = np.array_split(u, 1 + u.shape[1] // 8192, axis=1)
        return np.concatenate(
            [member.pulse_failure(member.draws(part), end, self.resolution)[0] for part in parts]
        )

    def halved(self, which: Array | slice = slice(None)) -> Timeline:
        middles = (self.edges[1:] + self.edges[:-1]) / 2
        return replace(self, edges=np.union1d(self.edges, middles[which]))

    def _by_panel(self, u: Array, weights: Array) -> Array:
        member, total, done = self.member, np.zeros(len(self.edges) - 1), 0
        for draws in map(member.draws, self._chunks(u)):
            times, rule = self._rule(draws)
            p = member.pulse_failure(draws, times, self.resolution)
            parts, done = p * rule * weights[done : done + draws.count], done + draws.count
            panel = np.broadcast_to(np.searchsorted(self.edges, times) - 1, parts.shape)
            total += np.bincount(panel.ravel(), parts.ravel(), len(total))
        return member.rate * total

    def adapted(self, u: Array, weights: Array, tolerance: float) -> Timeline:
        """With panels halved until Σ weights · exposure of these draws is within the tolerance."""
        timeline = self
        for _ in range(30):
            finer = timeline.halved()
            if len(finer.edges) != 2 * len(timeline.edges) - 1 or len(finer.edges) > MOST_PANELS:
                break
            change = finer._by_panel(u, weights).reshape(-1, 2).sum(axis=1)
            change -= timeline._by_panel(u, weights)
            if max(abs(change.sum()), float(np.linalg.norm(change))) < tolerance:
                break
            timeline = timeline.halved(np.abs(change) > 0.2 * np.abs(change).max())
        return timeline
