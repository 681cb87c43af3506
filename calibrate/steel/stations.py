"""Members as columns. Each has one or more stations: a section under one wind case and sign."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.model.arrays import Array, Index
from calibrate.steel.basis import RUPTURE_MARGIN, Basis
from calibrate.steel.columns import EARTHQUAKE, EFFECTS, LOADS
from calibrate.steel.combinations import on_span
from calibrate.steel.member import Member
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.span_stations import SpanStations, span_stations, uniform_span

M, MY, V, P = range(len(EFFECTS))
DEAD, LIVE, ROOF_LIVE, SNOW, WIND = range(len(LOADS))
UNIFORM, POINT = range(2)
DEFAULT_DEFLECTION_LIMIT = 360


@dataclass(frozen=True, eq=False)
class Stations:
    """The last axis runs over stations, member by member. What was not given is NaN."""

    member: Array
    row: Array
    """The Member that it comes from."""
    wind_sign: Array
    effects: Array
    """(effects, loads), signed."""
    earthquake: Array
    """(effects,): QE."""
    SDS: Array
    rho: Array
    """0 where there is no earthquake effect."""
    Fy: Array
    Fu: Array
    Lb: Array
    """Under sagging, then under hogging; so too Cb and auto_Cb."""
    Cb: Array
    auto_Cb: Array
    KL: Array
    """About x, y and z."""
    one_flange: Array
    """Whether the weak-axis braces hold only one."""
    Cm: Array
    """About x and y."""
    net_share: Array
    """An/Ag."""
    U: Array
    max_depth: Array
    min_Ix: Array
    target: Array
    rupture_target: Array
    deflection_target: Array
    span_loads: Array
    """(loads, 2): the uniform load, and each point load."""
    self_weight: Array
    deflection: Array
    """(loads,): EI times the greatest deflection that is limited; at a span's first station."""
    allowed_deflection: Array
    """Under one variable load, and in total; at a span's first station."""
    # The fields of SpanStations:
    position: Array
    influence: Array
    reach: Array
    peak_of: Array
    segment: Array
    quarter_points: Array

    @classmethod
    def of(cls, members: Sequence[Sequence[Member]], shapes: ShapeTable, basis: Basis) -> Stations:
        stations = _as_given(members, shapes, basis)
        if basis.reverses_wind:
            stations = _with_wind_reversed(stations)
        return _along_spans(stations, basis)

    def __len__(self) -> int:
        return len(self.member)

    def take(self, index: Index) -> Stations:
        return Stations(*(column[..., index] for column in vars(self).values()))

    @property
    def acts(self) -> Array:
        """(effects, stations): where any load or the earthquake causes it."""
        return np.asarray(self.effects.any(axis=1) | (self.earthquake != 0))

    def place(self, at: int, effect: int, has_case: bool) -> tuple[float | None, str]:
        """Where an effect of one station acts; and its case, if a combination holds that."""
        row, x = self.row[at], float(self.position[int(effect == V), at])
        is_nowhere = math.isnan(x) or ("span" in row.given and effect not in (M, V))
        case = f"{row.case or 'wind'} reversed" if self.wind_sign[at] < 0 else row.case
        return None if is_nowhere else x, case * has_case

    def by_member(self) -> tuple[Array, Array]:
        """Each member's first station, and how many it has."""
        count = np.bincount(self.member)
        return np.cumsum(count) - count, count


