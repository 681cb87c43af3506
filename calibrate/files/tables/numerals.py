"""Numbers typed as text, with a decimal point or comma. The rest of a file settles `1,234`."""

import math
import re
from collections.abc import Collection, Iterable

from calibrate.files.tables.grid import Cell, Unreadable

_SPACES = " \xa0\u202f\u2009'’"
_NUMERAL = re.compile(
    rf"([-+−–]?)\s?([0-9][0-9.,{_SPACES}]{{0,400}}?|[.,][0-9]+)(?:[eE]([-+−]?[0-9]{{1,4}}))?\s*(%?)"
)
# Most cells: with a point that cannot part thousands, since it is not followed by three digits.
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?")
# Common too, and so spared the full reading: 412.375, whose point might part thousands.
_THREE_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
    )
    for mark, group in (".,", ",.")
}


class Ambiguous(Unreadable):
    """A numeral such as 1,234, whose decimal mark the file does not settle."""


def readings(text: str) -> dict[str, float]:
    """The number that a text spells, for each decimal mark under which it spells one."""
    match = _NUMERAL.fullmatch(text) if len(text) < 400 else None
    if match is None:
        return {}
    sign, digits, exponent, percent = match.groups()
    power = int((exponent or "0").replace("−", "-")) - 2 * len(percent)
    found = {}
    for mark, pattern in _WITH_MARK.items():
        if pattern.fullmatch(digits) and not (exponent and re.search(f"[^0-9{mark}]", digits)):
            plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
            value = float(f"{'' if sign in ('', '+') else '-'}{plain}e{power}")
            if math.isfinite(value):
                found[mark] = value
    return found


def is_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or (cell is not None and bool(readings(cell)))


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in marks)):
            found = {} if _THREE_DECIMALS.fullmatch(cell) else readings(cell)
            if len(found) == 1:
                marks.update(found)
    return marks


def to_value(cell: Cell, marks: Collection[str], *, commas_likely: bool = False) -> Cell:
    """A cell with its number read, given the decimal marks that the file shows elsewhere."""
    if isinstance(cell, float):
        return float(cell)
    if cell is None or isinstance(cell, Unreadable):
        return cell
    if _PLAIN.fullmatch(cell):
        return float(cell)
    has_points = "," not in marks and (marks or not commas_likely)
    if has_points and _THREE_DECIMALS.fullmatch(cell):
        return float(cell)
    found = readings(cell)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), cell)
    if len(marks) == 1:
        return found[next(iter(marks))]
    written = "," if "," in cell else "."
    if not marks and written == ("," if commas_likely else "."):
        return found[written]
    small, large = sorted(found.values(), key=abs)
    return Ambiguous(
        cell,
        f"'{cell}' is ambiguous: it may mean {small:g} or {large:g}, and the rest of the file does "
        "not settle which. Write it without a thousands separator, or add a 0 to its decimals.",
    )
