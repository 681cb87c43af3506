"""A problem beside its β, α and design point."""

import tomllib
from dataclasses import replace
from pathlib import Path

from nicegui import ui

from calibrate.api.analysis import Analysis, run_analysis
from calibrate.api.library import document_content
from calibrate.api.result import Result, report_of
from calibrate.app import blocks, charts
from calibrate.app.analyse.entries import as_entries, as_rows
from calibrate.app.analyse.form import problem_form
from calibrate.app.jobs import Inputs, explained
from calibrate.app.transfers import download, drop_zone, tell
from calibrate.app.view import View
from calibrate.errors import InputError, NoAnswerError, Origin
from calibrate.files import handed
from calibrate.files.studies import templates
from calibrate.files.studies.documents import load_document
from calibrate.files.studies.entries import is_problem
from calibrate.files.studies.plausibility import expression_warnings
from calibrate.files.studies.record import Document
from calibrate.model.problem_reader import read_problem
from calibrate.progress import Progress
from calibrate.reliability.options import Options
from calibrate.reports.document import Sheet

_MOST_BARS = 12


def build(view: View) -> None:
    def write_problem(path: Path) -> None:
        path.write_bytes(document_content(Document(as_entries(view.inputs), Origin()), path))

    example = tomllib.loads(templates.PROBLEM)
    del example["title"]
    view.defaults(**as_rows(example), method="auto", unread=())
    job = view.job("analysis", _analyse)
    with ui.element().classes("split wider"):
        with ui.element().classes("stack form"):
            with ui.element().classes("line"):
                drop_zone(view, "Open a problem", lambda files: _open(view, files))
                download(view, "Download problem", "problem.xlsx", write_problem)
            problem_form(view, job)
        with ui.element().classes("stack"):
            with ui.element().classes("line"):
                write = lambda path: job.result.to_excel(path)  # noqa: E731
                download(view, "Download report", "problem.report.xlsx", write, job)
                view.status(job)
            view.error(job)
            with view.fading(job):
                view.given(lambda: job.value, lambda result: _result(view, result))


def _open(view: View, files: handed.Files) -> None:
    name = next(iter(files))
    try:
        with handed.only(files):
            document = load_document(Path(name))
        if not is_problem(document.data):
            raise InputError("this has no limit state. A study opens under Calibrate.", place=name)
        read_problem(document.data, document.origin)
        view.change(f"open {name}", **as_rows(document.data), unread=document.warnings)
    except Exception as error:
        tell(str(explained(error)), is_error=True)


def _analyse(inputs: Inputs, progress: Progress) -> Result:
    data = as_entries(inputs)
    problem = read_problem(data)
    doubts = dict.fromkeys((*inputs["unread"], *expression_warnings(data), *problem.warnings))
    problem = replace(problem, warnings=tuple(doubts))
    result = run_analysis(problem, Options(inputs["method"], progress=progress))
    progress("Preparing the charts", 0.0)
    report_of(result, full=True)  # A lifetime's take seconds at first, and would freeze the page.
    return result


def _result(view: View, result: Result) -> None:
    report = report_of(result, full=True)
    blocks.warnings(report.warnings)
    first, *others = (sheet for sheet in report.sheets if isinstance(sheet, Sheet))
    blocks.blocks(first.blocks)
    if isinstance(result, Analysis):
        _alphas(result)
    blocks.report(view, replace(report, sheets=others), with_warnings=False)


def _alphas(result: Analysis) -> None:
    try:
        alpha = result.alpha
    except NoAnswerError:  # The report says why there is no design point.
        return
    names = sorted(alpha, key=lambda name: -abs(alpha[name]))[:_MOST_BARS]
    side = "resistances to the left, loads to the right"
    charts.bars("Sensitivity factors α", side, names, {"α": [alpha[name] for name in names]})
