"""A committee's own penalty, against a search on the closed form of β."""

import numpy as np
import openpyxl
import pytest
from scipy import optimize, special
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z, saved

import calibrate as cal

LIVE = [0, 0.3, 0.5, 1, 2, 3]
PENALTIES = {
    "4.35 * (beta - target) + exp(-4.35 * (beta - target)) - 1": (
        lambda b, z: 4.35 * (b - 3) + np.exp(-4.35 * (b - 3)) - 1
    ),
    "abs(beta - target)": lambda b, z: np.abs(b - 3),
    "max(beta - target, 5 * (target - beta))": lambda b, z: np.maximum(b - 3, 5 * (3 - b)),
    "where(beta < target, 9, 1) * (beta - target)^2": lambda b, z: (
        np.where(b < 3, 9, 1) * (b - 3) ** 2
    ),
    "z + 500 * pf": lambda b, z: z + 500 * special.ndtr(-b),
    "z + 900 * max(pf - 0.001, 0)": lambda b, z: z + 900 * np.maximum(special.ndtr(-b) - 0.001, 0),
}


def run(data, **options):
    return cal.run(cal.Study(data), verify=False, **options)


def mean_penalty(function, gamma_D, gamma_L):
    z = normal_z(LIVE, np.asarray(gamma_D)[..., None], np.asarray(gamma_L)[..., None])
    return function(normal_beta(z, LIVE), z).mean(axis=-1)


@pytest.mark.parametrize("text", PENALTIES)
def test_the_optimal_and_the_rounded_set_are_the_best(text):
    result, function = run(normal_beam(penalty=text, cases={"live": LIVE})), PENALTIES[text]
    grid = np.meshgrid(np.linspace(1, 2, 21), np.linspace(1, 2.5, 31))
    values = mean_penalty(function, *grid)
    assert result.rounded.objective == pytest.approx(values.min(), rel=1e-6)
    best = optimize.minimize(
        lambda x: mean_penalty(function, *x),
        [axis.flat[values.argmin()] for axis in grid],
        method="Nelder-Mead",
        bounds=[(1, 2), (1, 2.5)],
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    assert result.optimal.objective == pytest.approx(best.fun, rel=1e-4, abs=2e-5)
    assert not any("jumps" in warning for warning in result.warnings)


def test_an_absolute_penalty_puts_the_weighted_median_on_target():
    cases = {"k": {"values": [0.8, 1.1, 1.3], "weights": [2, 2, 3]}}
    data = lognormal_pair(penalty="abs(beta - target)", load_effect="k * S", cases=cases)
    result, wanted = run(data, sensitivity=True), 1.1 * np.exp(3 * PAIR_SIGMA)
    assert result.optimal.factors["gamma"] == pytest.approx(wanted, rel=1e-6)
    shift = result.sensitivity.set_index("input").loc["target β", "Δ gamma"]
    assert shift == pytest.approx(wanted * np.expm1(0.1 * PAIR_SIGMA), rel=1e-3)


def test_a_floor_holds_and_no_target_is_needed_if_the_penalty_has_none():
    data = lognormal_pair(penalty="z", beta_min=3.5)
    del data["target_beta"]
    assert run(data).optimal.factors["gamma"] == pytest.approx(np.exp(3.5 * PAIR_SIGMA), rel=1e-5)


@pytest.mark.slow
def test_the_what_if_sheet_has_the_penalty_with_each_rows_constants(tmp_path, libreoffice):
    text = "price * abs(beta - target) + 10 * pf + z"
    result = run(lognormal_pair(penalty=text, cases={"price": [1, 3]}))
    book = openpyxl.load_workbook(result.to_excel(tmp_path / "a.xlsx"))
    book["What-if"]["B5"] = 2.8
    book.save(tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(libreoffice([tmp_path / "a.xlsx"])[0], data_only=True)["What-if"]
    beta = np.log(2.8) / PAIR_SIGMA
    wanted = pytest.approx(2 * abs(beta - 3) + 10 * special.ndtr(-beta) + 2.8, abs=1e-4)
    assert next(line[1] for line in sheet.values if line[0] == "objective") == wanted
    assert result.what_if({"gamma": 2.8}).objective == wanted
    assert cal.load_study(tmp_path / "a.xlsx").to_dict()["penalty"] == text


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        ({"penalty": "(beta - targt)^2"}, 2, "Did you mean 'target'"),
        ({"penalty": "target"}, 2, "must depend on beta, pf or z"),
        ({"penalty": "beta * R"}, 2, "a random variable"),
        ({"penalty": "beta * gamma"}, 2, "a factor that is being calibrated"),
        ({"penalty": "log(beta - target)"}, 2, "no finite value"),
        ({"penalty": "beta", "load_effect": "S * beta"}, 2, "only the penalty may use"),
        ({"penalty": "beta", "cases": {"target": [1, 2]}}, 2, "Rename this"),
        ({"penalty": "beta", "level": 4, "cost": "z + pf"}, 2, "level 4 minimises cost"),
        ({"penalty": "(beta - 3)^2", "objective": "resistance"}, 0, "objective is not used"),
        ({"penalty": "z + where(beta < target, 5, 0)"}, 0, "the penalty jumps"),
    ],
)
def test_what_is_wrong_with_a_penalty_is_said(command, changes, status, message):
    outcome = command("run", saved(lognormal_pair(**changes)), "--no-report", "--no-verify")
    assert (outcome.status, message in outcome.err) == (status, True), outcome.err


def test_a_penalty_near_the_largest_number_gives_no_numerical_warning():
    result = run(lognormal_pair(penalty="max(1e308, -beta)"))
    assert result.optimal.factors == {"gamma": 2.0}  # Of equals, today's.
