"""A table of cases, one row a line, with headings such as `weight`, `span` and `R.cov`."""

import re
from collections.abc import Mapping
from typing import Any

from calibrate.calibration.study.keys import ROW_KEYS
from calibrate.errors import InputError, KeyPath, dotted, listing, suggestion
from calibrate.files.studies import entries
from calibrate.files.studies.entries import Entries, spelled
from calibrate.files.study_workbook.layout import TABLE, VALUE
from calibrate.files.tables.grid import Quantity, Unreadable
from calibrate.files.tables.numerals import marks_shown, readings, to_value
from calibrate.files.tables.tabular import DataTable
from calibrate.model.expressions.parser import is_name
from calibrate.model.keys import folded, shown

ORDER = "order.of.names"
"""The heading under which a row lists its names, if their order is not that of the columns."""
Heading = tuple[str, ...]
FIELDS = (*entries.FIELD_KEYS, TABLE)
WORD_GAP = re.compile(r"\s*\.\s*|\s+")
_PLACEHOLDERS = ("n/a", "n.a.", "-", "–", "—", "?")
_IN_YEARS = ("interval", "period", "reference_period", "target_period", "years")
_YEARS = ("", "a", "y", "yr", "yrs", "year", "years")


class CaseTable:
    """`rows` by their labels, and the cell that each entry came from."""

    def __init__(
        self,
        table: DataTable,
        label: int | None,
        headings: Mapping[int, Heading],
        *,
        repeats_allowed: bool = False,
    ) -> None:
        self.table, self._label, self._headings = table, label, headings
        self.rows: dict[str, Entries] = {}
        self._positions: dict[str, int] = {}
        self._refuse_repeated_headings()
        for column, heading in headings.items():
            table.read_as(column, ".".join(heading))
        if label is not None:
            table.read_as(label, "the row's name")
        repeated: dict[str, None] = {}
        for at in range(len(table.rows)):
            name = str(at + 1) if label is None else table.text(at, label)
            if repeats_allowed and (not name or name in self.rows):
                repeated.update({f"'{name}'": None} if name else {})
                name = f"{name} ({at + 1})".strip()
            if not name or name in self.rows:
                fault = f"a row is already named '{name}'" if name else "this row has no name"
                raise InputError(f"{fault}. Give it one of its own.", place=table.place(at, label))
            self.rows[name], self._positions[name] = self._row(at), at
        if repeated:
            note = f"several rows are named {listing(repeated)}. Each is a case of its own."
            table.warnings.append(f"{table.grid.file}: {note}")

    def place(self, path: KeyPath, whole: KeyPath) -> str:
        """Where the entry at `path` inside this table is; `whole` is its path in the study."""
        row = self._positions.get(str(path[0])) if path else None
        inside = path[1:]
        near = (at for at, h in self._headings.items() if h[: len(inside)] == inside[: len(h)])
        sibling = (at for at, h in self._headings.items() if h[:1] == inside[:1])
        column = next(near, next(sibling, None)) if inside else self._label
        return f"{self.table.place(row, column, named=False)}, {dotted(whole)}"

    def _refuse_repeated_headings(self) -> None:
        seen = set()
        for column, heading in self._headings.items():
            if heading in seen:
                message = f"two columns are headed '{'.'.join(heading)}'. Remove one."
                raise InputError(message, place=self.table.place(None, column))
            seen.add(heading)

    def _row(self, at: int) -> Entries:
        row: Entries = {}
        order: list[str] = []
        for column, heading in self._headings.items():
            if self.table.rows[at][column] is None:
                continue
            if ".".join(heading) == ORDER:
                order = self.table.text(at, column).split()
                continue
            holder = row
            for key in heading[:-1]:
                holder = holder.setdefault(key, {}) if isinstance(holder, dict) else holder
            if not isinstance(holder, dict) or heading[-1] in holder:
                message = f"'{heading[0]}' has both a plain value and parts in this row. Clear one."
                raise InputError(message, place=self.table.place(at, column))
            key = heading[-1] if len(heading) > 1 else ""
            holder[heading[-1]] = field_value(self.table, at, column, key)
        for name, entry in row.items():
            if isinstance(entry, dict) and list(entry) == ["values"]:
                row[name] = entry["values"]
        return {name: row[name] for name in order if name in row} | row


