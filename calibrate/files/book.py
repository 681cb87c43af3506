"""A workbook being written: valid names, one house style, and text that stays text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_range

from calibrate.files import seal
from calibrate.files.long_tables import Column, as_stored, rows_xml
from calibrate.version import VERSION

Worksheet = Any
Format = Any

NAVY, RED, BLUE, GREY, INPUT_YELLOW = "#1F3864", "#F4A6A0", "#9DC3E6", "#595959", "#FFF2CC"
TEXT_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY},
    "strong": {"bold": True},
    "plain": {},
    "equation": {"font_name": "Cambria", "font_size": 13, "align": "left", "indent": 2},
    "code": {"font_name": "Consolas", "font_size": 10},
    "note": {"italic": True, "font_color": GREY},
    "warning": {"font_color": "#7F3F00", "bg_color": "#FCE4D6"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "valign": "vcenter"},
}
LINE_POINTS = 15.0
_TALLEST_ROW, _WIDEST_COLUMN = 409, 254  # Excel adds a margin, up to its limit of 255.
_SHORT_TABLE = 50


class _Sheet(xlsxwriter.worksheet.Worksheet):  # type: ignore[misc]
    def set_column(self, first: int, last: int, width: float, *rest: Any, **named: Any) -> Any:
        return super().set_column(first, last, min(width, _WIDEST_COLUMN), *rest, **named)


class Book:
    def __init__(self, title: str, subject: str = "") -> None:
        self._buffer = BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._buffer, options)
        self.workbook.set_properties({"title": _one_line(title)[:250], "subject": subject})
        if subject == seal.REPORT_SUBJECT:
            self.workbook.set_custom_property(seal.SEAL, seal.UNSEALED)
        self.warnings: list[str] = []
        """What the workbook could not hold."""
        self._formats: dict[tuple[Any, ...], Format] = {}
        self._sheet_names = {"history"}  # Excel keeps that name for itself.
        self._table_names: set[str] = set()
        self._table_ranges: dict[bytes, tuple[bytes, bytes]] = {}
        self._heights: dict[tuple[str, int], float] = {}
        self._unprinted: list[Worksheet] = []
        self._long_tables: list[tuple[str, int, bytes]] = []
        """Rows as XML, with the part and the row in front of which they go."""

    def add_sheet(
        self, name: str, *, landscape: bool = True, one_page: bool = False, printed: bool = True
    ) -> Worksheet:
        """A sheet that is ready to print, under a valid and unused name (`sheet.name`)."""
        valid = re.sub(r"[\[\]:*?/\\]", "_", _one_line(name))[:31].strip("' ") or "Sheet"
        sheet = self.workbook.add_worksheet(_unused(valid, self._sheet_names, " ({})", 31), _Sheet)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer(f"&Lcalibrate {VERSION}&C&A&RPage &P of &N")
        sheet.fit_to_pages(1, 1 if one_page else 0)
        if landscape:
            sheet.set_landscape()
        if not printed:
            self._unprinted.append(sheet)
        return sheet

    def style(self, kind: str = "plain", **properties: Any) -> Format:
        """One of TEXT_STYLES, with XlsxWriter's format properties on top."""
        key = (kind, *sorted(properties.items()))
        if key not in self._formats:
            merged = {"valign": "top", **TEXT_STYLES[kind], **properties}
            self._formats[key] = self.workbook.add_format(merged)
        return self._formats[key]

    def add_table(
        self,
        sheet: Worksheet,
        name: str,
        corner: tuple[int, int],
        headings: Sequence[str],
        length: int,
        *,
        right: Iterable[int] = (),
    ) -> None:
        """Make a real Excel table of the heading row at `corner` and the rows below it.

        Excel calls a file corrupt if two headings differ only in case, so those get a number.
        """
        used: set[str] = set()
        numeric = set(right)
        columns = [
            {
                "header": _unused(_one_line(heading)[:240].strip() or "-", used, " ({})", 255),
                "header_format": self.style(
                    "header", text_wrap=True, **alignment(at, at in numeric)
                ),
            }
            for at, heading in enumerate(headings)
        ]
        valid = "t_" + re.sub(r"[^A-Za-z0-9]+", "_", name.replace("β", "beta")).strip("_")[:60]
        valid = _unused(valid, self._table_names, "_{}", 255)
        options = {
            "name": valid,
            "columns": columns,
            "style": "Table Style Light 1",
            "autofilter": length > 25,
        }
        (top, left), right_edge = corner, corner[1] + len(columns) - 1
        # XlsxWriter checks each cell of a table for overlap, so a long one is stretched afterwards.
        rows = max(length, 1) if length <= _SHORT_TABLE else 1
        sheet.add_table(top, left, top + rows, right_edge, options)
        given, whole = (xl_range(top, left, top + n, right_edge) for n in (rows, max(length, 1)))
        self._table_ranges[valid.encode()] = f'ref="{given}"'.encode(), f'ref="{whole}"'.encode()

    def put(
        self, sheet: Worksheet, row: int, column: int, value: Any, style: Format = None
    ) -> None:
        """Write a value. Text is never taken for a formula, a link or markup."""
        value = as_stored(value)
        if isinstance(value, str):
            is_markup = value.startswith("<r>") and value.endswith("</r>")  # XlsxWriter's own.
            sheet.write_string(row, column, value + " " * is_markup, style)
        elif value is None:
            sheet.write_blank(row, column, None, style)
        else:
            sheet.write_number(row, column, value, style)

    def put_columns(
        self, sheet: Worksheet, top: int, columns: Sequence[Column], lines: Sequence[int] = ()
    ) -> None:
        """Fill whole rows from `top` down, each `lines` high. Nothing else may go in those rows."""
        length = len(columns[0].values)
        lines, first = lines or [1] * length, 0
        if length > _SHORT_TABLE:
            first = length - 1  # XlsxWriter writes the last row, and so knows the sheet's extent.
            heights = [min(n * LINE_POINTS, _TALLEST_ROW) if n > 1 else None for n in lines[:first]]
            xml = rows_xml(top, [column.part(slice(first)) for column in columns], heights)
            self._long_tables.append(
                (f"xl/worksheets/sheet{sheet.index + 1}.xml", top + first, xml)
            )
            self._heights |= {(sheet.name, top + at): h for at, h in enumerate(heights) if h}
        for at in range(first, length):
            for column, (values, styles, formulas) in enumerate(columns):
                style = styles[at] if isinstance(styles, list) else styles
                if formulas is None:
                    self.put(sheet, top + at, column, values[at], style or self.style())
                else:
                    sheet.write_formula(
                        top + at, column, formulas[at], style, as_stored(values[at])
                    )
            if lines[at] > 1:
                self.fit_row(sheet, top + at, lines[at])

    def paragraph(
        self, sheet: Worksheet, row: int, text: str, widths: Sequence[float], kind: str = "plain"
    ) -> None:
        """Wrapped text across the first columns, whose widths are given, in a row tall enough."""
        style = self.style(kind, text_wrap=True)
        if len(widths) > 1:
            sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        self.put(sheet, row, 0, text, style)
        size = TEXT_STYLES[kind].get("font_size", 11) / 11
        lines = line_count(text, sum(widths) / size / (1.25 if kind == "code" else 1))
        self.fit_row(sheet, row, lines * max(size, 1) + 0.15)

    def fit_row(self, sheet: Worksheet, row: int, lines: float) -> None:
        self._heights[sheet.name, row] = min(lines * LINE_POINTS, _TALLEST_ROW)
        sheet.set_row(row, self._heights[sheet.name, row])

    def height(self, sheet: Worksheet, row: int) -> float:
        return self._heights.get((sheet.name, row), LINE_POINTS)

    def close(self, beside: Mapping[str, bytes] | None = None) -> bytes:
        """`beside` holds the files that go with a report, by the ending of their names."""
        for ending, content in (beside or {}).items():
            self.workbook.set_custom_property(seal.BESIDE + ending, seal.content_digest(content))
        for sheet in self._unprinted:
            # A sheet that is not hidden can be left out only by a print area with nothing in it.
            empty = (sheet.dim_rowmax or 0) + 1, (sheet.dim_colmax or 0) + 1
            sheet.print_area(*empty, *empty)
        self.workbook.close()
        packed = BytesIO()
        with ZipFile(self._buffer) as draft, ZipFile(packed, "w") as final:
            for part in sorted(draft.infolist(), key=lambda p: p.filename == seal.PROPERTIES):
                xml = self._completed(part.filename, draft.read(part))
                if part.filename == seal.PROPERTIES:
                    digest = seal.parts_digest(final.infolist())
                    xml = xml.replace(seal.UNSEALED.encode(), digest.encode())
                # A long sheet gets the fastest compression.
                final.writestr(part, xml, compresslevel=1 if len(xml) > 1e6 else None)
        return packed.getvalue()

    def _completed(self, part: str, xml: bytes) -> bytes:
        """A part of the file, with the rows and ranges of long tables put in."""
        for name, row, rows in self._long_tables:
            if name == part:
                at = xml.rindex(b'<row r="%d"' % (row + 1))
                xml = b"".join((xml[:at], rows, xml[at:]))
        if part.startswith("xl/tables/") and (table := re.search(rb' name="(\w+)"', xml)):
            xml = xml.replace(*self._table_ranges.get(table[1], (b"", b"")))
        return xml


