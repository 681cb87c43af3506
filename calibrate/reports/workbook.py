"""A report laid out as an Excel workbook, ready to read and to print."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise, zip_longest
from typing import Any

from calibrate.files.book import BLUE, RED, Book, Worksheet, alignment, excel_format, line_count
from calibrate.files.long_tables import Column
from calibrate.files.seal import REPORT_SUBJECT
from calibrate.reports.charts import CHART_ROWS, ChartData
from calibrate.reports.document import Chart, CustomSheets, Report, Sheet, Table, Text, cell_text
from calibrate.reports.document_sheet import WIDTH_POINTS, write_document
from calibrate.reports.labelling import labelled

_TEXT_WIDTH = 100  # Widths are in characters.
_PORTRAIT_WIDTH = 125
_LANDSCAPE_WIDTH = 200
_SMALL_PRINT_WIDTH = 260
_WIDEST_COLUMN = 60
_PAPERS = {"A4": (9, 595, 842), "Letter": (1, 612, 792)}  # Excel's code, and the size in points.
_MARGINS = 72, 94  # Points: left and right, and top and bottom.
_TITLE_BLOCK = 0.4  # Inches.
_LONGEST_HEADER = 255
_AS_ZEROS = str.maketrans("123456789", "0" * 9)


def write_workbook(
    report: Report, beside: Mapping[str, bytes] | None = None
) -> tuple[bytes, list[str]]:
    """The workbook, and warnings of what it could not hold. `beside` is as in `Book.close`."""
    book, charts = Book(report.title, REPORT_SUBJECT), ChartData()
    subjects = {}
    for sheet in labelled(report).sheets:
        if isinstance(sheet, CustomSheets):
            sheet.write(book)
        elif not sheet.in_workbook:
            continue
        elif sheet.as_document:
            page, starts = write_document(book, charts, sheet)
            page.set_h_pagebreaks(_page_breaks(book, page, starts, WIDTH_POINTS, False, report))
            subjects[page.name] = sheet.subject
        elif not book.workbook.worksheets():
            warnings = [Text(f"Warning: {warning}", "warning") for warning in report.warnings]
            blocks = list(sheet.blocks)
            lead = next((at for at, b in enumerate(blocks) if not isinstance(b, Text)), len(blocks))
            blocks[lead:lead] = warnings
            _write_sheet(book, charts, replace(sheet, blocks=blocks), report, is_cover=True)
        else:
            _write_sheet(book, charts, sheet, report, is_cover=False)
    charts.write(book)
    for page in book.workbook.worksheets():
        page.set_paper(_PAPERS[report.paper][0])
        if report.title_block:
            page.set_margins(0.5, 0.5, 0.6 + _TITLE_BLOCK, 0.7)
            page.set_header(_header(report.title_block, subjects.get(page.name) or report.title))
    return book.close(beside), book.warnings


def _header(title_block: Mapping[str, str], subject: str) -> str:
    """Two lines at each side, with a rule to write on where an entry is empty."""
    first, *others = (f"{name}: {text or '_' * 12}" for name, text in title_block.items())
    for most in range(60, 0, -5):
        a, b, c, d, e = (
            " ".join(t.split())[:most].replace("&", "&&") for t in (first, subject, *others)
        )
        if len(header := f"&L{a}\n&B{b}&B&R{c}     {e}\n{d}") <= _LONGEST_HEADER:
            break
    return header


def _write_sheet(
    book: Book, charts: ChartData, sheet: Sheet, report: Report, *, is_cover: bool
) -> None:
    tables = [block for block in sheet.blocks if isinstance(block, Table)]
    widths = [max(column) for column in zip_longest(*map(_widths, tables), fillvalue=0.0)]
    if sum(widths) < _TEXT_WIDTH:
        widths.append(max(_TEXT_WIDTH - sum(widths), 2))
    landscape = sum(widths) > _PORTRAIT_WIDTH
    page = book.add_sheet(
        sheet.name, landscape=landscape, one_page=sheet.one_page, printed=sheet.printed
    )
    for column, width in enumerate(widths):
        page.set_column(column, column, width)
    fits = sheet.one_page or sum(widths) <= _SMALL_PRINT_WIDTH
    pages_wide = 1 if fits else math.ceil(sum(widths) / _LANDSCAPE_WIDTH)
    if pages_wide > 1:
        page.fit_to_pages(pages_wide, 0)
        page.repeat_columns(0)
    # Text spans about one screen and at most one page, however wide the tables are.
    reach = _PORTRAIT_WIDTH + (20 if fits else 0)
    across = widths[: max(1, sum(edge <= reach for edge in accumulate(widths)))]
    row, starts = 0, []
    if is_cover:
        book.paragraph(page, row, report.title, across, "title")
        row += 1
    for at, block in enumerate(sheet.blocks):
        starts.append(row)
        if isinstance(block, Text):
            book.paragraph(page, row, block.text, across, block.style)
            follower = sheet.blocks[at + 1 : at + 2]
            row += 1 if follower and isinstance(follower[0], Text) else 2
        elif isinstance(block, Chart):
            charts.insert(book, page, row, block, min(7 * sum(across), 860))
            row += CHART_ROWS + 1
        else:
            # A sheet of one table opens with its headings, which is what pandas expects.
            if block.title and (is_cover or len(sheet.blocks) > 1):
                book.paragraph(page, row, block.title, across, "heading")
                row += 1
            if len(tables) == 1 and row <= 3 and not sheet.one_page:
                page.freeze_panes(row + 1, 1 if landscape and widths[0] < 45 else 0)
                page.repeat_rows(row)
            row = _write_table(book, page, row, block, widths)
            for row_of_note, note in enumerate(block.notes, start=row):
                book.paragraph(page, row_of_note, note, across, "note")
            row += len(block.notes) + 1
    if len(sheet.blocks) > 1 and not sheet.one_page and pages_wide == 1:
        breaks = _page_breaks(book, page, [*starts, row], 5.4 * sum(widths), landscape, report)
        page.set_h_pagebreaks(breaks)


def _page_breaks(
    book: Book, page: Worksheet, starts: list[int], width: float, landscape: bool, report: Report
) -> list[int]:
    """Breaks that keep each block on one page, where it fits on one. `width` is in points."""
    across, down = sorted(_PAPERS[report.paper][1:], reverse=landscape)
    down -= _MARGINS[1] + round(72 * _TITLE_BLOCK) * bool(report.title_block)
    room = 0.95 * down * max(1, width / (across - _MARGINS[0]))
    breaks, used = [], 0.0
    for start, stop in pairwise(starts):
        height = sum(book.height(page, row) for row in range(start, stop))
        if used > 0.25 * room and used + height > room:
            breaks.append(start)
            used = 0
        used = (used + height) % room
    return breaks


def _widths(table: Table) -> list[float]:
    widths = []
    for heading in table.columns:
        values, formats = table.values(heading), table.formats_of(heading)
        kinds = set(map(type, values))
        texts = _texts(values, kinds)
        if len(values) > 200 and kinds <= {int, float}:
            numbers = [*range(50), *(values.index(f(values)) for f in (min, max))]
        elif kinds == {str}:
            numbers = []
        else:
            numbers = [at for at, value in enumerate(values) if isinstance(value, int | float)]
        if len(numbers) > 200:
            numbers = [*numbers[:50], *(f(numbers, key=values.__getitem__) for f in (min, max))]
        longest = max(map(len, texts), default=0)
        digits = max((len(cell_text(values[at], formats[at])) for at in numbers), default=0)
        word = max(map(len, heading.split()), default=0)
        # The heading may take two lines, and shares its cell with a filter button.
        title = max(word, min(len(heading), max(len(heading) // 2 + 3, 10)))
        needed = max(longest * 1.05, digits + 1, title * 1.1 + 2 * (table.length > 25), 7)
        widths.append(min(needed + 2, _WIDEST_COLUMN))
    return widths


def _texts(values: list[Any], kinds: set[type]) -> set[str]:
    return set() if kinds <= {int, float} else {v for v in set(values) if isinstance(v, str)}


def _write_table(
    book: Book, page: Worksheet, top: int, table: Table, widths: Sequence[float]
) -> int:
    """Write the table with its headings in row `top`, and return the row below it."""
    headings, lines, right, columns = list(table.columns), [1] * table.length, [], []
    for column, heading in enumerate(headings):
        values = table.values(heading)
        values += [None] * (table.length - len(values))
        kinds = set(map(type, values))
        texts = _texts(values, kinds)
        has_number = any(issubclass(kind, int | float) and kind is not bool for kind in kinds)
        # A word or two may stand in the place of some numbers.
        numeric = column > 0 and has_number and all(len(text) <= 14 for text in texts)
        right += [column] * numeric
        columns.append(Column(values, _styles(book, table, heading, values, column, numeric)))
        if tall := {t: n for t in texts if (n := line_count(t, widths[column] - 1)) > 1}:
            lines = [max(n, tall.get(value, 1)) for n, value in zip(lines, values, strict=True)]
    if columns:
        book.put_columns(page, top + 1, columns, lines)
    book.add_table(page, table.title or page.name, (top, 0), headings, table.length, right=right)
    for heading, hint in table.hints.items():
        page.write_comment(top, headings.index(heading), hint, {"width": 260})
        page.set_header("&L" + hint.replace("&", "&&"))
    tallest = max(line_count(h, w / 1.1 + 0.5) for h, w in zip(headings, widths, strict=False))
    book.fit_row(page, top, tallest + 0.25)
    return top + 1 + max(table.length, 1)


def _styles(
    book: Book, table: Table, heading: str, values: list[Any], column: int, numeric: bool
) -> Any:
    """The format of each cell in a column, or the one that they share."""
    side, formats = alignment(column, numeric), table.formats_of(heading)
    text_style, kinds = book.style(text_wrap=True, **side), set(map(type, values))
    code, targets = cache(excel_format), table.colour_against.get(heading)
    number_style = cache(lambda excel_code: book.style(num_format=excel_code, **side))
    if kinds <= {str, bool, type(None)}:
        return text_style
    if kinds <= {int, float} and targets is None and len(set(formats)) == 1:
        if not formats[0].endswith("g"):
            return number_style(code(formats[0]))
        if kinds == {float}:  # Thousands of numbers have but a few patterns of digits.
            printed = " ".join([format(value, formats[0]) for value in values])
            patterns = printed.translate(_AS_ZEROS).split()
            styles = {text: number_style(code(_shown(text))) for text in dict.fromkeys(patterns)}
            return [styles[text] for text in patterns]
    if isinstance(targets, int | float):
        targets = [targets] * table.length

    def style(at: int, value: Any) -> Any:
        if not isinstance(value, int | float) or isinstance(value, bool):
            return text_style
        if targets is not None and math.isfinite(value):
            return book.style(num_format=code(formats[at]), bg_color=_shade(value - targets[at]))
        if not formats[at].endswith("g"):
            return number_style(code(formats[at]))
        if isinstance(value, int):
            return number_style("#,##0")
        return number_style(code(_shown(format(value, formats[at]))))

    return [style(at, value) for at, value in enumerate(values)]


def _shown(printed: str) -> str:
    """Excel has no code for significant digits, so each number gets the places that show them."""
    mantissa, _, exponent = printed.partition("e")
    return f".{len(mantissa.partition('.')[2])}{'e' if exponent else 'f'}"


def _shade(excess: float) -> str:
    """Red below a target and blue above it, at full strength one unit away."""
    strength = round(min(abs(excess), 1) * 10) / 10
    full = bytes.fromhex((RED if excess < 0 else BLUE)[1:])
    return "#" + bytes(round(255 - strength * (255 - channel)) for channel in full).hex()
