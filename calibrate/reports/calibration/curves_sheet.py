"""The sheet of β curves, and the formulas with which the what-if sheet reads it."""

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.calibration.cases.curves import Curves
from calibrate.files.book import Book
from calibrate.files.long_tables import Column
from calibrate.model.arrays import Array

OUT = "out of range"
_FIRST_NODE_COLUMN = 4


def place_formulas(curves: Curves, sheet: str, which: Array, sizes: list[str]) -> list[str]:
    """Where each z lies on the curve of its situation, counted in nodes."""
    low, high = (f"{sheet}!${letter}${{0}}" for letter in "CD")
    position = f"{curves.nodes - 1}*LN({{1}}/{low})/LN({high}/{low})"
    template = f'IF(AND({{1}}>={low},{{1}}<{high}),{position},"{OUT}")'
    return list(map(template.format, (which + 2).tolist(), sizes))


def beta_formulas(curves: Curves, sheet: str, which: Array, places: list[str]) -> list[str]:
    """The cubic through two nodes' β and slopes, which stand side by side."""
    first = xl_col_to_name(_FIRST_NODE_COLUMN)
    last = xl_col_to_name(_FIRST_NODE_COLUMN + 2 * curves.nodes - 1)
    line = f"{sheet}!${first}${{0}}:${last}${{0}}"
    b0, s0, b1, s1 = (f"INDEX({line},2*INT({{1}})+{n})" for n in (1, 2, 3, 4))
    t = "MOD({1},1)"
    cubic = f"(1-{t})^2*((1+2*{t})*{b0}+{t}*{s0})+{t}^2*((3-2*{t})*{b1}-(1-{t})*{s1})"
    tangents = f"MIN({b0}+{t}*{s0},{b1}-(1-{t})*{s1})"
    templates = [cubic] * len(which)
    if curves.corners is not None:
        for at in np.flatnonzero(curves.corners[which].any(axis=1)).tolist():
            nodes = np.flatnonzero(curves.corners[which[at]])
            at_corner = ",".join(f"INT({{1}})={node}" for node in nodes)
            templates[at] = f"IF(OR({at_corner}),{tangents},{cubic})"
    return list(map(str.format, templates, map(str, (which + 2).tolist()), places))


def write_curves(book: Book, curves: Curves) -> str:
    sheet, cases = book.add_sheet("Curves", printed=False), curves.situations.case
    headings = ["case", "leading load", "lowest z", "highest z"]
    headings += [f"{kind} {node}" for node in range(curves.nodes) for kind in ("β", "slope")]
    book.add_table(
        sheet, "curves", (0, 0), headings, len(cases), right=[0, *range(2, len(headings))]
    )
    sheet.set_column(0, 1, 15)
    sheet.set_column(2, 3, 14)
    sheet.set_column(4, len(headings) - 1, 11)
    nodes = np.stack([curves.beta, curves.slope * curves.spacing[cases, None]], axis=2)
    nodes = np.where(curves.solved[:, :, None], nodes.round(6), np.nan).reshape(len(cases), -1)
    ends = np.exp([curves.low[cases], curves.high[cases]]).T
    columns = [Column((cases + 1).tolist()), Column([n or None for n in curves.situations.leading])]
    for numbers, code in ((ends, "0.000E+00"), (nodes, "0.0000")):
        columns += [Column(cells, book.style(num_format=code)) for cells in numbers.T.tolist()]
    book.put_columns(sheet, 1, columns)
    note = (
        "The sheet What-if reads these. The nodes are evenly spaced in ln z, and a slope is the "
        "rise in β a node. At n/a there is no β, or it does not change smoothly."
    )
    book.paragraph(sheet, len(cases) + 2, note, [15, 15, 14, 14, 11, 11, 11, 11], "note")
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.fit_to_pages(1 + len(headings) // 30, 0)
    sheet.protect()  # Sorting it would give cases the wrong curves. There is no password.
    return str(sheet.name)
