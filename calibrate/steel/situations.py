"""The limit states of a batch of candidates, one for each way to fail and each leading load.

Each variable is a real value over its nominal one, and each effect is a share of the nominal
strength. Turkstra's rule lets one variable load lead while the others take their companion values.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360.interaction import H1_WEIGHTS
from calibrate.steel.candidates import DEAD, ROOF_LIVE, SNOW, Candidates
from calibrate.steel.columns import LOADS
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
    deflection_and_limit,
    euler_loads,
)

CHECKS = (*dict.fromkeys(direction.check for direction in DIRECTIONS), "interaction", "deflection")
NO_DIRECTION = -1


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
    check: Array
    """The position in CHECKS."""
    direction: Array
    """(terms,): the position in DIRECTIONS."""
    strength: Array
    """(terms,): the statistic."""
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


def single_situations(batch: Candidates, strengths: Strengths, deflects: Array) -> Situations:
    """Of every check but interaction. Deflection is included for the candidates `deflects`."""
    parts, ones = [], np.ones((1, len(batch)))
    for direction in DIRECTIONS:
        strength = strengths[direction]
        share = _share(batch, strengths, direction)[None]
        terms = np.array([DIRECTIONS.index(direction)]), strength.statistic[None], share
        known = ~np.isnan(strength.nominal)
        parts.append(_in_turn(direction.check, known, *terms, ones, 0 * ones))
    deflection, limit = deflection_and_limit(batch)
    at = np.flatnonzero(deflects & (deflection > 0))
    share = np.zeros((1, len(LOADS), len(batch)))
    share[0, batch.deflecting_load[at], at] = deflection[at] / limit[at]
    terms = np.array([NO_DIRECTION]), np.full(ones.shape, CODE["stiffness"]), share
    return joined([*parts, _in_turn("deflection", deflects, *terms, ones, 0 * ones)])


def interaction_situations(batch: Candidates, strengths: Strengths) -> Situations:
    """H1 fails where any of its smooth forms does.

    There is a form for each sign of each effect, for each of the two equations, and for B1 above
    and at its floor of 1. The nearest point of their union is the nearest of their design points.
    """
    parts: list[Situations] = []
    combined = batch.combined
    for directions in product((COMPRESSION, TENSION, RUPTURE), (SAGGING, HOGGING), WEAK):
        share = np.array([_share(batch, strengths, direction) for direction in directions])
        applies = combined.copy()
        for direction, term in zip(directions, share, strict=True):
            has_effect = batch.members.effects[direction.effect].any(axis=0)
            applies &= np.where(has_effect, (term > 0).any(axis=0), direction.sign > 0)
        if parts and not applies.any():
            continue
        positions = np.array([DIRECTIONS.index(direction) for direction in directions])
        statistics = np.array([strengths[direction].statistic for direction in directions])
        for wanted, Cm, buckling in _amplifications(batch, strengths, directions[0], share):
            for on_axial, on_moment in H1_WEIGHTS.values():
                weight = np.concatenate([np.full((1, len(batch)), on_axial), on_moment * Cm])
                terms = positions, statistics, share, weight, buckling
                parts.append(_in_turn("interaction", applies & wanted, *terms))
    return joined(parts)


def _amplifications(
    batch: Candidates, strengths: Strengths, axial: Direction, share: Array
) -> Iterator[tuple[Array, Array, Array]]:
    """For each moment amplified or not: the candidates to which that applies, Cm, and Pn/Pe1."""
    Cm = batch.members.Cm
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
    """(loads, candidates); 0 where the strength is unknown."""
    effect = direction.sign * batch.members.effects[direction.effect]
    return np.asarray(np.nan_to_num(effect / strengths[direction].nominal))


def _in_turn(
    check: str,
    applies: Array,
    directions: Array,
    strength: Array,
    share: Array,
    weight: Array,
    buckling: Array,
) -> Situations:
    """One form of a limit state under each pattern of loads that could be its worst.

    A variable load that helps is left out, and one that harms is kept. One that raises an effect
    and lowers another is tried both ways.
    """
    at = np.flatnonzero(applies)
    shares = share[..., at]
    harms, helps = (shares > 0).any(axis=0), (shares < 0).any(axis=0)
    present = (_PATTERNS != ABSENT).T
    must_keep = ~present
    must_keep[present[:, ROOF_LIVE], SNOW] = must_keep[present[:, SNOW], ROOF_LIVE] = False
    must_harm = present.copy()
    must_harm[:, DEAD] = False
    fits = ~(must_harm @ ~harms) & ~(must_keep @ (harms & ~helps))
    # Unless some load harms on balance, only a load of the wrong sign could cause failure.
    fits &= present @ ((weight[:, None, at] * shares).sum(axis=0) > 0)
    # Where every load present turns an effect the other way, the form for that way covers it.
    for term in shares:
        fits &= (present @ (term > 0)) | ~(present @ (term < 0))
    pattern, position = np.nonzero(fits)
    candidate = at[position]
    load = np.where(share[..., candidate].any(axis=0), _PATTERNS[:, pattern], ABSENT)
    return Situations(
        candidate,
        np.full(len(candidate), CHECKS.index(check)),
        np.repeat(directions[:, None], len(candidate), axis=1),
        strength[:, candidate],
        load,
        share[..., candidate],
        weight[:, candidate],
        buckling[:, candidate],
    )
