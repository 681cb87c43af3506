"""Where a load that varies in time does harm, and where it helps the member and is left out.

That can depend on the other loads: with `abs(D + L + W)`, L harms until an uplift W takes the lead.
It can depend on the other variables too: a weight helps against sliding until friction is low.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.calibration.study.batches import Batch
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.program import evaluate
from calibrate.model.processes import Maximum

FAR = 5.0
"""In standard normal space: a value so rare that it bounds a load's effect."""

_WEAK = 4.0  # About as far out as a design point takes one variable.


@dataclass(frozen=True)
class _Effect:
    """What one load does to g, in each case."""

    helps: Array
    """Whether it raises g at its median."""
    harms: Array
    """Whether it lowers g, at its median or when it is large."""
    harmful: Array
    """The largest of its values that lowers g."""


class LoadRoles:
    """Judged with the lasting variables at their medians, or at adverse values (`_weak`)."""

    def __init__(self, batch: Batch, z: Array) -> None:
        self._g, self._count = batch.limit_state, len(z)
        self.loads = batch.varying
        self._marginals, self._companions = dict(batch.marginals), dict(batch.companions)
        for name, process in batch.processes.items():  # What counts is what it does while it acts.
            acting = replace(process, presence=np.ceil(process.presence))
            self._marginals[name] = acting.maximum(batch.reference_period)
            self._companions[name] = acting.maximum(0.0)
        self._usual = {name: self._usual_value(name) for name in self.loads}
        medians = {name: m.to_x(0.0) for name, m in self._marginals.items() if self.loads}
        self._unloaded = {**batch.constants, **medians, "z": z} | dict.fromkeys(self.loads, 0.0)
        self._alone = {name: self._effect(name, {}) for name in self.loads}
        self._beside_others = {name: self._effect(name, self._usual) for name in self.loads}
        lasting = medians.keys() & self._g.names - set(self.loads)
        self._weak = {name: self._adverse(name) for name in lasting}

    def leads(self, name: str) -> Array:
        """The cases in which a load leads. No load does ("") where none harms at its median."""
        if name:
            when_weak = self._effect(name, self._weak)
            return np.asarray(
                self._alone[name].harms | self._beside_others[name].harms | when_weak.harms
            )
        unloaded = np.ones(self._count, dtype=bool)
        for effect in self._alone.values():
            unloaded &= effect.helps | ~effect.harms
        return unloaded

    def accompany(self, leading: str) -> dict[str, Array]:
        """For each other load, the cases in which it is there while this one leads."""
        if not leading:
            return dict.fromkeys(self.loads, np.zeros(self._count, dtype=bool))
        large, marginals = self._large(leading), self._marginals
        return {
            name: marginals[name].is_present & ~self._helps(name, self._usual[name], large)
            for name in self.loads
            if name != leading
        }

    def doubtful(self, leading: str, name: str) -> Array:
        """Where an accompanying load helps in some states and harms in others."""
        large, companion = self._large(leading), self._companions[name]
        side = np.sign(self._marginals[name].mean)
        changes = [
            self._g_at(name, x, others) - self._g_at(name, 0.0, others)
            for x in (self._usual[name], companion.to_x(FAR * side))
            for others in (large, large | self._weak)
        ]
        helps, harms = (np.any([sign * c > 0 for c in changes], axis=0) for sign in (1, -1))
        return np.asarray(self._marginals[name].is_present & helps & harms)

    def reverses(self, leading: str, present: Mapping[str, Array]) -> Array:
        """Where a leading load helps at its median, and does harm only once it is large."""
        there = {name: np.where(on, self._usual[name], 0.0) for name, on in present.items()}
        return self._helps(leading, self._marginals[leading].to_x(0.0), there)

    def only_helps(self, name: str) -> Array:
        return np.asarray(self._alone[name].helps & ~self.leads(name))

    def _usual_value(self, name: str) -> Column:
        """The companion's median; for a load that is mostly 0, a small part of a large value."""
        companion = self._companions[name]
        median = companion.to_x(0.0)
        if not isinstance(companion.family, Maximum):
            return median
        return np.where(median == 0, 0.1 * companion.to_x(FAR * np.sign(companion.scale)), median)

    def _large(self, leading: str) -> dict[str, Column]:
        alone = self._alone[leading]
        return {leading: np.where(alone.harms, alone.harmful, self._beside_others[leading].harmful)}

    def _adverse(self, name: str) -> Column:
        high, low = (self._marginals[name].to_x(u) for u in (_WEAK, -_WEAK))
        at_high, at_low = (self._g_at(name, x, self._usual) for x in (high, low))
        return np.where(at_high < at_low, high, low)

    def _helps(self, name: str, x: Column, others: Mapping[str, Column]) -> Array:
        return np.asarray(self._g_at(name, x, others) > self._g_at(name, 0.0, others))

    def _g_at(self, name: str, x: Column, others: Mapping[str, Column]) -> Column:
        return evaluate(self._g, {**self._unloaded, **others, name: x})

    def _effect(self, name: str, others: Mapping[str, Column]) -> _Effect:
        median, high, low = (self._marginals[name].to_x(u) for u in (0.0, FAR, -FAR))
        without, at_median, at_high, at_low = (
            self._g_at(name, x, others) for x in (0.0, median, high, low)
        )
        # Only the tail away from zero counts, and an undefined g is never taken as safe.
        upward = (median >= 0) & ~(at_high >= without)
        downward = (median <= 0) & ~(at_low >= without)
        return _Effect(
            helps=at_median > without,
            harms=~(at_median >= without) | upward | downward,
            harmful=np.where(upward, high, np.where(downward, low, median)),
        )
