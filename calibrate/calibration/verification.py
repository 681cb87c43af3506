"""The check of FORM or SORM by sampling: of every case, or of a sample of a large family."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import FactorSet
from calibrate.calibration.study.factors import Factor
from calibrate.model.arrays import Array
from calibrate.reliability.form.curvature import principal_curvatures

LARGEST_DIFFERENCE = 0.1
MOST_CHECKED = 10_000
EXTREMES, _DRAWN = 500, 3000  # In the sample of a larger family.
_SAME_FACTOR = 0.01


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


@dataclass(frozen=True)
class SampledSet:
    """The sampled β under one set of factors. Columns are NaN in the cases left unchecked."""

    beta: Array
    error: Array
    samples: Array
    undefined: Array
    beta_mean: float
    beta_min: float


@dataclass(frozen=True)
class Verification:
    cases: Array
    """Those that were sampled."""
    sets: dict[str, SampledSet]
    """Today's, and the proposed one."""
    floors: Array | None
    """The lowest β allowed in each case, if there is one."""
    free: Sequence[Factor]
    """The factors that are calibrated."""
    factors: dict[str, float] | None = None
    """The proposal that the sampled β gives, if there is one."""
    proposal: SampledSet | None = None
    failure: str = ""
    """Why the sampled β gives none."""

    def changes(self, proposed: FactorSet) -> bool:
        """Whether the sampled β gives other factors than these: by a step, if they have one."""
        ours = self.factors or proposed.factors
        return any(
            abs(ours[f.name] - proposed.factors[f.name]) > 0.99 * (f.step or _SAME_FACTOR)
            for f in self.free
        )


def cases_to_sample(model: CodeModel, sets: Mapping[str, FactorSet]) -> CodeModel:
    """All cases; or the lowest, the heaviest, and others drawn by weight to stand for the rest."""
    weights = model.family.weights
    if len(weights) <= MOST_CHECKED:
        return model
    ranks = [-weights, *(chosen.beta for chosen in sets.values())]
    certain = np.unique([np.argsort(rank, kind="stable")[:EXTREMES] for rank in ranks])
    rest = np.setdiff1d(np.arange(len(weights)), certain)
    ends = np.cumsum(weights[rest])
    marks = (np.arange(_DRAWN) + np.random.default_rng(model.seed).random(_DRAWN)) / _DRAWN
    drawn = rest[np.minimum(np.searchsorted(ends, marks * ends[-1]), len(rest) - 1)]
    shares = np.bincount(drawn, minlength=len(weights)) * ends[-1] / _DRAWN
    shares[certain] = weights[certain]
    cases = np.union1d(certain, drawn)
    return CodeModel(model.study, model.seed, model.family.take(cases, shares[cases]))


def sampled_set(model: CodeModel, sampler: CodeModel, found: FactorSet, near: Array) -> SampledSet:
    """`near` is FORM's β of all cases, under these or like factors. It steadies a sample's mean."""
    cases, solved = sampler.family.positions, found.solved
    columns = np.full((4, len(model.family)), np.nan)
    columns[0, cases] = found.beta
    columns[1, cases] = np.where(np.isnan(found.beta), np.nan, solved.caveat[found.governing])
    columns[2:, cases] = solved.samples[found.governing], solved.undefined[found.governing]
    mean = found.beta_mean + (model.family.mean(near) - sampler.family.mean(near[cases]))
    return SampledSet(columns[0], columns[1], columns[2], columns[3], mean, found.beta_min)


def notable_cases(
    model: CodeModel, sets: Mapping[str, FactorSet], found: Verification
) -> list[Check]:
    """Of each set, the case with the lowest β, the heaviest, and the most curved."""
    checks, cases = [], found.cases
    for name, sampled in found.sets.items():
        chosen, picks = sets[name], dict[int, list[str]]()
        scores = {
            "lowest β": -chosen.beta[cases],
            "heaviest": model.family.weights[cases],
            "most curved": _curvedness(model, chosen, cases),
        }
        for why, score in scores.items():
            picks.setdefault(int(cases[np.argmax(score)]), []).append(why)
        for case, whys in picks.items():
            betas = float(chosen.beta[case]), float(sampled.beta[case]), float(sampled.error[case])
            counts = int(sampled.samples[case]), int(sampled.undefined[case])
            checks.append(Check(name, case, ", ".join(whys), *betas, *counts))
    return checks


@np.errstate(all="ignore")
def _curvedness(model: CodeModel, chosen: FactorSet, cases: Array) -> Array:
    """|Σ ln(1 + β κ)|: how far the curvatures move ln pf. Infinite where they are undefined."""
    solved, score, governing = chosen.solved, np.empty(len(cases)), chosen.governing[cases]
    for part, at, index in model.by_part(governing):
        beta = solved.form_beta[governing[at]]
        u = solved.alpha[np.ix_(model.variables_of(part), governing[at])] * beta
        limit_state = part.at(chosen.z[cases[at]], index)
        kappa = principal_curvatures(limit_state.hessian(u), limit_state.value_and_gradient(u)[1])
        score[at] = np.abs(np.log1p(beta * kappa).sum(axis=0))
    return np.where(np.isnan(score), np.inf, score)