def alignment(column: int, numeric: bool) -> dict[str, Any]:
    """Numbers to the right; text to the left, clear of any number before it."""
    return {"align": "right"} if numeric else {"align": "left", "indent": int(column > 0)}


def line_count(text: str, width: float) -> int:
    """How many lines wrapped text takes in a column; Excel does not fit rows when it opens."""
    room, lines = max(int(width) - 1, 1), 0
    if len(text) <= room and "\n" not in text:
        return 1
    for paragraph in text.split("\n"):
        used = 0
        for word in map(len, paragraph.split()):
            if used and used + 1 + word <= room:
                used += 1 + word
            else:  # On a new line, or on several if it is longer than one.
                lines, used = lines + bool(used) + (word - 1) // room, (word - 1) % room + 1
        lines += 1
    return lines


def excel_format(number_format: str) -> str:
    """Excel's code for a Python format such as "+.1%"."""
    sign, comma, places, kind = re.findall(r"(\+?)(,?)(?:\.(\d+))?([defg%])", number_format)[0]
    if kind == "g":
        return "General"
    digits = ("#,##0" if comma else "0") + ("." + "0" * int(places) if int(places or 0) else "")
    code = digits + {"e": "E+00", "%": "%"}.get(kind, "")
    return f"+{code};-{code};{code}" if sign else code


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


def _unused(name: str, used: set[str], suffix: str, longest: int) -> str:
    candidate, number = name, 1
    while candidate.casefold() in used:
        number += 1
        ending = suffix.format(number)
        candidate = name[: longest - len(ending)] + ending
    used.add(candidate.casefold())
    return candidate
