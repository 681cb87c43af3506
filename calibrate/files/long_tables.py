"""The rows of a long table as worksheet XML (ECMA-376 part 1, 18.3), made a column at a time.

XlsxWriter makes a dozen Python calls for each cell, which was most of the time of a large run.
"""

import math
import re
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

LONGEST_TEXT = 32_767
_NOT_XML = re.compile(r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Column(NamedTuple):
    values: Sequence[Any]
    """Plain Python values. With `formulas`, those that they give."""
    style: Any = None
    """One format, or a list with one for each row."""
    formulas: Sequence[str] | None = None
    """Without the "=", and in the functions of Excel 2007."""

    def part(self, rows: slice) -> "Column":
        style = self.style[rows] if isinstance(self.style, list) else self.style
        return Column(self.values[rows], style, self.formulas and self.formulas[rows])


def as_stored(value: Any) -> Any:
    """A value as a cell can hold it: None, text or a finite number."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value[:LONGEST_TEXT]
    if value is None or math.isfinite(value):
        return value
    return "n/a" if math.isnan(value) else "∞" if value > 0 else "−∞"


def rows_xml(top: int, columns: Sequence[Column], heights: Sequence[float | None]) -> bytes:
    """Rows from `top` (counted from 0) down. A height is in points; None is the default."""
    patterns, fillings = zip(*map(_cells, columns), strict=True)
    cells = (f'<c r="{xl_col_to_name(at)}#"{pattern}</c>' for at, pattern in enumerate(patterns))
    row = f'<row r="#"%s>{"".join(cells)}</row>'
    sizes = (f' ht="{height:g}" customHeight="1"' if height else "" for height in heights)
    rows = enumerate(zip(sizes, *fillings, strict=True), start=top + 1)
    return "".join([row.replace("#", str(number)) % parts for number, parts in rows]).encode()


def _cells(column: Column) -> tuple[str, Sequence[Any]]:
    """The pattern of a cell from after its address, and what fills it in each row."""
    values, style, formulas = column
    styles = style if isinstance(style, list) else [style]
    # XlsxWriter numbers a format when it is first used, and has no public way to ask.
    index = {s: f' s="{s._get_xf_index() if s else 0}"' for s in dict.fromkeys(styles)}
    kinds = set(map(type, values))
    is_plain = kinds <= {int, float} and math.isfinite(sum(values))
    if formulas is None and is_plain and len(index) == 1:
        return f"{index[styles[0]]}><v>%.16G</v>", values
    if formulas is not None:
        escaped = escape("\0".join(formulas), quote=False).split("\0")
        bodies = list(map(_numeric_formula if is_plain else _formula, escaped, values))
    else:
        keys = list(map(as_stored, values)) if bool in kinds else values  # True equals 1 as a key.
        known = {value: _body(as_stored(value)) for value in set(keys)}
        bodies = [known[value] for value in keys]
    if len(index) == 1:
        return f"{index[styles[0]]}%s", bodies
    return "%s", [index[s] + body for s, body in zip(styles, bodies, strict=True)]


def _body(value: Any) -> str:
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{_text(value)}</t></is>'
    return ">" if value is None else f"><v>{value:.16G}</v>"


def _formula(formula: str, value: Any) -> str:
    value = as_stored(value)
    if isinstance(value, str):
        return f' t="str"><f>{formula}</f><v>{_text(value)}</v>'
    return _numeric_formula(formula, value)


def _numeric_formula(formula: str, value: float) -> str:
    return f"><f>{formula}</f><v>{value:.16G}</v>"


def _text(text: str) -> str:
    return _NOT_XML.sub(lambda sign: f"_x{ord(sign[0]):04X}_", escape(text, quote=False))
