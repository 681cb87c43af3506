"""A member list to fill in."""

import re

from calibrate.errors import InputError
from calibrate.files.book import Book, Worksheet, line_count
from calibrate.files.csv_output import csv_bytes
from calibrate.files.members.heading_words import KINDS
from calibrate.files.members.member_table import LIST_SHEET
from calibrate.files.members.shape_table import w_shapes
from calibrate.steel.columns import COLUMNS, TEXT, ListColumn
from calibrate.steel.units import UNITS, US, shown_unit

_EXAMPLE = {"member": "Example", "shape": "W18X50", "Lb": 0, "M_D": 68.9, "M_L": 114.8}
_ROWS = 2000
_RARE = re.compile(r"My_.*|.*_E|.*_Lr|SDS|rho|KLz|braced_flange|An|U|min_Ix|target_.*|station|case")
_ADVICE = (
    f"Give one row to each member on the sheet '{LIST_SHEET}', in place of the example. Leave "
    "empty what does not apply, and delete any column that you do not need.",
    "Row 2 holds each column's unit: choose another from its list for SI. Loads are unfactored "
    "and signed. Wind acts with the sign given; --wind both tries the other too.",
    "Give a beam its span and loads, or else its moments and shears. The rarer columns are folded "
    "away: click + above the column letters to open them.",
    "Snow is that of ASCE 7-16. For the strength-level snow of ASCE 7-22, add --asce 7-22.",
    "Then run: calibrate check FILE.xlsx -o checked.xlsx",
)


def blank_member_list(suffix: str) -> bytes:
    """Every column, with its unit and one example row, as `.xlsx` or `.csv`."""
    units = [shown_unit(KINDS[name], US).name for name in COLUMNS]
    example = [_EXAMPLE.get(name) for name in COLUMNS]
    if suffix.lower() == ".csv":
        return csv_bytes(list(COLUMNS), [units, ["" if c is None else c for c in example]])
    if suffix.lower() != ".xlsx":
        raise InputError("a member list is a table. End the name in .xlsx or .csv.")
    book = Book("Member list")
    sheet = book.add_sheet(LIST_SHEET)
    _write_help(book, units)
    shapes = book.add_sheet("Shapes", landscape=False)
    names = [*w_shapes().names, *filter(None, w_shapes().metric_names)]
    shapes.write_column(0, 0, names)
    shapes.hide()
    for at, column in enumerate(COLUMNS.values()):
        side = "left" if column.kind == TEXT else "right"
        width = max(len(column.name) + 3, 14 if column.kind == TEXT else 8)
        folded = {"level": 1, "hidden": True} if _RARE.fullmatch(column.name) else {}
        sheet.set_column(at, at, width, book.style(align=side), folded)
        book.put(sheet, 0, at, column.name, book.style("header", align=side))
        book.put(sheet, 1, at, units[at] or None, book.style("note", align=side, bottom=1))
        book.put(sheet, 2, at, example[at], book.style(align=side))
        _add_choices(sheet, at, column, f"={shapes.name}!$A$1:$A${len(names)}")
    sheet.freeze_panes(2, 2)
    sheet.hide_gridlines(0)
    sheet.fit_to_pages(3, 0)
    sheet.repeat_columns(0)
    return book.close()


def _add_choices(sheet: Worksheet, at: int, column: ListColumn, shape_names: str) -> None:
    # A list only offers: other spellings of a shape, and values with units, stay allowed.
    rule = {"input_title": column.name, "input_message": column.help, "show_error": False}
    source = shape_names if column.name == "shape" else list(column.choices)
    choice = {"validate": "list", "source": source} if source else {"validate": "any"}
    sheet.data_validation(2, at, _ROWS, at, rule | choice)
    if units := [unit.name for unit in UNITS.get(KINDS[column.name], ())]:
        sheet.data_validation(1, at, 1, at, {"validate": "list", "source": units})


def _write_help(book: Book, units: list[str]) -> None:
    sheet, widths = book.add_sheet("Help", landscape=False), (24, 10, 80)
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width)
    book.paragraph(sheet, 0, "How to fill in the list", widths, "title")
    for row, text in enumerate(_ADVICE, start=1):
        book.paragraph(sheet, row, text, widths)
    top = len(_ADVICE) + 2
    book.add_table(sheet, "Columns", (top, 0), ["Column", "Unit", "Meaning"], len(COLUMNS))
    for row, (column, unit) in enumerate(zip(COLUMNS.values(), units, strict=True), start=top + 1):
        for at, text in enumerate((column.name, unit, column.help)):
            book.put(sheet, row, at, text or None, book.style(text_wrap=True, indent=int(at > 0)))
        book.fit_row(sheet, row, line_count(column.help, widths[-1]))
