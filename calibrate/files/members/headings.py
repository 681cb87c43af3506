"""What each column of a schedule holds: a member's column, text to carry along, or a question."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from calibrate.errors import InputError, suggestion
from calibrate.files.members import heading_words as words
from calibrate.files.members.column import Column, letters, load_and_effect, titles
from calibrate.files.members.heading_words import KINDS, SPREAD, SUPERIMPOSED
from calibrate.files.members.typed_cells import (
    kind_of_unit,
    own_unit,
    unit_of,
)
from calibrate.files.members.unknown_columns import KEEP, is_harmless, question
from calibrate.files.tables.header import split_unit
from calibrate.model.keys import folded
from calibrate.steel.columns import COLUMNS, TEXT, column_name, is_column

KEPT_PREFIX = "note:"
"""A heading that starts so is carried along, whatever follows."""
_BY_UNIT = {"line_load": "w", "area_load": "q", "moment": "M"}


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
    siblings = {letters(column.heading) for column in columns}
    found = [
        answered.get(at) or _recognised(column, named, siblings)
        for at, column in enumerate(columns)
    ]
    if may_carry:
        _settle_labels(columns, found, answered)
        _settle_if_needed(columns, found)
    unknown = [
        column
        for column, meaning in zip(columns, found, strict=True)
        if meaning is None and not (may_carry and is_harmless(column))
    ]
    if unknown:
        raise question(unknown, may_carry)
    settled = [meaning or Meaning() for meaning in found]
    for column, meaning in zip(columns, settled, strict=True):
        _check_unit(column, meaning)
    return settled


def _answered(columns: Sequence[Column], answers: Mapping[str, str]) -> dict[int, Meaning]:
    found = {}
    for heading, answer in answers.items():
        wanted = folded(heading)
        matches = [at for at, c in enumerate(columns) if wanted in map(folded, titles(c))]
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
            names = words.SYNONYMS.get(letters(name)) or (column_name(name),)
            is_load = names[0] in COLUMNS and COLUMNS[names[0]].is_load
            found[at] = Meaning(names, unit or columns[at].unit, is_added=is_load)
    return found


def with_unit_apart(column: Column) -> Column:
    """`Span, ft` and `DL psf` as a heading and a unit."""
    match = re.fullmatch(r"(.*?\w\.?)[\s,_]+(\S+)", column.heading)
    if column.unit or not match or is_column(column.heading) or not kind_of_unit(match[2]):
        return column
    is_whole = letters(column.heading) in words.SYNONYMS or match[2] in ("Lb", "M", "N", "K")
    return column if is_whole else replace(column, heading=match[1], unit=match[2])


def _named(column: Column) -> Meaning:
    """By its own name or a synonym."""
    if names := column.group and words.SYNONYMS.get(letters(column.group + column.heading)):
        return Meaning(names, column.unit)
    if is_column(column.heading):
        return Meaning((column_name(column.heading),), column.unit)
    names = words.SYNONYMS.get(letters(column.heading), ())
    if letters(column.heading) == "l" and column.unit_kinds != {"length"}:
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
        group = words.FILLERS.sub("", letters(column.group))
        if words.NOT_A_LOAD_APART.search(column.group.casefold()):
            return None
        if name.startswith("P_") and re.fullmatch(words.EFFECT_WORDS["point"], group):
            return Meaning((f"point_{name[2:]}",), column.unit)
    return meaning


def _load(column: Column, named: set[str]) -> Meaning | None:
    if (found := load_and_effect(column)) is None:
        return None
    load, effect = found
    is_aside = not kind_of_unit(column.unit) and load_and_effect(replace(column, unit="")) != found
    if is_aside or words.FILLERS.fullmatch(letters(column.unit)):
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


def _settle_if_needed(columns: Sequence[Column], found: list[Meaning | None]) -> None:
    names = {
        meaning.name_for(name, cell)
        for column, meaning in zip(columns, found, strict=True)
        for name in (meaning.names if meaning else ())
        for cell in (column.cells if name[:2] in ("w_", "q_") else [None])
        if meaning
    }
    for (name, loads), headings in words.IF_NEEDED.items():
        if name not in names and any(other.startswith(loads) for other in names):
            free = (at for at, meaning in enumerate(found) if meaning is None)
            for at in [at for at in free if letters(columns[at].heading) in headings][:1]:
                found[at] = Meaning((name,), columns[at].unit)


def _check_unit(column: Column, meaning: Meaning) -> None:
    for name in meaning.names if meaning.unit else ():
        kind = KINDS.get(meaning.name_for(name, None), TEXT)
        is_limit = name.endswith("deflection_limit") and letters(meaning.unit) in ("l", "lx", "ln")
        try:
            if kind != TEXT and not is_limit:
                unit_of(meaning.unit, kind)
        except InputError as error:
            raise InputError(error.message, place=column.place(None)) from None
