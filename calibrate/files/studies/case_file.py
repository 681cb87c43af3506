"""A user's own file of cases: which column names the rows, and which ones the study reads."""

import re
from collections.abc import Collection, Mapping, Sequence

from calibrate.calibration.study.keys import ROW_KEYS
from calibrate.errors import InputError
from calibrate.files.studies import entries
from calibrate.files.studies.case_table import (
    FIELDS,
    ORDER,
    WORD_GAP,
    CaseTable,
    Heading,
    read_heading,
)
from calibrate.files.studies.entries import spelled
from calibrate.files.study_workbook.layout import NOTE_COLUMNS
from calibrate.files.tables.grid import Unreadable
from calibrate.files.tables.tabular import DataTable
from calibrate.model.keys import folded

_LONGEST_CHAIN = 20
_LABELS = ("", "name", "label", "case", "row", "id", "no", "no.", "nr", "nr.", "#")


def from_case_file(
    table: DataTable, axis: str, used: Collection[str], defined: Collection[str]
) -> CaseTable:
    """The columns are told apart by the names that the study uses."""
    if not table.rows or not any(table.headings):
        message = "a table of cases needs a line of headings, and then one line for each row."
        raise InputError(message, place=table.place(None))
    columns = range(len(table.headings))
    texts = [{c for row in table.rows if isinstance(c := row[at], str)} for at in columns]
    used = set(used)
    for _ in range(_LONGEST_CHAIN):  # A column that is read may use others; a label uses none.
        respelled = _respelled_headings(table.headings, used, defined)
        read = (list(texts[at]) for at in columns if _holds_expressions(respelled[at], used))
        if not (more := entries.names_used(list(read)) - used):
            break
        used |= more
    label, headings = None, {}
    for at, written in enumerate(respelled):
        if is_spare(written, used):
            named = folded(written) in (*_LABELS, folded(axis))
            if label is None and (named or (texts[at] and at == 0)):
                label = at
                continue
            is_note = folded(written) in NOTE_COLUMNS
            if is_note or any(not isinstance(cell, Unreadable) for cell in texts[at]):
                leave_remarks(table, at)
                continue
        headings[at] = read_heading(table, at, written)
    _refuse_brackets(table, headings)
    return CaseTable(table, label, headings, repeats_allowed=True)


def leave_remarks(table: DataTable, column: int) -> None:
    table.leave_column(column, "text that the study does not use")
    note = f"the study does not use the column '{table.headings[column]}', so it was not read."
    warning = f"{table.grid.file}: {note}"
    if warning not in table.warnings and any(row[column] is not None for row in table.rows):
        table.warnings.append(warning)


def _refuse_brackets(table: DataTable, headings: Mapping[int, Heading]) -> None:
    for column in headings:
        cells = [row[column] for row in table.rows]
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and re.fullmatch(r"\([\d., ]+\)", cell):
                message = f"'{cell}' may mean a negative number. Write it without brackets."
                raise InputError(message, place=table.place(row, column))


def is_spare(written: str, used: Collection[str]) -> bool:
    """Whether a heading is neither a key nor a name that the study uses."""
    _, *rest = WORD_GAP.split(written)
    has_key = bool(rest) and spelled(rest[0], FIELDS) in FIELDS
    return not (
        has_key or spelled(written, ROW_KEYS) in ROW_KEYS or written == ORDER or written in used
    )


def _holds_expressions(written: str, used: Collection[str]) -> bool:
    _, *keys = (spelled(word, FIELDS) for word in WORD_GAP.split(written))
    return not is_spare(written, used) and set(keys).isdisjoint(entries.TEXT_KEYS)


def _respelled_headings(
    headings: Sequence[str], used: Collection[str], defined: Collection[str]
) -> list[str]:
    """`SPAN`, `Live share` and `r.cov` as the study writes those names.

    `d` and `D` are two names, so a lone letter changes case only to become one that is missing.
    """
    spellings: dict[str, set[str]] = {}
    for name in used:
        spellings.setdefault(folded(name), set()).add(name)

    def respelled(written: str) -> str:
        first, *rest = WORD_GAP.split(written)
        has_keys = bool(rest) and all(spelled(word, FIELDS) in FIELDS for word in rest)
        name, keys = (first, rest) if has_keys else (written, [])
        if name in used:
            return written
        near = spellings.get(folded(name), set()) - set(headings)
        if len(written) == 1:
            near -= set(defined)
        return ".".join([*near, *keys]) if len(near) == 1 else written

    return [spelled(respelled(written), ROW_KEYS) for written in headings]
