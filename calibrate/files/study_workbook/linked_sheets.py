"""Entries of a workbook that name another sheet: tables of cases, and lists too long for a cell."""

from collections.abc import Collection
from typing import Any

from calibrate.calibration.study.keys import AXIS_KEYS
from calibrate.errors import InputError, KeyPath, suggestion
from calibrate.files import library
from calibrate.files.studies import entries
from calibrate.files.studies.case_file import is_spare, leave_remarks
from calibrate.files.studies.case_table import WORD_GAP, CaseTable, read_heading
from calibrate.files.studies.entries import Entries
from calibrate.files.studies.toml_file import read_toml
from calibrate.files.study_workbook import layout
from calibrate.files.study_workbook.form_sheets import FormSheets, note_columns
from calibrate.files.study_workbook.layout import TABLE
from calibrate.files.tables.grid import Cell
from calibrate.files.tables.row_context import Records
from calibrate.files.tables.summaries import is_summary_formula
from calibrate.files.tables.tabular import DataTable
from calibrate.limits import MAX_CASE_SHEETS, MAX_CASES, MAX_NESTING
from calibrate.model.expressions.parser import parse
from calibrate.model.keys import folded


class LinkedSheets:
    def __init__(self, sheets: FormSheets, data: Entries, records: Records | None) -> None:
        self._sheets, self._records = sheets, records
        code = library.find_code(str(data.get("code", "")))
        self._names = entries.names_known([data, read_toml(code)[0] if code else {}])
        self._lists = _long_lists(sheets)
        self._tables_read = self._rows_read = 0

    def resolve(self, holder: Entries, path: KeyPath) -> None:
        """Replace each such entry of `holder` by what it names."""
        for name, entry in holder.items():
            if isinstance(entry, list):
                holder[name] = self._whole(entry)
            elif isinstance(entry, dict) and TABLE in entry:
                if len(entry) > 1:
                    message = "an axis has either a table or values. Clear one of them."
                    raise InputError(message, path=(*path, name, TABLE))
                sheet = entry[TABLE]
                is_file = entries.is_case_file(sheet) and not self._sheets.workbook.find(sheet)
                holder[name] = sheet if is_file else self._cases(sheet, (*path, name))
            elif isinstance(entry, dict):
                entry |= {k: self._whole(v) for k, v in entry.items() if isinstance(v, list)}

    def _whole(self, items: list[Any]) -> list[Any]:
        return self._lists.get(folded(str(items[0])), items) if len(items) == 1 else items

    def _cases(self, sheet: str, path: KeyPath) -> Entries:
        sheets, workbook = self._sheets, self._sheets.workbook
        table = sheets.table(sheet, layout.ROW, self._records) if len(path) < MAX_NESTING else None
        if table is None or not table.rows:
            if workbook.find(sheet) is None:
                message = f"there is no sheet '{sheet}'. If it was renamed, type its name here."
                message += f" {suggestion(sheet, sheets.others)}" * bool(sheets.others)
            elif len(path) < MAX_NESTING:
                message = f"the sheet '{sheet}' has no rows. Add some, or remove this axis."
            else:
                message = f"the sheet '{sheet}' leads back to itself. Name another."
            cell = sheets.origin.place((*path, TABLE)).split(", cases.")[0]
            raise InputError(message, place=cell)
        self._count(len(table.rows))
        _require_names(table, self._names - {str(path[-1])})
        cases = CaseTable(table, 0, {at: read_heading(table, at) for at in self._columns(table)})
        if self._records:
            _check_bare_names(table, list(cases.rows.values()))
        sheets.parts[path] = cases.place
        for key in (TABLE, *AXIS_KEYS):
            sheets.parts.pop((*path, key), None)
        for at, (label, row) in enumerate(cases.rows.items()):
            sheets.keep_remarks(table, at, (*path, label))
            self.resolve(row, (*path, label))
        return cases.rows

    def _columns(self, table: DataTable) -> list[int]:
        """Those that hold entries, and no remarks."""
        notes = note_columns(table)
        columns = [at for at in range(1, len(table.headings)) if at not in notes]
        names = self._names | {WORD_GAP.split(table.headings[at])[0] for at in columns}
        for at in columns.copy() if self._records else ():
            cells = {row[at] for row in table.rows} - {None}
            if is_spare(table.headings[at], self._names) and _are_remarks(cells, names):
                others = [row[c] for row in table.rows for c in columns if c != at]
                if table.headings[at] not in entries.names_used(others):
                    leave_remarks(table, at)
                    columns.remove(at)
        self._names = names | entries.names_used([row[at] for row in table.rows for at in columns])
        return columns

    def _count(self, rows: int) -> None:
        """A sheet that many rows name is read, and counted, for each of them."""
        self._tables_read += 1
        self._rows_read += rows
        if self._tables_read > MAX_CASE_SHEETS or self._rows_read > MAX_CASES:
            raise InputError(
                f"the tables of cases pass the limit of {MAX_CASE_SHEETS:,} tables or "
                f"{MAX_CASES:,} rows. Use fewer.",
                place=self._sheets.workbook.file,
            )


def _require_names(table: DataTable, used: Collection[str]) -> None:
    """Without the column of names, the first figures would be taken for names, and so be lost."""
    heading = table.headings[0]
    if heading != layout.ROW and not is_spare(heading, used) and table.amounts(0):
        message = f"the rows need names. Add a first column '{layout.ROW}', with a name for each."
        raise InputError(message, place=table.place(None, 0))


def _check_bare_names(table: DataTable, rows: list[Entries]) -> None:
    """A row with only a name may be a remark. We write such cases too, so it is no question."""
    bare = [at for at, row in enumerate(rows) if not row]
    if len(rows) - len(bare) > max(2, len(bare)):
        note = "this row has only a name, and counts as a case. If it is a remark, delete it."
        table.warnings += [f"{table.place(at)}: {note}" for at in bare[:5]]


def _are_remarks(cells: Collection[Cell], names: set[str]) -> bool:
    """Whether they are text, and none is a number, a list or an expression in the study's names."""

    def is_entry(text: str) -> bool:
        try:
            return parse(text).names <= names | {"z"}
        except InputError:
            return not any(sign.isalpha() for sign in text)

    texts = [cell for cell in cells if type(cell) is str]
    return bool(texts) and len(texts) == len(cells) and not any(map(is_entry, texts))


def _long_lists(sheets: FormSheets) -> dict[str, list[float]]:
    table = sheets.table(f"{sheets.kind} {layout.LISTS}", layout.LIST_NAME.format(1))
    if table is None:
        return {}
    rows = range(len(table.rows))
    for number, formulas in table.grid.formulas.items() if rows else ():
        for column, formula in formulas.items():
            if is_summary_formula(formula, number, table.row_number(0), number):
                message = "this is a formula over the list above, such as its total. Delete it."
                raise InputError(message, place=table.grid.place(number, column))
    return {
        folded(heading): [table.number(r, at) for r in rows if table.rows[r][at] is not None]
        for at, heading in enumerate(table.headings)
    }
