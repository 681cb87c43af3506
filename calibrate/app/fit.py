"""The view "Fit": distributions for test results or life data, and their way into the study."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from calibrate.api.fitting import FitResult, fit, name_of
from calibrate.api.result import report_of
from calibrate.app import blocks
from calibrate.app.jobs import Inputs, Job
from calibrate.app.study.edits import number_or_text
from calibrate.app.study.receive import send_variable
from calibrate.app.transfers import download, drop_zone
from calibrate.app.view import View
from calibrate.errors import InputError
from calibrate.fitting import censored, complete
from calibrate.progress import Progress
from calibrate.reports.document import Chart, Sheet

_FAMILIES = dict.fromkeys((*complete.FAMILIES, *censored.FAMILIES))
_CHOICES = {
    "kind": (
        "Kind of data",
        {"": "As their headings show", "tests": "Test results", "life": "Lives"},
    ),
    "tail": ("Tail", {"": "Lower: a resistance", "upper": "Upper: a load"}),
    "dist": ("Distribution", {"": "The best for the data"} | {name: name for name in _FAMILIES}),
}
_TEXTS = {
    "name": "Name of the variable",
    "column": "Column of the values",
    "by": "Group by column",
    "measured": "Measured column",
    "predicted": "Predicted column",
    "survived": "Survived: column or word",
    "sheet": "Sheet",
}
_NUMBERS = {"nominal": "Nominal value", "known_cov": "Known COV", "target_beta": "Target β"}
_MOST_PLOTS = 6
_INVITATION = "Drop a workbook or CSV file of test results or of lives here."


def build(view: View) -> None:
    def name() -> str:
        return f"{Path(next(iter(view.inputs['files']))).stem}.fit.xlsx"

    job: Job[Any] = view.job("fit", _fit)
    with ui.element().classes("split"):
        with ui.element().classes("stack form"):
            drop_zone(view, "Open data")
            view.redraw(lambda: ", ".join(view.inputs["files"]), ui.label)
            view.answers()
            for key, (label, options) in _CHOICES.items():
                view.select(key, label, options)
            with ui.element().classes("fields"):
                for key, label in (_NUMBERS | _TEXTS).items():
                    view.text(key, label)
            ui.label("Each box may stay empty. A nominal value gives the bias.").classes("note")
        with ui.element().classes("stack"):
            with ui.element().classes("line"):
                download(view, "Download workbook", name, lambda to: job.result.to_excel(to), job)
                view.status(job)
            view.error(job)
            view.when(lambda: not view.inputs["files"], lambda: blocks.message(_INVITATION, "note"))
            with view.fading(job):
                view.given(lambda: job.value, lambda result: _result(view, result))


def _fit(inputs: Inputs, progress: Progress) -> FitResult | None:
    if not (files := list(inputs["files"])):
        return None
    if len(files) > 1:
        raise InputError("a fit takes one file. Open just the one with the data.")
    typed = {key: str(inputs.get(key) or "").strip() for key in (*_CHOICES, *_TEXTS, *_NUMBERS)}
    options: dict[str, Any] = {
        key: number_or_text(text, (key,)) if key in _NUMBERS else text
        for key, text in typed.items()
        if text
    }
    return fit(files[0], **{**inputs["answers"], **options})


def _result(view: View, result: FitResult) -> None:
    report = report_of(result, full=True)
    blocks.warnings(report.warnings)
    sheets = [sheet for sheet in report.sheets if isinstance(sheet, Sheet)]
    blocks.blocks(block for sheet in sheets if not sheet.in_workbook for block in sheet.blocks)
    for group, entry in result.variables.items():
        _offer(view, name_of(result), group, entry)
    plots = [block for sheet in sheets for block in sheet.blocks if isinstance(block, Chart)]
    blocks.blocks(plots[:_MOST_PLOTS])
    blocks.report(view, report, with_warnings=False)


def _offer(view: View, name: str, group: str, entry: dict[str, Any]) -> None:
    source = f"Fitted to {', '.join(filter(None, (*view.inputs['files'], group)))}"
    figures = ", ".join(f"{key} {value}" for key, value in entry.items() if key != "dist")
    with ui.element().classes("line"):
        send = partial(send_variable, view, name, entry, source)
        button = blocks.button("Send to the study", send, main=True)
        ui.label(f"{group or name}: {entry['dist']}, {figures}").classes("strong")
    view.watch(lambda: view.work.jobs["fit"].fresh, button.set_enabled)
