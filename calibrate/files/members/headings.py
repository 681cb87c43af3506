"""What each column of a schedule holds: a member's column, text to carry along, or a question."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from calibrate.errors import Choice, InputError, Question, listing, suggestion
from calibrate.files.members import heading_words as words
from calibrate.files.members.heading_words import KINDS, SPREAD, SUPERIMPOSED
from calibrate.files.members.typed_cells import (
    LOAD_KINDS,
    is_blank,
    is_shape_name,
    kind_of_unit,
    own_unit,
    unit_of,
)
from calibrate.files.tables.header import split_unit
from calibrate.model.keys import folded
from calibrate.steel.columns import COLUMNS, TEXT, TOTALS, column_name, is_column

KEEP = "keep"
KEPT_PREFIX = "note:"
"""A heading that starts so is carried along, whatever follows."""
_BY_UNIT = {"line_load": "w", "area_load": "q", "moment": "M"}
_FOREIGN_LOAD_UNIT = re.compile(r"(?i)(?:kgf?|tf?|tons?|tonf|tonnes?|dan|mn|pcf)(?![a-z])")
_LOAD_SYMBOL = re.compile(r"(?:[MVPTRNFQwq][xyz]?[_ ]?[A-Z\d][a-z]?|[MVPTRNFQGwq][xyz]?(?:_.*)?)")


@dataclass(frozen=True)
class Column:
    """A column as it stands in the file."""

    heading: str
    unit: str
    cells: Sequence[object]
    place: Callable[[int | None], str]
    """The place of a row's cell; of the heading for None."""
    group: str = ""
    """The heading above its own."""

    @cached_property
    def cell_units(self) -> set[str]:
        """The units that its numbers name, with '' if one names none. Zeros say nothing."""
        numbers = {"1" if isinstance(c, int | float) else str(c) for c in self.cells if c}
        return {unit for unit in map(own_unit, numbers - {"0"}) if unit is not None}

    @property
    def unit_kinds(self) -> set[str]:
        return {kind_of_unit(unit or self.unit) for unit in self.cell_units or [""]}

    @property
    def holds_shapes(self) -> bool:
        filled = [cell for cell in self.cells if not is_blank(cell)]
        return 2 * sum(map(is_shape_name, filled)) > len(filled)


@dataclass(frozen=True)
class Meaning:
    names: tuple[str, ...] = ()
    """The columns that it fills; none if it is only carried along."""
    unit: str = ""
    is_added: bool = False
    """Whether it adds to another column of the same name, as SDL does to DL."""

    def name_for(self, name: str, cell: object) -> str:
        """A uniform load acts on a line or on an area, as the unit of its own cell says."""
        effect, _, load = name.partition("_")
        if effect not in ("w", "q") or not load:
            return name
        kind = kind_of_unit((isinstance(cell, str) and own_unit(cell)) or self.unit)
        return f"{_BY_UNIT[kind]}_{load}" if kind in ("line_load", "area_load") else name


def meanings(
    columns: Sequence[Column], answers: Mapping[str, str], may_carry: bool = True
) -> list[Meaning]:
    """`answers` says, by heading, what the user has settled: a column's name, or `keep`."""
    answered = _answered(columns, answers)
    named = {name for column in columns for name in _named(column).names}
    siblings = {_letters(column.heading) for column in columns}
    found = [
        answered.get(at) or _recognised(column, named, siblings)
        for at, column in enumerate(columns)
    ]
    if may_carry:
        _settle_labels(columns, found, answered)
        _settle_spacing(columns, found)
    unknown = [
        column
        for column, meaning in zip(columns, found, strict=True)
        if meaning is None and not (may_carry and _is_harmless(column))
    ]
    if unknown:
        raise _question(unknown, may_carry)
    settled = [meaning or Meaning() for meaning in found]
    for column, meaning in zip(columns, settled, strict=True):
        _check_unit(column, meaning)
    return settled


def _answered(columns: Sequence[Column], answers: Mapping[str, str]) -> dict[int, Meaning]:
    found = {}
    for heading, answer in answers.items():
        wanted = folded(heading)
        matches = [at for at, c in enumerate(columns) if wanted in map(folded, _titles(c))]
        if not matches:
            known = suggestion(heading, [column.heading for column in columns])
            raise InputError(
                f"no column with values is headed '{heading}'. {known}", place="--column"
            )
        name, unit = split_unit(answer)
        for at in matches:
            if folded(name) == KEEP:
                found[at] = Meaning()
                continue
            names = words.SYNONYMS.get(_letters(name)) or (column_name(name),)
            is_load = names[0] in COLUMNS and COLUMNS[names[0]].is_load
            found[at] = Meaning(names, unit or columns[at].unit, is_added=is_load)
    return found


