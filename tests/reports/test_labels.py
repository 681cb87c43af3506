"""Reports speak in symbols and the study's labels, while files, JSON and DataFrames keep names."""

import io
import re
import tomllib
from pathlib import Path

import openpyxl
import pytest

import calibrate as cal
from calibrate.calibration.study.labels import Labels, symbol
from calibrate.files import library
from calibrate.files.studies.provenance import unused_labels
from calibrate.files.studies.study_file import digest, read_study
from calibrate.reports.calibration.equation import design_equation
from calibrate.reports.document import Report, Sheet, Table
from calibrate.reports.labelling import labelled
from calibrate.reports.terminal import show

STUDY = """
target_beta = 3
design_resistance = "phi * z * R"
resistance = "z * R"
load_effect = "D + L"
[combinations]
dead = "1.4 * D"
live = "gamma_D * D + gamma_L * L"
[factors]
gamma_D = 1.2
gamma_L = { value = 1.6, min = 1, max = 3, step = 0.05 }
phi_b = 0.9
[variables]
R = { dist = "lognormal", bias = 1.1, cov = 0.12 }
D = { dist = "normal", bias = 1.05, cov = 0.1 }
L = { dist = "gumbel", nominal = "a_L", bias = 1, cov = 0.25 }
[cases]
a_L = [1, 2]
member.rc_beam = { phi = "phi_b" }
member.fixed = { phi = 0.85 }
[labels]
gamma_L = "Nutzlast"
a_L = "Lastanteil"
member = "Bauteil"
rc_beam = "Stahlbetonbalken"
fixed = "eingespannt"
L = "1990"
"""


@pytest.fixture(scope="module")
def result():
    return cal.run(cal.Study(tomllib.loads(STUDY)), verify=False)


def texts(sheet):
    return [cell for row in sheet.values for cell in row if isinstance(cell, str)]


def test_greek_names_become_symbols_and_others_stay():
    names = ["gamma_G", "psi_0", "psi0", "phi", "Phi", "gamma_D_min", "a_Q", "gammas", "phi_"]
    assert " ".join(map(symbol, names)) == "γG ψ0 ψ0 φ Φ γD,min a_Q gammas phi_"


def test_a_name_that_is_also_a_word_changes_only_where_it_is_a_name():
    labels = Labels({"load": "Last", "1": "one"}, {"gamma_Q": "γQ"})
    assert labels.heading("β by load") == "β by Last"
    assert labels.heading("leading load today") == "leading load today"
    assert labels.heading("1: gamma_Q[load]") == "1: γQ[Last]"
    said = "Today's gamma_Q is low, as is the load's. Type 'gamma_Q' or gamma_Q.max."
    assert labels.sentence(said) == said.replace("gamma_Q", "γQ", 1)


def test_two_columns_with_one_label_both_stay():
    table = Table("t", {"a": [1], "b": [2]})
    report = Report("r", [Sheet("s", [table])], labels=Labels({"a": "same", "b": "same"}))
    assert labelled(report).tables[0].columns == {"same": [1], "same (b)": [2]}


def test_the_committees_sheets_are_in_words(result, tmp_path):
    book = openpyxl.load_workbook(result.to_excel(tmp_path / "a.xlsx"))
    for sheet in ("Summary", "Factors", "By group", "Maps", "Material", "What-if"):
        shown = " ".join(text for text in texts(book[sheet]) if not text.startswith("="))
        assert not [name for name in ("gamma_", "phi_b", "a_L", "rc_beam") if name in shown], sheet
    assert {"γL (Nutzlast)", "γD", "fixed"} <= set(texts(book["Summary"]))
    assert {"β by Bauteil", "Stahlbetonbalken", "eingespannt"} <= set(texts(book["By group"]))
    assert {"a_L", "member", "rc_beam"} <= set(texts(book["Cases"]))


def test_programs_get_the_names(result):
    assert list(result.tables["Factors"]["factor"]) == ["gamma_D", "gamma_L", "phi_b"]
    assert list(result.tables["β by member"]["member"]) == ["rc_beam", "fixed"]
    assert result.to_dict()["cases"][0]["labels"] == {"a_L": 1, "member": "rc_beam"}
    assert list(result.cases.columns[:2]) == ["a_L", "member"]


def test_the_first_page_states_the_equation_with_the_proposed_numbers(result):
    gamma = result.rounded.factors["gamma_L"]
    assert gamma != 1.6
    assert f"  φ·z·R ≥ 1.4·D   (dead)\n  φ·z·R ≥ 1.20·D + {gamma:.2f}·L   (live)\n" in repr(result)
    assert "where φ = 0.90 (Stahlbetonbalken); 0.85 (eingespannt)" in repr(result)


def test_the_equation_follows_rows_and_named_expressions():
    data = tomllib.loads(STUDY) | {"combinations": {"only": "factored"}}
    data["variables"]["factored"] = "gamma_D * D + gamma_L * L - 1e-3"
    data["cases"]["member"]["fixed"] |= {"gamma_D": 1.1, "Design_Resistance": "z * R / 2"}
    study = cal.Study(data)._study
    assert [text.text for text in design_equation(study, study.today, "current")][1:6] == [
        "design resistance ≥ factored",
        "where design resistance = phi·z·R (otherwise); z·R / 2 (eingespannt)",
        "and phi = 0.90 (Stahlbetonbalken); 0.85 (eingespannt)",
        "and factored = gamma_D·D + 1.60·L − 1e-3",
        "and gamma_D = 1.1 (eingespannt); 1.20 (otherwise)",
    ]


@pytest.mark.slow
def test_the_whole_report_prints_as_a_few_pages(tmp_path, libreoffice):
    report = cal.run("en1990", verify=False).to_excel(tmp_path / "a.xlsx")
    [printed] = libreoffice([report], "pdf")
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) <= 8


def test_a_console_without_greek_shows_the_names(result):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    show(result._report(), console)
    console.seek(0)
    assert "gamma_L (Nutzlast)" in console.read()


def test_labels_pass_through_a_workbook_and_change_no_digest(command):
    Path("a.toml").write_text(STUDY, encoding="utf-8")
    back = read_study(cal.convert(cal.convert("a.toml", "a.xlsx"), "b.toml"))
    assert (back.data["labels"], back.warnings) == (tomllib.loads(STUDY)["labels"], ())
    assert digest(back.data) == digest(tomllib.loads(STUDY.partition("[labels]")[0]))


def test_a_study_changes_its_codes_labels_name_by_name():
    labels = cal.Study({"code": "piles", "labels": {"R": "Tragkraft"}}).to_dict()["labels"]
    assert (labels["R"], labels["D"]) == ("Tragkraft", "dead load")


def test_a_label_for_no_name_is_pointed_out():
    study = cal.Study({"code": "piles", "labels": {"gama_D": "x"}})
    [warning] = study._document.warnings
    assert "named 'gama_D'. Did you mean 'gamma_D'?" in warning
    with pytest.raises(cal.InputError, match=r"labels\.R: give a name and its words"):
        cal.Study({"code": "piles", "labels": {"R": 3}})


@pytest.mark.parametrize("name", library.code_names())
def test_every_built_in_code_has_its_labels(name, monkeypatch):
    study = cal.load_study(name)._study
    rows = {row.label for axis in study.axes for row in axis.rows}
    coded = {name for name in (*rows, *(axis.name for axis in study.axes)) if "_" in name}
    assert {*study.factors, *coded} <= study.labels.words.keys()
    monkeypatch.setattr("calibrate.files.studies.provenance._codes", list)
    assert not list(unused_labels(dict(study.data)))
