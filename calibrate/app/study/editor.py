"""The cells of one panel, each tied to an entry of the study."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from calibrate.app.cells import Cell, text_in
from calibrate.app.study.edits import Edits, as_text, blamed, edited, entry_at, with_edit
from calibrate.app.study.solving import Opened
from calibrate.app.view import View
from calibrate.calibration.study.labels import Labels, symbol
from calibrate.errors import InputError, KeyPath, dotted
from calibrate.files.studies.entries import Entries
from calibrate.model.variables import STATUSES

_STATUSES = {"": "not stated"} | {status: status for status in STATUSES}


def present_entries(view: View, opened: Opened) -> Entries:
    return edited(opened.entries, view.inputs["edits"], strict=False)


def type_in(view: View, opened: Opened, path: KeyPath, typed: Any) -> None:
    edits = with_edit(opened.entries, view.inputs["edits"], path, typed)
    view.change(dotted(path), edits=edits)


def labels_of(data: Entries) -> Labels:
    """From the entries alone, since they may hold a mistake."""
    return Labels({name: str(words) for name, words in data.get("labels", {}).items()})


class Editor:
    def __init__(self, view: View, opened: Opened) -> None:
        self.view, self.opened = view, opened
        self.data = present_entries(view, opened)
        self._words = labels_of(self.data).words
        self._cells: list[tuple[KeyPath, Cell]] = []
        self._job = view.work.jobs["proposal"]

    def name(self, name: str | int) -> str:
        """A factor or variable, as γG (permanent loads)."""
        words = self._words.get(str(name))
        return symbol(str(name)) + (f" ({words})" if words else "")

    def words(self, name: str | int) -> str:
        """An axis or one of its rows."""
        return self._words.get(str(name), str(name))

    def place(self, path: KeyPath) -> str:
        """The row of cases at this path."""
        pairs = zip(path[1::2], path[2::2], strict=False)
        return ", ".join(f"{self.words(a)}: {self.words(row)}" for a, row in pairs) or "All cases"

    def cell(
        self, path: KeyPath, choices: Sequence[str] | Mapping[str, str] = (), label: str = ""
    ) -> Cell:
        cell = Cell(
            label or dotted(path),
            self._text(self.data, self.view.inputs["edits"], path),
            lambda text: type_in(self.view, self.opened, path, text),
            choices,
        )
        self._cells.append((path, cell))
        return cell

    def field(
        self, label: str, path: KeyPath, choices: Sequence[str] | Mapping[str, str] = ()
    ) -> ui.element:
        """A cell with its name above it."""
        with ui.element().classes("field") as box:
            ui.label(label).classes("note")
            self.cell(path, choices)
        return box

    def source(self, table: KeyPath) -> None:
        """The source and status that stand in the table at this path."""
        with ui.element().classes("source"):
            ui.label("source").classes("note")
            self.cell((*table, "source"))
            self.cell((*table, "status"), _STATUSES).frame.classes("status-cell")

    @contextmanager
    def table(self, *headings: str) -> Iterator[None]:
        with ui.element("table").classes("entries"):
            with ui.element("thead"), ui.element("tr"):
                for heading in headings:
                    text_in("th", heading)
            with ui.element("tbody"):
                yield

    def row(self, heading: str, *paths: KeyPath | None) -> None:
        with ui.element("tr"):
            text_in("th", heading).props("scope=row")
            for path in paths:
                with ui.element("td"):
                    if path:
                        self.cell(path)

    def follow(self) -> None:
        """Call once the cells are made: they then show undo, new sources and mistakes."""
        self.view.watch(lambda: (self.view.inputs["edits"], self._job.error), self._show)

    def _show(self, state: tuple[Edits, Exception | None]) -> None:
        edits, error = state
        data, at_fault = present_entries(self.view, self.opened), blamed(error, edits)
        for path, cell in self._cells:
            complaint = error.message if path == at_fault and isinstance(error, InputError) else ""
            complaint = complaint and f"Error: {complaint}"
            cell.show(self._text(data, edits, path), changed=path in edits, complaint=complaint)

    @staticmethod
    def _text(data: Entries, edits: Edits, path: KeyPath) -> str:
        if isinstance(edits.get(path), str):
            return str(edits[path])
        if path[-1] == "values" and isinstance(bare := entry_at(data, path[:-1]), list):
            return as_text(bare)
        return as_text(entry_at(data, path))