def _titles(column: Column) -> list[str]:
    """The ways to name a column; the first tells it from others of the same heading."""
    heading, unit = f"{column.group} {column.heading}".strip(), column.unit
    whole = [f"{heading} ({unit})", f"{heading} [{unit}]"] if unit else []
    return [*whole, heading, column.heading]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def with_unit_apart(column: Column) -> Column:
    """`Span, ft` and `DL psf` as a heading and a unit."""
    match = re.fullmatch(r"(.*?\w\.?)[\s,_]+(\S+)", column.heading)
    if column.unit or not match or is_column(column.heading) or not kind_of_unit(match[2]):
        return column
    is_whole = _letters(column.heading) in words.SYNONYMS or match[2] in ("Lb", "M", "N", "K")
    return column if is_whole else replace(column, heading=match[1], unit=match[2])


def _named(column: Column) -> Meaning:
    """By its own name or a synonym."""
    if names := column.group and words.SYNONYMS.get(_letters(column.group + column.heading)):
        return Meaning(names, column.unit)
    if is_column(column.heading):
        return Meaning((column_name(column.heading),), column.unit)
    names = words.SYNONYMS.get(_letters(column.heading), ())
    if _letters(column.heading) == "l" and column.unit_kinds != {"length"}:
        names = ()  # Live load, as likely as a length.
    return Meaning(names, column.unit)


def _recognised(column: Column, named: set[str], siblings: set[str]) -> Meaning | None:
    if column.heading.casefold().startswith(KEPT_PREFIX):
        return Meaning()
    meaning = _named(column)
    name = meaning.names[0] if meaning.names else ""
    if column.heading.endswith("_LL") and not any(other.endswith("dl") for other in siblings):
        return meaning if name else None  # Beside M_D, M_LL is as near to M_Lr as to M_L.
    if not name or (column.heading == "WL" and siblings & {"dl", "ll"}):  # Wind, and not w_L.
        return _load(column, named)
    if name in COLUMNS and COLUMNS[name].is_load and column.group:
        group = words.FILLERS.sub("", _letters(column.group))
        if words.NOT_A_LOAD_APART.search(column.group.casefold()):
            return None
        if name.startswith("P_") and re.fullmatch(words.EFFECT_WORDS["point"], group):
            return Meaning((f"point_{name[2:]}",), column.unit)
    return meaning


def _load_and_effect(column: Column) -> tuple[str, str] | None:
    """Such as ("D", "M") for `Dead load moment`. The effect is '' where no word names one."""
    aside = "" if kind_of_unit(column.unit) else column.unit  # As in Moment (DL).
    for text in (column.group + column.heading + aside, column.group + column.heading):
        text = words.FILLERS.sub("", _letters(text))
        for effect, pattern in (("", ""), *words.EFFECT_WORDS.items()):
            for load, name in words.LOAD_WORDS.items():
                # A lone w is a total, and a lone letter without a load's unit may be anything.
                is_letter = len(text) == 1 and (text == "w" or column.unit_kinds - {*LOAD_KINDS})
                either = f"(?:{pattern})(?:{name})|(?:{name})(?:{pattern})"
                if not is_letter and re.fullmatch(either, text):
                    return load, effect
    return None


def _load(column: Column, named: set[str]) -> Meaning | None:
    if (found := _load_and_effect(column)) is None:
        return None
    load, effect = found
    is_aside = not kind_of_unit(column.unit) and _load_and_effect(replace(column, unit="")) != found
    if is_aside or words.FILLERS.fullmatch(_letters(column.unit)):
        column = replace(column, unit="")
    kinds = column.unit_kinds
    if effect in ("", SPREAD):
        if kinds <= {"line_load", "area_load"}:
            effect = "q" if kinds == {"area_load"} else "w"
        elif effect:
            return None
        elif kinds == {"moment"}:
            effect = "M"
        elif kinds == {"force"} and "point_at" in named and not named & {"KLx", "KLy", "Kx", "Ky"}:
            effect = "point"
        elif kinds == {"force"} and named & {"KLx", "Kx"} and not named & {"span", "point_at"}:
            effect = "P"
        else:
            return None
    name = f"{effect}_{'D' if load == SUPERIMPOSED else load}"
    return Meaning((name,), column.unit, load == SUPERIMPOSED) if is_column(name) else None


