"""Several calibrations side by side, with the inputs in which they differ."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Any

from calibrate.calibration.run import Outcome
from calibrate.errors import KeyPath, dotted
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.inputs import written
from calibrate.reports.document import Cells, Report, Sheet, Table, Text

_SHOWN_IN_TERMINAL, _SHOWN_IN_WORKBOOK = 15, 2000
_NOT_COMPARED = ("title", "description", "labels", "sources", "source", "status")


def differences(outcomes: Mapping[str, Outcome]) -> dict[str, list[Any]]:
    """Each input that is not the same in all, with its values; None where a study lacks it."""
    flat = [dict(_flattened(outcome.study.data, ())) for outcome in outcomes.values()]
    paths = dict.fromkeys(path for entries in flat for path in entries)
    values = {dotted(path): [entries.get(path) for entries in flat] for path in paths}
    return {path: each for path, each in values.items() if any(v != each[0] for v in each)}


def _flattened(data: Mapping[str, Any], path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    for key, value in data.items():
        if key in _NOT_COMPARED:
            continue
        if isinstance(value, Mapping):
            yield from _flattened(value, (*path, key))
        else:
            yield (*path, key), written(value)


def comparison_report(outcomes: Mapping[str, Outcome], warnings: list[str]) -> Report:
    found = differences(outcomes)
    intro = Text("Each study was run afresh; a report gives the study that it holds.", "note")
    blocks: list[Text | Table] = [
        Text(f"Incomplete: {name}: {failure}", "warning", in_terminal=False)
        for name, outcome in outcomes.items()
        for failure in outcome.failures
    ]
    blocks += [intro, _settings(outcomes), _factors(outcomes), _results(outcomes)]
    brief, full = (
        _differences(outcomes, found, n) for n in (_SHOWN_IN_TERMINAL, _SHOWN_IN_WORKBOOK)
    )
    sheets = [
        Sheet("Comparison", blocks, one_page=True),
        Sheet("", [brief], in_workbook=False, keeps_names=True),
        Sheet("Differences", [full], in_terminal=False, keeps_names=True),
    ]
    labels = reduce(or_, (outcome.study.labels for outcome in reversed([*outcomes.values()])))
    return Report("Studies side by side", sheets, warnings, labels)


def _settings(outcomes: Mapping[str, Outcome]) -> Table:
    columns: dict[str, Cells] = {
        " ": ["title", "method", "objective", "cases", "period (years)", "mean target"]
    }
    for name, outcome in outcomes.items():
        study, family = outcome.study, outcome.model.family
        period = f"{study.reference_period:g}" if study.reference_period else "not stated"
        mean = family.mean(outcome.objective.targets)
        target = f"{mean:.2f}" if outcome.has_objective else "unknown"
        method = wording.level_and_method(study)
        columns[name] = [study.title, method, study.objective, f"{len(family):,}", period, target]
    return Table("Studies", columns)


def _factors(outcomes: Mapping[str, Outcome]) -> Table:
    lines: dict[str, dict[str, float]] = {}
    for name, outcome in outcomes.items():
        for factor in outcome.study.factors.values():
            for key, heading in wording.compared_sets(outcome).items():
                if factor.free or key == "current":
                    value = outcome.sets[key].factors[factor.name]
                    lines.setdefault(f"{factor.name} {heading}", {})[name] = value
    order = list(dict.fromkeys(label.split()[0] for label in lines))
    labels = sorted(lines, key=lambda label: order.index(label.split()[0]))
    columns = {name: [lines[label].get(name) for label in labels] for name in outcomes}
    note = "An empty cell: that study has no such factor, or proposes no value for it."
    gaps = any(None in column for column in columns.values())
    return Table(
        "Factors", {"factor": labels, **columns}, dict.fromkeys(columns, ".3f"), [note] * gaps
    )


def _results(outcomes: Mapping[str, Outcome]) -> Table:
    measures = ("mean β", "lowest β", "highest β", "objective")
    labels = [f"{m} {heading}" for heading in ("today", "proposed") for m in measures]
    columns: dict[str, Cells] = {}
    for name, outcome in outcomes.items():
        sets = [outcome.sets[key] for key in wording.compared_sets(outcome)]
        values: list[float | None] = [
            v for s in sets for v in (s.beta_mean, s.beta_min, s.beta_max, s.objective)
        ]
        columns[name] = values + ([sets[1].material - 1] if len(sets) > 1 else [None] * 5)
    formats = dict.fromkeys(columns, [".3f", ".3f", ".3f", ".4g"] * 2 + ["+.1%"])
    notes = ["Material is against each study's own factors of today."]
    if any(None in column for column in columns.values()):
        notes.append("An empty cell: that study proposes no factors.")
    if not all(outcome.has_objective for outcome in outcomes.values()):
        notes.append("n/a: that study has no answer; see its error.")
    columns = {"measure": [*labels, "change in material"], **columns}
    return Table("Reliability and material", columns, formats, notes)


def _differences(
    outcomes: Mapping[str, Outcome], found: dict[str, list[Any]], most: int
) -> Table | Text:
    if not found:
        return Text("The inputs are the same.")
    rows = [
        (path, *("not given" if v is None else v for v in each)) for path, each in found.items()
    ]
    notes = [f"These are the first {most:,} of {len(rows):,}."] * (len(rows) > most)
    formats = dict.fromkeys(outcomes, ".8g")
    return Table.from_rows(
        "Inputs that differ", ("input", *outcomes), rows[:most], notes=notes, formats=formats
    )
