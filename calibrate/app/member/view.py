"""The two panels of "Check a member". A file that is dropped on either opens as a list."""

from nicegui import ui

from calibrate.app.member import form, one, schedule
from calibrate.app.transfers import drop_zone
from calibrate.app.view import View
from calibrate.files.handed import Files

_LIST = "A list"


def build(view: View) -> None:
    def take(files: Files) -> None:
        view.work.shown["panel"] = _LIST
        view.change(f"open {', '.join(files)}", files=files, answers={}, bracing="")

    view.defaults(**form.DEFAULTS)
    with ui.element().classes("beside-tabs"):
        drop_zone(view, "Open a list or export", take)
    view.panels(
        "panel", {"One member": lambda: one.build(view), _LIST: lambda: schedule.build(view)}
    )
