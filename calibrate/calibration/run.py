"""A whole calibration, from a study to everything that its report shows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from calibrate.calibration import cautions, verification
from calibrate.calibration.cases.beta import MOMENT_METHODS
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.design_values import DesignValues, design_values, least_size_warnings
from calibrate.calibration.factor_sets import FactorSet, assess, failure
from calibrate.calibration.level_4 import cost_curve
from calibrate.calibration.objective import Objective
from calibrate.calibration.optimise.optimiser import FirstCurves, Optimum, first_curves, optimise
from calibrate.calibration.sampled_proposal import sampled_proposal
from calibrate.calibration.sampling_cautions import of_sampling
from calibrate.calibration.sensitivity import Sensitivity, sensitivity
from calibrate.calibration.study.study import LEVEL_NAMES, Study
from calibrate.calibration.targets import make_objective, stated_targets
from calibrate.calibration.verification import Check, Verification
from calibrate.errors import InputError, NoAnswerError
from calibrate.model.arrays import Array
from calibrate.model.expressions.program import evaluate
from calibrate.progress import Progress, silent

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    verify: bool = True
    design_values: bool = False
    sensitivity: bool = False
    compare_levels: bool = False
    splits: bool = False


@dataclass(frozen=True)
class Level:
    """The study at another level, and its proposal judged at level III."""

    outcome: Outcome
    at_level_3: FactorSet


@dataclass
class Outcome:
    objective: Objective
    sets: dict[str, FactorSet]
    optimum: Optimum = field(default_factory=Optimum)
    failures: list[str] = field(default_factory=list)
    """Why the answer is incomplete. What is there can be trusted."""
    warnings: list[str] = field(default_factory=list)
    verification: Verification | None = None
    """The sampled β: the check of FORM or SORM, or the result itself."""
    checks: list[Check] = field(default_factory=list)
    design_values: DesignValues | None = None
    sensitivity: Sensitivity | None = None
    levels: list[Level] = field(default_factory=list)

    @property
    def model(self) -> CodeModel:
        return self.objective.model

    @property
    def study(self) -> Study:
        return self.model.study

    @property
    def proposed(self) -> str:
        """The name of the set to adopt: the rounded, else the optimal, else today's."""
        return list(self.sets)[-1]

    @property
    def is_evaluated(self) -> bool:
        return not np.isnan(self.sets["current"].beta_mean)

    @property
    def has_objective(self) -> bool:
        """Whether every case has its β today, and its target."""
        return not np.isnan(self.sets["current"].objective)

    @cached_property
    def cost_curve(self) -> dict[str, Array]:
        proposal = self.sets[self.proposed]
        return cost_curve(self.model, proposal.z, proposal.material)

    def attempt(self, work: Callable[[], T]) -> T | None:
        """Do a further piece of work, whose failure does not lose the rest."""
        try:
            return work()
        except NoAnswerError as error:
            self.failures.append(str(error))
            return None


def run(study: Study, options: Options, seed: int, progress: Progress = silent) -> Outcome:
    _check_options(study, options)
    progress("Solving today's set", 0.0)
    return examined(calibrated(CodeModel(study, seed), progress), options, progress)


def examined(calibration: Outcome, options: Options, progress: Progress = silent) -> Outcome:
    """A copy of what `calibrated` found, with the work that the options ask for, and warnings."""
    outcome = replace(calibration, failures=[*calibration.failures], warnings=[])
    study = outcome.study
    _check_options(study, options)
    model, objective, optimum = outcome.model, outcome.objective, outcome.optimum
    if study.method == "sampling" and outcome.is_evaluated:
        outcome.verification = _own_samples(outcome)
    if outcome.has_objective:
        if options.verify and study.method in ("form", "sorm"):
            outcome.verification = _verified(outcome, progress)
            outcome.checks = verification.notable_cases(model, outcome.sets, outcome.verification)
        if options.design_values:
            progress("Design values", 0.0)
            outcome.design_values = outcome.attempt(lambda: design_values(model, objective.targets))
            if outcome.design_values:
                outcome.warnings += least_size_warnings(model, outcome.design_values)
        if options.sensitivity and "optimal" in outcome.sets and (problem := optimum.problem):
            x = np.array([outcome.sets["optimal"].factors[name] for name in problem.names])
            outcome.sensitivity = outcome.attempt(lambda: sensitivity(problem, x, progress))
        if options.compare_levels:
            outcome.levels = _levels(outcome, progress)
    outcome.warnings += [
        *cautions.of_study(model),
        *cautions.of_optimum(optimum),
        *cautions.of_sets(model, outcome.sets),
        *of_sampling(model, outcome.sets, outcome.verification),
    ]
    return outcome


def _own_samples(outcome: Outcome) -> Verification:
    model, proposed = outcome.model, outcome.proposed
    sets = {n: verification.sampled_set(model, model, s, s.beta) for n, s in outcome.sets.items()}
    found = Verification(
        model.family.positions, sets, outcome.objective.floors, outcome.study.free_factors
    )
    if outcome.optimum.failure or not outcome.has_objective:
        return found
    return replace(found, factors=outcome.sets[proposed].factors, proposal=sets[proposed])


