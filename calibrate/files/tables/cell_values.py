"""The cells of a table as numbers and texts, with the units that their number formats show."""

import re
from collections.abc import Sequence

from calibrate.files.tables.grid import Cell, Line, Quantity, Unreadable, WithUnit
from calibrate.files.tables.numerals import marks_shown, to_value

_DAY, _MONTH = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])"
_DATE = re.compile(
    rf"(?:{_DAY}([-/.]){_DAY}\1(?:19|20)\d\d|(?:19|20)\d\d([-/.]){_MONTH}\2{_DAY})"
    r"(?:[ T][\d:.]+.*)?"
    rf"|(?:19|20)\d\d-(?:0\d|1[0-2])|0\d[-/]\d\d(?:\d\d)?|{_DAY}/0\d"
)
# In a workbook these are what was typed, since a real date is stored as a number.
_SHORT_DATE = re.compile(rf"{_DAY}([-/.]){_DAY}\1\d\d|{_DAY}-[^\W\d_]{{3}}-\d\d(?:\d\d)?")
_IS_DATE = (
    "'{}' is a date; spreadsheets turn entries such as 1.5 or 1/5 into one. Type the value again. "
    "If it is an expression, put spaces around its signs."
)


def values_of(lines: Sequence[Line], columns: Sequence[int], delimiter: str) -> list[list[Cell]]:
    """By row. A column's decimal mark is settled by its own cells first, and then by the others."""
    cells = [[row[at] if at < len(row) else None for _, row in lines] for at in columns]
    # A text that starts with a letter is no number and no date, and stays as it is.
    texts = [{c for c in column if type(c) is str and not c[:1].isalpha()} for column in cells]
    own = list(map(marks_shown, texts))
    # The first column often holds labels such as 1.2, which say nothing about the others.
    shared = set[str]().union(*own[1:])
    for at, column in enumerate(cells):
        marks = own[at] or shared or own[0] - {"."}
        read = {text: _value(text, marks, delimiter) for text in texts[at]}
        cells[at] = [read.get(cell, cell) if type(cell) is str else cell for cell in column]
    return list(map(list, zip(*cells, strict=True)))


def _value(text: str, marks: set[str], delimiter: str) -> Cell:
    value = to_value(text, marks, commas_likely=delimiter == ";")
    if value is text and (_DATE.fullmatch(text) or (delimiter and _SHORT_DATE.fullmatch(text))):
        return Unreadable(text, _IS_DATE.format(text))
    return value


def unit_shown(rows: Sequence[list[Cell]], column: int, stated: str) -> str:
    """The column's unit. Cells that show another unit than the rest become quantities."""
    numbers = [row for row in rows if isinstance(row[column], float)]
    units = {cell.unit if isinstance(cell := row[column], WithUnit) else "" for row in numbers}
    if len(units) == 1 and not stated:
        stated = next(iter(units))
    differing = {unit for unit in units if unit and plain_unit(unit) != plain_unit(stated)}
    for row in numbers:
        if type(cell := row[column]) is not float:
            assert isinstance(cell, float)
            is_other = isinstance(cell, WithUnit) and cell.unit in differing
            row[column] = Quantity(cell) if isinstance(cell, WithUnit) and is_other else float(cell)
    return stated


def plain_unit(unit: str) -> str:
    """One spelling for kN·m, kNm and kN-m, and for N/mm² and N/mm^2."""
    return re.sub(r"[-\s·⋅•∙*×.^]", "", unit).translate(str.maketrans("²³⁴", "234")).casefold()
