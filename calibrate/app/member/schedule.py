"""A list of members from a schedule or an export: what was read, the verdicts, each calculation."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from nicegui import ui

from calibrate.api.members import MemberChecks, check_members, checked_of
from calibrate.api.result import errors_of, report_of
from calibrate.app import blocks
from calibrate.app.jobs import Inputs, Job
from calibrate.app.member import fields, form
from calibrate.app.member.one import calculation
from calibrate.app.transfers import download, drop_zone
from calibrate.app.view import View
from calibrate.files.handed import Files
from calibrate.progress import Progress
from calibrate.reports.document import Sheet, Text
from calibrate.reports.members import tables
from calibrate.reports.members.checked import Checked, Entry

_FILLED = ("Lb", "Lb_bottom", "Cb", "Fy", "tributary", "deflection_limit", "SDS", "rho")
_NEEDS = ("files", "answers", "bracing", "calculations", "list units", *form.SETTING_KEYS)
_SHOWN_ABOVE = ("Summary", "Members")
_MOST_ERRORS = 5
_INVITATION = (
    "Drop a beam schedule or a member list here, as a workbook or CSV file, or the tables that "
    "ETABS or SAP2000 exported."
)


def build(view: View) -> None:
    def take_bracing(files: Files) -> None:
        kept = {n: c for n, c in view.inputs["files"].items() if n != view.inputs.get("bracing")}
        name = next(iter(files))
        view.change(f"open {name}", files={**kept, name: files[name]}, bracing=name)

    def name() -> str:
        return f"{Path(_lists(view.inputs)[0]).stem}.checked.xlsx"

    job: Job[Any] = view.job(
        "list", _check, needs=(*_NEEDS, *(f"fill {column}" for column in _FILLED))
    )
    with ui.element().classes("line"):
        download(view, "Download workbook", name, lambda path: job.result.to_excel(path), job)
        view.checkbox("calculations", "With each member's calculation")
        drop_zone(view, "Open bracing", take_bracing)
        view.status(job)
    form.settings(view)
    with (
        form.expansion(view, "Values for rows that give none") as more,
        ui.element().classes("fields"),
    ):
        view.select("list units", "Units", {"": "Default", "US": "US", "SI": "SI"})
        for column in _FILLED:
            view.text(f"fill {column}", fields.label(column))
    form.name_what_is_typed(view, more, lambda: _fill(view.inputs))
    view.answers()
    view.error(job)
    view.when(lambda: not _lists(view.inputs), lambda: blocks.message(_INVITATION, "note"))
    with view.fading(job):
        view.given(lambda: job.value, lambda result: _result(view, result))
    view.work.notify()  # The job is new if this panel was never open.


def _lists(inputs: Inputs) -> list[str]:
    return [name for name in inputs["files"] if name != inputs.get("bracing")]


def _fill(inputs: Inputs) -> dict[str, str]:
    return {c: text for c in _FILLED if (text := inputs.get(f"fill {c}", "").strip())}


def _check(inputs: Inputs, progress: Progress) -> MemberChecks | None:
    if not (names := _lists(inputs)):
        return None
    return check_members(
        names,
        bracing=inputs.get("bracing") or None,
        units=inputs.get("list units") or None,
        fill=_fill(inputs),
        calculations=inputs.get("calculations") or None,
        progress=progress,
        **form.settings_of(inputs),
        **inputs["answers"],
    )


def _result(view: View, result: MemberChecks) -> None:
    checked, report = checked_of(result), report_of(result, full=True)
    errors = errors_of(result)
    for error in errors[:_MOST_ERRORS]:
        blocks.message(error, "error")
    if len(errors) > _MOST_ERRORS:
        blocks.message(f"{len(errors) - _MOST_ERRORS:,} more. Open a row to see its own.", "error")
    blocks.warnings(report.warnings)
    texts = [block for block in report.brief if isinstance(block, Text)]
    blocks.blocks(text for text in texts if text.style == "strong")
    entries = tables.shortfalls_first(checked.entries)
    blocks.table(tables.summary_table(checked, entries), lambda at: _open(checked, entries[at]))
    blocks.blocks(text for text in texts if text.style != "strong")
    others = [s for s in report.sheets if isinstance(s, Sheet) and s.name not in _SHOWN_ABOVE]
    with (
        ui.expansion("The other sheets, with what was read as what").props("dense").classes("fold")
    ):
        blocks.report(view, replace(report, sheets=others), "list sheet", with_warnings=False)


def _open(checked: Checked, entry: Entry) -> None:
    with ui.dialog(value=True) as dialog, ui.card().classes("stack calculation"):
        with ui.element().classes("line"):
            blocks.button("Close", dialog.close)
            blocks.heading(entry.label)
        calculation(checked, entry)
    dialog.on("hide", dialog.delete)
