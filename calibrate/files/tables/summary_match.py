"""How far the numbers of a row are a statistic of other rows, and whether that may be chance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.files.tables.row_pattern import Row, amount
from calibrate.files.tables.summaries import (
    CONSTANT,
    COUNT,
    MEAN,
    SUM,
    ColumnStatistics,
    last_digit,
)
from calibrate.model.arrays import Array

_MOST_CELLS_SUMMED = 20_000_000  # Keeps a long table with very many odd rows from taking hours.
_WEIGHT_COLUMNS = 3
_WELL_ABOVE = 1.5


@dataclass(frozen=True)
class Match:
    statistic: str = ""
    """What every number of the row is, such as "mean"; '' unless they all match."""
    columns: frozenset[int] = frozenset()
    """Those whose number matches."""
    telling: int = 0
    """How many of them do so in a column that is not constant."""
    size: int = 0
    """The number of rows summarised."""
    is_decisive: bool = False
    is_precise: bool = False
    """It has enough digits or columns, and few enough equals, that chance is unlikely."""
    is_long: bool = False
    """It has more digits than anyone measures."""
    is_duplicate: bool = False
    """One of the rows has the same numbers."""
    exceeds: bool = False
    """Each number is well above all of its column, as in a total that is out of date."""

    @property
    def is_average(self) -> bool:
        return self.statistic == MEAN


class SummaryMatcher:
    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows, self._budget = rows, _MOST_CELLS_SUMMED
        self._columns: dict[int, Array] = {}

    def _column(self, at: int) -> Array:
        if at not in self._columns:
            self._columns[at] = np.array([amount(row[at]) for row in self._rows], dtype=float)
        return self._columns[at]

    def best(
        self,
        numbers: Mapping[int, float],
        bodies: Sequence[Sequence[int]],
        *,
        coarse: bool,
        is_urgent: bool,
    ) -> Match:
        """The best match with any of these sets of rows."""
        matches = []
        for body in bodies:
            self._budget -= len(body) * len(numbers)
            if body and (self._budget > 0 or is_urgent or len(body) < 500):
                matches.append(self._match(numbers, np.array(body), coarse))
        return max(
            matches, key=lambda m: (bool(m.statistic), m.is_decisive, m.telling), default=Match()
        )

    def _match(self, numbers: Mapping[int, float], body: Array, coarse: bool) -> Match:
        cells = {at: self._column(at)[body] for at in numbers}
        weights = [cells[at] for at in list(cells)[:_WEIGHT_COLUMNS]]
        found: dict[int, list[str]] = {}
        is_decisive, is_rare, exceeds = False, True, True
        for at, value in numbers.items():
            column = ColumnStatistics(cells[at], [w for w in weights if w is not cells[at]])
            exceeds &= not value < _WELL_ABOVE * column.greatest or (
                len(body) == 1 and value == column.greatest
            )
            if names := column.matching(value, coarse=coarse):
                found[at] = names
                is_decisive |= len(column.values) > 1 and column.is_decisive(value, names)
                is_rare &= names == [CONSTANT] or int((column.values == value).sum()) <= 1
            elif not coarse and not exceeds:
                return Match()
        telling = {at: names for at, names in found.items() if names != [CONSTANT]}
        digits = max((abs(numbers[at]) / last_digit(numbers[at]) for at in telling), default=0)
        equal = np.all([cells[at] == value for at, value in numbers.items()], axis=0)
        return Match(
            _common(list(telling.values())) if len(found) == len(numbers) else "",
            frozenset(found),
            len(telling),
            len(body),
            is_decisive,
            is_rare and (digits >= 100 or (len(telling) > 1 and len(telling) + len(body) > 5)),
            digits >= 1e6,
            len(numbers) > 1 and bool(equal.any()),
            exceeds,
        )


def _common(matches: Sequence[Sequence[str]]) -> str:
    """The statistic that all columns share. A total may also add some and average the others."""
    for name in matches[0] if matches else ():
        if all(name in names for names in matches):
            return name
    is_total = any(SUM in names for names in matches)
    return SUM if is_total and all({SUM, MEAN, COUNT} & set(names) for names in matches) else ""
