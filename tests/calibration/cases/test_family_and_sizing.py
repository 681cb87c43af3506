import numpy as np
import pytest
from scipy import optimize
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z

import calibrate as cal

FIXED = {"phi": 0.9, "gamma_D": 1.2, "gamma_L": 1.6}


def today(data):
    return cal.run(cal.Study(data), verify=False).current


def test_cases_come_in_file_order_and_nested_axes_share_their_rows_weight():
    cases = {
        "live": {"values": [1, 2], "weights": [1, 3]},
        "member": {"a": {"weight": 2, "k": {"from": 0, "to": 1, "count": 2}}, "b": {"k": 5}},
    }
    found = cal.run(cal.Study(normal_beam(factors=FIXED, cases=cases))).to_dict()["cases"]
    members = [{"member": "a", "k": 0}, {"member": "a", "k": 1}, {"member": "b"}]
    assert [case["labels"] for case in found] == [{"live": v} | m for v in (1, 2) for m in members]
    assert [case["weight"] for case in found] == pytest.approx([1 / 12] * 3 + [3 / 12] * 3)


def test_rows_replace_variables_equations_and_targets():
    rows = {
        "plain": {},
        "strong": {"R": {"dist": "normal", "bias": 2.2, "cov": 0.1}, "target_beta": 4},
        "doubled": {"resistance": "2 * z * R"},
        "halved": {"design_resistance": "phi * z * R / 2", "Target_Beta": "asce7-IV"},
        "deep": {"kind": {"x": {"live": 2}, "y": {"phi": 0.45}}},
    }
    data = normal_beam(factors=FIXED, cases={"member": rows}, reference_period=50)
    data["variables"]["live"] = 1
    result = cal.run(cal.Study(data))
    z, twice = normal_z(1), normal_beta(2 * normal_z(1), 1)
    wanted = [normal_beta(z, 1), twice, twice, twice, normal_beta(normal_z(2), 2), twice]
    assert result.current.beta == pytest.approx(wanted)
    assert result.cases["target"].tolist() == [3, 4, 3, 3.5, 3, 3]


def test_the_governing_combination_sets_z():
    result = cal.run(cal.Study(normal_beam(factors=FIXED)))
    assert result.current.z == pytest.approx(normal_z([0, 0.5, 1, 3]))
    assert result.cases["combination today"].tolist() == ["dead", "live", "live", "live"]


@pytest.mark.parametrize(
    ("design_resistance", "load", "z"),
    [
        ("z^3", "8", 2),
        ("sqrt(z)", "3", 9),
        ("z * (10 - z)", "9", 1),  # The smaller of two roots.
        ("z * (10 - z)", "24.9999", 4.99),  # A window too narrow for the scan.
        ("z * (6 - z)^2", "31.99", optimize.brentq(lambda z: z * (6 - z) ** 2 - 31.99, 0, 2)),
        ("z", "2 + 0.5 * z", 4),  # Self-weight.
        ("z^2", "2 + z", 2),
        ("where(z >= 3, 10, 1) * z", "20", 3),  # A jump.
        ("1e-9 * z^2", "1e9", 1e9),
    ],
)
def test_z_is_the_smallest_that_passes(design_resistance, load, z):
    data = lognormal_pair(
        design_resistance=design_resistance, combinations={"only": load}, factors={}
    )
    assert today(data).z == pytest.approx([z], rel=1e-9)


def test_a_target_of_current_keeps_todays_mean():
    result = cal.run(cal.Study(lognormal_pair(target_beta="current")))
    assert result.cases["target"].tolist() == pytest.approx([np.log(2) / PAIR_SIGMA])
    assert result.optimal.factors["gamma"] == pytest.approx(2, abs=1e-5)


def test_correlated_variables():
    # For lognormal variables the equivalent correlation has a closed form.
    normal_rho = np.log(1 + 0.5 * 0.04) / np.log(1.04)
    beta = today(lognormal_pair(correlation=[["R", "S", 0.5]])).beta
    assert beta == pytest.approx([np.log(2) / (PAIR_SIGMA * np.sqrt(1 - normal_rho))])


def with_companions(nominals):
    data = normal_beam(factors=FIXED, load_effect="D + L + W", cases=nominals)
    for name, nominal in (("L", "live"), ("W", "wind")):
        load = {"dist": "normal", "bias": 1.0, "cov": 0.25}
        data["variables"][name] = load | {"nominal": nominal, "companion": load | {"bias": 0.3}}
    return data


