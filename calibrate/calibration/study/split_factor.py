"""A study in which one factor takes its own value in each row of an axis."""

import copy
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from calibrate.calibration.study.axes import Row, all_rows
from calibrate.calibration.study.study import Study


@dataclass(frozen=True)
class SplitStudy:
    data: dict[str, Any]
    parts: dict[str | None, str]
    """The new factors by the label of their row. None stands for the cases without the axis."""


def rows_of(study: Study, axis: str) -> list[Row]:
    """An axis may stand within several rows of another, so labels can repeat."""
    return [row for row in all_rows(study.axes) if row.path[-2] == axis]


def split_factor(study: Study, factor: str, axis: str, acts: Collection[str | None]) -> SplitStudy:
    """Each label in `acts` gets a copy of the factor, with its value, bounds and constraints."""
    data, every_row = copy.deepcopy(dict(study.data)), all_rows(study.axes)
    of_rows = {name for row in every_row for name in row.definitions}
    of_rows |= {inner.name for row in every_row for inner in row.axes}
    taken = {*study.factors, *study.definitions, *of_rows, *(one.name for one in study.axes)}
    name = factor
    if factor in of_rows:
        # Rows that have their own value keep it, and no two axes may set one name.
        name = _fresh(f"{factor}_by_{axis}", taken)
        data.setdefault("variables", {})[factor] = name
    parts = {row: name if row is None else _fresh(f"{factor}_{row}", taken) for row in acts}
    for row in rows_of(study, axis):
        entries = data
        for key in row.path:
            entries = entries[str(key)]
        entries[name] = parts.get(row.label, study.factors[factor].value)
    data["factors"] = dict(_replaced(data["factors"], factor, parts.values()))
    if None not in parts and axis not in (one.name for one in study.axes):
        data.setdefault("variables", {}).setdefault(name, study.factors[factor].value)
    for section in ("sources", "labels"):
        if section in data:
            data[section] = dict(_replaced(data[section], factor, parts.values()))
    if study.constraints:
        word = re.compile(rf"(?<![\w.]){re.escape(factor)}(?!\w)")
        texts = (word.sub(part, c.text) for c in study.constraints for part in parts.values())
        data["constraints"] = list(dict.fromkeys(texts))
    data["title"] = f"{study.title or 'Study'}, with {factor} by {axis}"
    return SplitStudy(data, parts)


def _replaced(
    table: Mapping[str, Any], old: str, new: Collection[str]
) -> Iterator[tuple[str, Any]]:
    for key, entry in table.items():
        for name in new if key == old else [key]:
            yield name, copy.copy(entry)


def _fresh(words: str, taken: set[str]) -> str:
    """A name for expressions that is not yet taken, and now is."""
    stem = "".join(sign if f"a{sign}".isidentifier() else "_" for sign in words)
    name = next(
        n for n in (stem if at == 1 else f"{stem}_{at}" for at in count(1)) if n not in taken
    )
    taken.add(name)
    return name