def _as_given(members: Sequence[Sequence[Member]], shapes: ShapeTable, basis: Basis) -> Stations:
    rows = [row for member in members for row in member]
    givens, count = [row.given for row in rows], len(rows)
    present = set().union(*givens)

    def column(name: str, default: float = np.nan) -> Array:
        if name not in present:
            return np.full(count, float(default))
        return np.array([given.get(name, default) for given in givens], dtype=float)

    def by_load(symbol: str) -> Array:
        return np.array([column(f"{symbol}_{load}", 0) for load in LOADS])

    span, own_target = column("span", 0), column("target_beta")
    earthquake = np.array([column(f"{effect}_{EARTHQUAKE}", 0) for effect in EFFECTS])
    uniform = by_load("w") + by_load("q") * column("tributary", 0)
    span_loads = np.stack([uniform, by_load("point")], axis=1)
    limits = np.array([column("deflection_limit"), column("total_deflection_limit")])
    deflection, allowed = _deflections(rows, span_loads, limits)
    position, influence = uniform_span(span, column("support", 0))
    gross = [np.nan if row.shape is None else shapes.sections.A[row.shape] for row in rows]
    return Stations(
        member=np.repeat(np.arange(len(members)), list(map(len, members))),
        row=np.array(rows, dtype=object),
        wind_sign=np.ones(count),
        effects=np.array([by_load(effect) for effect in EFFECTS]),
        earthquake=earthquake,
        SDS=column("SDS"),
        rho=column("rho", 0) * earthquake.any(axis=0),
        Fy=np.array([row.Fy for row in rows], dtype=float),
        Fu=np.array([row.Fu for row in rows], dtype=float),
        Lb=np.array([column("Lb"), column("Lb_bottom")]),
        Cb=np.array([column("Cb", 1), column("Cb_bottom", 1)]),
        auto_Cb=np.array([[row.segments(Cb) > 0 for row in rows] for Cb in ("Cb", "Cb_bottom")]),
        KL=np.array([column("KLx"), column("KLy"), [row.KLz for row in rows]]),
        one_flange=np.array([row.held_flange != "both" for row in rows]),
        # The moments of a span are our own, and first-order ones.
        Cm=np.array([np.where(span > 0, column("Cmx", 1), column("Cmx")), column("Cmy")]),
        net_share=column("An") / gross,
        U=column("U"),
        max_depth=column("max_depth", np.inf),
        min_Ix=column("min_Ix", 0),
        target=column("target_beta", basis.target),
        rupture_target=np.where(
            np.isnan(own_target), basis.rupture_target, own_target + RUPTURE_MARGIN
        ),
        deflection_target=column("target_beta_sls"),
        span_loads=span_loads,
        self_weight=(span > 0) * column("self_weight", 1),
        deflection=deflection,
        allowed_deflection=allowed,
        position=np.where(span > 0, position, column("station")),
        influence=influence,
        reach=np.zeros(count),
        peak_of=np.zeros((len(LOADS), count)),
        segment=np.zeros((2, 2, count)),
        quarter_points=np.zeros((2, 3, 2, count)),
    )


def _deflections(rows: Sequence[Member], span_loads: Array, limits: Array) -> tuple[Array, Array]:
    """`limits` is (2, rows): deflection_limit and total_deflection_limit, or NaN."""
    deflection, length = np.zeros((len(LOADS), len(rows))), np.full(len(rows), np.nan)
    for at, row in enumerate(rows):
        if beam := row.beam:
            deflection[:, at] = beam.greatest_deflection(span_loads[..., at])
            length[at] = beam.deflection_length
    is_default = np.isnan(limits[0])
    # The default limit is that of a floor, which no roof is held to under snow.
    deflection[[DEAD, WIND]] = deflection[SNOW, is_default] = 0
    limits = np.array([np.where(is_default, DEFAULT_DEFLECTION_LIMIT, limits[0]), limits[1]])
    return np.abs(deflection), length / limits


def _repeated(stations: Stations, counts: Array) -> tuple[Stations, Array]:
    """Each station several times, and which are the copies. Deflection is checked only once."""
    source = np.repeat(np.arange(len(stations)), counts)
    repeated, is_copy = stations.take(source), np.diff(source, prepend=-1) == 0
    repeated.deflection[:, is_copy], repeated.allowed_deflection[:, is_copy] = 0, np.nan
    return repeated, is_copy


def _with_wind_reversed(stations: Stations) -> Stations:
    has_wind = stations.effects[:, WIND].any(axis=0) | stations.span_loads[WIND].any(axis=0)
    both, is_copy = _repeated(stations, 1 + has_wind)
    sign = np.where(is_copy, -1.0, 1.0)
    both.effects[:, WIND] *= sign
    both.span_loads[WIND] *= sign
    return replace(both, wind_sign=sign)


def _along_spans(stations: Stations, basis: Basis) -> Stations:
    """A span with point loads, or whose Cb is worked out, needs more than one station."""
    found = {}
    varies = stations.span_loads[:, POINT].any(axis=0) | stations.auto_Cb.any(axis=0)
    for at in np.flatnonzero(varies).tolist():
        row, factors = stations.row[at], on_span(basis.combinations, stations.SDS[at])
        segments = row.segments("Cb"), row.segments("Cb_bottom")
        found[at] = span_stations(row.beam, stations.span_loads[..., at], factors, segments)
    if not found:
        return stations
    counts = np.ones(len(stations), dtype=int)
    counts[list(found)] = [len(one.reach) for one in found.values()]
    stations, _ = _repeated(stations, counts)
    for name, columns in zip(SpanStations._fields, zip(*found.values(), strict=True), strict=True):
        getattr(stations, name)[..., np.repeat(varies, counts)] = np.concatenate(columns, axis=-1)
    return stations
