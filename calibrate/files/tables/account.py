"""What became of each cell of a table: read as a named quantity, or left out with its reason."""

from collections.abc import Iterable
from dataclasses import dataclass

from calibrate.errors import listing


@dataclass(frozen=True)
class ColumnRead:
    column: str
    """Its letter."""
    heading: str
    read_as: str
    unit: str


@dataclass(frozen=True)
class LeftOut:
    what: str
    """Such as "rows 14-15" or "column 'note'"."""
    reason: str
    rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Account:
    """A cell was read if both its row and its column were; all others are under `left_out`."""

    file: str
    sheet: str | None
    rows_read: int
    span: str
    """From the first row read to the last, such as "lines 2-41"."""
    columns: tuple[ColumnRead, ...]
    left_out: tuple[LeftOut, ...]

    @property
    def source(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"


def spans(numbers: Iterable[int]) -> list[str]:
    """2, 3, 4, 7 as "2-4" and "7"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return [str(first) if first == last else f"{first}-{last}" for first, last in runs]


def rows_named(numbers: Iterable[int], word: str) -> str:
    """Such as "row 7" or "lines 2-4, 7"."""
    every = list(numbers)
    return f"{word}{'s' * (len(every) > 1)} {listing(spans(every), most=8)}"
