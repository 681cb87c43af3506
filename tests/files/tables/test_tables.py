"""Tables as people save them give the clean file's result, or a refusal with its cause."""

import datetime
import re
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from calibrate.errors import InputError
from calibrate.files.tables.tabular import read_table

CLEAN = "member,M_D,cov\nTräger 1,-93.416,0.1\nStütze,1250.5,0.125\n"
ROWS = [["Träger 1", -93.416, 0.1], ["Stütze", 1250.5, 0.125]]


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8", name="list.csv", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_table(tmp_path / name, **options)

    return read


@pytest.fixture
def sheet(tmp_path):
    def read(rows, change=lambda sheet: None, **options):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "list.xlsx")
        return read_table(tmp_path / "list.xlsx", **options)

    return read


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_encodings(table, encoding):
    assert table(CLEAN.replace("\n", "\r\n"), encoding).rows == ROWS


@pytest.mark.parametrize(
    ("label", "page"),
    [
        ("Słup żelbetowy", "cp1250"),
        ("Балка перекрытия", "cp1251"),
        ("Δοκός οροφής", "cp1253"),
        ("屋面主梁", "gbk"),
        ("屋根のはり", "cp932"),
        ("지붕 거더", "cp949"),
    ],
)
def test_a_guessed_code_page_is_named(table, label, page):
    read = table(f"member,M_D\n{label},3\n", page)
    assert read.rows == [[label, 3]]
    assert page in read.warnings[0]


def test_the_computers_own_code_page_settles_a_tie(table, monkeypatch):
    content = "member,M_D\n陛盖好借,3\n".encode("gbk")  # As bytes, this is everyday Korean too.
    for own, label in (("cp936", "陛盖好借"), ("cp949", "금맨봤썼")):
        monkeypatch.setattr("locale.getencoding", lambda own=own: own)
        assert table(content).rows == [[label, 3]]


def test_one_stray_byte_does_not_spoil_utf8(table):
    read = table("a,b\nSödü-Böç,1\n".encode() + "Träger,2\n".encode("cp1252"))
    assert [row[0] for row in read.rows] == ["Södü-Böç", "Träger"]


@pytest.mark.parametrize("expected", [(), ("member", "M_D")])
@pytest.mark.parametrize(
    "text",
    [
        "member;M_D;cov\nTräger 1;-93,416;0,1\nStütze;1.250,5;0,125",
        "member\tM_D\tcov\nTräger 1\t−93,416\t10%\nStütze\t1 250,5\t12,5 %",
        'member,M_D,cov\nTräger 1,-93.416,1e-1\nStütze,"1,250.5",.125',
        'member,M_D,cov\nTräger 1,"-93,416","0,1"\nStütze,"1250,5","0,125"',
        "sep=;\nmember;M_D;cov\nTräger 1;-93.416;0.1\nStütze;1'250.5;0.125",
        "Hall 2, level 3; draft\n\n" + CLEAN,
        "Beams,,\nDate:,2024,\n,,\n" + CLEAN + ",,\n\n",
        " member , M_D ,cov,\n\nTräger\xa01 , -93.416,0.1,\n\nStütze,+1250.5,0.125,",
        ",member,M_D,cov\n,Träger 1,-93.416,0.1\n,Stütze,1250.5,0.125",
        CLEAN.replace("\n", "\r"),
    ],
)
def test_layouts_and_spellings(table, text, expected):
    read = table(text, expected=expected)
    assert (read.headings, read.rows) == (["member", "M_D", "cov"], ROWS)


@pytest.mark.parametrize(
    "header", ["member,M_D [kN·m],Lb (m)", "member,M_D,Lb\n,kN·m,m", "member,M_D,Lb\n-,[kN·m],(m)"]
)
def test_units(table, header):
    read = table(f"{header}\nB1,3,4\n")
    assert (read.headings, read.units) == (["member", "M_D", "Lb"], ["", "kN·m", "m"])
    assert read.rows == [["B1", 3, 4]]
    assert read.find(" m_d") == 1


def test_a_row_of_short_names_is_not_taken_for_units(table):
    assert table("row,phi\nm,k\nslab,0.9\n").rows == [["m", "k"], ["slab", 0.9]]


