"""ASCE 7-16 and 7-22: combinations, earthquake, wind in both signs and risk categories."""

import pytest

import calibrate as cal

SITE = {"SDS": 1.0, "rho": 1.3}
COMBINATIONS = [
    ("7-22", {"V_D": 10, "V_Lr": 24, "V_S": 20}, "1.2D + 1.6Lr", 50.4),
    ("7-22", {"V_D": 10, "V_L": 4, "V_S": 30}, "1.2D + 1.0L + 1.0S", 46),
    ("7-22", {"V_D": 10, "V_L": 20, "V_S": 10}, "1.2D + 1.6L + 0.3S", 47),
    ("7-22", {"V_D": 10, "V_S": 10, "V_W": 30}, "1.2D + 0.3S + 1.0W", 45),
    ("7-22", {"V_D": 10, "V_S": 10, "V_E": 20} | SITE, "1.4D + 0.15S + 1.3E", 41.5),
    ("7-16", {"V_D": 10, "V_S": 10, "V_E": -20} | SITE, "1.4D + 0.2S − 1.3E", 42),
    ("7-16", {"V_D": 30, "V_L": 5} | SITE, "1.4D + 1.0L", 47),
]


@pytest.mark.parametrize(("asce", "loads", "combination", "demand"), COMBINATIONS)
def test_combinations(asce, loads, combination, demand):
    member = cal.check_member("W16x31", **loads, asce=asce)
    check = member.checks["shear"]
    assert (check["combination"], check["demand"]) == (combination, pytest.approx(demand))
    assert member.to_dict()["asce"] == asce


def test_earthquake_enters_the_ratio_and_not_beta():
    column = {"shape": "W14x90", "KLx": 14, "KLy": 14, "P_D": 200, "P_L": 100}
    brace = {"shape": "W8x31", "KLx": 14, "KLy": 14, "P_E": 100}
    rows = [column, column | {"P_E": 150} | SITE, brace | SITE]
    plain, shaken, alone = cal.check_members(rows).to_dict()["members"]
    assert plain["checks"]["compression"]["demand"] == pytest.approx(400)
    assert shaken["checks"]["compression"]["demand"] == pytest.approx(1.4 * 200 + 100 + 195)
    assert shaken["checks"]["tension"]["demand"] == pytest.approx(195 - 0.7 * 200)
    assert shaken["beta"] == pytest.approx(plain["beta"])
    assert "Earthquake enters the code's ratio, and not β" in shaken["target_verdict"]
    assert "AISC 341" in str(shaken["not_checked"])
    assert (alone["beta"], alone["checks"]["tension"]["demand"]) == (None, pytest.approx(130))


def test_wind_in_both_signs_is_the_worse_of_two_rows():
    row = {"shape": "W14x22", "Lb": 6, "Lb_bottom": 6, "M_D": 20, "M_L": 20, "M_W": -90}
    apart, both = cal.check_members([row, row | {"M_W": 90}]), cal.check_member(**row, wind="both")
    assert both.ratio == pytest.approx(max(one.ratio for one in apart))
    assert both.beta == pytest.approx(min(one.beta for one in apart), abs=1e-3)
    assert both.checks["flexure"]["case"] == "wind reversed"


@pytest.mark.parametrize(
    ("load", "options", "divisor"),
    [
        ("S", {"risk_category": "I"}, 0.8),
        ("S", {"risk_category": "IV", "asce": "7-22"}, 1.2 * 1.6),
        ("W", {"risk_category": "III"}, 1.15),
    ],
)
def test_a_nominal_load_holds_its_risk_category_and_edition(load, options, divisor):
    """The same real load gives the same β, whatever its nominal value is called."""
    beam = {"shape": "W16x31", "Lb": 0, "M_D": 34, "M_L": 20}
    expected = cal.check_member(**beam, **{f"M_{load}": 95}).beta
    found = cal.check_member(**beam, **{f"M_{load}": 95 * divisor}, **options).beta
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "factor", "is_warned"),
    [
        ({"factors": {"gamma_S": 1.4}}, 1.4, True),
        ({"factors": {"gamma_S": 1.8}}, 1.8, False),
        ({"factors": {"gamma_S": 1.4, "gamma_Lr": 1.5}}, 1.5, False),
        ({"factors": {"gamma_S": 1.4}, "asce": "7-22"}, 1.6, False),
    ],
)
def test_the_factor_on_roof_live_load(options, factor, is_warned):
    member = cal.check_member("W16x31", V_Lr=10, **options)
    assert member.checks["shear"]["demand"] == pytest.approx(10 * factor)
    assert ("gamma_Lr follows gamma_S" in str(member.warnings)) == is_warned


def test_the_built_in_study_at_todays_factors_is_the_edition():
    row = {"shape": "W16x31", "V_D": 10, "V_S": 30, "study": "asce7_22", "study_factors": "current"}
    assert (
        cal.check_member(**row, asce="7-22")
        .to_dict()["members"][0]["code_verdict"]
        .startswith("Meets the code:")
    )
    assert "as in ASCE 7-22" in str(cal.check_member(**row).warnings)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"asce": "7-10"}, "7-16 or 7-22"),
        ({"wind": "east"}, "both"),
        ({"V_E": 5, "SDS": 1}, "Give rho"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(cal.InputError, match=words):
        cal.check_member("W16x31", V_D=10, **given)
