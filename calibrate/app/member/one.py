"""One member: both verdicts as it is typed, its sketch, and β against weight."""

from dataclasses import replace
from typing import Any

from nicegui import ui

from calibrate.api.members import MemberCheck, check_member, checked_of
from calibrate.api.result import report_of
from calibrate.app import blocks, charts
from calibrate.app.jobs import Inputs, Job
from calibrate.app.member import fields, form
from calibrate.app.member.sketch import sketch
from calibrate.app.transfers import download
from calibrate.app.view import Same, View
from calibrate.files.members.shape_table import w_shapes
from calibrate.progress import Progress
from calibrate.reports.document import Sheet
from calibrate.reports.members import assumptions, verdicts
from calibrate.reports.members.checked import Checked, Entry, weight_of
from calibrate.reports.members.report import calculation_sheet, verdict_lines
from calibrate.steel.columns import COLUMNS
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.survey import nearby_shapes

_NEEDS = (*form.DEFAULTS, *form.SETTING_KEYS, *COLUMNS, *(f"acts {x}" for x in fields.LOAD_NAMES))
_SHEETS = ("Calculation", "Design points", "Assumptions")
Survey = tuple[Checked, list[MemberOutcome]]


def build(view: View) -> None:
    job: Job[Any] = view.job("member", _check, needs=_NEEDS)
    survey = view.job("shapes", _survey, needs=(), after=job)
    with ui.element().classes("split wide"):
        with ui.element().classes("stack form"):
            form.member_form(view, job)
        with ui.element().classes("stack"):
            with ui.element().classes("line"):
                download(
                    view,
                    "Download calculation",
                    "member.xlsx",
                    lambda to: job.result.to_excel(to),
                    job,
                )
                view.status(job)
            view.error(job)
            with view.fading(job):
                view.redraw(lambda: Same(job.value), lambda now: _result(view, now.value, survey))
    view.work.notify()  # The jobs are new if this panel was never open.


def _check(inputs: Inputs, progress: Progress) -> MemberCheck | None:
    columns: dict[str, Any] = fields.typed_columns(inputs)
    if not any(COLUMNS[name].is_load for name in columns):
        return None
    options = form.settings_of(inputs)
    return check_member(**columns, **options, units=inputs["units"], progress=progress)


def _survey(inputs: Inputs, progress: Progress) -> Survey:
    checked = checked_of(inputs["member"])
    return checked, nearby_shapes(checked.entries[0].outcome, w_shapes(), checked.basis)


def _result(view: View, result: MemberCheck | None, survey: Job[Survey]) -> None:
    if result is None:
        blocks.message(
            "Type the lengths, and each load unfactored. Leave Shape empty to have the lightest "
            "chosen. A box may carry its own unit, as in 24'-6 or 800 plf.",
            "note",
        )
        return
    checked = checked_of(result)
    entry = checked.entries[0]
    verdict(checked, entry)
    blocks.warnings(report_of(result).warnings)
    if not entry.outcome.checks or not entry.outcome.member:
        return
    with ui.element().classes("pair"):
        sketch(checked, entry.outcome.member)
        with view.fading(survey):
            view.given(lambda: survey.value, lambda found: _shapes(view, found))
    view.error(survey)
    report = report_of(result, full=True)
    sheets = [s for s in report.sheets if isinstance(s, Sheet) and s.name in _SHEETS]
    blocks.report(view, replace(report, sheets=sheets), "member sheet", with_warnings=False)


def verdict(checked: Checked, entry: Entry) -> None:
    """The two verdicts, each with a sign as well as its colour."""
    outcome = entry.outcome
    if not outcome.checks:
        blocks.message(entry.error or verdicts.NO_SHAPE, "error")
        return
    blocks.heading(checked.shape(outcome.shape) + ", chosen" * entry.is_chosen)
    code, target, *rest = verdict_lines(checked, entry)
    for line, meets in ((code, outcome.meets_code), (target, outcome.meets_target)):
        with ui.element().classes(f"message verdict {'meets' if meets else 'error'}"):
            ui.icon("check_circle" if meets else "cancel")
            ui.label(line.text)
    for line in rest:
        ui.label(line.text)
    ui.label(blocks.plain(f"Not checked: {'; '.join(outcome.not_checked)}.")).classes("note")
    ui.label(blocks.plain(assumptions.basis_line(checked.basis))).classes("note")


def calculation(checked: Checked, entry: Entry) -> None:
    verdict(checked, entry)
    if entry.outcome.checks and entry.outcome.member:
        if entry.outcome.span:
            sketch(checked, entry.outcome.member)
        blocks.blocks(calculation_sheet(checked, entry, "Calculation").blocks)


def _shapes(view: View, survey: Survey) -> None:
    """A dot for each shape. A click checks it."""
    checked, nearby = survey
    own = checked.entries[0].outcome
    dots = {
        each.shape: [checked.value(weight_of(each.shape), "weight"), lowest.beta, name]
        for each in nearby
        if each.shape is not None and (lowest := each.lowest_beta) and lowest.beta > -99
        for name in [checked.shape(each.shape)]
    }
    if not dots or not own.lowest_beta:
        return
    series: list[dict[str, Any]] = []
    for meets, name, symbol in (
        (True, "meets the code", "circle"),
        (False, "misses it", "triangle"),
    ):
        data = [dots[e.shape] for e in nearby if e.shape in dots and e.meets_code == meets]
        look = {"symbol": symbol, "color": charts.COLOURS[not meets], "symbolSize": 9}
        series.append({"type": "scatter", "name": name, "data": data, **look})
    line = {"silent": True, "symbol": "none", "lineStyle": {"color": charts.GREY, "width": 2}}
    target = {
        "yAxis": own.lowest_beta.target,
        "label": {"formatter": "target", "position": "insideEndTop"},
    }
    series[0]["markLine"] = line | {"data": [target]}
    marks = (("code", own.lightest_for_code, "rect"), ("target", own.lightest_for_target, "circle"))
    ring = {"color": "transparent", "borderColor": "#1b1f23", "borderWidth": 2, "opacity": 1}
    for purpose, shape, symbol in marks:
        if shape in dots:
            look = {"symbol": symbol, "symbolSize": 22, "itemStyle": ring}
            name = f"{dots[shape][2]}: lightest for {purpose}"
            series.append({"type": "scatter", "name": name, "data": [dots[shape]], **look})
    settings = charts.options(f"Weight [{checked.unit('weight')}]", "Lowest β", series)
    settings["legend"] |= {"type": "plain", "itemWidth": 14, "selectedMode": False}
    settings["grid"] |= {"top": 76, "left": 56}
    settings["yAxis"]["nameGap"] = 32
    settings["tooltip"][":formatter"] = "p => p.value[2] + ': β ' + p.value[1].toFixed(2)"
    figure = charts.figure(settings, "β against weight for the shapes near this one")
    figure.on_point_click(lambda dot: view.change("Shape", shape=dot.value[2]))
