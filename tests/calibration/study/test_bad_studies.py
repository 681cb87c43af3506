"""Each exits with the file, the place and the cure."""

import openpyxl
import pytest
from studies import lognormal_pair, normal_beam, saved


def changed(path, value):
    data = entry = normal_beam()
    *tables, key = path.split(".")
    for table in tables:
        entry = entry.setdefault(table, {})
    if value is None:
        del entry[key]
    else:
        entry[key] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "place", "words"),
    [
        ("taget_beta", 3, "taget_beta", "Did you mean 'target_beta'?"),
        ("target_beta", None, "", "there is no target"),
        ("target_beta", "rc9", "target_beta", "unknown target"),
        ("target_beta", "en1990-rc2", "target_beta", "Set reference_period"),
        ("load_effect", "D + l", "load_effect", "Did you mean 'L'?"),
        ("load_effect", "D + gamma_L * L", "load_effect", "being calibrated"),
        ("resistance", None, "", "'resistance' is missing"),
        ("resistance", "3 * R", "resistance", "must depend on z"),
        ("design_resistance", "z * (2 - z)", "design_resistance", "no z makes this reach"),
        ("design_resistance", "-z", "design_resistance", "case 1 (live = 0)"),
        ("combinations", {"only": "L"}, "combinations", "nothing sizes case 1"),
        ("combinations", {}, "combinations", "no load combination"),
        ("combinations.live", "gama_D * D", "combinations.live", "Did you mean 'gamma_D'?"),
        ("variables.a", "a + 1", "variables.a", "circular definition: a -> a"),
        ("variables.z", 2, "variables.z", "Rename"),
        ("variables.R.cov", -0.1, "variables.R.cov", "cannot be negative"),
        ("variables.R.cov", "0.5 - live", "variables.R.cov", "in case 3 (live = 1)"),
        ("variables.R.cov", "gamma_D / 10", "variables.R", "being calibrated"),
        ("variables.R.cov", "D / 10", "variables.R", "constants alone"),
        (
            "variables.R",
            {"dist": "lognormal", "mean": 0, "cov": 0.1},
            "variables.R.mean",
            "must be positive",
        ),
        ("variables.phi", 1, "factors.phi", "is taken"),
        ("factors.gamma_D.min", 3, "factors.gamma_D.min", "above max"),
        ("factors.gamma_D.max", None, "factors.gamma_D", "'max' is missing"),
        ("factors.gamma_D.step", 7, "factors.gamma_D.step", "no multiple of 7"),
        ("cases.live", {"values": [1, 2], "weights": [1, -1]}, "cases.live.weights", "negative"),
        ("cases.live", {"values": [1, 2], "weights": [1]}, "cases.live.weights", "one for each"),
        ("cases.live", {"from": 0, "to": 1, "count": 1e12}, "cases.live.count", "the limit is"),
        ("cases.live", [], "cases.live", "one or more numbers"),
        ("cases.kind", {"a": {"weight": -1}}, "cases.kind.a.weight", "negative"),
        ("cases.kind", {"a": {"live": 1}}, "cases.kind.a", "on another axis"),
        (
            "cases.kind",
            {"a": {}, "b": {"D": {"dist": "normal", "mean": 1, "sd": -1}}},
            "cases.kind.b.D.sd",
            "negative",
        ),
        ("constraints", ["gamma_L > gamma_D"], "constraints[1]", ">=, <= or =="),
        ("constraints", ["gamma_Q >= 1"], "constraints[1]", "not a factor"),
        ("objective", "material", "objective", "Add beta_min"),
        ("method", "mvfosm", "method", "level 3 has no method"),
        ("level", 4, "level", "needs the expected cost"),
        ("level", 1, "level", "2, 3 or 4"),
        ("cost", "z + pf", "cost", "only at level 4"),
        ("correlation", [["D", "Q", 0.3]], "correlation[1]", "not a random variable"),
    ],
)
def test_bad_input_exits_2(command, path, value, place, words):
    outcome = command("run", saved(changed(path, value)))
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: study.toml")
    assert f"{place}: " in outcome.err
    assert words in outcome.err


def test_a_missing_file(command):
    outcome = command("run", "absent.toml")
    assert outcome.status == 2
    assert "absent.toml" in outcome.err


def test_a_case_on_which_form_fails_keeps_its_row_and_stops_the_calibration(command):
    data = lognormal_pair(cases={"top": [3.0, 1.2]})
    data["variables"] = {
        "R": {"dist": "uniform", "lower": 0.9, "upper": 1.1},
        "S": {"dist": "uniform", "lower": 0, "upper": "top"},
    }
    outcome = command("run", saved(data), "--json")
    assert outcome.status == 1
    assert "case 2 (top = 1.2)" in outcome.err
    (current,) = outcome.json["sets"].values()
    assert current["beta"][0] > 0
    assert current["beta"][1] is current["beta_mean"] is current["beta_min"] is None
    cases = list(openpyxl.load_workbook("study.report.xlsx")["Cases"].values)
    row = dict(zip(cases[0], cases[2], strict=True))
    assert row["β today"] == "n/a"
    assert "FORM failed" in row["remark"]