def test_each_load_leads_in_turn_and_the_lowest_beta_counts():
    result = cal.run(cal.Study(with_companions({"live": [1], "wind": [0, 0.5, 2]})))
    z = normal_z(1)

    def beta(a, b):
        return (1.1 * z - 1.05 - a - b) / np.sqrt((0.11 * z) ** 2 + 0.105**2 + (a**2 + b**2) / 16)

    assert result.current.beta == pytest.approx([beta(1, 0), beta(1, 0.15), beta(0.3, 2)])
    assert result.cases["leading load today"].tolist() == ["L", "L", "W"]


def test_a_load_that_helps_is_left_out():
    beta = today(with_companions({"live": [0, 1], "wind": [-0.5]})).beta
    assert beta == pytest.approx(normal_beta(normal_z([0, 1]), [0, 1]))


def test_a_combination_that_counts_on_a_helping_load_is_pointed_out():
    data = with_companions({"live": [1], "wind": [-0.5]})
    data["combinations"]["live"] += " + W"
    assert any("the combinations count on it" in w for w in cal.run(cal.Study(data)).warnings)


def test_a_load_that_reverses_the_effect_only_when_large_still_leads():
    data = with_companions({"live": [0], "wind": [-1.5]}) | {"load_effect": "abs(D + L + W)"}
    z = normal_z(0)
    reversed_ = (1.1 * z + 1.05 - 1.5) / np.sqrt((0.11 * z) ** 2 + 0.105**2 + 0.375**2)
    assert reversed_ < normal_beta(z, 0)
    assert today(data).beta == pytest.approx([reversed_])


def test_rows_that_leave_a_constant_alone_keep_the_studys_value():
    data = normal_beam(cases={"use": {"plain": {"weight": 1}, "store": {"live": 3}}})
    data["variables"]["live"] = 0.5
    result = cal.run(cal.Study(data), verify=False)
    assert result.current.beta == pytest.approx(normal_beta(normal_z([0.5, 3]), [0.5, 3]))


def uplift(**changes):
    load = {
        "dist": "normal",
        "bias": 1,
        "cov": 0.3,
        "companion": {"dist": "normal", "bias": 0.5, "cov": 0.3},
    }
    variables = {"D": 1, "L": load | {"nominal": "live"}, "W": load | {"nominal": -4}}
    variables["R"] = {"dist": "normal", "mean": 1, "cov": 0.1}
    data = normal_beam(combinations={"up": "-(0.9 * D + 1.8 * W)"}, factors={"phi": 0.9})
    return cal.Study(data | {"variables": variables, "cases": {"live": [0, 1, 2]}} | changes)


@pytest.mark.parametrize("effect", ["-(D + L + W)", "abs(D + L + W)", "sqrt((D + L + W)^2)"])
def test_a_load_is_left_out_where_it_helps_against_the_leading_one(effect):
    result = cal.run(uplift(load_effect=effect), verify=False)
    assert result.current.beta == pytest.approx([(7 - 3) / np.hypot(0.7, 1.2)] * 3)


def test_an_uplift_is_a_load_whose_alpha_is_positive():
    result = cal.run(uplift(load_effect="-(D + W)", cases={"live": [0]}), design_values=True)
    assert result.cases["α W today"].item() == pytest.approx(1.2 / np.hypot(0.7, 1.2))
    (found,) = result.to_dict()["design_values"]
    assert found["alpha"]["W"] == pytest.approx(1.2 / np.hypot(0.1 * found["z"], 1.2))
    assert list(found["gamma_M"]) == ["R"]
    fixed = {"W": 1 + 0.7 * 3 * 0.3, "R": 1 - 0.8 * 3 * 0.1}
    assert found["gamma_nominal_fixed_alpha"] == pytest.approx(fixed)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load_effect": "D"}, "L sizes the member but is in neither"),
        ({"target_beta": 1e-4}, "If that is a probability"),
        (
            {"companion": {"dist": "normal", "mean": 0.7, "cov": 0.3}},
            "larger mean than L itself in case 2",
        ),
    ],
)
def test_likely_slips_are_pointed_out(changes, words):
    data = normal_beam()
    assert not [w for w in cal.run(cal.Study(data), verify=False).warnings if words in w]
    (data["variables"]["L"] if "companion" in changes else data).update(changes)
    assert [w for w in cal.run(cal.Study(data), verify=False).warnings if words in w]


