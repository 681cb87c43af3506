"""The report of one member, with its calculation, or of a list."""

from dataclasses import replace

from calibrate.errors import listing
from calibrate.files.tables.grid import as_text
from calibrate.reports.document import Report, Sheet, Table, Text
from calibrate.reports.member_input import input_sheets
from calibrate.reports.members import assumptions, tables, verdicts
from calibrate.reports.members.calculation import Block, calculation_blocks
from calibrate.reports.members.checked import Checked, Entry
from calibrate.steel.basis import TITLE_BLOCK
from calibrate.steel.cautions import SNOW_LEVEL
from calibrate.steel.units import US

_MOST_WARNINGS = 12
_MOST_IN_TERMINAL = 60
_MOST_ON_A_PAGE = 30
_JUDGED = ("Ratio", "β", "Target β")


def members_report(checked: Checked) -> Report:
    first, *others = checked.entries
    rows = [entry.row for entry in checked.entries]
    inputs = input_sheets(checked.source, rows, checked.basis.settings)
    closing = [assumptions.assumptions_sheet(checked), *inputs]
    if others or first.error:
        title = f"Check of {len(checked.entries):,} member{'s' * bool(others)}"
        sheets = _list(checked)
        if checked.basis.has_calculations:
            sheets += [
                calculation_sheet(checked, e, f"{e.number} {e.label}")
                for e in checked.entries
                if e.outcome.checks
            ]
    else:
        title, sheets = _title(checked, first), _single(checked, first)
    return Report(
        title,
        [*sheets, *closing],
        warnings_of(checked),
        title_block=_title_block(checked),
        paper="Letter" if checked.source.system == US else "A4",
    )


def _title_block(checked: Checked) -> dict[str, str]:
    """What is not given stays blank, to be filled in by hand."""
    given = (checked.basis.settings.get(name, "") for name in TITLE_BLOCK)
    texts = (as_text(value) if isinstance(value, float) else str(value) for value in given)
    return {name.capitalize(): text for name, text in zip(TITLE_BLOCK, texts, strict=True)}


def warnings_of(checked: Checked) -> list[str]:
    """Each warning once, with the members that it concerns."""
    concerned: dict[str, list[str]] = {}
    for entry in checked.entries:
        for warning in entry.outcome.warnings:
            concerned.setdefault(warning, []).append(entry.label)
    if len(checked.entries) == 1:
        return [*checked.source.warnings, *concerned]
    # A β that was not found comes first, and then what concerns the whole list.
    urgent = {
        w
        for entry in checked.entries
        for w in entry.outcome.warnings[: len(entry.outcome.failures)]
    }
    urgent |= set(SNOW_LEVEL.values())
    ordered = sorted(concerned.items(), key=lambda item: item[0] not in urgent)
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


def _title(checked: Checked, entry: Entry) -> str:
    name = checked.shape(entry.outcome.shape) if entry.outcome.checks else "No shape"
    return f"{entry.label}: " * entry.is_labelled + name + " (chosen)" * entry.is_chosen


def verdict_lines(checked: Checked, entry: Entry) -> list[Text]:
    outcome = entry.outcome
    words = (verdicts.why_they_differ(outcome), verdicts.lightest_shapes(checked, entry))
    return [
        Text(verdicts.code_verdict(checked, outcome), "strong"),
        Text(verdicts.target_verdict(checked, outcome), "strong"),
        *(Text(sentence) for sentence in words if sentence),
    ]


def _source_notes(checked: Checked) -> list[Text]:
    return [Text(note) for note in checked.source.notes]


def _closing(checked: Checked, entry: Entry) -> list[Text]:
    outcome = entry.outcome
    return [
        *_source_notes(checked),
        Text(f"Not checked: {'; '.join(outcome.not_checked)}."),
        *([Text(" ".join(outcome.notes))] if outcome.notes else []),
        Text(assumptions.basis_line(checked.basis), "note"),
    ]


def calculation_sheet(
    checked: Checked, entry: Entry, name: str, blocks: list[Block] | None = None
) -> Sheet:
    """It stands alone: inputs, combinations and steps, then the result with its limits."""
    title, checks = _title(checked, entry), tables.checks_table(checked, [entry], full=False)
    result = tables.narrowed(
        checks, "Check", "Combination", "Demand", "Design strength", "Unit", *_JUDGED
    )
    warnings = (*checked.source.warnings, *entry.outcome.warnings)
    whole: list[Block] = [
        Text(f"Calculation of {title}", "heading"),
        *(blocks or calculation_blocks(checked, entry)),
        replace(result, title="Result"),
        *verdict_lines(checked, entry),
        *(Text(f"Warning: {warning}", "warning") for warning in warnings),
        *_closing(checked, entry),
    ]
    return Sheet(name, whole, in_terminal=False, as_document=True, subject=title)


def _single(checked: Checked, entry: Entry) -> list[Sheet]:
    if not entry.outcome.checks:
        basis = Text(assumptions.basis_line(checked.basis), "note")
        return [Sheet("Summary", [Text(verdicts.NO_SHAPE, "strong"), basis])]
    opening, closing = verdict_lines(checked, entry), _closing(checked, entry)
    checks, steps = (
        tables.checks_table(checked, [entry], full=False),
        calculation_blocks(checked, entry),
    )
    points = tables.design_point_table(checked, [entry], full=False)
    overview: list[Block] = [
        *opening,
        tables.narrowed(checks, "Check", "Demand", "Design strength", "Unit", *_JUDGED),
        *closing,
        *steps,
        *tables.design_points_by_check(checked, entry),
        *_basis_blocks(checked),
    ]
    return [
        Sheet("Summary", [*opening, checks, *closing], in_terminal=False, one_page=True),
        calculation_sheet(checked, entry, "Calculation", steps),
        Sheet(points.title, [points], in_terminal=False),
        Sheet("Overview", overview, in_workbook=False),
    ]


def _list(checked: Checked) -> list[Sheet]:
    entries = tables.shortfalls_first(checked.entries)
    lead = [
        *_counts(checked),
        *_source_notes(checked),
        Text(assumptions.basis_line(checked.basis), "note"),
    ]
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
        tables.reactions_table(checked, checked.entries),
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
    code: tuple[str, ...] = (
        "Member",
        "Shape",
        "Code",
        "Ratio",
        "Ratio in",
        checked.station_heading,
        "Case",
    )
    code += ("Lightest for code",)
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
    starred = sum(outcome.meets_code and bool(outcome.code_gaps) for outcome in outcomes)
    caveat = f" ({starred:,} only as far as checked)" * bool(starred)
    line = f"Checked: {len(outcomes):,}. Meeting the code: {code:,}{caveat}. "
    line += f"Meeting the target: {target:,}."
    texts = [Text(line + f" Refused, and not checked: {refused:,}." * bool(refused), "strong")]
    if any(outcome.meets_code and not outcome.meets_target for outcome in outcomes):
        why = "a member that only just meets them falls short where one load scatters widely."
        texts.append(Text(f"{verdicts.WHY_THEY_DIFFER}: {why}"))
    return texts
