"""Entries of a workbook that name another sheet: tables of cases, and lists too long for a cell."""

from typing import Any

from calibrate.calibration.study.keys import AXIS_KEYS
from calibrate.errors import InputError, KeyPath, suggestion
from calibrate.files.studies import entries
from calibrate.files.studies.case_table import CaseTable, read_heading
from calibrate.files.studies.entries import Entries
from calibrate.files.study_workbook import layout
from calibrate.files.study_workbook.form_sheets import FormSheets, note_columns
from calibrate.files.study_workbook.layout import TABLE
from calibrate.limits import MAX_CASE_SHEETS, MAX_CASES, MAX_NESTING
from calibrate.model.keys import folded


class LinkedSheets:
    def __init__(self, sheets: FormSheets) -> None:
        self._sheets = sheets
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
        table = sheets.table(sheet, layout.ROW) if len(path) < MAX_NESTING else None
        if table is None or not table.rows:
            if workbook.find(sheet) is None:
                message = f"there is no sheet '{sheet}'. {suggestion(sheet, workbook.names)}"
            elif len(path) < MAX_NESTING:
                message = f"the sheet '{sheet}' has no rows. Add some, or remove this axis."
            else:
                message = f"the sheet '{sheet}' leads back to itself. Name another."
            cell = sheets.origin.place((*path, TABLE)).split(", cases.")[0]
            raise InputError(message, place=cell)
        self._count(len(table.rows))
        columns = (at for at in range(1, len(table.headings)) if at not in note_columns(table))
        cases = CaseTable(table, 0, {at: read_heading(table, at) for at in columns})
        sheets.parts[path] = cases.place
        for key in (TABLE, *AXIS_KEYS):
            sheets.parts.pop((*path, key), None)
        for at, (label, row) in enumerate(cases.rows.items()):
            sheets.keep_remarks(table, at, (*path, label))
            self.resolve(row, (*path, label))
        return cases.rows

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


def _long_lists(sheets: FormSheets) -> dict[str, list[float]]:
    table = sheets.table(f"{sheets.kind} {layout.LISTS}", layout.LIST_NAME.format(1))
    if table is None:
        return {}
    rows = range(len(table.rows))
    return {
        folded(heading): [table.number(r, at) for r in rows if table.rows[r][at] is not None]
        for at, heading in enumerate(table.headings)
    }
