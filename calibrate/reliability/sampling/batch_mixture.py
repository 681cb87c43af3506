"""Adaptive importance sampling of one case of a family, which assumes nothing of g.

The density is a mixture of Gaussians. It starts at the given centres, always keeps a share for the
whole space, and is refitted to the weighted samples after each round.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.reliability.sampling.batch_tools import (
    Effort,
    Sampled,
    beta_and_error,
)
from calibrate.reliability.sampling.mixture import Gaussian, Mixture, refitted
from calibrate.reliability.sampling.sobol import sobol_normals

Integrand = Callable[[Array], Array]
"""The probability of failure at each point: 0 or 1 if g decides it, and NaN if g is undefined."""

REPLICATES = 16
_FITTED, _WIDENED, _WIDE = 0.65, 0.25, 0.1  # Shares of the samples.
_HEAVY = 0.01  # A sample with this share of pf shows a region that the density neglects.
_MOST_GAUSSIANS = 60
_BLIND_ROUNDS = 5
_NEGLIGIBLE = 0.005


@np.errstate(all="ignore")
def sample_mixture(
    failure: Integrand, centres: Array, beta: float, rounds: range, effort: Effort
) -> Sampled:
    """One case's β, given centres as columns and a guess of β, of which the sign matters most.

    Each replicate of a round has 2ᵏ points, for k in `rounds`. The last two rounds give the result.
    """
    distances = np.linalg.norm(centres, axis=0)
    shares = special.softmax(special.log_ndtr(-distances) / 2) if distances.size else distances
    fitted = [Gaussian(share, u) for share, u in zip(shares, centres.T, strict=True)]
    side, reach, n = -1 if beta < 0 else 1, max(abs(beta), 1), len(centres)
    samples, before = 0, None
    for number, power in enumerate(rounds):
        count = 2**power
        gaussians = _defensive(fitted, Gaussian(_WIDE, np.zeros(n), 1 + reach**2 / n))
        normals = sobol_normals(n + 1, REPLICATES, count, 2 * count, effort.seed)
        u = _placed(gaussians, normals.reshape(n + 1, -1))
        values = failure(u)
        undefined = np.isnan(values)
        values = np.where(undefined, 1.0, values)
        values, samples = values if side > 0 else 1 - values, samples + len(values)
        hit = np.flatnonzero(values > 0)
        values[hit] *= Mixture(gaussians).weights(u[:, hit])
        if not values.sum() > 0:
            reach *= 1.5
            if before is None and number + 1 >= _BLIND_ROUNDS:
                break
            continue
        now = values.reshape(REPLICATES, count).mean(axis=1)
        found, error = beta_and_error(now if before is None else (2 * now + before) / 3)
        matters = values @ undefined > _NEGLIGIBLE * values.sum()
        result = Sampled(side * found, error, np.array(samples), undefined.sum() * matters)
        if before is not None and error <= effort.error:
            break
        before, reach = now, max(float(np.abs(found)), 1)
        fitted = _adapted(fitted, u[:, hit], values[hit] / values.sum())
    if before is None:
        return Sampled(*np.array([side * np.inf, np.nan, samples, 0]))
    return result


def _defensive(fitted: Sequence[Gaussian], wide: Gaussian) -> list[Gaussian]:
    """With wider copies and a share for the whole space, which bound the weights."""
    total = sum(one.share for one in fitted)
    return [
        *(replace(one, share=_FITTED * one.share / total) for one in fitted),
        *(replace(one.widened(), share=_WIDENED * one.share / total) for one in fitted),
        wide,
    ]


def _placed(gaussians: Sequence[Gaussian], normals: Array) -> Array:
    """Points of the mixture. The first coordinate of `normals` chooses the Gaussian."""
    shares = np.cumsum([one.share for one in gaussians])
    choice = np.searchsorted(special.ndtri(shares[:-1] / shares[-1]), normals[0])
    u = np.empty_like(normals[1:])
    for number, one in enumerate(gaussians):
        at = np.flatnonzero(choice == number)
        u[:, at] = one.placed(normals[1:, at])
    return u


def _adapted(fitted: list[Gaussian], u: Array, shares: Array) -> list[Gaussian]:
    """Refit by expectation maximisation, and add a Gaussian at each sample that is too heavy."""
    heaviest = np.argsort(-shares)[:3]
    heavy = heaviest[shares[heaviest] > (max(_HEAVY, 20 / len(shares)) if fitted else 0)]
    new = [Gaussian(min(float(shares[at]), 0.1), u[:, at]) for at in heavy]
    if not fitted:
        return new
    # Capped weights steady the fit. They bias the density alone, never the estimate.
    capped = np.minimum(shares, 1 / np.sqrt(len(shares)))
    again = refitted(fitted, u, capped)
    # A mode that few samples have met keeps enough of them to show its worth.
    again = [replace(one, share=one.share + 0.1 / len(again)) for one in again]
    return (again + new)[:_MOST_GAUSSIANS]
