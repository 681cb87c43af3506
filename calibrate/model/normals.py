"""The standard normal distribution where it is most of a sampler's work: its draws and ln Φ."""

import math

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Column

_ANGLE = np.float32(math.pi / 2**31)
_BELOW_ONE = np.float32(2.0**-63 * (1 - 2.0**-24))  # So that no radius is 0.


def log_normal_cdf(u: Column) -> Column:
    """ln Φ(u). On a long array this is as accurate as SciPy's, and a third quicker."""
    if np.size(u) < 1000 or not (size := np.abs(u)).max() < 30:
        return special.log_ndtr(u)
    tail = special.ndtr(np.negative(size, out=size))
    if u.min() >= 0:  # As a load is, on its way to a design point.
        return np.log1p(np.negative(tail, out=tail), out=tail)
    return np.where(u > 0, np.log1p(-tail), np.log(tail))


def quick_normals(random: np.random.Generator, count: int) -> Array:
    """Box and Muller's pairs, which take less than half the time of NumPy's own normals.

    Single precision rounds each value in its seventh digit. The angle takes the lowest 24 of 64
    random bits, so it is independent of the radius down to a probability of 1e-12.
    """
    pairs = (count + 1) // 2
    bits = random.bit_generator.random_raw(pairs)
    angle = (bits.astype(np.int32) << 8).astype(np.float32)
    angle *= _ANGLE
    bits >>= np.uint64(1)
    radius = bits.view(np.int64).astype(np.float32)
    radius += 1
    radius *= _BELOW_ONE
    np.log(radius, out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    normals = np.empty(2 * pairs)
    np.multiply(radius, np.cos(angle), out=normals[:pairs])
    np.multiply(radius, np.sin(angle), out=normals[pairs:])
    return normals[:count]