def test_one_column_with_decimal_commas(table):
    assert table("Cube tests\nstrength\n26,5\n27\n").rows == [[26.5], [27]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('a,b\nx,"1,234"\ny,2.5', 1234),
        ('a,b\nx,"1,234"\ny,"2,5"', 1.234),
        ("a;b\nx;1,234", 1.234),
        ("a;b\n1.1;1,234", 1.234),
        ("a;b\nx;1.234\ny;2,5", 1234),
        ("a,b\nx,1.234", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_a_separator(table, text, value):
    assert table(text).number(0, 1) == value


@pytest.mark.parametrize(
    "text", ['a,b\nx,"1,234"', "a\tb\nx\t1,234\ny\t2.5\nz\t2,5", "a;b\nx;1.234\ny;980"]
)
def test_an_unsettled_separator_is_refused(table, text):
    with pytest.raises(InputError, match=r"line 2, column 'b'.*1\.234 or 1234"):
        table(text).number(0, 1)


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("a,b\nx,1,5\ny,2\n", "a.csv", "line 2.*more cells than the header"),
        ("a,b,c\nx,1,5,\ny,2,\n", "a.csv", "line 2.*more cells than the header"),
        ('a,b\n"x,1\ny,2\n', "a.csv", "line 2.*quotation mark"),
        ("a;b\nx;1;7\ny;2", "a.csv", "line 2.*without a heading"),
        ("a,b [m]\n,mm\nx,1", "a.csv", "says m, but this row says mm"),
        ("\n\n", "a.csv", "nothing in it"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "a.csv", "not plain text"),
        ("a,b", "a.xls", r"save it as \.xlsx"),
        ("a,b", "a.ods", r"save it as \.xlsx"),
        (b"\xd0\xcf\x11\xe0", "a.xlsx", "password"),
        (b"PK\x03\x04 cut short", "a.xlsx", "damaged"),
    ],
)
def test_refusals(table, content, name, cause):
    with pytest.raises(InputError, match=cause):
        table(content, name=name)


def test_a_workbook_with_a_title_units_and_numbers_as_text(sheet):
    rows = [["Beams"], [], ["member", "M_D", "cov"], [None, "kN·m", "-"]]
    read = sheet([*rows, ["Träger 1", " −93,416", "10%"], [], ["Stütze", 1250.5, "0,125"]])
    assert (read.rows, read.units) == (ROWS, ["", "kN·m", ""])
    assert read.place(1, 2).endswith("sheet 'Sheet', cell C7, column 'cov'")


def test_hidden_rows_are_read_and_pointed_out(sheet):
    def hide(page):
        page.row_dimensions[3].hidden = page.row_dimensions[9].hidden = True

    read = sheet([["x"], [1], [2], [3]], hide)
    assert read.rows == [[1], [2], [3]]
    assert "were read too (3)" in read.warnings[0]


@pytest.mark.parametrize(("shown", "is_share"), [("0.0%", True), ('0"%"', False), (r"0\%", False)])
def test_a_percent_sign_that_is_only_printed(sheet, shown, is_share):
    def formatted(page):
        page["A2"].number_format = shown

    assert sheet([["cov [%]"], [12]], formatted).is_percentage(0, 0) == is_share


def test_a_merged_cell_holds_for_each_of_its_rows(sheet):
    rows = [["member", "Fy"], ["a", 36], ["b", None], ["c", None]]
    read = sheet(rows, lambda page: page.merge_cells("B2:B3"))
    assert [row[1] for row in read.rows] == [36, 36, None]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=1+2", "no saved value"), ("#DIV/0!", "the error"), (datetime.date(2024, 5, 1), "date")],
)
def test_cells_without_a_number_to_trust(sheet, cell, cause):
    with pytest.raises(InputError, match=f"cell B3.*{cause}"):
        sheet([["a", "b"], ["x", 1], ["y", cell]]).number(1, 1)


def test_a_formula_is_read_by_its_saved_value_but_not_by_a_placeholder(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["saved", "never calculated"])
        page.write_formula(1, 0, "=1+2", None, 3)
        page.write_formula(1, 1, "=1+2")
    read = read_table(tmp_path / "a.xlsx")
    assert read.number(0, 0) == 3
    with pytest.raises(InputError, match=r"cell B2.*no saved value"):
        read.number(0, 1)


def test_the_sheet_with_the_expected_headings_is_chosen(sheet):
    def add_cover(page):
        page.parent.create_sheet("Cover", 0).append(["Job", 4711])

    assert sheet([["member", "M_D"], ["a", 1]], add_cover, expected=["M_D"]).rows == [["a", 1]]


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_table(tmp_path / "a.csv")


