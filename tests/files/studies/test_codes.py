"""Each built-in code runs, gives the published figures, and is the same in every kind of file."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

import calibrate as cal
from calibrate.files.library import code_names
from calibrate.files.studies.study_file import digest, read_study

CODES = [
    "aashto",
    "aci318",
    "asce7",
    "asce7_22",
    "en1990",
    "en1990_6_10ab",
    "en1990_per_load",
    "en1990_psi",
    "piles",
]


def run(study):
    return cal.run(cal.load_study(study), verify=False).to_dict()


run_code = cache(run)


def beta_today(code, **labels):
    result = run_code(code)
    cases = zip(result["cases"], result["sets"]["current"]["beta"], strict=True)
    (beta,) = (beta for case, beta in cases if labels.items() <= case["labels"].items())
    return beta


def lognormal(mean, cov, u):
    sigma = np.sqrt(np.log(1 + cov**2))
    return mean * np.exp(sigma * u - sigma**2 / 2)


@pytest.mark.parametrize("code", CODES)
def test_every_code_has_an_optimum_inside_its_bounds(code):
    sets, factors = run_code(code)["sets"], read_study(code).data["factors"]
    assert sets["optimal"]["objective"] <= sets["rounded"]["objective"]
    assert sets["rounded"]["objective"] < sets["current"]["objective"]
    for name, stated in factors.items():
        if isinstance(stated, dict):
            assert stated["min"] + 0.01 < sets["optimal"]["factors"][name] < stated["max"] - 0.01


@pytest.mark.parametrize(
    ("code", "mean", "optimum", "tolerance"),
    [
        ("en1990", 3.741, {"gamma_G": 1.215, "gamma_Q": 1.750}, 0.001),
        ("en1990_6_10ab", 3.44, {}, 0.01),
        (
            "en1990_per_load",
            3.44,
            {"xi": 0.81, "gamma_G": 1.33, "gamma_wind": 2.05, "gamma_snow": 2.52}
            | {"gamma_imposed": 1.69},
            0.01,
        ),
    ],
)
def test_published_eurocode_results(code, mean, optimum, tolerance):
    sets = run_code(code)["sets"]
    assert sets["current"]["beta_mean"] == pytest.approx(mean, abs=tolerance)
    found = {name: sets["optimal"]["factors"][name] for name in optimum}
    assert found == pytest.approx(optimum, abs=tolerance)


def test_expression_8_14_of_the_2023_edition():
    changes = {"combinations": {"6.10a": "gamma_G * permanent"}}
    changes["factors"] = {"xi": 0.85, "gamma_G": 1.35, "gamma_Q": 1.5}
    result = cal.run(cal.Study({"code": "en1990_6_10ab", **changes}), verify=False)
    assert result.current.beta_mean == pytest.approx(3.38, abs=0.005)


@pytest.mark.parametrize(("target", "phi"), [(2, 0.671), (2.5, 0.538), (3, 0.432)])
def test_pile_factors(tmp_path, target, phi):
    (tmp_path / "a.toml").write_text(f'code = "piles"\ntarget_beta = {target}', encoding="utf-8")
    factors = run(tmp_path / "a.toml")["sets"]["optimal"]["factors"]
    assert factors["phi"] == pytest.approx(phi, abs=0.001)


def test_an_aisc_beam_at_a_live_to_dead_ratio_of_three():
    assert 2.4 < beta_today("asce7", loading="floor", live=3, member="flexure") < 2.5


def test_an_aashto_girder_against_a_direct_search():
    nominal = np.array([0.5 * 0.2, 0.5 * 0.68, 0.5 * 0.12, 0.5])
    means = nominal * [1.03, 1.05, 1.00, 1.2]
    sd = np.linalg.norm(means * [0.08, 0.10, 0.25, 0.18])
    strength = 1.12 * nominal @ [1.25, 1.25, 1.5, 1.75]
    nearest = optimize.minimize_scalar(
        lambda u: np.hypot(u, (lognormal(strength, 0.10, u) - means.sum()) / sd), (-4, 0)
    )
    beta = beta_today("aashto", girder="steel_moment", live_share=0.5, live_bias=1.2)
    assert beta == pytest.approx(nearest.fun, abs=1e-4)


def test_an_aci_column_against_a_direct_search():
    scale = 0.5 * 0.18 * np.sqrt(6) / np.pi

    def distance(u):
        live = 0.5 - scale * (np.euler_gamma + np.log(-special.log_ndtr(u[1])))
        dead = lognormal(1.26 * 1.4 / 0.65, 0.107, u[0]) - live
        return np.linalg.norm([*u, (dead - 0.525) / 0.0525])

    nearest = optimize.minimize(distance, [-3, 4], method="Nelder-Mead")
    beta = beta_today("aci318", member="tied_column", live_share=0.5)
    assert beta == pytest.approx(nearest.fun, abs=1e-3)


@pytest.mark.slow
def test_every_code_is_the_same_as_toml_as_a_workbook_and_after_libreoffice(tmp_path, libreoffice):
    workbooks = [cal.new(code, tmp_path / f"{code}.xlsx") for code in CODES]
    for code, workbook, again in zip(CODES, workbooks, libreoffice(workbooks), strict=True):
        for path in (cal.new(code, tmp_path / f"{code}.toml"), workbook, again):
            document = read_study(path)
            assert (document.data, document.warnings) == (read_study(code).data, ())
            assert digest(document.data) == digest(read_study(code).data)
        # These are slow to run twice, and their inputs are equal.
        if code in ("asce7", "asce7_22", "en1990_per_load", "en1990_psi"):
            continue
        result = run(again)
        assert result["cases"] == run_code(code)["cases"]
        for name, found in result["sets"].items():
            assert found["beta"] == pytest.approx(run_code(code)["sets"][name]["beta"], abs=1e-6)


@pytest.mark.parametrize("code", CODES)
def test_every_figure_has_a_source_and_a_status(code):
    for table in cal.describe_code(code).tables.values():
        for row in table.to_dict("records"):
            if (
                re.match(r"[-\d., ]+($|;)|value |\w+: ", str(row["value"]))
                and "period" not in row["name"]
            ):
                assert row["source"], row
                assert row["status"] in ("confirmed", "unconfirmed"), row


def test_the_list_of_codes_and_targets(command):
    listed = command("codes", "--json", "-o", "codes.xlsx").json
    assert [code["name"] for code in listed["codes"]] == CODES == code_names()
    assert [code["name"] for code in listed["codes"] if code["status"] == "confirmed"] == CODES[4:7]
    rc2 = {t["years"]: t["beta"] for t in listed["targets"] if t["name"] == "en1990-rc2"}
    assert rc2 == {1: 4.7, 50: 3.8}
    assert Path("codes.xlsx").exists()
    assert "asce7-IV-sudden" in command("codes").out
    assert "Galambos" in command("codes", "ASCE 7").out
    (target,) = command("codes", "ASCE7-iii-sudden", "--json").json["targets"]
    assert (target["beta"], target["status"]) == (3.75, "confirmed")
    assert "Did you mean 'aci318'" in command("codes", "aci").err


@pytest.mark.parametrize("name", ["EN 1990", "codes/en1990.toml", r"codes\en1990.toml"])
def test_a_code_may_be_named_by_its_path_on_any_system(name):
    assert cal.describe_code(name).to_dict()["name"] == "en1990"
