"""Warnings: what in a study, or in its result, could mislead a committee."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.load_roles import LoadRoles
from calibrate.calibration.cases.sizing import size
from calibrate.calibration.factor_sets import FactorSet
from calibrate.calibration.optimise.optimiser import Optimum
from calibrate.calibration.sizing_cautions import default_nominals, of_sizes
from calibrate.calibration.study.axes import all_rows, own
from calibrate.calibration.study.batches import Batch
from calibrate.calibration.study.keys import TARGET
from calibrate.calibration.study.study import Study
from calibrate.errors import listing
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.expression import COMPARISONS, walk
from calibrate.model.variables import RandomVariable
from calibrate.reliability.targets import convert_beta

# Targets of EN 1990 that are published for one of these periods only.
_TELLTALE_TARGETS = {4.7: 1, 5.2: 1, 3.8: 50, 4.3: 50}


def stated_variables(study: Study) -> Iterator[tuple[str, str, RandomVariable]]:
    """Each random variable as it is written: its name, its row if it has one, and itself."""
    places = [("", study.definitions), *((r.label, r.definitions) for r in all_rows(study.axes))]
    for label, definitions in places:
        for name, definition in definitions.items():
            if isinstance(definition, RandomVariable):
                yield name, label, definition


def unconfirmed(study: Study) -> list[str]:
    """The figures that are marked as not checked against their source."""
    names = []
    for name, row, variable in stated_variables(study):
        label = f"{name} ({row})" if row else name
        names += [label] * (variable.status == "unconfirmed")
        if variable.companion and variable.companion.status == "unconfirmed":
            names.append(f"the companion of {label}")
    names += [name for name, source in study.sources.items() if source.status == "unconfirmed"]
    return names + [target.name for target in study.named_targets if target.status == "unconfirmed"]


def of_study(model: CodeModel) -> Iterator[str]:
    study = model.study
    if names := unconfirmed(study):
        yield (
            "this rests on unconfirmed figures, not checked against their source: "
            f"{listing(names)}."
        )
    yield from _mixed_periods(study)
    yield from _likely_mistakes(model)
    yield from default_nominals(model)
    if study.level == 4 and (study.target is not None or own(TARGET) in model.family.numbers):
        yield "target_beta is not used: at level 4 each case's target is the β that costs least."
    if study.objective == "penalty" and "objective" in study.data:
        yield "objective is not used: the penalty is minimised in its place."
    for factor in study.free_factors:
        if not factor.low <= factor.value <= factor.high:
            yield f"today's {factor.name} of {factor.value:g} lies outside its min and max."
    if study.method in ("form", "sorm") and has_branches(model):
        yield (
            "the limit state has branches (min, max, abs or where) that depend on random "
            "variables. FORM gives the nearest way to fail that it finds, and not the sum of all. "
            'Try method = "sampling".'
        )
    if cases := _relieved_cases(model):
        yield (
            f"a load that varies in time helps in {model.family.name(cases)}. β leaves it out, but "
            "the combinations count on it. If the code leaves it out too, write max(load, 0) there."
        )


def _likely_mistakes(model: CodeModel) -> Iterator[str]:
    """What is allowed, but is rarely meant."""
    unmodelled: dict[str, list[int]] = {}
    oversized: dict[str, list[int]] = {}
    for batch in model.batches:
        sizing = frozenset[str]().union(*(margin.names for margin in batch.margins))
        for name, marginal in batch.marginals.items():
            if name in sizing - batch.limit_state.names:
                unmodelled.setdefault(name, []).extend(_flagged(batch, marginal.sd > 0))
            if companion := batch.companions.get(name):
                larger = np.abs(companion.mean) > 1.01 * np.abs(marginal.mean) + 0.01 * marginal.sd
                oversized.setdefault(name, []).extend(_flagged(batch, larger & (marginal.sd > 0)))
    for name in filter(unmodelled.get, unmodelled):
        yield (
            f"{name} sizes the member but is in neither resistance nor load_effect, in "
            f"{model.family.name(sorted(unmodelled[name]))}. β takes no account of it."
        )
    for name in filter(oversized.get, oversized):
        yield (
            f"the companion of {name} has a larger mean than {name} itself in "
            f"{model.family.name(sorted(oversized[name]))}. Check its bias; a 'mean' there does "
            "not follow the nominal value."
        )
    of_rows = np.unique(model.family.numbers.get(own(TARGET), [])).tolist()
    targets = [model.study.target, model.study.beta_min, *of_rows]
    if low := [beta for beta in targets if isinstance(beta, float) and beta < 0.2 and beta != 0]:
        yield (
            f"a β of {low[0]:g} is aimed for, at which failure is about as likely as not, or more. "
            "If that is a probability of failure, give its β instead: 3.72 for 1e-4."
        )


def _flagged(batch: Batch, flags: Column) -> list[int]:
    return list(batch.cases[np.broadcast_to(flags, batch.cases.shape)].tolist())


def _mixed_periods(study: Study) -> Iterator[str]:
    period, target = study.reference_period, study.target
    loads = list(stated_variables(study))
    stated = {(name, v.period) for name, _, v in loads if v.period is not None}
    if period is None and len({years for _, years in stated}) == 1:
        period = next(iter(stated))[1]
    if odd := sorted(f"{name} over {years:g}" for name, years in stated if years != period):
        against = f"reference_period is {period:g}" if period else "there is no reference_period"
        yield (
            f"periods are mixed: {against}, but loads are maxima over other numbers of years "
            f"({listing(odd)}). β refers to the loads' period. Restate the loads or the target."
        )
    annual = [
        name
        for name, _, v in loads
        if v.period is None
        and not v.is_process
        and "fractile" in v.parameters
        and v.parameters["fractile"].value == 0.98
    ]
    if annual and period is not None and period >= 25:
        yield (
            f"periods may be mixed: a fractile of 0.98 ({listing(dict.fromkeys(annual))}) is usual "
            f"for annual maxima, but reference_period is {period:g}. State the load's 'period'."
        )
    if isinstance(target, float) and period is not None:
        guess = (
            _TELLTALE_TARGETS.get(target) if period in (1, 50) and not study.named_targets else None
        )
        years = study.target_period or guess
        if years and years != period:
            claim = "refers to" if study.target_period else "is EN 1990's for"
            yield (
                f"periods {'are' if study.target_period else 'may be'} mixed: the target of "
                f"{target:g} {claim} {years:g} year(s), but the loads refer to {period:g}. With "
                f"independent years it would be {convert_beta(target, years, period):.2f} there. "
                "Change the target, or confirm its period with target_period."
            )
    if own("life_quality") in study.definitions and period != 1:
        yield "K1 is usually annual, but reference_period is not 1. Scale life_quality to match."


def has_branches(model: CodeModel) -> bool:
    return any(
        node.operation in ("min", "max", "abs", *COMPARISONS)
        and node.names & batch.variables.keys()
        for batch in model.batches
        for node in walk([batch.limit_state])
    )


def _relieved_cases(model: CodeModel) -> list[int]:
    """The cases whose z the code lowers on account of a helping load that may be absent."""
    cases: list[int] = []
    for batch in model.batches:
        z = model.today_z[batch.cases]
        roles = LoadRoles(batch, z)
        helping = {name: roles.only_helps(name) for name in roles.loads}
        if any(helps.any() for helps in helping.values()):
            values = {
                name: model.study.today[name] for name in batch.factors
            } | batch.nominal_values
            values |= {name: np.where(helps, 0.0, values[name]) for name, helps in helping.items()}
            cases += batch.cases[~(size(batch.margins, values, z) <= z * (1 + 1e-9))].tolist()
    return sorted(cases)


def of_optimum(optimum: Optimum) -> Iterator[str]:
    yield from optimum.warnings
    for name, side in optimum.on_bounds.items():
        value = optimum.sets["optimal"].factors[name]
        yield f"the optimal {name} sits on its {side} of {value:g}. A wider bound may do better."
    for group in optimum.indistinguishable:
        if len(group) == 1:
            yield f"{group[0]} governs no case at the optimum, so the study does not determine it."
        else:
            yield (
                f"the objective cannot tell {listing(group, most=12)} apart: they can change "
                "together with no effect on any case, so other sets are just as good. Fix one."
            )


def of_sets(model: CodeModel, sets: Mapping[str, FactorSet]) -> Iterator[str]:
    def cases(flags: Sequence[Array]) -> list[int]:
        return list(np.unique(model.situations.case[np.any(flags, axis=0)]).tolist())

    yield from of_sizes(model, sets)
    solved, method = [chosen.solved for chosen in sets.values()], model.study.method
    if found := cases([one.beta < 0 for one in solved]):
        yield f"β is negative in {model.family.name(found)}: failure is more likely than not."
    if found := cases([one.slope < 0 for one in solved]):
        yield f"β falls as z grows in {model.family.name(found)}. Check the limit state there."
    if method == "sorm" and (found := cases([one.caveat > 0 for one in solved])):
        yield (
            f"Tvedt's formula does not apply in {model.family.name(found)}, so Hohenbichler's or "
            'Breitung\'s is used there. So curved a surface is better served by "sampling".'
        )
