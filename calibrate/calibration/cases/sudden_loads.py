"""Design points where a load that is mostly absent jumps from 0 to the least value it can have.

FORM's iteration cannot settle on a jump. There the load's own u is known, and only the other
variables need a search.
"""

from dataclasses import replace

import numpy as np

from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.processes import is_sometimes_absent
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.form.design_points import nearest_points

_PAST_THE_JUMP = 1e-4  # In u.


@np.errstate(all="ignore")
def move_to_jumps(limit_state: ExpressionLimitState, points: DesignPoints) -> None:
    """Put into `points` those on a jump, where they are nearer."""
    for variable, (name, marginal) in enumerate(limit_state.marginals.items()):
        if not is_sometimes_absent(marginal):
            continue
        edge = (
            marginal.family.inverse(0.0, marginal.shapes)
            + _PAST_THE_JUMP
            + np.zeros_like(points.beta)
        )
        # Where the medians fail, β is negative, and a jump towards more failure tells nothing.
        safe = limit_state.value(np.zeros_like(points.u)) > 0
        at = np.flatnonzero(safe & (edge > 0) & ~(edge >= points.beta) & (marginal.scale != 0))
        if not at.size:
            continue
        some, edge = limit_state.take(at), (edge * np.sign(marginal.scale))[at]
        fixed = some.marginals[name].fixed_where(True, some.marginals[name].to_x(edge))
        rest = nearest_points(replace(some, marginals={**some.marginals, name: fixed}), len(at))
        # If the load fails the member by itself, the other variables stay at their medians.
        distance = np.maximum(rest.beta, 1e-9)
        u = distance * rest.alpha
        u[variable] = edge
        beta = np.hypot(distance, edge)
        # With this length of the gradient, dβ/dθ = (∂g/∂θ)/‖∇g‖ holds here too.
        gradient = -u * rest.steepness / distance
        found = DesignPoints(beta, u, gradient, rest.status, rest.corner)
        points.keep_nearer(at, found)
