"""Where the limit state is crossed, from the sign of g alone. Kinks and jumps cannot mislead it.

`side` is the sign of g at the origin; a point is beyond the surface where side · g ≤ 0.
"""

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.roots import halve
from calibrate.reliability.counted import CountedLimitState

_RADII = np.concatenate([np.arange(0.25, 8, 0.25), np.arange(8, 14), np.arange(14, 38, 3)])
_DEPTH = 2.5  # A region this much farther out than the nearest adds nothing to pf.


def lengths(u: Array) -> Array:
    return np.asarray(np.linalg.norm(u, axis=0))


def by_length(u: Array) -> Array:
    return np.asarray(u[:, np.argsort(lengths(u), kind="stable")])


def random_directions(random: np.random.Generator, dimension: int, count: int) -> Array:
    directions = random.standard_normal((dimension, count))
    return np.asarray(directions / lengths(directions))


def crossings(
    limit_state: CountedLimitState, side: float, random: np.random.Generator, known: float
) -> Array:
    """The first point beyond the surface on each axis and on random rays, nearest first.

    `known` is the distance of a design point that has been found, or infinity.
    """
    n = limit_state.dimension
    count = int(np.clip(4e5 / limit_state.cost, 100, 3000)) if limit_state.cheap else 2 * n + 8
    rays = np.hstack([np.eye(n), -np.eye(n), random_directions(random, n, count * (n > 1))])
    radii = _RADII
    if limit_state.cheap:  # Rays of unequal length leave no ring between the radii untried.
        rays[:, 2 * n :] *= random.uniform(1, 1.12, rays.shape[1] - 2 * n)
    else:
        radii = known * np.array([0.98, 1.4]) if known < np.inf else np.array([2.0, 4, 6, 9])
    inner, found, low, high = 0.0, [], [], []
    for radius in radii:
        beyond = side * limit_state.value(radius * rays) <= 0
        found.append(rays[:, beyond])
        low += [inner] * found[-1].shape[1]
        high += [radius] * found[-1].shape[1]
        rays, inner = rays[:, ~beyond], radius
        if radius > min([known, *high[:1]]) + _DEPTH or not rays.size:
            break
    rays = np.hstack(found)
    steps = 10 if limit_state.cheap and rays.size else 0
    outside, _ = halve(
        lambda r: side * limit_state.value(r * rays) <= 0, np.array(high), np.array(low), steps
    )
    return by_length(rays * outside)


def random_descent(
    limit_state: CountedLimitState, side: float, u: Array, random: np.random.Generator
) -> Array:
    """Move `u` towards the origin by random trials, while it stays beyond the surface."""
    n, spread, count = limit_state.dimension, 0.3, 512
    for _ in range(80):
        radius = np.linalg.norm(u)
        trials = u[:, None] + spread * radius * random_directions(random, n, count)
        shrink = 1 - spread * 10 ** random.uniform(-2.5, 0, count)
        trials *= radius * shrink / lengths(trials)
        beyond = side * limit_state.value(trials) <= 0
        gain = np.where(beyond, 1 - shrink, 0)
        if beyond.any():
            u = trials[:, np.argmax(gain)]
        if gain.max() < 0.05 * spread:
            spread *= 0.7
        if spread < 1e-4:
            break
    return u


def distinct(u: Array, apart: float, most: int) -> list[int]:
    """The positions of the first points that keep a share `apart` of their length from the rest."""
    kept: list[int] = []
    free = np.isfinite(u).all(axis=0)
    while free.any() and len(kept) < most:
        kept.append(int(np.argmax(free)))
        point = u[:, kept[-1:]]
        free &= lengths(u - point) > apart * max(float(lengths(point)[0]), 1.0)
    return kept
