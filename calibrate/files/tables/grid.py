"""The cells of one sheet or CSV file as they were saved, before any meaning is given to them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from calibrate.errors import InputError
from calibrate.limits import MAX_TABLE_CELLS

Cell = float | str | None
_PASTED = str.maketrans(
    "\xa0\u202f\u2009０１２３４５６７８９．", "   0123456789.", "\u200b\ufeff\u200e\u200f"
)


class Unreadable(str):
    """A cell that holds no value to trust, such as #DIV/0!. It is refused where it is needed."""

    reason: str

    def __new__(cls, shown: str, reason: str = "") -> "Unreadable":
        cell = super().__new__(cls, shown)
        cell.reason = reason
        return cell


class Percentage(float):
    """A number that a spreadsheet shows with %: 0.1 for 10%."""


class WithUnit(float):
    """A number whose format shows a unit after it."""

    unit: str

    def __new__(cls, value: float, unit: str = "") -> "WithUnit":
        cell = super().__new__(cls, value)
        cell.unit = unit
        return cell


class Quantity(str):
    """Such a number as the text `8 m`, in a column that has another unit or none."""

    value: float
    unit: str

    def __new__(cls, number: WithUnit) -> "Quantity":
        cell = super().__new__(cls, f"{as_text(number)} {number.unit}")
        cell.value, cell.unit = float(number), number.unit
        return cell

    def __getnewargs__(self) -> tuple[WithUnit]:  # type: ignore[override]
        return (WithUnit(self.value, self.unit),)


class Line(NamedTuple):
    number: int
    """The row or line, counted from 1."""
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[float | str]:
        return [cell for cell in self.cells if cell is not None]


@dataclass(frozen=True)
class Grid:
    file: str
    lines: list[Line]
    """Those that are not empty."""
    sheet: str | None = None
    delimiter: str = ""
    warnings: tuple[str, ...] = ()
    formulas: Mapping[int, Mapping[int, str]] = field(default_factory=dict)
    """By row number and column."""
    struck: Mapping[int, Mapping[int, bool]] = field(default_factory=dict)
    """By row number and column, the cells that are struck out: True if wholly, False if in part."""
    merged_across: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """By row number and first column, the last column."""
    bold_rows: Collection[int] = ()

    @property
    def is_file(self) -> bool:
        """False for data that were given in Python."""
        return bool(self.delimiter) or self.sheet is not None

    @property
    def row_word(self) -> str:
        return "line" if self.delimiter else "row"

    def spot(self, number: int, column: int | None = None) -> str:
        """A place inside the file."""
        if self.sheet is None:
            return f"line {number}"
        cell = f"row {number}" if column is None else f"cell {column_letters(column)}{number}"
        return f"sheet '{self.sheet}', {cell}"

    def place(self, number: int, column: int | None = None) -> str:
        return f"{self.file}, {self.spot(number, column)}"


def column_letters(column: int) -> str:
    """A, B, ... Z, AA, for a column counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def trimmed(text: str) -> str | None:
    """A cell's text without the odd spaces and invisible marks that pasting brings."""
    return (text if text.isascii() else text.translate(_PASTED)).strip() or None


def as_text(cell: Cell) -> str:
    """A cell as it was typed; a whole number has no decimals."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell or ""


def check_cell_count(count: int, file: str) -> None:
    if count > MAX_TABLE_CELLS:
        message = f"the table has more cells than the limit of {MAX_TABLE_CELLS:,}."
        raise InputError(f"{message} Remove what is not needed, or split it.", place=file)
