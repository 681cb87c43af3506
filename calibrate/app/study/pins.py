"""Alternatives that were pinned, side by side with the present one."""

from dataclasses import dataclass
from itertools import count

from nicegui import ui

from calibrate.api.comparison import Comparison
from calibrate.api.result import report_of
from calibrate.app import blocks
from calibrate.app.cells import Cell
from calibrate.app.study.dots import described, is_out_of_date
from calibrate.app.study.solving import Solved, Tried
from calibrate.app.transfers import download, tell
from calibrate.app.view import Same, View
from calibrate.reports.calibration.alternatives import Alternative, alternatives_blocks
from calibrate.reports.document import Sheet


@dataclass(frozen=True, eq=False)
class Pin:
    name: str
    tried: Tried
    checked: Solved


def pin_button(view: View) -> None:
    tried, checked = view.work.jobs["tried"], view.work.jobs["checked"]

    def pin() -> None:
        if not tried.fresh:
            return
        pins = view.inputs["pins"]
        names = (f"Pin {number}" for number in count(1))
        name = next(name for name in names if all(name != other.name for other in pins))
        new = Pin(name, tried.result, checked.result if checked.fresh else tried.result.solved)
        view.change(name, pins=(*pins, new))
        tell(f"Kept as {name}. Change something, and open Compare.")

    made = blocks.button("Pin", pin).props("icon=push_pin")
    view.watch(lambda: tried.value is not None and not is_out_of_date(view), made.set_enabled)


def compare(view: View) -> None:
    job = view.work.jobs["tried"]
    with view.fading(job):
        view.redraw(lambda: (view.inputs["pins"], Same(job.value)), lambda _: _side_by_side(view))


def _side_by_side(view: View) -> None:
    pins, now = list(view.inputs["pins"]), view.work.jobs["tried"].value
    if not pins:
        ui.label("Press Pin to keep the study and the factors as they are now. Then change them.")
        return
    every = pins + ([Pin("Now", now, now.solved)] if now else [])
    shown = [
        Alternative(pin.name, described(pin.tried), pin.checked.outcome, pin.tried.set)
        for pin in every
    ]
    comparison = Comparison({pin.name: pin.checked.result for pin in every})
    sheets = [one for one in report_of(comparison).sheets if isinstance(one, Sheet)]
    differences = next(sheet for sheet in sheets if sheet.name == "Differences")
    blocks.blocks([*alternatives_blocks(shown), *differences.blocks])
    blocks.warnings(comparison.warnings)
    with ui.element().classes("line"):
        for pin in pins:
            _manage(view, pin)
    with ui.element().classes("line"):
        job = view.work.jobs["tried"]
        download(view, "Download comparison", "comparison.xlsx", comparison.to_excel, job)
        ui.label("It holds each study with today's and its proposed factors.").classes("note")


def _manage(view: View, pin: Pin) -> None:
    def replace(what: str, *others: Pin) -> None:
        pins = (new for old in view.inputs["pins"] for new in (others if old is pin else [old]))
        view.change(what, pins=tuple(pins))

    def rename(text: str) -> None:
        taken = ("", "Now", "input", "factor", "measure", *(p.name for p in view.inputs["pins"]))
        if text.strip() in taken:
            tell("Give each pin a name of its own.")
        else:
            replace(f"rename {pin.name}", Pin(text.strip(), pin.tried, pin.checked))

    Cell(f"Name of {pin.name}", pin.name, rename).frame.style("width: 9em")
    remove = blocks.button("Remove", lambda: replace(f"remove {pin.name}"))
    remove.props["aria-label"] = f"Remove {pin.name}"
