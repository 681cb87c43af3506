"""The sheets of a workbook as grids of saved values."""

import datetime
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from calibrate.errors import InputError, listing, suggestion
from calibrate.files.tables.grid import (
    Cell,
    Grid,
    Line,
    Percentage,
    Unreadable,
    check_cell_count,
    trimmed,
)
from calibrate.limits import MAX_UNPACKED_BYTES

ZIP_START = b"PK\x03\x04"
OLD_OR_ENCRYPTED_START = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576
_OTHER_SPREADSHEETS = (".xls", ".ods", ".fods", ".xlsb", ".numbers")
_SAVE_AS = "Open it in your spreadsheet program and save it as .xlsx."
_NO_VALUE = (
    "this formula has no saved value. Open the workbook in Excel or LibreOffice, recalculate and "
    "save it, or type the value."
)
_DATE = (
    "this cell holds a date or time; spreadsheets turn entries such as 1.5 or 1/2 into one. "
    "Format the cell as General and type the value again."
)


def is_workbook(path: Path, content: bytes) -> bool:
    """Whether a file is an .xlsx workbook. Other kinds of spreadsheet are refused."""
    suffix, zipped = path.suffix.lower(), content.startswith(ZIP_START)
    if suffix in _OTHER_SPREADSHEETS or (zipped and b"opendocument" in content[:200]):
        kind = suffix if suffix in _OTHER_SPREADSHEETS else ".ods"
        raise InputError(f"{kind} files cannot be read. {_SAVE_AS}", place=str(path))
    if content.startswith(OLD_OR_ENCRYPTED_START):
        message = f"this is an old .xls workbook, or one with a password. {_SAVE_AS}"
        raise InputError(f"{message} Leave out any password.", place=str(path))
    if not zipped and suffix in (".xlsx", ".xlsm"):
        raise InputError(f"this is not a workbook, despite its name. {_SAVE_AS}", place=str(path))
    return zipped


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        self.file, self._content = file, content
        self._with_formulas: Any = None
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(BytesIO(content))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
                message = f"unpacked, the workbook is larger than {limit}."
                raise InputError(f"{message} Copy what is needed to a new one.", place=file)
            self._sheets = {sheet.title: sheet for sheet in self._load(values=True).worksheets}
            # Programs that cannot calculate save 0 for each formula, and ask for a recalculation.
            self._never_calculated = any(
                re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read(part))
                for part in self._archive.namelist()
                if part.endswith("workbook.xml")
            )

    @property
    def names(self) -> list[str]:
        return list(self._sheets)

    @property
    def visible_names(self) -> list[str]:
        return [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def find(self, name: str) -> str | None:
        """The sheet of this name, whatever its case and spaces."""
        wanted = name.casefold().split()
        near = (known for known in self._sheets if known.casefold().split() == wanted)
        return name if name in self._sheets else next(near, None)

    def grid(self, name: str) -> Grid:
        found = self.find(name)
        if found is None:
            message = f"there is no sheet '{name}'. {suggestion(name, self._sheets)}"
            raise InputError(message, place=self.file)
        with self._refusing_damage():
            xml = self._archive.read(self._sheets[found]._worksheet_path)
            formulas = self._formulas(found) if re.search(rb"<(\w+:)?f[ >/]", xml) else {}
            rows: dict[int, list[Cell]] = {}
            for number, row in self._rows(self._sheets[found]):
                cells = [self._cell(c, formulas.get((number, at))) for at, c in enumerate(row)]
                while cells and cells[-1] is None:
                    cells.pop()
                if cells:
                    rows[number] = cells
            _fill_merged(rows, xml)
        lines = [Line(*row) for row in rows.items()]
        hidden = [str(number) for number in _hidden_rows(xml) if number in rows]
        caution = (
            f"{self.file}, sheet '{found}': rows that are hidden or filtered out were read too "
            f"({listing(hidden)}). To leave a row out, delete it."
        )
        return Grid(self.file, lines, sheet=found, warnings=(caution,) if hidden else ())

    def _load(self, *, values: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(
            BytesIO(self._content), read_only=True, data_only=values, keep_links=False
        )

    def _rows(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        sheet.reset_dimensions()  # Some programs state them wrongly.
        count = 0
        for number, row in enumerate(sheet.iter_rows(), start=1):
            count += len(row)
            check_cell_count(count, self.file)
            if number > _LAST_ROW:
                raise ValueError("a row beyond the last")
            if row:
                yield number, row

    def _formulas(self, name: str) -> dict[tuple[int, int], str]:
        self._with_formulas = self._with_formulas or self._load(values=False)
        return {
            (number, at): str(getattr(cell.value, "text", cell.value))
            for number, row in self._rows(self._with_formulas[name])
            for at, cell in enumerate(row)
            if cell.data_type == "f"
        }

    def _cell(self, cell: Any, formula: str | None) -> Cell:
        value = cell.value
        if formula is not None:
            missing = value is None and cell.data_type != "str"
            if missing or (value == 0 and self._never_calculated):
                return Unreadable(formula, _NO_VALUE)
        if value is None:
            return None
        if cell.data_type == "e":
            cure = "Mend the formula; to type an expression, leave out the '=' in front."
            return Unreadable(str(value), f"this cell holds the error {value}. {cure}")
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, int | float) and math.isfinite(value):
            return Percentage(value) if _scales_to_percent(cell.number_format) else float(value)
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return Unreadable(str(value).removesuffix(" 00:00:00"), _DATE)
        text = re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), str(value))
        return trimmed(unicodedata.normalize("NFC", text))

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
                yield
        except InputError:
            raise
        except Exception:  # openpyxl lets through whatever its zip and XML readers raise.
            message = f"the workbook is damaged, or is not a workbook. {_SAVE_AS}"
            raise InputError(message, place=self.file) from None


def _scales_to_percent(number_format: str | None) -> bool:
    """A % in quotes, or after a backslash, is only printed beside the number."""
    return "%" in (number_format or "") and "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")


def _hidden_rows(xml: bytes) -> Iterator[int]:
    for row in re.finditer(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"[^<>]*', xml):
        yield from map(int, re.findall(rb' r="(\d{1,7})"', row[0]))


def _fill_merged(rows: dict[int, list[Cell]], xml: bytes) -> None:
    """A cell merged down over several rows holds for each of them."""
    from openpyxl.utils import column_index_from_string

    numbers = list(rows)
    positions = {number: at for at, number in enumerate(numbers)}
    for letters, top, bottom in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        column, first = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
        if column < len(first):
            start = positions[int(top)] + 1
            for number in numbers[start : start + max(int(bottom) - int(top), 0)]:
                if number <= int(bottom):
                    rows[number] += [None] * (column + 1 - len(rows[number]))
                    rows[number][column] = first[column]
