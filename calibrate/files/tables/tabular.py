"""One table from a CSV file or a workbook, as people save them."""

import re
from collections.abc import Collection
from pathlib import Path

from calibrate.errors import InputError
from calibrate.files.reading import read_bytes
from calibrate.files.tables.csv_file import csv_grid
from calibrate.files.tables.grid import (
    Cell,
    Grid,
    Line,
    Percentage,
    Unreadable,
    as_text,
    check_cell_count,
    column_letters,
)
from calibrate.files.tables.header import (
    SAMPLE_LINES,
    bare_unit,
    expected_count,
    header_position,
    is_units_row,
    split_unit,
)
from calibrate.files.tables.numerals import is_numeric, marks_shown, to_value
from calibrate.files.tables.xlsx_file import Workbook, is_workbook
from calibrate.limits import MAX_TABLE_COLUMNS
from calibrate.model.keys import folded, shown

_SPLIT_BY_COMMAS = (
    "this line has more cells than the header. Where commas part the cells, write decimals with a "
    "point, and put text that holds a comma in quotation marks."
)


class DataTable:
    """Rows and columns count from 0, and leave out what is empty.

    A cell that cannot be trusted (`1,234`, #DIV/0!, a formula without a saved value) stays text in
    `rows`; `number` refuses it with the cause. A table without a header has "" for each heading.
    """

    def __init__(self, grid: Grid, expected: Collection[str] = (), at: int | None = None) -> None:
        """`at` is the position of the header among the lines, where that is known.

        Such a table has names in its first column, so a row with a name is no row of units.
        """
        if not grid.lines:
            raise InputError("there is nothing in it. Add a header and rows.", place=grid.file)
        self.grid = grid
        self.warnings = list(grid.warnings)
        labelled = at is not None
        at = header_position(grid.lines, expected) if at is None else at
        self._header = Line(grid.lines[0].number, []) if at is None else grid.lines[at]
        self._lines = grid.lines if at is None else grid.lines[at + 1 :]
        units = Line(0, [])
        if at is not None and is_units_row(self._header, self._lines[:SAMPLE_LINES]):
            first = self._header.cells.index(self._header.filled[0])
            if not (labelled and self._lines[0].at(first)):
                units, self._lines = self._lines[0], self._lines[1:]
        self._columns = self._used_columns()
        if len(self._columns) > MAX_TABLE_COLUMNS:
            message = f"the table has more columns than the limit of {MAX_TABLE_COLUMNS:,}."
            raise InputError(f"{message} Put each case or test in a row.", place=self.place(None))
        check_cell_count(len(self._columns) * len(self._lines), grid.file)  # Empty ones too.
        named = [self._heading(column, units) for column in self._columns]
        self.headings = [name for name, _ in named]
        self.units = [unit for _, unit in named]
        self.rows: list[list[Cell]] = self._values()

    def text(self, row: int, column: int) -> str:
        """The cell as it was typed, for labels; "" if it is empty."""
        cell = self._lines[row].at(self._columns[column])
        if isinstance(cell, Unreadable) and cell.startswith(("=", "#")):
            raise InputError(cell.reason, place=self.place(row, column))
        return as_text(cell)

    def find(self, name: str) -> int | None:
        """The column with this heading, whatever its case and spaces."""
        found = [at for at, heading in enumerate(self.headings) if folded(heading) == folded(name)]
        if len(found) > 1:
            message = f"two columns are headed '{name}'. Remove or rename one."
            raise InputError(message, place=self.place(None, found[1]))
        return found[0] if found else None

    def value(self, row: int, column: int) -> Cell:
        """A number, a text or None; a cell that cannot be trusted is refused."""
        cell = self.rows[row][column]
        if isinstance(cell, Unreadable):
            raise InputError(cell.reason, place=self.place(row, column))
        return cell

    def number(self, row: int, column: int) -> float:
        cell = self.value(row, column)
        if not isinstance(cell, float):
            found = "the cell is empty" if cell is None else f"{shown(cell)} is not a number"
            raise InputError(f"{found}. Type a number such as 1.35.", place=self.place(row, column))
        return cell

    def is_percentage(self, row: int, column: int) -> bool:
        """Whether the cell was typed or formatted with %, so that its value is a share already."""
        cell = self._lines[row].at(self._columns[column])
        return isinstance(cell, Percentage) or as_text(cell).endswith("%")

    def place(self, row: int | None, column: int | None = None, *, named: bool = True) -> str:
        """The file, and the sheet and cell or the line. Row None is the header."""
        number = (self._header if row is None else self._lines[row]).number
        if column is None:
            return self.grid.place(number)
        place = self.grid.place(number, self._columns[column])
        if self.headings[column] and named:
            return f"{place}, column '{self.headings[column]}'"
        return place if self.grid.sheet else f"{place}, column {self._columns[column] + 1}"

    def move_to_front(self, column: int) -> None:
        for cells in (self._columns, self.headings, self.units, *self.rows):
            cells.insert(0, cells.pop(column))  # type: ignore[attr-defined]

    def _used_columns(self) -> list[int]:
        headed = [at for at, cell in enumerate(self._header.cells) if cell is not None]
        unheaded: set[int] = set()
        is_ragged = len({len(line.cells) for line in self._lines}) > 1
        for line in self._lines:
            if headed and is_ragged and self._may_be_shifted(line):
                raise InputError(_SPLIT_BY_COMMAS, place=self.grid.place(line.number))
            for at, cell in enumerate(line.cells):
                if cell is not None and self._header.at(at) is None:
                    if headed and at > headed[-1]:
                        self._refuse_stray(line, at)
                    unheaded.add(at)
        for at in sorted(at for at in unheaded if headed and at > headed[-1]):
            unheaded.remove(at)
            note = f"the text in column {column_letters(at)} has no heading, and was not read."
            self.warnings.append(f"{self.grid.file}: {note}")
        return sorted({*headed, *unheaded})

    def _may_be_shifted(self, line: Line) -> bool:
        """Whether a decimal comma may have split a number, and pushed out only empty cells."""
        if self.grid.delimiter != "," or len(line.cells) <= len(self._header.cells):
            return False
        return bool(re.search(r"(?:^|,)-?\d+,\d+,", ",".join(map(as_text, line.cells))))

    def _refuse_stray(self, line: Line, column: int) -> None:
        cell = line.cells[column]
        if self.grid.delimiter == "," and column >= len(self._header.cells):
            raise InputError(_SPLIT_BY_COMMAS, place=self.grid.place(line.number))
        if is_numeric(cell):
            message = (
                f"{as_text(cell)} stands in a column without a heading. Add one, or delete it."
            )
            raise InputError(message, place=self.grid.place(line.number, column))

    def _heading(self, column: int, units: Line) -> tuple[str, str]:
        cell = self._header.at(column)
        if isinstance(cell, Unreadable):
            raise InputError(cell.reason, place=self.grid.place(self._header.number, column))
        name, unit = split_unit(as_text(cell))
        below = "" if units.at(column) == cell else bare_unit(as_text(units.at(column)))
        if unit and below and folded(unit) != folded(below):
            message = f"the heading of '{name}' says {unit}, but this row says {below}. Keep one."
            raise InputError(message, place=self.grid.place(units.number, column))
        return name, unit or below

    def _values(self) -> list[list[Cell]]:
        columns = [[line.at(column) for line in self._lines] for column in self._columns]
        own = [marks_shown(dict.fromkeys(cells)) for cells in columns]
        # The first column often holds labels such as 1.2, which say nothing about the others.
        shared = set[str]().union(*own[1:])
        semicolons = self.grid.delimiter == ";"
        for at, cells in enumerate(columns):
            marks = own[at] or shared or own[0] - {"."}
            read = {c: to_value(c, marks, commas_likely=semicolons) for c in dict.fromkeys(cells)}
            columns[at] = [cell if isinstance(cell, Unreadable) else read[cell] for cell in cells]
        return [list(row) for row in zip(*columns, strict=True)]


