"""Files that a release saved open whole.

Their numbers have closed forms, or stand in results.json as that release gave them.
"""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import calibrate as cal

RELEASES = sorted(Path(__file__).with_name("saved").iterdir())
each_release = pytest.mark.parametrize("saved", RELEASES, ids=lambda folder: folder.name)


def each_saved(pattern):
    paths = [path for folder in RELEASES for path in sorted(folder.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def results(saved):
    return json.loads((saved / "results.json").read_text(encoding="utf-8"))


def entries(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    del data["format"]
    return data


@each_release
@pytest.mark.parametrize("name", ["study.toml", "study.xlsx", "report.xlsx"])
def test_a_study(saved, name):
    study = cal.load_study(saved / name)
    assert study.to_dict() == entries(saved / "study.toml")
    result = cal.run(study)
    live, cov = np.tile([0, 1, 2, 3], 2), np.repeat([0.10, 0.12], 4)
    z = np.maximum(1.4, 1.2 + 1.6 * live) / np.repeat([0.9, 0.85], 4)
    loads = 0.105**2 + (0.25 * live) ** 2 + 2 * 0.3 * 0.105 * 0.25 * live
    beta = (1.1 * z - 1.05 - live) / np.sqrt((1.1 * cov * z) ** 2 + loads)
    assert result.current.beta == pytest.approx(beta, abs=1e-6)
    assert result.rounded.beta_min >= 2.5
    assert result.optimal.factors == pytest.approx(results(saved)["optimal"], abs=1e-4)
    assert result.rounded.factors == pytest.approx(results(saved)["rounded"])
    if name == "report.xlsx":
        assert result.to_dict()["seed"] == 7
        assert len(result.design_values) == 8
        assert not [warning for warning in result.warnings if "edited" in warning]


@each_release
@pytest.mark.parametrize("name", ["problem.toml", "problem.xlsx"])
def test_a_problem(saved, name):
    beta = (200 - 100 - 10) / np.sqrt(20**2 + 25**2 - 2 * 0.2 * 20 * 25)
    result = cal.form(cal.load_problem(saved / name))
    assert result.beta == pytest.approx(beta)
    is_workbook = name.endswith(".xlsx")
    assert bool(result.to_dict()["reading"]) == ("What was read" in result.tables) == is_workbook


@each_release
@pytest.mark.parametrize("name", ["members.csv", "members.xlsx", "checked.xlsx"])
def test_a_member_list(saved, name):
    members = {m["member"]: m for m in cal.check_members(saved / name).to_dict()["members"]}
    flexure, tension = members["B1"]["checks"]["flexure"], members["T1"]["checks"]["tension"]
    assert flexure["design_strength"] == pytest.approx(0.9 * 50 * 54.0 / 12)  # φ Fy Zx
    assert flexure["demand"] == pytest.approx(1.2 * 34 + 1.6 * 101)
    assert flexure["target_beta"] == 2.5
    assert tension["design_strength"] == pytest.approx(0.9 * 50 * 9.13)  # φ Fy Ag
    assert members["T1"]["checks"]["rupture"]["design_strength"] == pytest.approx(0.75 * 65 * 7.2)
    betas = [members[name]["beta"] for name in ("B1", "T1")]
    assert betas == pytest.approx(results(saved)["member_betas"], abs=1e-4)


@pytest.mark.slow
@each_saved("tables.json")
def test_tables_keep_their_titles_and_columns(path):
    open_with = {"report": cal.run, "problem": cal.form, "checked": cal.check_members}
    for name, promised in json.loads(path.read_text(encoding="utf-8")).items():
        tables = open_with[Path(name).stem](path.with_name(name)).tables
        for title, columns in promised.items():
            assert [column for column in tables[title] if column in columns] == columns, title


@each_saved("processes.*")
def test_a_study_of_processes(path):
    study = cal.load_study(path)
    assert study.to_dict() == entries(path.with_suffix(".toml"))
    beta = special.ndtri((1 - 0.5 * special.ndtr(-4)) ** 50)
    today = cal.run(study).current
    assert (today.beta[0], today.objective) == pytest.approx((beta, beta - 3), abs=0.003)


@each_saved("sweep.xlsx")
def test_a_sweep(path):
    rows = cal.sweep(path).rows
    assert [row["values"] for row in rows] == [{"L.cov": 0.2}, {"L.cov": 0.3}]
    assert rows[0]["sets"]["current"]["beta_mean"] > rows[1]["sets"]["current"]["beta_mean"]


@each_saved("export.xlsx")
def test_a_checked_export(path):
    again, first = (
        cal.check_members(file).to_dict()["members"] for file in (path, path.with_name("etabs.csv"))
    )
    for key in ("ratio", "beta"):
        assert [m[key] for m in again] == pytest.approx([m[key] for m in first], rel=1e-4)


@each_saved("export_without_wind.xlsx")
def test_a_checked_export_keeps_its_warnings(path):
    assert "the cases Wind were left out" in " ".join(cal.check_members(path).warnings)
