"""The name and unit of each column, from one or two rows of headings and a row of units."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from calibrate.errors import InputError
from calibrate.files.tables.grid import Grid, Line, Unreadable, as_text
from calibrate.files.tables.header import (
    SAMPLE_LINES,
    bare_unit,
    is_unit,
    is_units_row,
    split_unit,
)
from calibrate.files.tables.row_pattern import amount
from calibrate.model.keys import folded


class Heading(NamedTuple):
    name: str = ""
    unit: str = ""
    group: str = ""
    """The text over it, where there are two rows of headings."""


class Header:
    """The grid's lines from `start` to before `stop`. `line` has a cell for each headed column."""

    def __init__(
        self, grid: Grid, at: int | None, expected: Collection[str], *, labelled: bool
    ) -> None:
        self._grid, self._expected = grid, {folded(name) for name in expected}
        self._upper = self._units = Line(0, [])
        lines = grid.lines
        self.line = Line(lines[0].number, []) if at is None else lines[at]
        self.start, self.stop = (0, 0) if at is None else (at, at + 1)
        self.columns: dict[int, Heading] = {}
        if at is None:
            return
        below = lines[at + 1 : at + 1 + SAMPLE_LINES]
        is_found = True  # Whether the lower row is a header by itself.
        if not labelled and _is_lower_row(self.line, below):
            self._upper, self.line, self.stop, is_found = self.line, below[0], at + 2, False
        elif at and _is_upper_row(lines[at - 1], self.line):
            self._upper, self.start = lines[at - 1], at - 1
        below = lines[self.stop : self.stop + SAMPLE_LINES]
        lower, self.line = self.line, self._joined(below, is_found)
        if is_units_row(self.line, below):
            first = self.line.cells.index(self.line.filled[0])
            if not (labelled and below[0].at(first)):
                self._units, self.stop = below[0], self.stop + 1
        self._name_columns(lower, is_found)

    def _joined(self, below: Sequence[Line], is_found: bool) -> Line:
        cells = list(self.line.cells)
        for at, cell in enumerate(self._upper.cells):
            if cell is not None and (not is_found or any(r.at(at) is not None for r in below)):
                cells += [None] * (at + 1 - len(cells))
                cells[at] = cell if cells[at] is None else cells[at]
        return Line(self.line.number if is_found else self._upper.number, cells)

    def _over(self, lower: Line) -> dict[int, int]:
        """For each lower heading, the column of the upper one that spans it."""
        over, upper, merged = {}, self._upper, self._grid.merged_across
        for start, cell in enumerate(upper.cells):
            if cell is None or lower.at(start) in (None, cell):
                continue
            over[start], at = start, start + 1
            end = merged.get((upper.number, start), len(lower.cells))
            while at <= end and upper.at(at) is None and lower.at(at) is not None:
                over[at], at = start, at + 1
        return over

    def _name_columns(self, lower: Line, is_found: bool) -> None:
        over = self._over(lower)
        names = [folded(split_unit(as_text(cell))[0]) for cell in self.line.cells]
        for at, cell in enumerate(self.line.cells):
            if isinstance(cell, Unreadable):
                raise InputError(cell.reason, place=self._grid.place(self.line.number, at))
            if cell is None:
                continue
            name, unit, group = *split_unit(as_text(cell)), ""
            if at in over:
                group, shared = split_unit(as_text(self._upper.cells[over[at]]))
                is_alone = not is_found and list(over.values()).count(over[at]) == 1
                if is_alone and is_unit(cell):
                    name, unit, group = group, bare_unit(as_text(cell)), ""
                else:
                    own, name = name, self._name(group, name, is_alone, names.count(names[at]) > 1)
                    if name == group != own:  # The lower text may be a unit that we do not know.
                        unit, group = unit or own, ""
                unit = unit or (shared if shared and (not is_found or is_unit(shared)) else "")
            self.columns[at] = Heading(name, self._with_row_of_units(at, name, unit), group)

    def _name(self, upper: str, lower: str, is_alone: bool, is_repeated: bool) -> str:
        both = f"{upper} {lower}"
        known = (both, f"{lower} {upper}", *[lower] * (not is_repeated), *[upper] * is_alone)
        fallback = both if is_alone or is_repeated else lower
        return next((name for name in known if folded(name) in self._expected), fallback)

    def _with_row_of_units(self, at: int, name: str, unit: str) -> str:
        cell = self._units.at(at)
        below = "" if cell == self.line.at(at) else bare_unit(as_text(cell))
        if unit and below and folded(unit) != folded(below):
            message = f"the heading of '{name}' says {unit}, but this row says {below}. Keep one."
            raise InputError(message, place=self._grid.place(self._units.number, at))
        return unit or below


def _has_numbers(line: Line) -> bool:
    return any(amount(cell) is not None for cell in line.cells)


def _is_lower_row(header: Line, below: Sequence[Line]) -> bool:
    """Whether the first line below goes on with the headings: words only, and over numbers."""
    if len(below) < 2 or below[0].number > header.number + 1 or _has_numbers(below[0]):
        return False
    line, rest = below[0], below[1:]
    own = [at for at, cell in enumerate(line.cells) if cell not in (None, header.at(at))]
    if not any(amount(row.at(at)) is not None for at in own for row in rest):
        return False
    first = header.cells.index(header.filled[0])
    is_nameless = first not in own and rest[0].at(first) is not None
    is_spanned = any(
        at > first and header.at(at) is None and any(row.at(at) is not None for row in rest)
        for at in own
    )
    return is_spanned or (is_nameless and not is_units_row(header, below))


def _is_upper_row(line: Line, header: Line) -> bool:
    """Whether the line above the headings groups them, and is no title."""
    if line.number < header.number - 1 or _has_numbers(line):
        return False
    first = header.cells.index(header.filled[0])
    is_caption = any(as_text(cell).endswith(":") for cell in line.cells)
    return not is_caption and any(cell is not None for cell in line.cells[first + 1 :])
