"""The sheets of a workbook as grids of saved values."""

import datetime
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from calibrate.errors import InputError, listing, suggestion
from calibrate.files.tables.grid import (
    Cell,
    Grid,
    Line,
    Percentage,
    Unreadable,
    check_cell_count,
)
from calibrate.files.tables.xlsx_parts import Style, cleaned, related, stream, styles_of, text_of
from calibrate.limits import MAX_UNPACKED_BYTES

ZIP_START = b"PK\x03\x04"
OLD_OR_ENCRYPTED_START = b"\xd0\xcf\x11\xe0"
_YES = ("1", "true")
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
    """An open .xlsx file, transitional or strict. A sheet is parsed when it is asked for."""

    def __init__(self, content: bytes, file: str) -> None:
        self.file = file
        with self._refusing_damage():
            archive = self._archive = zipfile.ZipFile(BytesIO(content))
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
                message = f"unpacked, the workbook is larger than {limit}."
                raise InputError(f"{message} Copy what is needed to a new one.", place=file)
            (main,) = related(archive, "", "officeDocument").values()
            book, parts = fromstring(archive.read(main)), related(archive, main, "worksheet")
            sheets = [
                (sheet.attrib["name"], parts[value], sheet.get("state", "visible"))
                for sheet in book.iterfind("{*}sheets/*")
                for key, value in sheet.items()
                if key.endswith("}id") and value in parts
            ]
            self._texts = [
                text_of(item)
                for part in related(archive, main, "sharedStrings").values()
                for item in stream(archive, part, "{*}sst", Element(""))
            ]
            self._styles = {
                str(at): style
                for part in related(archive, main, "styles").values()
                for at, style in enumerate(styles_of(fromstring(archive.read(part))))
            }
        self._sheets = {name: part for name, part, _ in sheets}
        self.names = list(self._sheets)
        self.visible_names = [name for name, _, state in sheets if state == "visible"]
        flags = {key for item in book for key, value in item.items() if value in _YES}
        # Programs that cannot calculate save 0 for each formula, and ask for a recalculation.
        self._never_calculated = "fullCalcOnLoad" in flags
        self._epoch = datetime.datetime(*((1904, 1, 1) if "date1904" in flags else (1899, 12, 30)))

    def find(self, name: str) -> str | None:
        """The sheet of this name, whatever its case and spaces."""
        wanted = name.casefold().split()
        near = (known for known in self._sheets if known.casefold().split() == wanted)
        return name if name in self._sheets else next(near, None)

    def rows(self, name: str) -> Iterator[Line]:
        """The rows that are not empty, one by one, for a very long sheet or a look at its top."""
        return (line for line, _ in self._rows(self._existing(name), Element("")))

    def grid(self, name: str) -> Grid:
        found, rest = self._existing(name), Element("")
        lines, hidden, count = [], [], 0
        for line, row in self._rows(found, rest):
            count += len(line.cells)
            check_cell_count(count, self.file)
            lines.append(line)
            if row.get("hidden") in _YES:
                hidden.append(str(line.number))
        _fill_merged(lines, rest)
        caution = (
            f"{self.file}, sheet '{found}': rows that are hidden or filtered out were read too "
            f"({listing(hidden)}). To leave a row out, delete it."
        )
        return Grid(self.file, lines, sheet=found, warnings=(caution,) if hidden else ())

    def _existing(self, name: str) -> str:
        if (found := self.find(name)) is None:
            message = f"there is no sheet '{name}'. {suggestion(name, self._sheets)}"
            raise InputError(message, place=self.file)
        return found

    def _rows(self, name: str, rest: Element) -> Iterator[tuple[Line, Element]]:
        number = 0
        with self._refusing_damage():
            for row in stream(self._archive, self._sheets[name], "*/{*}sheetData", rest):
                number, column = int(row.get("r", number + 1)), -1
                space, cells = row.tag.removesuffix("row"), list[Cell]()
                for item in row:
                    letters = item.get("r", "").rstrip("0123456789")
                    column = _column_index(letters) if letters else column + 1
                    if len(item) and (cell := self._cell(item, space)) is not None:
                        cells += [None] * (column + 1 - len(cells))
                        cells[column] = cell
                if cells:
                    yield Line(number, cells), row

    def _cell(self, item: Element, space: str) -> Cell:
        kind, value = item.get("t"), item.findtext(f"{space}v")
        if kind == "s" and value:
            return self._texts[int(value)]
        if kind == "inlineStr" and (inline := item.find(f"{space}is")) is not None:
            return text_of(inline)
        if kind == "str":
            return cleaned(value or "")
        formula = item.findtext(f"{space}f")
        if formula is not None and (not value or (value == "0" and self._never_calculated)):
            return Unreadable(f"={formula}", _NO_VALUE)
        if not value:
            return None
        if kind == "e":
            cure = "Mend the formula; to type an expression, leave out the '=' in front."
            return Unreadable(value, f"this cell holds the error {value}. {cure}")
        if kind == "b":
            return "true" if value in _YES else "false"
        if kind == "d":
            return Unreadable(value.removesuffix("T00:00:00"), _DATE)
        number, style = float(value), self._styles.get(item.get("s", "0"), Style())
        if style.is_date:
            date = self._epoch + datetime.timedelta(seconds=round(86400 * min(abs(number), 2e6)))
            return Unreadable(str(date).removesuffix(" 00:00:00"), _DATE)
        if not math.isfinite(number):
            return value
        return Percentage(number) if style.is_percentage else number

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception:  # The zip and XML readers raise errors of many kinds.
            message = f"the workbook is damaged, or is not a workbook. {_SAVE_AS}"
            raise InputError(message, place=self.file) from None


@cache
def _column_index(letters: str) -> int:
    """0 for column A."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(letters[::-1])) - 1


def _fill_merged(lines: list[Line], sheet: Element) -> None:
    """A cell merged down over several rows holds for each of them."""
    positions = {line.number: at for at, line in enumerate(lines)}
    for merge in sheet.iterfind("{*}mergeCells/*"):
        match = re.fullmatch(r"([A-Z]{1,3})(\d+):[A-Z]+(\d+)", merge.get("ref", ""))
        if match and (top := positions.get(int(match[2]))) is not None:
            column, bottom = _column_index(match[1]), int(match[3])
            for number, cells in lines[top + 1 : top + 1 + bottom - int(match[2])]:
                if number <= bottom and (value := lines[top].at(column)) is not None:
                    cells += [None] * (column + 1 - len(cells))
                    cells[column] = value
