"""Nothing is lost: no input, no existing file, and no half-written one."""

import os
from pathlib import Path

import pytest

import calibrate as cal
from calibrate.errors import InputError
from calibrate.files.library import code_path
from calibrate.files.saving import save


def test_new_keeps_a_codes_comments_and_never_overwrites(command):
    assert command("new", "piles", "a.toml", "--json", "-o", "a.xlsx").json["file"] == "a.toml"
    assert Path("a.xlsx").exists()
    for words in (["new", "en1990", "a.toml"], ["convert", "en1990", "a.toml"]):
        outcome = command(*words)
        assert (outcome.status, "exists already" in outcome.err) == (2, True)
    assert Path("a.toml").read_bytes() == code_path("piles").read_bytes()


@pytest.mark.parametrize(
    "words",
    [
        ["new", "en1990"],
        ["new", "en1990", "a.csv"],
        ["new", "en1991", "a.toml"],
        ["new", "members", "a.toml"],
        ["new", "en1990", "absent/a.toml"],
        ["new", "en1990", "a.xlsx", "-o", "a.xlsx"],
        ["new", "en1990", "a" * 300 + ".toml"],
        ["convert", "absent.toml", "a.xlsx"],
    ],
)
def test_a_refusal_writes_nothing(command, words):
    assert command(*words).status == 2
    assert not list(Path().iterdir())


def test_a_report_cannot_replace_the_study_or_its_case_file(command):
    import openpyxl

    command("new", "piles", "a.xlsx")
    Path("b.toml").write_text('code = "piles"\n[cases]\nsite = "s.xlsx"', encoding="utf-8")
    book = openpyxl.Workbook()
    book.active.append(["site", "R.bias"])
    book.active.append(["clay", 1.1])
    book.save("s.xlsx")
    for study, output in (("a.xlsx", "./a.xlsx"), ("b.toml", "s.xlsx")):
        outcome = command("run", study, "-o", output)
        assert (outcome.status, "this is an input" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    "words",
    [
        ["run", "piles"],
        ["check", "W18x50", "--Lb", "0", "--M_D", "34"],
        ["analyse", "p.toml"],
        ["fit", "d.csv"],
        ["compare", "piles", "aashto"],
        ["codes"],
        ["new", "piles", "s.toml"],
    ],
    ids=lambda words: words[0],
)
def test_a_report_cannot_replace_a_list_that_it_did_not_read(command, words):
    cal.new("problem", "p.toml")
    Path("d.csv").write_text("x\n1\n2\n4\n", encoding="utf-8")
    before = cal.new("members", "list.xlsx").read_bytes()
    outcome = command(*words, "-o", "list.xlsx")
    assert (outcome.status, "is not a report" in outcome.err) == (2, True)
    assert Path("list.xlsx").read_bytes() == before


@pytest.mark.parametrize("content", [b"PK\x03\x04 damaged", b"\xd0\xcf\x11\xe0 with a password"])
def test_a_workbook_that_cannot_be_looked_into_is_kept(tmp_path, content):
    target = save(tmp_path / "mine.xlsx", content)
    with pytest.raises(InputError, match="is not a report"):
        cal.list_codes().to_excel(target)
    assert target.read_bytes() == content


def test_a_report_that_a_spreadsheet_saved_again_is_kept(tmp_path, libreoffice):
    [target] = libreoffice([cal.describe_code("piles").to_excel(tmp_path / "a.xlsx")])
    before = target.read_bytes()
    assert cal.list_codes().to_excel(target) == target.with_name("a.2.xlsx")
    assert target.read_bytes() == before


@pytest.mark.parametrize("lock", ["~$report.xlsx", "~$port.xlsx", ".~lock.report.xlsx#"])
def test_a_file_that_is_open_in_a_spreadsheet_is_left_alone(tmp_path, lock):
    target = save(tmp_path / "report.xlsx", b"old")
    (tmp_path / lock).touch()
    assert save(target, b"new") == tmp_path / "report.2.xlsx"
    assert target.read_bytes() == b"old"


def test_a_file_that_windows_will_not_replace_is_left_alone(command, monkeypatch):
    Path("codes.xlsx").write_bytes(b"old")
    replace = Path.replace

    def as_on_windows(draft, target):
        if target.exists():
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    outcome = command("codes", "piles", "-o", "codes.xlsx")
    assert (outcome.status, "Wrote codes.2.xlsx, because" in outcome.err) == (0, True)
    assert Path("codes.xlsx").read_bytes() == b"old"
    assert sorted(file.name for file in Path().iterdir()) == ["codes.2.xlsx", "codes.xlsx"]


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    target = save(tmp_path / "a.xlsx", b"old")

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        save(target, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
