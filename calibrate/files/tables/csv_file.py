"""Delimited text as a grid, with its delimiter detected."""

import csv
import re
from collections.abc import Collection, Iterator
from io import StringIO
from itertools import islice

from calibrate.errors import InputError
from calibrate.files.reading import decode
from calibrate.files.tables.grid import Cell, Grid, Line, check_cell_count, trimmed
from calibrate.files.tables.header import SAMPLE_LINES, expected_count, header_position
from calibrate.files.tables.numerals import is_numeric
from calibrate.limits import MAX_TABLE_LINES

_DELIMITERS = ("\t", ";", ",", "|")
_NONE = "\x01"


def csv_grid(content: bytes, file: str, expected: Collection[str]) -> Grid:
    text, warnings = decode(content, file)
    if stated := re.match(r'(?i)"?sep=([^\n"])"?[,;\t]*(?=\n)', text):  # Excel's own hint.
        text, delimiter = text[stated.end() :], stated[1]
    else:
        delimiter = _delimiter(text[:200_000], expected)
    check_cell_count(text.count(delimiter) + text.count("\n"), file)
    if text.count("\n") > MAX_TABLE_LINES:
        message = f"the file has more lines than the limit of {MAX_TABLE_LINES:,}."
        raise InputError(f"{message} Remove what is not needed, or split it.", place=file)
    return Grid(file, list(_lines(text, delimiter, file)), None, delimiter, warnings)


def _lines(text: str, delimiter: str, file: str) -> Iterator[Line]:
    # The added last line is swallowed if, and only if, a quotation mark is left open.
    reader = csv.reader(StringIO(text + "\n\0"), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for fields in reader:
            if fields == ["\0"]:
                return
            if fields and fields[-1].endswith("\0"):
                break
            cells: list[Cell] = [trimmed(field) for field in fields]
            if any(cells):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        pass
    message = (
        'a quotation mark (") opens here and never closes, or a cell is far too long. Mend it.'
    )
    raise InputError(message, place=f"{file}, line {number}")


def _sample(text: str, delimiter: str) -> list[Line]:
    lines: list[Line] = []
    try:
        for line in islice(_lines(text, delimiter, ""), SAMPLE_LINES):
            lines.append(line)
    except InputError:
        pass  # Reading the whole file will name the fault, if it is one with the right delimiter.
    return lines


def _delimiter(text: str, expected: Collection[str]) -> str:
    def score(delimiter: str) -> tuple[int, bool, float]:
        lines = _sample(text, delimiter)
        if not lines:
            return 0, False, 0
        at = header_position(lines, expected)
        header, body = lines[at or 0], lines[at or 0 :]
        fitting = sum(1 < len(line.cells) <= len(header.cells) for line in body) / len(body)
        split = len(header.cells) > 1
        return expected_count(header, expected), split and fitting > 0.5, fitting

    return _NONE if _is_one_column(text) else max(_DELIMITERS, key=score)


def _is_one_column(text: str) -> bool:
    """Whether the file is one column of numbers, in which commas are no delimiters."""
    lines = [str(line.cells[0]) for line in _sample(text, _NONE)]
    first = next((at for at, line in enumerate(lines) if is_numeric(line)), 0)
    if not first or re.search(r"[,;\t|]", lines[first - 1]):
        return False
    return not any(re.search(r"[;\t|]|,\D", line) for line in lines[first:])
