"""Subset simulation (Au and Beck 2001), with adaptive conditional sampling for its chains.

A run gives pf = Π P(g < b_i | g < b_(i−1)), for thresholds b_i that fall to 0.
The estimate is the mean of independent runs. Their scatter gives a COV that includes the
correlation within chains and between levels, which the usual formula leaves out.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.sampling.estimate import Effort, Estimate, Plan, Sums, run, upper_bound

_CHAIN = 10  # Each level keeps one sample in ten, and grows a chain this long from each.
_MOST_LEVELS = 40
_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class SubsetRun:
    pf: float
    failures: Array
    """Points of the last level that fail, as columns."""
    undefined: float
    evaluations: int


def level_size(limit_state: CountedLimitState) -> int:
    return int(np.clip(1e6 // limit_state.dimension, 2000, 20_000)) if limit_state.cheap else 1000


def subset_simulation(limit_state: CountedLimitState, effort: Effort) -> Estimate:
    size = min(level_size(limit_state), max(effort.budget(limit_state) // 40, 10 * _CHAIN))

    def block(random: np.random.Generator, count: int) -> Sums:
        one = one_run(limit_state, size, random)
        return Sums(1, one.pf, one.pf**2, one.undefined, one.evaluations)

    least = 30 if limit_state.cheap else 8
    plan = Plan("subset", block, 1, least, 4 * size, overhead=60, stream=1, patience=least)
    estimate = run(plan, limit_state, effort)
    if math.isnan(estimate.pf):  # Only the first level of a run is a sample that bounds pf.
        return replace(estimate, interval=(0.0, upper_bound(2 * size)))
    if estimate.pf == 1:
        return replace(estimate, interval=(1 - upper_bound(estimate.evaluations), 1.0))
    return estimate


def one_run(limit_state: CountedLimitState, size: int, random: np.random.Generator) -> SubsetRun:
    """Level by level towards failure, with `size` samples on each."""
    n = limit_state.dimension
    u = random.standard_normal((n, size))
    g, probability, evaluations, spread = _ranked(limit_state, u), 1.0, size, 0.6
    for level in range(_MOST_LEVELS + 1):
        threshold = np.partition(g, len(g) // _CHAIN)[len(g) // _CHAIN]
        # Ties, on a plateau or from a chain that stood still, go out together if others remain.
        below = g < threshold
        if threshold <= 0 or level == _MOST_LEVELS or threshold == g.min() == g.max():
            break
        if not below.any():
            threshold = g[g > threshold].min()
            below = g < threshold
        probability *= float(below.mean())
        seeds, at_seeds = u[:, below], g[below]
        u, g, spread = _chains(limit_state, seeds, at_seeds, threshold, size, spread, random)
        evaluations += len(g) - len(at_seeds)
    share, undefined = float(np.mean(g <= 0)), float(np.mean(g == -np.inf))
    return SubsetRun(probability * share, u[:, g <= 0], probability * undefined, evaluations)


def _ranked(limit_state: CountedLimitState, u: Array) -> Array:
    """g, with −∞ standing for undefined and for nothing else."""
    g = np.maximum(limit_state.value(u), -1e300)
    return np.where(np.isnan(g), -np.inf, g)


def _chains(
    limit_state: CountedLimitState,
    u: Array,
    g: Array,
    threshold: float,
    size: int,
    spread: float,
    random: np.random.Generator,
) -> tuple[Array, Array, float]:
    """About `size` points with g below the threshold, and the step that suited them."""
    if len(g) < size // (3 * _CHAIN):  # A few seeds off a plateau: more chains, not longer ones.
        copies = size // (_CHAIN * len(g))
        u, g = np.tile(u, copies), np.tile(g, copies)
    points, values = [u], [g]
    for step in range(1, max(2, round(size / len(g)))):
        # This proposal leaves the standard normal distribution as it is.
        trial = math.sqrt(1 - spread**2) * u + spread * random.standard_normal(u.shape)
        at_trial = _ranked(limit_state, trial)
        accepted = at_trial < threshold
        u, g = np.where(accepted, trial, u), np.where(accepted, at_trial, g)
        spread = min(spread * math.exp((accepted.mean() - _ACCEPTANCE) / math.sqrt(step)), 1.0)
        points.append(u)
        values.append(g)
    return np.hstack(points), np.concatenate(values), spread