@pytest.mark.parametrize("effect", ["abs(1 + W)", "sqrt((1 + W)^2)", "max(1 + W, -1 - W)"])
def test_the_nearer_of_two_ways_to_fail_counts(effect):
    data = normal_beam(load_effect=effect, combinations={"a": 3}, factors={"phi": 1}, cases={})
    # The median load pushes one way, and its long tail the other.
    data["variables"] = {
        "R": {"dist": "lognormal", "mean": 1, "cov": 0.1},
        "W": {"dist": "lognormal", "nominal": -1, "bias": 1, "cov": 0.5},
    }
    of_r, of_w = np.sqrt(np.log([1.01, 1.25]))
    u_r = np.linspace(-3, 0, 30001)
    u_w = np.log(1 + 3 * np.exp(of_r * u_r - of_r**2 / 2)) / of_w + of_w / 2
    assert cal.run(cal.Study(data), verify=False).current.beta == pytest.approx(
        [np.hypot(u_r, u_w).min()], abs=1e-5
    )


@pytest.mark.parametrize(("load", "z"), [(2.9, 2.9), (3.0, 3.0), (3.1, 3.1 / 0.8), (1, 1)])
@pytest.mark.parametrize("share", ["where(z > 3, 0.8, 1)", "min(1, max(0.8, 1 - 4 * (z - 3)))"])
def test_z_is_found_just_below_a_step_down_in_strength(load, z, share):
    data = lognormal_pair(design_resistance=f"z * R * {share}", factors={"gamma": load})
    assert cal.run(cal.Study(data), verify=False).current.z == pytest.approx([z])


def test_the_optimum_is_found_where_beta_is_very_steep_in_z():
    data = lognormal_pair(resistance="(z - 300) * R", design_resistance="(z - 300) * R")
    optimal = cal.run(cal.Study(data), verify=False).optimal
    assert optimal.factors["gamma"] == pytest.approx(np.exp(3 * PAIR_SIGMA), abs=1e-3)


def beta_with(variables, **changes):
    data = normal_beam(combinations={"a": 3}, factors={"phi": 1}, cases={}, variables=variables)
    return cal.run(cal.Study(data | changes), verify=False).current.beta.item()


def test_a_load_that_harms_only_once_the_member_is_weak_still_leads():
    friction = {"dist": "normal", "mean": 0.55, "sd": 0.08, "nominal": 1}
    weight = {
        "dist": "normal",
        "mean": 2,
        "sd": 0,
        "companion": {"dist": "normal", "mean": 1, "sd": 0},
    }
    sliding = {"resistance": "R * (z + Q)", "load_effect": "0.5 * Q + 0.6"}
    assert beta_with({"R": friction, "Q": weight}, **sliding) == pytest.approx(
        (0.55 - 1.6 / 5) / 0.08
    )


def test_a_companion_that_helps_at_its_median_counts_if_its_scatter_harms():
    def load(mean, sd, companion_mean, companion_sd):
        companion = {"dist": "normal", "mean": companion_mean, "sd": companion_sd}
        return {"dist": "normal", "mean": mean, "sd": sd, "companion": companion}

    variables = {"R": 1, "L": load(2, 0.3, 0.1, 0.01), "W": load(0.5, 0.1, -0.01, 0.4)}
    assert beta_with(variables, load_effect="L + W") == pytest.approx(1.01 / 0.5)


def test_a_leading_load_that_needs_no_member_leaves_the_sizing_to_the_others():
    def load(mean):
        companion = {"dist": "normal", "bias": 0.1, "cov": 0}
        return {"dist": "normal", "nominal": mean, "bias": 1, "cov": 0.2, "companion": companion}

    data = normal_beam(load_effect="W + T - 1", combinations={"a": 3}, factors={"phi": 1}, cases={})
    data["variables"] = {"R": 1, "W": load(2), "T": load(0.1)}
    first, second = cal.run(cal.Study(data), design_values=True).to_dict()["design_values"]
    assert (first["z"], second["z"]) == pytest.approx((2 + 3 * 0.4 + 0.01 - 1, 0))
    assert set(second["gamma"].values()) == {None}


def test_a_correlated_load_does_not_pass_for_a_resistance():
    data = normal_beam(correlation=[["R", "D", 0.7]], cases={"live": [2]})
    data["variables"] = dict(reversed(data["variables"].items()))
    (found,) = cal.run(cal.Study(data), design_values=True).to_dict()["design_values"]
    assert found["alpha"]["D"] < 0
    assert list(found["gamma_M"]) == ["R"]
