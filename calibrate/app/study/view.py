from pathlib import Path
from nicegui import ui
import calibrate as cal
from calibrate.api.result import report_of
from calibrate.app import blocks
from calibrate.app.transfers import download, drop_zone


def compute(inputs, progress):
    if not inputs["files"]:
        return None
    return cal.fit(
        Path(next(iter(inputs["files"]))), name=inputs["name"] or None, **inputs["answers"]
    )


def build(view):
    job = view.job("fit", compute)
    with ui.element().classes("split"):
        with ui.element().classes("stack"):
            drop_zone(view, "Open data")
            view.text("name", "Name")
            view.select("k", "Kind", ["a", "b"])
            download(view, "Workbook", "fit.xlsx", lambda path: job.value.to_excel(path), job)
        with ui.element().classes("stack"):
            view.result(job, lambda found: blocks.report(view, report_of(found, full=True)))
