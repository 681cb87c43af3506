"""A slider and a box for each factor."""

import math
from collections.abc import Mapping
from typing import Any

from nicegui import ui

from calibrate.app.blocks import Box, button
from calibrate.app.cells import Cell
from calibrate.app.study.editor import Editor
from calibrate.app.study.edits import as_text, with_edit
from calibrate.app.study.solving import Opened, Solved
from calibrate.app.view import View
from calibrate.calibration.study.factors import Factor
from calibrate.calibration.study.keys import FACTOR_KEYS
from calibrate.errors import InputError
from calibrate.reports.calibration.wording import factor_format, factor_remark

_SECONDS_BETWEEN_MOVES = 0.03


def factors(view: View, opened: Opened) -> None:
    job = view.work.jobs["proposal"]
    with view.fading(job):
        view.given(
            lambda: job.value if job.value and job.value.opened is opened else None,
            lambda solved: _all(view, solved),
        )
    limits = ui.expansion("Today's values and limits", value=view.work.shown.get("limits", False))
    limits.on_value_change(lambda: view.show(limits=limits.value))
    with limits.props("dense"):
        view.when(lambda: limits.value, lambda: _limits(view, opened))


def _all(view: View, solved: Solved) -> None:
    outcome, tried = solved.outcome, view.work.jobs["tried"]

    def adopt() -> None:
        if not tried.fresh:
            return
        base, edits = solved.opened.entries, view.inputs["edits"]
        for name, value in tried.result.set.factors.items():
            field = ("value",) * isinstance(base["factors"][name], Mapping)
            edits = with_edit(base, edits, ("factors", name, *field), as_text(value))
        view.change("take as today's", edits=edits)

    def own_factors() -> None:
        with ui.element().classes("line"):
            ui.label("The report judges today's factors and the proposal.").classes("note")
            button("Take these as today's", adopt)

    if not outcome.has_objective or not outcome.study.factors:
        ui.label("There are no factors to try.")
        return
    with ui.element().classes("line"):
        ui.label("Set the sliders to")
        button("Today", lambda: view.change("today's factors", trial=outcome.study.today))
        if solved.proposed != "current":
            button("Proposal", lambda: view.change("the proposed factors", trial={}))
    for factor in sorted(outcome.study.factors.values(), key=lambda factor: not factor.free):
        _one(view, solved, factor)
    if outcome.study.method == "sampling":
        within = f"At other factors, β is read from curves, within {solved.what_if.accuracy:g}."
        ui.label(within).classes("note")
    view.when(lambda: tried.value and not tried.result.name and not tried.error, own_factors)


def _one(view: View, solved: Solved, factor: Factor) -> None:
    outcome, name, tried = solved.outcome, factor.name, view.work.jobs["tried"]
    proposal = outcome.sets[solved.proposed].factors
    low, high, step = _range(factor)
    locked, dragged_to = name in solved.what_if.locked, None

    def value() -> Any:
        return proposal[name] if locked else view.inputs["trial"].get(name, proposal[name])

    def move(to: Any) -> None:
        trial = {**proposal, **view.inputs["trial"], name: to}
        view.work.change(name, {"trial": trial}, gesture=True)

    def drag(to: float) -> None:
        nonlocal dragged_to
        dragged_to = to
        move(to)

    def show(state: tuple[Any, Exception | None]) -> None:
        nonlocal dragged_to
        now, error = state
        own = error if isinstance(error, InputError) and error.path == (name,) else None
        box.show(text(now), complaint=f"Error: {own.message}" if own else "")
        now = tried.result.set.factors.get(name) if isinstance(now, str) and tried.fresh else now
        if now != dragged_to and isinstance(now, int | float):  # Else the drag may be further on.
            slider.value, dragged_to = now, None

    def text(now: Any) -> str:
        if isinstance(now, str):
            return now
        return f"{now:.2f}" if abs(round(now, 2) - now) < 1e-12 else f"{now:.4g}"

    facts = [f"today {factor.value:{factor_format(factor, 'current')}}"]
    if factor.free and solved.proposed != "current":
        facts.append(f"proposed {proposal[name]:{factor_format(factor, solved.proposed)}}")
    facts += [factor_remark(outcome, factor), "also sets β: change it below" * locked]
    caption = outcome.study.labels.caption(name)
    with Box().classes("factor"):
        with ui.element().classes("line"):
            ui.label(caption).classes("strong")
            ui.label(", ".join(filter(None, facts))).classes("note")
        slider = ui.slider(min=low, max=high, step=step, value=proposal[name])
        slider.props["aria-label"] = f"{name} slider"
        slider.on("update:model-value", lambda e: drag(e.args), throttle=_SECONDS_BETWEEN_MOVES)
        box = Cell(name, text(value()), move)
    if locked:
        slider.disable()
        box.box.props("disabled")
    view.watch(
        lambda: (value(), tried.error, isinstance(value(), str) and tried.fresh),
        lambda s: show(s[:2]),
    )


def _range(factor: Factor) -> tuple[float, float, float]:
    """The slider's ends, and a round step of which it has 50 to 500."""
    low, high = min(factor.low, factor.value), max(factor.high, factor.value)
    if low == high:
        low, high = sorted((0.5 * low, 1.5 * low)) if low else (0, 1)
    step = 10.0 ** math.floor(math.log10((high - low) / 30))
    ends = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return round(ends[0], 12), round(ends[1], 12), step


def _limits(view: View, opened: Opened) -> None:
    editor = Editor(view, opened)
    for name, entry in opened.entries.get("factors", {}).items():
        with ui.element().classes("stack tight entry"):
            ui.label(editor.name(name)).classes("strong")
            with ui.element().classes("numbers"):
                if isinstance(entry, Mapping):
                    for key in FACTOR_KEYS:
                        editor.field("today" if key == "value" else key, ("factors", name, key))
                else:
                    editor.field("today, and fixed", ("factors", name))
            editor.source(("sources", name))
    editor.follow()
