"""A study or a problem as sheets to edit, on their own or at the end of a report."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, zip_longest
from typing import Any

from calibrate.calibration.study.keys import ROW_KEYS, SOURCE_KEYS
from calibrate.errors import InputError
from calibrate.files import library
from calibrate.files.book import Book
from calibrate.files.studies import entries
from calibrate.files.studies.canonical import canonical, digest
from calibrate.files.studies.case_table import ORDER, Heading
from calibrate.files.studies.entries import Entries
from calibrate.files.studies.record import Note
from calibrate.files.study_workbook import field_help, layout
from calibrate.files.study_workbook.entry_form import Field, Form, write_form
from calibrate.files.study_workbook.layout import TABLE, Section
from calibrate.files.tables.grid import as_text
from calibrate.reliability.targets import TARGETS
from calibrate.version import FORMAT_VERSION, VERSION

_LONGEST_LIST_IN_A_CELL = 30
_WIDTHS = {layout.EXPRESSION: 80, "source": 28, "dist": 17, "status": 14, TABLE: 24}
_WIDTHS |= {"values": 20, "weights": 18, "names": 24, layout.VALUE: 14, "Constraint": 60}
_WIDTHS[layout.LABEL] = 60
_TEXT_COLUMNS = (layout.EXPRESSION, layout.LABEL, "source", TABLE, "second")


def document_workbook(data: Mapping[str, Any], notes: Sequence[Note] = ()) -> bytes:
    book = Book(str(data.get("title", "")))
    for form in _Forms(data, notes).all():
        write_form(book, form)
    return book.close()


def write_embedded_study(
    book: Book,
    data: Mapping[str, Any],
    *,
    seed: int,
    options: Mapping[str, bool],
    sweep: Sequence[tuple[str, str]] = (),
) -> None:
    """The sheets by which a report can be run again."""
    values = {"version": VERSION, "seed": str(seed), "digest": digest(data)}
    rows = [[name, value, field_help.RECORD[name]] for name, value in values.items()]
    for name, chosen in options.items():
        rows.append([layout.OPTION + name, "yes" if chosen else "no", field_help.OPTION])
    rows += [[f"{kind} {n}", text, field_help.SWEEP] for n, (kind, text) in enumerate(sweep, 1)]
    introduction = field_help.INTRODUCTIONS[layout.RECORD]
    try:
        forms = [form for form in _Forms(data).all() if form.rows]
    except InputError as error:
        forms, introduction = [], f"This report could not hold its study: {error}"
        book.warnings.append(
            f"the report cannot hold its study, so it cannot be run again: {error}"
        )
    fields = _setting_fields(editable=False)
    sheet = f"{layout.STUDY} {layout.RECORD}"
    for form in [*forms, Form(sheet, "Record of the run", introduction, fields, rows, 0)]:
        write_form(book, form, printed=False)


class _Forms:
    def __init__(self, data: Mapping[str, Any], notes: Sequence[Note] = ()) -> None:
        self.notes = notes
        self.data = canonical(data)
        self.kind = layout.PROBLEM if entries.is_problem(data) else layout.STUDY
        self.lists: list[list[Any]] = []
        self.tables: list[tuple[str, str, str, Mapping[str, Mapping[str, Any]]]] = []
        """The tables of cases that were met: sheet, title, legend and rows."""
        self.sheets: set[str] = set()

    def all(self) -> Iterator[Form]:
        yield self.settings()
        for section in layout.SECTIONS[self.kind]:
            yield self.listed(section) if section in layout.UNNAMED else self.named(section)
            while self.tables:
                yield self.cases(*self.tables.pop(0))
        if self.lists:
            fields = [Field(layout.LIST_NAME.format(n + 1)) for n in range(len(self.lists))]
            yield self.form(layout.LISTS, layout.LISTS, fields, list(zip_longest(*self.lists)))
        if self.notes:
            fields = [Field(layout.ABOUT, width=25), Field(layout.NOTE, width=105, is_text=True)]
            yield self.form(layout.NOTES, layout.NOTES, fields, self.notes)

    def form(self, sheet: str, key: str, fields: list[Field], rows: Sequence[Any]) -> Form:
        introduction = field_help.INTRODUCTIONS[key]
        if key == "variables" and self.kind == layout.STUDY:
            introduction += field_help.INTRODUCTIONS["companions"]
        introduction += self.legend(rf"{key}\.[^.]+")
        return Form(f"{self.kind} {sheet}", sheet.capitalize(), introduction, fields, rows)

    def legend(self, about: str) -> str:
        """The first comments on a sheet's entries, which often say what their names mean."""
        found = (" ".join(text.split()) for name, text in self.notes if re.fullmatch(about, name))
        return "".join(f"\n{text}" for text in list(found)[:4] if len(text) < 250)

    def settings(self) -> Form:
        is_study = self.kind == layout.STUDY
        helps = field_help.STUDY_SETTINGS if is_study else field_help.PROBLEM_SETTINGS
        values: Entries = dict.fromkeys(helps)
        for key, entry in self.data.items():
            if key == "system" and isinstance(entry, list):
                cuts = (", ".join(map(str, cut)) if isinstance(cut, list) else cut for cut in entry)
                values[key] = "; ".join(map(str, cuts)) + ";" * (len(entry) == 1)
            elif key not in (section.key for section in layout.SECTIONS[self.kind]):
                values |= {".".join(h): cell for h, cell in self.cells(key, entry).items()}
        rows = [[key, value, helps.get(key)] for key, value in values.items()]
        rows.append(["format", float(FORMAT_VERSION), field_help.FORMAT])
        offered = {**field_help.CHOICES, "code": library.code_names()}
        if is_study:
            offered["target_beta"] = ["current", *_named_targets(self.data.get("reference_period"))]
        choices = {at: offered[key] for at, key in enumerate(values) if offered.get(key)}
        introduction = field_help.INTRODUCTIONS[self.kind]
        return Form(self.kind, self.kind, introduction, _setting_fields(), rows, 0, choices)

    def listed(self, section: Section) -> Form:
        given = self.data.get(section.key, [])
        keys = section.columns
        items = given if isinstance(given, list) else [given]
        rows = [item if isinstance(item, list) else [item] for item in items]
        rows = [[*row, None, None, None][: len(keys) + 1] for row in rows]
        fields = [_field(section.label, width=18, is_text=True), *map(_field, keys)]
        return self.form(section.sheet, section.key, fields, rows)

    def named(self, section: Section) -> Form:
        usual = section.columns
        lines: dict[str, Entries] = {}
        for name, entry in entries.tables_in(self.data, section.key).items():
            cells = self.cells(name, entry, is_axis=section == layout.CASES)
            for (_, *keys), cell in cells.items():
                line = name + layout.COMPANION * (keys[:1] == ["companion"] and len(keys) > 1)
                lines.setdefault(line, {})[keys[-1] if keys else usual[0]] = cell
        used = dict.fromkeys([*usual, *(key for line in lines.values() for key in line)])
        keys = sorted(used, key=lambda key: key in SOURCE_KEYS)
        fields = [_field(section.label, width=18, is_text=True), *map(_field, keys)]
        if section == layout.FACTORS:
            fields[1] = Field(layout.VALUE, field_help.COLUMNS["today"])
        rows = [[name, *map(line.get, keys)] for name, line in lines.items()]
        return self.form(section.sheet, section.key, fields, rows)

    def cases(
        self, sheet: str, title: str, legend: str, rows: Mapping[str, Mapping[str, Any]]
    ) -> Form:
        names = _merged_order([["weight"], *map(list, rows.values())])
        lines: dict[str, dict[Heading, Any]] = {}
        for label, row in rows.items():
            line = lines[label] = {}
            for name, entry in row.items():
                line |= self.cells(name, entry, is_axis=True, within=label)
            if list(row) != [name for name in names if name in row]:
                line[tuple(ORDER.split("."))] = " ".join(row)
        used = dict.fromkeys([("weight",), *(h for line in lines.values() for h in line)])
        position = {name: at for at, name in enumerate(names)}
        rank = {key: at for at, key in enumerate(entries.FIELD_KEYS)}
        headings = sorted(
            used, key=lambda h: [position.get(h[0], len(names)), *(rank.get(k, -1) for k in h[1:])]
        )
        headings.sort(key=lambda h: len(h) > 1 and h[-1] in SOURCE_KEYS)  # Figures first.
        fields = [_field(layout.ROW, width=18, is_text=True)]
        for heading in headings:
            is_plain = len(heading) == 1 and heading[0] not in ROW_KEYS
            text = ".".join(heading)
            text += f".{layout.VALUE}" * (text.casefold() in layout.NOTE_COLUMNS)
            fields.append(_field(layout.VALUE if is_plain else heading[-1], text))
        cells = [[label, *map(line.get, headings)] for label, line in lines.items()]
        return Form(sheet, title, field_help.INTRODUCTIONS["rows"] + legend, fields, cells)

    def cells(
        self, name: str, entry: Any, *, is_axis: bool = False, within: str = ""
    ) -> dict[Heading, Any]:
        """An entry as cells, by their headings."""
        if is_axis and entries.is_rows(entry):
            return {(name, TABLE): self.new_table(name, within, entry)}
        if is_axis and entries.is_case_file(entry):
            return {(name, TABLE): entry}
        if isinstance(entry, Mapping):
            parts = (self.cells(key, value) for key, value in entry.items())
            return {(name, *heading): cell for part in parts for heading, cell in part.items()}
        if isinstance(entry, list):
            return {(name, "values") if is_axis else (name,): self.list_cell(entry)}
        return {(name,): entry}

    def list_cell(self, values: list[Any]) -> Any:
        if len(values) > _LONGEST_LIST_IN_A_CELL:
            self.lists.append(values)
            return layout.LIST_NAME.format(len(self.lists))
        return "; ".join(as_text(v) if isinstance(v, float) else str(v) for v in values)

    def new_table(self, axis: str, within: str, rows: Mapping[str, Mapping[str, Any]]) -> str:
        words = re.findall(r"\w+", f"{layout.STUDY} cases {within} {axis}".replace("_", " "))
        stem = "".join(sign for sign in " ".join(words) if sign < "\uffff")
        stem = stem if stem.count(" ") > 1 else f"{stem} table"
        names = (f"{stem[:25].strip()} {n}" if n > 1 else stem[:31].strip() for n in count(1))
        sheet = next(name for name in names if name.casefold() not in self.sheets)
        self.sheets.add(sheet.casefold())
        title = f"Cases: {axis}" + (f", within {within}" if within else "")
        self.tables.append((sheet, title, self.legend(rf"cases\.{re.escape(axis)}\..+"), rows))
        return sheet


