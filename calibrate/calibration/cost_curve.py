"""Level IV: how the expected cost changes about the proposal."""

import numpy as np

from calibrate.calibration.level_4 import expected_cost
from calibrate.calibration.run import Outcome
from calibrate.model.arrays import Array

_SCALE_STEP, _MOST_SCALES = 0.05, 60


def cost_curve(outcome: Outcome) -> dict[str, Array]:
    """Mean β and expected cost as every z of the proposal is multiplied by one scale.

    The scale runs from 0.7 to 1.6, and further if that is needed to take in today's members.
    """
    model, proposal = outcome.model, outcome.sets[outcome.proposed]
    today = 1 / proposal.material / _SCALE_STEP
    first, last = np.clip([min(14, np.floor(today)), max(32, np.ceil(today))], 1, _MOST_SCALES)
    scales, betas, costs = np.round(np.arange(first, last + 1) * _SCALE_STEP, 2), [], []
    for z in scales[:, None] * proposal.z:
        beta = model.beta(z, quick=True)
        betas.append(model.family.mean(beta))
        costs.append(model.family.mean(expected_cost(model, np.log(z), beta)))
    return {"scale": scales, "beta_mean": np.array(betas), "cost": np.array(costs)}
