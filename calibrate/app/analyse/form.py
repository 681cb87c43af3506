"""The form of a problem: its limit states, variables and correlations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nicegui import ui

from calibrate.app.analyse.entries import ROW_KEYS
from calibrate.app.blocks import button
from calibrate.app.cells import Cell, text_in
from calibrate.app.jobs import Job
from calibrate.app.view import View
from calibrate.errors import InputError, KeyPath
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.reliability.options import METHODS
from calibrate.reports.calibration.inputs import written

_HEADINGS = {"name": "Name", "dist": "Distribution", "mean": "Mean", "cov": "COV", "sd": "or sd"}
_HEADINGS |= {"nominal": "Nominal"}
_DISTRIBUTIONS = {"": "constant"} | {name: name for name in DISTRIBUTIONS}
_METHODS = {"auto": "FORM, then sampling", "form": "FORM", "sorm": "SORM", "mc": "Monte Carlo"}


def problem_form(view: View, job: Job[Any]) -> None:
    def outline() -> object:
        """Typing in a box changes none of this, so the box keeps its focus."""
        return [len(view.inputs[key]) for key in ROW_KEYS], _columns(view), view.inputs["others"]

    view.redraw(outline, lambda _: _Rows(view, job).draw())
    with ui.element().classes("fields three"):
        view.select("method", "Method", _METHODS | {m: _METHODS.get(m, m) for m in METHODS})
        view.text("solve_for", "Solve for the constant")
        view.text("target_beta", "at a target β of")


def _columns(view: View) -> list[str]:
    """The usual keys, and those that a file brought."""
    every = (key for row in view.inputs["variables"] for key in row)
    return [key for key in dict.fromkeys((*_HEADINGS, *every)) if key != "companion"]


class _Rows:
    def __init__(self, view: View, job: Job[Any]) -> None:
        self._view, self._job = view, job

    def draw(self) -> None:
        inputs = self._view.inputs
        for at, mode in enumerate(inputs["modes"]):
            label = f"Limit state {mode['name'] or 'g'}"
            ui.label(f"{label}, which fails at 0 or below").classes("strong")
            self._cell("modes", at, "g", label).frame.classes("formula")
        headings = {key: _HEADINGS.get(key, key) for key in _columns(self._view)}
        self._table("variables", "variable", headings)
        ui.label(
            "A constant's Mean may be a formula. Write powers as x^2, and a COV as 0.1 or 10%."
        ).classes("note")
        if inputs["correlations"]:
            headings = {"first": "Variable", "second": "and", "ρ": "Correlation"}
            self._table("correlations", "correlation", headings)
        with ui.element().classes("line"):
            button("Add a variable", self._adding("variables", {"dist": "normal"}))
            button("Add a correlation", self._adding("correlations", {}))
        for key, entry in inputs["others"].items():
            if key != "format":
                ui.label(f"{key}: {written(entry)}").classes("note")

    def _adding(self, rows: str, row: dict[str, str]) -> Callable[[], None]:
        return lambda: self._set_rows("add a row", rows, [*self._view.inputs[rows], row])

    def _removing(self, rows: str, at: int) -> Callable[[], None]:
        def remove() -> None:
            every = self._view.inputs[rows]
            self._set_rows("remove a row", rows, every[:at] + every[at + 1 :])

        return remove

    def _set_rows(self, what: str, rows: str, every: list[Any]) -> None:
        """The form is drawn anew, without the button that had the focus. The last row gets it."""
        client = ui.context.client
        self._view.change(what, **{rows: every})
        last = f".entries.{rows if every else 'variables'} tbody tr:last-child input"
        client.run_javascript(f"Vue.nextTick(() => document.querySelector('{last}')?.focus())")

    def _table(self, rows: str, word: str, headings: Mapping[str, str]) -> None:
        with ui.element("table").classes(f"entries {rows}"):
            with ui.element("thead"), ui.element("tr"):
                for heading in (*headings.values(), ""):
                    text_in("th", heading)
            with ui.element("tbody"):
                for at in range(len(self._view.inputs[rows])):
                    with ui.element("tr"):
                        for key, heading in headings.items():
                            with ui.element("td").classes("wide" * (key == "dist")):
                                label = f"{heading.removeprefix('or ')} of {word} {at + 1}"
                                self._cell(
                                    rows, at, key, label, _DISTRIBUTIONS if key == "dist" else ()
                                )
                        with ui.element("td").classes("narrow"):
                            remover = ui.button(icon="close", on_click=self._removing(rows, at))
                            remover.props("flat dense").props["aria-label"] = (
                                f"Remove {word} {at + 1}"
                            )

    def _cell(
        self,
        rows: str,
        at: int,
        key: str,
        label: str,
        choices: Mapping[str, str] | Sequence[str] = (),
    ) -> Cell:
        view = self._view

        def row() -> Mapping[str, Any]:
            return view.inputs[rows][at] if at < len(view.inputs[rows]) else {}

        def commit(text: str) -> None:
            every = list(view.inputs[rows])
            every[at] = {**every[at], key: text.strip()}
            view.change(label, **{rows: every})

        def is_wrong() -> bool:
            error = self._job.error
            return isinstance(error, InputError) and _concerns(error.path, rows, row(), key)

        cell = Cell(label, row().get(key, ""), commit, choices)
        view.watch(
            lambda: (row().get(key, ""), is_wrong()),
            lambda now: cell.show(now[0], complaint="See the error" * now[1]),
        )
        return cell


def _concerns(path: KeyPath, rows: str, row: Mapping[str, Any], key: str) -> bool:
    """Whether an error at this path of the problem belongs to this box."""
    if rows == "modes":
        return path in (("limit_state",), ("limit_states", row.get("name")))
    if rows == "correlations":
        return path[:1] == ("correlation",) and key == "ρ"
    return path[:2] == ("variables", row.get("name", "")) and key == (*path[2:], "name")[0]
