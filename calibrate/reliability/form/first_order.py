"""The results at a design point: values, factors, importance and the derivatives of β."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.joint import Joint
from calibrate.model.problem import Problem
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form import sensitivity
from calibrate.reliability.form.search import DesignPoint, SearchResult, find_design_points

_WORTH_NAMING = 1e-4  # Another design point's probability, over that of the nearest.


@dataclass(frozen=True)
class FirstOrder:
    """Vectors have one entry a variable."""

    point: DesignPoint
    x: Array
    gamma: Array
    """X*/mean; NaN where the mean is 0."""
    gamma_nominal: Array
    importance: Array
    """Equal to α for independent variables; otherwise it does not depend on their order."""
    to_mean: Array
    to_sd: Array
    to_constant: Mapping[str, float]
    others: tuple[DesignPoint, ...]

    @property
    def pf(self) -> float:
        return float(special.ndtr(-self.point.beta))


def search_problem(problem: Problem, limit_state: CountedLimitState) -> SearchResult:
    if discrete := problem.joint.discrete:
        return SearchResult(
            limit_state, declined=f"{discrete[0]} is discrete, so g has no slope along it"
        )
    return find_design_points(limit_state, at_means(problem.joint))


def at_means(joint: Joint) -> Array:
    """The point in standard normal space at which textbooks start."""
    of_means = [
        0.0 if n in joint.conditional else m.to_u(m.mean) for n, m in joint.marginals.items()
    ]
    normal = np.where(np.abs(np.array(of_means, dtype=float)) < 5, of_means, 0.0)
    return normal if joint.cholesky is None else np.linalg.solve(joint.cholesky[0], normal)


@np.errstate(all="ignore")
def describe(problem: Problem, search: SearchResult, with_constants: bool) -> FirstOrder:
    joint, point = problem.joint, search.points[0]
    x, jacobian = joint.to_array(point.u[:, None])[:, 0], joint.jacobian(point.u)
    importance = sensitivity.slopes_in_x(jacobian, point.alpha) * np.linalg.norm(jacobian, axis=1)
    mean, sd, _ = joint.moments
    nominal = np.array(list(joint.nominals.values()))
    for at, name in enumerate(joint.names):
        if name in joint.conditional and not problem.variables[name].has_nominal:
            nominal[at] = mean[at]
    nil = 1e-9 * np.nan_to_num(sd, posinf=0)  # A mean of 0 comes back with a rounding error.
    least = special.log_ndtr(-abs(point.beta)) + math.log(_WORTH_NAMING)
    gamma, gamma_nominal = (
        np.where(np.isfinite(of) & (np.abs(of) > nil), x / of, np.nan) for of in (mean, nominal)
    )
    return FirstOrder(
        point,
        x,
        gamma,
        gamma_nominal,
        importance / np.linalg.norm(importance),
        *sensitivity.to_moments(problem, point),
        sensitivity.to_constants(problem, point, search.limit_state.counter)
        if with_constants
        else {},
        tuple(p for p in search.points[1:] if special.log_ndtr(-abs(p.beta)) > least),
    )
