"""A member list, from a file or from rows in memory. A bad row keeps its place and its reason."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.errors import InputError, listing
from calibrate.files.members.member_table import column_positions, new_column, table_and_settings
from calibrate.files.members.row_reader import Cells, Row, RowReader, is_blank
from calibrate.files.tables.header import split_unit
from calibrate.files.tables.numerals import marks_shown
from calibrate.files.tables.quantities import numeral_of
from calibrate.steel.basis import Settings
from calibrate.steel.columns import COLUMNS, TEXT
from calibrate.steel.units import SI, US, find_unit

__all__ = ["MemberList", "Row", "member_list_of", "read_member_list"]

MAX_MEMBERS = 20_000

Place = Callable[[int, str], str]
"""Names the place of a row in its file, or of one cell, given the row's position and a column."""


@dataclass(frozen=True)
class MemberList:
    rows: Sequence[Row]
    units: Mapping[str, str]
    """By column, the unit that its heading names; '' if none."""
    system: str
    place: Place
    settings: Settings = field(default_factory=dict)
    warnings: Sequence[str] = ()


def read_member_list(path: Path, fill: Mapping[str, object], sheet: str | None) -> MemberList:
    """The list in a file. `fill` gives values, by column, for the cells that are empty."""
    table, settings = table_and_settings(path, sheet)
    positions = column_positions(table)

    def cell(row: int, name: str) -> object:
        value = table.rows[row][positions[name]]
        is_label = name in ("member", "shape", "note") and not str(value).startswith(("=", "#"))
        return table.text(row, positions[name]) if is_label else value

    def place(row: int, name: str) -> str:
        return table.place(row, positions.get(name))

    _check_length(len(table.rows), str(path))
    cells = [{name: cell(row, name) for name in positions} for row in range(len(table.rows))]
    units = {name: table.units[at] for name, at in positions.items()}
    typed = (line.cells for line in table.grid.lines)
    marks = _decimal_marks(cell for line in typed for cell in line[1:])
    reader = RowReader(units, marks, table.grid.delimiter == ";")
    rows = reader.rows(cells, fill)
    warnings = [*table.warnings, *_mixed_systems(units, reader.metric_name)]
    return MemberList(rows, reader.units, reader.system, place, settings, warnings)


def _mixed_systems(units: Mapping[str, str], metric_name: str) -> Iterator[str]:
    """Warn of US headings in a metric list: the blank list has US units, and one may be left in."""
    named: dict[str, list[str]] = {US: [], SI: []}
    for name, unit in units.items():
        if unit and name in COLUMNS and COLUMNS[name].kind != TEXT:
            named[find_unit(unit, COLUMNS[name].kind).system].append(f"{name} [{unit}]")
    if named[US] and (metric := next(iter(named[SI]), metric_name)):
        yield (
            f"{metric} is metric, but these columns are read in US units: {listing(named[US])}. "
            "Check that this is meant."
        )


def member_list_of(records: Iterable[Mapping[str, object]], place: Place) -> MemberList:
    """The list in rows such as {"shape": "W16x31", "Lb": "6 m", "M_D [kN·m]": 46}."""
    cells: list[Cells] = []
    for number, record in enumerate(records):
        cells.append({})
        if not isinstance(record, Mapping):
            message = "give each member as a dict, such as {'shape': 'W16x31', 'M_D': 34}."
            raise InputError(message, place=place(number, ""))
        for heading, value in record.items():
            name, unit = split_unit(str(heading))
            name = new_column(name, unit, cells[-1])
            text = str(value).strip()
            is_bare = not is_blank(value) and numeral_of(text) == text
            cells[-1][name] = f"{text} {unit}" if unit and is_bare else value
    _check_length(len(cells), "")
    reader = RowReader({name: "" for row in cells for name in row}, set(), False)
    rows = reader.rows(cells, {})
    return MemberList(rows, reader.units, reader.system, place)


def _check_length(count: int, place: str) -> None:
    if not count:
        raise InputError("there are no members. Add a row for each.", place=place)
    if count > MAX_MEMBERS:
        message = f"there are {count:,} members, and the limit is {MAX_MEMBERS:,}. Split the list."
        raise InputError(message, place=place)


def _decimal_marks(cells: Iterable[object]) -> set[str]:
    return marks_shown(numeral_of(cell) for cell in set(cells) if isinstance(cell, str))
