"""The sections of a span that can govern, and what its loads cause at each."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.beam import Beam

_HEAVIEST_SHAPE = 0.1  # Kips an inch: 1,200 lb/ft.
_QUARTERS = np.array([0.25, 0.5, 0.75])


class SpanStations(NamedTuple):
    """The last axis runs over stations. A pair is for w = 1 and for P = 1."""

    position: Array
    """(2,): where the moment is taken, and where the shear."""
    influence: Array
    """(2, pair): the moment and the shear."""
    reach: Array
    """How far to the right the station may move, to where the shear of `peak_of` is zero."""
    peak_of: Array
    """(loads,): the factors of the combination whose greatest moment it follows."""
    segment: Array
    """(sides, 2): the ends of its unbraced segment, under sagging and under hogging."""
    quarter_points: Array
    """(sides, 3, pair): the moments that Eq. F1-1 takes in that segment."""


def uniform_span(span: Array, is_cantilever: Array) -> tuple[Array, Array]:
    """`position` and `influence` of the one station that a span under uniform loads needs.

    It holds the greatest moment and the greatest shear, which no check combines.
    """
    none = np.zeros(len(span))
    moment = np.where(is_cantilever, -(span**2) / 2, span**2 / 8)
    shear = np.where(is_cantilever, span, span / 2)
    position = np.array([np.where(is_cantilever, 0, span / 2), none])
    return position, np.array([[moment, none], [shear, none]])


def span_stations(
    beam: Beam, loads: Array, combinations: Array, segments: tuple[int, int]
) -> SpanStations:
    """Both sides of each point load, brace and support, and the peaks of moment between them.

    `loads` is (loads, pair), and `combinations` (combinations, loads). `segments` is by side: the
    number of equal unbraced lengths, or 0 where Cb is not worked out.
    """
    L = beam.span
    end = L / 2 if beam.is_symmetric else L
    braces = [L * k / count for count in segments for k in range(1, count)]
    cuts = sorted({0.0, end, *(x for x in (*beam.point_at, *braces) if x < end)})
    start, stop = np.array([(a, b) for a, b in pairwise(cuts) if b - a > 1e-9 * L]).T
    shear_at_start, shear_at_stop = beam.shear(start), beam.shear(stop, just_left=True)
    piece, peak_of = _peaks(loads, combinations, shear_at_start, shear_at_stop)
    fixed = 2 * len(start)
    x = np.concatenate([start, stop, start[piece]])
    shear = np.concatenate([shear_at_start, shear_at_stop, shear_at_start[:, piece]], axis=1)
    middle = ((start + stop) / 2)[np.concatenate([*[np.arange(len(start))] * 2, piece])]
    lengths = np.array([L / max(count, 1) for count in segments])[:, None]
    left = np.floor(middle / lengths) * lengths
    quarters = left[:, None] + lengths[:, None] * _QUARTERS[:, None]
    return SpanStations(
        np.array([x, x]),
        np.array([beam.moment(x), shear]),
        np.concatenate([np.zeros(fixed), (stop - start)[piece]]),
        np.pad(peak_of.T, ((0, 0), (fixed, 0))),
        np.stack([left, left + lengths], axis=1),
        np.moveaxis(beam.moment(quarters).reshape(2, *quarters.shape), 0, 2),
    )


def _peaks(loads: Array, combinations: Array, before: Array, after: Array) -> tuple[Array, Array]:
    """Each piece and combination in which the shear can pass through zero, for some shape."""
    present = np.asarray(loads.any(axis=1))
    present[0] = True
    # At the design point of β the leading load weighs more than in any combination.
    leading = np.eye(len(loads))[present]
    mixes = np.concatenate([combinations * present, leading, leading[0] + 2.5 * leading])
    mixes = np.unique(mixes[mixes.any(axis=1)], axis=0)
    light = mixes @ loads
    heavy = light + mixes[:, :1] * [_HEAVIEST_SHAPE, 0]
    shears = np.array([total @ shear for total in (light, heavy) for shear in (before, after)])
    slight = 1e-9 * np.abs(shears).max()
    mix, piece = np.nonzero((shears > slight).any(axis=0) & (shears < -slight).any(axis=0))
    return piece, mixes[mix]


@np.errstate(divide="ignore", invalid="ignore")
def moved_to_peaks(
    influence: Array, reach: Array, peak_of: Array, loads: Array
) -> tuple[Array, Array]:
    """How far each station moves to reach zero shear, t = V/w, and its influence there.

    `loads` is (loads, pair, stations), with the shape's own weight, which moves the peak.
    """
    combined = (peak_of[:, None] * loads).sum(axis=0)
    moment, shear = influence
    t = np.clip(np.nan_to_num((combined * shear).sum(axis=0) / combined[0]), 0, reach)
    uniform = np.array([[1.0], [0.0]])
    return t, np.array([moment + shear * t - uniform * t**2 / 2, shear - uniform * t])
