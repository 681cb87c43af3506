"""The limit states of a batch of candidates, one for each way to fail and each leading load.

Each variable is a real value over its nominal one, and each effect is a share of the nominal
strength. Turkstra's rule lets one variable load lead while the others take their companion values.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360.interaction import H1_WEIGHTS
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates
from calibrate.steel.columns import LOADS
from calibrate.steel.deflection import DEFLECTIONS, deflections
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


@dataclass(frozen=True, eq=False)
class Situations:
    """The last axis runs over situations. A check has one term, but interaction has three."""

    candidate: Array
    station: Array
    check: Array
    """The position in CHECKS."""
    direction: Array
    """(terms,): the position in DIRECTIONS."""
    strength: Array
    """(terms,): the statistic."""
    nominal: Array
    """(terms,): the nominal strength."""
    load: Array
    """(loads,): the statistic, or ABSENT."""
    share: Array
    """(terms, loads): each effect over the nominal strength; positive where it harms."""
    weight: Array
    """(terms,): the factor on each term, with Cm in it where a moment is amplified."""
    buckling: Array
    """(terms,): Pn/Pe1 where a moment is amplified, else 0."""

    def __len__(self) -> int:
        return len(self.candidate)

    def take(self, index: Array) -> "Situations":
        return Situations(*(column[..., index] for column in vars(self).values()))


def joined(parts: list[Situations]) -> Situations:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Situations(*(np.concatenate(column, axis=-1) for column in columns))


class _Form(NamedTuple):
    """One smooth form of a limit state at every station; its fields are those of Situations."""

    check: str
    direction: Array
    strength: Array
    nominal: Array
    share: Array
    weight: Array
    buckling: Array


def single_situations(batch: Candidates, basis: Basis, deflects: Array) -> Situations:
    """Of every check but interaction. Deflection is included at the stations `deflects`."""
    strengths, ones = strengths_of(batch, basis), np.ones((1, len(batch)))
    parts: list[Situations] = []
    for direction in DIRECTIONS:
        share = _share(batch, strengths, direction)[None]
        if (acts := (share[0] > 0).any(axis=0)).any() or not parts:
            strength, position = strengths[direction], np.array([DIRECTIONS.index(direction)])
            terms = position, strength.statistic[None], strength.nominal[None], share
            parts.append(_in_turn(batch, _Form(direction.check, *terms, ones, 0 * ones), acts))
    stiffness = np.array([NO_DIRECTION]), np.full(ones.shape, CODE["stiffness"]), ones
    for check, found in deflections(batch, basis).items() if deflects.any() else ():
        for load in np.flatnonzero(found.service.any(axis=1)):
            share = np.zeros((1, len(LOADS), len(batch)))
            share[0, load] = found.variable[load]
            share[0, DEAD] = found.dead[load]
            form = _Form(check, *stiffness, np.nan_to_num(share / found.allowed), ones, 0 * ones)
            parts.append(_in_turn(batch, form, deflects))
    return _with_own_Cb(joined(parts), batch, basis)


def interaction_situations(batch: Candidates, basis: Basis) -> Situations:
    """H1 fails where any of its smooth forms does.

    There is a form for each sign of each effect, for each of the two equations, and for B1 above
    and at its floor of 1. The nearest point of their union is the nearest of their design points.
    """
    parts: list[Situations] = []
    combined, strengths = batch.combined, strengths_of(batch, basis)
    shares = {direction: _share(batch, strengths, direction) for direction in DIRECTIONS}
    for directions in product((COMPRESSION, TENSION, RUPTURE), (SAGGING, HOGGING), WEAK):
        applies = combined.copy()
        for direction in directions:
            has_effect, term = (
                batch.stations.effects[direction.effect].any(axis=0),
                shares[direction],
            )
            applies &= np.where(has_effect, (term > 0).any(axis=0), direction.sign > 0)
        if parts and not applies.any():
            continue
        share = np.array([shares[direction] for direction in directions])
        nominal = np.array([strengths[direction].nominal for direction in directions])
        positions = np.array([DIRECTIONS.index(direction) for direction in directions])
        statistics = np.array([strengths[direction].statistic for direction in directions])
        for wanted, Cm, buckling in _amplifications(batch, strengths, directions[0], share):
            for on_axial, on_moment in H1_WEIGHTS.values():
                weight = np.concatenate([np.full((1, len(batch)), on_axial), on_moment * Cm])
                form = _Form("interaction", positions, statistics, nominal, share, weight, buckling)
                parts.append(_in_turn(batch, form, applies & wanted))
    return _with_own_Cb(joined(parts), batch, basis)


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


def _in_turn(batch: Candidates, form: _Form, applies: Array) -> Situations:
    """One form of a limit state under each pattern of loads that could be its worst.

    A variable load that helps is left out, and one that harms is kept. One that raises an effect
    and lowers another is tried both ways.
    """
    at = np.flatnonzero(applies)
    shares = form.share[..., at]
    harms, helps = (shares > 0).any(axis=0), (shares < 0).any(axis=0)
    present = (_PATTERNS != ABSENT).T
    must_keep = ~present
    must_keep[present[:, ROOF_LIVE], SNOW] = must_keep[present[:, SNOW], ROOF_LIVE] = False
    must_harm = present.copy()
    must_harm[:, DEAD] = False
    fits = ~(must_harm @ ~harms) & ~(must_keep @ (harms & ~helps))
    # Unless some load harms on balance, only a load of the wrong sign could cause failure.
    fits &= present @ ((form.weight[:, None, at] * shares).sum(axis=0) > 0)
    # Where every load present turns an effect the other way, the form for that way covers it.
    for term in shares:
        fits &= (present @ (term > 0)) | ~(present @ (term < 0))
    pattern, position = np.nonzero(fits)
    station, share = at[position], shares[..., position]
    return Situations(
        batch.candidate[station],
        station,
        np.full(len(station), CHECKS.index(form.check)),
        np.repeat(form.direction[:, None], len(station), axis=1),
        form.strength[:, station],
        form.nominal[:, station],
        np.where(share.any(axis=0), _PATTERNS[:, pattern], ABSENT),
        share,
        form.weight[:, station],
        form.buckling[:, station],
    )
