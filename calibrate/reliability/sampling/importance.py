"""Importance sampling, around the design points or from a mixture that adapts to the failures.

pf is the mean of 1{g(u) ≤ 0} φ(u)/h(u), with u drawn from the density h.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, keep_freed_memory
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.sampling import subset
from calibrate.reliability.sampling.estimate import Effort, Estimate, Plan, Sums, block_size, run
from calibrate.reliability.sampling.mixture import (
    Gaussian,
    Mixture,
    broad,
    capped,
    clustered,
    effective_size,
    refitted,
    with_wider_copies,
)

_PILOT_STREAM, _MAIN_STREAM, _EXPLORING_STREAM = 2, 3, 4
_FAIR_EFFICIENCY = 0.03


def importance_sampling(limit_state: CountedLimitState, centres: Array, effort: Effort) -> Estimate:
    """Around the centres; adaptive where there are none, or where they prove a poor guide."""
    if centres.size:
        before, mixture = limit_state.counter.evaluations, around(centres)
        size = _pilot_size(limit_state, effort)
        weights = _pilot(limit_state, mixture, size, effort.random(_PILOT_STREAM))[1]
        if effective_size(weights) > _FAIR_EFFICIENCY * size:
            count = centres.shape[1]
            detail = "around the design point" if count == 1 else f"around {count} design points"
            left = effort.less(limit_state.counter.evaluations - before)
            return replace(sample(limit_state, mixture, left), detail=detail)
    return adaptive(limit_state, centres, effort)[0]


def adaptive(
    limit_state: CountedLimitState,
    centres: Array,
    effort: Effort,
    alternatives: Sequence[CountedLimitState] = (),
) -> tuple[Estimate, list[subset.SubsetRun]]:
    """The estimate, and the runs of subset simulation that looked for failures without FORM.

    Those runs follow g downhill, so one failure mode can hide another of a different scale. Each of
    the `alternatives` therefore gets a run of its own.
    """
    keep_freed_memory()
    before, n = limit_state.counter.evaluations, limit_state.dimension
    random = effort.random(_EXPLORING_STREAM)
    size = min(subset.level_size(limit_state) // 2, max(effort.budget(limit_state) // 200, 100))
    runs = [subset.one_run(limit_state, size, random) for _ in range(6 if limit_state.cheap else 1)]
    failures = np.hstack([one.failures for one in runs])
    at_centres = _at_centres(centres)
    gaussians = list(at_centres)
    if failures.size:
        most = min(12 if n <= 10 else 4 if n <= 40 else 1, 1 + failures.shape[1] // (20 * n + 20))
        found = clustered(failures, most, random)
        for _ in range(4):
            found = refitted(found, failures, np.ones(failures.shape[1]))
        gaussians += found
    gaussians += _on_modes(alternatives, min(size, 2000), random)
    pf = float(np.mean([one.pf for one in runs]))
    reach = min([-special.ndtri(np.clip(pf, 1e-300, 0.5)) if pf else 8.0, *_distances(centres)])
    size = _pilot_size(limit_state, effort)
    for _ in range(4 if limit_state.cheap else 2):
        effort.progress("Adapting the sampling density", 0.0)
        u, weights = _pilot(
            limit_state, _defensive(gaussians, at_centres, reach, limit_state), size, random
        )
        if weights.any():
            gaussians = _improved(gaussians, u, weights)
    estimate = sample(
        limit_state,
        _defensive(gaussians, at_centres, reach, limit_state),
        effort.less(limit_state.counter.evaluations - before),
    )
    return replace(estimate, detail="from a density adapted to the failures"), runs


def around(centres: Array, wide: float = 0.05) -> Mixture:
    """Unit Gaussians at the centres, and a share of wide samples that can meet other regions."""
    gaussians = [
        replace(gaussian, share=(1 - wide) * gaussian.share) for gaussian in _at_centres(centres)
    ]
    others = [broad(wide, min(_distances(centres)), len(centres))] if wide else []
    return Mixture(gaussians + others)


def sample(limit_state: CountedLimitState, mixture: Mixture, effort: Effort) -> Estimate:
    def block(random: np.random.Generator, count: int) -> Sums:
        u = mixture.draw(random, count)
        g = limit_state.value(u)
        weights = mixture.weights(u[:, ~(g > 0)])
        return Sums.of(weights, count, float(weights @ np.isnan(g[~(g > 0)])), count)

    least, size = 100_000 if limit_state.cheap else 500, max(block_size(limit_state) // 4, 250)
    plan = Plan("importance", block, size, least, 1, mixture.cost, _MAIN_STREAM, patience=4 * least)
    return run(plan, limit_state, effort)


def _on_modes(
    modes: Sequence[CountedLimitState], size: int, random: np.random.Generator
) -> list[Gaussian]:
    """Fit one Gaussian to the failed samples of each failure mode."""
    runs = [subset.one_run(mode, size, random) for mode in modes]
    total = sum(one.pf for one in runs)
    return [
        replace(gaussian, share=one.pf / total)
        for one in runs
        if one.pf > 1e-3 * total
        for gaussian in refitted(
            [Gaussian(1.0, one.failures[:, 0])], one.failures, np.ones_like(one.failures[0])
        )
    ]


def _distances(centres: Array) -> list[float]:
    return [float(distance) for distance in np.linalg.norm(centres, axis=0)]


def _at_centres(centres: Array) -> list[Gaussian]:
    """A unit Gaussian at each centre. Shares follow Φ(−β), flattened so that none is starved."""
    if not centres.size:
        return []
    log_pf = special.log_ndtr(-np.array(_distances(centres)))
    shares = 0.8 * special.softmax(log_pf) + 0.2 * special.softmax(log_pf / 4)
    return [Gaussian(share, u) for share, u in zip(shares, centres.T, strict=True) if share > 1e-6]


def _defensive(
    gaussians: Sequence[Gaussian],
    at_centres: Sequence[Gaussian],
    reach: float,
    limit_state: CountedLimitState,
) -> Mixture:
    """A defensive mixture: the fitted Gaussians, and wider ones that bound the weights."""
    at_points = 0.1 if limit_state.cheap else 0.5  # A fit to a few hundred points earns less trust.
    return Mixture(
        [
            *with_wider_copies(gaussians, 0.55, 0.25),
            *(replace(gaussian, share=at_points * gaussian.share) for gaussian in at_centres),
            broad(0.1, reach, limit_state.dimension),
        ]
    )


def _improved(gaussians: list[Gaussian], u: Array, weights: Array) -> list[Gaussian]:
    """Refit, and put a new Gaussian on each failure whose weight shows a neglected region."""
    shares = weights / weights.sum()
    heavy = [at for at in np.argsort(-shares)[:4] if shares[at] > max(0.01, 20 / len(shares))]
    new = [Gaussian(float(shares[at]), u[:, at]) for at in heavy] if len(u) <= 20 else []
    if not gaussians:
        return new or [Gaussian(1.0, u @ shares)]
    steady = capped(shares)
    return refitted(refitted(gaussians, u, steady), u, steady) + new


def _pilot_size(limit_state: CountedLimitState, effort: Effort) -> int:
    usual = int(np.clip(4e6 // limit_state.dimension, 10_000, 40_000)) if limit_state.cheap else 500
    return min(usual, max(effort.budget(limit_state) // 20, 20))


def _pilot(
    limit_state: CountedLimitState, mixture: Mixture, size: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """The failures in a trial sample, and their weights."""
    u = mixture.draw(random, size)
    u = u[:, ~(limit_state.value(u) > 0)]
    return u, mixture.weights(u)
