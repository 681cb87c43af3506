"""A committee member who knows only Excel edits a study, and gets what the same TOML gives."""

from pathlib import Path

import openpyxl
import pytest

import calibrate as cal
from calibrate.calibration.study.keys import STUDY_KEYS
from calibrate.files.studies.study_file import read_study
from calibrate.files.study_workbook import field_help, layout
from calibrate.model.problem_reader import PROBLEM_KEYS


class Editor:
    def __init__(self, code):
        self.book = openpyxl.load_workbook(cal.new(code, "a.xlsx"))

    def type(self, sheet, name, **cells):
        """Type in the row of this name, or a new one, under these headings, or new ones."""
        page = self.book[sheet]
        names = [cell.value for cell in page["A"]] + [None]
        row = (names.index(name, 4) if name in names[4:] else names.index(None, 4)) + 1
        page.cell(row, 1, name)
        for heading, value in cells.items():
            headings = [cell.value for cell in page[4]] + [None]
            heading = heading.replace("__", ".")
            column = headings.index(heading if heading in headings else None) + 1
            page.cell(4, column, heading)
            page.cell(row, column).value = value

    def saved(self):
        self.book.save("a.xlsx")
        return "a.xlsx"


@pytest.fixture
def editor(command):
    return Editor


SAME_AS_TOML = """\
code = "aci318"
target_beta = "en1990-rc2"
load_effect = "E * (D + L)"
constraints = ["phi_wall <= phi_shear"]
[factors]
phi_wall = { value = 0.6, min = 0.4, max = 1, step = 0.05 }
[variables]
L.cov = 0.25
E = { dist = "lognormal", mean = 1, cov = 0.05 }
[cases]
live_share = [0.2, 0.5]
[cases.member.Wall]
weight = 2
phi = "phi_wall"
R = { dist = "gumbel", bias = 1.2, cov = 0.15 }
"""


def test_a_new_row_variable_factor_statistic_and_target(editor):
    study = editor("aci318")
    study.type("Study", "target_beta", value="EN1990-RC2")
    study.type("Study", "load_effect", value="E × (D + L)")
    study.type("Study factors", "phi_wall", value=0.6, min="0,4", max=1, step=0.05)
    study.type("Study constraints", "phi_wall ≤ phi_shear")
    study.type("Study variables", "L", cov="25%")
    study.type("Study variables", "E", dist="Log-normal", mean=1, cov=0.05)
    study.type(
        "Study cases", "live_share", values="0,2; 0,5", to=None, count=None, **{"from": None}
    )
    wall = {"phi": "phi_wall", "R__dist": "Type I", "R__bias": 1.2, "R__cov": 0.15}
    study.type("Study cases member", "Wall", weight=2, Remarks="Ask the wall group", **wall)
    Path("b.toml").write_text(SAME_AS_TOML, encoding="utf-8")
    edited, typed = (cal.run(name, verify=False) for name in (study.saved(), "b.toml"))
    assert edited.to_dict()["cases"] == typed.to_dict()["cases"]
    assert edited.rounded.factors == typed.rounded.factors
    assert edited.rounded.beta == pytest.approx(typed.rounded.beta, abs=1e-6)


def test_a_source_beside_a_constant_or_a_factor(editor):
    study = editor("piles")
    study.type("Study variables", "k", value=2, source="Minutes of May", status="confirmed")
    study.type("Study factors", "phi", source="Our draft")
    data = cal.load_study(study.saved()).to_dict()
    assert data["variables"]["k"] == 2
    assert data["sources"]["k"] == {"source": "Minutes of May", "status": "confirmed"}
    assert data["sources"]["phi"] == {"source": "Our draft"}


def test_remarks_become_comments(editor):
    study = editor("aci318")
    study.type("Study variables", "D", note="From the 2019 survey")
    study.type("Study cases member", "slab", Comment="One-way only")
    text = cal.convert(study.saved(), "a.toml").read_text(encoding="utf-8")
    assert "# From the 2019 survey\nD = " in text
    assert "# One-way only\n[cases.member.slab]" in text


@pytest.mark.parametrize("typed", ["1,5", "100 200"])
def test_a_list_that_may_be_one_number_is_refused(editor, typed):
    study = editor("piles")
    study.type("Study cases", "dead_to_live", values=typed)
    with pytest.raises(cal.InputError, match=r"cell C5.*one number or two"):
        read_study(study.saved())


