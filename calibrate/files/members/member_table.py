"""Where a member list stands in a file: on which sheet, and with which settings."""

from itertools import islice
from pathlib import Path

from calibrate.errors import InputError, listing
from calibrate.files.members.export.saved_forces import FORCES_SHEET
from calibrate.files.members.heading_words import EXPECTED, LOAD_HEADINGS
from calibrate.files.members.member_settings import SETTINGS_SHEET, settings_in
from calibrate.files.reading import is_workbook, read_bytes
from calibrate.files.tables.csv_file import csv_grid
from calibrate.files.tables.header import SAMPLE_LINES, expected_count
from calibrate.files.tables.tabular import DataTable, read_table
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.steel.basis import Settings

LIST_SHEET = "Member list"


class ListFile:
    """A workbook, or else delimited text."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() == ".toml":
            message = "a member list is a .csv or .xlsx file. For a study's factors, use --study."
            raise InputError(message, place=str(path))
        self.path, self.content = path, read_bytes(path)
        is_book = is_workbook(path, self.content)
        self.workbook = Workbook(self.content, str(path)) if is_book else None

    def has_sheet(self, name: str) -> bool:
        return self.workbook is not None and self.workbook.find(name) is not None

    def has_member_headings(self) -> bool:
        if self.workbook is not None:
            return any(self._lists(self.workbook).values())
        top = csv_grid(self.content, str(self.path), EXPECTED).lines[:SAMPLE_LINES]
        return any(
            expected_count(n, EXPECTED) > 1 and expected_count(n, LOAD_HEADINGS) for n in top
        )

    def settings(self) -> Settings:
        if self.workbook is None or not self.has_sheet(SETTINGS_SHEET):
            return {}
        return settings_in(self.workbook.grid(SETTINGS_SHEET))

    def table(self, sheet: str | None) -> DataTable:
        workbook, file = self.workbook, str(self.path)
        if workbook is None:
            if sheet is not None:
                raise InputError("only a workbook has sheets. Leave out --sheet.", place=file)
            return DataTable(csv_grid(self.content, file, EXPECTED), EXPECTED, records="members")
        others: list[str] = []
        if sheet is None:
            lists = self._lists(workbook)
            sheet = workbook.find(LIST_SHEET) or max(lists, key=lists.__getitem__, default=None)
            if sheet is None:
                return read_table(self.path, expected=EXPECTED, records="members")
            others = [name for name in lists if name != sheet]
        table = DataTable(workbook.grid(sheet), EXPECTED, records="members")
        if not self.has_sheet(SETTINGS_SHEET):
            unread = (name for name in workbook.visible_names if name != table.grid.sheet)
            table.leave_sheets(unread, "only one is read")
        if others:
            table.warnings.append(
                f"{file}: only the sheet '{sheet}' was checked, not "
                f'{listing(map(repr, others))}. Check each in turn, as with --sheet "{others[0]}".'
            )
        return table

    def _lists(self, workbook: Workbook) -> dict[str, bool]:
        """For each sheet that lists members, whether it has loads."""
        is_report = self.has_sheet(SETTINGS_SHEET)
        found = {}
        for name in workbook.visible_names:
            top = list(islice(workbook.rows(name), SAMPLE_LINES))
            if name != FORCES_SHEET and any(expected_count(n, EXPECTED) > 1 for n in top):
                found[name] = any(expected_count(line, LOAD_HEADINGS) for line in top)
        # A report's own sheets name members and shapes, but no loads.
        return {name: has for name, has in found.items() if has or not is_report}
