"""A variable from another view, such as a fitted one, put into the open study."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from nicegui import ui

from calibrate.app.blocks import button, heading, message
from calibrate.app.study.editor import Editor
from calibrate.app.study.edits import as_text, entry_at, with_edit
from calibrate.app.study.entry_panels import definitions
from calibrate.app.study.solving import Opened
from calibrate.app.view import View
from calibrate.errors import KeyPath
from calibrate.files.studies.canonical import canonical
from calibrate.reports.calibration.inputs import written

_IN_TIME = ("companion", "period", "interval", "presence")
_MOST_CHOICES = 2000


def send_variable(view: View, name: str, entry: Mapping[str, Any], source: str = "") -> None:
    """Ask which variable it replaces, and then show the study."""
    work = view.tab.works["calibrate"]
    study_view, job = View(view.tab, "calibrate", view.go), work.jobs["opened"]
    given = canonical({"variables": {name: dict(entry)}})["variables"][name]
    given |= {"source": source, "status": "unconfirmed"} if source else {}
    with ui.dialog(value=True) as dialog, ui.card().classes("stack").style("width: 44em"):
        heading(f"Send {name} to the study")
        study_view.when(lambda: job.running, lambda: study_view.status(job))
        study_view.redraw(
            lambda: job.fresh,
            lambda fresh: _choose(study_view, job.result, name, given) if fresh else _none_open(),
        )
        button("Cancel", dialog.close)
    dialog.on("hide", dialog.delete)
    work.notify()


def _none_open() -> None:
    ui.label("No study is open. Open one under Calibrate.")


def _choose(view: View, opened: Opened, name: str, given: dict[str, Any]) -> None:
    editor = Editor(view, opened)
    every = list(definitions(editor.data))
    paths = [path for path, entry in every if isinstance(entry, Mapping)][:_MOST_CHOICES]
    options = {at: f"{editor.name(p[-1])}, {editor.place(p[:-1])}" for at, p in enumerate(paths)}
    if all(path[-1] != name for path, _ in every):
        options[len(paths)] = f"None: add {name} as a new variable"
        paths.append(("variables", name))
    same = [at for at, path in enumerate(paths) if path[-1] == name and entry_at(editor.data, path)]
    chooser = ui.select(options, label="It replaces", value=same[0] if len(same) == 1 else None)
    chooser.props("outlined dense options-dense stack-label autofocus")
    chooser.on_value_change(lambda: view.show())

    def preview(at: int | None) -> None:
        if at is None:
            return
        old = entry_at(editor.data, paths[at])
        if old:
            ui.label(f"Now: {written(old)}")
        if not old:
            message(f"It counts once a formula under Combinations uses {name}.", "note")
        elif "bias" not in given:
            message(
                "this fit is in the units of the data. If the study works with ratios to nominal "
                "values, cancel, and give the fit its nominal value."
            )
        for words, new in replacements(old or {}, given).items():
            ui.label(f"New: {written(new)}").classes("strong")
            button(words, partial(send, paths[at], new), main=True)

    def send(path: KeyPath, new: dict[str, Any]) -> None:
        edits = with_edit(opened.entries, view.inputs["edits"], path, new)
        view.work.shown |= {"inputs": "Statistics", "statistic": " ".join(map(str, path[1:]))}
        view.change(f"send {name}", edits=edits)
        view.go("calibrate")

    view.redraw(lambda: chooser.value, preview)


def replacements(old: Mapping[str, Any], given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The new entry by the words of its button: two, where the old one leaves a doubt.

    A bias keeps the study's nominal value, and a load keeps how it varies in time.
    """
    new = given | {key: old[key] for key in _IN_TIME if key in old}
    if "bias" not in given or not old:
        return {"Send": new}
    new.pop("nominal", None)
    if "nominal" in old:
        return {"Send": new | {"nominal": old["nominal"]}}
    if (mean := old.get("mean", 1)) == 1:
        return {"Send": new}
    # Such a mean may be a model's old bias, or the size that the new bias is to multiply.
    return {
        "Send, with the bias as its mean": new,
        f"Send, with the bias times {as_text(mean)}": new | {"nominal": mean},
    }
