"""A column of a schedule as it stands in the file, and the load that its heading names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from calibrate.files.members import heading_words as words
from calibrate.files.members.typed_cells import (
    LOAD_KINDS,
    is_blank,
    is_shape_name,
    kind_of_unit,
    own_unit,
)


@dataclass(frozen=True)
class Column:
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


def titles(column: Column) -> list[str]:
    """The ways to name a column; the first tells it from others of the same heading."""
    heading, unit = f"{column.group} {column.heading}".strip(), column.unit
    whole = [f"{heading} ({unit})", f"{heading} [{unit}]"] if unit else []
    return [*whole, heading, column.heading]


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def load_and_effect(column: Column) -> tuple[str, str] | None:
    """Such as ("D", "M") for `Dead load moment`. The effect is '' where no word names one."""
    aside = "" if kind_of_unit(column.unit) else column.unit  # As in Moment (DL).
    for text in (column.group + column.heading + aside, column.group + column.heading):
        text = words.FILLERS.sub("", letters(text))
        for effect, pattern in (("", ""), *words.EFFECT_WORDS.items()):
            for load, name in words.LOAD_WORDS.items():
                # A lone w is a total, and a lone letter without a load's unit may be anything.
                is_letter = len(text) == 1 and (text == "w" or column.unit_kinds - {*LOAD_KINDS})
                either = f"(?:{pattern})(?:{name})|(?:{name})(?:{pattern})"
                if not is_letter and re.fullmatch(either, text):
                    return load, effect
    return None
