"""A sheet that prints as an upright document, on which each table has its own column widths.

Excel has one width a column, so the sheet is a grid of narrow columns and each cell spans some.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from calibrate.files.book import Book, Worksheet, excel_format, line_count
from calibrate.reports.charts import CHART_ROWS, ChartData
from calibrate.reports.document import Chart, Sheet, Table, Text

_COLUMNS = 40
_COLUMN_PIXELS = 21
_CHARACTERS = 3.25  # Of text, in one column of the grid.
_WIDEST = 60  # Characters. Longer text is wrapped.
_RULE: dict[str, Any] = {"bottom": 1, "bottom_color": "#D9D9D9"}
WIDTH_POINTS = _COLUMNS * _COLUMN_PIXELS * 0.75


def write_document(book: Book, charts: ChartData, sheet: Sheet) -> tuple[Worksheet, list[int]]:
    """The worksheet, and the rows at which its blocks begin and the last one ends."""
    page = book.add_sheet(sheet.name, landscape=False, printed=sheet.printed)
    page.set_column_pixels(0, _COLUMNS - 1, _COLUMN_PIXELS)
    across, row, starts = [_CHARACTERS] * _COLUMNS, 0, []
    for block in sheet.blocks:
        starts.append(row)
        if isinstance(block, Text):
            book.paragraph(page, row, block.text, across, block.style)
            row += 1
        elif isinstance(block, Chart):
            charts.insert(book, page, row, block, _COLUMNS * _COLUMN_PIXELS - 10)
            row += CHART_ROWS
        else:
            book.paragraph(page, row, block.title, across, "heading")
            row = _write_table(book, page, row + 1, block)
            for note in block.notes:
                book.paragraph(page, row, note, across, "note")
                row += 1
            book.fit_row(page, row, 0.6)
            row += 1
    return page, [*starts, row]


def _spans(table: Table) -> list[int]:
    """How many columns of the grid each takes. Where they do not fit, the widest give way."""
    spans = []
    for heading in table.columns:
        longest = max(*map(len, [*table.texts(heading), *heading.split()]), len(heading) // 2)
        spans.append(int(min(longest + 3, _WIDEST) / _CHARACTERS) + 1)
    while sum(spans) > _COLUMNS:
        spans[spans.index(max(spans))] -= 1
    if 1.5 * sum(spans) > _COLUMNS:  # One that nearly fills the page may as well do so.
        spans[spans.index(max(spans))] += _COLUMNS - sum(spans)
    return spans


def _write_table(book: Book, page: Worksheet, top: int, table: Table) -> int:
    spans, lines = _spans(table), [1] * (table.length + 1)
    for heading, span, end in zip(table.columns, spans, accumulate(spans), strict=True):
        values: Sequence[Any] = table.values(heading)
        is_number = any(isinstance(value, int | float) for value in values)
        side = "right" if is_number else "left"
        look: dict[str, Any] = {"text_wrap": True, "align": side, "indent": 1}
        formats = ["General", *map(excel_format, table.formats_of(heading))]
        for at, (value, code) in enumerate(zip([heading, *values], formats, strict=True)):
            style = (
                book.style(num_format=code, **look, **_RULE) if at else book.style("header", **look)
            )
            if span > 1:
                page.merge_range(top + at, end - span, top + at, end - 1, "", style)
            book.put(page, top + at, end - span, value, style)
            if isinstance(value, str):
                lines[at] = max(lines[at], line_count(value, span * _CHARACTERS - 1))
    for at, count in enumerate(lines):
        book.fit_row(page, top + at, count + 0.1)
    return top + len(lines)
