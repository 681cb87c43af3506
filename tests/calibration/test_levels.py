import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z

import calibrate as cal


def run(data, **options):
    return cal.run(cal.Study(data), **options)


@pytest.mark.parametrize(
    ("method", "beta"),
    [
        ("form", 1 / np.hypot(0.4, 0.2)),
        ("mvfosm", 1 / np.hypot(0.4, 0.2)),
        ("lognormal", np.log(2) / np.hypot(0.2, 0.2)),
    ],
)
def test_level_2_uses_two_moments(method, beta):
    result = run(lognormal_pair(level=2, method=method))
    assert result.current.beta == pytest.approx([beta])
    assert result.optimal.beta == pytest.approx([3.0], abs=1e-4)


def test_level_2_keeps_the_nominal_value_of_the_stated_distribution():
    data = lognormal_pair(level=2)
    data["variables"]["R"]["fractile"] = 0.05
    sigma = np.sqrt(np.log(1.04))
    assert run(data).current.z == pytest.approx([2 / np.exp(-1.644854 * sigma - sigma**2 / 2)])


def curved(**changes):
    """A normal resistance against the sum of two exponential loads, where FORM is 0.2 off."""
    data = lognormal_pair(load_effect="S + T", **changes)
    data["variables"] = {
        "R": {"dist": "normal", "mean": 4, "cov": 0.05, "nominal": 1},
        "S": {"dist": "exponential", "mean": 1},
        "T": {"dist": "gamma", "mean": 1, "cov": 1},
    }
    return data


def exact_beta(z):
    density = stats.norm(4 * z, 0.2 * z).pdf
    return -special.ndtri(
        integrate.quad(lambda r: (1 + r) * np.exp(-r) * density(r), 2 * z, 6 * z)[0]
    )


def test_sampling_finds_the_true_beta_and_the_factor_that_meets_it():
    result = run(curved(method="sampling"))
    assert result.current.beta == pytest.approx([exact_beta(2)], abs=0.015)
    assert exact_beta(result.optimal.factors["gamma"]) == pytest.approx(3.0, abs=0.02)


def test_the_check_warns_where_form_is_off():
    result = run(curved())
    check = result.to_dict()["verification"][0]
    assert check["sampled_beta"] == pytest.approx(exact_beta(2), abs=4 * check["standard_error"])
    assert any("FORM is off by more than 0.1" in warning for warning in result.warnings)
    skipped = run(curved(), verify=False)
    assert skipped.to_dict()["verification"] == skipped.warnings == []


@pytest.mark.parametrize("gamma", [0.5, 3.0])
def test_the_check_agrees_where_form_is_exact(gamma):
    check = run(lognormal_pair(factors={"gamma": gamma})).to_dict()["verification"][0]
    assert check["sampled_beta"] == pytest.approx(np.log(gamma) / PAIR_SIGMA, abs=0.005)


def test_the_seed_decides_the_samples():
    first, again, other = (run(curved(), seed=s).to_dict()["verification"] for s in (1, 1, 2))
    assert first == again != other


def test_levels_side_by_side():
    second, third = run(lognormal_pair(), compare_levels=True).to_dict()["levels"]
    normal = optimize.brentq(lambda z: (z - 1) / np.hypot(0.2 * z, 0.2) - 3, 1, 6)
    assert second["sets"]["optimal"]["factors"]["gamma"] == pytest.approx(normal, abs=1e-3)
    assert third["sets"]["optimal"]["factors"]["gamma"] == pytest.approx(
        np.exp(3 * PAIR_SIGMA), abs=1e-4
    )
    rounded = second["sets"]["rounded"]["factors"]["gamma"]
    assert second["beta_mean_at_level_3"] == pytest.approx(np.log(rounded) / PAIR_SIGMA)


def level_4(**changes):
    data = lognormal_pair(level=4, reference_period=1, cost="1 + 0.1 * z + 10 * pf", **changes)
    del data["target_beta"]
    return data


