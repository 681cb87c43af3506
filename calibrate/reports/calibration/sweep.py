"""A sweep: the table as it would stand in a code, every row's figures, and charts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from calibrate.calibration.run import Outcome
from calibrate.calibration.study.factors import Factor
from calibrate.calibration.study.keys import TARGET
from calibrate.calibration.sweep import Input, Summary, Sweep, SweepRow, Value
from calibrate.errors import listing
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.as_json import set_summary
from calibrate.reports.calibration.sampled import add_sampled_json, as_check
from calibrate.reports.calibration.sweep_charts import charts
from calibrate.reports.calibration.sweep_words import describe, describe_rows, messages, value_text
from calibrate.reports.document import Cells, Sheet, Table, Text

_MOST_ACROSS, _MOST_IN_TERMINAL = 12, 60
_NO_ANSWER, _OPEN = "no answer", "not determined"
_MEASURES = {"beta_mean": "mean β", "beta_min": "lowest β", "material": "material"}
_SAMPLED = {"beta_sampled_mean": "sampled mean β", "beta_sampled_min": "sampled lowest β"}


def summary(outcome: Outcome) -> Summary:
    """What a sweep keeps of one calibration: its JSON without the lists by case."""
    figures: Summary = {"sets": {name: set_summary(s) for name, s in outcome.sets.items()}}
    add_sampled_json(outcome, figures)
    sets = {
        name: {key: value for key, value in one.items() if not isinstance(value, np.ndarray)}
        for name, one in figures["sets"].items()
    }
    check = as_check(outcome)
    return {
        "sets": sets,
        "sampled_proposal": figures["sampled_proposal"],
        "sampling_changes_proposal": (
            bool(check.failure) or check.changes(outcome.sets[outcome.proposed])
        )
        if check
        else None,
        "proposed": None if outcome.failures else outcome.proposed,
        "target_beta": outcome.model.family.mean(outcome.objective.targets),
        "beta_min": outcome.study.beta_min,
        "on_bounds": outcome.optimum.on_bounds,
        "indistinguishable": outcome.optimum.indistinguishable,
    }


def row_json(row: SweepRow) -> dict[str, Any]:
    figures: Summary = {"sets": {}, "proposed": None} | row.summary
    return {"values": row.values, **figures, "warnings": row.warnings, "errors": row.errors}


def _input_columns(
    inputs: Sequence[Input], lines: Sequence[Mapping[str, Value]]
) -> dict[str, Cells]:
    ours = ("material", "remark", "warnings")
    return {
        one.name + " (input)" * (one.name in ours): [line[one.name] for line in lines]
        for one in inputs
    }


def _figure(row: SweepRow, of_set: str | None, key: str) -> float | None:
    figure = row.summary.get("sets", {}).get(of_set, {}).get(key)
    return None if figure is None else float(figure) - (key == "material")


def _is_checked(found: Sweep) -> bool:
    return any(row.summary.get("sampling_changes_proposal") is not None for row in found.rows)


def _sampling_statement(found: Sweep) -> str:
    changed = [
        row
        for row in found.rows
        if row.summary.get("sampling_changes_proposal") and not _lacks_sampled_proposal(row)
    ]
    if not _is_checked(found):
        return "" if found.study.method == "sampling" else "These β were not checked by sampling."
    count, sentences = len(found.rows), []
    if changed:
        sentences.append(
            f"The sampled β would change the proposal in {len(changed):,} of {count:,} rows. "
            'The sheet Rows gives those factors; with method = "sampling" the tables follow it.'
        )
    if lacking := sum(map(_lacks_sampled_proposal, found.rows)):
        sentences.append(
            f"The sampled β gives no proposal in {lacking:,} of {count:,} rows. The warnings say "
            "why."
        )
    return " ".join(sentences) or "Every row was checked by sampling."


def _lacks_sampled_proposal(row: SweepRow) -> bool:
    has_proposal = row.summary.get("proposed") not in (None, "current")
    was_checked = row.summary.get("sampling_changes_proposal") is not None
    return has_proposal and was_checked and row.summary["sampled_proposal"] is None


def _proposed_factor(row: SweepRow, name: str) -> float | str:
    if not (proposed := row.summary.get("proposed")):
        return _NO_ANSWER
    if [name] in row.summary["indistinguishable"]:
        return _OPEN
    return float(row.summary["sets"][proposed]["factors"][name])


def _remark(row: SweepRow) -> str:
    bounds, groups = (row.summary.get(key, {}) for key in ("on_bounds", "indistinguishable"))
    remarks = [f"{name} on its {side}" for name, side in bounds.items()]
    remarks += [f"{', '.join(group)} not determined" for group in groups]
    return "; ".join([_NO_ANSWER] * bool(row.errors) + remarks)


def _factor_format(found: Sweep, factor: Factor) -> str:
    steps_vary = any(one.name.endswith(".step") for one in found.inputs)
    return ".3f" if steps_vary else wording.factor_format(factor, "rounded")


def _notes(found: Sweep, names: Sequence[str]) -> list[str]:
    """What the cells of these factors do not tell by themselves."""
    notes = []
    for name, side in product(names, ("min", "max")):
        held = [r for r in found.rows if r.summary.get("on_bounds", {}).get(name) == side]
        if held := [row for row in held if [name] not in row.summary["indistinguishable"]]:
            notes.append(
                f"The optimal {name} is held at its {side} with {describe_rows(found, held)}."
            )
    groups = {tuple(g) for row in found.rows for g in row.summary.get("indistinguishable", ())}
    ours = sorted(group for group in groups if set(group) & set(names))
    if any(len(group) == 1 for group in ours):
        notes.append("A factor is not determined where it governs no case.")
    for group in (group for group in ours if len(group) > 1):
        notes.append(f"In some rows other values of {', '.join(group)} are just as good. Fix one.")
    return notes + [f"'{_NO_ANSWER}': the errors say why."] * any(r.errors for r in found.rows)


def proposals_table(found: Sweep) -> Table:
    """A line for each row of the sweep."""
    rows, free = found.rows, found.study.free_factors
    varied = [one for one in found.inputs if len(one.values) > 1] or found.inputs
    columns = _input_columns(varied, [row.values for row in rows])
    formats = dict.fromkeys(columns, ".10g") | dict.fromkeys(_MEASURES.values(), ".3f")
    for factor in free:
        columns[factor.name] = [_proposed_factor(row, factor.name) for row in rows]
        formats[factor.name] = _factor_format(found, factor)
    formats |= dict.fromkeys(_SAMPLED.values(), ".3f")
    for key, heading in (_MEASURES | (_SAMPLED if _is_checked(found) else {})).items():
        if free or key != "material":
            cells = (_figure(row, row.summary.get("proposed"), key) for row in rows)
            columns[heading] = [_NO_ANSWER if cell is None else cell for cell in cells]
    notes = _notes(found, [factor.name for factor in free])
    if free:
        notes.insert(0, "Material is the change from today's factors, in the study of that line.")
    title = "Proposed factors" if free else "β under the study's factors"
    shown = len(rows) <= _MOST_IN_TERMINAL
    return Table(title, columns, formats | {"material": "+.1%"}, notes, in_terminal=shown)


def code_tables(found: Sweep) -> Iterator[Table]:
    """One for each factor, with the target, or else the shortest input, across."""
    varied = [one for one in found.inputs if len(one.values) > 1]
    narrow = [one for one in reversed(varied) if len(one.values) <= _MOST_ACROSS]
    if len(varied) < 2 or not narrow:
        return
    across = min(narrow, key=lambda one: (one.name != TARGET, one.is_axis, len(one.values)))
    down = [one for one in varied if one is not across]
    lines: dict[tuple[Value, ...], list[SweepRow]] = {}
    for row in found.rows:
        lines.setdefault(tuple(row.values[one.name] for one in down), []).append(row)
    labels = _input_columns(down, [rows[0].values for rows in lines.values()])
    headings = [v if isinstance(v, str) else describe({across.name: v}) for v in across.values]
    by = f"by {', '.join(one.name for one in (*down, across))}"
    for factor in found.study.free_factors:
        cells = [[_proposed_factor(row, factor.name) for row in rows] for rows in lines.values()]
        yield Table(
            f"{factor.name} {by}",
            labels | dict(zip(headings, map(list, zip(*cells, strict=True)), strict=True)),
            dict.fromkeys(labels, ".10g") | dict.fromkeys(headings, _factor_format(found, factor)),
            _notes(found, [factor.name]),
            in_terminal=len(lines) <= _MOST_IN_TERMINAL,
        )


def rows_table(found: Sweep) -> Table:
    """Today's, the optimal and the rounded set of every row. A row without one says why."""
    rows = found.rows
    columns = _input_columns(found.inputs, [row.values for row in rows])
    formats = dict.fromkeys(columns, ".10g")
    for name, words in wording.SET_NAMES.items():
        sets = [row.summary.get("sets", {}).get(name) for row in rows]
        for factor in found.study.free_factors if any(sets) and name != "current" else ():
            heading = f"{factor.name} {words}"
            columns[heading] = [one and one["factors"][factor.name] for one in sets]
            formats[heading] = ".3f" if name == "optimal" else _factor_format(found, factor)
        for key, measure in (
            _MEASURES | {"beta_max": "highest β", "objective": "objective"}
        ).items():
            if any(sets) and (name, key) != ("current", "material"):
                columns[f"{measure} {words}"] = [_figure(row, name, key) for row in rows]
                digits = {"material": "+.1%", "objective": ".4g"}.get(key, ".3f")
                formats[f"{measure} {words}"] = digits
    if _is_checked(found):
        proposals = [row.summary.get("sampled_proposal") for row in rows]
        for factor in found.study.free_factors:
            heading = f"{factor.name} by sampling"
            columns[heading] = [one and one["factors"][factor.name] for one in proposals]
            formats[heading] = _factor_format(found, factor)
    columns["remark"] = [" ".join(row.errors) or _remark(row) for row in rows]
    columns["warnings"] = [" ".join(map(wording.sentence, row.warnings)) for row in rows]
    return Table("Every row", columns, formats)


