"""The sampled β and the loads as processes: on the first page, on their sheets, and as JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from calibrate.calibration.derived_loads import MOST_KINDS, derived_loads
from calibrate.calibration.run import Outcome
from calibrate.calibration.sampling_cautions import in_turn_cases
from calibrate.calibration.verification import EXTREMES, LARGEST_DIFFERENCE, Verification
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.wording import SET_NAMES
from calibrate.reports.document import Cells, Sheet, Table, cell_text

_LARGEST_SHOWN = 20


def as_check(outcome: Outcome) -> Verification | None:
    """The sampled β, where it stands beside that of another method."""
    return None if outcome.study.method == "sampling" else outcome.verification


def combination_rule(outcome: Outcome) -> str:
    """How loads that vary in time are combined; empty if no case has two."""
    model, (companions, mixed) = outcome.model, in_turn_cases(outcome.model)
    together = any(np.any(part.together) for part in model.parts)
    exception = ", except where a load has a companion" * bool(companions.size + mixed.size)
    if together and outcome.study.method == "sampling":
        return f"Loads are processes, combined exactly{exception}."
    if together and len(model.situations.of_cases) > 1:
        exact = f"; the sampled β combines them exactly{exception}" * bool(outcome.verification)
        return f"Loads combine by Turkstra's rule, which usually overstates β{exact}."
    if companions.size or mixed.size:
        return (
            "Loads combine by Turkstra's rule, which overstates β where two matter about equally."
        )
    return ""


def sampled_verdict(outcome: Outcome) -> str:
    """Whether the sampled β would change the proposal, and to what."""
    if not (found := as_check(outcome)) or outcome.proposed == "current":
        return ""
    if found.factors is None or found.proposal is None:
        return "The sampled β gives no proposal. The warnings say why."
    if not found.changes(outcome.sets[outcome.proposed]):
        return "The sampled β would not change the proposal."
    factors = wording.factor_list(outcome.study, found.factors, outcome.proposed)
    return (
        f"The sampled β would change the proposal to {factors}, with a mean of "
        f"{found.proposal.beta_mean:.2f} and a lowest of {found.proposal.beta_min:.2f}."
    )


def sampled_measures(outcome: Outcome, name: str) -> dict[str, float | None]:
    """The mean and lowest sampled β of a set; None for one that is not sampled."""
    if not (found := as_check(outcome)):
        return {}
    one = found.sets.get(name)
    return {
        "sampled mean β": one.beta_mean if one else None,
        "sampled lowest β": one.beta_min if one else None,
    }


def sampling_statement(outcome: Outcome) -> str:
    """Which cases were sampled, how precisely, and how far the method is from that."""
    found, method, count = outcome.verification, outcome.study.method, len(outcome.model.family)
    if method in ("mvfosm", "lognormal"):
        return (
            "A second-moment formula depends on how the limit state is written, and is not checked "
            "by sampling. Compare it with Level III (--compare-levels)."
        )
    if found is None:
        return "These β were not checked by sampling."
    largest = max(np.nanmax(one.error, initial=0) for one in found.sets.values())
    error = f"a standard error of {np.ceil(max(largest, 1e-9) * 1e3) / 1e3:.3f} or less"
    if method == "sampling":
        return f"Every β is sampled, with {error}."
    which = "Every case was checked by sampling"
    if len(found.cases) < count:
        which = (
            f"{len(found.cases):,} of the {count:,} cases were checked by sampling (the {EXTREMES} "
            f"lowest of each set, the {EXTREMES} heaviest, and others drawn by weight)"
        )
    gaps = np.array([one.beta - outcome.sets[name].beta for name, one in found.sets.items()])
    if np.isnan(gaps[:, found.cases]).any():
        return f"{which}, which could not confirm every β. The warnings say where."
    ends = dict.fromkeys(cell_text(gap, "+.3f") for gap in (np.nanmin(gaps), np.nanmax(gaps)))
    return f"{which}, with {error}: its β differs from {method.upper()}'s by {' to '.join(ends)}."


def sampled_columns(outcome: Outcome) -> tuple[dict[str, Cells], dict[str, str]]:
    """For the table of cases, with their formats. A case left unchecked has empty cells."""
    columns: dict[str, Cells] = {}
    if found := as_check(outcome):
        for name, one in found.sets.items():
            for heading, values in (("sampled β", one.beta), ("standard error", one.error)):
                cells = values
                if len(found.cases) < len(values):
                    cells = np.full(len(values), None)
                    cells[found.cases] = values[found.cases]
                columns[f"{heading} {SET_NAMES[name]}"] = cells
    return columns, {heading: ".3f" if "β" in heading else ".4f" for heading in columns}


def checks_sheet(outcome: Outcome, found: Verification) -> Sheet:
    method, family = outcome.study.method.upper(), outcome.model.family
    picks = {(check.set, check.case): check.why for check in outcome.checks}
    for name, one in found.sets.items():
        gaps = np.nan_to_num(np.abs(one.beta - outcome.sets[name].beta)[found.cases], nan=np.inf)
        for case in found.cases[np.argsort(-gaps, kind="stable")[: _LARGEST_SHOWN // 2]].tolist():
            picks.setdefault((name, case), "large difference")
    rows = []
    for (name, case), why in picks.items():
        beta, one = outcome.sets[name].beta[case], found.sets[name]
        figures = beta, one.beta[case], one.error[case], one.beta[case] - beta
        counts = int(one.samples[case]), int(one.undefined[case])
        rows.append(
            (f"{case + 1}: {family.describe(case)}", SET_NAMES[name], why, *figures, *counts)
        )
    notes = [
        f"{sampling_statement(outcome)} The table of cases has them all. A difference above "
        f"{LARGEST_DIFFERENCE:g} gives a warning. A sample at which the limit state is undefined "
        "counts as a failure."
    ]
    if any(np.isnan(one.beta[found.cases]).any() for one in found.sets.values()):
        notes.append("n/a: the samples gave no probability between 0 and 1.")
    headings = ("case", "factors", "chosen as", f"β {method}", "β sampled", "standard error")
    table = Table.from_rows(
        f"{method} against sampling",
        (*headings, "difference", "samples", "undefined"),
        rows,
        formats={**dict.fromkeys(headings[3:], ".3f"), headings[5]: ".4f", "difference": "+.3f"},
        notes=notes,
    )
    return Sheet("Checks", [table], in_terminal=False)


def processes_sheets(outcome: Outcome) -> list[Sheet]:
    if not (loads := derived_loads(outcome.model)):
        return []
    columns: dict[str, Cells] = {
        "load": [load.variable for load in loads],
        "role": [load.role for load in loads],
        "maximum over, years": [load.years for load in loads],
        "mean/nominal": [load.bias for load in loads],
        "COV": [load.cov for load in loads],
        "98% fractile/nominal": [load.fractile_98 for load in loads],
        "probability of 0": [load.absent for load in loads],
    }
    notes = [
        "These follow from each load's stated distribution and interval. Under Turkstra's rule, a "
        "slower load accompanies with its value in one interval, and a faster one with its maximum "
        "over the leading load's interval. A value below 0 counts as 0."
    ]
    if len({(load.variable, load.role) for load in loads}) < len(loads):
        columns["as in case"] = [load.case + 1 for load in loads]
        notes.append(
            f"A load that differs from case to case is shown for up to {MOST_KINDS} kinds."
        )
    formats = dict.fromkeys(list(columns)[3:7], ".3f") | {"maximum over, years": ".4g"}
    return [Sheet("Processes", [Table("Loads as processes", columns, formats, notes)])]


def add_sampled_json(outcome: Outcome, result: dict[str, Any]) -> None:
    if loads := derived_loads(outcome.model):
        result["processes"] = [asdict(load) for load in loads]
    result["sampled_proposal"] = None
    if not (found := outcome.verification):
        return
    for name, one in found.sets.items():
        result["sets"][name] |= {
            "beta_sampled": one.beta,
            "beta_sampled_error": one.error,
            "beta_sampled_mean": one.beta_mean,
            "beta_sampled_min": one.beta_min,
        }
    if found.proposal:
        summary = {"beta_mean": found.proposal.beta_mean, "beta_min": found.proposal.beta_min}
        result["sampled_proposal"] = {"factors": found.factors, **summary}
