"""The rate at which members fail between pulses.

The surface g(u, 0, t) = 0 moves through standard normal space as the member degrades, and the
rate is the probability that it sweeps up in a year. Lines through each region find the surface.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.roots import last_positive
from calibrate.reliability.lifetime import crossings
from calibrate.reliability.lifetime.integrals import Sampler
from calibrate.reliability.lifetime.member import Member, Resolution
from calibrate.reliability.lifetime.regions import Region, find_regions, likelihood_ratio
from calibrate.reliability.lifetime.timeline import JUST_BEFORE

_LINE = np.array([-25, -14, -9, -6.5, *np.arange(-5, 5.1, 0.5), 6.5, 9, 14, 25])
_MOMENT = 1e-6  # The share of the time over which the surface is seen to move.
_REACH = 0.02
_STILL = 1e-12
_INSET = 1e-9
_MOST_AXES = 3


def front_samplers(member: Member, years: float, random: np.random.Generator) -> list[Sampler]:
    """Samplers of points just on the safe side, weighted by the probability swept up there."""
    if not (member.ages and member.dimension):
        return []
    times = years * np.array([[JUST_BEFORE], [1 - _MOMENT], [0.8]])
    median_fails = _margin(member, np.zeros((member.dimension, 1)), times[0])[0] <= 0

    def beyond(weakening: np.ufunc, u: Array) -> Array:
        """On the far side of the surface from the origin, and growing weaker."""
        now, *earlier = _margin(member, u, times)
        far = (now <= 0) != median_fails
        return np.asarray(far & weakening(now, np.maximum(*earlier)), dtype=float)

    # A g that is level beyond the surface, as one that gives only a sign, shows no weakening.
    regions = find_regions(partial(beyond, np.less), member.dimension, random)
    regions = regions or find_regions(partial(beyond, np.equal), member.dimension, random)
    return [
        partial(_sample, member, years, regions, region, axis)
        for region in regions
        for axis in _axes(region)
    ]


def _axes(region: Region) -> Array:
    return np.flatnonzero(region.shaped)[:_MOST_AXES]


def _margin(member: Member, u: Array, time: Array | float) -> Array:
    return member.margin(member.draws(u), 0.0, time, Resolution())


def _sample(
    member: Member, years: float, regions: Sequence[Region], region: Region, axis: int, cube: Array
) -> tuple[Array, Array, Array]:
    cube = np.roll(cube, 1, axis=0)  # The line takes no coordinate, so it gets the last.
    cube[[0, axis]] = cube[[axis, 0]]
    cube[axis] = 0.5
    feet, along, now = region.points(cube), region.axes[:, axis, None], JUST_BEFORE * years

    def margins(line: Array, distance: Array) -> Array:
        return _margin(member, feet[:, line] + along * distance, now)

    values = np.column_stack([_margin(member, feet + along * step, now) for step in _LINE])
    found = crossings.brackets(margins, _LINE, values)
    ends = np.where(found.at_low > 0, [found.low, found.high], [found.high, found.low])
    distance = last_positive(partial(margins, found.case), ends[0], ends[1], 52)
    u = feet[:, found.case] + along * distance
    # Each axis takes the part of the surface that faces it, so none meets it at a glance.
    slowness = {at: _slowness(member, u, region.axes[:, at, None], years) for at in _axes(region)}
    speed = np.nan_to_num(slowness[axis] / sum(s * s for s in slowness.values()), posinf=0.0)
    density = np.exp(region.log_densities(u)[axis])
    # Just inside, so that rounding cannot put the point on the failed side.
    inside = u + along * _INSET * np.sign(ends[0] - ends[1])
    return inside, speed * region.share * density * likelihood_ratio(regions, u), found.case


def _slowness(member: Member, u: Array, along: Array, years: float) -> Array:
    """Years per unit of distance for the surface at u; 0 where this direction runs beside it."""

    def earlier(distance: Array) -> Array:
        return _margin(member, u + along * distance, years * (JUST_BEFORE - _MOMENT))

    reach = np.full(u.shape[1], _REACH)
    ahead, behind = earlier(reach) > 0, earlier(-reach) > 0
    safe = np.where(ahead, reach, -reach)
    moved = np.abs(last_positive(earlier, safe, -safe, 42))
    slowness = np.where(moved > _STILL, years * _MOMENT / moved, np.inf)
    return np.where(ahead != behind, slowness, 0.0)
