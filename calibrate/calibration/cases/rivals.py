"""A limit state that can fail in several ways has rival design points, and the nearest counts."""

from functools import lru_cache

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.expressions.expression import Expression, walk
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.form import batch as form
from calibrate.reliability.form.curvature import dot

_ONE_WAY = ("+", "-", "*", "/", "neg", "sqrt", "exp", "log", "log10")
_ONE_DESCENT = form.Search(most_iterations=60, look_around=False, halvings=12)


def nearest_points(
    limit_state: ExpressionLimitState, count: int, start: Array | None
) -> form.DesignPoints:
    """FORM, which also looks out along each axis if g can turn, as `abs` or a square does.

    It does so under correlation too, where α does not tell which tail of a variable harms.
    """
    points = form.solve(limit_state, count, start)
    if limit_state.cholesky is not None or _can_turn(
        limit_state.expression, frozenset(limit_state.marginals)
    ):
        for variable in range(limit_state.dimension):
            for side in (1, -1):
                probe = np.zeros_like(points.u)
                probe[variable] = side * np.nan_to_num(np.abs(points.beta))
                _follow_rivals(limit_state, points, probe)
    return points


@lru_cache(maxsize=1024)
def _can_turn(g: Expression, random: frozenset[str]) -> bool:
    def turns(node: Expression) -> bool:
        first, last = node.arguments[0], node.arguments[-1]
        squares = node.operation == "*" and bool(first.names & last.names & random)
        return squares or node.operation not in _ONE_WAY

    return any(turns(node) for node in walk([g]) if node.arguments and node.names & random)


@np.errstate(all="ignore")
def _follow_rivals(
    limit_state: ExpressionLimitState, points: form.DesignPoints, probe: Array
) -> None:
    """Descend where g's tangent plane at the probe faces another way, and is not far off."""
    g, gradient = limit_state.value_and_gradient(probe)
    steepness = np.sqrt(dot(gradient, gradient))
    distance = (g - dot(gradient, probe)) / steepness * np.sign(points.beta)
    elsewhere = dot(gradient, points.alpha) > -0.8 * steepness
    at = np.flatnonzero(elsewhere & (distance < 1.3 * np.abs(points.beta) + 0.5))
    if not at.size:
        return
    rival = form.solve(limit_state.take(at), len(at), probe[:, at], _ONE_DESCENT)
    nearer = np.abs(rival.beta) < np.abs(points.beta[at]) - 1e-7
    points.beta[at[nearer]] = rival.beta[nearer]
    points.u[:, at[nearer]] = rival.u[:, nearer]
    points.gradient[:, at[nearer]] = rival.gradient[:, nearer]
