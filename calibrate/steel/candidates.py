"""A batch of candidates: each a member, or some of its stations, with one shape in its place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from calibrate.model.arrays import Array, Index
from calibrate.steel.shapes import Sections
from calibrate.steel.span_stations import moved_to_peaks
from calibrate.steel.stations import DEAD, MY, POINT, UNIFORM, M, P, Stations, V

_FORM_BATCH, _FORM_COST = 20_000, 9  # A candidate takes as much memory as this many stations.
_KIP_PER_INCH = 1 / 12_000  # One pound a foot.


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every column runs over the stations of all the candidates."""

    stations: Stations
    """With each shape's own weight, and the effects of a span's loads, put in."""
    sections: Sections
    candidate: Array
    """The one that each station belongs to."""

    @classmethod
    def of(cls, stations: Stations, sections: Sections, candidate: Array) -> Candidates:
        if not stations.influence.any():
            return cls(stations, sections, candidate)
        loads, effects = stations.span_loads.copy(), stations.effects.copy()
        loads[DEAD, UNIFORM] += stations.self_weight * sections.weight * _KIP_PER_INCH
        influence, position = stations.influence, stations.position
        if stations.reach.any():
            moved, influence = moved_to_peaks(influence, stations.reach, stations.peak_of, loads)
            position = position + moved
        for effect, (per_uniform, per_point) in zip((M, V), influence, strict=True):
            effects[effect] += per_uniform * loads[:, UNIFORM] + per_point * loads[:, POINT]
        moved_to = {"position": position, "influence": influence}
        loaded = replace(stations, span_loads=loads, effects=effects, **moved_to)
        return cls(loaded, sections, candidate)

    def __len__(self) -> int:
        return len(self.candidate)

    def take(self, index: Index) -> Candidates:
        """Some of the stations."""
        sections, candidate = self.sections.take(index), self.candidate[index]
        return Candidates(self.stations.take(index), sections, candidate)

    @property
    def starts(self) -> Array:
        """Each candidate's first station."""
        return np.flatnonzero(np.diff(self.candidate, prepend=-1))

    @property
    def combined(self) -> Array:
        """Which stations need the interaction check."""
        return np.asarray(self.stations.acts[[M, MY, P]].sum(axis=0) > 1)

    def highest(self, values: Array) -> Array:
        """By candidate, the first station with its highest value. There must be no NaN."""
        starts = self.starts
        if len(starts) == len(self):
            return starts
        is_top = values == np.maximum.reduceat(values, starts)[self.candidate - self.candidate[0]]
        return np.minimum.reduceat(np.where(is_top, np.arange(len(self)), len(self)), starts)


def in_batches(
    stations: Stations,
    table: Sections,
    first: Array,
    count: Array,
    shape: Array,
    size: int | None = None,
) -> Iterator[tuple[slice, Candidates]]:
    """Candidates, about `size` stations at a time. Each has `count` stations from its `first`.

    The default size suits FORM, which is spent on only a few of each candidate's stations.
    """
    batch = np.cumsum(count + (0 if size else _FORM_COST)) // (size or _FORM_BATCH)
    starts = np.flatnonzero(np.diff(batch, prepend=-1)).tolist()
    for part in map(slice, starts, [*starts[1:], len(batch)]):
        counts = count[part]
        candidate = np.repeat(np.arange(len(counts)), counts)
        at = (first[part] - np.cumsum(counts) + counts)[candidate] + np.arange(len(candidate))
        yield part, Candidates.of(stations.take(at), table.take(shape[part][candidate]), candidate)
