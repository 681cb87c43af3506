"""The Calibrate view: the study on the left, and what follows from it on the right."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from nicegui import ui

from calibrate.api.library import converted
from calibrate.api.result import errors_of, report_of
from calibrate.app import blocks
from calibrate.app.cells import Cell
from calibrate.app.jobs import Inputs
from calibrate.app.study import entry_panels, further, pins, sliders
from calibrate.app.study.case_card import case_card
from calibrate.app.study.dots import chart_panel
from calibrate.app.study.edits import edited
from calibrate.app.study.solving import FRESH_START, Opened, Solved, check
from calibrate.app.study.sweeps import sweep_panel
from calibrate.app.transfers import download, drop_zone
from calibrate.app.view import Same, View
from calibrate.files import handed, library
from calibrate.files.studies.toml_file import read_toml
from calibrate.files.studies.toml_text import toml_text
from calibrate.progress import Progress
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.sampled import sampled_verdict, sampling_statement
from calibrate.reports.document import Report

_INPUTS = {
    "Factors": sliders.factors,
    "Target": entry_panels.target,
    "Statistics": entry_panels.statistics,
    "Weights": entry_panels.weights,
    "Combinations": entry_panels.combinations,
}


def build(view: View) -> None:
    opened = view.work.jobs["opened"]
    view.job("checked", check, needs=(), after=view.work.jobs["proposal"])
    _toolbar(view)
    view.answers()

    def body(found: Same) -> None:
        if found.value:
            _body(view, found.value)
        else:
            view.status(opened)
            view.error(opened)
            view.when(
                lambda: opened.error and view.work.undos,
                lambda: blocks.button("Back to the study before", view.work.undo).classes("back"),
            )

    view.redraw(lambda: Same(opened.fresh and opened.value), body).classes("fill")


@cache
def _codes() -> dict[str, str]:
    return {name: read_toml(library.code_path(name))[0]["title"] for name in library.code_names()}


def _toolbar(view: View) -> None:
    opened, checked = view.work.jobs["opened"], view.work.jobs["checked"]

    def take(files: handed.Files) -> None:
        is_study = any(name.lower().endswith(".toml") for name in files)
        if isinstance(opened.error, handed.MissingFile) and not is_study:
            files = {**view.inputs["files"], **files}
        view.change(f"open {', '.join(files)}", files=files, **FRESH_START)

    def choose(code: str) -> None:
        if code:
            view.change(f"open {code}", code=code, files={}, **FRESH_START)

    def chooser(own: str) -> None:
        def chosen() -> str:
            return "" if own else str(view.inputs["code"])

        cell = Cell("Built-in code", chosen(), choose, {"": own} | _codes() if own else _codes())
        view.watch(chosen, cell.show)

    with blocks.Box().classes("line toolbar"):
        view.redraw(lambda: ", ".join(view.inputs["files"]), chooser)
        drop_zone(view, "Open a study", take)
        pins.pin_button(view)
        download(
            view,
            "Download report",
            lambda: f"{opened.result.name}.report.xlsx",
            lambda path: checked.result.result.to_excel(path),
            checked,
        )
        download(
            view,
            "Download study",
            lambda: f"{opened.result.name}.xlsx",
            partial(_save, view),
            opened,
        )
        as_toml = download(
            view, "as TOML", lambda: f"{opened.result.name}.toml", partial(_save, view), opened
        )
        as_toml.props("outline", remove="icon unelevated")


def _save(view: View, path: Path) -> None:
    """As `calibrate convert` writes it, with the comments of the file that was opened."""
    inputs, opened = view.inputs, view.work.jobs["opened"].result
    text = toml_text(edited(opened.entries, inputs["edits"]), opened.notes)
    with handed.only({"study.toml": text.encode("utf-8", "replace")}):
        converted(Path("study.toml"), path)


def _body(view: View, opened: Opened) -> None:
    results: dict[str, Callable[[View], None]] = {
        "Chart": _chart,
        "Report": _report,
        "Compare": pins.compare,
        "Sweep": partial(sweep_panel, opened=opened),
        "Splits": further.splits,
        "Sensitivity": further.sensitivity,
    }
    with ui.element().classes("halves"):
        with ui.element().classes("stack half"):
            view.panels(
                "inputs", {name: partial(one, view, opened) for name, one in _INPUTS.items()}
            )
            case_card(view)
        with ui.element().classes("stack half"):
            _headline(view)
            view.panels("results", {name: partial(one, view) for name, one in results.items()})


def _headline(view: View) -> None:
    proposal, checked = view.work.jobs["proposal"], view.work.jobs["checked"]

    def draw(solved: Solved) -> None:
        outcome, text = solved.outcome, "No factors are proposed"
        if solved.proposed != "current":
            factors = outcome.sets[solved.proposed].factors
            text = f"Proposal: {wording.factor_list(outcome.study, factors, solved.proposed)}"
        with ui.element().classes("line spread"):
            blocks.heading(outcome.study.labels.sentence(text).replace(" = ", "\xa0=\xa0"))
            view.given(
                lambda: _latest(view),
                lambda latest: blocks.pointer(len(latest.result.warnings), "under the chart"),
            )

    def status(is_proposed: bool) -> None:
        if is_proposed and checked.fresh:
            outcome = checked.result.outcome
            verdict = sampled_verdict(outcome) or sampling_statement(outcome)
            ui.label(blocks.plain(outcome.study.labels.sentence(verdict))).classes("verdict-line")
            return
        view.status(checked if is_proposed else proposal, marks_stale=not is_proposed)
        view.error(checked if is_proposed else proposal)

    with ui.element().classes("headline"):
        with view.fading(proposal):
            view.given(lambda: proposal.value, draw)
        view.redraw(lambda: (proposal.fresh, checked.fresh), lambda now: status(now[0]))
    with view.fading(proposal):
        view.given(lambda: _latest(view), _errors)


def _errors(solved: Solved) -> None:
    for error in errors_of(solved.result):
        blocks.message(error, "error")


def _chart(view: View) -> None:
    chart_panel(view)
    with view.fading(view.work.jobs["proposal"]):
        view.given(lambda: _latest(view), lambda solved: blocks.warnings(solved.result.warnings))


def _latest(view: View) -> Solved | None:
    """With the sampled β, once that is there."""
    jobs = view.work.jobs
    return jobs["checked" if jobs["checked"].fresh else "proposal"].value


def _report(view: View) -> None:
    def compute(inputs: Inputs, progress: Progress) -> Report:
        return report_of(inputs["checked"].result, full=True)

    job = view.job("report", compute, needs=(), after=view.work.jobs["checked"], automatic=False)
    checked = view.work.jobs["checked"]
    view.watch(lambda: Same(checked.fresh and checked.value), lambda _: job.start())
    view.result(job, lambda report: blocks.report(view, report))
