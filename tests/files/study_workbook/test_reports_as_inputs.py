"""A report holds its study, and records how it was made."""

import shutil
from pathlib import Path
from unittest.mock import ANY

import openpyxl
import pytest

from calibrate.files.studies.study_file import digest, read_study
from calibrate.version import FORMAT_VERSION, VERSION

STUDY = 'code = "piles"\ntitle = "=1+1 [bold]"\n[cases]\nsite = "sites.csv"\n'
SITES = "site;weight;R.bias;R.cov\n=clay;2;1,1;30%\n1.10;1;1,3;0,4\n"
SEED = 2**60 + 1


def settings(book, sheet):
    return {name.value: value for name, value, _ in book[sheet].iter_rows(min_row=5, max_col=3)}


@pytest.fixture
def first(command):
    Path("a.toml").write_text(STUDY, encoding="utf-8")
    Path("sites.csv").write_text(SITES, encoding="utf-8")
    return command("run", "a.toml", "--seed", SEED, "--design-values", "--json").json


def test_a_report_records_its_run(first):
    book = openpyxl.load_workbook("a.report.xlsx")
    record = {name: cell.value for name, cell in settings(book, "Study record").items()}
    assert (record["version"], record["seed"]) == (VERSION, str(SEED))
    assert record["digest"] == first["digest"] == digest(read_study("a.toml").data)
    assert settings(book, "Study")["format"].value == FORMAT_VERSION
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {c.data_type for c in cells if str(c.value).startswith(("=1+1", "=clay"))} == {"s"}


def test_a_report_gives_its_run_again_without_the_case_file(command, first):
    Path("sites.csv").unlink()
    before = Path("a.report.xlsx").read_bytes()
    assert command("run", "a.report.xlsx", "--json").json == first | {"reading": ANY}
    assert Path("a.report.xlsx").read_bytes() == before
    assert read_study("a.report.2.xlsx").seed == SEED


@pytest.mark.slow
def test_a_report_saved_by_libreoffice_gives_its_run_again(command, first, libreoffice):
    shutil.copy(libreoffice([Path("a.report.xlsx").resolve()])[0], "again.xlsx")
    assert command("run", "again.xlsx", "--json", "--no-report").json == first | {"reading": ANY}


@pytest.mark.parametrize(
    ("sheet", "name", "value", "status", "said"),
    [
        ("Study", "target_beta", 3, 0, "was edited after"),
        ("Study record", "version", "0.9", 0, "written by calibrate 0.9"),
        ("Study", "format", FORMAT_VERSION + 1, 2, "Upgrade calibrate"),
    ],
)
def test_a_report_that_differs_says_so(command, first, sheet, name, value, status, said):
    book = openpyxl.load_workbook("a.report.xlsx")
    settings(book, sheet)[name].value = value
    book.save("a.report.xlsx")
    outcome = command("run", "a.report.xlsx", "--no-report", "--no-verify")
    assert (outcome.status, said in outcome.err) == (status, True)
    assert status or "=1+1 [bold]" in outcome.out
