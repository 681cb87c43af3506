from pathlib import Path

import pytest

import calibrate as cal
from calibrate.files import handed


def study_naming(file):
    return f"code = 'piles'\n[cases]\nsite = '{file}'\n".encode()


@pytest.mark.parametrize("form", ["{folder}/sites.csv", "sites.csv", "..\\{name}\\sites.csv"])
def test_a_study_gets_the_case_file_that_was_handed_over_and_never_the_one_on_disk(
    form, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text("name,weight\non disk,1\n")
    files = {"study.toml": study_naming(form.format(folder=tmp_path, name=tmp_path.name))}
    with handed.only(files), pytest.raises(handed.MissingFile, match=r"'sites\.csv' is needed"):
        cal.load_study("study.toml")
    with handed.only(files | {"Sites.csv": b"name,weight\nhanded,1\n"}):
        assert list(cal.load_study("study.toml").to_dict()["cases"]["site"]) == ["handed"]


def test_the_error_does_not_tell_whether_a_path_exists(tmp_path):
    files = {"s.toml": study_naming(tmp_path / "absent.csv")}
    with handed.only(files), pytest.raises(handed.MissingFile):
        cal.load_study("s.toml")
