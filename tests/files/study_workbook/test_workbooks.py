"""Studies and problems as workbooks."""

import tomllib
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate as cal
from calibrate.files.studies.canonical import canonical, digest
from calibrate.files.studies.documents import load_document, parse_document
from calibrate.files.studies.study_file import read_study
from calibrate.files.studies.toml_text import toml_text
from calibrate.files.study_workbook.write import document_workbook

EXAMPLES = sorted((Path(__file__).parents[3] / "examples" / "studies").glob("*.toml"))
ODD_STUDY = """\
# A comment at the top.
title = "=HYPERLINK(\\"a\\") <b>1,234</b>\\nsecond line"
target_beta = 3.0000000000000004
resistance = "z * R"
design_resistance = "phi * z * R"
load_effect = "D + d + L"
constraints = ["phi <= 1"]
correlation = [["D", "d", -0.125]]
[combinations]
"6.10" = "1.4 * D + 1.6 * L"
"6.1" = "D"
[factors]
phi = { value = 0.9, min = 0.5, max = 1 } # A comment beside an entry.
[variables]
R = { dist = "weibull", shape = 12, scale = 1.25, lower = 0.1, source = "2021" }
D = { dist = "normal", bias = 1.05, cov = 0.1 }
d = { dist = "uniform", lower = 0, upper = 0.1 }
"γ" = 1
L = { dist = "gumbel", bias = 1, cov = 0.2, companion = { dist = "gamma", bias = 0.2, cov = 0.6 } }
[cases]
"a/b: [a long and odd name?]"."1.50" = { weight = 2, x = [1], y = [1.234, 2], d = 0 }
"a/b: [a long and odd name?]"."1.5" = { y = [3, 4], x = { values = [1, 2], weights = [2, 1] } }
k = { from = 1, to = 2, count = 2, weights = [1, 3] }
[cases.kind.m.inner.first]
D = { dist = "normal", bias = 1, cov = 0.1, companion = { dist = "normal", bias = 1, cov = 0.05 } }
[cases.kind.m.inner.second]
[cases.kind.other]
target_beta = [3, 3.5]
Row = "2 * γ"
[sources]
phi = "A standard"
"""
SYSTEM = """\
system = [["g1", "g2"]]
[limit_states]
g1 = "R - S"
g2 = "R - 2 * S"
[variables]
R = { dist = "normal", mean = 10, sd = 1 }
S = { dist = "normal", mean = 3, sd = 1 }
[lifetime]
pulses = "S"
rate = 0.5
years = [1, 10]
"""


def edit(path, sheet, cell, value):
    book = openpyxl.load_workbook(path)
    book[sheet][cell] = value
    book.save(path)


def cell_beside(path, sheet, name):
    page = openpyxl.load_workbook(path)[sheet]
    return next(f"B{cell.row}" for cell in page["A"] if cell.value == name)


@pytest.mark.parametrize("text", [ODD_STUDY, SYSTEM], ids=["study", "problem"])
def test_conversion_there_and_back_loses_nothing(command, text):
    Path("a.toml").write_text(text, encoding="utf-8")
    assert command("convert", "a.toml", "a.xlsx", "--json").json["file"] == "a.xlsx"
    assert command("convert", "a.xlsx", "-o", "b.toml").status == 0
    original, back = tomllib.loads(text), load_document(Path("b.toml")).data
    if "sources" in original:
        original["sources"]["phi"] = {"source": "A standard"}
        assert list(back["cases"]) == list(original["cases"])
        assert [list(row) for row in next(iter(back["cases"].values())).values()] == [
            ["weight", "x", "y", "d"],
            ["y", "x"],
        ]
        written = Path("b.toml").read_text(encoding="utf-8")
        assert written.startswith("# A comment at the top.")
        assert "# A comment beside an entry.\nphi =" in written
    assert back == original
    sheets = openpyxl.load_workbook("a.xlsx")
    assert not [c for sheet in sheets for row in sheet for c in row if c.data_type == "f"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_example_studies_come_back_from_a_workbook_as_they_were(tmp_path, path):
    back = cal.convert(cal.convert(path, tmp_path / "a.xlsx"), tmp_path / "a.toml")
    first, second = (tomllib.loads(file.read_text(encoding="utf-8")) for file in (path, back))
    assert second == first | {"format": 1}


def test_tables_of_cases_past_the_limit_or_in_a_circle(command, monkeypatch):
    command("new", "aci318", "a.xlsx")
    edit("a.xlsx", "Study cases member", "J4", "inner.table")
    edit("a.xlsx", "Study cases member", "J5", "Study cases member")
    assert "leads back to itself" in command("run", "a.xlsx").err
    monkeypatch.setattr("calibrate.files.study_workbook.linked_sheets.MAX_CASE_SHEETS", 3)
    assert "limit of 3 tables" in command("run", "a.xlsx").err


def test_conversion_takes_in_case_files_and_keeps_a_code(command):
    Path("a.toml").write_text('code = "piles"\n[variables]\nR.cov = 0.3\n', encoding="utf-8")
    Path("b.toml").write_text('code = "piles"\n[cases]\nsite = "s.csv"\n', encoding="utf-8")
    Path("s.csv").write_text("site,R.bias\nclay,1.1\nsand,1.3\n", encoding="utf-8")
    digests = [digest(read_study(f"{name}.toml").data) for name in "ab"]
    for name in "ab":
        command("convert", f"{name}.toml", f"{name}.xlsx")
    Path("s.csv").unlink()
    assert [digest(read_study(f"{name}.xlsx").data) for name in "ab"] == digests
    assert load_document(Path("a.xlsx")).data == {"code": "piles", "variables": {"R": {"cov": 0.3}}}


def test_what_a_workbook_cannot_hold_is_refused(command):
    text = SYSTEM.replace('g1 = "', '"g,1" = "').replace('"g1"', '"g,1"')
    Path("a.toml").write_text(text, encoding="utf-8")
    outcome = command("convert", "a.toml", "a.xlsx")
    assert (outcome.status, Path("a.xlsx").exists()) == (2, False)
    assert "line 1, system" in outcome.err


NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-5000, 5000)
NAMES = st.sampled_from(["d", "D", "m", "a", "γ_G", "Row", "value", "table", "note", "order", "E1"])
LABELS = st.text("aA1.,=+'\"#/:% é梁", min_size=1, max_size=40).map(str.strip).filter(bool)
VARIABLES = st.fixed_dictionaries(
    {"dist": st.just("normal"), "mean": NUMBERS | NAMES},
    optional={"source": LABELS, "companion": st.just({"dist": "gamma", "sd": 1.234})},
)
LISTS = st.lists(NUMBERS, min_size=1, max_size=4) | st.just(list(range(40)))
AXES = LISTS | st.fixed_dictionaries({"values": LISTS, "weights": LISTS})
TABLES = st.recursive(
    AXES,
    lambda axes: st.dictionaries(
        LABELS,
        st.dictionaries(NAMES, axes | NUMBERS | NAMES | VARIABLES, max_size=3),
        min_size=1,
        max_size=3,
    ),
    max_leaves=4,
)
STUDIES = st.fixed_dictionaries(
    {
        "title": LABELS,
        "combinations": st.dictionaries(LABELS, NAMES | NUMBERS, max_size=3),
        "variables": st.dictionaries(NAMES, NUMBERS | NAMES | VARIABLES, max_size=3),
        "cases": st.dictionaries(NAMES, TABLES, max_size=3),
    }
)