def test_the_life_quality_floor_overrules_a_cheaper_design():
    def fall_in_pf(z):
        return stats.norm.pdf(np.log(z) / PAIR_SIGMA) / (z * PAIR_SIGMA)

    cheapest, acceptable = (
        optimize.brentq(lambda z, k=k: fall_in_pf(z) - k, 1.2, 6) for k in (0.01, 1e-4)
    )
    assert run(level_4()).optimal.z == pytest.approx([cheapest], abs=1e-3)
    result = run(level_4(life_quality=1e-4), compare_levels=True)
    assert result.optimal.z == pytest.approx([acceptable], abs=1e-3)
    assert result.rounded.z[0] >= acceptable
    assert len(result.levels.columns) == 3
    assert run(level_4(beta_min="lqi-medium")).optimal.beta == pytest.approx([3.7], abs=1e-5)


@pytest.mark.parametrize(("z_range", "end"), [([1, 2.2], 2.2), ([4, 9], 4)])
def test_the_cheapest_design_keeps_to_z_range(z_range, end):
    printed = run(level_4(z_range=z_range)).to_dict()  # Unbounded, it is near z = 2.5.
    assert printed["cases"][0]["target_beta"] == pytest.approx(np.log(end) / PAIR_SIGMA)
    assert printed["sets"]["optimal"]["z"] == pytest.approx([end], abs=1e-4)


def test_a_cost_without_a_lowest_point_is_refused():
    with pytest.raises(cal.NoAnswerError, match="no lowest point"):
        run(level_4() | {"cost": "pf + 1 / z"})


def test_design_values_of_a_linear_normal_case():
    result = run(normal_beam(cases={"live": [1]}), design_values=True).to_dict()
    z = optimize.brentq(lambda z: normal_beta(z, 1) - 3, 1, 9)
    spreads = np.array([-0.11 * z, 0.105, 0.25])
    alpha = spreads / np.linalg.norm(spreads)
    (entry,) = result["design_values"]
    assert entry["z"] == pytest.approx(z)
    assert list(entry["alpha"].values()) == pytest.approx(alpha)
    gamma = 1 + 3 * alpha * [0.1, 0.1, 0.25]
    assert list(entry["gamma"].values()) == pytest.approx(gamma)
    assert list(entry["gamma_nominal"].values()) == pytest.approx(gamma * [1.1, 1.05, 1])
    # Annex C: −0.8 for R, 0.7 for L, and 0.28 for D.
    fixed_z = (1.05 * (1 + 0.28 * 0.3) + 1 + 0.7 * 0.75) / (1.1 * (1 - 0.8 * 0.3))
    assert result["fixed_alpha"]["beta"] == pytest.approx([normal_beta(fixed_z, 1)])


def test_fixed_alphas_change_where_one_side_dominates():
    data = lognormal_pair()
    data["variables"] = {
        name: {"dist": "normal", "mean": 1, "cov": v} for name, v in (("R", 0.01), ("S", 0.3))
    }
    (entry,) = run(data, design_values=True).to_dict()["design_values"]
    assert entry["gamma_nominal_fixed_alpha"] == pytest.approx({"R": 1 - 0.4 * 0.03, "S": 1.9})


def test_a_target_that_no_z_reaches_is_named():
    with pytest.raises(cal.NoAnswerError, match=r"no z gives the target β in case 1 \(live = 0\)"):
        run(normal_beam(target_beta=11, objective="resistance"))


