"""Which columns of a table hold measurements, and the units that their cells carry."""

import re
from collections.abc import Collection
from itertools import pairwise

from calibrate.errors import InputError
from calibrate.files.tables.cell_values import plain_unit
from calibrate.files.tables.grid import Unreadable
from calibrate.files.tables.numerals import marks_shown
from calibrate.files.tables.quantities import numeral_of, read_quantity
from calibrate.files.tables.row_pattern import amount
from calibrate.files.tables.tabular import DataTable
from calibrate.model.keys import folded

_LABELS = {"id", "no", "nr", "#", "number", "index", "specimen", "specimenid", "specimenno"}
_LABELS |= {"sample", "sampleid", "sampleno", "testid", "testno", "year", "date", "unit", "serial"}
_LABELS |= {"heatno", "heatnumber", "heat#", "batch", "batchno", "lot", "lotno"}
_MARKED = re.compile(r"[<>≤≥~≈] ?[\d.,]+|[\d.,]+ ?(?:[*+?]|±.*)")
_SURELY_COUNTS = 5  # So many numbers in steps of 1 are no measurements.


def value_columns(table: DataTable, taken: Collection[int | None]) -> list[int]:
    """The columns with numbers, however sparse, but not those that number the rows."""
    found = {at: table.amounts(at) for at in range(len(table.headings)) if at not in taken}
    found = {
        at: numbers
        for at, numbers in found.items()
        if len(numbers) > 1 or 0 < len(numbers) == sum(row[at] is not None for row in table.rows)
    }
    if len(table.headings) == 1:
        return list(found)
    found |= {
        at: []
        for at in range(len(table.headings))
        if at not in (*taken, *found) and _are_marked(table, at)
    }
    fewest = _SURELY_COUNTS if len(found) == 1 else 2
    return [
        at
        for at, numbers in found.items()
        if folded(table.headings[at]).replace(".", "") not in _LABELS
        and not (len(numbers) >= fewest and _counts_rows(table, at, numbers))
    ]


def _are_marked(table: DataTable, column: int) -> bool:
    """Whether most cells are numbers with a mark, such as `>410` or `410*`."""
    cells = [row[column] for row in table.rows[:200] if isinstance(row[column], str)]
    return 2 * sum(bool(_MARKED.fullmatch(str(cell))) for cell in cells) > len(cells)


def _counts_rows(table: DataTable, column: int, numbers: list[float]) -> bool:
    """Whether whole numbers mostly go up, or down, by 1, as those of specimens and years do."""
    if len(numbers) < len(table.rows) or any(number % 1 for number in numbers):
        return False
    if len(numbers) < _SURELY_COUNTS and (table.units[column] or 1 < numbers[0] < 1800):
        return False
    steps = [after - before for before, after in pairwise(numbers)]
    are_years = not table.units[column] and 1800 < min(numbers) <= max(numbers) < 2100
    if are_years and len(numbers) >= _SURELY_COUNTS and 1 in map(abs, steps):
        return min(steps) > 0 or max(steps) < 0 or steps.count(1) >= 0.7 * len(steps)
    return max(steps.count(1), steps.count(-1)) >= 0.7 * len(steps) and 0 not in steps


def take_units_from_cells(table: DataTable) -> None:
    """Turn `410 MPa` into a number, where the heading or every other number has that unit."""
    for at, stated in enumerate(table.units):
        cells = {row[at] for row in table.rows}
        texts = [c for c in cells if type(c) is str and amount(c) is not None]
        marks = marks_shown(map(numeral_of, texts))
        read: dict[object, tuple[float | Unreadable, str]] = {}
        for text in texts:
            try:
                read[text] = read_quantity(text, marks, table.grid.delimiter == ";")
            except InputError as error:
                read[text] = Unreadable(text, error.message), stated
        if not read:
            continue
        units = [read[row[at]][1] for row in table.rows if row[at] in read]
        has_bare = any(isinstance(cell, float) for cell in cells)
        unit = table.units[at] = stated or ("" if has_bare else max(set(units), key=units.count))
        for row in table.rows:
            if row[at] in read:
                value, own = read[row[at]]
                if not isinstance(value, Unreadable) and plain_unit(own) != plain_unit(unit):
                    rest = f"is in {unit}" if unit else "names none"
                    reason = f"'{row[at]}' has the unit {own}, but the column {rest}. Use one unit."
                    value = Unreadable(str(row[at]), reason)
                row[at] = value


def settle_percentages(table: DataTable) -> None:
    """Under headings in %, `21%` is 21 beside plain numbers. With none, the cells are shares."""
    columns = [at for at, unit in enumerate(table.units) if unit == "%"]
    numbers = {
        (row, at): cell
        for at in columns
        for row, cells in enumerate(table.rows)
        if isinstance(cell := cells[at], float)
    }
    shares = [spot for spot in numbers if table.is_percentage(*spot)]
    if len(shares) < len(numbers):
        for row, at in shares:
            table.rows[row][at] = float(f"{100 * numbers[row, at]:.15g}")
    elif shares:
        table.units = ["" if unit == "%" else unit for unit in table.units]
