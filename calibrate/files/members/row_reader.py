"""From the cells of a row to a member in kips and inches, or to the reason why it is refused."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calibrate.errors import InputError, under
from calibrate.files.members import typed_cells
from calibrate.files.members.export import assumptions
from calibrate.files.members.forces import ROUND_OFF
from calibrate.files.members.heading_words import KINDS
from calibrate.files.members.row_remarks import add_remarks
from calibrate.files.members.rows import Row, Typed
from calibrate.files.members.shape_table import w_shapes
from calibrate.files.members.stations import join_sections
from calibrate.files.members.typed_cells import (
    LOAD_KINDS,
    Notation,
    share_of_span,
    text_of,
    unit_of,
)
from calibrate.files.tables.grid import Unreadable, as_text
from calibrate.files.tables.quantities import AmbiguousNumberError
from calibrate.model.keys import folded, keyword, shown
from calibrate.steel.basis import yes_or_no
from calibrate.steel.columns import OUT_OF_SCOPE, TEXT
from calibrate.steel.member import Member
from calibrate.steel.units import SI, US, Unit, shown_unit

_BRACED_LENGTHS = ("Lb", "Lb_bottom", "KLx", "KLy", "KLz")
_ALL_ALONG = ("full", "fullybraced", "continuous", "continuouslybraced", "cont", "cont.")
_SUPPORTS = {"simple": 0.0, "simplysupported": 0.0, "simplespan": 0.0, "ss": 0.0}
_SUPPORTS |= {"cantilever": 1.0, "cant": 1.0, "cant.": 1.0}
_REPLACED_BY = {"Fy": "grade", "Fu": "grade", "KLx": "Kx", "KLy": "Ky"}
_SPAN_LOADS = ("w_", "q_", "point_")
_LENGTH_SLACK = 0.1  # A piece is cut a little shorter or longer than its span.


class _Amount(NamedTuple):
    value: float
    unit: Unit | None = None
    is_share: bool = False
    """Whether it is a share of the span, as L/3 is."""


@dataclass
class _Reading:
    """A row's cells, before the list's system of units is known."""

    amounts: dict[str, list[_Amount]] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    """The arguments of Member that are no quantities."""
    shape: int | None = None
    grade: tuple[float, float] | None = None


class RowReader:
    """Reads all rows before it builds any member.

    One SI unit anywhere in the list obliges every quantity to name its unit.
    """

    def __init__(
        self, units: Mapping[str, str], notation: Notation, system: str = "", bare: str = ""
    ) -> None:
        """`system` is that of the results, where an export settles it.

        `bare` is the system of numbers without a unit, and of the results, where the user says so.
        """
        self._bare, system = bare, bare or system
        self.units, self._notation, self._system = dict(units), notation, system
        self._first: dict[str, str] = {}  # By system, the first unit seen.
        self.metric_name = ""
        self.warnings: list[str] = []

    @property
    def system(self) -> str:
        is_metric = SI in self._first or (self.metric_name and not self._first)
        return self._system or (SI if is_metric else US)

    def read(self, members: Sequence[Row], fill: Mapping[str, object]) -> None:
        """Give each row its sections or its error. `fill` has values for the empty cells."""
        rows = [row for member in members for row in (member, *member.further)]
        for name, cell in fill.items():
            empty = [row for row in rows if not {name, _REPLACED_BY.get(name)} & row.typed.keys()]
            typed = [Typed(self._filling(name, cell))]
            for row in empty:
                row.typed[name] = typed
            if not empty:
                self.warnings.append(f"--{name} was not used: it fills only cells that are empty.")
        readings = [self._read_cells(row) for row in rows]
        for row, reading in zip(rows, readings, strict=True):
            if row.missing:
                row.refuse(row.missing)
            try:
                row.sections = () if row.error else self._sections(row, reading)
            except InputError as error:
                row.refuse(error)
        for member in members:
            if member.further:
                join_sections(member)

    def _filling(self, name: str, cell: object) -> object:
        """An option's value for empty cells. Under a heading with a unit, it must name its own."""
        with under(f"--{name}"):
            if name == "shape":
                return cell
            trial, reading = RowReader({}, Notation()), _Reading()
            saved = trial._read_cell(name, Typed(cell), reading, Row("", {}, str))
            for value, unit, is_share in reading.amounts.get(name, ()):
                if value and self.units.get(name) and not unit and not is_share:
                    raise InputError(f"name its unit, as in {value:g}{self.units[name]}.")
        return saved

    def _read_cells(self, row: Row) -> _Reading:
        reading = _Reading()
        for name, cells in row.typed.items():
            self.units.setdefault(name, "")
            saved = []
            for typed in cells:
                try:
                    saved.append(self._read_cell(name, typed, reading, row))
                except InputError as error:
                    error.path = (name, *error.path)
                    error.place = typed.place() if typed.place else ""
                    row.refuse(error)
                    # Marked, or it might pass for a plain number when the report is checked.
                    is_open = isinstance(error, AmbiguousNumberError)
                    is_open = is_open or isinstance(typed.cell, Unreadable)
                    saved.append(f"{typed.cell} ?" if is_open else typed.cell)
            row.cells[name] = saved[0] if len(saved) == 1 else " + ".join(map(text_of, saved))
        return reading

    def _read_cell(self, name: str, typed: Typed, reading: _Reading, row: Row) -> object:
        """Add a cell to the reading, and return it in a form that reads the same again."""
        cell = typed.cell
        if isinstance(cell, Unreadable):
            raise InputError(cell.reason)
        if name == "point_at":
            return "; ".join(text_of(one) for one in self._places(typed, reading))
        if KINDS.get(name) == TEXT:
            self._read_word(name, cell, reading, row)
            return cell
        if isinstance(cell, str) and _read_in_words(name, cell, reading):
            return cell
        if name.endswith("deflection_limit"):
            typed = Typed(typed_cells.limit_as_number(cell))
        is_sum = isinstance(cell, str) and KINDS.get(name) in LOAD_KINDS and " + " in cell
        terms = [typed._replace(cell=t) for t in str(cell).split(" + ")] if is_sum else [typed]
        if is_sum and len({bool(typed_cells.own_unit(term.cell)) for term in terms}) > 1:
            raise InputError(f"in {shown(cell)}, name the unit of each term, or of none.")
        saved = [self._quantity(name, KINDS.get(name, ""), term, reading) for term in terms]
        return " + ".join(map(text_of, saved)) if is_sum else saved[0]

    def _read_word(self, name: str, cell: object, reading: _Reading, row: Row) -> None:
        if name == "shape":
            # In a model, 16X26 is more likely a concrete beam than a W16X26.
            written = (
                str(cell)
                if row.forces or row.missing
                else typed_cells.shape_and_studs(str(cell))[0]
            )
            reading.shape, is_metric = w_shapes().find(written)
            self.metric_name = self.metric_name or (str(cell) if is_metric else "")
        elif name in ("self_weight", "free_end"):
            reading.amounts[name] = [_Amount(float(yes_or_no(cell)))]
        elif name == "support":
            known = folded(str(cell)) in _SUPPORTS
            word = folded(str(cell)) if known else keyword(cell, ("simple", "cantilever"), name)
            reading.amounts[name] = [_Amount(_SUPPORTS[word])]
        elif name == "braced_flange":
            reading.fields[name] = folded(str(cell)).removesuffix("flange").removesuffix("flanges")
        elif name == "case":
            reading.fields[name] = text_of(cell)
        elif name == "grade" and folded(str(cell)) != "steel":
            reading.grade = typed_cells.steel_grade(cell)
            if reading.grade is None and typed_cells.own_unit(cell) is not None:
                reading.grade = typed_cells.steel_grade(f"Gr {text_of(cell)}")
            if reading.grade is None and "Fy" not in row.typed:
                message = f"{shown(cell)} is no grade that is known here, such as A992. Give Fy."
                raise InputError(message)

    def _places(self, typed: Typed, reading: _Reading) -> list[object]:
        saved: list[object] = []
        has_decimal_commas = self._notation.commas_likely or "," in self._notation.marks
        for part in typed_cells.places_along(typed.cell):
            if (share := share_of_span(part)) is not None:
                reading.amounts.setdefault("point_at", []).append(_Amount(share, is_share=True))
                saved.append(part)
            elif "," in str(part) and not has_decimal_commas:
                raise InputError(f"part the distances in '{part}' by ';', as in 8; 16.5.")
            else:
                saved.append(
                    self._quantity("point_at", "length", typed._replace(cell=part), reading)
                )
        amounts = reading.amounts["point_at"]
        if len({amount.unit is None for amount in amounts if not amount.is_share}) > 1:
            raise InputError("name the unit of each distance, or of none.")
        return [typed.cell] if all(amount.is_share for amount in amounts) else saved

    def _quantity(self, name: str, kind: str, typed: Typed, reading: _Reading) -> object:
        value, own = typed_cells.quantity(typed.cell, self._notation, typed.unit)
        written = own or typed.unit or (shown_unit(kind, self._bare).name if self._bare else "")
        if name in OUT_OF_SCOPE:
            if abs(value) >= ROUND_OFF:
                raise InputError(f"{OUT_OF_SCOPE[name]} is not covered. Check it by other means.")
            return 0.0
        unit = unit_of(written, kind) if written else None
        if unit:
            self._first.setdefault(unit.system, written)
        reading.amounts.setdefault(name, []).append(_Amount(value, unit))
        is_in_heading = not own and written == self.units.get(name, "")
        return value if is_in_heading or not written else f"{as_text(value)} {written}"

    def _in_kips(self, name: str, amount: _Amount) -> float:
        kind = KINDS[name]
        value = amount.value * (amount.unit or shown_unit(kind, US)).size
        if kind in LOAD_KINDS and abs(value) < ROUND_OFF:
            return 0.0
        metric = self._first.get(SI) or self.metric_name or (self._system == SI and "the export")
        if metric and amount.unit is None and value and kind not in ("", TEXT):
            si, us = (shown_unit(kind, system).name for system in (SI, US))
            raise InputError(
                f"'{metric}' is metric, so every quantity must name its unit. Write "
                f"{amount.value:g}{si} or {amount.value:g}{us}, say, or put it in the column's "
                "heading.",
                path=(name,),
            )
        return value

    def _sections(self, row: Row, reading: _Reading) -> tuple[Member, ...]:
        amounts, fields = reading.amounts, reading.fields
        given = {
            name: sum(self._in_kips(name, amount) for amount in terms)
            for name, terms in amounts.items()
            if name != "point_at" and not terms[0].is_share
        }
        for name, terms in amounts.items():
            if len(terms) > 1 and name != "point_at":  # Saved so that no term borrows a unit.
                units = (term.unit or shown_unit(KINDS[name], self.system) for term in terms)
                texts = (f"{as_text(t.value)} {u.name}" for t, u in zip(terms, units, strict=True))
                row.cells[name] = " + ".join(texts)
        length, is_free = given.pop("length", None), bool(given.pop("free_end", 0))
        if length and "span" not in given and any(n.startswith(_SPAN_LOADS) for n in amounts):
            given["span"] = length
        if length and abs(length - given.get("span", length)) > _LENGTH_SLACK * length:
            row.remarks.warnings.append(
                "length differs from span, and is not used. If the beam overhangs a support, give "
                "M and V in place of the span."
            )

        def along(name: str, amount: _Amount) -> float:
            if not amount.is_share:
                return self._in_kips(name, amount)
            if not (whole := given.get("span", length)):
                message = f"this needs the member's length. Give span or length, or {name} itself."
                raise InputError(message, path=(name,))
            return amount.value * whole

        for name in _BRACED_LENGTHS:
            given |= {name: along(name, amounts[name][0])} if name in amounts else {}
        for factor, name in (("Kx", "KLx"), ("Ky", "KLy")):
            if (K := given.pop(factor, None)) is not None:
                if name in given:
                    raise InputError(f"give {factor} or {name}, not both.", path=(factor,))
                given[name] = along(name, _Amount(K, is_share=True))
        if "point_at" in amounts:
            fields["point_at"] = tuple(along("point_at", amount) for amount in amounts["point_at"])
        if reading.grade and abs(given.setdefault("Fy", reading.grade[0]) - reading.grade[0]) < 0.5:
            given.setdefault("Fu", reading.grade[1])
        elif reading.grade:
            raise InputError("Fy is not that of the grade. Remove one.", path=("Fy",))
        if row.forces:
            given = assumptions.completed(row, row.forces, given, length, is_free)
            typed = ((name, amounts[name][0]) for name in _BRACED_LENGTHS if name in amounts)
            assumptions.warn_of_factors(row, {n: a.value for n, a in typed if not a.is_share})
            flange, auto = fields.get("braced_flange", ""), fields.get("auto_Cb", frozenset())
            sections = tuple(
                Member(
                    reading.shape,
                    given | effects,
                    case,
                    braced_flange=flange,
                    auto_Cb=auto,
                    exported=True,
                )
                for case, effects in row.forces.sections()
            )
        else:
            sections = (Member(reading.shape, given, **fields),)
        for section in sections if {"An", "U"} & given.keys() else sections[:1]:
            section.check_net_section(w_shapes())
        add_remarks(row, sections[0])
        return sections


def _read_in_words(name: str, cell: str, reading: _Reading) -> bool:
    """Read `auto`, `A992`, `full` or `L/3` where a number may stand."""
    if name in ("Cb", "Cb_bottom") and folded(cell) == "auto":
        reading.fields["auto_Cb"] = reading.fields.get("auto_Cb", frozenset()) | {name}
    elif name in ("Fy", "Fu") and (grade := typed_cells.steel_grade(cell)):
        if reading.grade not in (None, grade):
            raise InputError("this row names two grades of steel. Remove one.")
        reading.grade = grade
    elif name in ("Lb", "Lb_bottom") and folded(cell) in _ALL_ALONG:
        reading.amounts[name] = [_Amount(0.0)]
    elif name in _BRACED_LENGTHS and re.fullmatch("(?i)unbraced", cell):
        reading.amounts[name] = [_Amount(1.0, is_share=True)]
    elif name in _BRACED_LENGTHS and (share := share_of_span(cell)) is not None:
        reading.amounts[name] = [_Amount(share, is_share=True)]
    else:
        return False
    return True
