import csv
import pickle
import subprocess
import sys
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import openpyxl
import pandas as pd
import pytest
from studies import EXAMPLES, lognormal_pair, normal_beam, normal_beta, normal_z, saved

import calibrate as cal

LIVE = [0, 0.5, 1, 3]


def texts(sheet):
    return [cell for row in sheet.values for cell in row if isinstance(cell, str)]


@pytest.fixture(scope="module")
def concrete(tmp_path_factory):
    result = cal.run(EXAMPLES / "concrete_beam.toml", design_values=True, compare_levels=True)
    return openpyxl.load_workbook(result.to_excel(tmp_path_factory.mktemp("report") / "beam.xlsx"))


def test_no_table_has_headings_that_differ_only_in_case(concrete):
    tables = [(sheet, table) for sheet in concrete for table in sheet.tables.values()]
    for sheet, table in tables:
        names = [column.name for column in table.tableColumns]
        assert len({name.casefold() for name in names}) == len(names)
        assert [cell.value for cell in sheet[table.ref][0]] == names
    assert len({table.name.casefold() for _, table in tables}) == len(tables)
    headings = [cell.value for cell in concrete["Cases"][1]]
    assert sum(heading.casefold().startswith("α d today") for heading in headings) == 2


def test_the_summary_opens_with_the_proposal_and_fits_one_page(concrete):
    summary = concrete.worksheets[0]
    assert summary["A2"].value == "Proposal: φ = 1.00, γL = 1.85"
    assert summary.sheet_properties.pageSetUpPr.fitToPage
    assert summary.page_setup.fitToHeight in (None, 1)
    (chart,) = summary._charts
    assert {"today, mean", "proposed, mean", "target"} <= {series.tx.v for series in chart.series}
    assert concrete["Cases"].freeze_panes == "B2"


def test_only_the_what_if_sheet_holds_formulas(concrete):
    live = {s.title for s in concrete for row in s.iter_rows() for c in row if c.data_type == "f"}
    assert live == {"What-if"}


def test_the_tables_hold_the_closed_form_numbers(command):
    assert command("run", saved(normal_beam(cases={"live": LIVE, "k": [1, 2]}))).status == 0
    cases = pd.read_excel("study.report.xlsx", "Cases")
    today = normal_beta(normal_z(LIVE), LIVE)
    assert cases["β today"].to_numpy() == pytest.approx(today.repeat(2))
    tables = cal.run("study.report.xlsx").tables
    assert tables["β by live"]["mean β today"].to_numpy() == pytest.approx(today)
    assert tables["β by k"]["lowest β today"].to_numpy() == pytest.approx([today.min()] * 2)
    assert list(tables["β today: live by k"]["2"]) == pytest.approx(today)
    factors = tables["Factors"].set_index("factor")["rounded"]
    change = normal_z(LIVE, factors["gamma_D"], factors["gamma_L"]) / normal_z(LIVE) - 1
    assert list(tables["Who pays and who gains, by live"]["material"]) == pytest.approx(
        np.sort(change)[::-1]
    )


def test_a_report_gives_its_result_again_and_is_not_overwritten(command):
    first = command("run", saved(normal_beam()), "--json", "--design-values", "--seed", 7)
    before = Path("study.report.xlsx").read_bytes()
    again = command("run", "study.report.xlsx", "--json")
    assert again.json == first.json | {"reading": ANY}
    assert Path("study.report.xlsx").read_bytes() == before
    assert Path("study.report.2.xlsx").exists()
    assert command("run", "study.report.xlsx", "-o", "study.report.xlsx").status == 2


def test_unconfirmed_figures_are_on_the_first_page(command):
    data = lognormal_pair()
    data["variables"]["R"] |= {"source": "a guess", "status": "unconfirmed"}
    assert command("run", saved(data), "--json").json["unconfirmed"] == ["R"]
    book = openpyxl.load_workbook("study.report.xlsx")
    assert any("unconfirmed figures" in text for text in texts(book.worksheets[0]))
    assert "a guess" in texts(book["Inputs"])


def test_a_users_text_stays_text(command):
    title = "=1+1 [bold]x[/bold] \x1b[31m"
    rows = {"=SUM(A1)": {"live": 1}, "<r>a</r>": {"live": 2}, "Sheet1!A1" * 9: {"live": 3}}
    outcome = command(
        "run", saved(normal_beam(title=title, cases={"a/b: [c]?" * 5: rows, "k": [1, 2]}))
    )
    assert outcome.status == 0
    assert "=1+1 [bold]x[/bold]" in outcome.out
    assert "\x1b" not in outcome.out
    book = openpyxl.load_workbook("study.report.xlsx")
    assert book.worksheets[0]["A1"].data_type == book["Cases"]["C2"].data_type == "s"
    assert book["Cases"]["C2"].value == "=SUM(A1)"


def test_a_large_family_goes_to_a_csv_file(command):
    data = normal_beam(cases={"live": {"from": 0, "to": 3, "count": 10_001}})
    data["factors"] = {"phi": 0.9, "gamma_D": 1.2, "gamma_L": 1.6}
    assert command("run", saved(data)).status == 0
    book = openpyxl.load_workbook("study.report.xlsx")
    assert not {"Cases", "What-if"} & set(book.sheetnames)
    assert any("study.report.cases.csv" in text for text in texts(book["Summary"]))
    with Path("study.report.cases.csv").open(encoding="utf-8-sig", newline="") as file:
        betas = [float(row["β today"]) for row in csv.DictReader(file)]
    live = np.linspace(0, 3, 10_001)
    assert betas == pytest.approx(normal_beta(normal_z(live), live))


def test_compare_shows_results_and_the_inputs_that_differ(command):
    command("run", saved(lognormal_pair(), "a.toml"))
    outcome = command(
        "compare",
        "a.report.xlsx",
        saved(lognormal_pair(target_beta=4), "b.toml"),
        "--json",
        "-o",
        "c.xlsx",
    )
    assert outcome.json["differences"] == {"target_beta": [3, 4]}
    means = [study["sets"]["optimal"]["beta_mean"] for study in outcome.json["studies"]]
    assert means == pytest.approx([3, 4], abs=1e-4)
    assert "γ proposed" in texts(openpyxl.load_workbook("c.xlsx")["Comparison"])
    assert command("compare", "b.toml").status == 2


def test_results_show_in_a_notebook():
    html = cal.run(cal.Study(lognormal_pair(title="<b>")))._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<td>γ</td>" in html


def test_a_console_that_cannot_show_beta(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    words = [
        sys.executable,
        "-m",
        "calibrate",
        "run",
        EXAMPLES / "aisc_formula.toml",
        "--no-report",
    ]
    done = subprocess.run(words, capture_output=True, check=True, cwd=tmp_path)
    assert "mean beta (weighted)" in done.stdout.decode("cp1252")


def test_studies_and_results_can_be_pickled():
    study = pickle.loads(pickle.dumps(cal.load_study(EXAMPLES / "concrete_beam.toml")))
    result = cal.run(study, verify=False)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    with pytest.raises(cal.InputError, match="use Study"):
        cal.run(study.to_dict())
