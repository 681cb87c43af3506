"""The lightest shape that meets the code, and the lightest that meets the target as well.

Every shape is put to the code. β does not rise steadily with weight, so the shapes that pass are
then tried in order of weight, a few for each member at a time.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array
from calibrate.progress import Progress
from calibrate.steel.basis import Basis
from calibrate.steel.betas import meets_targets
from calibrate.steel.candidates import Candidates, Members
from calibrate.steel.code_check import ROUNDING, check_code
from calibrate.steel.shapes import Sections
from calibrate.steel.situations import CHECKS, Situations, interaction_situations, single_situations
from calibrate.steel.strengths import strengths_of

NONE = -1
_MEMBERS_AT_ONCE = 50
_BATCH_SIZE = 2000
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
    members: Members, sections: Sections, basis: Basis, progress: Progress
) -> Lightest:
    parts = []
    for first in range(0, len(members), _MEMBERS_AT_ONCE):
        progress("Trying every shape against the code", first / len(members))
        some = members.take(slice(first, first + _MEMBERS_AT_ONCE))
        parts.append(_ranked(some, sections, basis))
    ranked, unproven = (np.concatenate(column) for column in zip(*parts, strict=True))
    for_target, doubtful = np.full(len(members), NONE), np.zeros(len(members), dtype=bool)
    start, width = 0, _FIRST_ROUND
    while start < ranked.shape[1]:
        waiting = np.flatnonzero((for_target == NONE) & (ranked[:, start] != NONE))
        if not waiting.size:
            break
        progress("Seeking shapes that meet the target", 1 - len(waiting) / len(members))
        window = ranked[waiting, start : start + width]
        member, place = np.nonzero(window != NONE)
        meets = np.zeros(window.shape)
        for first in range(0, len(member), _BATCH_SIZE):
            at = (member[first : first + _BATCH_SIZE], place[first : first + _BATCH_SIZE])
            batch = Candidates.of(members.take(waiting[at[0]]), sections.take(window[at]))
            meets[at] = _meets_target(batch, basis)
        passes = meets == 1
        found = passes.any(axis=1)
        for_target[waiting[found]] = window[found, passes[found].argmax(axis=1)]
        doubtful[waiting] |= (np.isnan(meets) & (passes.cumsum(axis=1) == 0)).any(axis=1)
        start, width = start + width, width + (width + 2) // 3
    return Lightest(ranked[:, 0], for_target, unproven, doubtful)


def _ranked(members: Members, sections: Sections, basis: Basis) -> tuple[Array, Array]:
    """By member: the shapes that meet the code, by weight and then ratio; and `unproven`."""
    grid = len(members), len(sections.A)
    member, shape = np.indices(grid).reshape(2, -1)
    batch = Candidates.of(members.take(member), sections.take(shape))
    code, s = check_code(batch, basis), batch.sections
    ratio, slack = code.ratio, 1 + ROUNDING
    within = (s.d <= batch.members.max_depth * slack) & (s.Ix * slack >= batch.members.min_Ix)
    passes, weight = within & (ratio <= slack), s.weight.reshape(grid)
    proven = (passes & code.is_complete).reshape(grid)
    order = np.lexsort((ratio.reshape(grid), weight, ~proven))
    ranked = np.where(np.take_along_axis(proven, order, axis=1), order, NONE)
    lightest = np.where(proven, weight, np.inf).min(axis=1, keepdims=True)
    lighter = passes.reshape(grid) & (weight < lightest)
    unproven = np.where(lighter, weight, np.inf).argmin(axis=1)
    return ranked, np.where(lighter.any(axis=1), unproven, NONE)


def _meets_target(batch: Candidates, basis: Basis) -> Array:
    """1 or 0; NaN where that hangs on a β that was not found."""

    def judged(some: Candidates, situations: Situations) -> Array:
        target = targets_by_check(some.members)[situations.check, situations.candidate]
        return meets_targets(situations, basis, target, len(some))

    deflects = ~np.isnan(batch.members.deflection_target)
    meets = judged(batch, single_situations(batch, strengths_of(batch, basis), deflects))
    # Interaction costs most, so it is spared the candidates that have missed already.
    if (at := np.flatnonzero(batch.combined & (meets == 1))).size:
        rest = batch.take(at)
        meets[at] = judged(rest, interaction_situations(rest, strengths_of(rest, basis)))
    return meets


def targets_by_check(members: Members) -> Array:
    """(checks, members); NaN where a check has no target."""
    own = {"rupture": members.rupture_target, "deflection": members.deflection_target}
    return np.array([own.get(check, members.target) for check in CHECKS])
