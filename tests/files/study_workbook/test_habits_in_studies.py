"""What people do to a study's sheets and case files is read as they see it, or refused by name."""

from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

import calibrate as cal
from calibrate.files.studies.problem_file import accounts_of, read_problem_file
from calibrate.files.studies.study_file import read_study
from calibrate.files.study_workbook import entry_form
from calibrate.reports.account import account_lines

MEMBERS = "Study cases member"
SITES = "site,weight,R.bias,R.cov\nclay,2,1.1,0.35\nsand,1,1.3,0.45\nrock,1.5,1.05,0.25\n"
QUICK = ("--no-verify", "--no-report")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return cal.new("aci318", tmp_path_factory.mktemp("clean") / "a.xlsx")


@pytest.fixture
def book(clean, command):
    return openpyxl.load_workbook(clean)


def read(book, **rows):
    book.save("a.xlsx")
    return cal.load_study("a.xlsx", **rows)._document


def with_sites(text):
    Path("sites.csv").write_text(text, encoding="utf-8")
    Path("s.toml").write_text('code = "piles"\n[cases]\nsite = "sites.csv"', encoding="utf-8")
    return "s.toml"


def with_rows(rows):
    return cal.Study({"code": "piles", "cases": {"site": rows}}).save("written.xlsx")


def add_column(sheet, *cells):
    column = sheet.max_column + 1
    for row, cell in enumerate(cells, start=4):
        sheet.cell(row, column, cell)


@pytest.mark.parametrize("top", [1, 4])
@pytest.mark.parametrize("name", [MEMBERS, "Study", "Study factors", "Study combinations"])
def test_a_sheet_sorted_with_its_headings_is_refused(book, name, top):
    sheet = book[name]
    sheet.unmerge_cells(str(*sheet.merged_cells.ranges))
    rows = [row for row in list(sheet.values)[top - 1 :] if row[0]]
    sheet.delete_rows(top, 100)
    for at, row in enumerate(sorted(rows, key=lambda row: row[0].lower(), reverse=True), top):
        for column, cell in enumerate(row, start=1):
            sheet.cell(at, column, cell)
    with pytest.raises(cal.InputError, match=rf"sheet '{name}', row \d+: .* sorted"):
        read(book)


def test_columns_may_be_reordered_and_remarks_stand_over_the_headings(book, clean):
    for name in (MEMBERS, "Study factors", "Study variables", "Study cases"):
        book[name].move_range("A3:A20", cols=book[name].max_column)
        book[name].move_range("B3:Z20", cols=-1)
    book["Study"].insert_rows(4)
    book["Study"]["A4"] = "Agreed in May"
    assert read(book).data == read_study(clean).data


def test_cases_without_their_names_lose_no_column(book):
    book[MEMBERS].move_range("B3:Z20", cols=-1)
    with pytest.raises(cal.InputError, match="cell A4, column 'weight': the rows need names"):
        read(book)


@pytest.mark.parametrize("name", ["Study factors", "Study variables", "Study cases"])
def test_a_renamed_sheet_is_named_as_the_cause(book, name):
    book[name].title = "Blatt1"
    with pytest.raises(cal.InputError, match=f"'Blatt1': this looks like the sheet '{name}'"):
        read(book)


def test_renamed_constraints_are_not_dropped_unless_an_empty_sheet_says_so(book):
    book["Study constraints"]["A5"] = "phi_slab <= phi_shear"
    book["Study constraints"].title = "Alt"
    with pytest.raises(cal.InputError, match="add an empty sheet 'Study constraints'"):
        read(book)
    book.create_sheet("Study constraints")
    assert "constraints" not in read(book).data


def test_renamed_sources_change_no_number_and_get_a_warning(book):
    book["Study sources"].title = "Quellen"
    assert "'Quellen' was not read" in read(book).warnings[0]


@pytest.mark.parametrize(
    "cells",
    [("Bemerkung", "siehe Anhang B", None, "neu"), ("Stand", "alt", "neu"), ("Who did it", "JK")],
)
def test_a_column_of_remarks_is_left_out_and_named(book, clean, cells):
    add_column(book[MEMBERS], *cells)
    found = read(book)
    assert found.data == read_study(clean).data
    assert f"does not use the column '{cells[0]}'" in found.warnings[0]


def test_a_column_that_the_study_uses_is_never_taken_for_remarks(book):
    add_column(book[MEMBERS], "gamma_L", "one and a half")
    with pytest.raises(cal.InputError, match=r"cell J5.*unexpected"):
        read(book)


def test_two_columns_of_notes_in_a_case_file(command):
    found = read_study(with_sites("site,weight,note,note\nclay,1,1,\nsand,2,3,\n"))
    assert found.data["cases"]["site"] == {"clay": {"weight": 1}, "sand": {"weight": 2}}


@pytest.mark.slow
def test_values_and_weights_take_formulas(book, libreoffice):
    book.create_sheet("Survey").append([0.25, 0.5, 3])
    axis = book["Study cases"][5]
    assert {cell.number_format for cell in axis[2:4]} == {"General"}
    formulas = ['=Survey!A1&"; "&Survey!B1', '=Survey!C1&"; 1"', None, None, None]
    for cell, formula in zip(axis[2:], formulas, strict=False):
        cell.value = formula
    book.save("a.xlsx")
    found = read_study(libreoffice(["a.xlsx"])[0]).data["cases"]["live_share"]
    assert found == {"values": [0.25, 0.5], "weights": [3, 1]}


def test_a_formula_in_a_cell_that_is_formatted_as_text(book):
    book["Study cases"]["D5"] = "=Survey!A1"
    book["Study cases"]["D5"].data_type = "s"
    with pytest.raises(cal.InputError, match=r"cell D5.*Format the cell as General"):
        read(book)


