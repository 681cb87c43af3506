"""Tables as CSV files for Excel."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from io import BytesIO, StringIO
from itertools import chain, groupby
from typing import Any

import numpy as np
from pydantic_core import to_json

_ROWS_AT_ONCE = 2000


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A table that Excel opens as UTF-8, in which no text is taken for a formula."""
    text = StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in chain([headings], rows))
    return text.getvalue().encode("utf-8-sig", "replace")


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else "n/a" if math.isnan(value) else value
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def long_csv_bytes(columns: Mapping[str, Any]) -> bytes:
    """The same cells for a million rows, written a block at a time."""

    @lru_cache(maxsize=100_000, typed=True)
    def cell(value: object) -> bytes:
        """With its quotes. A second cell keeps an empty one from getting any."""
        return csv_bytes([], [[value, 0]])[5:-4]

    file = BytesIO()
    file.write(csv_bytes(list(columns), []))
    for first in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
        block = [cells[first : first + _ROWS_AT_ONCE] for cells in columns.values()]
        parts = []
        for kind, run in groupby(block, _kind):
            if kind in ("f", "i"):
                parts.append(_numbers(np.column_stack(list(run))))
            else:
                parts += [list(map(cell, cells)) for cells in run]
        file.write(b"\r\n".join(map(b",".join, zip(*parts, strict=True))) + b"\r\n")
    return file.getvalue()


def _kind(cells: Any) -> str:
    return cells.dtype.kind if isinstance(cells, np.ndarray) else ""


def _numbers(block: Any) -> list[bytes]:
    """A JSON writer gives a float's shortest exact digits ten times faster than `repr` does."""
    text = to_json(block.tolist(), inf_nan_mode="constants")
    if not np.isfinite(block).all():
        text = text.replace(b"NaN", b"n/a").replace(b"Infinity", b"inf")
    return text[2:-2].split(b"],[")
