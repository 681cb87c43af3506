"""Small batches of situations, joined wherever one FORM iteration can serve them all.

The time of a small batch is that of its NumPy calls. So a code with four leading loads would take
four times as long as one with a single load.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.calibration.cases.load_combination import LimitStates, SituationBatch
from calibrate.model.concatenation import concatenated, concatenated_marginal, random_families
from calibrate.model.processes import Maximum, is_sometimes_absent
from calibrate.reliability.form.design_points import can_turn

_LARGE = 500


def joined_situations(parts: Sequence[SituationBatch]) -> list[tuple[LimitStates, list[int]]]:
    """Each joined batch, and the numbers of the parts that stand in it end to end."""
    groups: dict[object, list[int]] = {}
    for number, part in enumerate(parts):
        g = part.limit_state
        # Where g turns, the cases of a batch share the failure modes that a few of them show.
        alone = len(part.members) >= _LARGE or can_turn(g)
        sudden = tuple(map(is_sometimes_absent, g.marginals.values()))
        alike = g.expression, tuple(g.marginals), frozenset(g.constants), sudden
        groups.setdefault(number if alone else alike, []).append(number)
    found: list[tuple[LimitStates, list[int]]] = []
    for numbers in groups.values():
        joined = _joined([parts[number] for number in numbers]) if len(numbers) > 1 else None
        found += [(joined, numbers)] if joined else [(parts[n], [n]) for n in numbers]
    return found


def _joined(parts: list[SituationBatch]) -> LimitStates | None:
    counts, first = [len(part.members) for part in parts], parts[0].limit_state
    marginals = {}
    for name in first.marginals:
        own = [part.limit_state.marginals[name] for part in parts]
        families = random_families(own)
        if len(families) > 1 and any(isinstance(family, Maximum) for family in families):
            return None  # The search for design points must see that a load can be 0.
        marginals[name] = concatenated_marginal(own, counts)
    constants = {
        name: concatenated([part.limit_state.constants[name] for part in parts], counts)
        for name in first.constants
    }
    limit_state, start = replace(first, marginals=marginals, constants=constants), None
    if any(part.start is not None for part in parts):
        medians = (np.zeros((len(marginals), count)) for count in counts)
        pairs = zip(parts, medians, strict=True)
        start = np.hstack([zero if part.start is None else part.start for part, zero in pairs])
    together = concatenated([part.together for part in parts], counts)
    return None if can_turn(limit_state) else LimitStates(limit_state, start, together)
