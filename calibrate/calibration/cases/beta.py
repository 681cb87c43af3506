"""β of a batch of situations at given z, by the study's method."""

from dataclasses import dataclass, replace

import numpy as np

from calibrate.calibration.cases.load_combination import LimitStates, SituationBatch
from calibrate.calibration.cases.sudden_loads import move_to_jumps
from calibrate.model.arrays import Array, take
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.form import batch as form
from calibrate.reliability.form.curvature import dot, principal_curvatures
from calibrate.reliability.form.design_points import all_points, beta_slope
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.sampling.batch import sample
from calibrate.reliability.sampling.batch_tools import Effort, Sampled
from calibrate.reliability.sorm import preferred, second_order_betas

MOMENT_METHODS = ("mvfosm", "lognormal")
SAMPLING_ERROR = 0.003
"""The standard error of a sampled β. A case that has a larger one is named."""
_USUAL_SLOPE = 4.0  # dβ/d log z, to steer by where FORM gives none.
_CURVATURES_AT_ONCE = 8192
_NO_FORMULA = {
    "mvfosm": "the limit state is undefined or has no spread at the means",
    "lognormal": "the formula needs a positive mean resistance and load effect, with some spread",
    "sorm": "no SORM formula applies to so curved a surface",
    "sampling": "the samples gave no probability",
}


@dataclass(frozen=True)
class Solved:
    beta: Array
    """NaN where the method has no answer, and infinite where nothing can fail."""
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
    samples: Array

    def put(self, at: Array, sampled: Sampled) -> None:
        self.beta[at], self.caveat[at] = sampled.beta, np.nan_to_num(sampled.error)
        self.undefined[at], self.samples[at] = sampled.undefined, sampled.samples


def reason(method: str, status: int, beta: float) -> str:
    """Why a case has no β."""
    if status and method != "sampling":
        return f"FORM failed: {Status(status).reason}"
    if np.isinf(beta):
        return f"no {'failure' if beta > 0 else 'safe state'} was found, however far out"
    return _NO_FORMULA[method]


def sampling_effort(seed: int, quick: bool) -> Effort:
    """An error is itself estimated, so sampling goes on until it is well under the limit."""
    return Effort(SAMPLING_ERROR if quick else 0.7 * SAMPLING_ERROR, seed)


@np.errstate(all="ignore")
def solve(
    part: LimitStates, z: Array, index: Array | None, method: str, seed: int, quick: bool = False
) -> Solved:
    """For all its cases, or those at `index`. `quick` samples less, for the nodes of a curve."""
    limit_state = part.at(z, index)
    together = part.together if index is None else take(part.together, index)
    in_turn = np.flatnonzero(~np.broadcast_to(together, len(z)) & (method == "sampling"))
    thorough = not (quick and method == "sampling")  # The sampler can do without design points.
    # A curve can do without its nodes of negative β, where a corner costs a second each.
    points = part.nearest(z, index, thorough, safe_only=quick and not in_turn.size)
    modes = all_points(limit_state, points, thorough=thorough) if in_turn.size else []
    move_to_jumps(limit_state, points)
    slope, beta = z * beta_slope(limit_state, points, "z"), points.beta.copy()
    slope[np.isnan(beta)] = np.nan
    if (beyond := np.flatnonzero(points.status == Status.OUT_OF_REACH)).size:
        at_medians = limit_state.take(beyond).value(np.zeros((limit_state.dimension, len(beyond))))
        beta[beyond] = np.where(at_medians > 0, np.inf, np.nan)
    solved = Solved(beta, slope, beta.copy(), points.alpha, points.status, *np.zeros((3, len(z))))
    if method == "sorm":
        second_order, formula = _second_order(limit_state, points)
        beta = np.where(np.isinf(beta), beta, second_order)
        return replace(
            solved, beta=beta, caveat=np.where(np.isinf(beta), 0, np.minimum(formula, 1))
        )
    if method == "sampling":
        slope[~(np.abs(slope) > 1e-9) | np.isinf(slope)] = _USUAL_SLOPE
    if in_turn.size:
        own = [mode.take(in_turn) for mode in modes]
        solved.put(in_turn, sample(limit_state.take(in_turn), own, sampling_effort(seed, quick)))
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


@np.errstate(all="ignore")
def solve_by_moments(part: SituationBatch, z: Array, index: Array | None, method: str) -> Solved:
    step, zeros = 1e-5, np.zeros(len(z))
    (beta, alpha), (above, _), (below, _) = (
        _by_moments(part, part.at(z * np.exp(shift), index), method, len(z))
        for shift in (0, step, -step)
    )
    slope = (above - below) / (2 * step)
    return Solved(beta, slope, beta, alpha, zeros.astype(np.int8), zeros, zeros, zeros)


def first_order_moments(
    part: SituationBatch, limit_state: ExpressionLimitState, key: str, count: int
) -> tuple[Array, Array]:
    """The resistance's or load effect's value and gradient at the origin of standard space."""
    side = replace(limit_state, expression=part.batch.formulas[key])
    return side.value_and_gradient(np.zeros((side.dimension, count)))


def _by_moments(
    part: SituationBatch, limit_state: ExpressionLimitState, method: str, count: int
) -> tuple[Array, Array]:
    """Cornell's β = μg/σg, or ln(μR/μQ)/√(VR² + VQ²). At level 2 the origin is at the means."""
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
