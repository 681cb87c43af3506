"""Rows that are written as XML hold what XlsxWriter would have written."""

import io
import math

import openpyxl
import pytest

from calibrate.files import book as house
from calibrate.files.long_tables import Column
from calibrate.files.tables.xlsx_file import Workbook

ODD = [1, True, 0, False, None, 0.1 + 0.2, -1e-300, 10**20, math.nan, math.inf, -math.inf]
ODD += ["=1+1", " a <b> & 'c' ", "β\nγ", "_x0041_", "bell\x07 5% #", "1", 2.5]


def written():
    book = house.Book("t")
    book.add_sheet("other")
    sheet = book.add_sheet("s")
    values = ODD * 4
    styles = [book.style(num_format="0.0" + "0" * (at % 3)) for at in range(len(values))]
    formulas = [f'IF(A{at + 2}<1,"a&b",2)' for at in range(len(values))]
    results = ["a&b", 2.0] * (len(values) // 2)
    book.add_table(sheet, "t", (0, 0), ["a", "b", "c"], len(values))
    columns = [Column(values, styles), Column(results, styles[0], formulas)]
    columns.append(Column([at / 7 for at in range(len(values))], styles[1]))
    book.put_columns(sheet, 1, columns, [1 + at % 2 for at in range(len(values))])
    book.paragraph(sheet, len(values) + 1, "A note", [10, 10])
    sheet.set_column(0, 0, 1000)
    return book.close()


@pytest.fixture
def both(monkeypatch):
    ours = written()
    monkeypatch.setattr(house, "_SHORT_TABLE", 1000)
    return ours, written()


def test_values_are_the_same(both):
    ours, theirs = (Workbook(content, "a").grid("s") for content in both)
    assert both[0] != both[1]
    assert ours.lines == theirs.lines
    assert len(ours.lines) == 4 * len(ODD) + 2


def test_formulas_formats_heights_and_extent_are_the_same(both):
    def looks(content):
        sheet = openpyxl.load_workbook(io.BytesIO(content))["s"]
        streamed = openpyxl.load_workbook(io.BytesIO(content), read_only=True)["s"]
        rows = [
            (a.number_format, c.number_format, b.value, sheet.row_dimensions[a.row].height)
            for a, b, c in sheet.rows
        ]
        assert sheet.tables["t_t"].ref == sheet.tables["t_t"].autoFilter.ref == "A1:C73"
        return rows, streamed.calculate_dimension(), sheet.column_dimensions["A"].width

    ours, theirs = map(looks, both)
    assert ours == theirs
    assert 250 < ours[2] <= 255
