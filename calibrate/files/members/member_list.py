"""A member list, from a file or from rows in memory. A bad row keeps its place and its reason."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.errors import InputError, listing, under
from calibrate.files.members.member_table import column_positions, new_column, table_and_settings
from calibrate.files.members.shape_table import w_shapes
from calibrate.files.tables.grid import Unreadable, as_text
from calibrate.files.tables.header import split_unit
from calibrate.files.tables.numerals import marks_shown
from calibrate.files.tables.quantities import numeral_of, read_quantity
from calibrate.steel.basis import Settings, yes_or_no
from calibrate.steel.columns import COLUMNS, OUT_OF_SCOPE, TEXT
from calibrate.steel.member import Member
from calibrate.steel.units import SI, US, Unit, find_unit, shown_unit

MAX_MEMBERS = 20_000
_BLANKS = ("", "-", "–", "—")

Cells = dict[str, object]
Place = Callable[[int, str], str]
"""Where a row is, or one of its columns."""


@dataclass
class Row:
    label: str
    cells: Cells
    """By column, in a form that reads the same again from a workbook."""
    member: Member | None = None
    error: InputError | None = None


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
    marks = _marks(cell for line in typed for cell in line[1:])
    reader = _Reader(units, marks, table.grid.delimiter == ";")
    rows = reader.rows(cells, fill)
    warnings = [*table.warnings, *_mixed_systems(units, reader.metric_name)]
    return MemberList(rows, reader.units, reader.system, place, settings, warnings)


def _mixed_systems(units: Mapping[str, str], metric_name: str) -> Iterator[str]:
    """A blank list comes in US units, and one that was overlooked would pass unseen."""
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
            is_bare = not _is_blank(value) and numeral_of(text) == text
            cells[-1][name] = f"{text} {unit}" if unit and is_bare else value
    _check_length(len(cells), "")
    reader = _Reader({name: "" for row in cells for name in row}, set(), False)
    rows = reader.rows(cells, {})
    return MemberList(rows, reader.units, reader.system, place)


def _check_length(count: int, place: str) -> None:
    if not count:
        raise InputError("there are no members. Add a row for each.", place=place)
    if count > MAX_MEMBERS:
        message = f"there are {count:,} members, and the limit is {MAX_MEMBERS:,}. Split the list."
        raise InputError(message, place=place)


def _marks(cells: Iterable[object]) -> set[str]:
    return marks_shown(numeral_of(cell) for cell in set(cells) if isinstance(cell, str))


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


class _Reader:
    """Reads every cell first, since one SI unit anywhere obliges all quantities to name theirs."""

    def __init__(self, units: dict[str, str], marks: set[str], commas_likely: bool) -> None:
        self.units, self._marks, self._commas_likely = units, marks, commas_likely
        self._first: dict[str, str] = {}  # By system, the first unit seen.
        self.metric_name = ""

    @property
    def system(self) -> str:
        return SI if SI in self._first or (self.metric_name and not self._first) else US

    def rows(self, cells: Sequence[Cells], fill: Mapping[str, object]) -> list[Row]:
        filling = {name: self._filling(name, value) for name, value in fill.items()}
        self.units |= {name: "" for name in filling if name not in self.units}
        rows, readings = [], []
        for number, given in enumerate(cells, start=1):
            own = filling | {name: cell for name, cell in given.items() if not _is_blank(cell)}
            rows.append(Row(_text(own.get("member")) or f"#{number}", own))
            readings.append(self._read_cells(rows[-1]))
        for row, values in zip(rows, readings, strict=True):
            try:
                row.member = None if row.error else self._member(values)
            except InputError as error:
                row.error = error
        return rows

    def _filling(self, name: str, cell: object) -> object:
        """A value for empty cells. It must not pass for one in the unit of the column's heading."""
        if name not in COLUMNS or COLUMNS[name].kind == TEXT:
            return cell
        with under(f"--{name}"):
            value, unit = read_quantity(_plain(name, cell), (), False)
            if value and self.units.get(name) and not unit:
                raise InputError(f"name its unit, as in {value:g}{self.units[name]}.")
        return f"{value!r} {unit}" if unit else value

    def _read_cells(self, row: Row) -> dict[str, tuple[float, Unit | None]]:
        values: dict[str, tuple[float, Unit | None]] = {}
        for name, cell in row.cells.items():
            try:
                with under(name):
                    if isinstance(cell, Unreadable):
                        raise InputError(cell.reason)
                    if name == "shape":
                        shape, is_metric = w_shapes().find(str(cell))
                        self.metric_name = self.metric_name or (str(cell) if is_metric else "")
                        values[name] = float(shape), None
                    elif name == "self_weight":
                        values[name] = float(yes_or_no(cell)), None
                    elif name not in ("member", "note"):
                        values[name] = self._quantity(row, name)
            except InputError as error:
                row.error = row.error or error
                if "ambiguous" in error.message:  # Or a workbook might settle it the wrong way.
                    row.cells[name] = f"{cell} ?"
        return values

    def _quantity(self, row: Row, name: str) -> tuple[float, Unit | None]:
        cell = _plain(name, row.cells[name])
        value, written = read_quantity(cell, self._marks, self._commas_likely)
        row.cells[name] = f"{as_text(value)} {written}" if written else value
        if name in OUT_OF_SCOPE:
            if value:
                raise InputError(f"{OUT_OF_SCOPE[name]} is not covered. Check it by other means.")
            return 0.0, None
        if not (written := written or self.units[name]):
            return value, None
        unit = find_unit(written, COLUMNS[name].kind)
        self._first.setdefault(unit.system, written)
        return value, unit

    def _member(self, values: dict[str, tuple[float, Unit | None]]) -> Member:
        shape = int(values.pop("shape")[0]) if "shape" in values else None
        given = {}
        for name, (value, unit) in values.items():
            if name in OUT_OF_SCOPE:
                continue
            kind, metric = COLUMNS[name].kind, self._first.get(SI) or self.metric_name
            if unit is None and value and metric and kind not in ("", TEXT):
                si, us = (shown_unit(kind, system).name for system in (SI, US))
                raise InputError(
                    f"'{metric}' is metric, so every quantity must name its unit. Write "
                    f"{value:g}{si} or {value:g}{us}, say, or put it in the column's heading.",
                    path=(name,),
                )
            given[name] = value * (unit or shown_unit(kind, US)).size
        member = Member(shape, given)
        member.check_net_section(w_shapes())
        return member


def _plain(name: str, cell: object) -> object:
    """A deflection limit of L/360 as 360."""
    if name == "deflection_limit" and isinstance(cell, str):
        return re.sub(r"(?i)^\s*(L|span|1)\s*/\s*", "", cell)
    return cell


def _text(cell: object) -> str:
    return "" if cell is None else as_text(cell) if isinstance(cell, float) else str(cell)
