import numpy as np
import pytest
from scipy import optimize
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z, saved

import calibrate as cal

LIVE = [0, 0.5, 1, 3]


def run(data):
    return cal.run(cal.Study(data), verify=False)


def objective(gamma_D, gamma_L):
    return np.mean((normal_beta(normal_z(LIVE, gamma_D, gamma_L), LIVE) - 3) ** 2)


def test_a_factor_on_its_bound_is_named():
    result = run(lognormal_pair(factors={"gamma": {"value": 2, "min": 1, "max": 2.2}}))
    assert result.optimal.factors == {"gamma": 2.2}
    assert result.to_dict()["on_bounds"] == {"gamma": "max"}
    assert "sits on its max of 2.2" in result.warnings[0]


def test_factors_that_scale_together_cannot_be_told_apart():
    data = normal_beam(combinations={"live": "gamma_D * D + gamma_L * L"})
    pinned = run(data)
    data["factors"]["phi"] = {"value": 0.9, "min": 0.5, "max": 1.0, "step": 0.05}
    result = run(data)
    assert pinned.to_dict()["indistinguishable"] == []
    assert result.to_dict()["indistinguishable"] == [["phi", "gamma_D", "gamma_L"]]
    assert result.optimal.beta == pytest.approx(pinned.optimal.beta, abs=1e-4)


def test_a_factor_that_governs_nothing_keeps_todays_value():
    data = normal_beam()
    data["combinations"]["slight"] = "idle * D"
    data["factors"]["idle"] = {"value": 0.5, "min": 0.1, "max": 0.9, "step": 0.1}
    result = run(data)
    assert result.optimal.factors["idle"] == result.rounded.factors["idle"] == 0.5
    assert any("idle governs no case" in warning for warning in result.warnings)


def test_the_best_set_on_the_grid_is_not_the_optimum_rounded():
    data = normal_beam(cases={"live": [0.8, 1.0]})
    for name in ("gamma_D", "gamma_L"):
        data["factors"][name]["step"] = 0.2

    def value(x):
        return np.mean((normal_beta(normal_z([0.8, 1], *x), [0.8, 1]) - 3) ** 2)

    result = run(data)
    optimum, rounded = (
        [s.factors["gamma_D"], s.factors["gamma_L"]] for s in (result.optimal, result.rounded)
    )
    grid = [(a, b) for a in np.arange(1, 2.1, 0.2) for b in np.arange(1, 2.5, 0.2)]
    assert rounded == pytest.approx(min(grid, key=value))
    assert value(rounded) < value(np.round(np.array(optimum) * 5) / 5)


def test_a_factor_without_a_step_is_optimised_for_the_rounded_others():
    data = normal_beam()
    del data["factors"]["gamma_L"]["step"]
    best = min(
        optimize.minimize_scalar(lambda x, a=a: objective(a, x), bounds=(1, 2.5)).fun
        for a in np.arange(1, 2.01, 0.05)
    )
    assert run(data).rounded.objective == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize(
    ("constraint", "gamma_L"),
    [
        ("gamma_L == gamma_D", lambda a: a),
        ("1 <= gamma_L <= 0.9 * gamma_D", lambda a: 0.9 * a),
        ("gamma_L * gamma_D >= 3", lambda a: 3 / a),
    ],
)
def test_constraints_hold_in_both_sets(constraint, gamma_L):
    result = run(normal_beam(constraints=[constraint]))
    best = optimize.minimize_scalar(
        lambda a: objective(a, gamma_L(a)), bounds=(1.2, 2), options={"xatol": 1e-9}
    )
    assert result.optimal.objective == pytest.approx(best.fun, rel=1e-4)
    assert eval(constraint, dict(result.rounded.factors))


def test_an_optimum_far_from_today_extends_the_curves():
    data = lognormal_pair(target_beta=8, factors={"gamma": {"value": 1.0, "min": 0, "max": 1000}})
    data["variables"]["S"] = {"dist": "normal", "mean": 1, "cov": 0.2}
    data["variables"]["R"] = {"dist": "normal", "mean": 1, "cov": 0.11}
    wanted = optimize.brentq(lambda z: (z - 1) / np.hypot(0.11 * z, 0.2) - 8, 1, 100)
    result = run(data)
    assert result.optimal.factors["gamma"] == pytest.approx(wanted, rel=1e-3)
    assert result.warnings == []


def test_a_floor_that_cannot_be_met_names_the_cases_and_the_bounds(command):
    outcome = command("run", saved(normal_beam(beta_min=5.3)), "--json")
    assert outcome.status == 1
    assert "case 1 (live = 0)" in outcome.err
    assert list(outcome.json["sets"]) == ["current"]
    data = lognormal_pair(beta_min=7, objective="material")
    assert "gamma is at its max of 6" in command("run", saved(data)).err


def test_a_floor_that_only_the_grid_cannot_meet(command):
    floor = np.log(2.3) / PAIR_SIGMA
    data = lognormal_pair(
        beta_min=floor, factors={"gamma": {"value": 2, "min": 1, "max": 2.4, "step": 0.25}}
    )
    outcome = command("run", saved(data), "--json")
    assert (outcome.status, list(outcome.json["sets"])) == (1, ["current", "optimal"])
    assert "Use a finer step" in outcome.err


def test_constraints_that_contradict_the_bounds(command):
    outcome = command("run", saved(normal_beam(constraints=["gamma_D >= 3"])))
    assert outcome.status == 1
    assert "'gamma_D >= 3' does not hold" in outcome.err
    assert "gamma_D is at its max" in outcome.err


def test_a_large_family_reaches_a_kink_that_thousands_of_cases_share():
    def study(count):
        data = normal_beam(
            load_effect="D + L + S",
            cases={"live": [1, 2], "copy": {"from": 0, "to": 1, "count": count}},
        )
        data["variables"]["S"] = {"dist": "normal", "nominal": "live", "bias": 0.5, "cov": 0.25}
        data["combinations"] = {"live": "1.2 * D + gamma_L * L", "snow": "1.2 * D + gamma_D * S"}
        data["factors"]["gamma_D"]["max"] = 3
        return data

    def value(gamma):
        live = np.array([1, 2])
        z = (1.2 + gamma * live) / 0.9
        spread = np.sqrt((0.11 * z) ** 2 + 0.105**2 + (0.25**2 + 0.125**2) * live**2)
        return np.mean(((1.1 * z - 1.05 - 1.5 * live) / spread - 3) ** 2)

    best = optimize.minimize_scalar(value, bounds=(1, 3)).fun
    assert run(study(1500)).optimal.objective == pytest.approx(best, rel=1e-4)
