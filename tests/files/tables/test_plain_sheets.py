"""The fast way through a plain sheet gives what the XML parser gives."""

import datetime
from io import BytesIO

import pytest
import xlsxwriter

from calibrate.files.tables import xlsx_plain
from calibrate.files.tables.xlsx_file import Workbook


@pytest.mark.parametrize("odd", [None, "=1+1", True, datetime.date(2026, 5, 1), 1e300, "per cent"])
@pytest.mark.parametrize("at", [0, 25, 59])
def test_an_odd_cell_anywhere_hands_over_to_the_parser(odd, at, monkeypatch):
    monkeypatch.setattr(xlsx_plain, "_CHUNK_BYTES", 1500)
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "d.m.yy"}) as book:
        sheet, bold = book.add_worksheet("Forces"), book.add_format({"bold": True})
        for row in range(60):
            sheet.write_row(row, 0, [f"B{row % 7}", None, -5e-14 * row, row] * (row != 30), bold)
        if odd == "per cent":
            sheet.write(at, 5, 0.5, book.add_format({"num_format": "0%"}))
        else:
            sheet.write(at, 5, odd)
    workbook = Workbook(file.getvalue(), "model.xlsx")
    fast, parsed = list(workbook.rows("Forces")), workbook.grid("Forces").lines
    assert len(fast) == 59
    assert fast == parsed
    assert [type(line.cells[-1]) for line in fast] == [type(line.cells[-1]) for line in parsed]
