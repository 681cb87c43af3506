"""Studies and member checks each apply Turkstra's rule, and must agree."""

import pytest

import calibrate as cal


@pytest.mark.parametrize(
    "loads",
    [
        {"D": 70, "L": 110},
        {"D": 80, "L": 70, "S": 100},
        {"D": 60, "L": 50, "Lr": 20, "W": 140},
        {"D": 120, "L": 10, "S": 12},
        {"D": 90, "L": 90, "W": -30},  # The wind helps, and is left out.
    ],
)
def test_a_study_and_a_member_check_give_the_same_beta(loads):
    moments = {f"M_{name}": value for name, value in loads.items()}
    member = cal.check_member("W18X50", Lb=0, Lb_bottom=0, **moments).checks["flexure"]
    code = cal.load_study("asce7").to_dict()
    variables = {name: code["variables"][name] | {"nominal": x} for name, x in loads.items()}
    study = {
        "target_beta": 3,
        "resistance": "z * R",
        "design_resistance": "z",
        "load_effect": " + ".join(loads),
        "combinations": {"given": member["design_strength"] / 0.9},
        "variables": variables | {"R": code["cases"]["member"]["flexure"]["R"]},
    }
    beta = cal.run(cal.Study(study), verify=False).current.beta
    assert beta == pytest.approx([member["beta"]], abs=1e-4)