def sweep_sheets(found: Sweep) -> list[Sheet]:
    study, count = found.study, len(found.rows)
    inputs = "; ".join(
        f"{one.name}: {listing(map(value_text, one.values), 8)}" for one in found.inputs
    )
    blocks: list[Text | Table] = [
        Text(f"{count:,} calibration{'s' * (count > 1)}, by {inputs}.", "strong"),
    ]
    if not {"level", "method"} & {one.name for one in found.inputs}:
        blocks.insert(1, Text(f"{wording.level_and_method(study)}. {_sampling_statement(found)}"))
    if lost := sum(bool(row.errors) for row in found.rows):
        text = f"Incomplete: no answer in {lost:,} of {count:,} rows. The reasons are below."
        blocks.append(Text(text, "warning", in_terminal=False))
    blocks += [*code_tables(found), proposals_table(found)]
    errors = map(wording.sentence, messages(found, "errors"))
    blocks += [Text(error, "warning", in_terminal=False) for error in errors]
    if count > _MOST_IN_TERMINAL:
        blocks.append(Text("The workbook and --json hold every row.", "note"))
    return [
        Sheet("Table", blocks),
        Sheet("Charts", list(charts(found)), in_terminal=False),
        Sheet("Rows", [rows_table(found)], in_terminal=False, printed=False),
    ]