def test_a_workbook_past_the_unpacked_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("calibrate.files.tables.xlsx_file.MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 1_000_001)
    with pytest.raises(InputError, match=r"unpacked.*limit of 1 MB"):
        read_table(tmp_path / "a.xlsx")


def test_a_table_past_the_cell_limit(table, monkeypatch):
    monkeypatch.setattr("calibrate.files.tables.grid.MAX_TABLE_CELLS", 8)
    with pytest.raises(InputError, match="more cells than the limit of 8"):
        table(CLEAN)


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [(1, 2_001_000, "more lines"), (2001, 1, "more columns"), (2000, 10_001, "more cells")],
)
def test_a_table_that_is_too_long_or_too_wide(table, columns, rows, cause):
    with pytest.raises(InputError, match=cause):
        table(",".join(f"a{at}" for at in range(columns)) + "\n" + "1\n" * rows)


def test_a_member_list_from_a_german_spreadsheet(command, tmp_path):
    text = (
        "Halle 2\n\nMember; SHAPE ;fy;Lb;M_D;M_L\n;;MPa;m;kN·m;kN·m\n"
        "Träger 1;w 18 × 50;344,74;0;93,416;155,648\n"
    )
    (tmp_path / "list.csv").write_bytes(text.encode("cp1252"))
    (member,) = command("check", "list.csv", "--json").json["members"]
    assert member["member"] == "Träger 1"
    assert member["checks"]["flexure"]["beta"] == pytest.approx(3.84, abs=0.005)


def test_another_sheet_of_data_is_named_even_if_it_fits_less_well(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {"2024": [["time", "status"], [3, "TTF"]], "2025": [["time"], [4]]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "lives.xlsx")
    (warning,) = read_table(tmp_path / "lives.xlsx", expected=["time", "status"]).warnings
    assert "only the sheet '2024' was read, not '2025'" in warning


def rewritten(path, change):
    """A copy of a workbook with each of its parts changed."""
    copy = path.with_name(f"changed {path.name}")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return copy


def test_reading_in_threads_leaves_the_warnings_of_the_process_alone(sheet, tmp_path):
    sheet([["x"], *([at] for at in range(2000))])
    extension = b'<extLst><ext uri="{unknown}"/></extLst></worksheet>'  # openpyxl warns of it.
    path = rewritten(tmp_path / "list.xlsx", lambda xml: xml.replace(b"</worksheet>", extension))
    with warnings.catch_warnings(record=True) as seen, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        before, sent = list(warnings.filters), 0
        reads = [pool.submit(read_table, path) for _ in range(8)]
        while wait(reads, timeout=0.002).not_done:
            warnings.warn("from another thread", stacklevel=1)
            sent += 1
        assert [len(read.result().rows) for read in reads] == [2000] * 8
        assert warnings.filters == before
    assert [str(warning.message) for warning in seen] == ["from another thread"] * sent


def test_a_strict_open_xml_workbook(sheet, tmp_path):
    def strict(xml):
        for old, new in (
            (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
            (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
        ):
            xml = xml.replace(b"schemas.openxmlformats.org/" + old, b"purl.oclc.org/ooxml/" + new)
        return xml

    sheet([["member", "M_D", "cov"], *ROWS])
    assert read_table(rewritten(tmp_path / "list.xlsx", strict)).rows == ROWS


def test_cells_that_do_not_state_their_place(sheet, tmp_path):
    sheet([["member", "M_D", "cov"], *ROWS])
    path = rewritten(tmp_path / "list.xlsx", lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert read_table(path).rows == ROWS


@pytest.mark.parametrize("top", ["Fatigue tests,\n,\n", "# Exported: 2017-04-01\n# Source: lab\n"])
def test_headings_that_look_like_units_under_a_title(table, top):
    assert table(f"{top}cycles,result\n706000,broke\n942000,broke\n").headings == [
        "cycles",
        "result",
    ]


def test_a_missing_first_value_is_no_row_of_units(table):
    assert len(table("cycles,result\nn/a,broke\n942000,broke\n").rows) == 2


def test_a_full_row_of_groups_over_the_headings(table):
    read = table("Details,Values\nspecimen,fy [MPa]\nS1,399\nS2,407\n")
    assert (read.headings, read.units, len(read.rows)) == (["specimen", "fy"], ["", "MPa"], 2)


def test_a_file_that_is_held_for_a_moment(table, monkeypatch):
    refusals, real = [PermissionError(13, "held")] * 2, Path.open

    def held(path, mode="r", *others, **options):
        if mode == "rb" and refusals:
            raise refusals.pop()
        return real(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", held)
    assert table(CLEAN).rows == ROWS and not refusals
