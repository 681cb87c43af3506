"""A column that is not understood is carried along if it is harmless, and else asked about."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from calibrate.errors import Choice, InputError, Question, listing
from calibrate.files.members import heading_words as words
from calibrate.files.members.column import Column, letters, load_and_effect, titles
from calibrate.files.members.heading_words import KINDS, SPREAD, SUPERIMPOSED
from calibrate.files.members.typed_cells import (
    LOAD_KINDS,
    kind_of_unit,
)
from calibrate.model.keys import folded
from calibrate.steel.columns import COLUMNS, TEXT, TOTALS, column_name

KEEP = "keep"
_FOREIGN_LOAD_UNIT = re.compile(r"(?i)(?:kgf?|tf?|tons?|tonf|tonnes?|dan|mn|pcf)(?![a-z])")
_VALUE_IN_WORDS = re.compile(r"(?i)L\s*/\s*\d|(?:ASTM )?A(?:36|572|992|913)\b|auto$|full$")
_LOAD_SYMBOL = re.compile(r"(?:[MVPTRNFQwq][xyz]?[_ ]?[A-Z\d][a-z]?|[MVPTRNFQGwq][xyz]?(?:_.*)?)")


def is_harmless(column: Column) -> bool:
    """Whether an unknown column can be carried along: nothing in it could change a verdict."""
    text = f"{column.group} {column.heading} {column.unit}"
    tokens = {
        token.casefold() for token in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+", text)
    }
    units = {column.unit, *column.cell_units} - {""}
    if any(kind_of_unit(u) not in ("", "length") or _FOREIGN_LOAD_UNIT.match(u) for u in units):
        return False
    if tokens & {"stud", "studs"}:
        tokens -= {"shear", "length"}
    if any(map(words.COULD_BE_A_LOAD.fullmatch, tokens)) or load_and_effect(column):
        return False
    has_numbers = any(not unit or kind_of_unit(unit) for unit in column.cell_units)
    has_numbers = has_numbers or any(cell in (0, "0") for cell in column.cells)
    has_values = any(_VALUE_IN_WORDS.match(cell) for cell in column.cells if isinstance(cell, str))
    if has_numbers and any(map(words.GEOMETRY.fullmatch, tokens)):
        return False
    if column.heading and all(map(words.HARMLESS.fullmatch, tokens)):
        return True
    known = [name for name in KINDS if has_numbers or KINDS[name] == TEXT]
    known = [folded(name) for name in known if name not in ("note", "case", "member")]
    is_misspelt = get_close_matches(letters(column.heading)[:100], known, n=1, cutoff=0.75)
    if has_values or is_misspelt or _LOAD_SYMBOL.fullmatch(column.heading) or not column.heading:
        return False
    return not has_numbers or column.unit_kinds == {"length"}


def question(unknown: Sequence[Column], may_carry: bool) -> InputError:
    column, *others = unknown
    place, title = column.place(None), titles(column)[0]
    if not column.heading:
        return InputError("this column has no heading. Add one, or delete the column.", place=place)
    offers = _offers(column)
    if offers:
        kinds = ", ".join(f"{name} for {what}" for name, what in offers.items())
        message = f"'{title}' does not say what kind of load it is. Head it {kinds}."
    elif words.NOT_A_LOAD_APART.search(title.casefold()) and folded(column.heading) not in TOTALS:
        message = (
            f"unknown column '{title}'. Give each load's unfactored effect apart, as in M_D and "
            "M_L, or w_D and w_L: β needs them."
        )
    else:
        try:
            message = f"'{title}' may be {column_name(column.heading)}, or not."
        except InputError as error:
            message = error.message
    if not may_carry:
        return InputError(message, place=place)
    example = next(iter(offers), "NAME")
    message += (
        f' It might change a verdict, so say what it is, with --column "{title}={example}", or '
        f'have it carried along unread, with --column "{title}={KEEP}".'
    )
    if others:
        message += f" Unknown too: {listing((f'{c.heading!r}' for c in others), most=20)}."
    offers = offers or _guesses(column)
    choices = [
        Choice(f"{name}: {what}", "column", f"{title}={name}") for name, what in offers.items()
    ]
    keep = Choice("No load: carry it along unread", "column", f"{title}={KEEP}")
    return Question(message, place=place, choices=[*choices, keep])


def _offers(column: Column) -> dict[str, str]:
    """The columns that a load of known cause but unknown kind may be."""
    found = load_and_effect(column)
    if found is None or found[0] == "E" or found[1] not in ("", SPREAD):
        return {}
    load = "D" if found[0] == SUPERIMPOSED else found[0]
    if column.unit_kinds == {"force"}:
        forces = {"point": "a point load", "P": "an axial force", "V": "a shear"}
        return {f"{effect}_{load}": what for effect, what in forces.items()}
    spread = {"w_{} [plf]": "lb/ft", "w_{} [klf]": "kip/ft", "w_{} [kN/m]": "kN/m"}
    offers = {name.format(load): f"a line load in {unit}" for name, unit in spread.items()}
    return offers | {f"q_{load} [{unit}]": f"an area load in {unit}" for unit in ("psf", "kPa")}


def _guesses(column: Column) -> dict[str, str]:
    """The columns that its unit allows, or else those that are spelt like it."""
    kinds = column.unit_kinds & {*LOAD_KINDS}
    names = [name for name in COLUMNS if KINDS[name] in kinds]
    names = [name for name in names if len(names) < 7 or name[-2:] in ("_D", "_L")]
    names = names or get_close_matches(column.heading[:100], COLUMNS, n=3, cutoff=0.6)
    return {name: COLUMNS[name].help.partition(". ")[0].rstrip(".") for name in names}
