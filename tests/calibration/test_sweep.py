"""Sweeps: closed forms, and every row against the same study written out by hand."""

import copy
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, saved

import calibrate as cal
from calibrate.calibration.optimise import shared_curves

QUICK = ("--no-verify", "--no-report")


def two_members(**changes):
    data = normal_beam(**changes)
    resistance = data["variables"].pop("R")
    data["cases"] = {
        "live": [0.5, 1, 3],
        "member": {
            "steel": {"weight": 3, "R": dict(resistance)},
            "timber": {"R": {"dist": "lognormal", "bias": 1.4, "cov": 0.2}},
        },
    }
    return data


def sweep(data, **options):
    return cal.sweep(cal.Study(data), verify=False, **options)


def factor(rows, name, of_set="optimal"):
    return [row["sets"][of_set]["factors"][name] for row in rows]


def test_the_factor_of_a_lognormal_pair_by_target_and_cov(command):
    words = ("--vary", "target_beta=2.5,3.5", "--vary", "S.cov=0.1,0.2,0.3", "--no-verify")
    outcome = command("sweep", saved(lognormal_pair()), *words, "--json")
    rows = outcome.json["rows"]
    values = [{"target_beta": b, "S.cov": v} for b in (2.5, 3.5) for v in (0.1, 0.2, 0.3)]
    assert (outcome.status, [row["values"] for row in rows]) == (0, values)
    of_r, of_s = np.log(1.04), np.log1p(np.array([0.1, 0.2, 0.3]) ** 2)
    wanted = np.exp(np.outer([2.5, 3.5], np.sqrt(of_r + of_s)) + (of_r - of_s) / 2)
    assert factor(rows, "gamma") == pytest.approx(wanted.ravel(), rel=1e-5)
    assert "beta" not in rows[0]["sets"]["optimal"]
    book = openpyxl.load_workbook("study.sweep.xlsx")
    first = next(iter(book["Table"].tables.values()))
    head, *lines = ([cell.value for cell in line] for line in book["Table"][first.ref])
    assert head == ["COV of S", "target β = 2.5", "target β = 3.5"]
    assert np.array(lines)[:, 1:] == pytest.approx(np.round(wanted.T * 20) / 20)
    assert len(book["Charts"]._charts) == 2


@pytest.mark.slow
def test_the_report_runs_again(command):
    words = ("--each", "member", "--vary", "member.steel.R.cov=0.08", "--no-verify", "--seed", 5)
    first = command("sweep", saved(two_members()), *words, "--json").json
    again = command("sweep", "study.sweep.xlsx", "--no-report", "--json").json
    assert (again["rows"], again["seed"], again["digest"]) == (first["rows"], 5, first["digest"])
    assert "the report of a sweep" in command("run", "study.sweep.xlsx", *QUICK).err


def test_the_price_of_safety_keeps_a_floor_that_cannot_be_met(command):
    data = lognormal_pair(objective="material")
    outcome = command("sweep", saved(data), "--vary", "beta_min=3,7,4", "--no-verify", "--json")
    low, unmet, high = outcome.json["rows"]
    assert outcome.status == 1
    materials = [row["sets"]["optimal"]["material"] for row in (low, high)]
    assert materials == pytest.approx(np.exp(np.array([3, 4]) * PAIR_SIGMA) / 2, rel=1e-5)
    assert (unmet["values"], list(unmet["sets"])) == ({"beta_min": 7}, ["current"])
    assert "gamma is at its max of 6" in unmet["errors"][0]
    assert "with beta_min = 7: no set of factors" in outcome.err
    book = openpyxl.load_workbook("study.sweep.xlsx")
    assert (7, "no answer") in [line[:2] for line in book["Table"].values]
    assert (
        next(line for line in book["Chart data"].values if line[2] == 3)[0] == "The price of safety"
    )


def test_a_value_that_makes_no_study_keeps_its_row():
    result = sweep(lognormal_pair(), vary={"S.cov": [-0.1, 0.2]})
    assert [bool(row["errors"]) for row in result.rows] == [True, False]
    assert "cov" in result.errors[0]
    with pytest.raises(cal.InputError, match="cov"):
        sweep(lognormal_pair(), vary={"S.cov": [-0.1, -0.2]})


@pytest.mark.slow
def test_curves_are_shared_unless_a_statistic_changes(monkeypatch):
    tabulate, made = shared_curves.first_curves, []
    monkeypatch.setattr(shared_curves, "first_curves", lambda *a: made.append(1) or tabulate(*a))
    vary = {"target_beta": [3, 3.5], "phi": [0.85, 0.9], "L.cov": [0.2, 0.3]}
    sweep(normal_beam(), vary=vary)
    assert len(made) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "nothing to sweep"),
        ("--vary L.cvo=0.1", "Did you mean 'L.cov'"),
        ("--vary L=1,2", "such as L.cov"),
        ("--vary member.stel.weight=1", "Did you mean 'member.steel.weight'"),
        ("--vary L.cov", "needs a name and its values"),
        ("--vary L.cov=0.1;0.2", "must be a finite number"),
        ("--vary L.cov=0.1,nan", "must be a finite number"),
        ("--vary L.cov=0,1,0,2", "decimals with a point"),
        ("--vary L.cov=0.1 --vary variables.L.cov=0.2", "given twice"),
        ("--vary target_beta=en1990-rc9", "Did you mean"),
        ("--vary gamma_L=1.5 --vary gamma_L.max=2", "held fixed"),
        ("--each live", "--vary live="),
        ("--each members", "Did you mean 'member'"),
    ],
)
def test_a_mistake_is_refused_with_its_cure(command, words, message):
    outcome = command("sweep", saved(two_members()), *words.split(), *QUICK)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_too_many_rows_are_refused_before_any_work():
    vary = {"target_beta": np.linspace(2, 4, 101), "S.cov": np.linspace(0.1, 0.3, 100)}
    with pytest.raises(cal.InputError, match="10,100 rows, and the limit is 10,000"):
        sweep(lognormal_pair(), vary=vary, progress=lambda *_: pytest.fail("work began"))


