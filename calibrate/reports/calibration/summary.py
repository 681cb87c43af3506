"""The first page: the proposal, what it changes, and how far it can be trusted."""

from collections.abc import Iterator

import numpy as np

from calibrate.calibration.objective import FORMULAS
from calibrate.calibration.run import Outcome
from calibrate.reports.calibration import sampled, wording
from calibrate.reports.calibration.equation import design_equation
from calibrate.reports.calibration.grouping import by_value, load_ratio
from calibrate.reports.calibration.wording import SET_NAMES
from calibrate.reports.document import Chart, Series, Sheet, Table, Text

_WORST_CASES = 5


def summary_sheet(outcome: Outcome, notices: list[str]) -> Sheet:
    blocks: list[Text | Table | Chart] = [
        *_headline(outcome),
        *_equation(outcome),
        Text(_settings(outcome)),
    ]
    blocks += [Text(notice, "note", in_terminal=False) for notice in notices]
    if outcome.study.factors:
        blocks.append(_factors(outcome))
    blocks += [
        _reliability(outcome),
        _worst_cases(outcome),
        Text(sampled.sampling_statement(outcome)),
    ]
    if outcome.has_objective:
        blocks.append(_chart(outcome))
    return Sheet("Summary", blocks, one_page=True)


def _headline(outcome: Outcome) -> Iterator[Text]:
    for failure in outcome.failures:
        yield Text(f"Incomplete: {failure}", "warning", in_terminal=False)
    today, new = outcome.sets["current"], outcome.sets[outcome.proposed]
    if len(wording.compared_sets(outcome)) > 1:
        factors = wording.factor_list(outcome.study, new.factors, outcome.proposed)
        yield Text(f"Proposal: {factors}", "heading")
        if loose := [name for group in outcome.optimum.indistinguishable for name in group]:
            yield Text(f"Other values of {', '.join(loose)} are just as good.", "strong")
        yield Text(
            f"The mean β goes from {today.beta_mean:.2f} to {new.beta_mean:.2f} and the lowest "
            f"from {today.beta_min:.2f} to {new.beta_min:.2f}{_against(outcome)}. Material changes "
            f"by {new.material - 1:+.1%}.",
            "strong",
        )
        if verdict := sampled.sampled_verdict(outcome):
            yield Text(verdict, "strong")
    elif outcome.is_evaluated:
        why = "No factors are proposed." if outcome.study.free_factors else "Every factor is fixed."
        yield Text(
            f"{why} Today's give a mean β of {today.beta_mean:.2f} and a lowest of "
            f"{today.beta_min:.2f}{_against(outcome)}.",
            "strong",
        )


def _equation(outcome: Outcome) -> Iterator[Text]:
    shown = list(wording.compared_sets(outcome))[-1]
    return design_equation(outcome.study, outcome.sets[shown].factors, shown)


def _against(outcome: Outcome) -> str:
    low, high = outcome.objective.targets.min(), outcome.objective.targets.max()
    if np.isnan(low):
        return ""
    if low == high:
        return f", against a target of {low:.2f}"
    kind = "cost-optimal targets" if outcome.study.level == 4 else "targets"
    return f", against {kind} from {low:.2f} to {high:.2f}"


def _settings(outcome: Outcome) -> str:
    study, count = outcome.study, len(outcome.model.family)
    period, (low, high) = study.reference_period, study.z_range
    up_to = "up" if high == np.inf else f"to {high:g}"
    parts = [
        f"{count:,} design case{'s' * (count > 1)}.",
        f"{wording.level_and_method(study)}.",
        f"Reference period: {period:g} year{'s' * (period != 1)}." if period else "",
        f"z is sought from {low:g} {up_to}." if low or high < np.inf else "",
        f"Objective: {FORMULAS[study.objective]}.",
        f"Penalty: '{study.data['penalty']}'." if study.objective == "penalty" else "",
        "" if study.beta_min is None else f"Floor: β ≥ {study.beta_min:g}.",
        "Life-quality floor in each case." if "life_quality" in study.data else "",
        *(f"Constraint: {constraint.text}." for constraint in study.constraints),
        sampled.combination_rule(outcome),
    ]
    return " ".join(filter(None, parts))


def _factors(outcome: Outcome) -> Table:
    columns, formats = wording.factor_columns(outcome)
    remarks = [wording.factor_remark(outcome, factor) for factor in outcome.study.factors.values()]
    if any(remarks) and outcome.study.free_factors:
        columns["remark"] = list(remarks)
    return Table("Factors", columns, formats)


def _reliability(outcome: Outcome) -> Table:
    measures = ["mean β (weighted)", "lowest β", "highest β", "objective", "change in material"]
    measures += sampled.sampled_measures(outcome, "current")
    columns = {
        SET_NAMES[name]: [
            *(s.beta_mean, s.beta_min, s.beta_max, s.objective, s.material - 1),
            *sampled.sampled_measures(outcome, name).values(),
        ]
        for name, s in outcome.sets.items()
    }
    formats = dict.fromkeys(
        columns, (".3f", ".3f", ".3f", ".4g", "+.1%", ".3f", ".3f")[: len(measures)]
    )
    notes = wording.gaps(outcome)
    if outcome.is_evaluated and not outcome.has_objective:
        notes = ["n/a: the objective could not be set up. The error says why."]
    return Table("Reliability and material", {"measure": measures, **columns}, formats, notes)


def _worst_cases(outcome: Outcome) -> Table:
    """Those with no β first; then, by turns, the lowest today and under the proposal."""
    compared, family = wording.compared_sets(outcome), outcome.model.family
    orders = [
        np.argsort(np.nan_to_num(outcome.sets[name].beta, nan=-np.inf), kind="stable")
        for name in compared
    ]
    turns = np.array([order[:_WORST_CASES] for order in orders]).T.ravel().tolist()
    cases = list(dict.fromkeys(turns))[:_WORST_CASES]
    cases.sort(key=lambda case: np.nan_to_num(outcome.sets["current"].beta[case], nan=-np.inf))
    columns = {SET_NAMES[name]: chosen.beta[cases] for name, chosen in outcome.sets.items()}
    if np.ptp(outcome.objective.targets) > 0:
        columns["target"] = outcome.objective.targets[cases]
    names = [f"{case + 1}: {family.describe(case)}" for case in cases]
    return Table("Lowest β", {"case": names, **columns}, dict.fromkeys(columns, ".3f"))


def _chart(outcome: Outcome) -> Chart:
    name, ratio = load_ratio(outcome.model)
    groups = by_value(ratio, outcome.model.family.weights)
    x, series = groups.mean(ratio), []
    for key, heading in wording.compared_sets(outcome).items():
        beta, several = outcome.sets[key].beta, bool(np.any(groups.counts > 1))
        colour = int(key != "current")
        series.append(Series(f"{heading}{', mean' * several}", x, groups.mean(beta), colour=colour))
        if several:
            series.append(Series(f"{heading}, lowest", x, groups.lowest(beta), "dotted", colour))
    target = groups.mean(outcome.objective.targets)
    if len(x) == 1:
        x, target = x + np.array([-0.5, 0.5]), target.repeat(2)
    series.append(Series("target", x, target, "dashed"))
    return Chart(
        f"β against the {name.partition(',')[0]}" if "," in name else f"β by {name}",
        name,
        "β",
        series,
    )
