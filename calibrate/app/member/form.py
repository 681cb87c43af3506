"""The form of one member, and the settings that a list shares with it."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from calibrate.app.jobs import Inputs, Job
from calibrate.app.member import fields
from calibrate.app.view import View
from calibrate.errors import InputError
from calibrate.steel.basis import TITLE_BLOCK
from calibrate.steel.columns import COLUMNS
from calibrate.steel.units import SI, US

_SETTINGS = {
    "asce": (
        "Loads standard",
        {"": "Default", "7-16": "ASCE 7-16", "7-22": "ASCE 7-22"},
    ),
    "risk_category": (
        "Risk category",
        {"": "Default"} | {c: c for c in ("I", "II", "III", "IV")},
    ),
    "wind": ("Wind acts", {"": "Default", "given": "As given", "both": "In both signs"}),
}
_PLACEHOLDERS = {"shape": "the lightest", "Lb": "0, 10 or L/3", "Cb": "1, or auto"}
_PLACEHOLDERS |= {"point_at": "8; 16 or L/3"}
SETTING_KEYS = (*_SETTINGS, *TITLE_BLOCK)
DEFAULTS = {"kind": "span", "units": US, "acts D": True, "acts L": True}


def settings_of(inputs: Inputs) -> dict[str, Any]:
    """Only those that were chosen, so that a workbook keeps its own."""
    return {key: inputs[key] for key in SETTING_KEYS if inputs.get(key)}


def settings(view: View) -> None:
    with ui.element().classes("fields"):
        for key, (label, options) in _SETTINGS.items():
            view.select(key, label, options)
    with expansion(view, "Title block"), ui.element().classes("fields"):
        for key in TITLE_BLOCK:
            view.text(key, key.capitalize())


def member_form(view: View, job: Job[Any]) -> None:
    with ui.element().classes("fields kind"):
        view.select("kind", "Kind of member", {k: kind.title for k, kind in fields.KINDS.items()})
        _units(view)
    view.redraw(lambda: view.inputs["kind"], lambda kind: _acting_loads(view, kind))
    # Each group is drawn apart, so that a change in one takes no other's focus.
    view.redraw(lambda: list(fields.groups(view.inputs)), lambda names: _groups(view, job, names))
    settings(view)


def _units(view: View) -> None:
    box = ui.select([US, SI], label="Units").props("outlined dense options-dense stack-label")
    view.watch(lambda: view.inputs["units"], box.set_value)
    box.on_value_change(
        lambda: view.change(
            "Units", units=box.value, **dict(fields.in_other_units(view.inputs, box.value))
        )
    )


def _acting_loads(view: View, kind: str) -> None:
    with ui.element().classes("line").props("role=group aria-label=Loads"):
        for load in fields.loads_of(kind):
            view.checkbox(f"acts {load}", fields.LOAD_NAMES[load].capitalize())


def _groups(view: View, job: Job[Any], headings: list[str]) -> None:
    for heading in headings:
        _group(view, job, heading)


def _group(view: View, job: Job[Any], heading: str) -> None:
    def names() -> list[str]:
        return fields.groups(view.inputs).get(heading, [])

    def draw(state: tuple[list[str], str]) -> None:
        with ui.element().classes("fields"):
            for name in state[0]:
                _field(view, job, name, state[1])

    if heading != fields.MORE:
        if heading != "Member":
            ui.label(heading).classes("group")
        view.redraw(lambda: (names(), view.inputs["units"]), draw)
        return
    with expansion(view, heading) as more:
        view.redraw(lambda: (names(), view.inputs["units"]), draw)
    view.watch(lambda: _at_fault(job) in names(), lambda is_here: is_here and more.open())
    name_what_is_typed(
        view,
        more,
        lambda: {n: v for n, v in fields.typed_columns(view.inputs).items() if n in names()},
    )


def name_what_is_typed(view: View, fold: ui.expansion, typed: Callable[[], dict[str, str]]) -> None:
    """What is folded away still counts, so the heading says what it holds."""
    title = fold.text
    view.watch(
        lambda: ", ".join(f"{name} = {text}" for name, text in typed().items()),
        lambda listed: fold.set_text(f"{title}: {listed}" if listed else title),
    )


def expansion(view: View, title: str) -> ui.expansion:
    made = ui.expansion(title, value=view.work.shown.get(title, False)).props("dense")
    made.on_value_change(lambda: view.work.shown.update({title: made.value}))
    return made.classes("fold")


def _field(view: View, job: Job[Any], name: str, system: str) -> None:
    column, label = COLUMNS[name], fields.label(name, system)
    box: ui.input | ui.select
    if name == "support":
        box = view.select(name, label, {"": "simple", "cantilever": "cantilever"})
    elif column.choices:
        box = view.select(name, label, {"": "Default"} | {word: word for word in column.choices})
    else:
        box = view.text(name, label)
        box.props["placeholder"] = _PLACEHOLDERS.get(name, "")
    box.props["title"] = f"{name}: {column.help}"
    view.watch(
        lambda: _at_fault(job) == name,
        lambda is_wrong: box.props(add="error" * is_wrong, remove="error" * (not is_wrong)),
    )
    box.props("hide-bottom-space")


def _at_fault(job: Job[Any]) -> object:
    return job.error.path[0] if isinstance(job.error, InputError) and job.error.path else None