def test_progress_can_cancel():
    def cancel(task, share):
        if share >= 0.5:
            raise KeyboardInterrupt(task)

    with pytest.raises(KeyboardInterrupt, match="Row 2 of 2"):
        sweep(lognormal_pair(), vary={"target_beta": [3, 4]}, progress=cancel)


def test_named_targets_and_a_row_that_keeps_its_own():
    data = lognormal_pair(reference_period=50, cases={"mode": {"a": {}, "b": {"target_beta": 2}}})
    result = sweep(data, each="mode", vary={"target_beta": ["EN1990-RC1", "en1990-rc3"]})
    wanted = np.exp(np.array([3.3, 4.3, 2, 2]) * PAIR_SIGMA)
    assert factor(result.rows, "gamma") == pytest.approx(wanted, rel=1e-5)
    assert any("keep their own target_beta: b" in warning for warning in result.warnings)


def test_a_factor_that_a_row_does_not_determine_is_not_shown_as_calibrated():
    free = {"value": 2.0, "min": 1.0, "max": 6.0}
    rows = {"a": {"gamma": "one"}, "b": {"gamma": "two"}}
    data = lognormal_pair(factors={"one": free, "two": free}, cases={"mode": rows})
    table = sweep(data, each="mode").tables["Proposed factors"]
    wanted, open_ = pytest.approx(np.exp(3 * PAIR_SIGMA), rel=1e-5), "not determined"
    assert table[["one", "two"]].values.tolist() == [[wanted, open_], [open_, wanted]]


def test_an_axis_within_rows_and_an_axis_of_targets():
    inner = {"low": {"k": 1.0}, "high": {"k": 2.0}}
    cases = {"target_beta": [2, 4], "kind": {"plain": {"k": 3.0}, "graded": {"grade": inner}}}
    data = lognormal_pair(cases=cases, load_effect="k * S")
    rows = sweep(data, each="grade", vary={"target_beta": [3]}).rows
    assert factor(rows, "gamma") == pytest.approx(
        np.exp(3 * PAIR_SIGMA) * np.array([1, 2]), rel=1e-5
    )


def by_hand(data, values):
    """Written without the code under test."""
    data = copy.deepcopy(data)
    members = data["cases"]["member"]
    for name, value in values.items():
        match name.split("."):
            case ["target_beta" | "beta_min"]:
                data[name] = value
            case ["phi" | "gamma_D"]:
                data["factors"][name] = value
            case ["gamma_L", "max"]:
                data["factors"]["gamma_L"]["max"] = value
            case ["live"]:
                data["cases"]["live"] = [value]
            case ["R", key]:
                for row in members.values():
                    row["R"][key] = value
            case ["L", key]:
                data["variables"]["L"][key] = value
            case ["member", row, "weight" | "target_beta" as key]:
                members[row][key] = value
            case ["member", row, "D", key]:
                members[row]["D"] = data["variables"]["D"] | {key: value}
    if "member" in values:
        data["cases"]["member"] = {values["member"]: members[values["member"]]}
    return data


RANGES = {
    "target_beta": (2.5, 3.8),
    "beta_min": (2.0, 3.4),
    "phi": (0.7, 1.0),
    "gamma_D": (1.1, 1.4),
    "gamma_L.max": (1.6, 3.0),
    "R.cov": (0.08, 0.16),
    "L.bias": (0.8, 1.2),
    "member.steel.weight": (0.5, 5),
    "member.timber.target_beta": (2.5, 3.5),
    "member.timber.D.cov": (0.05, 0.2),
    "live": (0.5, 3),
}


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from(["beta", "resistance", "probability"]))
def test_each_row_equals_its_study_run_alone(seed, each, objective):
    random, data = np.random.default_rng(seed), two_members(objective=objective)
    names = random.choice(list(RANGES), 2, replace=False).tolist()
    vary = {name: random.uniform(*RANGES[name], 2).tolist() for name in names}
    result = sweep(data, vary=vary, each=["member"] * each)
    assert len(result.rows) == 4 * (1 + each)
    for row in json.loads(json.dumps(result.rows)):
        study = cal.Study(by_hand(data, row["values"]))
        if row["errors"]:
            with pytest.raises(cal.NoAnswerError):
                cal.run(study, verify=False)
            continue
        alone = cal.run(study, verify=False).to_dict()
        for name, wanted in alone["sets"].items():
            for key in ("objective", "beta_mean", "beta_min", "beta_max", "material"):
                assert row["sets"][name][key] == pytest.approx(wanted[key], rel=5e-4, abs=1e-6)
            if not alone["indistinguishable"]:
                assert row["sets"][name]["factors"] == pytest.approx(wanted["factors"], abs=1e-3)
