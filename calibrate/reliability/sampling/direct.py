"""Direct Monte Carlo: pf is the share of samples with g ≤ 0, and COV² = (1 − pf)/(N pf)."""

import numpy as np

from calibrate.model.problem import Problem
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.sampling.estimate import Effort, Estimate, Plan, Sums, block_size, run


def monte_carlo(
    problem: Problem, limit_state: CountedLimitState, effort: Effort, least: int = 0
) -> Estimate:
    def block(random: np.random.Generator, count: int) -> Sums:
        g = problem.evaluate(problem.joint.draw(random, count, problem.names))
        limit_state.counter.add(count)
        failed = count - int(np.count_nonzero(g > 0))
        return Sums(count, failed, failed, int(np.count_nonzero(np.isnan(g))), count)

    least = least or (20_000 if limit_state.cheap else 500)
    return run(
        Plan("mc", block, block_size(limit_state), least, binomial=True), limit_state, effort
    )
