"""Splits: closed forms, and every split against the same study written out and run alone."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, saved

import calibrate as cal

QUICK = ("--no-verify", "--no-report")
NEEDED = np.exp(3 * PAIR_SIGMA)


def biased(**changes):
    """The real load is k times its nominal value, so that a row needs γ = k · NEEDED."""
    loads = {"wind": {"k": 0.8}, "wet snow": {"k": 1.25}}
    cases = {"load": loads, "member": {"beam": {}, "column": {}, "tie": {}}}
    return lognormal_pair(load_effect="k * S", cases=cases) | changes


def splits(data):
    return cal.run(cal.Study(data), verify=False, splits=True).to_dict()


def test_the_split_that_removes_the_scatter_comes_first(command):
    outcome = command("run", saved(biased()), "--splits", "--no-verify", "--json")
    load, member = outcome.json["splits"]
    assert (load["factor"], load["axis"], load["factors_added"]) == ("gamma", "load", 1)
    wanted = {"gamma[wind]": 0.8 * NEEDED, "gamma[wet snow]": 1.25 * NEEDED}
    assert load["factors"] == pytest.approx(wanted, rel=1e-5)
    assert (load["beta_min"], load["beta_max"]) == pytest.approx((3, 3), abs=1e-4)
    assert load["material"] == pytest.approx(1.025 * NEEDED / 2, rel=1e-5)
    scatter = np.log(1.25) / PAIR_SIGMA
    assert (member["beta_sd"], member["objective"]) == pytest.approx(
        (scatter, scatter**2), rel=1e-5
    )
    assert "worth having is gamma by load" in outcome.json["splits_verdict"]
    assert "Splits" in openpyxl.load_workbook("study.report.xlsx").sheetnames
    again = command("run", "study.report.xlsx", *QUICK, "--json")
    assert again.json["splits"] == outcome.json["splits"]


def test_no_split_is_recommended_that_gains_nothing():
    data = biased(cases={"k": [0.8, 1.25], "member": {"beam": {}, "column": {}}})
    assert splits(data)["splits_verdict"].startswith("No split is worth having. The best")
    assert splits(lognormal_pair())["splits"] == []


@pytest.mark.parametrize("file", ["split.toml", "split.xlsx"])
def test_a_split_is_written_out_as_a_study(command, file):
    assert command("split", saved(biased()), "gamma", "load", file).status == 0
    result = command("run", file, *QUICK, "--json").json
    wanted = {"gamma_wind": 0.8 * NEEDED, "gamma_wet_snow": 1.25 * NEEDED}
    assert result["sets"]["optimal"]["factors"] == pytest.approx(wanted, rel=1e-5)
    assert result["warnings"] == []
    assert command("split", "study.toml", "gamma", "load", file).status == 2
    assert "Did you mean 'load'" in command("split", "study.toml", "gamma", "loads", "a.toml").err


@pytest.mark.slow
def test_a_factor_is_split_only_over_the_rows_in_which_it_acts():
    rows = {"dead": {"live": 0}, "office": {"live": [1, 2]}, "store": {"live": 4}}
    found = {split["factor"]: split for split in splits(normal_beam(cases={"use": rows}))["splits"]}
    assert [*found["gamma_L"]["factors"]] == ["phi", "gamma_D", "gamma_L[office]", "gamma_L[store]"]
    assert found["gamma_D"]["factors_added"] == 2
    del rows["store"]
    assert [s["factor"] for s in splits(normal_beam(cases={"use": rows}))["splits"]] == ["gamma_D"]


@pytest.mark.slow
def test_a_row_with_its_own_value_keeps_it_and_constraints_hold_for_every_part():
    data = biased(constraints=["gamma <= 2.5"])
    data["cases"]["member"]["tie"] = {"gamma": 4.0}
    load = next(split for split in splits(data)["splits"] if split["axis"] == "load")
    wanted = {"gamma[wind]": 0.8 * NEEDED, "gamma[wet snow]": 2.5}
    assert load["factors"] == pytest.approx(wanted, rel=1e-5)
    assert load["beta_max"] == pytest.approx(np.log(4 / 0.8) / PAIR_SIGMA)


@pytest.mark.slow
def test_cases_without_the_axis_keep_the_factor():
    inner = {"low": {"k": 0.8}, "high": {"k": 1.2}}
    data = biased(cases={"kind": {"plain": {"k": 1.5}, "graded": {"grade": inner}}})
    best = splits(data)["splits"][0]
    wanted = {"gamma[low]": 0.8 * NEEDED, "gamma[high]": 1.2 * NEEDED, "gamma[other]": 1.5 * NEEDED}
    assert (best["axis"], best["factors"]) == ("grade", pytest.approx(wanted, rel=1e-5))


@pytest.mark.slow
@settings(max_examples=3)
@given(st.integers(0, 2**32), st.sampled_from([{}, {"objective": "material", "beta_min": 2.8}]))
def test_each_split_equals_its_study_run_alone(seed, settings):
    random, data = np.random.default_rng(seed), normal_beam(**settings)
    variables = data["variables"]
    resistance, live = variables.pop("R"), variables.pop("L")
    data["cases"] = {
        "live": random.uniform(0.2, 3, 3).tolist(),
        "use": {n: {"L": live | {"cov": random.uniform(0.1, 0.4)}} for n in "ab"},
        "member": {
            n: {
                "weight": random.uniform(1, 3),
                "R": resistance | {"cov": random.uniform(0.06, 0.12)},
            }
            for n in "xyz"
        },
    }
    found = splits(data)["splits"]
    assert len(found) == 4
    assert [s["objective"] for s in found] == sorted(s["objective"] for s in found)
    for split in found:
        name, axis = split["factor"], split["axis"]
        rows = {n: row | {name: f"{name}_{n}"} for n, row in data["cases"][axis].items()}
        factors = {other: entry for other, entry in data["factors"].items() if other != name}
        factors |= {f"{name}_{n}": data["factors"][name] for n in rows}
        by_hand = data | {"factors": factors, "cases": data["cases"] | {axis: rows}}
        assert cal.Study(data).split(name, axis).to_dict()["factors"] == factors
        alone = cal.run(cal.Study(by_hand), verify=False).optimal
        assert split["objective"] == pytest.approx(alone.objective, rel=2e-4)
        for key in ("beta_min", "beta_max", "material"):
            assert split[key] == pytest.approx(getattr(alone, key), abs=2e-3)