def field_value(table: DataTable, row: int, column: int, key: str, *, is_form: bool = False) -> Any:
    """A filled cell as the entry `key` needs it: text, a list, a number or an expression.

    In a form each row is another quantity, so each cell may show a unit of its own.
    """
    if key in entries.TEXT_KEYS or key == TABLE:
        return table.text(row, column)
    value = table.value(row, column)
    unit = value.unit if isinstance(value, Quantity) else table.units[column]
    if key in _IN_YEARS and folded(unit).rstrip(".") not in _YEARS:
        message = f"{key} is in years, not in '{unit}'. Give it in years, and remove that unit."
        raise InputError(message, place=table.place(row, column))
    if key in entries.LIST_KEYS:
        return _list(table, row, column)
    if isinstance(value, Quantity):
        value = value.value if is_form else table.number(row, column)  # That refuses it.
    if isinstance(value, str):
        if value.casefold() in _PLACEHOLDERS:
            message = f"'{value}' is not a value. Type one, or leave the cell empty."
            raise InputError(message, place=table.place(row, column))
        return _list(table, row, column) if not key and re.match(r"[-−+\d., ]+;", value) else value
    assert value is not None
    return _number(value, unit, is_share=table.is_percentage(row, column))


def _list(table: DataTable, row: int, column: int) -> list[Any]:
    cell, typed = table.value(row, column), table.text(row, column)
    may_be_two = re.fullmatch(r"[1-9]\d*(?:,| +)\d+", typed) and table.grid.delimiter != ";"
    if typed.startswith("="):
        message = "this formula is only text. Format the cell as General, and enter it again."
        raise InputError(message, place=table.place(row, column))
    if may_be_two:
        message = f"'{typed}' may be one number or two. Part values with ';', or write one plainly."
        raise InputError(f"{message} Decimals take a point.", place=table.place(row, column))
    unit = table.units[column]
    if isinstance(cell, float):
        return [_number(cell, unit, is_share=table.is_percentage(row, column))]
    parts = re.split(r"[;\n]" if re.search(r"[;\n]", str(cell)) else r", ", str(cell).strip("[]"))
    texts = [part.strip() for part in parts if part.strip()]
    values = [to_value(text, marks_shown(texts)) for text in texts]
    for value in values:
        if isinstance(value, Unreadable):
            raise InputError(value.reason, place=table.place(row, column))
        if isinstance(value, str) and value[0].isdigit():
            message = f"{shown(value)} is not a number. Part values with ';', as in 0.6; 0.8; 1."
            raise InputError(message, place=table.place(row, column))
    return [
        _number(value, unit, is_share=text.endswith("%")) if isinstance(value, float) else value
        for value, text in zip(values, texts, strict=True)
    ]


def _number(value: float, unit: str, *, is_share: bool) -> float:
    """A number of a column in % as a share, and a whole one as an int."""
    if unit == "%" and not is_share:
        value = readings(f"{value!r}%")["."]  # Unlike a division, this leaves no rounding error.
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def read_heading(table: DataTable, column: int, written: str = "") -> Heading:
    """`R.cov` or `R cov` as ("R", "cov"). `written` is the heading, if it was respelled."""
    written = written or table.headings[column]
    if spelled(written, ROW_KEYS) in ROW_KEYS and not is_name(written):
        return (spelled(written, ROW_KEYS),)
    name, *rest = WORD_GAP.split(written)
    if [folded(word) for word in rest] == [VALUE]:
        return (name,)
    heading = (name, *(spelled(word, FIELDS) for word in rest))
    unknown = [word for word in heading[1:] if word not in FIELDS]
    if written != ORDER and (unknown or not name or len(heading) > 3):
        offer = f" {suggestion(unknown[0], FIELDS)}" if unknown and "." in written else ""
        fault = f"the heading '{written}' is not understood" if written else "there is no heading"
        message = f"{fault}. Write a name without spaces, or one with a key, as in R.cov.{offer}"
        raise InputError(message, place=table.place(None, column))
    return heading
