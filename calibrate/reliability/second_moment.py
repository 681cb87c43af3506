"""Second-moment methods: the mean and standard deviation of g from its expansion at the means."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.errors import NoAnswerError, listing
from calibrate.model.arrays import Array
from calibrate.model.families import NORMAL
from calibrate.model.marginal import Marginal
from calibrate.model.problem import Problem
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter


@dataclass(frozen=True)
class Moments:
    mean: float
    sd: float
    alpha: Array
    """−sd · ∂g/∂x at the means, scaled to a length of 1."""

    @property
    def beta(self) -> float:
        return self.mean / self.sd


@np.errstate(all="ignore")
def moments_of_g(problem: Problem, counter: EvaluationCounter, second_order: bool) -> Moments:
    """MVFOSM; or SOSM, with the third and fourth moments of normal variables.

    With the covariance C: mean = g(μ) and variance = ∇gᵀ C ∇g. SOSM adds tr(HC)/2 to the mean and
    tr(HCHC)/2 to the variance, where H is the Hessian.
    """
    joint = problem.joint
    mean, sd, correlation = joint.moments
    if lacking := [n for n, m in zip(joint.names, mean + sd, strict=True) if not np.isfinite(m)]:
        raise NoAnswerError(f"{listing(lacking)} has no finite mean and sd. Use the method auto.")
    normals = {n: Marginal(NORMAL, m, s) for n, m, s in zip(joint.names, mean, sd, strict=True)}
    standardised = replace(joint, marginals=normals, conditional={}, cholesky=None)
    limit_state = CountedLimitState.of(replace(problem, joint=standardised), counter)
    origin = np.zeros((joint.dimension, 1))
    g, gradient = limit_state.value_and_gradient(origin)
    slopes = gradient[:, 0]
    expected, variance = g[0], slopes @ correlation @ slopes
    if second_order:
        bends = limit_state.hessian(origin)[:, :, 0] @ correlation
        expected, variance = expected + np.trace(bends) / 2, variance + np.sum(bends * bends.T) / 2
    if not np.isfinite(expected + variance):
        raise NoAnswerError("g or its derivatives are undefined at the means. Use the method auto.")
    if variance <= 0:
        raise NoAnswerError(
            "g is flat at the means, so its sd comes out as 0. Use the method auto."
        )
    alpha = 0.0 - slopes / (np.linalg.norm(slopes) or 1.0)
    return Moments(float(expected), float(np.sqrt(variance)), alpha)
