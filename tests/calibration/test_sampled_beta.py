"""The sampled β of every case, against closed forms and quadratures."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import calibrate as cal
from calibrate.calibration import verification

NORMAL = {"dist": "normal", "mean": 0, "sd": 1}
UNIFORM = {"dist": "uniform", "lower": 0, "upper": 1}
slow = pytest.mark.slow


def study(effect, z, variables=None, **more):
    return {
        "target_beta": 3.5,
        "resistance": "z",
        "design_resistance": "z",
        "load_effect": effect,
        "combinations": {"given": "size"},
        "factors": {"size": z},
        "variables": dict.fromkeys("ABCD", NORMAL) | (variables or {}),
    } | more


def run(data, **options):
    return cal.run(cal.Study(data), **options)


def tail(z):
    return special.ndtr(-z)


def with_long_tail(z):
    """P(A + T > z) for T = 0.1 exp(U)."""
    return integrate.quad(lambda u: stats.norm.pdf(u) * tail(z - 0.1 * np.exp(u)), -8, 9)[0]


LONG = {"T": {"dist": "lognormal", "mean": 0.1 * np.exp(0.5), "cov": np.sqrt(np.e - 1)}}
KINDS = {
    "series": (study("max(A, B, C, D)", 4), 1 - (1 - tail(4)) ** 4),
    "long tail": (study("A + T", 4.5, LONG), with_long_tail(4.5)),
    "rare jump": (
        study("A + where(U < 1e-4, 4, 0)", 4.5, {"U": UNIFORM}),
        (1 - 1e-4) * tail(4.5) + 1e-4 * tail(0.5),
    ),
    "parallel": (study("min(A, B)", 2), tail(2) ** 2),
    "both ways": (study("abs(A + 0.1)", 4), tail(3.9) + tail(4.1)),
    "all round": (study("A^2 + B^2 + C^2", 20), stats.chi2(3).sf(20)),
    "a band": (study("1.1 - abs(A - 3.5)", 1), tail(3.4) - tail(3.6)),
    "no slope": (study("where(A + B > 5, 2, 0)", 1), tail(5 / 2**0.5)),
    "correlated": (study("abs(A + B)", 6, correlation=[["A", "B", 0.5]]), 2 * tail(6 / 3**0.5)),
    "likely failure": (study("max(A, B) + 2", 0.5), 1 - tail(1.5) ** 2),
}


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=() if k in ("series", "a band") else slow) for k in KINDS]
)
def test_every_way_to_fail_counts(kind):
    data, pf = KINDS[kind]
    result = run(data | {"method": "sampling"})
    assert result.current.beta == pytest.approx([-special.ndtri(pf)], abs=0.008)
    assert not [warning for warning in result.warnings if "standard error" in warning]


@pytest.mark.parametrize(
    "kind", ["long tail", *(pytest.param(k, marks=slow) for k in ("series", "rare jump", "a band"))]
)
def test_the_stated_error_is_the_real_one_over_many_seeds(kind):
    data, pf = KINDS[kind]
    results = (run(data | {"method": "sampling"}, seed=seed) for seed in range(16))
    sets = [result.to_dict()["sets"]["current"] for result in results]
    misses = np.array([one["beta"][0] for one in sets]) + special.ndtri(pf)
    stated = np.sqrt(np.mean([one["beta_sampled_error"][0] ** 2 for one in sets]))
    assert np.sqrt(np.mean(misses**2)) < min(0.003, 2 * stated + 1e-4)


def test_a_beta_that_stays_rough_is_named(monkeypatch):
    monkeypatch.setattr("calibrate.reliability.sampling.batch._ROUNDS", range(3, 5))
    warnings = run(KINDS["no slope"][0] | {"method": "sampling"}).warnings
    assert any("standard error above 0.003 in the only case" in warning for warning in warnings)


def test_a_floor_that_form_alone_meets_is_named_with_the_factor_that_holds_it():
    free = {"size": {"value": 4, "min": 3, "max": 6}}
    result = run(KINDS["series"][0] | {"factors": free, "beta_min": 3.8, "objective": "material"})
    needed = optimize.brentq(lambda z: 1 - (1 - tail(z)) ** 4 - tail(3.8), 3, 6)
    assert result.optimal.factors["size"] == pytest.approx(3.8, abs=1e-3)
    assert result.to_dict()["sampled_proposal"]["factors"]["size"] == pytest.approx(
        needed, abs=0.01
    )
    assert any("met by FORM alone" in warning for warning in result.warnings)
    assert "The sampled β would change the proposal to size = 4.1" in " ".join(str(result).split())


def test_where_form_is_exact_the_proposal_stands():
    free = {"size": {"value": 4, "min": 3, "max": 6, "step": 0.1}}
    result = run(study("A + B", 0, factors=free, beta_min=3.5))
    assert "The sampled β would not change the proposal." in " ".join(str(result).split())
    assert not result.warnings


def test_a_floor_that_no_factor_holds_by_sampling_is_said_so():
    free = {"size": {"value": 3.9, "min": 3, "max": 4}}
    result = run(study("abs(A)", 0, factors=free, beta_min=3.9, target_beta=3.9))
    assert result.to_dict()["sampled_proposal"] is None
    assert any("the sampled β gives no proposal" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["form", pytest.param("sampling", marks=slow)])
def test_a_leading_load_that_cannot_cause_failure_is_passed_over(method):
    never = {"dist": "normal", "mean": 0, "sd": 0}
    loads = {
        "F": UNIFORM | {"companion": never},
        "W": {"dist": "normal", "mean": 1, "sd": 1, "companion": never},
    }
    free = {"size": {"value": 4, "min": 2, "max": 6}}
    result = run(study("F + W", 0, loads, factors=free, method=method))
    assert result.optimal.factors["size"] == pytest.approx(4.5, abs=2e-3)
    assert result.to_dict()["sets"]["current"]["beta_by_leading"][0]["F"] is None


def test_two_loads_that_matter_about_equally_get_a_word_on_turkstras_rule():
    def warnings(mean):
        load = {
            "dist": "normal",
            "mean": 2,
            "sd": 0.5,
            "companion": NORMAL | {"mean": 1, "sd": 0.3},
        }
        return run(
            study("P + Q", 5, {"P": load, "Q": load | {"mean": mean}}), verify=False
        ).warnings

    assert "'interval'" in warnings(2)[0]
    assert not warnings(1.5)


def test_a_large_family_is_checked_on_a_stated_sample(monkeypatch):
    for name, value in (("MOST_CHECKED", 100), ("EXTREMES", 5), ("_DRAWN", 60)):
        monkeypatch.setattr(verification, name, value)
    k = np.linspace(0.8, 1.2, 400)
    weights = np.where(np.arange(400) == 123, 9.0, 1.0)
    cases = {"k": {"values": k.tolist(), "weights": weights.tolist()}}
    free = {"size": {"value": 4, "min": 3, "max": 6}}
    result = run(study("k * abs(A)", 0, cases=cases, factors=free))
    printed = result.to_dict()
    sampled = np.array(printed["sets"]["current"]["beta_sampled"], dtype=float)
    checked = np.isfinite(sampled)

    def exact(z):
        return -special.ndtri(2 * tail(z / k))

    assert checked[[123, 395, 399]].all()
    assert f"{checked.sum()} of the 400 cases were checked" in " ".join(str(result).split())
    assert sampled[checked] == pytest.approx(exact(4)[checked], abs=1e-3)
    mean = printed["sets"]["current"]["beta_sampled_mean"]
    assert mean == pytest.approx(np.average(exact(4), weights=weights), abs=2e-3)
    best = optimize.minimize_scalar(lambda z: weights @ (exact(z) - 3.5) ** 2, bounds=(3, 5)).x
    assert printed["sampled_proposal"]["factors"]["size"] == pytest.approx(best, abs=0.02)
    assert result.cases["sampled β today"].isna().sum() == 400 - checked.sum()


def test_a_change_of_one_fine_step_counts():
    free = {"size": {"value": 4, "min": 3, "max": 6, "step": 0.005}}
    outcome = run(study("A + B", 0, factors=free))._outcome
    proposed = outcome.sets["rounded"]
    moved = replace(outcome.verification, factors={"size": proposed.factors["size"] + 0.005})
    assert moved.changes(proposed) and not outcome.verification.changes(proposed)
