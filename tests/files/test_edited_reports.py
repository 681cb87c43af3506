"""A report is replaced only while it, and each file that goes with it, is as it was written."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

import calibrate as cal
from calibrate.files import reading
from calibrate.reports.calibration import report

SAVED = Path(__file__).parents[1] / "release" / "saved" / "1.0.0"
EDITS = {
    "a number": lambda sheet: sheet.cell(40, 1, 1.35),
    "a colour": lambda sheet: setattr(sheet["A1"], "fill", PatternFill("solid", "FFFF00")),
    "a comment": lambda sheet: setattr(sheet["A1"], "comment", Comment("Agreed", "Chair")),
}


def edit(path, change=EDITS["a number"]):
    book = openpyxl.load_workbook(path)
    change(book.active)
    book.save(path)
    return Path(path).read_bytes()


def files():
    return {file.name: file.read_bytes() for file in Path().iterdir()}


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(reading.time, "sleep", waited.append)
    return waited


@pytest.mark.parametrize("change", EDITS.values(), ids=EDITS)
def test_any_edit_keeps_a_report(command, change):
    assert command("beta", 3.8, "--from", 50, "--to", 1, "-o", "r.xlsx").err == "Wrote r.xlsx.\n"
    assert command("codes", "piles", "-o", "r.xlsx").err == "Wrote r.xlsx.\n"
    edited = edit("r.xlsx", change)
    said = command("codes", "piles", "-o", "r.xlsx").err
    assert said == "Wrote r.2.xlsx, because r.xlsx was changed after it was written.\n"
    assert Path("r.xlsx").read_bytes() == edited


def test_an_edit_by_a_program_that_keeps_every_other_part(command):
    content = cal.describe_code("piles").to_excel("r.xlsx").read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile("r.xlsx", "w") as new:
        for part in old.infolist():
            is_text = part.filename == "xl/sharedStrings.xml"
            new.writestr(part, old.read(part).replace(b"1.368", b"1.4" if is_text else b"1.368"))
    assert cal.describe_code("piles").to_excel("r.xlsx").name == "r.2.xlsx"


@pytest.mark.parametrize("name", ["report.xlsx", "checked.xlsx"])
def test_a_report_of_the_first_release_is_replaced_unless_it_was_edited(command, name):
    shutil.copy(SAVED / name, "a.xlsx")
    shutil.copy(SAVED / name, "b.xlsx")
    edited, result = edit("b.xlsx"), cal.describe_code("piles")
    assert [result.to_excel(f).name for f in ("a.xlsx", "b.xlsx")] == ["a.xlsx", "b.2.xlsx"]
    assert Path("b.xlsx").read_bytes() == edited


def test_a_file_that_is_no_workbook_is_kept_and_an_empty_one_is_not(command):
    Path("a.xlsx").write_text("my,notes", encoding="utf-8")
    Path("b.xlsx").touch()
    assert (
        "a.2.xlsx, because a.xlsx is not a report" in command("codes", "piles", "-o", "a.xlsx").err
    )
    assert cal.describe_code("piles").to_excel("b.xlsx").name == "b.xlsx"


def test_a_file_that_cannot_be_read_is_kept(command, monkeypatch):
    before, opened = cal.describe_code("piles").to_excel("r.xlsx").read_bytes(), Path.open

    def guarded(path, *words, **options):
        if path.name == "r.xlsx":
            raise PermissionError(13, "Permission denied")
        return opened(path, *words, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", guarded)
        assert "cannot be read" in command("codes", "aci318", "-o", "r.xlsx").err
    assert (files()["r.xlsx"], sorted(files())) == (before, ["r.2.xlsx", "r.xlsx"])


def held(monkeypatch, name, times):
    """As on Windows, where a file that another program holds can be neither moved nor replaced."""
    replace, refusals = Path.replace, iter(range(times))

    def refusing(source, target):
        if name in (source.name, target.name) and next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(command, monkeypatch, waits):
    result = cal.describe_code("piles")
    result.to_excel("r.xlsx")
    held(monkeypatch, "r.xlsx", times=3)
    assert (result.to_excel("r.xlsx").name, len(waits)) == ("r.xlsx", 3)
    assert list(files()) == ["r.xlsx"]


@pytest.fixture(scope="module")
def two_results():
    studies = ({"code": "piles", "cases": {"dead_to_live": [1, last]}} for last in (2, 3))
    return [cal.run(cal.Study(study), verify=False) for study in studies]


@pytest.fixture
def large(two_results, command, monkeypatch):
    """The second result, with the first one's report and CSV file in the folder."""
    monkeypatch.setattr(report, "MAX_CASES_IN_WORKBOOK", 1)
    two_results[0].to_excel("r.xlsx")
    assert sorted(files()) == ["r.cases.csv", "r.xlsx"]
    return two_results[1]


def test_an_untouched_pair_is_replaced_together(large):
    before = files()
    assert large.to_excel("r.xlsx").name == "r.xlsx"
    assert files().keys() == before.keys()
    assert not files().items() & before.items()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda _: edit("r.xlsx"),
        lambda _: Path("r.cases.csv").write_text("site,weight", encoding="utf-8"),
        lambda _: Path("r.xlsx").unlink(),
        lambda _: Path("~$r.xlsx").touch(),
        lambda _: Path(".~lock.r.cases.csv#").touch(),
        lambda patch: held(patch, "r.xlsx", times=100),
        lambda patch: held(patch, "r.cases.csv", times=100),
    ],
)
def test_otherwise_both_go_beside_and_the_workbook_names_its_own_file(large, spoil, monkeypatch):
    Path("r.2.cases.csv").write_text("mine", encoding="utf-8")
    spoil(monkeypatch)
    before = files()
    assert large.to_excel("r.xlsx").name == "r.3.xlsx"
    assert before.items() <= files().items()
    assert files().keys() - before.keys() == {"r.3.xlsx", "r.3.cases.csv"}
    texts = [str(row[0]) for row in openpyxl.load_workbook("r.3.xlsx")["Summary"].values]
    assert any("in r.3.cases.csv." in text for text in texts)


def test_a_small_report_leaves_no_cases_of_the_large_one_that_it_replaces(large):
    cal.describe_code("piles").to_excel("r.xlsx")
    assert list(files()) == ["r.xlsx"]


@pytest.mark.parametrize("flags", [[], pytest.param(["--json"], marks=pytest.mark.slow)])
def test_the_report_is_written_though_nobody_reads_the_output(tmp_path, flags):
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "calibrate", "codes", "piles", "-o", "r.xlsx", *flags]
    status = subprocess.call(words, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert (status, (tmp_path / "r.xlsx").exists()) == (0, True)
