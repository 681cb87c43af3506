"""Units of a member list. Inside this package everything is in kips and inches."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from calibrate.errors import InputError

_MM = 1 / 25.4
_KN = 1 / 4.4482216152605
KG_PER_M = 0.45359237 / 0.3048
"""One pound a foot."""

US, SI = "US", "SI"


@dataclass(frozen=True)
class Unit:
    name: str
    size: float
    system: str


def _units(system: str, sizes: dict[str, float]) -> list[Unit]:
    return [Unit(name, size, system) for name, size in sizes.items()]


def _products(sign: str, forces: list[Unit], lengths: list[Unit]) -> list[Unit]:
    power = 1 if sign == "·" else -1
    return [
        Unit(f"{force.name}{sign}{length.name}", force.size * length.size**power, force.system)
        for force in forces
        for length in lengths
        if force.system == length.system and length.name != "cm"
    ]


def _powers(lengths: list[Unit], power: int, sign: str) -> list[Unit]:
    return [Unit(unit.name + sign, unit.size**power, unit.system) for unit in lengths]


_FORCES = _units(US, {"kip": 1, "lb": 1e-3}) + _units(SI, {"kN": _KN, "N": _KN / 1e3})
_LENGTHS = _units(US, {"ft": 12, "in": 1}) + _units(SI, {"m": 1e3 * _MM, "mm": _MM, "cm": 10 * _MM})
_SIZES = [unit for name in ("in", "mm", "cm", "m") for unit in _LENGTHS if unit.name == name]
_MPA = _KN / 1e3 / _MM**2
_KPA, _PSF = _MPA / 1e3, 1e-3 / 144

UNITS: dict[str, list[Unit]] = {
    "force": _FORCES,
    "moment": _products("·", _FORCES, _LENGTHS),
    "line_load": _products("/", _FORCES, _LENGTHS),
    "area_load": _units(US, {"psf": _PSF, "ksf": 1e3 * _PSF})
    + _units(SI, {"kPa": _KPA, "kN/m²": _KPA, "Pa": _KPA / 1e3, "N/m²": _KPA / 1e3}),
    "length": _LENGTHS,
    "size": [*_SIZES, _LENGTHS[0]],
    "area": _powers(_SIZES, 2, "²"),
    "modulus": _powers(_SIZES, 3, "³"),
    "inertia": _powers(_SIZES, 4, "⁴"),
    "warping": _powers(_SIZES, 6, "⁶"),
    "stress": _units(US, {"ksi": 1, "psi": 1e-3}) + _units(SI, {"MPa": _MPA, "N/mm²": _MPA}),
    "weight": [Unit("lb/ft", 1, US), Unit("kg/m", 1 / KG_PER_M, SI)],
}
"""By kind of quantity. The first unit of each system is the one in which results are given."""

_WORDS = {"kips": "kip", "k": "kip", "lbs": "lb", "lbf": "lb", "feet": "ft", "foot": "ft"}
_WORDS |= {"inch": "in", "inches": "in", "'": "ft", '"': "in", "klf": "kip/ft", "plf": "lb/ft"}
_WORDS |= {"#": "lb"}
_JOINED = {"kft": "kipft", "ftk": "kipft", "ftkip": "kipft", "ftkips": "kipft", "ftlb": "lbft"}
_JOINED |= {"kin": "kipin", "inkip": "kipin", "inlb": "lbin", "kip/in2": "ksi", "sqin": "in2"}
_JOINED |= {"lb/ft2": "psf", "lb/sqft": "psf", "lb/sf": "psf", "kip/ft2": "ksf", "kip/sf": "ksf"}


def _spelling(written: str) -> str:
    plain = unicodedata.normalize("NFKC", written).casefold()
    words = re.findall(r"[a-z]+|[^a-z\s·⋅∙•*.^_\-−–×]", plain)
    joined = "".join(_WORDS.get(word, word) for word in words)
    return _JOINED.get(joined, joined)


_BY_SPELLING = {kind: {_spelling(u.name): u for u in units} for kind, units in UNITS.items()}
# Analysis programs give Fy in their units of force and length.
_BY_SPELLING["stress"] |= _BY_SPELLING["area_load"]


@lru_cache(maxsize=1024)
def find_unit(written: str, kind: str) -> Unit:
    """The unit that `kN·m`, `kNm`, `k-ft` or the like names."""
    for spelling in (written, "".join(written.split())):
        if unit := _BY_SPELLING.get(kind, {}).get(_spelling(spelling)):
            return unit
    if not kind:
        raise InputError(f"this is a plain number. Remove '{written}'.")
    choices = ", ".join(unit.name for unit in UNITS[kind])
    raise InputError(f"'{written}' is not a unit of {kind.replace('_', ' ')}. Use {choices}.")


@cache
def shown_unit(kind: str, system: str) -> Unit:
    """The unit in which a system gives results; a plain number has the kind ''."""
    return next((u for u in UNITS.get(kind, ()) if u.system == system), Unit("", 1, system))
