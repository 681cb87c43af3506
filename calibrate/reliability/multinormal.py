"""Probabilities of half-spaces α · u ≥ β that meet or join, accurate relative to their size.

SciPy's integral controls its absolute error and takes no unions, and failure modes often have a
singular correlation matrix. This is Genz's separation of variables on quasi-random points.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from calibrate.model.arrays import Array

_NEGLIGIBLE = 1e-7


def reduced(alphas: Array) -> Array:
    """The same directions, as rows, in no more coordinates than they span."""
    left, sizes, _ = np.linalg.svd(alphas, full_matrices=False)
    return np.asarray((left * sizes)[:, sizes > _NEGLIGIBLE])


def intersection(alphas: Array, betas: Array, uniform: Array) -> tuple[Array, Array]:
    """Points inside all the half-spaces, and weights whose mean is their probability.

    Each coordinate in turn is drawn between the limits a and b that the earlier ones leave it, and
    the weight is Π (Φ(b) − Φ(a)) (Genz 1992).
    """
    axes, rest, last = [], alphas.copy(), np.full(len(betas), -1)
    while (unplaced := last < 0).any():
        # The narrowest constraint goes first, which leaves least to the sampling.
        remaining = np.linalg.norm(rest, axis=1)
        pivot = np.argmax(np.where(unplaced, betas / np.maximum(remaining, _NEGLIGIBLE), -np.inf))
        axes.append(rest[pivot] / remaining[pivot])
        rest -= np.outer(rest @ axes[-1], axes[-1])
        last[unplaced & (np.linalg.norm(rest, axis=1) < 10 * _NEGLIGIBLE)] = len(axes) - 1
    basis, count = np.array(axes).T, uniform.shape[1]
    loadings, y, weights = alphas @ basis, np.zeros((len(axes), count)), np.ones(count)
    for at in range(len(axes)):
        placed = last == at
        slopes = loadings[placed, at : at + 1]
        limits = (betas[placed, None] - loadings[placed] @ y) / slopes
        low = np.where(slopes > 0, limits, -np.inf).max(axis=0)
        high = np.maximum(np.where(slopes < 0, limits, np.inf).min(axis=0), low)
        flip = np.where(low > 0, -1.0, 1.0)
        start, end = special.ndtr(flip * low), special.ndtr(flip * high)
        y[at] = flip * np.clip(special.ndtri(start + uniform[at] * (end - start)), -40, 40)
        weights *= np.abs(end - start)
    others = np.linalg.svd(basis)[0][:, len(axes) :]
    return basis @ y + others @ special.ndtri(uniform[len(axes) :]), weights


def union(alphas: Array, betas: Array, cuts: Sequence[list[int]], uniform: Array) -> Array:
    """Each cut set's share of the union: its probability, divided among the sets that fail too."""
    shares = []
    for cut in cuts:
        u, weights = intersection(alphas[cut], betas[cut], uniform)
        fails = alphas @ u >= betas[:, None]
        fails[cut] = True
        shares.append(np.mean(weights / sum(fails[other].all(axis=0) for other in cuts)))
    return np.array(shares)


def pairs(betas: Array, correlation: Array) -> Array:
    """The probability that both of two half-spaces fail, for all pairs, by Plackett's integral.

    Φ(−a) Φ(−b) + 1/2π ∫ exp(−(a² + b² − 2ab sin θ) / (2 cos² θ)) dθ, from 0 to asin ρ.
    """
    nodes, weights = np.polynomial.legendre.leggauss(64)
    a, b, span = betas[:, None], betas[None, :], np.arcsin(np.clip(correlation, -1, 1))
    both = special.ndtr(-a) * special.ndtr(-b)
    for node, weight in zip(nodes, weights, strict=True):
        angle = span * (1 + node) / 2
        exponent = (a * a + b * b - 2 * a * b * np.sin(angle)) / (2 * np.cos(angle) ** 2)
        both += weight * span / (4 * np.pi) * np.exp(-np.maximum(exponent, 0))
    return np.asarray(np.clip(both, 0, special.ndtr(-np.maximum(a, b))))
