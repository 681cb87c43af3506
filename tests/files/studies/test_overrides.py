"""A study that restates an entry of its code, or a row that restates a variable."""

import re

import pytest

import calibrate as cal
from calibrate.files.studies.study_file import read_study
from calibrate.files.studies.variations import Variations


@pytest.fixture
def study(tmp_path):
    def read(code, text):
        (tmp_path / "a.toml").write_text(f'code = "{code}"\n{text}', encoding="utf-8")
        return read_study(tmp_path / "a.toml")

    return read


def test_another_distribution_keeps_the_other_keys(study):
    theirs = read_study("asce7").data["variables"]["S"]
    del theirs["source"], theirs["status"]
    document = study("asce7", '[variables]\nS.dist = "lognormal"')
    assert (document.data["variables"]["S"], document.warnings) == (
        theirs | {"dist": "lognormal"},
        (),
    )


def test_part_of_a_variable_changes_each_row_that_has_it(study):
    data = study("en1990", "[variables]\nQ.cov = 0.4").data
    loads = [(row["Q"]["cov"], row["Q"]["nominal"]) for row in data["cases"]["load"].values()]
    assert loads == [(0.4, 1.0834081), (0.4, 0.8207775), (0.4, 1.35)]
    assert "Q" not in data["variables"]


def test_part_of_a_factor(study):
    factors = study("aci318", "[factors]\nphi_slab.value = 0.8\ngamma_L = { min = 1, max = 2 }")
    assert factors.data["factors"]["phi_slab"] == {
        "value": 0.8,
        "min": 0.5,
        "max": 1.1,
        "step": 0.05,
    }
    assert factors.data["factors"]["gamma_L"] == {"value": 1.6, "min": 1, "max": 2}


@pytest.mark.parametrize(
    ("base", "change"),
    [
        ({"bias": 1.07}, {"mean": 1.3}),
        ({"fractile": 0.05}, {"mean": 1.3}),
        ({"bias": 1.07, "nominal": 20}, {"mean": 26}),
        ({"mean": 20}, {"bias": 1.3}),
    ],
)
def test_a_new_mean_or_bias_leaves_the_nominal_value(base, change):
    def today(strength, row):
        variables = {"R": {"dist": "lognormal", "cov": 0.1, **strength}}
        data = {"code": "piles", "factors": {"phi": 0.8}, "variables": variables}
        return cal.run(cal.Study(data | {"cases": {"site": {"a": row}}}), verify=False).current

    changed, plain = today(base, {"R": change}), today({"bias": 1.3}, {})
    assert changed.beta == pytest.approx(plain.beta, abs=1e-6)
    nominal = base.get("nominal", base.get("mean", 1))
    assert changed.z * nominal == pytest.approx(plain.z)


WHOLE = '{ dist = "lognormal", bias = 0.82, cov = 0.26 }'


@pytest.mark.parametrize(
    ("code", "text", "cautions"),
    [
        ("asce7", f"[variables]\nS = {WHOLE}", ["variables.S: .* a nominal", "a companion"]),
        ("asce7", f"[cases.loading.wind]\nW = {WHOLE}", ["wind.W: .* a nominal", "a companion"]),
        ("en1990", f"[cases.load.imposed]\nQ = {WHOLE}", ["imposed.Q: .* a nominal"]),
        ("en1990", f"[variables]\nQ = {WHOLE}", ["variables.Q: .* a nominal"]),
        ("en1990", "[cases.member.timber]\nR.bias = 1.4", ["timber.R: .* a nominal"]),
        ("en1990", f"[variables]\ntheta_E = {WHOLE}", []),
        ("en1990", "[factors]\ngamma_q = 1.6", ["nothing uses 'gamma_q'.*mean 'gamma_Q'"]),
        ("en1990", f"[variables]\ntheta_e = {WHOLE}", ["nothing uses.*mean 'theta_E'"]),
        ("en1990", "[cases]\na_g = [0.5]", ["nothing uses.*mean 'a_G'"]),
        ("en1990", '[combinations]\n"6.1" = "P"', ["'6.1' is added beside the code's '6.10'"]),
        ("en1990", '[combinations]\nalone = "1.5 * permanent"', []),
        (
            "asce7",
            "[cases.loading.Floor]\nweight = 1",
            ["'Floor' is added beside the code's 'floor'"],
        ),
    ],
)
def test_a_change_that_may_not_do_what_was_meant(study, code, text, cautions):
    warnings = study(code, text).warnings
    assert len(warnings) == len(cautions)
    for warning, caution in zip(warnings, cautions, strict=True):
        assert re.search(caution, warning)


def test_a_sweep_does_not_drop_a_nominal_value_unnoticed():
    load = {"dist": "gumbel", "mean": 10, "cov": 0.3, "fractile": 0.98}
    variations = Variations({"variables": {"Q": load}}, {"Q.bias": [0.6]}, [])
    with pytest.raises(cal.InputError, match=r"without a nominal value\. Vary Q\.mean"):
        variations.at({"Q.bias": 0.6})