def test_sensitivity_against_the_closed_form():
    def gamma(target=3.0, cov_r=0.2):
        r, s = np.log(1 + cov_r**2), np.log(1.04)
        return np.exp(target * np.sqrt(r + s) + (r - s) / 2)

    found = run(lognormal_pair(), sensitivity=True).to_dict()["sensitivity"]
    shifts = {shift["input"]: shift["factors"]["gamma"] for shift in found["shifts"]}
    assert shifts["target β"] == pytest.approx(gamma(target=3.1) - gamma(), abs=1e-4)
    assert shifts["bias of R"] == pytest.approx(gamma() / 1.05 - gamma(), abs=1e-4)
    assert shifts["bias of S"] == pytest.approx(gamma() * 0.05, abs=1e-4)
    assert shifts["COV of R"] == pytest.approx(gamma(cov_r=0.22) - gamma(), abs=1e-4)
    assert list(map(abs, shifts.values())) == sorted(map(abs, shifts.values()), reverse=True)
    misses = np.log(gamma() + np.array([-0.05, 0.05])) / PAIR_SIGMA - 3
    assert found["flatness"][0]["others_held"] == pytest.approx(misses**2, rel=1e-3)


def test_beta_between_periods():
    assert [cal.convert_beta(b, 1, 50) for b in (4.2, 4.7, 5.2)] == pytest.approx(
        [3.21, 3.83, 4.42], abs=0.005
    )
    assert cal.convert_beta(cal.convert_beta(9.0, 1, 50), 50, 1) == pytest.approx(9.0)
    assert (cal.target_beta("EN1990 RC2", 1), cal.target_beta("en1990-rc2", 50)) == (4.7, 3.8)
    assert cal.target_beta("jcss-normal-moderate") == 4.2


@pytest.mark.parametrize(
    ("changes", "load", "words"),
    [
        ({"reference_period": 1}, {"period": 50}, "periods are mixed"),
        ({"reference_period": 50, "target_beta": 4.2, "target_period": 1}, {}, "would be 3.21"),
        ({"reference_period": 50, "target_beta": 4.7}, {}, "EN 1990's for 1 year"),
        ({"reference_period": 1, "target_beta": 3.8}, {}, "EN 1990's for 50 year"),
        ({"reference_period": 50}, {"fractile": 0.98}, "annual maxima"),
        ({"reference_period": 50, "target_beta": 3.8}, {"period": 50}, None),
    ],
)
def test_mixed_periods_are_pointed_out(changes, load, words):
    data = lognormal_pair(**changes)
    data["variables"]["S"] |= load
    warnings = [w for w in run(data, verify=False).warnings if "mixed" in w]
    assert (len(warnings) == 1 and words in warnings[0]) if words else not warnings


def test_the_probability_objective_weighs_unsafe_cases_more():
    data = normal_beam(
        objective="probability",
        factors={"phi": {"value": 0.9, "min": 0.5, "max": 1.2}, "gamma_D": 1.2, "gamma_L": 1.6},
    )
    live = [0, 0.5, 1, 3]

    def objective(phi):
        return np.mean(
            (special.ndtr(-normal_beta(normal_z(live, phi=phi), live)) / special.ndtr(-3) - 1) ** 2
        )

    best = optimize.minimize_scalar(objective, bounds=(0.8, 1.0), options={"xatol": 1e-8})
    result = run(data)
    assert (result.optimal.factors["phi"], result.optimal.objective) == pytest.approx(
        (best.x, best.fun), abs=1e-4
    )
    assert result.rounded is None


def test_sensitivity_follows_a_floor_past_a_fixed_combination():
    data = normal_beam(objective="material", beta_min=3.2, cases={"live": [0, 1, 3]})
    result = cal.run(cal.Study(data), sensitivity=True, verify=False)
    shift = result.sensitivity.set_index("input").loc["bias of D", "Δ gamma_D"]
    z = optimize.brentq(lambda z: normal_beta(z / 1.05, 0) - 3.2, 1, 3)
    assert result.optimal.factors["gamma_D"] < 1.4 < 0.9 * z
    assert result.optimal.factors["gamma_D"] + shift == pytest.approx(0.9 * z, abs=1e-3)


def test_beta_over_an_immensely_longer_period():
    assert cal.convert_beta(3.8, 1e-300, 1e300) == -np.inf
