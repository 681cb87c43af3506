"""The sheet of β curves, and the formulas with which the what-if sheet reads it."""

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.calibration.cases.curves import Curves
from calibrate.files.book import Book
from calibrate.files.long_tables import Column

OUT = "out of range"
_FIRST_NODE_COLUMN = 4


def place_formula(curves: Curves, sheet: str, row: int, z: str) -> str:
    """Where z lies on the curve in a row, counted in nodes."""
    low, high = (f"{sheet}!${letter}${row + 2}" for letter in "CD")
    position = f"{curves.nodes - 1}*LN({z}/{low})/LN({high}/{low})"
    return f'IF(AND({z}>={low},{z}<{high}),{position},"{OUT}")'


def beta_formula(curves: Curves, sheet: str, row: int, place: str) -> str:
    """The cubic through two nodes' β and slopes, which stand side by side."""
    first = xl_col_to_name(_FIRST_NODE_COLUMN)
    last = xl_col_to_name(_FIRST_NODE_COLUMN + 2 * curves.nodes - 1)
    line = f"{sheet}!${first}${row + 2}:${last}${row + 2}"
    b0, s0, b1, s1 = (f"INDEX({line},2*INT({place})+{n})" for n in (1, 2, 3, 4))
    t = f"MOD({place},1)"
    cubic = f"(1-{t})^2*((1+2*{t})*{b0}+{t}*{s0})+{t}^2*((3-2*{t})*{b1}-(1-{t})*{s1})"
    if curves.corners is None or not curves.corners[row].any():
        return cubic
    at_corner = ",".join(f"INT({place})={node}" for node in np.flatnonzero(curves.corners[row]))
    return f"IF(OR({at_corner}),MIN({b0}+{t}*{s0},{b1}-(1-{t})*{s1}),{cubic})"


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
