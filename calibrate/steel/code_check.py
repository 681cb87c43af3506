"""The LRFD check of a batch of candidates: every combination, in both directions."""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360 import interaction
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import DEAD, MY, Candidates, M, P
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
    deflection_and_limit,
    euler_loads,
    flexural_strength,
    strengths_of,
)

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Worst:
    """The highest demand and ratio of each candidate, and the combination that gives them."""

    demand: Array
    ratio: Array
    """0 without a demand; NaN where there is one but the strength is unknown."""
    combination: Array


@dataclass(frozen=True, eq=False)
class CodeCheck:
    combinations: Array
    """Those that matter to this batch; `Worst.combination` counts in them."""
    strengths: Strengths
    single: dict[Direction, Worst]
    interaction: Worst
    deflection: Array
    """The ratio."""

    @property
    def ratio(self) -> Array:
        """The highest ratio of those that could be found."""
        ratios = [worst.ratio for worst in (*self.single.values(), self.interaction)]
        return np.asarray(np.fmax.reduce([*ratios, self.deflection]))

    def lacks(self, direction: Direction) -> Array:
        """Where a combination acts in this direction, but the lengths for it are not given."""
        return np.asarray(np.isnan(self.single[direction].ratio) & (direction is not RUPTURE))

    @property
    def is_complete(self) -> Array:
        return np.asarray(~np.any([self.lacks(direction) for direction in DIRECTIONS], axis=0))


@dataclass(frozen=True, eq=False)
class Interaction:
    """The terms of H1, each as (combinations, candidates); pairs are about x and y."""

    axial: Array
    """Compression is positive."""
    axial_strength: Array
    moments: Array
    """Before B1, and signed."""
    B1: Array
    tension_gain: Array
    moment_strengths: Array
    ratio: Array


def check_code(batch: Candidates, basis: Basis) -> CodeCheck:
    effects = batch.members.effects
    absent = ~np.asarray(effects.any(axis=(0, 2)))
    absent[DEAD] = False
    combinations = basis.combinations[~basis.combinations[:, absent].any(axis=1)]
    strengths, demands = strengths_of(batch, basis), factored(combinations, effects)
    single = {}
    for direction in DIRECTIONS:
        demand, combination = _highest(direction.sign * demands[direction.effect])
        demand = np.maximum(demand, 0) + 0.0
        single[direction] = Worst(demand, _share(demand, strengths[direction].design), combination)
    ratio, combination = np.zeros(len(batch)), np.zeros(len(batch), dtype=int)
    if (at := np.flatnonzero(batch.combined)).size:
        terms = interaction_terms(batch.take(at), basis, demands[..., at])
        ratio[at], combination[at] = _highest(np.where(np.isnan(terms.ratio), 0, terms.ratio))
    deflection = _share(*deflection_and_limit(batch))
    return CodeCheck(combinations, strengths, single, Worst(ratio, ratio, combination), deflection)


def factored(combinations: Array, effects: Array) -> Array:
    """(effects, combinations, candidates). Loads that cancel give exactly 0: no reversal."""
    demands = combinations @ effects
    demands[np.abs(demands) <= ROUNDING * np.abs(effects).sum(axis=1, keepdims=True)] = 0
    return np.asarray(demands)


@np.errstate(invalid="ignore")
def interaction_terms(batch: Candidates, basis: Basis, demands: Array) -> Interaction:
    members, strengths = batch.members, strengths_of(batch, basis)
    axial, moments = demands[P], demands[[M, MY]]
    in_tension = np.fmin(strengths[TENSION].design, strengths[RUPTURE].design)
    axial_strength = np.where(axial > 0, strengths[COMPRESSION].design, in_tension)
    Cm = members.Cm[:, None]
    amplifier = interaction.moment_amplifier(Cm, axial, euler_loads(batch)[:, None])
    B1 = np.where((axial > 0) & ~np.isnan(Cm) & (moments != 0), amplifier, 1.0)
    side = (moments[0] < 0).astype(int)
    strong = np.where(side, strengths[HOGGING].design, strengths[SAGGING].design)
    gain = np.ones_like(axial)
    if (axial < 0).any():
        Lb, Cb = np.choose(side, members.Lb), np.choose(side, members.Cb)
        Pey = interaction.euler_load(batch.sections.Iy, Lb)
        gain = interaction.tension_gain(np.maximum(-axial, 0), Pey)
        strong = strengths[SAGGING].phi * flexural_strength(batch, Lb, Cb * gain)[0]
    moment_strengths = np.array(np.broadcast_arrays(strong, strengths[WEAK[0]].design))
    bending = _share(B1 * np.abs(moments), moment_strengths).sum(axis=0)
    ratio = interaction.interaction_ratio(_share(np.abs(axial), axial_strength), bending)
    return Interaction(axial, axial_strength, moments, B1, gain, moment_strengths, ratio)


def _highest(values: Array) -> tuple[Array, Array]:
    """Over the combinations; of equals, the first, which has the fewest loads."""
    return values.max(axis=0), values.argmax(axis=0)


@np.errstate(invalid="ignore")
def _share(demand: Array, strength: Array) -> Array:
    return np.where(demand == 0, 0.0, demand / strength)
