"""A study answers wherever `cal.form` does, with the same β."""

import json

import numpy as np
import pytest
from reliability.form.test_design_point_search import NEAREST
from reliability.truths import ROOT

import calibrate as cal

UNIT = {"dist": "normal", "mean": 0, "sd": 1}
BENCHMARKS = {
    case["name"]: case["problem"]
    for case in json.loads((ROOT / "benchmarks" / "problems.json").read_text(encoding="utf-8"))
    if "beta" in case["expect"].get("form", {})
    and case["problem"].keys() <= {"limit_state", "variables", "correlation"}
    and case["name"] != "RP77"  # Its nearest point lies on a jump.
}
HARD = {
    kind: {"limit_state": g, "variables": {"x": UNIT, "y": UNIT}}
    for kind, (g, _) in NEAREST.items()
}
SLOW = ("calrel_8_cut_sets", "daniels_4", "RP63", "RP54", "liu_noisy_strong", "needle")


def as_study(limit_state, **entries):
    """One case, in which z is 1 and g is the given limit state."""
    return {
        "target_beta": 3,
        "resistance": f"z - 1 + ({limit_state})",
        "load_effect": "0",
        "design_resistance": "z",
        "combinations": {"only": "gamma"},
        "factors": {"gamma": 1},
    } | entries


def betas(study):
    return cal.run(cal.Study(study), verify=False).current.beta


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in HARD | BENCHMARKS]
)
def test_one_case_gets_the_beta_of_form(name):
    entries = dict((HARD | BENCHMARKS)[name])
    g = entries.pop("limit_state")
    wanted = cal.form(cal.Problem(g, **entries)).beta
    assert betas(as_study(g, **entries)) == pytest.approx(
        [wanted], abs=0.02 if "noisy" in name else 1e-3
    )


@pytest.mark.slow
def test_many_cases_on_a_corner():
    a = np.linspace(1, 4, 40)
    study = as_study("max(a - x, 4 - y)", variables=HARD["corner"]["variables"])
    assert betas(study | {"cases": {"a": list(a)}}) == pytest.approx(np.hypot(a, 4), abs=1e-4)


@pytest.mark.slow
def test_a_factor_is_calibrated_on_a_corner():
    study = as_study("max(2 - x, 3 - 2 * y)", variables=HARD["corner"]["variables"])
    study["factors"] = {"gamma": {"value": 1.5, "min": 1, "max": 4}}
    study["target_beta"] = float(np.hypot(3, 2))  # At z = 2.
    result = cal.run(cal.Study(study), verify=False)
    assert result.optimal.factors["gamma"] == pytest.approx(2, abs=1e-3)


def test_a_failure_on_a_jump_is_not_passed_over():
    study = as_study("where(x > 2, -1, 5 - y)", variables=HARD["corner"]["variables"])
    with pytest.raises(cal.NoAnswerError, match="jump"):
        betas(study)
