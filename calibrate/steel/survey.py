"""One member with each of the shapes near its lightest, to show what more steel buys."""

import numpy as np

from calibrate.steel.assessment import with_shapes
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import in_batches
from calibrate.steel.code_check import check_code
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.stations import Stations

_HIGHEST_RATIO = 1.3
_MOST_SHAPES = 40


def nearby_shapes(outcome: MemberOutcome, shapes: ShapeTable, basis: Basis) -> list[MemberOutcome]:
    """By weight: its own shape, both lightest ones, and the lightest that nearly meet the code."""
    if not outcome.checks:
        return []
    stations, table = Stations.of([outcome.sections], shapes, basis), shapes.sections
    every = np.arange(len(table.A))
    is_near = (table.d <= stations.max_depth.min()) & (table.Ix >= stations.min_Ix.max())
    counts = np.full(len(every), len(stations))
    for part, batch in in_batches(stations, table, 0 * every, counts, every, 5000):
        is_near[part] &= (
            np.maximum.reduceat(check_code(batch, basis).ratio, batch.starts) <= _HIGHEST_RATIO
        )
    near = sorted(every[is_near].tolist(), key=lambda at: table.weight[at])[:_MOST_SHAPES]
    own = (outcome.shape, outcome.lightest_for_code, outcome.lightest_for_target)
    tried = sorted({*near, *(at for at in own if at is not None)}, key=lambda at: table.weight[at])
    return [one for one in with_shapes(outcome.sections, tried, shapes, basis) if one.checks]