def _settle_labels(
    columns: Sequence[Column], found: list[Meaning | None], answered: Mapping[int, Meaning]
) -> None:
    """Tell marks from shapes by their cells, and carry a second column of marks or notes."""

    def those(name: str) -> list[int]:
        return [at for at, meaning in enumerate(found) if meaning and meaning.names == (name,)]

    free = [at for at in range(len(columns)) if at not in answered]
    shapes = [at for at in those("shape") if columns[at].holds_shapes]
    for at in those("shape") if shapes else ():
        if at not in shapes and at in free:
            found[at] = Meaning()  # Such as Section, for a detail on the drawings.
    if not those("shape"):
        labels = those("member")
        # A list whose only labels are shapes' names may well ask for a choice of shape.
        sole = [at for at in labels if len(labels) == 1 and is_column(columns[at].heading)]
        for at in free:
            if (found[at] is None or at in labels) and at not in sole and columns[at].holds_shapes:
                found[at] = Meaning(("shape",))
    for name in ("member", "note"):
        ranked = sorted(
            those(name), key=lambda at: (at in free, not is_column(columns[at].heading))
        )
        for at in ranked[1:]:
            found[at] = Meaning()


def _settle_spacing(columns: Sequence[Column], found: list[Meaning | None]) -> None:
    names = {
        meaning.name_for(name, cell)
        for column, meaning in zip(columns, found, strict=True)
        for name in (meaning.names if meaning else ())
        for cell in (column.cells if name[:2] in ("w_", "q_") else [None])
        if meaning
    }
    is_wanted = "tributary" not in names and any(name.startswith("q_") for name in names)
    for at, column in enumerate(columns):
        if found[at] is None and _letters(column.heading) in words.SPACINGS:
            found[at] = Meaning(("tributary",) * is_wanted, column.unit)


def _is_harmless(column: Column) -> bool:
    """Whether an unknown column can be carried along: nothing in it could change a verdict."""
    text = f"{column.group} {column.heading} {column.unit}"
    tokens = {token.casefold() for token in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)}
    units = {column.unit, *column.cell_units} - {""}
    if any(kind_of_unit(u) not in ("", "length") or _FOREIGN_LOAD_UNIT.match(u) for u in units):
        return False
    if tokens & {"stud", "studs"}:
        tokens -= {"shear", "length"}
    if any(map(words.COULD_BE_A_LOAD.fullmatch, tokens)) or _load_and_effect(column):
        return False
    has_numbers = any(not unit or kind_of_unit(unit) for unit in column.cell_units)
    if has_numbers and any(map(words.GEOMETRY.fullmatch, tokens)):
        return False
    if any(map(words.HARMLESS.fullmatch, tokens)) or column.heading == "#":
        return True
    known = [folded(name) for name in (*KINDS, *words.SYNONYMS) if name != "note"]
    is_misspelt = get_close_matches(_letters(column.heading)[:100], known, n=1, cutoff=0.75)
    if is_misspelt or _LOAD_SYMBOL.fullmatch(column.heading) or not column.heading:
        return False
    return not has_numbers or column.unit_kinds == {"length"}


def _question(unknown: Sequence[Column], may_carry: bool) -> InputError:
    column, *others = unknown
    place, title = column.place(None), _titles(column)[0]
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
    found = _load_and_effect(column)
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
    names = [name for name in COLUMNS if KINDS[name] in kinds and name[-2:] in ("_D", "_L")]
    names = names or get_close_matches(column.heading[:100], COLUMNS, n=3, cutoff=0.6)
    return {name: COLUMNS[name].help.partition(". ")[0].rstrip(".") for name in names}


def _check_unit(column: Column, meaning: Meaning) -> None:
    for name in meaning.names if meaning.unit else ():
        kind = KINDS.get(meaning.name_for(name, None), TEXT)
        is_limit = name.endswith("deflection_limit") and _letters(meaning.unit) in ("l", "lx", "ln")
        try:
            if kind != TEXT and not is_limit:
                unit_of(meaning.unit, kind)
        except InputError as error:
            raise InputError(error.message, place=column.place(None)) from None
