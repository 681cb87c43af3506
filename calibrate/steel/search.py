"""The lightest shape that meets the code, and the lightest that meets the target as well.

Shapes are put to the code from the lightest up. β does not rise steadily with weight, so those
that pass are then tried in order of weight, a few for each member at a time.

A shape that fails at one station fails. So shapes are ruled out at a member's worst stations
alone, and none is accepted until it has passed at all of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array
from calibrate.progress import Progress
from calibrate.steel.basis import Basis
from calibrate.steel.betas import meets_targets
from calibrate.steel.candidates import Candidates, in_batches
from calibrate.steel.code_check import ROUNDING, check_code
from calibrate.steel.deflection import DEFLECTIONS
from calibrate.steel.limit_states import Situations
from calibrate.steel.shapes import Sections
from calibrate.steel.situations import CHECKS, interaction_situations, single_situations
from calibrate.steel.stations import Stations

NONE = -1
_CODE_BATCH = 6000  # Stations.
_BANDS = 14
_RETRIED = 30  # Shapes that are put to a station at which a lighter one has failed.
_TIE_BREAK = 1e-3  # Times a ratio of at most 1, this is less than any step in weight.
_FIRST_ROUND = 3


@dataclass(frozen=True, eq=False)
class Lightest:
    """By member, a position in the table of shapes, or NONE."""

    for_code: Array
    for_target: Array
    unproven: Array
    """A shape lighter than `for_code` that passes all but a direction whose lengths are lacking."""
    doubtful: Array
    """Whether a lighter shape was passed over because FORM found no β for it."""


def find_lightest(
    stations: Stations, table: Sections, basis: Basis, progress: Progress
) -> Lightest:
    search = _Search(stations, table, basis)
    for_code, unproven = search.for_code(progress)
    for_target, doubtful = search.for_target(progress)
    return Lightest(for_code, for_target, unproven, doubtful)


class _Search:
    """What is known so far of each member with each shape, as arrays of (members, shapes)."""

    def __init__(self, stations: Stations, table: Sections, basis: Basis) -> None:
        self.stations, self.table, self.basis = stations, table, basis
        self.first, self.count = stations.by_member()
        depth = np.minimum.reduceat(stations.max_depth, self.first)[:, None] * (1 + ROUNDING)
        inertia = np.maximum.reduceat(stations.min_Ix, self.first)[:, None] / (1 + ROUNDING)
        self.ratio = np.where((table.d <= depth) & (table.Ix >= inertia), 0.0, np.inf)
        """The highest at the stations that were tried; infinite outside the limits."""
        self.lacks_lengths = np.zeros(self.ratio.shape, dtype=bool)
        self.is_final = self.lacks_lengths.copy()
        """Where every station was tried."""
        self.misses_target = self.lacks_lengths.copy()

    def for_code(self, progress: Progress) -> tuple[Array, Array]:
        """The lightest shape that meets the code, and `Lightest.unproven`."""
        everyone = np.arange(len(self.first))
        worst = self._check_whole(everyone, np.full(len(everyone), len(self.table.A) // 2))
        waiting, by_weight = everyone, self.table.weight.argsort(kind="stable")
        for band in np.array_split(by_weight, _BANDS):
            progress("Trying the shapes against the code", 1 - len(waiting) / len(everyone))
            at, place = np.nonzero(self.ratio[np.ix_(waiting, band)] < np.inf)
            self._check(waiting[at], band[place], worst[waiting[at]])
            waiting = waiting[np.isinf(self._rank(waiting[:, None], band)).all(axis=1)]
        waiting = everyone
        while waiting.size:
            best = self._lightest(waiting, 1)[:, 0]
            is_open = (best != NONE) & ~self.is_final[waiting, best]
            waiting, best = waiting[is_open], best[is_open]
            worst = self._check_whole(waiting, best)
            failed = np.flatnonzero(np.isinf(self._rank(waiting, best)))
            window = self._lightest(waiting[failed], _RETRIED)
            at, place = np.nonzero(window != NONE)
            self._check(waiting[failed[at]], window[at, place], worst[failed[at]])
        best = self._lightest(everyone, 1)[:, 0]
        weight = np.where(self.ratio <= 1 + ROUNDING, self.table.weight, np.inf)
        is_lighter = weight.min(axis=1) < np.where(best == NONE, np.inf, self.table.weight[best])
        return best, np.where(is_lighter, weight.argmin(axis=1), NONE)

    def for_target(self, progress: Progress) -> tuple[Array, Array]:
        """The lightest shape that meets the target too, and `Lightest.doubtful`."""
        members = len(self.first)
        found, least_doubtful = np.full(members, NONE), np.full(members, np.inf)
        waiting, width = np.arange(members), _FIRST_ROUND

        def meets(member: Array, shape: Array, station: Array | None) -> Array:
            verdict = np.zeros(len(member))
            for part, batch in self._batches(member, shape, station, None):
                verdict[part] = _meets_target(batch, self.basis)
            lost = np.isnan(verdict)
            np.minimum.at(least_doubtful, member[lost], self._rank(member[lost], shape[lost]))
            self.misses_target[member, shape] = verdict != 1
            return np.asarray(verdict == 1)

        while waiting.size:
            progress("Seeking shapes that meet the target", 1 - len(waiting) / members)
            window = self._lightest(waiting, width)
            at, place = np.nonzero(window != NONE)
            member, shape = waiting[at], window[at, place]
            worst = self._check_whole(member, shape)
            kept = np.flatnonzero(self._rank(member, shape) < np.inf)
            kept = kept[meets(member[kept], shape[kept], worst[kept])]
            kept = kept[np.argsort(self._rank(member[kept], shape[kept]), kind="stable")]
            best = kept[np.unique(member[kept], return_index=True)[1]]
            member, shape = member[best], shape[best]
            # An equally heavy shape outside the window may have a lower ratio.
            rival = self._lightest(member, 1)[:, 0]
            is_best = self._rank(member, shape) <= self._rank(member, rival)
            member, shape = member[is_best], shape[is_best]
            passes = self.count[member] == 1
            passes[~passes] = meets(member[~passes], shape[~passes], None)
            found[member[passes]] = shape[passes]
            waiting = waiting[(found[waiting] == NONE) & (window[:, 0] != NONE)]
            width += (width + 2) // 3
        return found, least_doubtful < np.where(
            found == NONE, np.inf, self._rank(np.arange(members), found)
        )

    def _rank(self, member: Array, shape: Array) -> Array:
        """By weight and then by ratio; infinite for a shape that is ruled out."""
        at = member, shape
        is_out = (self.ratio[at] > 1 + ROUNDING) | self.lacks_lengths[at] | self.misses_target[at]
        return np.where(is_out, np.inf, self.table.weight[shape] + _TIE_BREAK * self.ratio[at])

    def _lightest(self, member: Array, most: int) -> Array:
        """(members, most): the best shapes that are not ruled out, and then NONE."""
        rank = self._rank(member[:, None], np.arange(len(self.table.A)))
        order = rank.argmin(axis=1)[:, None] if most == 1 else rank.argsort(kind="stable")[:, :most]
        return np.where(np.take_along_axis(rank, order, axis=1) < np.inf, order, NONE)

    def _batches(
        self, member: Array, shape: Array, station: Array | None, size: int | None
    ) -> Iterator[tuple[slice, Candidates]]:
        """At one station of each member; or, for None, at all."""
        first = self.first[member] if station is None else station
        count = self.count[member] if station is None else np.ones_like(station)
        return in_batches(self.stations, self.table, first, count, shape, size)

    def _check_whole(self, member: Array, shape: Array) -> Array:
        """Put candidates to the code at all their stations. Returns the worst of each."""
        worst = self.first[member]
        is_open = (self.count[member] > 1) | ~self.is_final[member, shape]
        worst[is_open] += self._check(member[is_open], shape[is_open], None)
        return np.asarray(worst)

    def _check(self, member: Array, shape: Array, station: Array | None) -> Array:
        """Record the code's ratios. Returns how far down each candidate its worst station is."""
        worst = np.zeros(len(member), dtype=int)
        self.is_final[member, shape] |= station is None or self.count[member] == 1
        for part, batch in self._batches(member, shape, station, _CODE_BATCH):
            code, at, starts = (
                check_code(batch, self.basis),
                (member[part], shape[part]),
                batch.starts,
            )
            ratio, lacks = np.nan_to_num(code.ratio), ~code.is_complete
            self.ratio[at] = np.maximum(self.ratio[at], np.maximum.reduceat(ratio, starts))
            self.lacks_lengths[at] |= np.logical_or.reduceat(lacks, starts)
            worst[part] = batch.highest(np.where(lacks, np.inf, ratio)) - starts
        return worst


def _meets_target(batch: Candidates, basis: Basis) -> Array:
    """By candidate, 1 or 0; NaN where that hangs on a β that was not found."""
    count = batch.candidate[-1] + 1

    def judged(situations: Situations) -> Array:
        return meets_targets(situations, basis, floor[situations.check, situations.station], count)

    floor = np.nan_to_num(targets_by_check(batch.stations), nan=-np.inf)
    meets = judged(single_situations(batch, basis, floor))
    # Interaction costs most, so it is spared the candidates that have missed already.
    floor[:, meets[batch.candidate] != 1] = -np.inf
    return np.asarray(meets * judged(interaction_situations(batch, basis, floor)))


def targets_by_check(stations: Stations) -> Array:
    """(checks, stations); NaN where a check has no target."""
    own = {"rupture": stations.rupture_target}
    own |= dict.fromkeys(DEFLECTIONS, stations.deflection_target)
    return np.array([own.get(check, stations.target) for check in CHECKS])
