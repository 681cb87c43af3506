"""The sampler that `auto` uses, chosen from how the problem behaves."""

import math
from dataclasses import replace

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.problem import Problem
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.sampling.direct import monte_carlo
from calibrate.reliability.sampling.estimate import Effort, Estimate
from calibrate.reliability.sampling.importance import adaptive, around, sample
from calibrate.reliability.sampling.subset import subset_simulation

_DIRECT_SHARE = 0.02  # Of the budget: direct sampling assumes nothing, so it is worth this much.
_ADAPTIVE_SHARE, _SUBSET_SHARE = 0.3, 0.7
_MOST_ALTERNATIVES = 30
_LEAST_TO_EXPLORE = 2000  # With fewer evaluations, looking for failures would use them all.
GOOD_COV = 0.03


def best_estimate(
    problem: Problem, limit_state: CountedLimitState, centres: Array, effort: Effort
) -> Estimate:
    """Direct sampling if that is affordable; else importance sampling, checked against the rest."""
    budget, target = effort.budget(limit_state), effort.target(limit_state)
    before = limit_state.counter.evaluations
    if not limit_state.cheap:  # All the stages share one budget.
        effort = replace(effort, evaluations=budget)

    def remaining(share: float = 1.0) -> Effort:
        if effort.evaluations is None:
            return effort if effort.cov else replace(effort, share=share)
        return effort.less(limit_state.counter.evaluations - before)

    trial_size = max(budget // 300, 2) if limit_state.cheap else min(300, max(budget // 10, 2))
    direct = monte_carlo(problem, limit_state, replace(effort, evaluations=trial_size), trial_size)
    if direct.reached:
        return direct
    affordable = _DIRECT_SHARE * budget if limit_state.cheap else min(5000, budget)
    if direct.cov < 0.3 and trial_size * (direct.cov / target) ** 2 < affordable:
        return monte_carlo(problem, limit_state, remaining())
    if centres.size and budget < _LEAST_TO_EXPLORE * (6 if limit_state.cheap else 1):
        estimate = sample(limit_state, around(centres), remaining())
        return replace(estimate, detail="around what FORM found") if estimate.pf > 0 else direct
    ways = problem.alternatives() if effort.evaluations is None else []
    alternatives = [
        CountedLimitState.of(way, limit_state.counter) for way in ways[:_MOST_ALTERNATIVES]
    ]
    estimate, runs = adaptive(limit_state, centres, remaining(_ADAPTIVE_SHARE), alternatives)
    subset_pfs = np.array([one.pf for one in runs])
    if math.isnan(estimate.pf) and not subset_pfs.any():
        larger = monte_carlo(problem, limit_state, replace(effort, evaluations=10 * trial_size))
        return larger if not larger.pf > 0 else monte_carlo(problem, limit_state, remaining())
    # Importance sampling errs by missing a region, so what must be ruled out is too low a figure.
    least = max(direct.interval[0], float(subset_pfs.min())) / (1.5 if limit_state.cheap else 3)
    missed = not estimate.pf > least
    if estimate.cov <= max(target, GOOD_COV) and not missed:
        return estimate
    others = [direct] if direct.pf > 0 else []
    if remaining().budget(limit_state) > budget // 10:
        others.append(subset_simulation(limit_state, remaining(_SUBSET_SHARE)))
    others = [other for other in others if other.pf > 0]
    if estimate.pf > 0 and all(other.interval[0] < 1.1 * estimate.interval[1] for other in others):
        others.append(estimate)
    return min(others, key=lambda one: one.cov, default=direct)
