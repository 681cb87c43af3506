"""Adaptive importance sampling of one case of a family, which assumes nothing of g.

The density is a mixture of Gaussians. It starts at the given centres, always keeps a share for the
whole space, and is refitted to the weighted samples after each round.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, Column
from calibrate.reliability.sampling.batch_tools import (
    Effort,
    Sampled,
    beta_and_error,
)
from calibrate.reliability.sampling.mixture import (
    Gaussian,
    Mixture,
    broad,
    capped,
    effective_size,
    refitted,
    with_wider_copies,
)
from calibrate.reliability.sampling.sobol import sobol_normals

Integrand = Callable[[Array], Array]
"""The probability of failure at each point: 0 or 1 if g decides it, and NaN if g is undefined."""

REPLICATES = 16
_FITTED, _WIDENED, _WIDE = 0.65, 0.25, 0.1  # Shares of the samples.
_HEAVY = 0.01  # A sample with this share of pf shows a region that the density neglects.
_GOOD_ENOUGH = 0.4  # The effective share of the samples, above which a refit only adds noise.
_MOST_GAUSSIANS = 60
_BLIND_ROUNDS = 5
_NEGLIGIBLE = 0.005


@np.errstate(all="ignore")
def sample_mixture(
    failure: Integrand, fitted: list[Gaussian], beta: float, powers: range, effort: Effort
) -> Sampled:
    """One case's β, from `about` its centres and a guess of β, of which the sign matters most.

    After each round, every replicate has had 2ᵏ points, for k in `powers`. A density that proves
    poor is refitted, and only its last round is kept, at half weight.
    """
    side, reach, n = -1 if beta < 0 else 1, max(abs(beta), 1), len(fitted[0].mean)
    result, sums, pooled, done = None, np.zeros(REPLICATES), 0.0, 0
    for number, end in enumerate(2**power for power in powers):
        gaussians = [*with_wider_copies(fitted, _FITTED, _WIDENED), broad(_WIDE, reach, n)]
        normals = sobol_normals(n + 1, REPLICATES, done, end, effort.seed)
        u, count, done = _placed(gaussians, normals.reshape(n + 1, -1)), end - done, end
        values = failure(u)
        undefined = np.isnan(values)
        values = np.where(undefined, 1.0, values)
        values = values if side > 0 else 1 - values
        hit = np.flatnonzero(values > 0)
        values[hit] *= Mixture(gaussians).weights(u[:, hit])
        if not values.sum() > 0:
            reach *= 1.5
            if result is None and number + 1 >= _BLIND_ROUNDS:
                break
            continue
        now = values.reshape(REPLICATES, count).sum(axis=1)
        sums, pooled, confirmed = sums + now, pooled + count, result is not None
        found, error = beta_and_error(sums / pooled)
        matters = values @ undefined > _NEGLIGIBLE * values.sum()
        result = Sampled(side * found, error, np.array(end * REPLICATES), undefined.sum() * matters)
        if confirmed and error <= effort.error:
            break
        if effective_size(values) < _GOOD_ENOUGH * len(values):
            sums, pooled, reach = now / 2, count / 2, max(float(np.abs(found)), 1)
            fitted = _adapted(fitted, u[:, hit], values[hit] / values.sum())
    return result or Sampled(*np.array([side * np.inf, np.nan, done * REPLICATES, 0]))


def about(centres: Array, variances: Column = 1.0) -> list[Gaussian]:
    """A Gaussian at each column, with the given variance towards the origin and 1 across."""
    distances = np.linalg.norm(centres, axis=0)
    shares = special.softmax(special.log_ndtr(-distances) / 2)
    return [
        Gaussian(share, u, 1.0, u[:, None] / distance, np.array([variance]))
        if distance and variance < 1
        else Gaussian(share, u)
        for share, u, distance, variance in zip(
            shares, centres.T, distances, variances + 0 * distances, strict=True
        )
    ]


def _placed(gaussians: Sequence[Gaussian], normals: Array) -> Array:
    """Points of the mixture. The first coordinate of `normals` chooses the Gaussian."""
    shares = np.cumsum([one.share for one in gaussians])
    choice = np.searchsorted(special.ndtri(shares[:-1] / shares[-1]), normals[0])
    u = np.empty_like(normals[1:])
    for number, one in enumerate(gaussians):
        at = np.flatnonzero(choice == number)
        # A reflection turns the next coordinate, the most even that is left, towards the mean.
        mirror = one.mean / (np.linalg.norm(one.mean) or 1)
        mirror[0] += np.copysign(1, mirror[0])
        own = normals[1:, at]
        u[:, at] = one.placed(own - np.outer(2 * mirror / (mirror @ mirror), mirror @ own))
    return u


def _adapted(fitted: list[Gaussian], u: Array, shares: Array) -> list[Gaussian]:
    """Refit by expectation maximisation, and add a Gaussian at each sample that is too heavy."""
    heaviest = np.argsort(-shares)[:3]
    heavy = heaviest[shares[heaviest] > min(max(_HEAVY, 20 / len(shares)), 0.2)]
    new = [Gaussian(min(float(shares[at]), 0.1), u[:, at]) for at in heavy]
    again = refitted(fitted, u, capped(shares))
    # A mode that few samples have met keeps enough of them to show its worth.
    again = [replace(one, share=one.share + 0.1 / len(again)) for one in again]
    return (again + new)[:_MOST_GAUSSIANS]
