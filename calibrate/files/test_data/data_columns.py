"""What test results and life data share: their table, its columns, groups and counts."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from calibrate.errors import Choice, InputError, Question, suggestion
from calibrate.files.tables.account import spans
from calibrate.files.tables.grid import Cell, Grid, Line, as_text, trimmed
from calibrate.files.tables.tabular import DataTable
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

COUNT_HEADINGS = ("count", "counts", "quantity", "qty", "frequency count", "number of units")
_PERHAPS_COUNTS = ("n", "number", "units", "freq", "frequency", "weight")
MOST_GROUPS = 200
_LARGEST = 1e100
_NO_VALUE = re.compile(r"(?i)nan|n/a|n\.a\.|[-+]?inf(inity)?|null|none|missing|[-–?]")


class _GivenGrid(Grid):
    def spot(self, number: int, column: int | None = None) -> str:
        return f"row {number}" if number else "headings"


def table_from(data: Any) -> DataTable:
    """A list of numbers, or a DataFrame or mapping of columns, as if it came from a file."""
    form = "give a file's path, a list of numbers, or a DataFrame or dict of columns."
    is_table = isinstance(data, Mapping) or hasattr(data, "columns")
    if not is_table:
        name = getattr(data, "name", None)
        data = {name if isinstance(name, str) else "value": data}
    if not all(isinstance(c, Iterable) and not isinstance(c, str) for _, c in data.items()):
        raise InputError(form, place="data")
    headings = [str(heading) for heading, _ in data.items()]
    columns = [[_cell(value) for value in column] for _, column in data.items()]
    if len(set(map(len, columns))) != 1:
        raise InputError("give one or more columns, all of the same length.", place="data")
    rows = [list[Cell](headings), *map(list, zip(*columns, strict=True))]
    grid = _GivenGrid("data", [Line(*row) for row in enumerate(rows)])
    return DataTable(grid, at=0, records="data" if is_table else None)


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        return None if math.isnan(number) else number if math.isfinite(number) else str(number)
    return None if value is None or str(value) == "<NA>" else trimmed(str(value))


def first_of(table: DataTable, headings: Iterable[str]) -> int | None:
    """The column with the first of these headings that the table has."""
    return next((at for at in map(table.find, headings) if at is not None), None)


def named_column(table: DataTable, name: str) -> int:
    """A column that the user names: by heading, with or without its unit, or by letter."""
    name = str(name)  # A DataFrame's columns may be numbered.
    if table.headings.count(name) == 1:
        return table.headings.index(name)
    column = first_of(table, (name, name.split("[")[0], name.split("(")[0]))
    if column is None and name in (letters := list(map(table.letter, range(len(table.headings))))):
        return letters.index(name)
    if column is None:
        offer = suggestion(name, filter(None, table.headings))
        raise InputError(f"there is no column '{name}'. {offer}", place=table.grid.file)
    return column


def numbers(table: DataTable, column: int, rows: Iterable[int] | None = None) -> Array:
    every = range(len(table.rows)) if rows is None else list(rows)
    if wrong := [row for row in every if not isinstance(table.rows[row][column], float)]:
        _ask_to_skip(table, wrong, column)
    values = np.array([table.rows[row][column] for row in every], dtype=float)
    wild = (np.abs(values) > _LARGEST) | ((values != 0) & (np.abs(values) < 1 / _LARGEST))
    if wild.any():
        at = int(np.argmax(wild))
        message = f"{values[at]:g} is too large or too small to work with. Change the unit."
        raise InputError(message, place=table.place(every[at], column))
    return values


def _ask_to_skip(table: DataTable, rows: Sequence[int], column: int) -> None:
    try:
        table.number(rows[0], column)
    except InputError as error:
        every = ",".join(spans(map(table.row_number, rows))[:20])
        if len(table.headings) == 1 and not table.grid.is_file:
            raise
        message = f"{error.message} To leave out such rows, add --skip-row {every}."
        choice = Choice(f"Leave out {every}", "skip_rows", every)
        raise Question(message, place=error.place, choices=[choice]) from None


def refuse_where(table: DataTable, column: int, wrong: Array, message: str) -> None:
    """Refuse the first row that is wrong; `{}` in the message is its cell."""
    if wrong.any():
        row = int(np.argmax(wrong))
        text = message.replace("{}", " ".join(table.text(row, column).split()))
        raise InputError(text, place=table.place(row, column))


def counts(table: DataTable, column: int | None, rows: Sequence[int] | None = None) -> Array:
    """For each row; 0 for one that is not among `rows`."""
    if column is None:
        return np.ones(len(table.rows))
    values = np.zeros(len(table.rows))
    values[slice(None) if rows is None else list(rows)] = numbers(table, column, rows)
    wrong = (values < 0) | (values % 1 != 0) | (values > 1e9)
    refuse_where(table, column, wrong, "the count is {}. Give a whole number from 0 to 10⁹.")
    if not values.any():
        raise InputError("every count is 0. Give the counts.", place=table.place(None, column))
    return values


def count_warnings(table: DataTable, used: Collection[int | None]) -> list[str]:
    """Warnings about columns that were not read, and may hold counts."""
    doubt = "this was not read. If it gives the number of units in each row, head it 'count'."
    return [
        f"{table.place(None, at)}: {doubt}"
        for at, heading in enumerate(table.headings)
        if at not in used and folded(heading) in _PERHAPS_COUNTS
    ]


def labels(table: DataTable, column: int) -> list[str]:
    """A column of names, in which spellings that differ only in case or spacing are one."""
    spellings: dict[str, str] = {}

    @cache
    def label(text: str) -> str:
        plain = " ".join(text.split())
        return spellings.setdefault(plain.casefold(), plain)

    return list(map(label, table.texts(column)))


def words(table: DataTable, column: int) -> list[str]:
    """A column of keywords, without case, spaces or a full stop."""
    word = cache(lambda text: folded(unicodedata.normalize("NFKC", text)).removesuffix("."))
    return list(map(word, table.texts(column)))


def groups(table: DataTable, columns: Sequence[int], count: Array) -> dict[str, Array]:
    """The rows of each group in file order, without those that count no units."""
    if not columns:
        return {"": np.flatnonzero(count)}
    names = [labels(table, column) for column in columns]
    for column, texts in zip(columns, names, strict=True):
        message = "this row has no group. Fill in its name, in every row."
        refuse_where(table, column, (np.array(texts) == "") & (count > 0), message)
    found: dict[str, list[int]] = {}
    for row in np.flatnonzero(count).tolist():
        found.setdefault(", ".join(texts[row] for texts in names), []).append(row)
    if len(found) > MOST_GROUPS:
        message = f"this makes {len(found):,} groups, and the limit is {MOST_GROUPS}."
        raise InputError(f"{message} Group by another column.", place=table.place(None, columns[0]))
    return {name: np.array(rows) for name, rows in found.items()}


def single_column_warnings(table: DataTable) -> list[str]:
    """Warnings for a single column: a mistyped first value read as its heading, and empty cells."""
    if len(table.headings) > 1:
        return []
    lines, warnings = table.grid.lines, []
    above = [line for line in lines if line.number < table.row_number(0)]
    rows = [line for line in lines[len(above) :] if line.number <= table.row_number(-1)]
    heading = " ".join(map(as_text, above[-1].filled)) if above else ""
    under_another = len(above) > 1 and above[-1].number == above[-2].number + 1
    if _NO_VALUE.fullmatch(heading) or (under_another and re.search(r"\d[.,]\d", heading)):
        message = f"'{heading}' is not a number. Mend or delete it; if it is a heading, reword it."
        raise InputError(message, place=table.grid.place(above[-1].number))
    if under_another and not table.units[0]:
        place = table.grid.place(above[-1].number)
        warnings.append(f"{place}: '{heading}' was read as the heading, and not as a value.")
    filled = [line.number for line in (*above[-1:], *rows)]
    if gaps := [before + 1 for before, after in pairwise(filled) if after > before + 1]:
        more = f" (and {len(gaps) - 1:,} more)" if len(gaps) > 1 else ""
        warnings.append(f"{table.grid.place(gaps[0])}{more}: this is empty, and was passed over.")
    return warnings


def name_of(table: DataTable, column: int) -> str:
    """What names a column in an option: its heading, or its letter if that is not enough."""
    heading = table.headings[column]
    is_enough = heading and "=" not in heading and table.headings.count(heading) == 1
    return heading if is_enough else table.letter(column)


def column_question(table: DataTable, found: Sequence[int], cause: str, cure: str) -> Question:
    """Ask which column to fit: one of those `found`, or else any."""
    names = [name_of(table, at) for at in found or range(len(table.headings))]
    choices = [Choice(name, "column", name) for name in names]
    return Question(f"{cause}. {cure}", place=table.grid.file, choices=choices)


def account_for(table: DataTable, used: Mapping[str, int | None], by: Sequence[int]) -> list[int]:
    """Note what each column was read as, and return the columns that were not."""
    names: dict[int, list[str]] = {}
    for name, at in [*used.items(), *(("groups", at) for at in by)]:
        if at is not None:
            names.setdefault(at, []).append(name)
            table.read_as(at, " and ".join(names[at]))
    return [at for at in range(len(table.headings)) if at not in (*used.values(), *by)]