def _verified(outcome: Outcome, progress: Progress) -> Verification:
    """Sample today's set and the proposal, and find the proposal that the sampled β gives."""
    model, proposed, floors = (
        outcome.model,
        outcome.sets[outcome.proposed],
        outcome.objective.floors,
    )
    checked = {name: outcome.sets[name] for name in ("current", outcome.proposed)}
    some = verification.cases_to_sample(model, checked)
    sampler, sampled, sets = some.by_sampling(), {}, {}
    for number, (name, chosen) in enumerate(checked.items()):
        progress("Checking by sampling", number / 3)
        sampled[name] = assess(sampler, chosen.factors)
        sets[name] = verification.sampled_set(model, sampler, sampled[name], chosen.beta)
    found = Verification(sampler.family.positions, sets, floors, outcome.study.free_factors)
    if outcome.optimum.failure or any(np.isnan(one.beta_mean) for one in sampled.values()):
        return found
    today, best = sampled["current"], sampled[outcome.proposed]
    if problem := outcome.optimum.problem:
        progress("Checking by sampling", 2 / 3)
        curves = problem.curves if some is model else first_curves(some, silent)
        try:
            objective = make_objective(sampler, stated_targets(sampler, today.beta_mean))
            best = sampled_proposal(objective, curves, today, best)
        except NoAnswerError as error:
            return replace(found, failure=str(error))
    proposal = verification.sampled_set(model, sampler, best, proposed.beta)
    return replace(found, factors=best.factors, proposal=proposal)


def _check_options(study: Study, options: Options) -> None:
    with study.origin.locating():
        if options.design_values and study.method in MOMENT_METHODS:
            message = f'design values need a design point, which {study.method} lacks. Use "form".'
            raise InputError(message, path=("method",))
        if (options.sensitivity or options.splits) and not study.free_factors:
            work = "sensitivity needs" if options.sensitivity else "splits need"
            message = f"{work} a factor to calibrate. Give one a min and a max."
            raise InputError(message, path=("factors",))


def calibrated(
    model: CodeModel,
    progress: Progress,
    curves: FirstCurves = first_curves,
    level_4: Objective | None = None,
) -> Outcome:
    """Today's, the optimal and the rounded set.

    `level_4` gives its targets and floors to a study that has none of its own.
    """
    current = assess(model, model.study.today)
    targets = level_4.targets if level_4 else stated_targets(model, current.beta_mean)
    outcome = Outcome(Objective(model, targets, None, model.today_z), {"current": current})
    if message := failure(model, current, "today's factors"):
        outcome.failures.append(message)
    elif objective := outcome.attempt(lambda: make_objective(model, targets, progress)):
        outcome.objective = replace(objective, floors=level_4.floors) if level_4 else objective
        outcome.sets["current"] = current.scored(objective)
        if model.study.free_factors:
            outcome.optimum = optimise(outcome.objective, progress, curves)
            outcome.sets |= outcome.optimum.sets
            outcome.failures += filter(None, [outcome.optimum.failure])
        else:
            outcome.failures += _unmet_with_fixed_factors(outcome)
    return outcome


def _unmet_with_fixed_factors(outcome: Outcome) -> list[str]:
    floors, study, unmet = outcome.objective.floors, outcome.study, []
    cure = "and every factor is fixed. Change the factors, or give one a min and a max."
    if floors is not None and (short := outcome.sets["current"].beta < floors - 1e-6).any():
        cases = outcome.model.family.name(np.flatnonzero(short).tolist())
        unmet.append(f"β is under its floor in {cases}, {cure}")
    for constraint in study.constraints:
        if not all(evaluate(margin, study.today) >= -1e-9 for margin in constraint.margins):
            unmet.append(f"'{constraint.text}' does not hold, {cure}")
    return unmet


def _levels(outcome: Outcome, progress: Progress) -> list[Level]:
    """The study at levels II and III. One at level IV gives them its cheapest β as targets."""
    study, model, outcomes = outcome.study, outcome.model, {outcome.study.level: outcome}
    for level in {2, 3} - {study.level}:
        method = study.method if level == 3 and study.level == 4 else "form"
        objective = "beta" if study.level == 4 else study.objective
        other = replace(study, level=level, method=method, objective=objective)
        level_4 = outcome.objective if study.level == 4 else None
        outcomes[level] = calibrated(
            CodeModel(other, model.seed, model.family, model.batches), progress, level_4=level_4
        )
        outcome.warnings += [
            f"at level {LEVEL_NAMES[level]}, {why}" for why in outcomes[level].failures
        ]
    return [
        Level(other, assess(outcomes[3].model, other.sets[other.proposed].factors))
        for _, other in sorted(outcomes.items())
    ]
