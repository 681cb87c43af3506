"""The proposal that the sampled β gives, found from FORM's at the cost of few samplings.

The sampled β less FORM's is smooth in log z. So FORM's curves are corrected by a straight line
through the last two samplings, and the optimum is followed until a fresh sampling confirms it.
"""

from dataclasses import replace

import numpy as np

from calibrate.calibration.cases.curves import Curves
from calibrate.calibration.factor_sets import FactorSet, assess, failure
from calibrate.calibration.objective import Objective
from calibrate.calibration.optimise import diagnosis
from calibrate.calibration.optimise.multistart import local_optima
from calibrate.calibration.optimise.problem import OptimisationProblem
from calibrate.calibration.optimise.rounding import best_on_grid
from calibrate.errors import NoAnswerError
from calibrate.progress import silent

_MOST_SAMPLINGS = 6
_CONFIRMED = 0.008  # How far, in β, the curves may lie from the fresh sampling.
_FLOOR_SLACK = 0.001
_GAP = 0.01  # Of a mean squared miss. The corrected curves cannot tell closer sets apart.
_SHORT_STEP = 0.02  # In log z: two samplings closer than this tell little of a slope.


def sampled_proposal(
    objective: Objective, by_form: Curves, today: FactorSet, proposed: FactorSet
) -> FactorSet:
    """The objective and both sets are by sampling. Raises NoAnswerError if there is none."""
    model, floors, before, latest = objective.model, objective.floors, today, proposed
    gap = _GAP if objective.name in ("beta", "probability", "resistance") else 1e-9
    for _ in range(_MOST_SAMPLINGS):
        problem = OptimisationProblem(objective, _corrected(by_form, before, latest))
        start = np.array([latest.factors[name] for name in problem.names])
        optima = local_optima(problem, [start], True, silent)
        point, on_grid = optima[0], optima[0].feasible and any(f.step for f in problem.free)
        if on_grid:
            point = best_on_grid(problem, optima, silent, gap)[0]
            if (own := problem.point(start)).beats(point):  # The gap must not cost a better set.
                point = own
        if not point.feasible:
            raise NoAnswerError(diagnosis.obstacles(problem, point, on_grid=on_grid))
        if np.allclose(point.x, start, rtol=0, atol=1e-9):
            return latest
        before, latest = latest, assess(model, problem.factors(point.x))
        if why := failure(model, latest, "its factors"):
            raise NoAnswerError(why)
        confirmed = np.abs(latest.beta - problem.beta(np.log(latest.z))).max() < _CONFIRMED
        if (floors is None or np.all(latest.beta > floors - _FLOOR_SLACK)) and confirmed:
            return latest
    raise NoAnswerError('the search did not settle. Run again with method = "sampling".')


@np.errstate(invalid="ignore")
def _corrected(curves: Curves, before: FactorSet, latest: FactorSet) -> Curves:
    cases, log_z = curves.situations.case, np.log(latest.z)
    gap = curves.errors(log_z, latest.solved.beta)
    change = gap - curves.errors(np.log(before.z), before.solved.beta)
    step = np.log(latest.z / before.z)[cases]
    known = np.isfinite(latest.solved.beta + before.solved.beta)
    tilt = np.where(known, change * step / (step**2 + _SHORT_STEP**2), 0.0)[:, None]
    nodes = (curves.low - log_z + curves.spacing * np.arange(curves.nodes)[:, None]).T[cases]
    return replace(
        curves, beta=curves.beta + gap[:, None] + tilt * nodes, slope=curves.slope + tilt
    )
