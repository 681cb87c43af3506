"""Every case, with its z, governing combination, β and α under each set of factors."""

from collections.abc import Iterable

import numpy as np

from calibrate.calibration.factor_sets import governing_combinations, reasons
from calibrate.calibration.run import Outcome
from calibrate.calibration.study.family import Family
from calibrate.model.arrays import Array
from calibrate.reports.calibration.by_leading import columns_by_leading
from calibrate.reports.calibration.sampled import sampled_columns
from calibrate.reports.calibration.wording import ALPHA_ORDER, ALPHA_SIGN, SET_NAMES
from calibrate.reports.document import Cells, Table

_OUR_HEADINGS = ("case", "weight", "target", "floor", "remark", "leading", "z")


def case_columns(family: Family, cases: Array | None = None) -> dict[str, Cells]:
    """The number of each case, counted from 1, and its label on each axis."""
    at = np.arange(len(family)) if cases is None else cases
    labels = {
        f"{axis} (axis)" if axis in _OUR_HEADINGS else axis: family.labels(axis)[at]
        for axis in family.label_codes
    }
    return {"case": at + 1, **labels}


def cases_table(outcome: Outcome) -> Table:
    model, objective = outcome.model, outcome.objective
    columns = case_columns(model.family) | {"weight": model.family.weights}
    betas = {"target": objective.targets}
    if objective.floors is not None:
        betas["floor"] = objective.floors
    betas |= {f"β {SET_NAMES[name]}": chosen.beta for name, chosen in outcome.sets.items()}
    columns |= betas
    formats = {"case": "d", "weight": ".3%", **dict.fromkeys(betas, ".3f")}
    sampled, sampled_formats = sampled_columns(outcome)
    columns, formats = columns | sampled, formats | sampled_formats
    columns |= {f"z {SET_NAMES[name]}": chosen.z for name, chosen in outcome.sets.items()}
    for name, chosen in outcome.sets.items():
        combinations = governing_combinations(model, chosen.factors, chosen.z)
        columns[f"combination {SET_NAMES[name]}"] = combinations
        if model.situations.leading.any():
            columns[f"leading load {SET_NAMES[name]}"] = model.situations.leading[chosen.governing]
        for load, beta in columns_by_leading(model, chosen).items():
            heading = f"β {SET_NAMES[name]}, {load} leading"
            columns[heading], formats[heading] = beta, ".3f"
        if model.study.method == "sampling":
            columns[f"standard error {SET_NAMES[name]}"] = chosen.solved.caveat[chosen.governing]
            formats[f"standard error {SET_NAMES[name]}"] = ".4f"
    if why := reasons(model, outcome.sets["current"]):
        columns["remark"] = [why.get(case, "") for case in range(len(model.family))]
    for name, chosen in outcome.sets.items():
        for variable, alpha in zip(model.variables, chosen.alpha(model), strict=True):
            columns[f"α {variable} {SET_NAMES[name]}"] = alpha
            formats[f"α {variable} {SET_NAMES[name]}"] = ".3f"
    return Table("Cases", columns, formats, hints=alpha_hints(columns))


def alpha_hints(headings: Iterable[str]) -> dict[str, str]:
    return {heading: ALPHA_SIGN for heading in headings if heading.startswith("α ")}


def cases_notes(outcome: Outcome) -> list[str]:
    """For the summary, since a note under the table would spoil it for pandas and for sorting."""
    notes = [f"On the sheet Cases: {ALPHA_SIGN[0].lower()}{ALPHA_SIGN[1:]}"]
    if outcome.study.correlations:
        notes.append(ALPHA_ORDER)
    return notes
