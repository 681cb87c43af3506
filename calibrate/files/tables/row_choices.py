"""The rows that the user keeps or skips, whatever the reader would have made of them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import PurePath

from calibrate.errors import Choice, InputError, Question, listing
from calibrate.files.tables.account import spans
from calibrate.files.tables.grid import Grid

Rows = int | str | Iterable[int | str] | None
_FLAGS = {True: "--keep-row", False: "--skip-row"}


@dataclass
class _Range:
    keep: bool
    table: str
    first: int
    last: int
    met_in: dict[str, None] = field(default_factory=dict)

    def __str__(self) -> str:
        rows = str(self.first) if self.first == self.last else f"{self.first}-{self.last}"
        return f"{self.table}:{rows}" if self.table else rows


@dataclass
class _Choices:
    ranges: list[_Range]
    tables: set[str] = field(default_factory=set)


# A study reads its tables at many depths, so the choices are not handed down from call to call.
_current: ContextVar[_Choices | None] = ContextVar("row_choices", default=None)


@contextmanager
def row_choices(keep_rows: Rows = (), skip_rows: Rows = ()) -> Iterator[None]:
    """Apply these choices to the tables read inside; refuse one that meets no row, or several."""
    ranges = [*_ranges(keep_rows, keep=True), *_ranges(skip_rows, keep=False)]
    if not ranges and _current.get() is not None:
        yield
        return
    token = _current.set(_Choices(ranges))
    try:
        yield
    finally:
        _current.reset(token)
    for rows in ranges:
        if not rows.met_in:
            message = "no table has such a row under its headings. Number rows as Excel does."
            raise InputError(message, place=f"{_FLAGS[rows.keep]} {rows}")
        if len(rows.met_in) > 1 and not rows.table:
            message = (
                f"several tables have such a row ({listing(rows.met_in)}). Name one, as in "
                f'"{next(iter(rows.met_in))}:{rows}".'
            )
            raise InputError(message, place=f"{_FLAGS[rows.keep]} {rows}")


def _ranges(given: Rows, *, keep: bool) -> Iterator[_Range]:
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for entry in () if given is None else entries:
        table, _, rows = str(entry).rpartition(":")
        for part in re.split("[,;]", rows):
            match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", part)
            if match is None or int(match[2] or match[1]) < int(match[1]):
                message = f"'{entry}' names no rows. Write 7, 7-9, 7,12 or sites.csv:7."
                raise InputError(message, place=_FLAGS[keep])
            yield _Range(keep, table.strip(" '"), int(match[1]), int(match[2] or match[1]))


def _name(grid: Grid) -> str:
    return grid.sheet or PurePath(grid.file).name


def chosen_rows(grid: Grid, numbers: Iterable[int], *, named_only: bool) -> dict[int, bool]:
    """By its number, whether each row that the user chose is kept."""
    choices = _current.get() or _Choices([])
    choices.tables.add(_name(grid))
    file = PurePath(grid.file).name
    names = {name.casefold() for name in (_name(grid), file, grid.file, f"{file}:{grid.sheet}")}
    names |= set() if named_only else {""}
    ranges = [rows for rows in choices.ranges if rows.table.casefold() in names]
    chosen: dict[int, bool] = {}
    for number in numbers if ranges else ():
        for rows in ranges:
            if rows.first <= number <= rows.last:
                rows.met_in[_name(grid)] = None
                if chosen.setdefault(number, rows.keep) != rows.keep:
                    message = "this is named by both --keep-row and --skip-row. Choose one."
                    raise InputError(message, place=grid.place(number))
    return chosen


def row_question(grid: Grid, numbers: list[int], doubt: str, *, named: bool) -> Question:
    """Ask about the first of these rows; the same doubt holds for the others."""
    choices = _current.get()
    named = named or (choices is not None and len(choices.tables) > 1)
    first, every = str(numbers[0]), ",".join(spans(numbers))

    def typed(rows: str) -> str:
        return f'"{_name(grid)}:{rows}"' if named else rows

    def choice(text: str, option: str, rows: str) -> Choice:
        return Choice(text, option, f"{_name(grid)}:{rows}")

    answers = [choice("Leave it out", "skip_rows", first), choice("Read it", "keep_rows", first)]
    message = (
        f"{doubt}. Leave it out with --skip-row {typed(first)}, or read it with "
        f"--keep-row {typed(first)}."
    )
    if len(numbers) > 1 and len(every) < 200:
        answers.append(choice(f"Leave out all of {every}", "skip_rows", every))
        answers.append(choice(f"Read all of {every}", "keep_rows", every))
        message += f" For all such rows at once, write {typed(every)}."
    return Question(message, place=grid.place(numbers[0]), choices=answers)
