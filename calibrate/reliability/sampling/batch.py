"""Importance sampling of many cases at once, each around its own design point.

All cases share their random numbers, so that β changes smoothly from one z to the next.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.families import log_phi
from calibrate.model.limit_state import ExpressionLimitState

_NEAR, _WIDE = 768, 256  # Points a block: about the design point, and over the whole space.
_CASES_AT_ONCE = 24


@dataclass(frozen=True)
class Effort:
    least_blocks: int
    most_blocks: int
    error: float
    """The standard error of β at which a case stops."""


@dataclass(frozen=True)
class Sampled:
    beta: Array
    error: Array
    """Its standard error."""
    samples: Array
    undefined: Array
    """Samples at which g was undefined. They count as failures."""


@np.errstate(all="ignore")
def sample(
    limit_state: ExpressionLimitState, beta: Array, alpha: Array, effort: Effort, seed: int
) -> Sampled:
    """β by sampling, given FORM's β and α; NaN where FORM has none."""
    sums, squares, blocks, undefined = np.zeros((4, len(beta)))
    sampled, error = np.full((2, len(beta)), np.nan)
    running = np.flatnonzero(np.isfinite(beta))
    for block in range(effort.most_blocks):
        points = _points(limit_state.dimension, np.random.default_rng([seed, block]))
        for first in range(0, len(running), _CASES_AT_ONCE):
            at = running[first : first + _CASES_AT_ONCE]
            estimate, lost = _block(limit_state.take(at), beta[at], alpha[:, at], points)
            sums[at] += estimate
            squares[at] += estimate**2
            undefined[at] += lost
        blocks[running] += 1
        if block + 1 >= effort.least_blocks:
            ratio = sums / blocks
            spread = np.sqrt(np.maximum(squares / blocks - ratio**2, 0) / (blocks - 1))
            log_tail = np.log(ratio) + special.log_ndtr(-np.abs(beta))
            distance = -special.ndtri_exp(log_tail)
            sampled = np.where(beta < 0, -distance, distance)
            error = spread / ratio * np.exp(log_tail - log_phi(distance))
            running = running[~(error[running] <= effort.error)]
            if not running.size:
                break
    sampled[np.isinf(sampled)] = np.nan
    return Sampled(sampled, error, blocks * (_NEAR + _WIDE), undefined)


def _points(dimension: int, rng: np.random.Generator) -> Array:
    """Standard normal points. The first coordinate, which will lie along α, is stratified."""
    points = rng.standard_normal((dimension, _NEAR + _WIDE))
    strata = [(np.arange(count) + rng.random(count)) / count for count in (_NEAR, _WIDE)]
    points[0] = special.ndtri(np.concatenate(strata))
    return points


def _block(
    limit_state: ExpressionLimitState, beta: Array, alpha: Array, points: Array
) -> tuple[Array, Array]:
    """One estimate of the far side's probability over FORM's, and the undefined samples."""
    # A reflection turns the first axis onto ±α.
    side = np.where(alpha[0] < 0, 1.0, -1.0)
    mirror = -side * alpha
    mirror[0] += 1
    mirror /= np.linalg.norm(mirror, axis=0)
    u = points[:, :, None] - 2 * mirror[:, None] * (points.T @ mirror)
    spread = np.maximum(1.0, np.abs(beta) / 1.7)
    u[:, :_NEAR] += (beta * alpha)[:, None]
    u[:, _NEAR:] *= spread
    radius, along = np.einsum("ipc,ipc->pc", u, u), np.einsum("ipc,ic->pc", u, alpha)
    log_tail = special.log_ndtr(-np.abs(beta))
    near = np.exp(beta * (along - beta / 2) + log_tail)
    wide = np.exp(radius * (1 - spread**-2) / 2 - len(u) * np.log(spread) + log_tail)
    g = limit_state.value(u)
    far_side = (g > 0) == (beta < 0)
    return np.sum(far_side / (_NEAR * near + _WIDE * wide), axis=0), np.isnan(g).sum(axis=0)
