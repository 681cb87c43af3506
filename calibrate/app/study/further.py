"""Work that is done on request: the splits and the sensitivity."""

from collections.abc import Callable

from nicegui import ui

from calibrate.api.result import errors_of, report_of
from calibrate.app import blocks, charts
from calibrate.app.jobs import Inputs, Job
from calibrate.app.study.solving import FRESH_START, Solved
from calibrate.app.transfers import download
from calibrate.app.view import View
from calibrate.files.studies.toml_text import toml_text
from calibrate.progress import Progress
from calibrate.reports.document import Sheet
from calibrate.reports.labelling import labelled

_BARS = 10


def _extra(view: View, option: str, label: str, draw: Callable[[Solved], None]) -> Job[Solved]:
    """One of the options of `calibrate run`, with the sheet that it adds to the report."""

    def compute(inputs: Inputs, progress: Progress) -> Solved:
        solved: Solved = inputs["proposal"]
        return solved.again(progress, **{option: True})

    def show(solved: Solved) -> None:
        for error in errors_of(solved.result):
            blocks.message(error, "error")
        blocks.pointer(len(solved.result.warnings), "below")
        draw(solved)
        for sheet in labelled(report_of(solved.result)).sheets:
            if isinstance(sheet, Sheet) and sheet.name == option.capitalize():
                blocks.blocks(sheet.blocks)
        blocks.warnings(solved.result.warnings)

    job = view.job(option, compute, needs=(), after=view.work.jobs["proposal"], automatic=False)
    with ui.element().classes("line"):
        start = blocks.button(label, job.start, main=True)
        view.watch(lambda: not (job.running or job.fresh), start.set_enabled)
        download(
            view,
            f"Report with the {option}",
            lambda: f"{job.result.opened.name}.report.xlsx",
            lambda path: job.result.result.to_excel(path),
            job,
        )
    view.result(job, show)
    return job


def sensitivity(view: View) -> None:
    ui.label("How far does the optimum move if the target, a bias or a COV is a little higher?")
    _extra(view, "sensitivity", "Find the sensitivity", _shifts)


def _shifts(solved: Solved) -> None:
    if found := solved.outcome.sensitivity:
        shifts, labels = found.shifts[:_BARS], solved.outcome.study.labels
        charts.bars(
            "The inputs that move the optimum most",
            "change in the optimal factor",
            [f"{labels.heading(shift.input)} {shift.change}" for shift in shifts],
            {labels.heading(name): [s.factors[name] for s in shifts] for name in shifts[0].factors},
        )


def splits(view: View) -> None:
    ui.label("What is gained if one factor takes a value of its own for each kind of case?")
    _extra(view, "splits", "Find the splits", lambda solved: _gains(view, solved))


def _gains(view: View, solved: Solved) -> None:
    labels = solved.outcome.study.labels
    ranked = [split for split in solved.result.to_dict().get("splits", ()) if split["factors"]]
    names = [labels.heading(f"{split['factor']} by {split['axis']}") for split in ranked]
    if not ranked:
        return

    def take_up() -> None:
        split = ranked[int(chooser.value or 0)]
        entries = solved.study.split(split["factor"], split["axis"]).to_dict()
        file = {f"{solved.opened.name}.split.toml": toml_text(entries).encode("utf-8", "replace")}
        view.work.shown["results"] = "Chart"
        view.change("open the split", files=file, **FRESH_START)

    objective = [split["objective"] for split in ranked[:_BARS]]
    unsplit = solved.outcome.sets.get("optimal")
    charts.bars(
        "The objective with each split: shorter is better",
        "objective",
        [*names[:_BARS], *["no split"] * bool(unsplit)],
        {"objective": objective + ([unsplit.objective] if unsplit else [])},
    )
    with ui.element().classes("line"):
        chooser = ui.select(dict(enumerate(names)), label="Split", value=0).props("outlined dense")
        opener = blocks.button("Open it as the study", take_up)
        view.watch(lambda: view.work.jobs["splits"].fresh, opener.set_enabled)
