"""Where a member list stands in a file: its sheet, and which column is which."""

from collections.abc import Iterable
from pathlib import Path

from calibrate.errors import InputError, listing
from calibrate.files.members.member_settings import SETTINGS_SHEET, settings_in
from calibrate.files.reading import read_bytes
from calibrate.files.tables.csv_file import csv_grid
from calibrate.files.tables.grid import Grid, Line
from calibrate.files.tables.header import SAMPLE_LINES, expected_count
from calibrate.files.tables.tabular import DataTable, read_table
from calibrate.files.tables.xlsx_file import Workbook, is_workbook
from calibrate.steel.basis import Settings
from calibrate.steel.columns import COLUMNS, HEADINGS, TEXT, column_name, is_column
from calibrate.steel.units import find_unit

LIST_SHEET = "Member list"
_RESULT_SHEETS = ("Summary", "Members", "Verdicts", "Not checked", "Checks", "Design points")


def table_and_settings(path: Path, sheet: str | None) -> tuple[DataTable, Settings]:
    if path.suffix.lower() == ".toml":
        message = "a member list is a .csv or .xlsx file. For a study's factors, use --study."
        raise InputError(message, place=str(path))
    content = read_bytes(path)
    if not is_workbook(path, content):
        if sheet is not None:
            raise InputError("only a workbook has sheets. Leave out --sheet.", place=str(path))
        return DataTable(csv_grid(content, str(path), HEADINGS), HEADINGS), {}
    workbook = Workbook(content, str(path))
    is_report = workbook.find(SETTINGS_SHEET) is not None
    settings = settings_in(workbook.grid(SETTINGS_SHEET)) if is_report else {}
    if sheet is not None:
        return DataTable(workbook.grid(sheet), HEADINGS), settings
    names = (name for name in workbook.visible_names if not (is_report and name in _RESULT_SHEETS))
    lists = {name: grid for name in names if _header(grid := workbook.grid(name))}
    chosen = workbook.find(LIST_SHEET) or max(lists, key=lambda n: _has_loads(lists[n]), default="")
    if not chosen:
        return read_table(path, expected=HEADINGS), settings
    table = DataTable(lists.pop(chosen) if chosen in lists else workbook.grid(chosen), HEADINGS)
    if lists:
        others = listing(f"'{name}'" for name in lists)
        table.warnings.append(
            f"{path}: only the sheet '{chosen}' was checked, not {others}. "
            f'Check each in turn, as with --sheet "{next(iter(lists))}".'
        )
    return table, settings


def _header(grid: Grid) -> Line | None:
    lines = grid.lines[:SAMPLE_LINES]
    return next((line for line in lines if expected_count(line, HEADINGS) > 1), None)


def _has_loads(grid: Grid) -> bool:
    loads = [name for name, column in COLUMNS.items() if column.is_load]
    return (header := _header(grid)) is not None and expected_count(header, loads) > 0


def column_positions(table: DataTable) -> dict[str, int]:
    """The position of each column that holds a value, by its name in COLUMNS."""
    if not any(table.headings):
        message = "no header was found. Name the columns, as in: member, shape, Lb, M_D, M_L."
        raise InputError(message, place=table.grid.file)
    used = {
        at: heading
        for at, heading in enumerate(table.headings)
        if any(row[at] is not None for row in table.rows)
    }
    positions: dict[str, int] = {}
    for at, heading in used.items():
        try:
            positions[new_column(heading, table.units[at], positions)] = at
        except InputError as error:
            others = [f"'{h}'" for n, h in used.items() if n > at and h and not is_column(h)]
            also = f" Unknown too: {listing(others, most=20)}." if others else ""
            raise InputError(error.message + also, place=table.place(None, at)) from None
    return positions


def new_column(heading: str, unit: str, taken: Iterable[str]) -> str:
    if not heading:
        raise InputError("this column has no heading. Add one, or delete the column.")
    name = column_name(heading)
    if name in taken:
        raise InputError(f"'{name}' is given twice. Remove one.")
    if unit and name in COLUMNS and COLUMNS[name].kind != TEXT:
        find_unit(unit, COLUMNS[name].kind)
    return name
