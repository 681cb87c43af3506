"""What a committee must know of an optimum: bounds, ties, and what stands in the way."""

import numpy as np

from calibrate.calibration.optimise.problem import FEASIBLE, OptimisationProblem, Point
from calibrate.model.arrays import Array
from calibrate.model.expressions.program import evaluate


def on_bounds(problem: OptimisationProblem, x: Array) -> dict[str, str]:
    """The factors that sit on their "min" or "max"."""
    return {
        factor.name: side
        for factor, value, scale in zip(problem.free, x, problem.scale, strict=True)
        for side, bound in (("min", factor.low), ("max", factor.high))
        if abs(value - bound) <= 1e-5 * scale and factor.low < factor.high
    }


def indistinguishable(problem: OptimisationProblem, x: Array) -> list[list[str]]:
    """Groups of factors that can move together, or alone, without changing any weighted case.

    Those moves are the null space of the Jacobian of log z and of the equality constraints.
    """
    model = problem.objective.model
    z = np.exp(problem.log_z(x))
    offsets, slopes = model.linearise(problem.factors(x), z, problem.names)
    counts = (model.family.weights > 0) | (problem.objective.floors is not None)
    governing = np.moveaxis(slopes, 1, 2)[(offsets > -1e-6) & counts]
    pinned = np.eye(len(x))[np.equal(*problem.bounds)]
    matrix = np.vstack([governing, *_equalities(problem, x), pinned]) * problem.scale
    values, vectors = np.linalg.eigh(matrix.T @ matrix)
    null_space = vectors[:, values <= 1e-12 * max(values[-1], 1.0)]
    linked = np.abs(null_space @ null_space.T) > 1e-5
    groups = dict.fromkeys(tuple(np.flatnonzero(line)) for line in linked if line.any())
    return [[problem.names[at] for at in group] for group in groups]


def _equalities(problem: OptimisationProblem, x: Array) -> list[Array]:
    """The gradients of the constraints that hold from both sides."""
    margins, gradients = problem.constraint_margins(x)
    active = gradients[np.abs(margins) < 1e-6]
    return [one for one in active if np.any(np.abs(active + one).sum(axis=1) < 1e-9)]


def penalty_jumps(problem: OptimisationProblem, x: Array) -> bool:
    """Whether a penalty has a step near these factors, which no slope can lead a search over."""
    cases = np.unique(np.linspace(0, len(problem.curves.low) - 1, 100).astype(int))
    log_z = problem.log_z(x, cases) + np.linspace(-0.3, 0.3, 301)[:, None]
    losses = problem.objective.losses(log_z, problem.beta(log_z, cases), cases)
    rise = np.abs(np.diff(losses, axis=0))
    return bool(np.any(rise[1:-1] > 3 * (rise[:-2] + rise[2:]) + 1e-9 * np.abs(losses[2:-1])))


def obstacles(problem: OptimisationProblem, closest: Point, on_grid: bool) -> str:
    """Why no set of factors is allowed, told from the set that comes closest."""
    objective, factors = problem.objective, problem.factors(closest.x)
    model, reasons = objective.model, []
    if not np.isfinite(closest.value):
        return "no factors between the bounds size every case. Bring the bounds nearer today's."
    if objective.floors is not None:
        beta = problem.beta(problem.log_z(closest.x))
        short = objective.floors - beta
        cases = np.argsort(-short, kind="stable")[: np.sum(short > FEASIBLE)]
        if cases.size:
            reasons.append(
                f"β stays under its floor in {model.family.name(cases.tolist())}, the first with "
                f"{beta[cases[0]]:.3f} against {objective.floors[cases[0]]:.3f}."
            )
    most = model.study.z_range[1]
    if cases_above := np.flatnonzero(problem.log_z(closest.x) > np.log(most) - 1e-6).tolist():
        reasons.append(f"z reaches the end of z_range in {model.family.name(cases_above)}.")
    for constraint in model.study.constraints:
        if not all(evaluate(margin, factors) >= -FEASIBLE for margin in constraint.margins):
            reasons.append(f"'{constraint.text}' does not hold.")
    if bounds := on_bounds(problem, closest.x):
        held = (f"{name} is at its {side} of {factors[name]:g}" for name, side in bounds.items())
        reasons.append(f"In the way: {', '.join(held)}.")
    values = ", ".join(f"{name} = {factors[name]:.4g}" for name in problem.names)
    return (
        f"no set of factors {'on the grid of steps' if on_grid else 'between the bounds'} meets "
        f"the floor and the constraints. The closest is {values}. There {' '.join(reasons)} "
        f"{'Use a finer step, w' if on_grid else 'W'}iden the bounds, or relax what is not met."
    )
