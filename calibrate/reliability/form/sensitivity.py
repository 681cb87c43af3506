"""How β changes with each variable's mean and standard deviation, and with each constant."""

import math
from dataclasses import replace

import numpy as np

from calibrate.errors import InputError
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.model.dependence import nataf_factor
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.expressions.program import evaluate
from calibrate.model.joint import Joint
from calibrate.model.marginal import Marginal
from calibrate.model.problem import Problem
from calibrate.model.variables import RandomVariable
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter
from calibrate.reliability.form import corner
from calibrate.reliability.form.search import DesignPoint

_STEP = 1e-4


def slopes_in_x(jacobian: Array, slopes_in_u: Array) -> Array:
    """∂/∂x from ∂/∂u; 0 for a variable that does not vary."""
    sd = np.linalg.norm(jacobian, axis=1)
    varies, slopes = np.isfinite(sd) & (sd > 0), np.zeros(len(sd))
    scaled = jacobian[varies] / sd[varies, None]
    slopes[varies] = np.linalg.lstsq(scaled.T, slopes_in_u, rcond=None)[0] / sd[varies]
    return np.where(np.abs(slopes * sd) < 1e-11 * np.abs(slopes_in_u).max(), 0.0, slopes)


def to_moments(problem: Problem, point: DesignPoint) -> tuple[Array, Array]:
    """∂β/∂mean and ∂β/∂sd, each with the other held. NaN where a variable has no such parameter.

    The design point stays where it is in x, so this takes no evaluation of g.
    """
    joint = problem.joint
    by_x = -slopes_in_x(joint.jacobian(point.u), point.alpha)
    normal = point.u if joint.cholesky is None else joint.cholesky[0] @ point.u
    slopes = np.full((2, joint.dimension), np.nan)
    for at, (name, marginal) in enumerate(joint.marginals.items()):
        step = _STEP * float(marginal.sd)
        if name in joint.conditional or not 0 < step < math.inf:
            continue
        for moment, change in enumerate(step * np.eye(2)):
            try:
                above, below = (
                    _with_marginal(joint, name, _moved(problem, name, *(side * change)))
                    for side in (1, -1)
                )
            except InputError:  # No such distribution exists on one side.
                continue
            if joint.conditional or above.cholesky is not joint.cholesky:
                rise = (
                    by_x
                    @ (above.to_array(point.u[:, None]) - below.to_array(point.u[:, None]))[:, 0]
                )
            else:  # No other variable moves.
                high, low = (moved.marginals[name].to_x(normal[at]) for moved in (above, below))
                rise = by_x[at] * (high - low)
            slopes[moment, at] = rise / (2 * step) if abs(rise / _STEP) > 1e-10 else 0 * rise + 0.0
    return slopes[0], slopes[1]


def _moved(problem: Problem, name: str, mean_by: float, sd_by: float) -> Marginal:
    variable, marginal = problem.variables[name], problem.joint.marginals[name]
    mean, sd = float(marginal.mean) + mean_by, float(marginal.sd) + sd_by
    if not isinstance(variable, RandomVariable):  # One of SciPy's is shifted and stretched.
        stretch = sd / marginal.sd
        return Marginal(marginal.family, mean - stretch * marginal.mean, stretch)
    distribution = DISTRIBUTIONS[variable.dist]
    held = {
        key: evaluate(value, problem.constants)
        for key, value in variable.parameters.items()
        if key in distribution.beside_moments
    }
    side = -1.0 if (marginal.scale < 0) != (variable.dist == "gumbel_min") else 1.0
    with np.errstate(all="ignore"):
        return distribution.from_moments(np.float64(side * mean), np.float64(sd), held).times(side)


def _with_marginal(joint: Joint, name: str, marginal: Marginal) -> Joint:
    marginals, cholesky = {**joint.marginals, name: marginal}, joint.cholesky
    if marginal.shapes and any(name in correlation[:2] for correlation in joint.correlations):
        cholesky = nataf_factor(marginals, joint.correlations)
    return replace(joint, marginals=marginals, cholesky=cholesky)


def to_constants(
    problem: Problem, point: DesignPoint, counter: EvaluationCounter
) -> dict[str, float]:
    """∂β/∂c for each constant that matters; NaN where it cannot move both ways."""
    used = problem.names.union(*(variable.names for variable in problem.variables.values()))
    names = [name for name in problem.constants if name in used]
    return {name: to_constant(problem, point, name, counter) for name in names}


def to_constant(
    problem: Problem, point: DesignPoint, name: str, counter: EvaluationCounter
) -> float:
    value = problem.constants[name]
    step = {"smooth": 1e-6, "corner": 1e-3, "noisy": 2e-2}[point.kind] * (abs(value) or 1.0)
    try:
        above, below = (
            _beta_after(problem.with_constant(name, value + change), point, counter)
            for change in (step, -step)
        )
    except InputError:
        return math.nan
    return (above - below) / (2 * step)


def _beta_after(changed: Problem, point: DesignPoint, counter: EvaluationCounter) -> float:
    limit_state = CountedLimitState.of(changed, counter)
    if point.kind != "corner":
        return point.beta + float(limit_state.value(point.u[:, None])[0]) / point.steepness
    side = math.copysign(1.0, point.beta)
    settled = corner.settle(limit_state, side, point.u, np.random.default_rng(DEFAULT_SEED))
    return side * float(np.linalg.norm(settled[0])) if settled else math.nan
