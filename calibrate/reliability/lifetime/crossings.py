"""The intervals of a grid in which each of many functions passes through zero."""

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.roots import Brackets, Functions

_GOLDEN = (5**0.5 - 1) / 2


def with_dips(functions: Functions, grid: Array, values: Array) -> tuple[Array, Array]:
    """The grid and values, as (cases, nodes), with a node moved into each dip towards zero.

    A function may cross zero and come back between two nodes; the node beside it then shows it.
    """
    size, failed = np.abs(values), values <= 0
    before, here, after = size[:, :-2], size[:, 1:-1], size[:, 2:]
    dips = (here < before) & (here <= after) & (2 * here < np.maximum(before, after) * 1.5)
    dips &= (failed[:, :-2] == failed[:, 1:-1]) & (failed[:, 2:] == failed[:, 1:-1])
    every = np.broadcast_to(grid, values.shape)
    if not dips.any():
        return every, values
    case, node = np.nonzero(dips)
    side = np.where(failed[case, node + 1], -1.0, 1.0)
    low, best, high = (every[case, node + step] for step in range(3))
    least = here[case, node]
    for _ in range(22):
        far = np.where(high - best > best - low, high, low)
        trial = far + _GOLDEN * (best - far)
        found = side * functions(case, trial)
        lower = found < least
        best, other = np.where(lower, trial, best), np.where(lower, best, trial)
        least = np.minimum(found, least)
        low, high = np.where(other < best, other, low), np.where(other > best, other, high)
    every, values = every.copy(), values.copy()
    every[case, node + 1], values[case, node + 1] = best, side * least
    return every, values


def brackets(functions: Functions, grid: Array, values: Array) -> Brackets:
    """Every interval in which a function changes between failed (≤ 0) and safe."""
    nodes, values = with_dips(functions, grid, values)
    failed = values <= 0
    case, at = np.nonzero(failed[:, 1:] != failed[:, :-1])
    return Brackets(
        case, nodes[case, at], nodes[case, at + 1], values[case, at], values[case, at + 1]
    )
