"""Which format is worth having: each factor is given one value for each row of an axis, in turn."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import FactorSet
from calibrate.calibration.objective import Objective, ignores_target
from calibrate.calibration.optimise.optimiser import optimise
from calibrate.calibration.run import Outcome
from calibrate.calibration.study.axes import all_rows
from calibrate.calibration.study.batches import make_batches
from calibrate.calibration.study.factors import Factor
from calibrate.calibration.study.family import Family
from calibrate.calibration.study.split_factor import SplitStudy, rows_of, split_factor
from calibrate.calibration.study.study import Study
from calibrate.errors import CalibrateError, InputError, suggestion
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.model.expressions.program import compiled
from calibrate.progress import Progress

MOST_PARTS = 40
LEAST_GAIN, LEAST_SAVING, CLOSE_ENOUGH = 0.10, 0.01, 0.05
"""A split is worth having if it takes this share off the objective, or off the material or cost,
unless β is already this close to its target (root mean square)."""
_TRIALS = 8


@dataclass(frozen=True)
class Format:
    """The optimal factors of one format. Without a `factor` it is the study's own."""

    factor: str = ""
    axis: str = ""
    factors_added: int = 0
    objective: float = np.nan
    beta_mean: float = np.nan
    beta_min: float = np.nan
    beta_max: float = np.nan
    beta_sd: float = np.nan
    """The weighted standard deviation of β − target."""
    material: float = np.nan
    factors: dict[str, float] = field(default_factory=dict)
    """With the parts named as gamma_Q[snow]."""
    on_bounds: dict[str, str] = field(default_factory=dict)
    undetermined: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Splits:
    calibrated: list[str]
    """The study's own free factors."""
    unsplit: Format
    ranked: list[Format]
    """By the objective; those without an answer come last."""
    worthwhile: Format | None
    """Of those worth having, that which gains most for each factor added."""
    on_target: bool
    """Whether the study's own format already keeps β close to its target."""


def ranked_splits(outcome: Outcome, progress: Progress) -> Splits:
    model, objective, optimal = outcome.model, outcome.objective, outcome.sets.get("optimal")
    candidates = list(_candidates(model))
    names, ranked = [factor.name for factor in model.study.free_factors], []
    for number, (factor, axis, acts) in enumerate(candidates):

        def within(task: str, share: float, number: int = number) -> None:
            progress(f"Split {number + 1} of {len(candidates)}", number / len(candidates))

        within("", 0.0)
        ranked.append(_calibrated(outcome, Format(factor, axis, len(acts) - 1), acts, within))
    ranked.sort(key=lambda split: np.nan_to_num(split.objective, nan=np.inf))
    if optimal is None:
        return Splits(names, Format(errors=outcome.failures), ranked, None, False)
    unsplit = _judged(Format(), optimal, objective)
    saves = objective.name in ("material", "cost") or ignores_target(model)
    miss = np.sqrt(model.family.mean((optimal.beta - objective.targets) ** 2))
    on_target = not saves and bool(miss <= CLOSE_ENOUGH)
    least = abs(unsplit.objective) * (LEAST_SAVING if saves else LEAST_GAIN)
    worth = [s for s in ranked if unsplit.objective - s.objective > least and not on_target]
    best = max(
        worth, key=lambda s: (unsplit.objective - s.objective) / s.factors_added, default=None
    )
    return Splits(names, unsplit, ranked, best, on_target)


def written_out(study: Study, factor: str, axis: str) -> SplitStudy:
    """The study with one of its splits."""
    free, axes = {f.name: f for f in study.free_factors}, _named_axes(study)
    if factor not in free:
        raise InputError(f"'{factor}' is not a factor to calibrate. {suggestion(factor, free)}")
    if axis not in axes:
        raise InputError(f"'{axis}' is not an axis of named rows. {suggestion(axis, axes)}")
    model = CodeModel(study, DEFAULT_SEED)
    acts = _labels(model, axis, _acts(model, free[factor]))
    if len(acts) < 2:
        raise InputError(f"{factor} acts on only one row of {axis}, or none. Choose another split.")
    return split_factor(study, factor, axis, acts)