def read_table(
    path: Path, *, expected: Collection[str] = (), sheet: str | None = None
) -> DataTable:
    """The table in a file. `expected` headings help to find its header, and its sheet."""
    content, file = read_bytes(path), str(path)
    if not is_workbook(path, content):
        if sheet is not None:
            raise InputError("only a workbook has sheets. Leave out the sheet's name.", place=file)
        return DataTable(csv_grid(content, file, expected), expected)
    workbook = Workbook(content, file)
    if sheet is not None:
        return DataTable(workbook.grid(sheet), expected)

    def score(grid: Grid) -> tuple[bool, int]:
        sample = grid.lines[:SAMPLE_LINES]
        hits = max(expected_count(line, expected) for line in sample)
        return any(is_numeric(cell) for line in sample for cell in line.cells), hits

    grids = [grid for grid in map(workbook.grid, workbook.visible_names) if grid.lines]
    chosen = max(grids, key=score, default=Grid(file, []))
    table = DataTable(chosen, expected)
    enough = min(score(chosen), (True, 1))
    if others := [f"'{g.sheet}'" for g in grids if g is not chosen and score(g) >= enough]:
        note = f"only the sheet '{chosen.sheet}' was read, not {', '.join(others)}."
        table.warnings.append(f"{file}: {note}")
    return table
