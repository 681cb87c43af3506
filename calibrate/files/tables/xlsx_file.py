"""The sheets of a workbook as grids of saved values."""

import datetime
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring

from calibrate.errors import InputError, listing, suggestion
from calibrate.files.reading import SAVE_AS
from calibrate.files.seal import seal_of
from calibrate.files.tables.grid import (
    Cell,
    Grid,
    Line,
    Percentage,
    Unreadable,
    WithUnit,
    as_text,
    check_cell_count,
)
from calibrate.files.tables.xlsx_parts import (
    Struck,
    Style,
    cleaned,
    related,
    stream,
    styles_of,
    text_of,
)
from calibrate.files.tables.xlsx_plain import plain_rows
from calibrate.limits import MAX_UNPACKED_BYTES

_YES = ("1", "true")
_NO_VALUE = (
    "this formula has no saved value. Open the workbook in Excel or LibreOffice, recalculate and "
    "save it, or type the value."
)
_DATE = (
    "this cell holds a date or time; spreadsheets turn entries such as 1.5 or 1/2 into one. "
    "Format the cell as General and type the value again."
)
_SCALED = (
    "this cell holds {}, but its number format shows thousands or millions. Format it as General, "
    "and name its unit in the heading."
)


@dataclass
class _Appearance:
    """What a sheet shows beside its values, gathered while its rows are read."""

    formulas: dict[int, dict[int, str]] = field(default_factory=dict)
    struck: dict[int, dict[int, bool]] = field(default_factory=dict)
    bold: set[int] = field(default_factory=set)
    hidden: list[int] = field(default_factory=list)
    rest: Element = field(default_factory=lambda: Element(""))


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

    def is_as_written(self, name: str) -> bool:
        """Whether calibrate wrote this sheet, by its footer, and nobody saved the file since."""
        with self._refusing_damage():
            is_ours = b"&amp;Lcalibrate " in self._archive.read(self._sheets[self._existing(name)])
            return is_ours and seal_of(self._archive).is_intact

    def rows(self, name: str) -> Iterator[Line]:
        """The rows that are not empty, one by one, for a very long sheet or a look at its top."""
        found = self._existing(name)
        others = [key for key, style in self._styles.items() if style.changes_meaning]
        with self._refusing_damage(), self._archive.open(self._sheets[found]) as sheet:
            last = yield from plain_rows(sheet, self._texts, others, _column_index)
        if last is not None:
            yield from (line for line in self._rows(found, _Appearance()) if line.number > last)

    def grid(self, name: str) -> Grid:
        found, look = self._existing(name), _Appearance()
        lines, count = [], 0
        for line in self._rows(found, look):
            count += len(line.cells)
            check_cell_count(count, self.file)
            lines.append(line)
        merged = _fill_merged(lines, look)
        caution = (
            f"{self.file}, sheet '{found}': rows that are hidden or filtered out were read too "
            f"({listing(map(str, look.hidden))}). To leave a row out, delete it or strike it out."
        )
        cautions = (caution,) if look.hidden else ()
        return Grid(
            self.file, lines, found, "", cautions, look.formulas, look.struck, merged, look.bold
        )

    def _existing(self, name: str) -> str:
        if (found := self.find(name)) is None:
            message = f"there is no sheet '{name}'. {suggestion(name, self._sheets)}"
            raise InputError(message, place=self.file)
        return found

    def _rows(self, name: str, look: _Appearance) -> Iterator[Line]:
        number, styles, plain = 0, self._styles, Style()
        shared: dict[str | None, tuple[int, str]] = {}
        with self._refusing_damage():
            for row in stream(self._archive, self._sheets[name], "*/{*}sheetData", look.rest):
                number, column, is_bold = int(row.get("r", number + 1)), -1, True
                space, cells = row.tag.removesuffix("row"), list[Cell]()
                value_tag, formula_tag = f"{space}v", f"{space}f"
                for item in row:
                    letters = item.get("r", "").rstrip("0123456789")
                    column = _column_index(letters) if letters else column + 1
                    if not len(item):
                        continue
                    style, formula = styles.get(item.get("s", "0"), plain), ""
                    if (given := item.find(formula_tag)) is not None:
                        formula = _formula(given, number, shared)
                        look.formulas.setdefault(number, {})[column] = formula
                    cell = self._cell(item, item.findtext(value_tag), formula, style)
                    if cell is None:
                        continue
                    if type(cell) is Struck:
                        look.struck.setdefault(number, {})[column], cell = cell.is_whole, str(cell)
                    elif style.is_struck:
                        look.struck.setdefault(number, {})[column] = True
                    is_bold = is_bold and style.is_bold
                    if column == len(cells):
                        cells.append(cell)
                    else:
                        cells += [None] * (column + 1 - len(cells))
                        cells[column] = cell
                if cells:
                    look.bold.update([number] * is_bold)
                    look.hidden += [number] * (row.get("hidden") in _YES)
                    yield Line(number, cells)

    def _cell(self, item: Element, value: str | None, formula: str, style: Style) -> Cell:
        kind = item.get("t")
        if kind == "s" and value:
            return self._texts[int(value)]
        if kind == "inlineStr" and item[-1].tag.endswith("is"):
            return text_of(item[-1])
        if kind == "str":
            return cleaned(value or "")
        if formula and (not value or (value == "0" and self._never_calculated)):
            return Unreadable(formula, _NO_VALUE)
        if not value:
            return None
        if kind == "e":
            cure = "Mend the formula; to type an expression, leave out the '=' in front."
            return Unreadable(value, f"this cell holds the error {value}. {cure}")
        if kind == "b":
            return "true" if value in _YES else "false"
        if kind == "d":
            return Unreadable(value.removesuffix("T00:00:00"), _DATE)
        number = float(value)
        if style.is_date:
            date = self._epoch + datetime.timedelta(seconds=round(86400 * min(abs(number), 2e6)))
            return Unreadable(str(date).removesuffix(" 00:00:00"), _DATE)
        if not math.isfinite(number):
            return value
        if style.is_scaled and number:
            return Unreadable(as_text(number), _SCALED.format(as_text(number)))
        if style.is_percentage:
            return Percentage(number)
        return WithUnit(number, style.unit) if style.unit else number

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception:  # The zip and XML readers raise errors of many kinds.
            message = f"the workbook is damaged, or is not a workbook. {SAVE_AS}"
            raise InputError(message, place=self.file) from None