def test_a_total_under_a_long_list_is_no_value(command):
    cal.Study({"code": "piles", "cases": {"dead_to_live": range(1, 41)}}).save("a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    book["Study lists"]["A45"] = "=SUM(A5:A44)"
    with pytest.raises(cal.InputError, match="cell A45: this is a formula over the list"):
        read(book)


def test_struck_out_rows_are_left_out_of_any_sheet(book):
    for sheet, row in ((MEMBERS, 7), ("Study combinations", 5)):
        for cell in book[sheet][row]:
            cell.font = Font(strike=True)
    found = read(book)
    assert list(found.data["combinations"]) == ["live"]
    assert "slab" not in found.data["cases"]["member"]
    assert sum("struck out" in warning for warning in found.warnings) == 2
    assert "slab" in read(book, keep_rows=f"{MEMBERS}:7").data["cases"]["member"]


def test_a_bare_name_among_rows_with_values_is_no_case_unnoticed(book):
    book[MEMBERS]["A9"] = "draft"
    book.save("a.xlsx")
    with pytest.raises(cal.InputError, match=r"9.*no 'R'"):
        read_study("a.xlsx")


@pytest.mark.parametrize("at", [0, 2, 3])
def test_a_case_that_changes_nothing_opens_without_a_question(command, at):
    rows = [(name, {"weight": weight}) for name, weight in (("clay", 2), ("sand", 3), ("rock", 9))]
    rows.insert(at, ("usual", {}))
    found = read(openpyxl.load_workbook(with_rows(dict(rows))))
    assert list(found.data["cases"]["site"].items()) == rows
    assert f"row {5 + at}: this row has only a name, and counts as a case" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "row"), [("usual", {}), ("As in the code.", {}), ("other", {"weight": 6})]
)
def test_an_odd_case_opens_as_written_and_is_a_question_once_edited(command, name, row):
    rows = {"S1": {"weight": 1}, "S2": {"weight": 2}, "S3": {"weight": 3}, name: row}
    written = with_rows(rows)
    assert read_study(written).data["cases"]["site"] == rows
    with pytest.raises(cal.InputError, match=r"row 8: .*--keep-row"):
        read(openpyxl.load_workbook(written))


def test_a_problem_keeps_the_account_of_its_workbook(command):
    book = openpyxl.load_workbook(cal.new("problem", "a.xlsx"))
    book.create_sheet("Agenda")["A1"] = "Coffee"
    book.save("a.xlsx")
    shown = " ".join(account_lines(accounts_of(read_problem_file(Path("a.xlsx")))))
    assert "'Problem variables' (3 rows)" in shown and "'Agenda' (no part of the problem)" in shown


def test_each_variable_and_setting_may_show_its_own_unit(command):
    book = openpyxl.load_workbook(cal.new("problem", "a.xlsx"))
    sheet = book["Problem variables"]
    sheet["D5"].number_format, sheet["D6"].number_format = '0" ksi"', '0" in³"'
    sheet["G5"], sheet["G5"].number_format = 10, '0" %"'
    book.save("a.xlsx")
    assert cal.form("a.xlsx").beta == pytest.approx(cal.form(cal.new("problem", "b.toml")).beta)


def test_an_interval_in_days_is_not_taken_for_years(command):
    text = "site,L.interval [{}]\nclay,7\nrock,14\n"
    assert (
        read_study(with_sites(text.format("yr"))).data["cases"]["site"]["clay"]["L"]["interval"]
        == 7
    )
    with pytest.raises(cal.InputError, match=r"line 2.*interval is in years, not in 'days'"):
        read_study(with_sites(text.format("days")))


def test_a_date_is_not_divided(command):
    with pytest.raises(cal.InputError, match=r"line 3.*date"):
        read_study(with_sites("site,dead_to_live\nclay,2.5\nrock,1/5/2026\n"))


def test_a_doubt_is_a_question_that_an_option_settles_for_good(command):
    study = with_sites(SITES + "Total,4,,\n")
    asked = command("run", study, *QUICK)
    assert (asked.status, "line 5" in asked.err, "--skip-row 5" in asked.err) == (2, True, True)
    [account] = command("run", study, *QUICK, "--json", "--skip-row", 5).json["reading"]
    assert (account["rows_read"], account["left_out"][0]["rows"]) == (3, [5])
    assert command("convert", study, "b.xlsx", "--keep-row", 5).status == 0
    assert command("run", study, "--no-verify", "--keep-row", 5).status == 0
    assert "Total" in read_study("s.report.xlsx").data["cases"]["site"]


def test_the_account_is_in_the_terminal_the_json_and_the_workbook(book):
    book.create_sheet("Agenda")["A1"] = "Coffee"
    add_column(book[MEMBERS], "Bemerkung", "siehe Anhang B")
    book.save("a.xlsx")
    result = cal.run("a.xlsx", verify=False)
    shown = " ".join(repr(result).split())
    assert "'Study factors' (7 rows)" in shown
    assert f"Read 4 rows of a.xlsx, sheet '{MEMBERS}': 'Row' as the row's name, weight," in shown
    assert "column 'Bemerkung' (text that" in shown
    assert "sheet 'Agenda' (no part of the study)" in shown
    assert MEMBERS in [account["sheet"] for account in result.to_dict()["reading"]]
    assert "column 'Bemerkung'" in list(result.tables["What was read"]["part"])


def test_a_report_that_cannot_hold_its_study_says_so(command, monkeypatch):
    monkeypatch.setattr(entry_form, "_MOST_ROWS", 12)
    said = command("run", "piles", "--no-verify").err
    assert "Warning: the report cannot hold its study" in said
