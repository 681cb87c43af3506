"""One case under any set of factors: what sizes it, and where it most likely fails."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases.beta import MOMENT_METHODS
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import governing_combinations
from calibrate.model.arrays import Array


@dataclass(frozen=True)
class CaseDetail:
    case: int
    z: float
    combination: str
    leading: str
    beta: float
    alpha: dict[str, float]
    design_point: dict[str, float]
    """Empty for a second-moment formula, which has none."""


def case_detail(model: CodeModel, factors: Mapping[str, float], z: Array, case: int) -> CaseDetail:
    """Solved afresh at the z that the factors give. The design point is x(β α), with FORM's β."""
    situations = np.flatnonzero(model.situations.case == case)
    solved = model.solve(np.full(len(situations), z[case]), situations)
    worst = int(np.argmin(solved.form_beta if model.study.method == "sampling" else solved.beta))
    part, _, index = next(model.by_part(situations[[worst]]))
    limit_state, variables = part.at(z[[case]], index), model.variables_of(part)
    alpha = solved.alpha[variables, worst]
    x = limit_state.to_x(alpha[:, None] * solved.form_beta[worst])
    signed = alpha * model.orientation[variables, situations[worst]] + 0.0
    names = list(limit_state.marginals)
    has_point = model.study.method not in MOMENT_METHODS
    return CaseDetail(
        case,
        float(z[case]),
        governing_combinations(model, factors, z)[case],
        part.leading,
        float(solved.beta.min()),
        dict(zip(names, signed.tolist(), strict=True)),
        {name: float(np.ravel(x[name])[0]) for name in names if has_point},
    )
