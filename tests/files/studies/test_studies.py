"""TOML, `code =` and case files."""

from pathlib import Path

import pytest

from calibrate.errors import InputError
from calibrate.files.studies.study_file import digest, read_study
from calibrate.files.studies.toml_file import read_toml

STUDY = """\
target_beta = 3
resistance = "z * R"
design_resistance = "phi * z * R"
load_effect = "D + d"
[combinations]
only = "1.4 * D"
[variables]
R = { dist = "lognormal", bias = 1.1, cov = 0.1 }
D = { dist = "normal", nominal = "span", bias = 1.05, cov = 0.1 }
d = 0
[cases]
member = "members.csv"
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, cases=None):
        Path("study.toml").write_text(text, encoding="utf-8")
        if cases:
            Path("members.csv").write_text(cases, encoding="utf-8")
        return read_study("study.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes('title = "Träger"\r\nformat = 1\r\n'.encode(encoding))
    assert read_toml(tmp_path / "a.toml")[0] == {"title": "Träger"}


def test_greek_names_and_a_pasted_minus_need_no_quotes(study):
    data = study('title = "γ = −1"\n[factors]\nγ_G =\xa0−1.35 # γ = 1\n').data
    assert data == {"title": "γ = −1", "factors": {"γ_G": -1.35}}


def test_lines_are_counted_past_strings_and_lists(study):
    text = 'title = """\n[factors]\n"""\nconstraints = [\n"a",\n]\n\n[cases."a.b"]\nx = 1 # ]\n'
    assert study(text).origin.place(("cases", "a.b", "x")).startswith("study.toml, line 9")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = 1\nb = 1,35", "line 2.*with a point"),
        ("a = z * R", "quotation marks"),
        ("a = “z”", "straight"),
        ("a = 1\na = 2", "twice"),
        ("title = 'a'\nTitle = 'b'", "twice"),
        ("format = 2\nnovelty = 1", "line 1.*format 2.*Upgrade"),
        ("format = 2\nnovelty := 1", "format 2.*Upgrade"),
        ("format = 'one'", "whole number"),
        ("a = " + "[" * 5000, "nested deeper"),
        ("a" + ".a" * 50_000 + " = 1", "nested deeper"),
        ("limit_state = 'R - S'", "calibrate analyse"),
        ("code = 'en1991'", "line 1.*Did you mean 'en1990'"),
        ("[cases]\nm = 'absent.csv'", "line 2.*no file 'absent.csv'"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(study, text, cause):
    with pytest.raises(InputError, match=cause):
        study(text)


def test_a_missing_file_is_never_replaced_by_the_code_of_its_name(study):
    assert read_study("EN 1990").name == "en1990"
    with pytest.raises(InputError, match="no such file"):
        read_study("en1990.toml")


def test_a_study_replaces_a_codes_entries_name_by_name(study):
    code = read_study("en1990").data
    data = study(
        'code = "en1990"\ntarget_beta = 4.3\n[factors]\ngamma_G = 1.2\ngamma_Q.max = 2\n'
        "[cases.member.glulam]\nR.sd = 0.2\n"
    ).data
    assert data["factors"] == {
        "gamma_G": 1.2,
        "gamma_Q": {"value": 1.5, "min": 1, "max": 2, "step": 0.05},
    }
    members, theirs = data["cases"]["member"], code["cases"]["member"]
    strength = {"dist": "lognormal", "mean": 1, "sd": 0.2, "fractile": 0.05}
    assert members == theirs | {"glulam": theirs["glulam"] | {"R": strength}}
    assert list(members) == list(theirs)
    assert code["sources"].keys() - data["sources"].keys() == {"target_beta", "gamma_G", "gamma_Q"}


def test_a_name_replaces_the_codes_wherever_that_defines_it(study):
    data = study('code = "en1990"\n[variables]\na_G = 0.8\n[cases]\na_Q = [0.3, 0.5]\n').data
    assert list(data["cases"]) == ["load", "member", "a_Q"]
    assert not any("a_Q" in row for row in data["cases"]["member"].values())


def test_a_column_of_a_case_file_replaces_the_codes_axis(study):
    text = 'code = "piles"\n[cases]\nsite = "members.csv"'
    data = study(text, "site,dead_to_live\na,2\nb,3").data
    assert data["cases"] == {"site": {"a": {"dead_to_live": 2}, "b": {"dead_to_live": 3}}}


def test_a_target_that_the_codes_rows_override_is_pointed_out(study):
    (warning,) = study('code = "asce7"\ntarget_beta = 3.25').warnings
    assert "rupture" in warning


def test_a_changed_figure_cannot_keep_its_confirmation_unnoticed(study):
    text = read_study("en1990").inputs[0].read_text(encoding="utf-8")
    assert not study(text.replace("max = 3.0", "max = 2.5")).warnings
    (warning,) = study(text.replace("cov = 0.045", "cov = 0.06")).warnings
    assert "cases.member.concrete_bending.R." in warning


def test_a_changed_figure_cannot_keep_an_unconfirmed_citation_unnoticed(study):
    text = read_study("piles").inputs[0].read_text(encoding="utf-8")
    assert not study(text.replace("target_beta = 2.5", "target_beta = 3")).warnings  # Illustrative.
    changed = text.replace("cov = 0.453", "cov = 0.3")
    (warning,) = study(changed).warnings
    assert "keep its source and status: variables.R." in warning
    checked = changed.replace('507", status = "unconfirmed" }', '507", status = "confirmed" }', 1)
    assert not study(checked).warnings


@pytest.mark.parametrize(
    "cases",
    [
        "name,weight,span,phi,R.cov\nbeam,2,6.5,0.9,0.125\nslab,1,4,0.8,\n",
        "Members\n\nMember; Weight ;SPAN;phi;R COV\n;;m;;%\nbeam;2;6,5;0,9;12,5\n\nslab;1;4;80%;\n",
    ],
)
def test_a_case_file_gives_the_rows_that_toml_would(study, cases):
    document = study(STUDY, cases)
    strength = {"dist": "lognormal", "bias": 1.1, "cov": 0.125}
    assert document.data["cases"]["member"] == {
        "beam": {"weight": 2, "span": 6.5, "phi": 0.9, "R": strength},
        "slab": {"weight": 1, "span": 4, "phi": 0.8},
    }
    assert (document.warnings, len(document.inputs)) == ((), 2)


def test_headings_that_differ_in_case_are_two_names(study):
    rows = study(STUDY, "span,phi,d,D\n1,2,3,4\n").data["cases"]["member"]
    assert rows == {"1": {"span": 1, "phi": 2, "d": 3, "D": 4}}


def test_unused_columns_are_pointed_out(study):
    cases = "name,span,phi,wieght,remark\na,1,1,2,check this\nb,1,1,2,\n"
    remark, misspelt = study(STUDY, cases).warnings
    assert "'remark'" in remark
    assert "nothing uses 'wieght', so it changes no result. Did you mean 'weight'" in misspelt


def test_headings_written_as_words_or_in_another_case(study):
    cases = "Member,Target β,Live Share,PHI,r COV\nmember 1,3,0.5,0.9,0.2\n"
    text = STUDY.replace('"span"', '"live_share"').replace("d = 0", "d = 0\nphi = 1")
    assert study(text, cases).data["cases"]["member"] == {
        "member 1": {"target_beta": 3, "live_share": 0.5, "phi": 0.9}
        | {"R": {"dist": "lognormal", "bias": 1.1, "cov": 0.2}}
    }


def test_a_column_may_use_other_columns(study):
    rows = study(STUDY, "name,span,phi,a,b\nx,2 * a,1,b + 1,3\n").data["cases"]["member"]
    assert rows == {"x": {"span": "2 * a", "phi": 1, "a": "b + 1", "b": 3}}


def test_a_row_takes_the_rest_of_a_variable_from_the_one_that_it_replaces(study):
    rows = "[cases.site.a]\nR.cov = 0.2\n[cases.site.a.test.b]\nR.bias = 1.5\n"
    document = study(f'code = "piles"\n{rows}')
    outer = document.data["cases"]["site"]["a"]
    assert outer["R"] == {"dist": "lognormal", "bias": 1.368, "cov": 0.2}
    assert outer["test"]["b"]["R"] == {"dist": "lognormal", "bias": 1.5, "cov": 0.2}
    assert (list(document.data["variables"]), document.warnings) == (["D", "L"], ())


@pytest.mark.parametrize(
    ("expression", "caution"),
    [("max(0,5 * L, D)", "decimals with a point"), ("LOG(D)", "natural logarithm")],
)
def test_an_expression_that_a_spreadsheet_would_read_otherwise(study, expression, caution):
    text = 'code = "piles"\nload_effect = "{}"'
    (warning,) = study(text.format(expression)).warnings
    assert caution in warning
    assert not study(text.format("max(0, 5 * L, 0.5,1.5 * D, log(D))")).warnings
    assert not study(text.format("where(D > 0,1,2) * L")).warnings


def test_rows_of_one_name_are_pointed_out(study):
    document = study(STUDY, "name,span,phi\na,1,1\na,2,1\n")
    assert list(document.data["cases"]["member"]) == ["a", "a (2)"]
    assert "several rows are named 'a'" in document.warnings[0]


def test_a_footnote_does_not_become_a_case_unnoticed(study):
    text = STUDY.replace("d = 0", "d = 0\nphi = 0.9\nspan = 1")
    document = study(text, "name,span\na,2\nSource: our survey,\n")
    assert list(document.data["cases"]["member"]) == ["a"]
    assert "left out line 3" in document.warnings[0]


def test_toml_copied_with_its_fence_and_a_format_in_quotes(study):
    document = study('```toml\nformat = "1"\ntitle = "a"\n```\n')
    assert document.data == {"title": "a"}
    assert "line 3" in document.origin.place(("title",))


def test_a_guessed_code_page_is_named(tmp_path):
    (tmp_path / "a.toml").write_bytes('title = "Балка перекрытия"'.encode("cp1251"))
    assert "cp1251" in read_study(tmp_path / "a.toml").warnings[0]


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        ("name,span,phi,R.cov\na,1,1,0.1\nb,1,1,-0.1\n", "members.csv, line 3, column 4"),
        ("name,span,phi\na,1,1\nTotal,1,1\n", "line 3: this row may be a summary"),
        ("name,span,phi\na,(3),1\n", "negative number"),
        ("name,span,phi,span\na,1,1,2\n", "two columns"),
        ("name,span,phi,R.cv\na,1,1,2\n", "Did you mean 'cov'"),
        ("name,span,phi\n", "one line for each row"),
    ],
)
def test_errors_in_a_case_file(command, tmp_path, cases, cause):
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    (tmp_path / "members.csv").write_text(cases, encoding="utf-8")
    outcome = command("run", "study.toml", "--no-report")
    assert outcome.status == 2
    assert cause in outcome.err


def test_the_digest_follows_the_inputs_and_not_their_spelling():
    study = {"variables": {"R": {"dist": "lognormal", "cov": 0.1}}, "cases": {"a": [1], "b": [2]}}
    respelt = {"Cases": {"a": {"values": [1.0]}, "b": (2,)}, "factors": {}}
    respelt["variables"] = {"R": {"COV": "10%", "dist": "Log-normal"}}
    assert digest(respelt) == digest(study)
    assert digest(study | {"cases": {"b": [2], "a": [1]}}) != digest(study)
    assert digest(study | {"cases": {"a": [1], "b": [2 + 1e-15]}}) != digest(study)


@pytest.mark.parametrize(
    ("cell", "shares"), [("10; 25", [0.1, 0.25]), ("10%; 25", [0.1, 0.25]), ("10", [0.1])]
)
def test_a_column_in_percent_scales_its_lists_too(study, cell, shares):
    rows = study(STUDY, f"name,phi,span.values [%]\nbeam,1,{cell}\n").data["cases"]["member"]
    assert rows["beam"]["span"] == shares
