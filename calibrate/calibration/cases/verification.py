"""A check of FORM or SORM by importance sampling, on the cases where an error would matter most."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import FactorSet
from calibrate.model.arrays import Array
from calibrate.reliability.form.curvature import principal_curvatures
from calibrate.reliability.sampling.batch import Effort, sample

LARGEST_DIFFERENCE = 0.1
_EFFORT = Effort(least_blocks=24, most_blocks=400, error=0.003)
_AT_ONCE = 8192


@dataclass(frozen=True)
class Check:
    set: str
    case: int
    why: str
    beta: float
    sampled_beta: float
    standard_error: float
    samples: int
    undefined: int

    @property
    def difference(self) -> float:
        return self.sampled_beta - self.beta


def verify(model: CodeModel, sets: Mapping[str, FactorSet]) -> list[Check]:
    checks = []
    for name, chosen in sets.items():
        picks: dict[int, list[str]] = {}
        scores = {
            "lowest β": -chosen.beta,
            "heaviest": model.family.weights,
            "most curved": _curvedness(model, chosen),
        }
        for why, score in scores.items():
            picks.setdefault(int(np.argmax(score)), []).append(why)
        checks += [_check(model, name, chosen, case, ", ".join(why)) for case, why in picks.items()]
    return checks


@np.errstate(all="ignore")
def _curvedness(model: CodeModel, chosen: FactorSet) -> Array:
    """How far the curvatures move ln pf, to second order; endless if they are undefined."""
    solved, score = chosen.solved, np.empty(len(chosen.z))
    for first in range(0, len(score), _AT_ONCE):
        some = chosen.governing[first : first + _AT_ONCE]
        for part, at, index in model.by_part(some):
            beta = solved.form_beta[some[at]]
            u = solved.alpha[np.ix_(model.variables_of(part), some[at])] * beta
            limit_state = part.at(chosen.z[first + at], index)
            kappa = principal_curvatures(
                limit_state.hessian(u), limit_state.value_and_gradient(u)[1]
            )
            score[first + at] = np.abs(np.log1p(beta * kappa).sum(axis=0))
    return np.where(np.isnan(score), np.inf, score)


def _check(model: CodeModel, name: str, chosen: FactorSet, case: int, why: str) -> Check:
    some, solved, results = np.unique(model.situations.of_cases[:, case]), chosen.solved, []
    for part, at, index in model.by_part(some):
        alpha = solved.alpha[np.ix_(model.variables_of(part), some[at])]
        limit_state = part.at(chosen.z[[case]], index)
        results.append(sample(limit_state, solved.form_beta[some[at]], alpha, _EFFORT, model.seed))
    lowest = results[int(np.argmin([result.beta[0] for result in results]))]
    return Check(
        set=name,
        case=case,
        why=why,
        beta=float(chosen.beta[case]),
        sampled_beta=float(lowest.beta[0]),
        standard_error=float(lowest.error[0]),
        samples=int(sum(result.samples[0] for result in results)),
        undefined=int(sum(result.undefined[0] for result in results)),
    )