@cache
def _column_index(letters: str) -> int:
    """0 for column A."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(letters[::-1])) - 1


def _formula(given: Element, row: int, shared: dict[str | None, tuple[int, str]]) -> str:
    """A formula that was filled into other cells is saved once. Its copies move with their row."""
    if given.text:
        shared[given.get("si")] = row, given.text
        return f"={given.text}"
    first, text = shared.get(given.get("si"), (row, ""))
    return "=" + re.sub(r"(?<=[A-Z])\d+\b(?!\()", lambda at: str(int(at[0]) + row - first), text)


def _fill_merged(lines: list[Line], look: _Appearance) -> dict[tuple[int, int], int]:
    """Copy a cell that is merged down to each of its rows, and return those merged across."""
    positions, across = {line.number: at for at, line in enumerate(lines)}, {}
    for merge in look.rest.iterfind("{*}mergeCells/*"):
        match = re.fullmatch(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})", merge.get("ref", ""))
        if match is None or (top := positions.get(int(match[2]))) is None:
            continue
        first, last, bottom = _column_index(match[1]), _column_index(match[3]), int(match[4])
        value = lines[top].at(first)
        for number, cells in lines[top : top + 1 + bottom - int(match[2])]:
            if number <= bottom and value is not None:
                cells += [None] * (first + 1 - len(cells))
                cells[first] = value
                if last > first:
                    across[number, first] = last
    return across
