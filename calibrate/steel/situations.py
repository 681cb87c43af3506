"""The limit states of a batch of candidates, one for each way to fail and each leading load.

Turkstra's rule lets one variable load lead while the others take their companion values.

`floor` is (checks, stations). A situation whose β is shown to be above it is left out, so that
+∞ asks for all of a check's situations at a station, and −∞ for none.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360.interaction import H1_WEIGHTS
from calibrate.steel.basis import Basis
from calibrate.steel.bounds import bounds_of
from calibrate.steel.candidates import Candidates
from calibrate.steel.columns import LOADS
from calibrate.steel.deflection import DEFLECTIONS, deflections
from calibrate.steel.inverse_form import DOUBT, highest_on_sphere
from calibrate.steel.limit_states import Form, Situations, joined
from calibrate.steel.stations import DEAD, ROOF_LIVE, SNOW, M
from calibrate.steel.statistics import ABSENT, CODE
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

CHECKS = (*dict.fromkeys(direction.check for direction in DIRECTIONS), "interaction", *DEFLECTIONS)
NO_DIRECTION = -1
_TYPICAL_LEAD = 2.5  # Standard deviations above its mean, of a leading load at the design point.


def _load_patterns() -> Array:
    """(loads, patterns): the statistic of each load. Snow and roof live load never act together."""
    choices = [(ABSENT, CODE[load], CODE[f"{load}.companion"]) for load in list(LOADS)[1:]]
    leading = {CODE[load] for load in LOADS}
    patterns = [
        pattern
        for pattern in product([CODE["D"]], *choices)
        if ABSENT in (pattern[ROOF_LIVE], pattern[SNOW])
        and (len(leading.intersection(pattern[1:])) == 1 or set(pattern[1:]) == {ABSENT})
    ]
    return np.array(patterns).T


_PATTERNS = _load_patterns()


def single_situations(batch: Candidates, basis: Basis, floor: Array) -> Situations:
    """Of every check but interaction."""
    strengths, ones = strengths_of(batch, basis), np.ones((1, len(batch)))
    listing = _Listing(batch, basis, floor, terms=1)
    for position, direction in enumerate(DIRECTIONS):
        share, strength = _share(batch, strengths, direction), strengths[direction]
        form = Form(strength.statistic[None], strength.nominal[None], share[None], ones, 0 * ones)
        listing.add(direction.check, [position], form, share.max(axis=0) > 0)
    stiffness = np.full(ones.shape, CODE["stiffness"])
    for check, found in deflections(batch, basis).items():
        for load in np.flatnonzero(found.service.any(axis=1)):
            share = np.zeros((1, len(LOADS), len(batch)))
            share[0, load] = found.variable[load]
            share[0, DEAD] = found.dead[load]
            form = Form(stiffness, ones, np.nan_to_num(share / found.allowed), ones, 0 * ones)
            listing.add(check, [NO_DIRECTION], form, found.allowed > 0)
    return joined(listing.parts)


def interaction_situations(batch: Candidates, basis: Basis, floor: Array) -> Situations:
    """H1 fails where any of its smooth forms does.

    There is a form for each sign of each effect, for each of the two equations, and for B1 above
    and at its floor of 1. The nearest point of their union is the nearest of their design points.
    """
    listing, strengths = _Listing(batch, basis, floor, terms=3), strengths_of(batch, basis)
    combined = batch.combined & (floor[CHECKS.index("interaction")] > -np.inf)
    shares = {direction: _share(batch, strengths, direction) for direction in DIRECTIONS}
    for directions in product((COMPRESSION, TENSION, RUPTURE), (SAGGING, HOGGING), WEAK):
        applies = combined.copy()
        for direction in directions:
            has_effect, term = (
                batch.stations.effects[direction.effect].any(axis=0),
                shares[direction],
            )
            applies &= np.where(has_effect, (term > 0).any(axis=0), direction.sign > 0)
        if not applies.any():
            continue
        share = np.array([shares[direction] for direction in directions])
        nominal = np.array([strengths[direction].nominal for direction in directions])
        positions = [DIRECTIONS.index(direction) for direction in directions]
        statistics = np.array([strengths[direction].statistic for direction in directions])
        for wanted, Cm, buckling in _amplifications(batch, strengths, directions[0], share):
            for on_axial, on_moment in H1_WEIGHTS.values():
                weight = np.concatenate([np.full((1, len(batch)), on_axial), on_moment * Cm])
                form = Form(statistics, nominal, share, weight, buckling)
                listing.add("interaction", positions, form, applies & wanted)
    return joined(listing.parts)


class _Listing:
    def __init__(self, batch: Candidates, basis: Basis, floor: Array, terms: int) -> None:
        self.batch, self.basis, self.floor, self.bounds = batch, basis, floor, bounds_of(basis)
        self.has_fixed_Cb = ~batch.stations.auto_Cb.any(axis=0)
        none, at = np.zeros((terms, 0)), np.zeros(0, dtype=int)
        empty = Form(none.astype(int), none, np.zeros((terms, len(LOADS), 0)), none, none)
        self.parts = [_in_turn(0, [0] * terms, empty, at, at)]

    def add(self, check: str, directions: list[int], form: Form, applies: Array) -> None:
        floor = self.floor[CHECKS.index(check)]
        applies = applies & (floor > -np.inf)
        if (at := np.flatnonzero(applies & (floor < np.inf) & self.has_fixed_Cb)).size:
            applies[at] = ~self.bounds.is_all_above(form.take(at), floor[at])
        if (at := np.flatnonzero(applies)).size:
            own = CHECKS.index(check), directions, form.take(at), at, self.batch.candidate[at]
            found = _with_own_Cb(_in_turn(*own), self.batch, self.basis)
            self.parts.append(self._not_above(found, floor[found.station]))

    def _not_above(self, found: Situations, floor: Array) -> Situations:
        if np.isinf(floor).all():
            return found
        kept = ~self.bounds.is_above(found, floor)
        at = np.flatnonzero(kept & np.isfinite(floor))
        kept[at] = highest_on_sphere(found.take(at), floor[at], self.basis) > 1 - DOUBT
        return found.take(np.flatnonzero(kept))


def _with_own_Cb(situations: Situations, batch: Candidates, basis: Basis) -> Situations:
    """Where Cb is worked out, each situation takes that of its own loads at typical values."""
    if not batch.stations.auto_Cb.any():
        return situations
    typical = [
        one.bias * (1 + _TYPICAL_LEAD * one.cov * (name in LOADS and name != "D"))
        for name, one in basis.statistics.items()
    ]
    for side, direction in enumerate((SAGGING, HOGGING)):
        is_auto = batch.stations.auto_Cb[side, situations.station]
        term, at = np.nonzero((situations.direction == DIRECTIONS.index(direction)) & is_auto)
        if not at.size:
            continue
        some = batch.take(situations.station[at])
        Cb = moment_gradient(some, np.array([*typical, 0])[situations.load[:, at]][None])
        Mn, statistic = flexural_strength(some, some.stations.Lb[side], Cb[side, 0])
        situations.share[term, :, at] = (direction.sign * some.stations.effects[M] / Mn).T
        situations.nominal[term, at], situations.strength[term, at] = Mn, statistic
    return situations


def _amplifications(
    batch: Candidates, strengths: Strengths, axial: Direction, share: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """For each moment amplified or not: the stations to which that applies, Cm, and Pn/Pe1."""
    Cm = batch.stations.Cm
    compressed = (axial is COMPRESSION) & (share[0] > 0).any(axis=0)
    can_amplify = compressed & ~np.isnan(Cm) & share[1:].any(axis=1)
    buckling = strengths[COMPRESSION].nominal / euler_loads(batch)
    for choice in product((False, True), repeat=2):
        amplified = np.array(choice)[:, None]
        wanted = np.where(amplified, can_amplify, ~can_amplify | (Cm < 1)).all(axis=0)
        if wanted.any() or not amplified.any():
            padded = np.concatenate([np.zeros((1, len(batch))), np.where(amplified, buckling, 0)])
            yield wanted, np.where(amplified, Cm, 1), padded


def _share(batch: Candidates, strengths: Strengths, direction: Direction) -> Array:
    """(loads, stations); 0 where the strength is unknown."""
    effect = direction.sign * batch.stations.effects[direction.effect]
    return np.asarray(np.nan_to_num(effect / strengths[direction].nominal))


def _in_turn(
    check: int, directions: list[int], form: Form, station: Array, candidate: Array
) -> Situations:
    """One form of a limit state under each pattern of loads that could be its worst.

    A variable load that helps is left out, and one that harms is kept. One that raises an effect
    and lowers another is tried both ways.
    """
    shares = form.share
    harms, helps = (shares > 0).any(axis=0), (shares < 0).any(axis=0)
    present = (_PATTERNS != ABSENT).T
    must_keep = ~present
    must_keep[present[:, ROOF_LIVE], SNOW] = must_keep[present[:, SNOW], ROOF_LIVE] = False
    must_harm = present.copy()
    must_harm[:, DEAD] = False
    fits = ~(must_harm @ ~harms) & ~(must_keep @ (harms & ~helps))
    # Unless some load harms on balance, only a load of the wrong sign could cause failure.
    fits &= present @ ((form.weight[:, None] * shares).sum(axis=0) > 0)
    # Where every load present turns an effect the other way, the form for that way covers it.
    for term in shares:
        fits &= (present @ (term > 0)) | ~(present @ (term < 0))
    pattern, at = np.nonzero(fits)
    form = form.take(at)
    return Situations(
        candidate[at],
        station[at],
        np.full(len(at), check),
        np.repeat(np.array(directions)[:, None], len(at), axis=1),
        form.strength,
        form.nominal,
        np.where(form.share.any(axis=0), _PATTERNS[:, pattern], ABSENT),
        form.share,
        form.weight,
        form.buckling,
    )
