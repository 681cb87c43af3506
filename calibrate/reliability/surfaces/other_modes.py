"""A look for failure modes that a surface leaves out, with few evaluations of g."""

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.ihlrf import Settings, iterate
from calibrate.reliability.form.search import DesignPoint

_MOST_DIAGONALS, _MOST_FOLLOWED = 3, 3
_MATTERS = 0.8  # A mode this much farther out adds about 4% to pf.
_FARTHEST = 14.0
_FEW_STEPS = Settings(0.05, most_iterations=4, halvings=2)


def directions(design_point: Array) -> Array:
    """Opposite to the design point, both ways at right angles to it, and some between those."""
    across = np.linalg.svd(design_point[:, None])[0][:, 1:]
    opposite = -design_point[:, None] / (float(np.linalg.norm(design_point)) or 1.0)
    few = across[:, :_MOST_DIAGONALS]
    between = (opposite + np.hstack([few, -few])) / np.sqrt(2)
    return np.hstack([opposite, across, -across, between])


def fails_elsewhere(
    limit_state: CountedLimitState, point: DesignPoint, suspects: Array, most: int | None
) -> bool | None:
    """Whether g is beyond 0 at the suspects or in another direction; None if that is left open.

    Of n orthogonal axes, one has a cosine of at least 1/√n with any mode's α. So a plane at the
    distance β is crossed on an axis within β √n, and FORM from there tells how near it is.
    `most` limits the evaluations.
    """
    n, side, distance = len(point.u), np.sign(point.beta), abs(point.beta)

    def beyond(u: Array) -> bool:
        return bool(np.any(side * limit_state.value(u) <= 0))

    def affordable(count: int) -> bool:
        return most is None or limit_state.counter.evaluations + count <= most

    near = directions(point.u) * (distance + 0.6)
    if limit_state.exact or n == 1:  # An expression gets the full search as well.
        return beyond(np.hstack([near, suspects]))
    axes, diagonals = np.hsplit(near, [2 * n - 1])
    if beyond(np.hstack([diagonals, suspects])):
        return True
    reach = np.sqrt(n) * (distance + _MATTERS)
    far = axes / (distance + 0.6) * min(reach, _FARTHEST)
    g = side * limit_state.value(far)
    if not (crossed := np.flatnonzero(~(g > 0))).size:
        return False if reach <= _FARTHEST else None
    if not affordable(len(crossed)):
        return None
    if beyond(axes[:, crossed]):
        return True
    for at in crossed[np.argsort(g[crossed])[:_MOST_FOLLOWED]]:
        if not affordable(15 * (2 * n + 1)):
            return None
        u = iterate(limit_state, far[:, [at]], _FEW_STEPS)[0][:, 0]
        length = np.linalg.norm(u)
        if length < distance + _MATTERS and side * point.alpha @ u < 0.95 * length:
            return True
    settled = reach <= _FARTHEST and len(crossed) <= _MOST_FOLLOWED and not np.isnan(g).any()
    return False if settled else None
