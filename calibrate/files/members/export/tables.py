"""The tables of an export: each has a title in its first cell, then headings, then units."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np

from calibrate.errors import InputError
from calibrate.files.members.column import letters
from calibrate.files.reading import decode
from calibrate.files.tables.csv_file import csv_grid
from calibrate.files.tables.grid import Grid, Line, Unreadable, as_text, check_cell_count
from calibrate.files.tables.header import expected_count, split_unit
from calibrate.files.tables.numerals import marks_shown, to_value
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.model.arrays import Array
from calibrate.model.keys import shown
from calibrate.steel.units import SI, UNITS, US

CASE_HEADINGS = ("Output Case", "Load Case/Combo", "Load Case")
UNTITLED_FORCES = "Element Forces"
_TITLE = re.compile(r'(?i)TABLE:\s*"?(.*?)"?', re.DOTALL)
_EXPECTED = (*CASE_HEADINGS, "Story", "Frame", "Name", "Type", "Material", "Length", "LoadPat")
_FORCES = {unit.name.casefold(): unit.size for unit in UNITS["force"]}
_FORCES |= {"kgf": 9.80665 * _FORCES["n"], "tonf": 9.80665 * _FORCES["kn"]}
_LENGTHS = {unit.name: unit.size for unit in UNITS["length"]}
_STRESSES = {"mpa": "n/mm2", "kpa": "kn/m2", "ksi": "kip/in2", "psi": "lb/in2", "ksf": "kip/ft2"}
_LARGEST = 1e30


def unit_size(written: str, kind: str) -> float | None:
    """A unit such as `KN-m` or `kgf/cm²` in kips and inches; None if it is not one of this kind."""
    text = written.casefold().replace("²", "2").replace(" ", "")
    if kind in ("length", "force"):
        return (_LENGTHS if kind == "length" else _FORCES).get(text)
    pattern = r"([a-z]+)[-·.*]([a-z]+)" if kind == "moment" else r"([a-z]+)/([a-z]+)\^?2"
    match = re.fullmatch(pattern, _STRESSES.get(text, text))
    if not match or match[1] not in _FORCES or match[2] not in _LENGTHS:
        return None
    return _FORCES[match[1]] * _LENGTHS[match[2]] ** (1 if kind == "moment" else -2)


@dataclass(frozen=True, eq=False)
class ExportTable:
    title: str
    source: Grid
    """The file and sheet, without lines."""
    header: Line
    unit_line: Line
    lines: Sequence[Line]
    used: dict[int, str] = field(default_factory=dict)
    """By position, the columns that were read so far, each with its unit."""

    @cached_property
    def _columns(self) -> dict[str, tuple[int, str]]:
        """By the letters of a heading, its position and unit."""
        found: dict[str, tuple[int, str]] = {}
        for at, cell in enumerate(self.header.cells):
            name, unit = split_unit(as_text(cell))
            found.setdefault(letters(name), (at, unit or as_text(self.unit_line.at(at))))
        return found

    def position(self, *spellings: str) -> int | None:
        return next(
            (self._columns[k][0] for k in map(letters, spellings) if k in self._columns), None
        )

    def has(self, *spellings: str) -> bool:
        return self.position(*spellings) is not None

    def require(self, *spellings: str) -> int:
        if (at := self.position(*spellings)) is None:
            raise InputError(
                f"the table '{self.title}' has no column '{spellings[0]}'. Export it again, with "
                "all its columns.",
                place=self.source.place(self.header.number),
            )
        return at

    def place(self, row: int, column: int | None = None) -> str:
        return self.source.place(self.lines[row].number, column)

    def texts(self, *spellings: str) -> list[str]:
        """A column's cells; all empty if the table lacks it."""
        if (at := self.position(*spellings)) is not None:
            self.used.setdefault(at, "")
        cells = [None if at is None else line.at(at) for line in self.lines]
        texts = {cell: as_text(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def unit(self, heading: str) -> str:
        self.require(heading)
        return self._columns[letters(heading)][1]

    def system(self, heading: str) -> str:
        """That of a column of forces."""
        return US if self.unit(heading).casefold() in ("kip", "lb") else SI

    def numbers(self, heading: str, kind: str = "") -> Array:
        """A column in kips and inches. Every cell must hold a number."""
        at, unit = self.require(heading), self.unit(heading)
        size = unit_size(unit, kind) if kind else 1.0
        if size is None:
            fault = f"'{unit}' is not a unit of {kind}" if unit else "it has no unit"
            raise InputError(
                f"column '{heading}': {fault}. Keep the row of units under the headings, as the "
                "program writes it.",
                place=self.source.place(self.header.number + 1, at),
            )
        self.used[at] = unit if kind else ""
        cells = [line.at(at) for line in self.lines]
        if not all(type(cell) is float for cell in cells):
            cells = self._parsed(cells)
        for row, cell in enumerate(cells):
            if not isinstance(cell, float) or not abs(cell) < _LARGEST:
                found = "the cell is empty" if cell is None else f"{shown(cell)} is not a number"
                reason = f"{found}. Export the table again."
                reason = cell.reason if isinstance(cell, Unreadable) else reason
                raise InputError(f"column '{heading}': {reason}", place=self.place(row, at))
        return np.asarray(np.array(cells, dtype=float) * size)

    def _parsed(self, cells: list[float | str | None]) -> list[float | str | None]:
        if self.source.delimiter == ",":
            try:
                return [float(cell or "") for cell in cells]
            except ValueError:
                pass
        commas = self.source.delimiter == ";"
        values = {cell: to_value(cell, self._marks, commas_likely=commas) for cell in set(cells)}
        return [cell if isinstance(cell, Unreadable) else values[cell] for cell in cells]

    @cached_property
    def _marks(self) -> set[str]:
        measured = [at for at, unit in self._columns.values() if unit and unit != "Text"]
        return marks_shown(line.at(at) for line in self.lines[:2000] for at in measured)

    def only(self, wanted: Iterable[bool]) -> "ExportTable":
        lines = [line for line, keep in zip(self.lines, wanted, strict=True) if keep]
        return replace(self, lines=lines)


Titled = Iterator[tuple[str, Callable[[], ExportTable]]]
"""Each table's title, and what reads it."""


def title_of(line: Line) -> str | None:
    """The title that a line gives its table, if it is the start of one."""
    first = next(filter(None, line.cells), None)
    if not isinstance(first, str):
        return None
    match = _TITLE.fullmatch(first) if first[:6].upper() == "TABLE:" else None
    return " ".join(match[1].split()) if match else None


def _is_header_of_forces(line: Line) -> bool:
    headings = {letters(split_unit(as_text(cell))[0]) for cell in line.cells[:100]}
    return {"v2", "m3", "station"} <= headings and not headings.isdisjoint(
        map(letters, CASE_HEADINGS)
    )


def _opening_title(line: Line) -> str | None:
    return title_of(line) or (UNTITLED_FORCES if _is_header_of_forces(line) else None)


def sheet_titles(workbook: Workbook) -> dict[str, str]:
    """By sheet, the title of the exported table that it starts with."""
    titles = {}
    for name in workbook.names:
        for line in islice(workbook.rows(name), 1):
            if title := _opening_title(line):
                titles[name] = title
    return titles


def sheet_tables(workbook: Workbook, sheet: str) -> Titled:
    lines, count = [], 0
    for line in workbook.rows(sheet):
        check_cell_count(count := count + len(line.cells), workbook.file)
        lines.append(line)
    return _tables(Grid(workbook.file, lines, sheet))


def csv_title(content: bytes, file: str) -> str | None:
    """The title of the exported table that delimited text starts with."""
    start = decode(content, file)[0][:1000]
    start = re.sub(r'(?i)^"?sep=.*\n', "", start).lstrip().partition("\n")[0]
    cells: list[float | str | None] = [c.strip('" ') for c in re.split("[,;\t]", start)]
    return _opening_title(Line(1, cells))


def csv_tables(content: bytes, file: str) -> Titled:
    return _tables(csv_grid(content, file, _EXPECTED))


def _tables(grid: Grid) -> Titled:
    """One table, or several under each other, as when a CSV file is saved as a workbook."""
    starts = sorted({0, *(at for at, line in enumerate(grid.lines) if title_of(line) is not None)})
    for start, end in zip(starts, [*starts[1:], len(grid.lines)], strict=True):
        if lines := grid.lines[start:end]:
            title = title_of(lines[0]) or UNTITLED_FORCES
            yield title, partial(_table, title, replace(grid, lines=[]), lines)


def _holds_units(line: Line) -> bool:
    """A name has no unit in ETABS, and "Text" in SAP2000. It need not be the first column."""
    if line.cells[0] is None or "Text" in line.cells:
        return True
    kinds = ("length", "force", "moment", "stress")
    texts = {as_text(cell) for cell in line.cells[:100]} - {"", "Unitless"}
    return all(any(unit_size(text, kind) for kind in kinds) for text in texts)


def _table(title: str, source: Grid, lines: list[Line]) -> ExportTable:
    below = [at for at, line in enumerate(lines[:10]) if title_of(line) is None] or [len(lines)]
    headers = (at for at in below if at < len(lines) and expected_count(lines[at], _EXPECTED) > 1)
    start = next(headers, below[0])
    header = lines[start] if start < len(lines) else Line(lines[-1].number + 1, [])
    body = lines[start + 1 :]
    # A table without quantities has an empty row here.
    has_units = bool(body) and body[0].number == header.number + 1 and _holds_units(body[0])
    return ExportTable(
        title, source, header, body[0] if has_units else Line(0, []), body[has_units:]
    )
