"""Scrambled Sobol points. SciPy's would cost the import of `scipy.stats` in every run."""

from functools import lru_cache

import numpy as np
from scipy import special

from calibrate.model.arrays import Array

_BITS, _DIGITS = 16, 30  # Of a point's number, and of a coordinate.
# Primitive polynomials and first direction numbers, of Joe and Kuo (2008).
_STARTS = (
    (3, (1,)), (7, (1, 3)), (11, (1, 3, 1)), (13, (1, 1, 1)), (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)), (37, (1, 1, 5, 5, 17)), (41, (1, 1, 5, 5, 5)), (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)), (59, (1, 1, 1, 3, 11)), (61, (1, 3, 5, 5, 31)),
)  # fmt: skip


@lru_cache(maxsize=32)
def sobol_normals(dimension: int, replicates: int, first: int, end: int, seed: int) -> Array:
    """Points `first` to `end` of independent sequences, as (dimension, replicates, points).

    Each is scrambled by a random triangular matrix and a digital shift (Matoušek 1998).
    """
    rng, digit = np.random.default_rng(seed), np.arange(_DIGITS)
    # Row k of a matrix is what digit k adds to the result: itself, and random digits below it.
    matrices = (
        rng.integers(0, 2**_DIGITS, (dimension, replicates, 1, _DIGITS)) % 2**digit + 2**digit
    )
    shifts = rng.integers(0, 2**_DIGITS, (dimension, replicates, 1))
    digits = (direction_numbers(dimension, replicates, rng)[..., None] >> digit) & 1
    points = sequence(np.bitwise_xor.reduce(digits * matrices, axis=-1), end)[..., first:] ^ shifts
    return np.asarray(special.ndtri((points + 0.5) / 2**_DIGITS))


def direction_numbers(dimension: int, replicates: int, rng: np.random.Generator) -> Array:
    """As (dimension, replicates, bits). Past the table they are random, and stratify singly."""
    bit = np.arange(_BITS)
    numbers = 2 * rng.integers(0, 2**bit, (dimension, replicates, _BITS)) + 1
    numbers[0] = 1
    for own, (polynomial, start) in zip(numbers[1:], _STARTS, strict=False):
        m, degree = list(start), len(start)
        while len(m) < _BITS:
            new = m[-degree]
            for back in range(1, degree + 1):
                new ^= (polynomial >> (degree - back) & 1) * m[-back] << back
            m.append(new)
        own[:] = m
    return np.asarray(numbers << (_DIGITS - 1 - bit))


def sequence(directions: Array, count: int) -> Array:
    """Point i is the exclusive or of the direction numbers that the bits of i select."""
    points = np.zeros_like(directions[..., :1])
    for bit in range((count - 1).bit_length()):
        points = np.concatenate([points, points ^ directions[..., bit, None]], axis=-1)
    return points[..., :count]
