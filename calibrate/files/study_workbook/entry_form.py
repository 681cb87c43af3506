"""A sheet to fill in: a title, a line of help for each field, and marked cells to type in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from calibrate.errors import InputError
from calibrate.files.book import INPUT_YELLOW, Book, Worksheet, line_count
from calibrate.files.long_tables import Column
from calibrate.limits import MAX_TABLE_COLUMNS

_MOST_ROWS, _LONGEST_TEXT = 1_048_000, 32_000
_HEADER_ROW = 3
_SCREEN_WIDTH, _PAGE_WIDTH = 160, 210  # In characters.
_RULE: dict[str, Any] = {"border": 1, "border_color": "#D9D9D9"}


@dataclass(frozen=True)
class Field:
    heading: str
    help: str = ""
    width: float = 11
    choices: Sequence[str] = ()
    is_text: bool = False
    """Formatted as text, so that a spreadsheet makes no date or formula of what is typed."""
    editable: bool = True


@dataclass(frozen=True)
class Form:
    sheet: str
    title: str
    introduction: str
    fields: Sequence[Field]
    rows: Sequence[Sequence[Any]]
    spare_rows: int = 6
    choices: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """By row, a drop-down list for the second column."""

    def __post_init__(self) -> None:
        texts = (cell for row in self.rows for cell in row if isinstance(cell, str))
        too_long = any(len(text) > _LONGEST_TEXT for text in texts)
        if too_long or len(self.rows) > _MOST_ROWS or len(self.fields) > MAX_TABLE_COLUMNS:
            what = "a text too long for a cell" if too_long else "more than a sheet can hold"
            raise InputError(f"'{self.title}' has {what}. Keep it as TOML.")


def write_form(book: Book, form: Form, *, printed: bool = True) -> None:
    sheet = book.add_sheet(form.sheet, printed=printed)
    sheet.set_tab_color("#FFC000")
    widths = [_width(form, column) for column in range(len(form.fields))]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    is_wide = sum(widths) > _SCREEN_WIDTH
    sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
    # The names in a wide sheet stay in view, and would take a stub of the title with them.
    _write_head(book, sheet, form, widths, left=int(is_wide))
    helps = book.style("note", text_wrap=True, valign="bottom", font_size=9)
    for column, entry in enumerate(form.fields):
        book.put(sheet, 2, column, entry.help or None, helps)
        book.put(sheet, _HEADER_ROW, column, entry.heading, book.style("header", **_RULE))
        if entry.choices:
            _drop_down(sheet, range(len(form.rows) + 200), column, entry.choices)
    lines = (line_count(f.help, 1.2 * w) for f, w in zip(form.fields, widths, strict=True))
    book.fit_row(sheet, 2, 0.82 * max(lines) + 0.2)
    book.fit_row(sheet, _HEADER_ROW, 1.25)
    for row, choices in form.choices.items():
        _drop_down(sheet, range(row, row + 1), 1, choices)
    _write_rows(book, sheet, form, widths)
    sheet.repeat_rows(_HEADER_ROW)
    if is_wide:
        sheet.repeat_columns(0)
    sheet.freeze_panes(_HEADER_ROW + 1, int(is_wide))


def _write_head(book: Book, sheet: Worksheet, form: Form, widths: list[float], left: int) -> None:
    spanned = [width for at, width in enumerate(widths[left:]) if sum(widths[left:][:at]) < 100]
    if sum(spanned) < 90 or len(spanned) == 1:
        spanned.append(max(90 - sum(spanned), 1))
        if len(widths) < left + len(spanned):
            sheet.set_column(len(widths), len(widths), spanned[-1])
    book.put(sheet, 0, left, form.title, book.style("title"))
    book.fit_row(sheet, 0, 1.5)
    style = book.style(text_wrap=True)
    sheet.merge_range(1, left, 1, left + len(spanned) - 1, "", style)
    book.put(sheet, 1, left, form.introduction, style)
    book.fit_row(sheet, 1, line_count(form.introduction, sum(spanned)) + 0.15)


def _write_rows(book: Book, sheet: Worksheet, form: Form, widths: Sequence[float]) -> None:
    styles = [
        book.style(
            "plain",
            text_wrap=True,
            align="left",
            **_RULE,
            **({"bg_color": INPUT_YELLOW} if entry.editable else {}),
            **({"num_format": "@"} if entry.is_text else {}),
        )
        for entry in form.fields
    ]
    spare = [[None] * len(form.fields)] * form.spare_rows
    rows = [list(map(_exact, cells)) for cells in (*form.rows, *spare)]
    lines = [
        max(line_count(c, w) if isinstance(c, str) else 1 for c, w in zip(row, widths, strict=True))
        for row in rows
    ]
    if rows:
        columns = list(map(Column, zip(*rows, strict=True), styles))
        book.put_columns(sheet, _HEADER_ROW + 1, columns, lines)


def _exact(cell: Any) -> Any:
    """Spreadsheets keep 15 digits, so a number that needs more is written as text."""
    if isinstance(cell, float):
        fits = float(f"{cell:.15g}") == cell and (cell == 0 or 1e-300 < abs(cell) < 1e300)
        return cell if fits else repr(cell)
    return cell if cell is None or isinstance(cell, str) else str(cell)


def _width(form: Form, column: int) -> float:
    entry = form.fields[column]
    longest = max((len(str(row[column] or "")) for row in form.rows[:500]), default=0)
    return max(entry.width, 1.1 * len(entry.heading) + 2, min(1.05 * longest + 2, 45))


def _drop_down(sheet: Worksheet, rows: range, column: int, choices: Sequence[str]) -> None:
    # Other spellings and values are allowed too, and are checked when the file is read.
    rule = {"validate": "list", "source": list(choices), "show_error": False}
    first, last = _HEADER_ROW + 1 + rows[0], _HEADER_ROW + 1 + rows[-1]
    sheet.data_validation(first, column, last, column, rule)
