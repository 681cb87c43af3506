"""What the records of a table look like, and how another row differs from them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from calibrate.files.tables.grid import Cell, Quantity, Unreadable
from calibrate.files.tables.numerals import readings
from calibrate.files.tables.summaries import last_digit

Row = Sequence[Cell]
_MOST = 0.75
_WITH_UNIT = re.compile(
    r"([-+−–]?[\d.,]*\d)(?: ?[^\W\d]{2}| [^\W\d]| ?[mhN'\"°#%])[^\s\d]{0,9}[234]?"
)
_WORD = r"[^\W\d_]+[,;:.]?"
_PROSE = re.compile(
    rf"(?<!\S){_WORD} (?:[\d.,/-]+ )?{_WORD} (?:[\d.,/-]+ )?[^\W_]"  # Three words on end.
    r"|[\u0e00-\u0e7f\u3040-\u9fff]{8}"  # Scripts without spaces.
    r"|[^\W\d]{2} ?[:：](?:\s|$)|[^\W\d]{4}[.!。]$|^(?:[*†]+|#+ |\d\) )"
)


def amount(cell: Cell) -> float | None:
    """The number in a cell, with or without a unit. NaN for a formula without a value."""
    if not isinstance(cell, str):
        return cell
    if cell[:1].isalpha():  # Most texts, which would only crowd the cache.
        return None
    if isinstance(cell, Quantity):
        return cell.value
    if isinstance(cell, Unreadable) and cell.startswith(("=", "#")):
        return math.nan
    return _amount_in(cell)


@lru_cache(maxsize=4096)
def _amount_in(text: str) -> float | None:
    match = _WITH_UNIT.fullmatch(text)
    found = readings(match[1] if match else text)
    return min(found.values(), key=abs) if found else None


def is_prose(text: str) -> bool:
    return bool(_PROSE.search(text[:300]))


def _stem(text: str) -> str:
    """What the names of a numbered series share: `S` of S12 and S12b. '' without a number."""
    match = re.match(r"(\D*)\d", text)
    if match is None or re.search(r"%|(?<!\d)0[.,]\d", text):  # Such as "5% fractile".
        return ""
    letters = match[1].strip(" -_.#").casefold()
    return "short" if len(letters) <= 2 else f"{letters}#"


@dataclass
class Contrast:
    """How a row compares with the records."""

    in_series: bool = False
    """Its name or number continues theirs, as S13 does S12."""
    odd_name: bool = False
    """It has no name where they all have one, or a name of another kind."""
    shares_text: bool = False
    """Beside its name it has a text like theirs, such as a shape or a status."""
    lacks_cells: bool = False
    odd_detail: bool = False
    """It has more decimals than any of them, a text where they have none, or a new series."""
    prose: bool = False
    """It has a sentence where they have names or numbers."""
    numbers: dict[int, float] = field(default_factory=dict)


class _Column:
    def __init__(self, cells: Sequence[Cell]) -> None:
        filled = [cell for cell in cells if cell is not None]
        self.numbers = [number for number in map(amount, filled) if number is not None]
        self.texts = [str(cell) for cell in filled if amount(cell) is None]
        self.is_empty, self.is_full = not filled, len(filled) >= 0.9 * len(cells)
        self.is_numeric = len(self.numbers) > len(self.texts)
        self.seen = set(self.texts)
        self.is_unique = len(self.seen) >= _MOST * len(self.texts) > 0 and not self.is_numeric
        stems = [stem for stem in map(_stem, self.texts) if stem]
        self.stems, self.is_numbered = set(stems), len(stems) >= _MOST * len(self.texts) > 0
        self.has_prose = any(map(is_prose, self.texts))
        letters = [ord(text) for text in self.texts if len(text) == 1]
        is_lettered = len(letters) == len(filled) > 1 and _steps(letters) == {1}
        self.next_letter = chr(letters[-1] + 1) if is_lettered else ""

    def continues(self, number: float) -> bool:
        """Whether the column counts upwards, as specimens and years do, and this comes next."""
        steps = _steps(self.numbers)
        counts = bool(steps) and min(steps) == 1 and max(steps) <= 10
        return counts and 0 < number - self.numbers[-1] <= max(steps)

    def is_finer(self, number: float) -> bool:
        known = [last_digit(value) for value in self.numbers if math.isfinite(value)]
        return len(known) > 3 and math.isfinite(number) and last_digit(number) < min(known)


def _steps(numbers: Sequence[float]) -> set[float]:
    return {after - before for before, after in pairwise(numbers)}


class RowPattern:
    def __init__(self, records: Sequence[Row]) -> None:
        self.columns = [_Column(cells) for cells in zip(*records, strict=True)]
        full = [at for at, column in enumerate(self.columns) if column.is_full]
        self.is_single_column = sum(not column.is_empty for column in self.columns) == 1
        names = (at for at in full if self.columns[at].is_unique)
        first = full[0] if full else None
        counted = first is not None and len(full) > 1 and self._counts(first)
        # Free text to the right of the numbers describes a record, and does not name it.
        numeric = next((at for at in full if self.columns[at].is_numeric), len(self.columns))
        naming = (at for at in names if at < numeric or self.columns[at].is_numbered)
        self.name_column = first if counted else next(naming, None)

    def _counts(self, at: int) -> bool:
        column = self.columns[at]
        return column.is_numeric and column.continues(column.numbers[-1] + 1)

    def contrast(self, row: Row) -> Contrast:
        found = Contrast()
        for at, (cell, column) in enumerate(zip(row, self.columns, strict=True)):
            is_name = at == self.name_column
            if cell is None:
                found.odd_name |= is_name
                found.lacks_cells |= column.is_full and not is_name
            elif (number := amount(cell)) is None:
                self._compare_text(str(cell), column, found, is_name=is_name)
            elif is_name and (not column.is_numeric or column.continues(number)):
                found.in_series = column.is_numeric or column.is_numbered
            else:
                found.numbers[at] = number
        return found

    def has_finer_numbers(self, found: Contrast) -> bool:
        return any(self.columns[at].is_finer(number) for at, number in found.numbers.items())

    @staticmethod
    def _compare_text(text: str, column: _Column, found: Contrast, *, is_name: bool) -> None:
        leads = is_name or not found.numbers  # A summary is named to the left of its numbers.
        is_odd_prose = column.is_full and not column.has_prose and is_prose(text)
        found.prose |= is_odd_prose
        if column.is_empty or column.is_numeric:
            found.odd_name |= leads and not found.in_series
            found.odd_detail = True
        elif text == column.next_letter or (_stem(text) in column.stems and not is_odd_prose):
            found.in_series |= is_name
            found.shares_text |= not is_name
        elif text in column.seen:
            found.shares_text = True
        elif leads and column.is_full:
            is_unnumbered = column.is_numbered and not _stem(text)
            found.odd_name |= is_unnumbered or bool(column.next_letter) or text.endswith(":")
            found.odd_detail |= column.is_numbered or not column.is_unique