def _named_targets(period: object) -> list[str]:
    """Those published for the study's period, as far as Excel's 255 characters for a list go."""
    names = [name for name, target in TARGETS.items() if period in list(target.betas)]
    return [name for at, name in enumerate(names) if len(",".join(names[: at + 1])) < 240]


def _merged_order(orders: Sequence[Sequence[str]]) -> list[str]:
    """Every name, in an order that agrees with each of the given ones as far as one can."""
    merged: list[str] = []
    for order in dict.fromkeys(map(tuple, orders)):
        for at, name in enumerate(order):
            if name not in merged:
                later = (merged.index(other) for other in order[at + 1 :] if other in merged)
                merged.insert(next(later, len(merged)), name)
    return merged


def _field(key: str, heading: str = "", *, width: float = 11, is_text: bool = False) -> Field:
    return Field(
        heading or key,
        field_help.COLUMNS.get(key, field_help.NATIVE_PARAMETER),
        _WIDTHS.get(key, width),
        field_help.CHOICES.get(key, ()),
        is_text or key in _TEXT_COLUMNS,
    )


def _setting_fields(*, editable: bool = True) -> list[Field]:
    return [
        Field(layout.SETTING, width=20, editable=False),
        Field(layout.VALUE, width=55 if editable else 72, editable=editable),
        Field(layout.HELP, width=70 if editable else 55, editable=False),
    ]