def _named_axes(study: Study) -> list[str]:
    return list(dict.fromkeys(str(row.path[-2]) for row in all_rows(study.axes)))


def _candidates(model: CodeModel) -> Iterator[tuple[str, str, list[str | None]]]:
    for factor in model.study.free_factors:
        cases = _acts(model, factor)
        for axis in _named_axes(model.study):
            acts = _labels(model, axis, cases)
            if sum(label is not None for label in acts) > 1:
                yield factor.name, axis, acts


def _labels(model: CodeModel, axis: str, cases: Array) -> list[str | None]:
    """Those of the cases on an axis, in its order; and None if some case lacks the axis."""
    found = set(model.family.labels(axis)[cases].tolist())
    labels = dict.fromkeys(row.label for row in rows_of(model.study, axis))
    return [*(label for label in labels if label in found), *[None] * bool(found - labels.keys())]


def _acts(model: CodeModel, factor: Factor) -> Array:
    """Whether a check of each case changes between the factor's bounds.

    The other factors take several values, since within a max one of them can hide this one.
    """
    random, acts = np.random.default_rng(DEFAULT_SEED), np.zeros(len(model.family), dtype=bool)
    free = model.study.free_factors
    trials = [{f.name: random.uniform(f.low, f.high) for f in free} for _ in range(_TRIALS)]
    for batch in (batch for batch in model.batches if factor.name in batch.factors):
        checks = compiled(*batch.margins)
        values = batch.nominal_values | {"z": model.today_z[batch.cases]}
        for others in (model.study.today, *trials):
            ours = values | {name: v for name, v in others.items() if name in batch.factors}
            low, high = (checks(ours | {factor.name: end}) for end in (factor.low, factor.high))
            for one, other in zip(low, high, strict=True):
                acts[batch.cases] |= one != other
    return acts


def _calibrated(
    outcome: Outcome, split: Format, acts: list[str | None], progress: Progress
) -> Format:
    if len(acts) > MOST_PARTS:
        why = f"it would make {len(acts):,} factors of one, and the limit is {MOST_PARTS}."
        return replace(split, errors=[why])
    written = split_factor(outcome.study, split.factor, split.axis, acts)
    names = {part: f"{split.factor}[{row or 'other'}]" for row, part in written.parts.items()}
    problem, optimal = outcome.optimum.problem, outcome.sets.get("optimal")
    if problem is None:
        return replace(split, errors=outcome.failures)
    try:
        model = _resized(outcome.model, written)
        # From the study's own optimum, so that no split can seem worse than none.
        own = (optimal or outcome.sets["current"]).factors
        start = own | dict.fromkeys(names, own[split.factor])
        objective = replace(outcome.objective, model=model)
        optimum = optimise(objective, progress, lambda *_: problem.curves, start)
    except CalibrateError as error:
        return replace(split, errors=[str(error)])
    if optimum.failure:
        return replace(split, errors=[optimum.failure])
    split = _judged(split, optimum.sets["optimal"], objective)
    return replace(
        split,
        factors={names.get(name, name): value for name, value in split.factors.items()},
        undetermined=[names.get(n, n) for group in optimum.indistinguishable for n in group],
        on_bounds={names.get(name, name): side for name, side in optimum.on_bounds.items()},
        warnings=optimum.warnings,
    )


def _resized(model: CodeModel, written: SplitStudy) -> CodeModel:
    """The same members and limit states, sized by the split factors, which are left unrounded."""
    study = Study.from_data(written.data, model.study.origin)
    unrounded = {name: replace(factor, step=None) for name, factor in study.factors.items()}
    with study.origin.locating():
        batches = make_batches(study, Family(study.axes))
    return model.sized_by(replace(study, factors=unrounded), batches)


def _judged(split: Format, chosen: FactorSet, objective: Objective) -> Format:
    mean, excess = objective.model.family.mean, chosen.beta - objective.targets
    return replace(
        split,
        objective=chosen.objective,
        beta_mean=chosen.beta_mean,
        beta_min=chosen.beta_min,
        beta_max=chosen.beta_max,
        beta_sd=float(np.sqrt(mean((excess - mean(excess)) ** 2))),
        material=chosen.material,
        factors=chosen.factors,
    )
