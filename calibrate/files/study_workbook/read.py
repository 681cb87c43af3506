"""A study or a problem from the sheets of a workbook, with the cell of each entry."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from calibrate.calibration.study.keys import SOURCE_KEYS, STUDY_KEYS
from calibrate.errors import InputError, dotted, suggestion
from calibrate.files.studies import entries
from calibrate.files.studies.canonical import digest
from calibrate.files.studies.case_table import field_value
from calibrate.files.studies.entries import Entries, spelled
from calibrate.files.studies.places import Locator
from calibrate.files.studies.record import Document
from calibrate.files.studies.toml_file import check_format
from calibrate.files.study_workbook import layout
from calibrate.files.study_workbook.form_sheets import FormSheets, cell_locator, setting_cells
from calibrate.files.study_workbook.layout import Section
from calibrate.files.study_workbook.linked_sheets import LinkedSheets
from calibrate.files.study_workbook.mishaps import check_unread
from calibrate.files.study_workbook.record_sheets import read_notes, read_record
from calibrate.files.tables.tabular import DataTable
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.model.keys import folded
from calibrate.model.problem_reader import PROBLEM_KEYS


def read_sheets(workbook: Workbook, *, as_written: bool = False) -> Document:
    """`as_written` is for a workbook of ours, whose rows of cases hold no totals or remarks."""
    sheets = FormSheets(workbook)
    as_written = as_written or workbook.is_as_written(sheets.kind)
    with sheets.origin.locating():
        record = read_record(sheets)
        if record.digest and not as_written:  # A report that was saved again may hold the same.
            with suppress(InputError):
                document = read_sheets(workbook, as_written=True)
                if digest(document.data) == record.digest:
                    return document
        data = _Reader(sheets).read()
        links = LinkedSheets(sheets, data, None if as_written else "named")
        for key in ("cases", "lifetime"):
            links.resolve(entries.tables_in(data, key), (key,))
        notes = (*read_notes(sheets), *sheets.remarks)
    is_report = bool(record.version)
    unread = check_unread(workbook, sheets.kind, sheets.others, is_report=is_report)
    accounts = sheets.accounts(is_report=is_report)
    origin = replace(sheets.origin, accounts=accounts)
    return Document(data, origin, (*sheets.warnings, *unread), record, notes, accounts)


class _Reader:
    def __init__(self, sheets: FormSheets) -> None:
        self.sheets, self.kind, self.parts = sheets, sheets.kind, sheets.parts
        self.constant_sources: Entries = {}

    def read(self) -> Entries:
        data = self.settings()
        for section in layout.SECTIONS[self.kind]:
            table = self.sheets.table(f"{self.kind} {section.sheet}", section.label)
            if table is None:
                continue
            self.parts[(section.key,)] = cell_locator(table, None, None)
            if section.key in data:
                message = f"'{section.key}' has the sheet '{table.grid.sheet}'. Remove this row."
                raise InputError(message, place=self.parts[("setting", section.key)]((), ()))
            listed = section in layout.UNNAMED
            if found := self.listed(table, section) if listed else self.named(table, section):
                data[section.key] = found
        if self.constant_sources:
            data["sources"] = entries.tables_in(data, "sources") | self.constant_sources
        return data

    def settings(self) -> Entries:
        data: Entries = {}
        table = self.sheets.table(self.kind, layout.SETTING)
        if table is None:
            return data
        self.parts[()] = lambda _, path: ", ".join(filter(None, [table.grid.file, dotted(path)]))
        lines = list(setting_cells(table))
        for name, row, column in lines:  # Before all else, which a later format may have changed.
            if folded(name) == "format" and table.rows[row][column] is not None:
                self.parts[("format",)] = cell_locator(table, row, column)
                check_format({"format": table.value(row, column)})
        known = STUDY_KEYS if self.kind == layout.STUDY else PROBLEM_KEYS
        for name, row, column in lines:
            outer, _, inner = name.partition(".")
            path = (spelled(outer, known), *[spelled(inner, entries.LIFETIME_KEYS)] * bool(inner))
            self.parts[path] = self.parts[("setting", path[0])] = cell_locator(table, row, column)
            if table.rows[row][column] is None or folded(name) == "format":
                continue
            holder = data.setdefault(path[0], {}) if inner else data
            if not isinstance(holder, dict) or path[-1] in holder:
                raise InputError(f"'{name}' is given twice. Remove one.", place=table.place(row, 0))
            holder[path[-1]] = field_value(table, row, column, path[-1], is_form=True)
            if path == ("system",):
                data["system"] = _system(table.text(row, column))
            self.parts.setdefault(path[:1], self.parts[path])
        return data

    def listed(self, table: DataTable, section: Section) -> list[Any]:
        columns = _columns(table, section)
        found: list[Any] = []
        for row in _filled_rows(table, columns):
            self.parts[(section.key, len(found))] = cell_locator(table, row, 0)
            entry: Any = table.text(row, 0)
            if section == layout.CORRELATIONS:
                if len(columns) < 2:
                    message = "keep the headings First, second and coefficient."
                    raise InputError(message, place=table.place(None))
                second = table.text(row, columns["second"])
                entry = [entry, second, table.number(row, columns["coefficient"])]
            found.append(entry)
        return found

    def named(self, table: DataTable, section: Section) -> Entries:
        columns = _columns(table, section)
        found: Entries = {}
        companions = {}
        for row in _filled_rows(table, columns):
            name, place = table.text(row, 0), table.place(row, 0)
            owner = re.fullmatch(r"(?i)(\w+)[. ]+\(?companion\)?", name)
            owner = owner if section == layout.VARIABLES else None
            path = (section.key, *((owner[1], "companion") if owner else (name,)))
            fields = {}
            for key, column in columns.items():
                if table.rows[row][column] is not None:
                    fields[key] = field_value(table, row, column, key, is_form=True)
            if section == layout.LABELS and not fields:
                continue
            if not name or not fields:
                fault = f"'{name}' has nothing beside it" if name else "this row has no name"
                raise InputError(f"{fault}. Fill it in, or delete the row.", place=place)
            if path in self.parts:
                raise InputError(f"'{name}' is given twice. Remove one.", place=place)
            self.sheets.keep_remarks(table, row, path)
            if section != layout.SOURCES and not owner and layout.VALUE in fields:
                self.move_source(fields, name, cell_locator(table, row, columns.get("status", 0)))
            entry = _entry(fields, section, table.place(row, columns.get(layout.VALUE, 0)))
            sole = columns[next(iter(fields))] if not isinstance(entry, dict) else 0
            self.parts[path] = cell_locator(table, row, sole)
            self.parts |= {
                (*path, key): cell_locator(table, row, at) for key, at in columns.items()
            }
            if owner:
                companions[owner[1]] = entry
            else:
                found[name] = entry
        for name, companion in companions.items():
            if not isinstance(found.setdefault(name, {}), dict):
                message = f"'{name}' is not a random variable, so it has no companion. Remove this."
                raise InputError(message, path=(section.key, name, "companion"))
            found[name]["companion"] = companion
        return found

    def move_source(self, fields: Entries, name: str, place: Locator) -> None:
        """A source typed beside a constant or a factor belongs under [sources]."""
        source = {key: fields.pop(key) for key in SOURCE_KEYS if key in fields}
        if source and self.kind == layout.STUDY:
            self.constant_sources[name] = source
            self.parts[("sources", name, "status")] = place
        elif source:
            self.sheets.remarks.append((f"variables.{name}", ", ".join(source.values())))


def _columns(table: DataTable, section: Section) -> dict[str, int]:
    """Where each of a section's keys is; the first column holds the names."""
    columns: dict[str, int] = {}
    known = (*section.columns, *section.optional)
    for at, heading in list(enumerate(table.headings))[1:]:
        key = spelled(heading, known)
        if key in columns:
            message = f"two columns are headed '{key}'. Remove one."
            raise InputError(message, place=table.place(None, at, named=False))
        if key in known:
            columns[key] = at
        elif folded(heading) not in layout.NOTE_COLUMNS:
            offer = suggestion(heading, known) if known else ""
            message = (
                f"unknown heading '{heading}'. {offer} Head a column of remarks '{layout.NOTE}'."
            )
            raise InputError(message, place=table.place(None, at, named=False))
    return columns


def _filled_rows(table: DataTable, columns: dict[str, int]) -> list[int]:
    read = (0, *columns.values())
    return [at for at, row in enumerate(table.rows) if any(row[c] is not None for c in read)]


def _entry(fields: Entries, section: Section, place: str) -> Any:
    if list(fields) in ([layout.VALUE], [layout.EXPRESSION], [layout.LABEL], ["values"]):
        return next(iter(fields.values()))
    if section == layout.VARIABLES and layout.VALUE in fields:
        message = "a name has either a value or a distribution. Clear one of them."
        raise InputError(message, place=place)
    return fields


def _system(text: str) -> str | list[list[str]]:
    """`series`, `parallel`, or cut sets such as `g1, g2; g3`."""
    if not re.search("[,;]", text):
        return text
    cuts = ([name.strip() for name in cut.split(",") if name.strip()] for cut in text.split(";"))
    return [cut for cut in cuts if cut]
