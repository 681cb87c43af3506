"""β of a batch of situations at given z, by the study's method."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.calibration.cases.load_combination import SituationBatch
from calibrate.model.arrays import Array
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.form import batch as form
from calibrate.reliability.form.curvature import dot, principal_curvatures
from calibrate.reliability.form.design_points import beta_slope, nearest_points
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.sampling.batch import Effort, sample
from calibrate.reliability.sorm import preferred, second_order_betas

MOMENT_METHODS = ("mvfosm", "lognormal")
SAMPLING_EFFORT = Effort(least_blocks=8, most_blocks=64, error=0.004)
_CURVATURES_AT_ONCE = 8192
_NO_FORMULA = {
    "mvfosm": "the limit state is undefined or has no spread at the means",
    "lognormal": "the formula needs a positive mean resistance and load effect, with some spread",
    "sorm": "no SORM formula applies to so curved a surface",
    "sampling": "no sample fell on the far side of the limit state",
}


@dataclass(frozen=True)
class Solved:
    beta: Array
    """NaN where the method has no answer."""
    slope: Array
    """dβ/d log z. For SORM and sampling it is FORM's, which is close."""
    form_beta: Array
    alpha: Array
    status: Array
    """FORM's."""
    caveat: Array
    """SORM: 1 where Tvedt's formula did not apply. Sampling: the standard error of β."""
    undefined: Array
    """Samples at which g was undefined."""


def reason(method: str, status: int) -> str:
    """Why a case has no β."""
    return f"FORM failed: {Status(status).reason}" if status else _NO_FORMULA[method]


@np.errstate(all="ignore")
def solve(
    part: SituationBatch, z: Array, index: Array | None, method: str, seed: int, quick: bool = False
) -> Solved:
    """For all its cases, or those at `index`. `quick` samples less, for the nodes of a curve."""
    limit_state, zeros = part.at(z, index), np.zeros(len(z))
    if method in MOMENT_METHODS:
        step = 1e-5
        (beta, alpha), (above, _), (below, _) = (
            _by_moments(part, part.at(z * np.exp(shift), index), method, len(z))
            for shift in (0, step, -step)
        )
        slope = (above - below) / (2 * step)
        return Solved(beta, slope, beta, alpha, zeros.astype(np.int8), zeros, zeros)
    start = part.start
    if start is not None and index is not None:
        start = start[:, index]
    points = nearest_points(limit_state, len(z), start)
    slope = z * beta_slope(limit_state, points, "z")
    solved = Solved(points.beta, slope, points.beta, points.alpha, points.status, zeros, zeros)
    if method == "sorm":
        beta, formula = _second_order(limit_state, points)
        return replace(solved, beta=beta, caveat=np.minimum(formula, 1.0))
    if method == "sampling":
        effort = Effort(3, 3, 0.0) if quick else SAMPLING_EFFORT
        sampled = sample(limit_state, points.beta, solved.alpha, effort, seed)
        return replace(solved, beta=sampled.beta, caveat=sampled.error, undefined=sampled.undefined)
    return solved


def _second_order(
    limit_state: ExpressionLimitState, points: form.DesignPoints
) -> tuple[Array, Array]:
    beta, formula = np.empty((2, len(points.beta)))
    for first in range(0, len(beta), _CURVATURES_AT_ONCE):
        at = slice(first, first + _CURVATURES_AT_ONCE)
        hessian = limit_state.take(at).hessian(points.u[:, at])
        curvatures = principal_curvatures(hessian, points.gradient[:, at])
        curvatures[:, points.corner[at]] = np.nan
        beta[at], formula[at] = preferred(second_order_betas(points.beta[at], curvatures))
    return beta, formula


def first_order_moments(
    part: SituationBatch, limit_state: ExpressionLimitState, key: str, count: int
) -> tuple[Array, Array]:
    """The resistance's or load effect's value and gradient at the origin of standard space."""
    side = replace(limit_state, expression=part.batch.formulas[key])
    return side.value_and_gradient(np.zeros((side.dimension, count)))


def _by_moments(
    part: SituationBatch, limit_state: ExpressionLimitState, method: str, count: int
) -> tuple[Array, Array]:
    """At level 2 every variable is normal, so the origin is the point of the means."""
    resistance, of_resistance = first_order_moments(part, limit_state, "resistance", count)
    load, of_load = first_order_moments(part, limit_state, "load_effect", count)
    if method == "mvfosm":
        margin, gradient = resistance - load, of_resistance - of_load
        spread = np.sqrt(dot(gradient, gradient))
    else:
        margin = np.log(resistance) - np.log(load)
        v_resistance, v_load = of_resistance / resistance, of_load / load
        spread = np.sqrt(dot(v_resistance, v_resistance) + dot(v_load, v_load))
        gradient = v_resistance - v_load
    beta = margin / spread
    return np.where(np.isfinite(beta), beta, np.nan), -gradient / np.sqrt(dot(gradient, gradient))
