"""Cells as designers type them: `24'-6`, `24 1/2`, `800#/ft`, `L/3`, `A992`, `16x26 (18)`."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from calibrate.errors import InputError
from calibrate.files.tables.grid import as_text
from calibrate.files.tables.quantities import read_quantity
from calibrate.model.keys import shown
from calibrate.steel.units import Unit, find_unit

LOAD_KINDS = ("line_load", "area_load", "moment", "force")
_BLANKS = ("", "-", "--", "–", "—")
_LONGEST = 100
_MOST_PARTS = 50
_SIGNS = str.maketrans(
    {"’": "'", "‘": "'", "′": "'", "”": '"', "“": '"', "″": '"', "–": "-", "−": "-", "⁄": "/"}
    | {sign: " " + unicodedata.normalize("NFKC", sign).replace("⁄", "/") for sign in "½¼¾⅛⅜⅝⅞"}
)
_AFTERWORD = re.compile(r"(?i)[\s,(]*(?:typ(?:ical)?|o[./]?c)\.?\)?$")
_FRACTION = r"(\d?[13579])/(2|4|8|16|32)(?!\d)"
_INCHES = rf"""(?=\d)(?:(\d\d?(?:\.\d+)?)(?![\d/]))?[\s-]*(?:{_FRACTION})?\s*(?:"|''|in\.?)?"""
_FEET_AND_INCHES = re.compile(rf"(?i)(\d+)\s*(?:'|ft\.?)\s*-?\s*{_INCHES}")
_UNMARKED_FEET = re.compile(rf"(\d+)\s*-\s*{_INCHES}")
_WITH_FRACTION = re.compile(rf"(-?)(?:(\d+)[\s-]+)?{_FRACTION}\s*([^\W\d].*|['\"]|)")
_FEET_INCH_UNIT = re.compile(r"""(?i)(?:ft|feet|')[\s.,&/-]*(?:in|inch|inches|")\.?""")
_UNIT_WORDS = {r"#": "lb", r"/\s*(?:sf|sq\.?\s*ft)\b": "/ft²", r"/\s*lf\b": "/ft", "''": '"'}
_SHARE = re.compile(r"(?i)(\d*\.?\d+)?\s*[*×]?\s*(?:L|span)\s*(?:/\s*([1-9]\d?))?")
_PARTS = {"mid": 2, "midspan": 2, "midpoint": 2, "center": 2, "centre": 2, "third": 3, "quarter": 4}
_SHAPE = re.compile(r"(?i)(W?)[\s_-]*(\d{1,4}\s*[x×*]\s*\d{1,4}(?:[.,_]\d{1,2})?)(.*)", re.DOTALL)
_STUDS = re.compile(r"(?i)[(\[]\s*\d+(?:\s*[,/-]\s*\d+)*\s*(?:studs)?\s*[)\]]|\d+\s*studs")
_CAMBER_SIZE = r"""\+?[\d.][\d\s./-]*(?:"|''|in|mm)?"""
_CAMBER = re.compile(rf"(?i)c(?:amber)?\s*=?\s*{_CAMBER_SIZE}|<\s*{_CAMBER_SIZE}\s*>")

# Least Fy and Fu of the ASTM grades for W-shapes, in ksi. Confirmed second-hand.
_GRADES = {
    "A36": {36: 58},
    "A992": {50: 65},
    "A572": {42: 60, 50: 65, 55: 70, 60: 75, 65: 80},
    "A529": {50: 65, 55: 70},
    "A588": {50: 70},
    "A709": {36: 58, 50: 65},
    "A913": {50: 65, 60: 75, 65: 80, 70: 90},
    "": {36: 58, 50: 65},
}
_GRADE = re.compile(r"(?:ASTM)?(?:(A36|A\d{3})M?)?(?:GRADE|GR|FY)?(\d\d)?(?:KSI)?")


@dataclass(frozen=True)
class Notation:
    """How a file writes its decimals."""

    marks: Collection[str] = ()
    commas_likely: bool = False


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def text_of(cell: object) -> str:
    """A label as it was typed: 12, and not 12.0."""
    return as_text(cell) if isinstance(cell, float) else str(cell)


@lru_cache(maxsize=1000)
def plain_unit(written: str) -> str:
    """`#/ft` as lb/ft, and `ft-in` as ft."""
    written = written.translate(_SIGNS).strip()
    for pattern, plain in _UNIT_WORDS.items():
        written = re.sub(pattern, plain, written, flags=re.IGNORECASE)
    return "ft" if _FEET_INCH_UNIT.fullmatch(written) else written


@lru_cache(maxsize=1000)
def unit_of(written: str, kind: str) -> Unit:
    return find_unit(plain_unit(written), kind)


@lru_cache(maxsize=1000)
def kind_of_unit(written: str) -> str:
    """The kind of quantity that a unit measures; '' if the text is no unit of a member list."""
    for kind in (*LOAD_KINDS, "length", "stress", "area", "inertia") if written else ():
        try:
            unit_of(written, kind)
        except InputError:
            continue
        return kind
    return ""


def quantity(cell: object, notation: Notation, heading_unit: str = "") -> tuple[float, str]:
    """The number in a cell, and the unit that the cell itself names; '' if it names none."""
    if type(cell) is str and len(cell) <= _LONGEST:
        text = _AFTERWORD.sub("", cell.translate(_SIGNS)).strip()
        match = _FEET_AND_INCHES.fullmatch(text)
        if not match and _FEET_INCH_UNIT.fullmatch(heading_unit) and "/" not in text[:5]:
            match = _UNMARKED_FEET.fullmatch(text)
        if match and (inches := float(match[2] or 0) + _fraction(match[3], match[4])) < 12:
            return float(match[1]) + inches / 12, "ft"
        text = re.sub(r"(?<=\d)\s*#", " lb", text).replace("''", '"')
        if (match := _WITH_FRACTION.fullmatch(text)) and int(match[3]) < int(match[4]):
            sign, whole, top, bottom, unit = match.groups()
            if not whole and not unit:  # As a length, it more often means a share of the span.
                raise InputError(
                    f"'{cell}' can be read in several ways. Write {_fraction(top, bottom):g}, or "
                    f"L/{bottom} for a share of the span."
                )
            return (-1 if sign else 1) * (float(whole or 0) + _fraction(top, bottom)), unit
        cell = text or cell
    return read_quantity(cell, notation.marks, notation.commas_likely)


def own_unit(cell: object) -> str | None:
    """The unit that a cell names after its number; None if it holds no number."""
    try:
        return quantity(cell, Notation((".",)))[1]
    except InputError:
        return None


def _fraction(top: str | None, bottom: str | None) -> float:
    return int(top) / int(bottom) if top and bottom else 0.0


def share_of_span(cell: object) -> float | None:
    """`L/3` or `third points` as 1/3, `2L/3` as 2/3, `L` as 1; None for any other cell."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    if match := _SHARE.fullmatch(cell.strip()):
        return float(match[1] or 1) / int(match[2] or 1)
    words = re.sub(r"^(?:at|@)|[\s.-]", "", cell.casefold())
    if match := re.fullmatch(r"1/([2-9])(?:rd|th)?(?:points?|pts?|span)", words):
        return 1 / int(match[1])
    parts = _PARTS.get(words) or _PARTS.get(re.sub(r"(?:point|pt)?s?$", "", words))
    return 1 / parts if parts else None


def places_along(cell: object) -> list[object]:
    """The entries of `point_at`. A lone `L/3` stands for every third of the span."""
    if type(cell) is not str:
        return [cell]
    parts: list[object] = [p.strip() for p in re.split(r"[;&]|,\s|\band\b", cell) if p.strip()]
    if not 0 < len(parts) <= _MOST_PARTS:
        raise InputError(f"give from 1 to {_MOST_PARTS} distances, parted by ';', as in 8; 16.")
    if any(_AFTERWORD.search(str(part)) for part in parts):
        raise InputError(
            f"{shown(cell)} is a spacing, and point_at takes places. List each distance, as in "
            "5; 10; 15, or give L/4 for every quarter of the span."
        )
    share = share_of_span(cell)
    if share and share < 1 and not re.match(r"[\d.]+\s*[*×]?\s*(?i:L|span)", cell.strip()):
        count = round(1 / share)
        return [f"{at}L/{count}" for at in range(1, count)]
    return parts


def limit_as_number(cell: object) -> object:
    """A deflection limit of L/360 as 360."""
    return re.sub(r"(?i)^\s*(L|span|1)\s*/\s*", "", cell) if type(cell) is str else cell


def steel_grade(cell: object) -> tuple[float, float] | None:
    """Fy and Fu in ksi for `A992`, `A572 Gr. 50` and the like; None if the cell is no grade."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    match = _GRADE.fullmatch(re.sub(r"[\s.,()=_-]", "", cell.upper()))
    if not match or not (match[1] or "GR" in cell.upper()):
        return None
    grades = _GRADES.get(match[1] or "", {})
    Fy = int(match[2]) if match[2] else next(iter(grades)) if len(grades) == 1 else 0
    if Fy not in grades:
        known = f"Give its grade: {' or '.join(map(str, grades))}" if grades else "Give Fy and Fu"
        raise InputError(f"{shown(cell)} does not tell the yield stress of a W-shape. {known}.")
    return float(Fy), float(grades[Fy])


@lru_cache(maxsize=1000)
def shape_and_studs(cell: str) -> tuple[str, bool]:
    """A shape's name without the studs and camber that plans write after it, and with its W."""
    match = _SHAPE.fullmatch(cell.translate(_SIGNS).strip()) if len(cell) <= _LONGEST else None
    if match is None:
        return cell, False
    rest = _CAMBER.sub("", _STUDS.sub("", _AFTERWORD.sub("", match[3])))
    if rest.strip(" ,;()[]\n"):
        return cell, False
    studs = _STUDS.search(match[3])
    is_plain = match[1] and not match[3]
    return cell if is_plain else f"W{match[2]}", bool(studs and re.search("[1-9]", studs[0]))


def is_shape_name(cell: object) -> bool:
    """Whether a cell is written like a W-shape's name, with its W."""
    return isinstance(cell, str) and bool(re.match(r"(?i)W\s*\d{1,4}\s*[x×*]\s*\d", cell))
