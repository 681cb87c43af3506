"""The report of one member, with its calculation, or of a list."""

from dataclasses import replace

from calibrate.errors import listing
from calibrate.reports.document import Report, Sheet, Table, Text
from calibrate.reports.members import assumptions, tables, verdicts
from calibrate.reports.members.checked import Checked, Entry

_MOST_WARNINGS = 12
_MOST_IN_TERMINAL = 60
_MOST_ON_A_PAGE = 30
_JUDGED = ("Ratio", "β", "Target β")


def members_report(checked: Checked) -> Report:
    first, *others = checked.entries
    closing = [assumptions.assumptions_sheet(checked), *assumptions.input_sheets(checked)]
    if others or first.error:
        title = f"Check of {len(checked.entries):,} member{'s' * bool(others)}"
        sheets = _list(checked)
    else:
        title, sheets = _single(checked, first)
    return Report(title, [*sheets, *closing], warnings_of(checked))


def warnings_of(checked: Checked) -> list[str]:
    """Each warning once, with the members that it concerns."""
    concerned: dict[str, list[str]] = {}
    for entry in checked.entries:
        for warning in entry.outcome.warnings:
            concerned.setdefault(warning, []).append(entry.label)
    if len(checked.entries) == 1:
        return [*checked.source.warnings, *concerned]
    ordered = sorted(concerned.items(), key=lambda item: not item[0].startswith(("FORM", "snow")))
    lines = [f"{listing(labels)}: {warning}" for warning, labels in ordered]
    if len(lines) > _MOST_WARNINGS:
        rest = len(lines) - _MOST_WARNINGS
        lines[_MOST_WARNINGS:] = [
            f"{rest:,} more are with their members, in the workbook and JSON."
        ]
    return [*checked.source.warnings, *lines]


def _basis_blocks(checked: Checked) -> list[Text | Table]:
    basis = checked.basis
    changed = not basis.is_the_code or "factors_from" in basis.settings
    statistics = assumptions.statistics_in_use(checked)
    return [
        *([statistics] if statistics.length else []),
        *(assumptions.factor_tables(basis, in_terminal=True) if changed else []),
    ]


def _single(checked: Checked, entry: Entry) -> tuple[str, list[Sheet]]:
    outcome = entry.outcome
    name = checked.shape(outcome.shape) if outcome.checks else "No shape"
    title = (
        f"{entry.label}: " * ("member" in entry.row.cells) + name + " (chosen)" * entry.is_chosen
    )
    basis = Text(assumptions.basis_line(checked.basis), "note")
    if not outcome.checks:
        return title, [Sheet("Summary", [Text(verdicts.NO_SHAPE, "strong"), basis])]
    words = (verdicts.why_they_differ(outcome), verdicts.lightest_shapes(checked, entry))
    opening = [
        Text(verdicts.code_verdict(outcome, checked.basis), "strong"),
        Text(verdicts.target_verdict(outcome), "strong"),
        *(Text(sentence) for sentence in words if sentence),
    ]
    closing = [
        Text(f"Not checked: {'; '.join(outcome.not_checked)}."),
        *([Text(" ".join(outcome.notes))] if outcome.notes else []),
        basis,
    ]
    checks = tables.checks_table(checked, [entry], full=False)
    steps = tables.calculation_tables(checked, entry)
    points = tables.design_point_table(checked, [entry], full=False)
    overview: list[Text | Table] = [
        *opening,
        tables.narrowed(checks, "Check", "Demand", "Design strength", "Unit", *_JUDGED),
        *closing,
        *steps,
        *tables.design_points_by_check(checked, entry),
        *_basis_blocks(checked),
    ]
    return title, [
        Sheet("Summary", [*opening, checks, *closing], in_terminal=False, one_page=True),
        Sheet("Calculation", steps, in_terminal=False),
        Sheet(points.title, [points], in_terminal=False),
        Sheet("Overview", overview, in_workbook=False),
    ]


def _list(checked: Checked) -> list[Sheet]:
    entries = tables.shortfalls_first(checked.entries)
    lead = [*_counts(checked), Text(assumptions.basis_line(checked.basis), "note")]
    summary = tables.summary_table(checked, entries[:_MOST_ON_A_PAGE])
    if entries[0].error:
        summary = replace(summary, notes=[*summary.notes, "refused: the sheet Verdicts says why."])
    if is_long := len(entries) > _MOST_ON_A_PAGE:
        title = f"The first {_MOST_ON_A_PAGE}, with shortfalls on top. The sheet Members has all"
        summary = replace(summary, title=title)
    details = (
        *([tables.summary_table(checked, entries)] if is_long else []),
        *tables.remark_tables(checked, entries),
        tables.checks_table(checked, entries, full=True),
        tables.design_point_table(checked, entries, full=True),
    )
    advice = (
        "Connections, web crippling and vibration are never checked. The workbook and the JSON "
        "list what else was not, member by member. --member NAME shows one calculation in full."
    )
    overview = [*lead, *_brief(checked, entries), Text(advice, "note"), *_basis_blocks(checked)]
    return [
        Sheet("Summary", [*lead, summary], in_terminal=False, one_page=True),
        *(Sheet(table.title, [table], in_terminal=False) for table in details if table.length),
        Sheet("Overview", overview, in_workbook=False),
    ]


def _brief(checked: Checked, entries: list[Entry]) -> list[Text | Table]:
    """The summary as a table for each verdict. Refused rows are only named: errors say the rest."""
    refused = [entry.label for entry in entries if entry.error]
    named = [Text(f"Refused: {listing(refused)}.", "warning")] if refused else []
    if not (entries := entries[len(refused) :]):
        return [*named]
    summary = tables.summary_table(checked, entries[:_MOST_IN_TERMINAL])
    code = ("Member", "Shape", "Code", "Ratio", "Ratio in", "Lightest for code")
    target = ("Member", "Target", "β", "Target β", "β in", "Lightest for target", "Extra steel")
    rest = len(entries) - _MOST_IN_TERMINAL
    notes = [*summary.notes, *[f"{rest:,} more: add -o checked.xlsx to see them all."] * (rest > 0)]
    return [
        *named,
        replace(tables.narrowed(summary, *code), title="Against the code", notes=()),
        replace(tables.narrowed(summary, *target), title="Against the target", notes=notes),
    ]


def _counts(checked: Checked) -> list[Text]:
    outcomes = [entry.outcome for entry in checked.entries if not entry.error]
    refused = len(checked.entries) - len(outcomes)
    code = sum(outcome.meets_code for outcome in outcomes)
    target = sum(outcome.meets_target for outcome in outcomes)
    line = (
        f"Checked: {len(outcomes):,}. Meeting the code: {code:,}. Meeting the target: {target:,}."
    )
    texts = [Text(line + f" Refused, and not checked: {refused:,}." * bool(refused), "strong")]
    if any(outcome.meets_code and not outcome.meets_target for outcome in outcomes):
        why = "a member that only just meets them falls short where one load scatters widely."
        texts.append(Text(f"{verdicts.WHY_THEY_DIFFER}: {why}"))
    return texts
