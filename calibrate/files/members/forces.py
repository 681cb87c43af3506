"""A member's forces from a frame analysis: by load case and station, in kips and inches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.errors import InputError
from calibrate.model.arrays import Array

EFFECTS = {"P": "force", "M": "moment", "My": "moment", "V": "force", "Vy": "force", "T": "moment"}
"""With the signs of a member list: P is positive in compression, and M in sagging."""
P, M, MY, V, VY, T = range(len(EFFECTS))
VARIABLE_GRAVITY = ("L", "Lr", "S")
GRAVITY, LATERAL = ("D", *VARIABLE_GRAVITY), ("W", "E")
ROUND_OFF = 1e-8
"""In kips and inches. A solver's zero is some 1e-13, and a pound is 1e-3."""
_CHECKED = tuple(EFFECTS)[:VY]
_STATION_DECIMALS = 3


@dataclass(frozen=True)
class Case:
    name: str
    load: str
    """One of GRAVITY or LATERAL."""
    is_envelope: bool = False
    """Whether its effects are extremes that need not act together, or with these signs."""


@dataclass(frozen=True, eq=False)
class Forces:
    stations: Array
    """Ascending. One that stands twice has the forces on either side of a point load."""
    cases: tuple[Case, ...]
    """At most one for each gravity load."""
    effects: Array
    """(cases, stations, EFFECTS)"""
    absent: tuple[Case, ...] = ()
    """The cases for which other members have forces, and this one has no rows."""
    cancelled: Array | float = 0.0
    """(stations, EFFECTS): what is lost where cases of one variable load oppose and are added."""

    def of(self, loads: Sequence[str]) -> Array:
        return self.effects[[case.load in loads for case in self.cases]]

    def sections(self) -> Iterator[tuple[str, dict[str, float]]]:
        """Each station under gravity loads with each lateral case in turn, and that case's name."""
        names = [[f"{effect}_{case.load}" for effect in _CHECKED] for case in self.cases]
        acts = [effects[:, :VY].any() for effects in self.effects]
        gravity = [at for at, case in enumerate(self.cases) if case.load in GRAVITY]
        lateral = [at for at, case in enumerate(self.cases) if case.load in LATERAL and acts[at]]
        by_station = self.effects[:, :, :VY].transpose(1, 0, 2).tolist()
        for station, values in zip(self.stations.tolist(), by_station, strict=True):
            parts = [
                {name: value for name, value in zip(own, effects, strict=True) if value}
                for own, effects in zip(names, values, strict=True)
            ]
            common = {"station": station}
            for at in gravity:
                common |= parts[at]
            if not lateral:
                yield "", common
            for at in lateral:
                yield self.cases[at].name, common | parts[at]


def forces_of(cases: Sequence[Case], case: Array, stations: Array, effects: Array) -> Forces:
    """One member's forces from its rows of a table, each of which belongs to `cases[case]`."""
    present, case = np.unique(case, return_inverse=True)
    absent = tuple(one for at, one in enumerate(cases) if at not in present)
    cases = [cases[at] for at in present]
    stations = stations.round(_STATION_DECIMALS)
    effects = np.where(np.abs(effects) < ROUND_OFF, 0.0, effects)
    places, place = np.unique(stations, return_inverse=True)
    counts = np.zeros((len(cases), len(places)), dtype=np.intp)
    np.add.at(counts, (case, place), 1)
    if not counts.all():
        lacking = cases[int(np.flatnonzero(~counts.all(axis=1))[0])]
        raise InputError(
            f"the case '{lacking.name}' has no forces at some of its stations. Export the table "
            "again, whole and with no filter."
        )
    order = np.lexsort((place, case))
    first = (np.cumsum(counts) - counts.ravel()).reshape(counts.shape)
    envelopes = np.array([one.is_envelope for one in cases])
    # A case that has a station once has the same forces on both sides of it.
    repeats = counts[~envelopes].max(axis=0, initial=1)
    at = np.repeat(np.arange(len(places)), repeats)
    side = np.arange(len(at)) - (np.cumsum(repeats) - repeats)[at]
    table = effects[order[first[:, at] + np.minimum(side, counts[:, at] - 1)]]
    if envelopes.any():
        extremes = np.zeros((len(cases), len(places), len(EFFECTS)))
        np.maximum.at(extremes, (case, place), np.abs(effects))
        table[envelopes] = extremes[envelopes][:, at]
    merged = list(_merged(cases, table))
    values = np.array([own for _, own in merged])
    cases_added = tuple(one for one, _ in merged)
    return Forces(places[at], cases_added, values, absent, _cancelled(cases, table))


def _cancelled(cases: Sequence[Case], table: Array) -> Array:
    """For each load, the lesser of its positive and its negative parts: (Σ|x| − |Σx|)/2."""
    by_load = (table[[case.load == load for case in cases]] for load in VARIABLE_GRAVITY)
    return np.asarray(sum(np.abs(x).sum(axis=0) - np.abs(x.sum(axis=0)) for x in by_load) / 2)


def _merged(cases: Sequence[Case], table: Array) -> Iterator[tuple[Case, Array]]:
    """Gravity cases of one kind added; an envelope with each pattern of signs of its moments."""
    for load in GRAVITY:
        if own := [at for at, case in enumerate(cases) if case.load == load]:
            yield Case(" + ".join(cases[at].name for at in own), load), table[own].sum(axis=0)
    for case, values in zip(cases, table, strict=True):
        if case.load in LATERAL and not case.is_envelope:
            yield case, values
        elif case.load in LATERAL:
            # The check reverses the whole case, which gives the patterns with −P.
            for strong in (1, -1) if values[:, M].any() else (1,):
                for weak in (1, -1) if values[:, MY].any() else (1,):
                    signs = f"{'+' if strong > 0 else '−'}M {'+' if weak > 0 else '−'}My"
                    yield (
                        Case(f"{case.name} ({signs})", case.load),
                        values * [1, strong, weak, 1, 1, 1],
                    )
