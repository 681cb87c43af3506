"""From the cells of a row to a member in kips and inches, or to the reason why it is refused."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calibrate.errors import InputError, under
from calibrate.files.members.shape_table import w_shapes
from calibrate.files.tables.grid import Unreadable, as_text
from calibrate.files.tables.numerals import Ambiguous
from calibrate.files.tables.quantities import AmbiguousNumberError, read_quantity
from calibrate.steel.basis import yes_or_no
from calibrate.steel.columns import COLUMNS, OUT_OF_SCOPE, TEXT
from calibrate.steel.member import Member
from calibrate.steel.units import SI, US, Unit, find_unit, shown_unit

_BLANKS = ("", "-", "–", "—")

Cells = dict[str, object]


@dataclass
class Row:
    label: str
    cells: Cells
    """By column, in a form that reads the same again from a workbook."""
    member: Member | None = None
    error: InputError | None = None


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


class RowReader:
    """Reads all rows before it builds any member.

    One SI unit anywhere in the list obliges every quantity to name its unit.
    """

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
            own = filling | {name: cell for name, cell in given.items() if not is_blank(cell)}
            rows.append(Row(_text(own.get("member")) or f"#{number}", own))
            readings.append(self._read_cells(rows[-1]))
        for row, values in zip(rows, readings, strict=True):
            try:
                row.member = None if row.error else self._member(values)
            except InputError as error:
                row.error = error
        return rows

    def _filling(self, name: str, cell: object) -> object:
        """An option's value for empty cells. Under a heading with a unit, it must name its own."""
        if name not in COLUMNS or COLUMNS[name].kind == TEXT:
            return cell
        with under(f"--{name}"):
            value, unit = read_quantity(_limit_as_number(name, cell), (), False)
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
                if isinstance(error, AmbiguousNumberError) or isinstance(cell, Ambiguous):
                    # Marked, or the report's other numbers would settle it when checked again.
                    row.cells[name] = f"{cell} ?"
        return values

    def _quantity(self, row: Row, name: str) -> tuple[float, Unit | None]:
        cell = _limit_as_number(name, row.cells[name])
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


def _limit_as_number(name: str, cell: object) -> object:
    """A deflection limit of L/360 as 360."""
    if name == "deflection_limit" and isinstance(cell, str):
        return re.sub(r"(?i)^\s*(L|span|1)\s*/\s*", "", cell)
    return cell


def _text(cell: object) -> str:
    return "" if cell is None else as_text(cell) if isinstance(cell, float) else str(cell)
