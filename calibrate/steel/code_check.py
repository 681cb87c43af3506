"""The LRFD check of a batch of candidates: every combination, in both directions."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360 import interaction
from calibrate.steel.asce7.editions import VERTICAL_EARTHQUAKE
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates
from calibrate.steel.combinations import HORIZONTAL, VERTICAL, label, with_site
from calibrate.steel.deflection import Deflection, deflections
from calibrate.steel.stations import DEAD, MY, M, P, Stations
from calibrate.steel.strengths import (
    COMPRESSION,
    DIRECTIONS,
    HOGGING,
    RUPTURE,
    SAGGING,
    TENSION,
    WEAK,
    Direction,
    Strengths,
    euler_loads,
    flexural_strength,
    moment_gradient,
    strengths_of,
)

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Worst:
    """The highest demand and ratio at each station, and the combination that gives them."""

    demand: Array
    ratio: Array
    """0 without a demand; NaN where there is one but the strength is unknown."""
    combination: Array


@dataclass(frozen=True, eq=False)
class CodeCheck:
    combinations: Array
    """Those that matter to this batch; `Worst.combination` counts in them."""
    batch: Candidates
    """With any Cb that is worked out put in, as found for the governing combination."""
    strengths: Strengths
    single: dict[Direction, Worst]
    interaction: Worst
    deflections: dict[str, Deflection]

    @property
    def ratio(self) -> Array:
        """The highest ratio of those that could be found."""
        ratios = [worst.ratio for worst in (*self.single.values(), self.interaction)]
        return np.asarray(np.fmax.reduce([*ratios, *(d.ratio for d in self.deflections.values())]))

    def factors(self, combination: int, at: int) -> Array:
        """Those of one combination at one station: on each load, and on QE."""
        stations = self.batch.stations
        return with_site(self.combinations[combination], stations.SDS[at], stations.rho[at])

    def label(self, worst: Worst, at: int) -> str:
        return label(self.factors(worst.combination[at], at))

    def lacks(self, direction: Direction) -> Array:
        """Where a combination acts in this direction, but the lengths for it are not given."""
        return np.asarray(np.isnan(self.single[direction].ratio) & (direction is not RUPTURE))

    @property
    def is_complete(self) -> Array:
        return np.asarray(~np.any([self.lacks(direction) for direction in DIRECTIONS], axis=0))


@dataclass(frozen=True, eq=False)
class Interaction:
    """The terms of H1, each as (combinations, stations); pairs are about x and y."""

    axial: Array
    """Compression is positive."""
    axial_strength: Array
    moments: Array
    """Before B1, and signed."""
    B1: Array
    Cb: Array
    tension_gain: Array
    moment_strengths: Array
    ratio: Array


def check_code(batch: Candidates, basis: Basis) -> CodeCheck:
    combinations = _relevant(basis.combinations, batch.stations)
    demands = factored(combinations, batch.stations)
    governing = {d: _highest(d.sign * demands[d.effect]) for d in DIRECTIONS}
    if (at := np.flatnonzero(batch.stations.auto_Cb.any(axis=0))).size:
        # Each combination has its own Cb, so the greatest moment need not govern.
        some, Cb, each = batch.take(at), batch.stations.Cb.copy(), np.arange(len(at))
        for side, (own, ratio) in enumerate(_flexure(some, basis, combinations, demands[..., at])):
            direction, worst = (SAGGING, HOGGING)[side], np.nan_to_num(ratio).argmax(axis=0)
            worst = np.where(some.stations.auto_Cb[side], worst, governing[direction][1][at])
            governing[direction][0][at] = direction.sign * demands[M, worst, at]
            governing[direction][1][at], Cb[side, at] = worst, own[worst, each]
        batch = replace(batch, stations=replace(batch.stations, Cb=Cb))
    strengths, single = strengths_of(batch, basis), {}
    for direction, (demand, combination) in governing.items():
        demand = np.maximum(demand, 0) + 0.0
        single[direction] = Worst(demand, _share(demand, strengths[direction].design), combination)
    ratio, combination = np.zeros(len(batch)), np.zeros(len(batch), dtype=int)
    if (at := np.flatnonzero(batch.combined)).size:
        some, acting = (
            (batch, demands) if len(at) == len(batch) else (batch.take(at), demands[..., at])
        )
        terms = interaction_terms(some, basis, combinations, acting)
        ratio[at], combination[at] = _highest(np.where(np.isnan(terms.ratio), 0, terms.ratio))
    combined = Worst(ratio, ratio, combination)
    return CodeCheck(combinations, batch, strengths, single, combined, deflections(batch, basis))


def ratios_by_combination(code: CodeCheck, basis: Basis) -> dict[str, Array]:
    """By check, every ratio as (combinations, stations); 0 where the strength is unknown."""
    batch, demands = code.batch, factored(code.combinations, code.batch.stations)
    sides = [ratio for _, ratio in _flexure(batch, basis, code.combinations, demands)]
    ratios = {"flexure": np.fmax(0, np.fmax(*sides))}
    for d in (d for d in DIRECTIONS if d.effect != M):
        ratio = d.sign * demands[d.effect] / code.strengths[d].design
        ratios[d.check] = np.fmax(ratios.get(d.check, 0), ratio)
    combined = interaction_terms(batch, basis, code.combinations, demands).ratio
    return ratios | {"interaction": np.fmax(0, np.where(batch.combined, combined, 0))}


def _relevant(combinations: Array, stations: Stations) -> Array:
    """Without those that name a load which no station has."""
    has_site = (stations.SDS >= 0).any()
    present = np.append(stations.effects.any(axis=(0, 2)), [has_site, has_site])
    present[: len(stations.span_loads)] |= stations.span_loads.any(axis=(1, 2))
    present[DEAD] = True
    return np.asarray(combinations[~combinations[:, ~present].any(axis=1)])


def factored(combinations: Array, stations: Stations) -> Array:
    """(effects, combinations, stations). Loads that cancel give exactly 0: no reversal."""
    effects = stations.effects
    demands = combinations[:, :HORIZONTAL] @ effects
    if (at := np.flatnonzero(combinations[:, VERTICAL])).size:
        vertical = VERTICAL_EARTHQUAKE * stations.SDS * effects[:, DEAD]
        earthquake = np.stack([stations.rho * stations.earthquake, vertical], axis=1)
        # A station without SDS has no such combination.
        demands[:, at] = np.nan_to_num(demands[:, at] + combinations[at, HORIZONTAL:] @ earthquake)
    demands[np.abs(demands) <= ROUNDING * np.abs(effects).sum(axis=1, keepdims=True)] = 0
    return np.asarray(demands)


def _Cb(batch: Candidates, combinations: Array) -> Array:
    """(sides, combinations or 1, stations)."""
    stations = batch.stations
    if not stations.auto_Cb.any():
        return stations.Cb[:, None]
    factors = np.repeat(combinations[:, :HORIZONTAL, None], len(batch), axis=2)
    vertical = VERTICAL_EARTHQUAKE * np.nan_to_num(stations.SDS)
    factors[:, DEAD] += combinations[:, VERTICAL, None] * vertical
    return moment_gradient(batch, factors)


def _flexure(
    batch: Candidates, basis: Basis, combinations: Array, demands: Array
) -> list[tuple[Array, Array]]:
    """For sagging and for hogging, Cb and the signed ratio under each combination."""
    found, phi = [], basis.factors["phi_flexure"]
    for sign, Lb, Cb in zip((1, -1), batch.stations.Lb, _Cb(batch, combinations), strict=True):
        found.append((Cb, sign * demands[M] / (phi * flexural_strength(batch, Lb, Cb)[0])))
    return found


@np.errstate(invalid="ignore")
def interaction_terms(
    batch: Candidates, basis: Basis, combinations: Array, demands: Array
) -> Interaction:
    stations, strengths = batch.stations, strengths_of(batch, basis)
    axial, moments = demands[P], demands[[M, MY]]
    in_tension = np.fmin(strengths[TENSION].design, strengths[RUPTURE].design)
    axial_strength = np.where(axial > 0, strengths[COMPRESSION].design, in_tension)
    Cm = stations.Cm[:, None]
    amplifier = interaction.moment_amplifier(Cm, axial, euler_loads(batch)[:, None])
    B1 = np.where((axial > 0) & ~np.isnan(Cm) & (moments != 0), amplifier, 1.0)
    hogs = moments[0] < 0
    strong = np.where(hogs, strengths[HOGGING].design, strengths[SAGGING].design)
    by_side = _Cb(batch, combinations)
    gain, Cb = np.ones_like(axial), np.where(hogs, by_side[1], by_side[0])
    if (axial < 0).any() or stations.auto_Cb.any():
        Lb = np.where(hogs, stations.Lb[1], stations.Lb[0])
        Pey = interaction.euler_load(batch.sections.Iy, Lb)
        gain = interaction.tension_gain(np.maximum(-axial, 0), Pey)
        strong = strengths[SAGGING].phi * flexural_strength(batch, Lb, Cb * gain)[0]
    moment_strengths = np.array(np.broadcast_arrays(strong, strengths[WEAK[0]].design))
    bending = _share(B1 * np.abs(moments), moment_strengths).sum(axis=0)
    ratio = interaction.interaction_ratio(_share(np.abs(axial), axial_strength), bending)
    return Interaction(axial, axial_strength, moments, B1, Cb, gain, moment_strengths, ratio)


def _highest(values: Array) -> tuple[Array, Array]:
    """Over the combinations; of equals, the first, which has the fewest loads."""
    return values.max(axis=0), values.argmax(axis=0)


@np.errstate(invalid="ignore")
def _share(demand: Array, strength: Array) -> Array:
    return np.where(demand == 0, 0.0, demand / strength)
