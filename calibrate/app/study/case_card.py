"""The case whose dot was clicked."""

from nicegui import ui

from calibrate.app.blocks import button, table
from calibrate.app.cells import Cell
from calibrate.app.study.dots import under
from calibrate.app.study.solving import Tried
from calibrate.app.view import View
from calibrate.calibration.case_detail import CaseDetail
from calibrate.reports.calibration.wording import ALPHA_ORDER, ALPHA_SIGN, METHOD_NAMES
from calibrate.reports.document import Cells, Table, cell_text


def case_card(view: View) -> None:
    view.when(lambda: view.inputs["case"] is not None, lambda: _card(view))


def _card(view: View) -> None:
    job = view.work.jobs["detail"]

    def number() -> str:
        return str((view.inputs["case"] or 0) + 1)

    def pick(text: str) -> None:
        view.work.put(case=int(text) - 1 if text.strip().isdecimal() and len(text) < 12 else -1)

    with ui.element("section").classes("stack tight case").props('aria-label="Case"'):
        with ui.element().classes("line"):
            ui.label("Case").classes("heading")
            box = Cell("Case number", number(), pick)
            box.frame.style("width: 5em; margin-right: auto")
            button("Close", lambda: view.work.put(case=None))
        view.watch(number, box.show)
        view.error(job)
        with view.fading(job):
            view.given(lambda: job.value, lambda found: _facts(*found))


def _facts(tried: Tried, detail: CaseDetail) -> None:
    outcome = tried.solved.outcome
    labels, target = outcome.study.labels, float(outcome.objective.targets[detail.case])
    ui.label(labels.heading(outcome.model.family.describe(detail.case))).classes("strong")
    leading = f", and {labels.caption(detail.leading)} leads" * bool(detail.leading)
    ui.label(
        f"Under {under(tried)}: β = {cell_text(detail.beta, '.3f')} by "
        f"{METHOD_NAMES[tried.method]}, against a target of "
        f"{cell_text(target, '.2f')}. z\xa0=\xa0{detail.z:.5g}. "
        f"The combination ‘{labels.heading(detail.combination)}’ governs{leading}."
    )
    columns: dict[str, Cells] = {"variable": [labels.caption(name) for name in detail.alpha]}
    columns["α"] = list(detail.alpha.values())
    notes = [ALPHA_SIGN] + [ALPHA_ORDER] * bool(outcome.study.correlations)
    if detail.design_point:
        columns["design point"] = list(detail.design_point.values())
    else:
        notes.append("A second-moment formula has no design point.")
    table(Table("", columns, {"α": "+.3f", "design point": ".4g"}, notes))
