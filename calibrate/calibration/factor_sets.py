"""One set of factors, judged on the whole family with every β solved afresh."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.calibration.cases import beta as case_beta
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.objective import Objective
from calibrate.model.arrays import Array


@dataclass(frozen=True)
class FactorSet:
    """Columns have one entry a case. A β that is NaN makes every mean NaN."""

    factors: dict[str, float]
    z: Array
    beta: Array
    governing: Array
    """The situation, and so the leading load, that gives each case its β."""
    solved: case_beta.Solved
    beta_mean: float
    material: float
    objective: float = np.nan

    @property
    def beta_min(self) -> float:
        return float(self.beta.min())

    @property
    def beta_max(self) -> float:
        return float(self.beta.max())

    def alpha(self, model: CodeModel) -> Array:
        """As (variables, cases)."""
        alpha = self.solved.alpha[:, self.governing] * model.orientation[:, self.governing]
        return np.where(np.isnan(self.beta), np.nan, alpha + 0.0)

    def scored(self, objective: Objective) -> "FactorSet":
        losses = objective.losses(np.log(self.z), self.beta)
        objective.require_defined(losses, self.beta)
        return replace(self, objective=objective.model.family.mean(losses + 0 * self.beta))


def assess(model: CodeModel, factors: dict[str, float]) -> FactorSet:
    z = model.today_z if factors == model.study.today else model.size(factors)
    with model.study.origin.locating():
        model.require_sized(z)
    known = z is model.today_z and model.study.method not in ("sorm", "sampling")
    solved = model.first_order_today if known else model.solve(z[model.situations.case])
    # Where processes are sampled together every situation has the same β, and FORM's decides.
    governing = model.situations.governing(solved.beta + 1e-12 * np.fmin(solved.form_beta, 99))
    beta, mean = solved.beta[governing], model.family.mean
    beta[np.isinf(beta)] = np.nan
    return FactorSet(
        factors, z, beta, governing, solved, mean(beta), 1 + mean(z / model.today_z - 1)
    )


def governing_combinations(model: CodeModel, factors: Mapping[str, float], z: Array) -> Array:
    """The name of the combination that sizes each case; of tied ones, the first."""
    offsets = model.linearise(factors, z, [])[0]
    first = np.argmax(offsets >= offsets.max(axis=0) - 1e-9, axis=0)
    return np.asarray(np.array([*model.study.combinations, "least size"], dtype=object)[first])


def reasons(model: CodeModel, chosen: FactorSet) -> dict[int, str]:
    """Why there is no β, for each case that has none."""
    failed = np.flatnonzero(np.isnan(chosen.beta))
    status, beta = (v[chosen.governing[failed]] for v in (chosen.solved.status, chosen.solved.beta))
    found = zip(failed.tolist(), status.tolist(), beta.tolist(), strict=True)
    return {case: case_beta.reason(model.study.method, *why) for case, *why in found}


def failure(model: CodeModel, chosen: FactorSet, under: str) -> str:
    """The message that stops a calibration; empty if every case has its β."""
    why = reasons(model, chosen)
    if not why:
        return ""
    return (
        f"under {under} there is no β for {model.family.name(why)}. "
        f"{'; '.join(dict.fromkeys(why.values()))}. No mean is given without every case, and "
        "nothing is calibrated. Check the limit state and the distributions there."
    )
