"""A member's forces from a frame analysis: by load case and station, in kips and inches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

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
    """Dead cases are added. Live and snow cases stay apart, to show where they oppose."""
    effects: Array
    """(cases, stations, EFFECTS)"""
    absent: tuple[Case, ...] = ()
    """The cases for which other members have forces, and this one has no rows."""

    def of(self, loads: Sequence[str]) -> Array:
        return self.effects[[case.load in loads for case in self.cases]]

    def added(self, loads: Sequence[str]) -> Array:
        """(loads, stations, EFFECTS): the sum of each load's cases."""
        return np.array([self.of([load]).sum(axis=0) for load in loads])

    def sections(self) -> Iterator[tuple[str, dict[str, float]]]:
        """Each station under gravity loads with each lateral case in turn, and that case's name."""
        cases = (case for case in self.cases if case.load in LATERAL)
        acts = [bool(effects[:, :VY].any()) for effects in self.of(LATERAL)]
        lateral = list(compress(cases, acts))
        loads = (*GRAVITY, *(case.load for case in lateral))
        names = [[f"{effect}_{load}" for effect in _CHECKED] for load in loads]
        table = np.concatenate([self.added(GRAVITY), self.of(LATERAL)[acts]])
        by_station = table[:, :, :VY].transpose(1, 0, 2).tolist()
        for station, values in zip(self.stations.tolist(), by_station, strict=True):
            parts = [
                {name: value for name, value in zip(own, effects, strict=True) if value}
                for own, effects in zip(names, values, strict=True)
            ]
            common = {"station": station}
            for part in parts[: len(GRAVITY)]:
                common |= part
            if not lateral:
                yield "", common
            for case, part in zip(lateral, parts[len(GRAVITY) :], strict=True):
                yield case.name, common | part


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
    return Forces(places[at], tuple(one for one, _ in merged), values, absent)


def _merged(cases: Sequence[Case], table: Array) -> Iterator[tuple[Case, Array]]:
    """The dead cases added, and an envelope with each pattern of signs of its moments."""
    if dead := [at for at, case in enumerate(cases) if case.load == "D"]:
        yield Case(" + ".join(cases[at].name for at in dead), "D"), table[dead].sum(axis=0)
    for case, values in zip(cases, table, strict=True):
        if not case.is_envelope:
            yield from [(case, values)] * (case.load != "D")
        else:
            # The check reverses the whole case, which gives the patterns with −P.
            for strong in (1, -1) if values[:, M].any() else (1,):
                for weak in (1, -1) if values[:, MY].any() else (1,):
                    signs = f"{'+' if strong > 0 else '−'}M {'+' if weak > 0 else '−'}My"
                    yield (
                        Case(f"{case.name} ({signs})", case.load),
                        values * [1, strong, weak, 1, 1, 1],
                    )
