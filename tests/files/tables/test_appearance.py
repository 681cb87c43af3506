"""What Excel shows counts: formats, merged cells, struck-out text, two rows of headings, dates."""

import pytest
import xlsxwriter

from calibrate.errors import InputError, Question
from calibrate.files.tables.quantities import read_quantity
from calibrate.files.tables.row_choices import row_choices
from calibrate.files.tables.tabular import read_table

STRUCK = {"font_strikeout": True}


@pytest.fixture
def sheet(tmp_path):
    """A cell is a value, or a value and its format."""

    def read(rows, change=lambda book, page: None, **options):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            page = book.add_worksheet()
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, style = cell if isinstance(cell, tuple) else (cell, {})
                    style = {"num_format": style} if isinstance(style, str) else style
                    page.write(r, c, value, book.add_format(style))
            change(book, page)
        return read_table(tmp_path / "a.xlsx", **{"records": "data"} | options)

    return read


@pytest.fixture
def text(tmp_path):
    def read(content, **options):
        (tmp_path / "a.csv").write_text(content.replace("|", "\n"), encoding="utf-8")
        return read_table(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    ("shown", "unit"),
    [
        ('0.0" m"', "m"),
        (r"0.0\ \k\N", "kN"),
        ("0.0 m", "m"),
        ('#,##0.00\\ "kN/m²";[Red]\\-#,##0.00\\ "kN/m²"', "kN/m²"),
        ('General" mm"', "mm"),
        ('0.0"\'"', "'"),
        ('"kN "0.0', "kN"),
        ('"L/"0', ""),
        ("0.00E+00", ""),
        ('_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', ""),
    ],
)
def test_a_unit_in_the_number_format(sheet, shown, unit):
    read = sheet([["id", "x"], ["S1", (8, shown)], ["S2", (9, shown)]])
    assert (read.units[1], read.number(0, 1)) == (unit, 8)


def test_a_format_with_another_unit_than_its_column(sheet):
    read = sheet([["id", "Lb [ft]"], ["B1", (8, '0" m"')], ["B2", (9, '0" ft"')], ["B3", 7]])
    assert [read_quantity(row[1], (), False) for row in read.rows] == [(8, "m"), (9, ""), (7, "")]
    with pytest.raises(InputError, match=r"cell B2.*format shows 8 m"):
        read.number(0, 1)


def test_a_format_that_shows_thousands(sheet):
    with pytest.raises(InputError, match=r"cell A2.*thousands"):
        sheet([["V"], [(70_000, '0.0," kN"')]]).number(0, 0)


def test_a_number_merged_across_columns(sheet):
    with pytest.raises(InputError, match=r"cell B2.*merged across the columns 'w_D', 'w_L'"):
        sheet([["member", "w_D", "w_L"], ["B1"]], lambda _, page: page.merge_range("B2:C2", 1.2))


def test_columns_that_are_merged_from_the_heading_down_are_one(sheet):
    def merge(book, page):
        for row, value in enumerate(["w", 1.2, 1.4], start=1):
            page.merge_range(f"B{row}:C{row}", value)

    read = sheet(
        [["member", None, None, "span"], ["B1", None, None, 6], ["B2", None, None, 7]], merge
    )
    assert read.rows == [["B1", 1.2, 6], ["B2", 1.4, 7]]


def test_a_struck_row_is_left_out_unless_it_is_kept(sheet):
    rows = [["id", "x"], ["S1", 4], [("S2", STRUCK), (9, STRUCK)], ["S3", 5]]
    assert sheet(rows).rows == [["S1", 4], ["S3", 5]]
    assert "row 3 (struck out)" in sheet(rows).warnings[0]
    with row_choices(keep_rows=3):
        assert len(sheet(rows).rows) == 3


def test_a_row_that_is_struck_in_part(sheet):
    def correct(book, page):
        page.write_rich_string("B3", book.add_format(STRUCK), "30", "35")

    for rows, change in ([["S2", (9, STRUCK)]], lambda *_: None), ([["S2"]], correct):
        with pytest.raises(Question, match=r"row 3.*struck out"):
            sheet([["id", "x"], ["S1", 4], *rows], change)


def test_a_struck_column(sheet):
    read = sheet([["id", ("old", STRUCK), "x"], ["S1", (3, STRUCK), 4], ["S2", (2, STRUCK), 5]])
    assert read.headings == ["id", "x"] and "column B" in read.warnings[0]


def test_formulas_under_and_beside_a_table(sheet):
    def summarise(book, page):
        page.write_formula("B5", "=AVERAGE(B2:B4)-1.64*STDEV(B2:B4)", None, 2.83)
        page.write_formula("E2", "=MAX(B2:B4)", None, 7)

    read = sheet([["id", "x"], ["S1", 4], ["S2", 7], ["S3", 5]], summarise)
    assert read.rows == [["S1", 4], ["S2", 7], ["S3", 5]]
    assert [part.what for part in read.account().left_out] == [
        "row 5",
        "columns 'id', 'x'",
        "column E",
    ]


@pytest.mark.parametrize(
    "header",
    [
        "member,Lb [m],Moment [kN·m],|,,M_D,M_L",
        ",,Moment [kN·m],|member,Lb [m],M_D,M_L",
        "member,Lb,M [kN·m],|,m,D,L",
        "Halle 2|member,Lb,Moment,|,,M_D,M_L|,m,kN·m,kN·m",
    ],
)
def test_two_rows_of_headings(text, header):
    read = text(f"{header}|B1,3,40,50|B2,4,45,55", expected=["member", "Lb", "M_D", "M_L"])
    assert [heading.replace(" ", "_") for heading in read.headings] == [
        "member",
        "Lb",
        "M_D",
        "M_L",
    ]
    assert (read.units, len(read.rows)) == (["", "m", "kN·m", "kN·m"], 2)


def test_a_unit_that_we_do_not_know_is_not_dropped(text):
    read = text("member,Lb|,м|B1,3|B2,4", expected=["member", "Lb"])
    assert (read.headings, read.units) == (["member", "Lb"], ["", "м"])


@pytest.mark.parametrize("date", ["1/5/2026", "1/5/26", "2026-05-01", "01.05.2026", "01/05"])
def test_a_date_in_a_text_file(text, date):
    read = text(f"site,ratio|clay,2.5|rock,{date}")
    with pytest.raises(InputError, match=r"line 3.*date"):
        read.value(1, 1)
    assert read.text(1, 1) == date


@pytest.mark.parametrize("fraction", ["1/5", "3/4", "1/365", "1 / 5 / 2026"])
def test_a_fraction_is_no_date(text, fraction):
    assert text(f"site,ratio|clay,2.5|rock,{fraction}").value(1, 1) == fraction


def test_every_row_and_column_is_accounted_for(text):
    read = text("Halle 2||id,x [m],note|S1,4,a|S2,7,|S3,5,|Summe,16,", records="data")
    read.read_as(1, "values")
    account = read.account()
    assert (account.rows_read, account.span) == (3, "lines 4-6")
    assert [(c.column, c.read_as, c.unit) for c in account.columns] == [("B", "values", "m")]
    assert [part.what for part in account.left_out] == ["line 1", "line 7", "columns 'id', 'note'"]
