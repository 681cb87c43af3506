"""FORM's iteration from the means, step by step, as textbooks show it."""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.problem import Problem
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form import sensitivity
from calibrate.reliability.form.first_order import at_means
from calibrate.reliability.form.ihlrf import Settings, Status, iterate


@dataclass(frozen=True)
class Step:
    """One point of the iteration. The gradient is ∂g/∂x; u and α are as reports show them."""

    g: float
    beta: float
    x: Array
    u: Array
    gradient: Array
    normal_mean: Array
    normal_sd: Array
    alpha: Array


@np.errstate(all="ignore")
def trace(problem: Problem, limit_state: CountedLimitState) -> tuple[tuple[Step, ...], Status]:
    """The iteration from the means, and how it ended."""
    joint, steps = problem.joint, []

    def observe(points: Array, values: Array, gradients: Array) -> None:
        u, g, gradient = points[:, 0], float(values[0]), gradients[:, 0]
        x, jacobian = joint.to_array(points)[:, 0], joint.jacobian(u)
        steepness = np.linalg.norm(gradient)
        slopes = sensitivity.slopes_in_x(jacobian, gradient) if np.isfinite(steepness) else gradient
        normal = (x - jacobian @ u, np.linalg.norm(jacobian, axis=1))
        beta = float((g - gradient @ u) / steepness)
        alpha = problem.unmirrored(0.0 - gradient / steepness)
        steps.append(Step(g, beta, x, problem.unmirrored(u), slopes, *normal, alpha))

    status = iterate(limit_state, at_means(joint)[:, None], Settings(1e-4, 50, observe=observe))[3]
    return tuple(steps), Status(status[0])
