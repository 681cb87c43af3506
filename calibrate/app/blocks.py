"""A report's text, tables and charts on the page. Whatever is shown here is text, never markup."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from nicegui import ui

from calibrate.app.charts import chart
from calibrate.reports.document import Chart, Report, Sheet, Table, Text, cell_text, plain_cells
from calibrate.reports.labelling import labelled

if TYPE_CHECKING:
    from calibrate.app.view import View

_ROWS_A_PAGE = 25
_MOST_ROWS = 10_000
_WARNINGS_IN_SIGHT = 6
_FLAG = re.compile(r"(?<![^\s(])--([A-Za-z][\w-]*)")
_FIELDS = {"asce": "Loads standard", "wind": "Wind acts", "by": "Group by column"}
_ICONS = {"error": "error", "warning": "warning", "question": "help", "note": "info"}


class Box(ui.element, component="box.js"):
    """A div that is a component, so that a change inside it redraws nothing outside."""


def plain(text: str) -> str:
    """A message with the commands' flags in words, as the page's fields have them."""
    return _FLAG.sub(lambda flag: f"‘{_FIELDS.get(flag[1], flag[1].replace('-', ' '))}’", text)


def button(text: str, on_click: Callable[..., Any], *, main: bool = False) -> ui.button:
    made = ui.button(text, on_click=lambda: on_click())
    return made.props(f"no-caps dense no-wrap {'unelevated' if main else 'outline'}")


def heading(text: str) -> ui.label:
    return ui.label(text).classes("heading").props("role=heading aria-level=2")


def message(text: str, kind: Literal["error", "warning", "question", "note"] = "warning") -> None:
    """Its kind shows in a word and an icon, as well as in its colour."""
    with ui.element().classes(f"message {kind}") as box:
        ui.icon(_ICONS[kind])
        ui.label(f"{kind.capitalize()}: {plain(text)}")
    if kind in ("error", "question"):
        box.props("role=alert")


def warnings(texts: Iterable[str]) -> None:
    every = list(texts)
    for text in every[:_WARNINGS_IN_SIGHT]:
        message(text)
    if rest := every[_WARNINGS_IN_SIGHT:]:
        with ui.expansion(f"{len(rest):,} more warnings").props("dense"):
            ui.label(plain("\n".join(rest))).classes("lines")


def pointer(count: int, where: str) -> None:
    """For warnings that stand where they may be out of sight."""
    if count:
        ui.label(f"⚠ {count:,} warning{'s' * (count > 1)} {where}").classes("pointer")


def table(shown: Table, on_row: Callable[[int], object] | None = None) -> ui.table:
    """Any column sorts. With `on_row`, each row has a button Open, which gives its position."""
    count = min(shown.length, _MOST_ROWS)
    rows: list[dict[str, Any]] = [{"id": at} for at in range(count)]
    columns: list[dict[str, Any]] = []
    for number, name in enumerate(shown.columns):
        values, key = plain_cells(shown.columns[name][:count]), f"c{number}"
        for row, value, style in zip(rows, values, shown.formats_of(name), strict=False):
            row[key] = cell_text(value, style)
            row[f"{key}_order"] = value if _is_number(value) else None
        is_numeric = any(map(_is_number, values))
        column = {"name": key, "label": name, "field": key, "sortable": count > 2}
        if is_numeric:
            column |= {"field": f"{key}_order", ":format": f"(_, row) => row.{key}"}
        columns.append(column | {"align": "right" if is_numeric else "left"})
    if on_row:
        columns.insert(0, {"name": "open", "label": "", "field": "id"})
    with ui.element().classes("stack tight table"):
        if shown.title:
            ui.label(shown.title).classes("strong")
        pages = _ROWS_A_PAGE if count > _ROWS_A_PAGE else None
        made = ui.table(rows=rows, columns=columns, pagination=pages)
        made.props("dense flat bordered wrap-cells").props["aria-label"] = shown.title
        if on_row:
            with made.add_slot("body-cell-open"), made.cell("open"):
                opener = ui.button("Open").props("no-caps dense flat")
                opener.on("click", lambda e: on_row(e.args), js_handler="() => emit(props.row.id)")
        hints = dict.fromkeys(shown.hints.values())
        cut = f"The first {count:,} of {shown.length:,} rows. The download has them all."
        for note in (*[cut] * (count < shown.length), *shown.notes, *hints):
            ui.label(plain(note)).classes("note")
    return made


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def blocks(every: Iterable[Text | Table | Chart]) -> None:
    """Tables and charts stand side by side where there is room."""
    with ui.element().classes("blocks"):
        for block in every:
            if isinstance(block, Table):
                table(block)
            elif isinstance(block, Chart):
                chart(block)
            elif block.style == "warning":
                message(block.text)
            elif block.style == "heading":
                heading(block.text).classes("text")
            else:
                text = block.text if block.style == "code" else plain(block.text)
                ui.label(text).classes(f"text {block.style}")


def report(view: View, shown: Report, key: str = "sheet", *, with_warnings: bool = True) -> None:
    """Its warnings, and then its sheets as panels."""
    if with_warnings:
        warnings(shown.warnings)
    sheets = [
        sheet for sheet in labelled(shown).sheets if isinstance(sheet, Sheet) and sheet.in_workbook
    ]
    if len(sheets) == 1:
        blocks(sheets[0].blocks)
    elif sheets:
        view.panels(key, {sheet.name: partial(blocks, sheet.blocks) for sheet in sheets})
