"""From the columns of a table to its rows, with each cell under the name of what it holds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from calibrate.errors import InputError
from calibrate.files.members.column import Column
from calibrate.files.members.heading_words import KINDS
from calibrate.files.members.headings import (
    KEPT_PREFIX,
    Meaning,
    meanings,
    with_unit_apart,
)
from calibrate.files.members.rows import Row, Typed
from calibrate.files.members.typed_cells import Notation, is_blank, text_of
from calibrate.files.tables.header import split_unit
from calibrate.files.tables.numerals import marks_shown
from calibrate.files.tables.quantities import numeral_of
from calibrate.files.tables.tabular import DataTable
from calibrate.steel.columns import TEXT

Place = Callable[[int, str], str]
"""Names the place of a row, given its position, or of its cell in a column."""
_LABELS = ("member", "shape", "note", "case", "analysed_shape")
_DITTOS = ('"', "''", "”", "〃", "ditto", "do.")


@dataclass(frozen=True)
class Schedule:
    rows: list[Row]
    units: dict[str, str]
    """By column, the unit that its headings name; '' if they name none, or several."""
    notation: Notation
    kept: frozenset[str]


def schedule_in(table: DataTable, answers: Mapping[str, str]) -> Schedule:
    """The rows of a table, whose account is told what each column was read as."""
    if not any(table.headings):
        message = "no header was found. Name the columns, as in: member, shape, Lb, M_D, M_L."
        raise InputError(message, place=table.grid.file)
    every = range(len(table.headings))
    used = [at for at in every if not all(is_blank(row[at]) for row in table.rows)]
    columns = [_column(table, at) for at in used]
    found = meanings(columns, answers)
    typed = []
    for place, (at, meaning) in enumerate(zip(used, found, strict=True)):
        name = next(iter(meaning.names), "")
        texts = [_as_typed(table, row, at) for row in range(len(table.rows))]
        if not name or name in _LABELS or name == "point_at":
            columns[place] = _column(table, at, texts)
        elif KINDS.get(name) != TEXT:
            typed += texts
        if name:
            cells = {None} | {cell for cell in columns[place].cells if isinstance(cell, str)}
            names = {meaning.name_for(n, cell) for n in meaning.names for cell in cells}
            table.read_as(at, " and ".join(sorted(names)), unit=meaning.unit)
        else:
            table.leave_column(at, "carried to the output, and not read")
    notation = Notation(_decimal_marks(typed), table.grid.delimiter == ";")
    return _schedule(columns, found, len(table.rows), notation, lambda row, _: table.place(row))


def _as_typed(table: DataTable, row: int, at: int) -> object:
    """The text of a cell, unless it is an error or a formula without a value."""
    cell = table.rows[row][at]
    return cell if cell is None or str(cell).startswith(("=", "#")) else table.text(row, at)


def _column(table: DataTable, at: int, cells: Sequence[object] | None = None) -> Column:
    cells = [row[at] for row in table.rows] if cells is None else cells
    place = partial(table.place, column=at)
    group = split_unit(table.groups[at])[0] if table.groups[at] not in table.headings[at] else ""
    return with_unit_apart(Column(table.headings[at], table.units[at], cells, place, group))


def schedule_of(
    records: Iterable[Mapping[str, object]],
    place: Place,
    answers: Mapping[str, str],
    may_carry: bool = True,
) -> Schedule:
    """The rows in dicts such as {"shape": "W16x31", "Lb": "6 m", "M_D [kN·m]": 46}."""
    every = list(records)
    for number, record in enumerate(every):
        if not isinstance(record, Mapping):
            message = "give each member as a dict, such as {'shape': 'W16x31', 'M_D': 34}."
            raise InputError(message, place=place(number, ""))
    columns = []
    for heading in dict.fromkeys(heading for record in every for heading in record):
        name, unit = split_unit(str(heading))

        def place_in(row: int | None, name: str = name) -> str:
            return "" if row is None else place(row, name)

        cells = [record.get(heading) for record in every]
        if not may_carry or not all(map(is_blank, cells)):
            columns.append(with_unit_apart(Column(name, unit, cells, place_in)))
    return _schedule(columns, meanings(columns, answers, may_carry), len(every), Notation(), place)


def _decimal_marks(cells: Iterable[object]) -> set[str]:
    return marks_shown(numeral_of(cell) for cell in set(cells) if isinstance(cell, str))


def _schedule(
    columns: Sequence[Column], found: Sequence[Meaning], count: int, notation: Notation, at: Place
) -> Schedule:
    sources: dict[str, Column] = {}

    def place(row: int, name: str) -> str:
        return sources[name].place(row) if name in sources else at(row, name)

    rows = [Row(f"#{row + 1}", {}, partial(place, row)) for row in range(count)]
    units: dict[str, set[str]] = {}
    taken: set[tuple[int, str]] = set()
    kept = set()
    for column, meaning in zip(columns, found, strict=True):
        if not meaning.names:
            heading = _carry(column, rows)
            kept |= {heading} if _needs_prefix(heading, column) else set()
            continue
        for row, cell in _filled(column.cells):
            for name in (meaning.name_for(name, cell) for name in meaning.names):
                if not meaning.is_added and (row, name) in taken:
                    message = f"'{name}' is given twice. Remove one."
                    raise InputError(message, place=column.place(None))
                taken |= set() if meaning.is_added else {(row, name)}
                typed = Typed(cell, meaning.unit, partial(column.place, row))
                rows[row].typed.setdefault(name, []).append(typed)
                units.setdefault(name, set()).add(meaning.unit)
                sources.setdefault(name, column)
    shared = {name: own.pop() if len(own) == 1 else "" for name, own in units.items()}
    return Schedule(rows, shared, notation, frozenset(kept))


def _filled(cells: Sequence[object]) -> Iterable[tuple[int, object]]:
    """The cells that are not empty, with the value above for a ditto mark."""
    above = None
    for row, cell in enumerate(cells):
        is_ditto = isinstance(cell, str) and cell.casefold() in _DITTOS and not is_blank(above)
        above = above if is_ditto else cell
        if not is_blank(above):
            yield row, above


def _carry(column: Column, rows: Sequence[Row]) -> str:
    heading = column.heading
    if heading.casefold().startswith(KEPT_PREFIX):
        heading = heading[len(KEPT_PREFIX) :].strip() or "note"
    heading = f"{column.group} {heading}".strip() + f" ({column.unit})" * bool(column.unit)
    while any(heading in row.carried for row in rows):
        heading += "′"
    for row, cell in _filled(column.cells):
        rows[row].carried[heading] = text_of(cell)
    return heading


def _needs_prefix(heading: str, column: Column) -> bool:
    """Whether a carried column, alone under this heading, would be read or asked about."""
    name, unit = split_unit(heading)
    try:
        return bool(meanings([Column(name, unit, column.cells, column.place)], {})[0].names)
    except InputError:
        return True
