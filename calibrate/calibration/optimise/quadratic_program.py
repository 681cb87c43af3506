"""The quadratic program of one convex step, solved by Clarabel through cvxpy.

    minimise    gradient·y + |root y|² + Σ_cases max(0, hinges of the case) + price · violation
    subject to  low ≤ y ≤ high,  margin slopes·y + violation ≥ shortfall,  violation ≥ 0

cvxpy takes far longer to compile a program than Clarabel to solve it. So programs are padded to a
few sizes, compiled once with parameters, and shared between threads under a lock.
"""

from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from calibrate.model.arrays import Array

_PRICE_OF_VIOLATION = 1e3
_MOST_PARAMETERS = 5000  # Beyond this, compiling with parameters costs more than it saves.
_lock = Lock()


def solve(
    gradient: Array, root: Array, low: Array, high: Array, hinges: Array, margins: Array
) -> tuple[Array, float] | None:
    """y and the sum of the margins' Lagrange multipliers; None if the solver fails.

    `hinges` is (hinges of a case, cases, terms) and `margins` is (margins, terms). The terms are
    the slopes and then the constant: a hinge's value, or a margin's shortfall.
    """
    terms = gradient, root, low, high, _padded(margins), *map(_padded, hinges)
    with _lock:
        import cvxpy as cp

        program, parameters, y = _program(*(term.shape for term in terms))
        try:
            for parameter, term in zip(parameters, terms, strict=True):
                parameter.value = term
            # Not `program.solve`, which warns of an inexact step: the true problem judges each.
            large = sum(term.size for term in terms) > _MOST_PARAMETERS
            data, chain, inverse = program.get_problem_data(
                cp.CLARABEL, ignore_dpp=large, solver_opts={}
            )
            found = chain.invert(chain.solve_via_data(program, data), inverse)
        except (cp.SolverError, ValueError):
            return None
    if found.status not in cp.settings.SOLUTION_PRESENT:
        return None
    return found.primal_vars[y.id], float(np.sum(found.dual_vars[program.constraints[0].id]))


def _padded(rows: Array) -> Array:
    """To a length of 8, 32, 128, ..., with rows that are slack whatever y is."""
    padded = np.zeros((next(8 * 4**n for n in range(9) if 8 * 4**n >= len(rows)), rows.shape[1]))
    padded[:, -1] = -1
    padded[: len(rows)] = rows
    return padded


@lru_cache(maxsize=64)
def _program(*shapes: tuple[int, ...]) -> tuple[Any, list[Any], Any]:
    import cvxpy as cp

    parameters = [cp.Parameter(shape) for shape in shapes]
    gradient, root, low, high, margins, *hinges = parameters
    y, violation = cp.Variable(shapes[0]), cp.Variable(nonneg=True)
    loss = gradient @ y + cp.sum_squares(root @ y) + _PRICE_OF_VIOLATION * violation
    rules = [margins[:, :-1] @ y + violation >= margins[:, -1], y >= low, y <= high]
    if hinges:
        excess = cp.Variable(hinges[0].shape[0], nonneg=True)
        rules += [excess >= hinge[:, :-1] @ y + hinge[:, -1] for hinge in hinges]
        loss += cp.sum(excess)
    return cp.Problem(cp.Minimize(loss), rules), parameters, y
