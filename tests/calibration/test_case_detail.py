import numpy as np
import pytest
from studies import PAIR_SIGMA, lognormal_pair

import calibrate as cal
from calibrate.api.calibration import outcome_of
from calibrate.calibration.case_detail import case_detail


def test_a_linear_case_has_its_closed_form():
    study = {
        "target_beta": 3,
        "resistance": "z * R",
        "design_resistance": "z * R",
        "load_effect": "S",
        "combinations": {"small": "1.1 * S", "large": "gamma * S"},
        "factors": {"gamma": 2.0},
        "variables": {
            "R": {"dist": "normal", "mean": 1, "sd": 0.16},
            "S": {"dist": "normal", "mean": "load", "sd": 3},
        },
        "cases": {"load": [4, 10]},
    }
    model = outcome_of(cal.run(cal.Study(study), verify=False)).model
    detail = case_detail(model, {"gamma": 2.5}, np.array([10.0, 25.0]), 1)
    # g = 25 R − S has the mean 15 and the sd √(4² + 3²) = 5.
    assert (detail.z, detail.combination, detail.beta) == (25, "large", pytest.approx(3))
    assert detail.alpha == pytest.approx({"R": -0.8, "S": 0.6})
    assert detail.design_point == pytest.approx({"R": 15.4 / 25, "S": 15.4})


def test_the_leading_load_and_alpha_are_those_of_the_report(tmp_path):
    result = cal.run(cal.new("study", tmp_path / "study.toml"), verify=False)
    model, today = outcome_of(result).model, result.current
    assert result.cases["leading load today"].nunique() > 1
    for case, (_, row) in enumerate(result.cases.iterrows()):
        detail = case_detail(model, today.factors, today.z, case)
        assert (detail.leading, detail.combination) == (
            row["leading load today"],
            row["combination today"],
        )
        assert detail.alpha == pytest.approx(
            {n: row[f"α {n} today"] for n in detail.alpha}, abs=1e-4
        )
        x = detail.design_point
        assert detail.z * x["R"] == pytest.approx(x["D"] + x.get("L", 0) + x.get("S", 0), rel=1e-4)


def test_a_case_of_the_least_size_is_governed_by_it():
    result = cal.run(cal.Study(lognormal_pair(z_range=[2.5, 9])), verify=False)
    detail = case_detail(outcome_of(result).model, {"gamma": 2.0}, np.array([2.5]), 0)
    assert detail.combination == "least size"
    assert detail.beta == pytest.approx(np.log(2.5) / PAIR_SIGMA)