@given(STUDIES)
def test_any_study_is_the_same_as_a_workbook_and_as_toml(study):
    from_sheets = parse_document(document_workbook(study), Path("a.xlsx")).data
    assert canonical(from_sheets) == canonical(study)
    from_toml = parse_document(toml_text(from_sheets).encode(), Path("a.toml")).data
    assert digest(from_toml) == digest(study)


def test_edits_as_people_type_them(command):
    command("new", "piles", "a.xlsx")
    edit("a.xlsx", "Study", cell_beside("a.xlsx", "Study", "target_beta"), " 3,0")
    edit("a.xlsx", "Study variables", "C5", "Log-normal")
    edit("a.xlsx", "Study variables", "G5", "45,3 %")
    edit("a.xlsx", "Study variables", "G4", " COV")
    sets = command("run", "a.xlsx", "--json", "--no-report", "--no-verify").json["sets"]
    assert sets["optimal"]["factors"]["phi"] == pytest.approx(0.432, abs=1e-3)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "cause"),
    [
        ("Study", "B13", "z * Rr", "sheet 'Study', cell B13"),
        ("Study", "B8", "RC3", "cell B8, target_beta: unknown target 'RC3'. Did you mean 'en1990"),
        ("Study", "A9", "refrence_period", "cell B9, refrence_period: unknown key"),
        ("Study", "B23", 2, "cell B23, format: this file has format 2"),
        ("Study factors", "C5", 1, "sheet 'Study factors', cell A5"),
        ("Study factors", "B6", "=1+1", "cell B6, column 'value': this formula has no saved"),
        ("Study factors", "A6", "gamma_D_alone", "cell A6, column 'Factor': 'gamma_D_alone' is"),
        ("Study factors", "C4", "mim", "cell C4: unknown heading 'mim'. Did you mean 'min'"),
        ("Study combinations", "B6", "1.2 * * D", "sheet 'Study combinations', cell B6"),
        ("Study variables", "C6", "gumbo", "sheet 'Study variables', cell C6"),
        ("Study variables", "B5", 1, "either a value or a distribution"),
        ("Study cases", "G5", 0.5, "sheet 'Study cases', cell G5"),
        ("Study cases", "B6", "Study cases membr", "cell B6: there is no sheet"),
        ("Study cases member", "F7", -0.1, "sheet 'Study cases member', cell F7"),
        ("Study cases member", "F7", "n/a", "cell F7, column 'R.cov': 'n/a' is not a value"),
        ("Study cases member", "A6", "slab", "cell A7, column 'Row': a row is already named"),
    ],
)
def test_an_error_names_the_sheet_and_cell(command, sheet, cell, value, cause):
    command("new", "aci318", "a.xlsx")
    edit("a.xlsx", sheet, cell, value)
    outcome = command("run", "a.xlsx", "--no-report")
    assert outcome.status == 2
    assert cause in outcome.err


@pytest.mark.parametrize("name", ["beam.toml", "beam.xlsx"])
def test_a_new_problem_can_be_analysed(command, name):
    command("new", "problem", name)
    beta = command("analyse", name, "--method", "mvfosm", "--json").json["beta"]
    assert beta == pytest.approx((38 * 54 - 1140) / ((54 * 3.8) ** 2 + (38 * 2.7) ** 2) ** 0.5)


def test_a_new_study_can_be_run(command):
    for name in ("a.toml", "a.xlsx"):
        command("new", "study", name)
    assert read_study("a.toml").data == read_study("a.xlsx").data
    result = command("run", "a.xlsx", "--json", "--no-report", "--no-verify").json
    [warning] = result["warnings"]  # Of Turkstra's rule, and none about the file.
    assert (len(result["cases"]), warning.startswith("two loads matter")) == (18, True)


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])
def test_a_new_member_list_can_be_checked(command, name):
    command("new", "members", name)
    assert len(command("check", name, "--json").json["members"]) == 1
