"""A sweep of the open study."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from nicegui import ui

from calibrate.api.calibration import document_of
from calibrate.api.result import errors_of, report_of
from calibrate.api.sweep import Sweep, sweep
from calibrate.app import blocks
from calibrate.app.cells import Cell
from calibrate.app.jobs import Inputs
from calibrate.app.study.editor import Editor
from calibrate.app.study.edits import number_or_text
from calibrate.app.study.entry_panels import definitions
from calibrate.app.study.solving import Opened
from calibrate.app.transfers import download
from calibrate.app.view import View
from calibrate.calibration.study.keys import TARGET
from calibrate.errors import InputError
from calibrate.files.studies.entries import holders, is_rows, tables_in
from calibrate.progress import Progress
from calibrate.reports.calibration.sweep_words import FIGURES

_PAIRS = {"Vary": "Values", "Also vary": "Its values"}
_FIRST = {"Vary": TARGET}
_MOST_OFFERED = 500


def sweep_panel(view: View, opened: Opened) -> None:
    proposal, editor = view.work.jobs["proposal"], Editor(view, opened)
    job = view.job("swept", _sweep, needs=("sweep",), after=proposal, automatic=False)
    numbers = {"": "Nothing"} | dict(list(_numbers(editor))[:_MOST_OFFERED])
    tables = (holder for _, holder in holders(tables_in(editor.data, "cases")))
    axes = {name: editor.words(name) for one in tables for name in one if is_rows(one[name])}

    def field(label: str, choices: Mapping[str, str] | tuple[()] = ()) -> None:
        def typed() -> str:
            return str((_FIRST | view.inputs["sweep"]).get(label, ""))

        def commit(text: str) -> None:
            view.change(label, sweep={**view.inputs["sweep"], label: text})

        with ui.element().classes("field"):
            ui.label(label).classes("note")
            cell = Cell(label, typed(), commit, choices)
        if not choices:
            cell.box.props["placeholder"] = "such as 3.3; 3.8; 4.3"
        view.watch(typed, cell.show)

    with ui.element().classes("sweep"):
        for name, values in _PAIRS.items():
            field(name, numbers)
            field(values)
        field("For each", {"": "All cases together"} | axes)
        field("Check by sampling", {"": "Yes", "no": "No, which is quicker"})
    with ui.element().classes("line"):
        blocks.button("Run the sweep", job.start, main=True)
        name = f"{opened.name}.sweep.xlsx"
        download(view, "Download sweep", name, lambda path: job.result.to_excel(path), job)

    def draw(result: Sweep) -> None:
        for error in errors_of(result):
            blocks.message(error, "error")
        blocks.pointer(len(result.warnings), "below")
        blocks.report(view, report_of(result, full=True), "sweep sheet", with_warnings=False)
        blocks.warnings(result.warnings)

    view.result(job, draw)


def _numbers(editor: Editor) -> Iterator[tuple[str, str]]:
    """What can be varied: its name in a sweep, and its words."""
    yield from {TARGET: "Target β", "beta_min": "Floor for β"}.items()
    for name in tables_in(editor.data, "factors"):
        yield name, f"{editor.name(name)}, held fixed"
    for path, entry in definitions(editor.data):
        name = ".".join(map(str, path[1:]))
        words = f"{editor.place(path[:-1])}: {editor.name(path[-1])}"
        if isinstance(entry, float):
            yield name, words
        elif isinstance(entry, Mapping):
            yield from ((f"{name}.{k}", f"{words}, {v}") for k, v in FIGURES.items() if k in entry)
    for path, _ in holders(tables_in(editor.data, "cases")):
        if len(path) > 1:
            yield ".".join(map(str, (*path[1:], "weight"))), f"{editor.place(path)}: weight"


def _sweep(inputs: Inputs, progress: Progress) -> Sweep:
    form, solved = _FIRST | inputs["sweep"], inputs["proposal"]
    vary: dict[str, list[Any]] = {}
    each = form.get("For each") or ()
    for which, values in _PAIRS.items():
        name, text = form.get(which), form.get(values, "").strip()
        if name in vary and text:
            raise InputError(f"'{name}' is chosen twice. Choose another.", place=which)
        if name and text:
            vary[name] = typed_values(text)
        elif text:
            raise InputError("choose the figure that takes these values.", place=which)
    if not (vary or each):
        raise InputError("type some, such as 3.3; 3.8; 4.3, or choose For each.", place="Values")
    verify, seed = not form.get("Check by sampling"), document_of(solved.opened.study).seed
    return sweep(solved.study, vary=vary, each=each, verify=verify, seed=seed, progress=progress)


def typed_values(text: str) -> list[float | str]:
    """Parted by ; or spaces, or by commas that cannot be decimal commas."""
    words = re.split(r"[;\s,]+" if "." in text else r"(?:[;\s]|,\s)+", text)
    return [number_or_text(word, ()) for word in words if word]