@pytest.mark.parametrize("typed", ["0.2,0.5", "1 to 3"])
def test_a_list_that_is_parted_otherwise_is_refused(editor, typed):
    study = editor("piles")
    study.type("Study cases", "dead_to_live", values=typed)
    with pytest.raises(cal.InputError, match=r"cell C5.*Part values with"):
        read_study(study.saved())


def test_one_statistic_changed_for_one_row_under_a_heading_of_ones_own(editor):
    study = editor("aci318")
    study.type("Study cases member", "slab", L__cov=0.3)
    study.book["Study cases member"]["A4"] = "Member"
    slab = read_study(study.saved()).data["cases"]["member"]["slab"]
    assert slab["L"] == {
        "dist": "gumbel",
        "bias": 1,
        "cov": 0.3,
        "nominal": "live_share",
        "period": 50,
    }


@pytest.mark.parametrize("name", ["Study constraint", "Our constraints"])
def test_a_renamed_sheet_is_not_passed_over_in_silence(editor, command, name):
    study = editor("piles")
    study.book["Study constraints"].title = name
    study.book.create_sheet("Agenda")
    (warning,) = read_study(study.saved()).warnings
    assert f"'{name}' was not read" in warning
    assert command("convert", "a.xlsx", "a.toml", "--json").json["warnings"] == [warning]


@pytest.mark.parametrize(
    ("sheet", "name", "cells", "caution"),
    [
        (
            "Study cases member",
            "slab",
            {"R__cov": 14.6, "R__source": "Our tests"},
            "cov of cases.member.slab.R (14.6)",
        ),
        ("Study cases member", "slab", {"wieght": 2}, "Did you mean 'weight'"),
        ("Study cases member", "slab", {"live_shar": 0.2}, "Did you mean 'live_share'"),
        ("Study cases member", "slab", {"share": 2}, "nothing uses 'share'"),
        ("Study", "target_beta", {"value": 4}, "the study's target_beta has no effect"),
        ("Study factors", "phi", {"value": 0.8}, "the factor phi has no effect"),
        ("Study variables", "live_share", {"value": 0.3}, "variables.live_share has no effect"),
        ("Study variables", "R", {"dist": "normal", "mean": 1, "sd": 1}, "variables.R has no"),
    ],
)
def test_a_slip_that_would_still_give_a_number(editor, sheet, name, cells, caution):
    study = editor("aci318")
    study.type(sheet, name, **cells)
    (warning,) = read_study(study.saved()).warnings
    assert caution in warning


def test_a_copied_row_keeps_no_confirmation_and_needs_its_nominal_value(editor):
    study = editor("en1990")
    page = study.book["Study cases member"]
    for glulam, copy in zip(page[8], page[14], strict=True):
        copy.value = glulam.value
    page["A14"] = "CLT"
    study.type("Study cases member", "CLT", R__fractile=None)
    source, nominal = read_study(study.saved()).warnings
    assert "cases.member.CLT.R" in source
    assert "glulam" not in source
    assert "R has a nominal or a fractile in other rows, but not in CLT" in nominal


def test_gaps_in_a_row(editor):
    study = editor("en1990")
    study.type("Study cases member", "timber", weight=None)
    assert "weight of timber is not given" in read_study(study.saved()).warnings[0]
    study.type("Study cases member", "timber", gamma_M=None)
    with pytest.raises(cal.InputError, match=r"member', cell O9.*no 'gamma_M'"):
        read_study(study.saved())


def test_every_key_of_a_study_or_problem_has_its_place_in_a_workbook():
    for kind, keys, helps in (
        (layout.STUDY, set(STUDY_KEYS), field_help.STUDY_SETTINGS),
        (layout.PROBLEM, {*PROBLEM_KEYS} - {"format"}, field_help.PROBLEM_SETTINGS),
    ):
        sheets = {section.key for section in layout.SECTIONS[kind]}
        assert {name.partition(".")[0] for name in helps} | sheets == keys


def test_fields_have_help_and_drop_down_lists(editor):
    book = editor("aci318").book
    assert all(row[2].value for row in book["Study"].iter_rows(min_row=5))
    for page in book.worksheets[1:-1]:
        assert all(above.value for above, cell in zip(page[3], page[4], strict=True) if cell.value)

    def offered(sheet, cell):
        return next(v.formula1 for v in book[sheet].data_validations.dataValidation if cell in v)

    assert "en1990-rc3" in offered("Study", "B8")
    assert "jcss" not in offered("Study", "B8")  # Those are for one year, and this is for 50.
    assert "gumbel" in offered("Study variables", "C20")
