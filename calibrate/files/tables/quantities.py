"""A number that may carry its own unit: `6 m`, `93,4kN·m`, `12'-6"`."""

import re
from collections.abc import Collection

from calibrate.errors import InputError
from calibrate.files.tables.grid import Quantity
from calibrate.files.tables.numerals import Ambiguous, to_value
from calibrate.model import keys

_NUMBER = r"[-+−–]?\s?[0-9.,](?:[0-9.,]|[\s'’](?=[0-9]{3}))*(?:[eE][-+−]?[0-9]+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*([^\W\d].*|['\"]|)", re.DOTALL)
_FEET_AND_INCHES = re.compile(
    r"""(\d+)\s*(?:'|’|′|ft)[\s-]*(\d+(?:\.\d+)?)(?:[\s-]+(\d+)/([1-9]\d*))?\s*(?:"|”|″|in)"""
)
_LONGEST = 100


class AmbiguousNumberError(InputError):
    """A number that reads one way with a decimal point, and another with a decimal comma."""


def numeral_of(text: str) -> str:
    """The digits of a quantity, from which a file's decimal mark can be told."""
    match = _QUANTITY.fullmatch(text[:_LONGEST])
    return match[1] if match else ""


def read_quantity(cell: object, marks: Collection[str], commas_likely: bool) -> tuple[float, str]:
    """The number, and the unit as it is written; '' if there is none."""
    if isinstance(cell, Quantity):
        return cell.value, cell.unit
    if keys.is_number(cell):
        return keys.number(cell), ""
    if isinstance(cell, str) and len(cell) <= _LONGEST:
        if match := _FEET_AND_INCHES.fullmatch(cell):
            fraction = int(match[3]) / int(match[4]) if match[3] else 0
            return 12 * float(match[1]) + float(match[2]) + fraction, "in"
        match = _QUANTITY.fullmatch(cell)
        number, unit = match.groups() if match else (cell, "")
        value = to_value(number, marks, commas_likely=commas_likely)
        if isinstance(value, Ambiguous):
            raise AmbiguousNumberError(value.reason)
        if isinstance(value, float):
            return value, unit
    raise InputError(
        f"{keys.shown(cell)} is not a number. Give one such as 12.5, with any unit after it."
    )
