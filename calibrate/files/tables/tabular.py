"""One table from a CSV file or a workbook, as its author sees it, with an account of each cell."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path, PurePath

from calibrate.errors import InputError, listing
from calibrate.files.reading import is_workbook, read_bytes
from calibrate.files.tables.account import Account, ColumnRead, LeftOut, rows_named
from calibrate.files.tables.cell_values import unit_shown, values_of
from calibrate.files.tables.csv_file import csv_grid
from calibrate.files.tables.grid import (
    Cell,
    Grid,
    Line,
    Percentage,
    Quantity,
    Unreadable,
    as_text,
    check_cell_count,
    column_letters,
)
from calibrate.files.tables.header import SAMPLE_LINES, expected_count, header_position
from calibrate.files.tables.headings import Header, Heading
from calibrate.files.tables.numerals import is_numeric
from calibrate.files.tables.row_context import Records
from calibrate.files.tables.row_pattern import amount
from calibrate.files.tables.rows_left_out import rows_left_out
from calibrate.files.tables.summaries import is_summary_formula
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.limits import MAX_TABLE_COLUMNS
from calibrate.model.keys import folded, shown

_SPLIT_BY_COMMAS = (
    "this line has more cells than the header. Where commas part the cells, write decimals with a "
    "point, and put text that holds a comma in quotation marks."
)


class DataTable:
    """Rows and columns count from 0, and leave out what is empty or is no record.

    A cell that cannot be trusted (`1,234`, #DIV/0!, a formula without a saved value) stays text in
    `rows`; `number` refuses it with the cause. A table without a header has "" for each heading.
    """

    def __init__(
        self,
        grid: Grid,
        expected: Collection[str] = (),
        at: int | None = None,
        *,
        records: Records | None = None,
    ) -> None:
        """`at` is the position of the header among the lines, where that is known.

        Such a table has names in its first column, so a row with a name is no row of units.
        Summaries and remarks are looked for only among `records`, and not in a form or an export.
        """
        if not grid.lines:
            raise InputError("there is nothing in it. Add a header and rows.", place=grid.file)
        self.grid = grid
        self.warnings = list(grid.warnings)
        self._read_as: dict[int, tuple[str, str | None]] = {}
        self._unread: dict[int, str] = {}
        self._unread_rows: dict[int, str] = {}
        self._unread_sheets: list[LeftOut] = []
        self._amounts: dict[int, list[float]] = {}
        labelled = at is not None
        at = header_position(grid.lines, expected) if at is None else at
        header = Header(grid, at, expected, labelled=labelled)
        self._header, self._lines = header.line, grid.lines[header.stop :]
        self._unread_rows |= {n: "above the headings" for n, _ in grid.lines[: header.start]}
        self._columns = self._filled_columns(header)
        self.rows: list[list[Cell]] = values_of(self._lines, self._columns, grid.delimiter)
        self._drop_rows(header, records)
        self._drop_columns(header)
        self._refuse_merged(records)
        named = [header.columns.get(column, Heading()) for column in self._columns]
        self.headings = [heading.name for heading in named]
        self.groups = [heading.group for heading in named]
        self.units = [heading.unit for heading in named]
        if grid.sheet is not None:
            self.units = [unit_shown(self.rows, at, unit) for at, unit in enumerate(self.units)]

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
        if isinstance(cell, Quantity):
            message = (
                f"the number format shows {cell}, unlike the rest of the column. Use one unit."
            )
            raise InputError(message, place=self.place(row, column))
        if not isinstance(cell, float):
            found = "the cell is empty" if cell is None else f"{shown(cell)} is not a number"
            raise InputError(f"{found}. Type a number such as 1.35.", place=self.place(row, column))
        return cell

    def amounts(self, column: int) -> list[float]:
        """A column's numbers, with or without a unit, as they were when first asked for."""
        if (key := self._columns[column]) not in self._amounts:
            cells = (row[column] for row in self.rows)
            self._amounts[key] = [number for number in map(amount, cells) if number is not None]
        return self._amounts[key]

    def texts(self, column: int) -> list[str]:
        """The `text` of each row."""
        at = self._columns[column]
        cells = [row[at] if at < len(row) else None for _, row in self._lines]
        return [c if type(c) is str else self.text(row, column) for row, c in enumerate(cells)]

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
        for cells in (self._columns, self.headings, self.groups, self.units, *self.rows):
            cells.insert(0, cells.pop(column))  # type: ignore[attr-defined]

    def read_as(self, column: int, name: str, unit: str | None = None) -> None:
        """Note for the account what a column was taken for. The unit is by default its own."""
        self._read_as[self._columns[column]] = name, unit

    def leave_column(self, column: int, reason: str) -> None:
        self._unread[self._columns[column]] = reason

    def leave_rows(self, rows: Iterable[int], reason: str) -> None:
        """Note rows that were not used. They keep their place in `rows`."""
        self._unread_rows |= {self._lines[row].number: reason for row in rows}

    def leave_sheets(self, names: Iterable[str], reason: str) -> None:
        if quoted := [f"'{name}'" for name in names]:
            what = f"sheet{'s' * (len(quoted) > 1)} {listing(quoted, most=12)}"
            self._unread_sheets.append(LeftOut(what, reason))

    def letter(self, column: int) -> str:
        return column_letters(self._columns[column])

    def row_number(self, row: int) -> int:
        """As Excel numbers it, and as --keep-row and --skip-row take it."""
        return self._lines[row].number

    def account(self) -> Account:
        read, columns, rows = [], dict[str, list[str]](), dict[str, list[int]]()
        headings = dict(zip(self._columns, self.headings, strict=True))
        for at, column in enumerate(self._columns):
            if column in self._read_as:
                name, unit = self._read_as[column]
                unit = self.units[at] if unit is None else unit
                read.append(ColumnRead(column_letters(column), self.headings[at], name, unit))
            elif column not in self._unread and any(row[at] is not None for row in self.rows):
                self._unread[column] = "not used"
        for column, reason in sorted(self._unread.items()):
            heading = headings.get(column, as_text(self._header.at(column)))
            if column not in self._read_as:
                label = f"'{heading}'" if heading else column_letters(column)
                columns.setdefault(reason, []).append(label)
        for number, reason in sorted(self._unread_rows.items()):
            rows.setdefault(reason, []).append(number)
        word = self.grid.row_word
        left_out = [LeftOut(rows_named(n, word), why, tuple(n)) for why, n in rows.items()]
        for reason, names in columns.items():
            what = f"column{'s' * (len(names) > 1)} {listing(names, most=12)}"
            left_out.append(LeftOut(what, reason))
        used = [number for number, _ in self._lines if number not in self._unread_rows]
        span = rows_named(range(used[0], used[-1] + 1), word) if used else ""
        file, sheet = PurePath(self.grid.file).name, self.grid.sheet
        return Account(file, sheet, len(used), span, tuple(read), (*left_out, *self._unread_sheets))

    def _filled_columns(self, header: Header) -> list[int]:
        columns = set(header.columns)
        width = len(columns) if len(columns) == len(self._header.cells) else 0
        for line in self._lines:
            if len(line.cells) > width:
                columns.update(at for at, cell in enumerate(line.cells) if cell is not None)
        if len(columns) > MAX_TABLE_COLUMNS:
            message = f"the table has more columns than the limit of {MAX_TABLE_COLUMNS:,}."
            raise InputError(f"{message} Put each case or test in a row.", place=self.place(None))
        check_cell_count(len(columns) * len(self._lines), self.grid.file)  # Empty ones too.
        for column, is_whole in self.grid.struck.get(self._header.number, {}).items():
            if is_whole and column in columns and len(columns) > 1:
                columns.remove(column)
                self._leave_with_warning(column, "struck out")
        last = max(header.columns, default=MAX_TABLE_COLUMNS)
        for column in sorted(columns):
            if column > last and self._holds_only_summaries(column):
                columns.remove(column)
                self._leave_with_warning(column, "formulas beside the table")
        return sorted(columns)

    def _holds_only_summaries(self, column: int) -> bool:
        first, last, formulas = self._lines[0].number, self._lines[-1].number, self.grid.formulas
        numbers = [line.number for line in self._lines if amount(line.at(column)) is not None]
        texts = [formulas.get(number, {}).get(column, "") for number in numbers]
        return all(texts) and any(is_summary_formula(text, 0, first, last) for text in texts)

    def _leave_with_warning(self, column: int, reason: str) -> None:
        self._unread[column] = reason
        self.warnings.append(
            f"{self.grid.file}: column {column_letters(column)} was not read ({reason})."
        )

    def _drop_rows(self, header: Header, records: Records | None) -> None:
        lines, rows = self._lines, self.rows
        reasons, warnings = rows_left_out(self.grid, header, rows, self._columns, records)
        self._unread_rows |= reasons
        self.warnings += warnings
        if reasons:
            self._lines = [line for line in lines if line.number not in reasons]
            pairs = zip(lines, rows, strict=True)
            self.rows = [row for line, row in pairs if line.number not in reasons]

    def _drop_columns(self, header: Header) -> None:
        """Those without a heading that are now empty, or hold text to the right of the table."""
        if header.columns and len({len(line.cells) for line in self._lines}) > 1:
            for line in filter(self._may_be_shifted, self._lines):
                raise InputError(_SPLIT_BY_COMMAS, place=self.grid.place(line.number))
        for at, column in reversed(list(enumerate(self._columns))):
            if column in header.columns:
                continue
            filled = [line for line in self._lines if line.at(column) is not None]
            if filled and column < max(header.columns, default=column + 1):
                continue
            for line in filled:
                self._refuse_stray(line, column)
            if filled:
                self._unread[column] = "text without a heading"
                note = f"the text in column {column_letters(column)} has no heading"
                self.warnings.append(f"{self.grid.file}: {note}, and was not read.")
            del self._columns[at]
            for row in self.rows:
                del row[at]

    def _refuse_merged(self, records: Records | None) -> None:
        """A value merged across columns may hold for each of them, or be their sum."""
        lines = {line.number: line for line in self._lines} if self.grid.merged_across else {}
        for (number, first), last in self.grid.merged_across.items():
            covered = [column for column in self._columns if first < column <= last]
            if not covered or number not in lines or first not in self._columns:
                continue
            cell, sample = lines[number].at(first), self._lines[:SAMPLE_LINES]
            hides_values = any(amount(r.at(c)) is not None for r in sample for c in covered)
            if amount(cell) is not None or (records and hides_values):
                names = (f"'{as_text(self._header.at(column))}'" for column in (first, *covered))
                message = (
                    f"{shown(as_text(cell))} is merged across the columns {listing(names)}, and "
                    "may hold for each or for all together. Unmerge it, and fill in each cell."
                )
                raise InputError(message, place=self.grid.place(number, first))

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


def read_table(
    path: Path,
    *,
    expected: Collection[str] = (),
    sheet: str | None = None,
    records: Records | None = None,
) -> DataTable:
    """The table in a file. `expected` headings help to find its header, and its sheet."""
    content, file = read_bytes(path), str(path)
    if not is_workbook(path, content):
        if sheet is not None:
            raise InputError("only a workbook has sheets. Leave out the sheet's name.", place=file)
        return DataTable(csv_grid(content, file, expected), expected, records=records)
    workbook = Workbook(content, file)
    if sheet is not None:
        return DataTable(workbook.grid(sheet), expected, records=records)

    def score(grid: Grid) -> tuple[bool, int]:
        sample = grid.lines[:SAMPLE_LINES]
        hits = max(expected_count(line, expected) for line in sample)
        return any(amount(cell) is not None for line in sample for cell in line.cells), hits

    grids = [grid for grid in map(workbook.grid, workbook.visible_names) if grid.lines]
    chosen = max(grids, key=score, default=Grid(file, []))
    table = DataTable(chosen, expected, records=records)
    table.leave_sheets((str(g.sheet) for g in grids if g is not chosen), "only one is read")
    enough = min(score(chosen), (True, 1))
    if others := [f"'{g.sheet}'" for g in grids if g is not chosen and score(g) >= enough]:
        note = f"only the sheet '{chosen.sheet}' was read, not {', '.join(others)}."
        table.warnings.append(f"{file}: {note}")
    return table
