"""A fast way through a sheet of plain numbers and shared texts, as programs export them."""

import re
from collections.abc import Callable, Collection, Generator, Sequence
from typing import IO

from calibrate.files.tables.grid import Cell, Line

_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?: s="(\d+)")?(?: t="([sn])")?'
    rb"(?:><v>(-?\d{1,20}(?:\.\d*)?(?:[eE](?:-\d+|\+?0?\d?\d))?)</v></c>|\s?/>)"
)
_CHUNK_BYTES = 100_000


def plain_rows(
    sheet: IO[bytes],
    texts: Sequence[str | None],
    other_styles: Collection[str],
    column_index: Callable[[str], int],
) -> Generator[Line, None, int | None]:
    """The rows from the top, for as long as every cell is plain.

    Returns the number of the last row given, after which an XML parser must go on; None at the end
    of the sheet. `other_styles` are those that change what a number means, as a date's does.
    """
    others, columns = {style.encode() for style in other_styles}, dict[bytes, int]()
    rest, last = b"", 0
    while chunk := sheet.read(_CHUNK_BYTES):
        whole, end, rest = (rest + chunk).rpartition(b"</row>")
        found = _CELL.findall(whole)
        is_plain = len(found) == len(re.findall(rb"<c[\s>/]", whole)) and b"<!" not in whole
        if not is_plain or (not end and not last) or len(rest) > 10 * _CHUNK_BYTES:
            return last
        if others and any((cell[2] or b"0") in others and cell[3] != b"s" for cell in found):
            return last
        lines: dict[bytes, list[Cell]] = {}
        for letters, number, _, kind, value in found:
            if value and (cell := texts[int(value)] if kind == b"s" else float(value)) is not None:
                cells = lines.get(number) or lines.setdefault(number, [])
                if (column := columns.get(letters)) is None:
                    column = columns[letters] = column_index(letters.decode())
                if column == len(cells):
                    cells.append(cell)
                else:
                    cells += [None] * (column + 1 - len(cells))
                    cells[column] = cell
        for number, cells in lines.items():
            yield Line(last := int(number), cells)
    return None if b"</sheetData>" in rest and b"<c " not in rest else last
