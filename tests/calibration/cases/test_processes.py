"""Loads as processes, against simulated lives, closed forms and their equivalents by hand."""

import numpy as np
import openpyxl
import pytest
from lives import MEMBERS, PERIOD, SLOW, UNEVEN, YEARLY
from scipy import integrate, special, stats

import calibrate as cal
from calibrate.reliability.form import design_points

TWO = MEMBERS["two loads"]
_QUICK = ("two loads", "a fast load that helps")
FREE = {"size": {"value": 4.5, "min": 3, "max": 7}}


def run(data, **options):
    return cal.run(cal.Study(data), **{"verify": False} | options)


def with_loads(**loads):
    data = TWO.study(method="form")
    return data | {"variables": data["variables"] | loads}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in _QUICK else pytest.mark.slow) for n in MEMBERS]
)
def test_the_sampled_beta_is_that_of_simulated_lives(name):
    beta, error = MEMBERS[name].simulated(200_000)
    sampled = run(MEMBERS[name].study()).current.beta
    assert sampled == pytest.approx([beta], abs=3.5 * np.hypot(error, 0.003))


@pytest.mark.slow
def test_intervals_in_no_whole_ratio_are_near_simulated_lives():
    result = run(UNEVEN.study())
    assert "not evenly" in " ".join(result.warnings)
    assert "not evenly" not in " ".join(run(TWO.study()).warnings)
    gap = result.current.beta[0] - UNEVEN.simulated(400_000)[0]
    assert 0.02 < gap < 0.06  # The manual states 0.04.


@pytest.mark.slow
def test_curves_make_no_full_search_where_the_member_fails_at_its_medians(monkeypatch, tmp_path):
    search, at_medians = design_points.find_design_points, []

    def counted(limit_state):
        at_medians.append(limit_state.value(np.zeros((limit_state.dimension, 1)))[0])
        return search(limit_state)

    monkeypatch.setattr(design_points, "find_design_points", counted)
    loads = {
        "Q": {"dist": "gumbel", "bias": 1, "cov": 0.2, "interval": 5, "period": 10},
        "W": {"dist": "gamma", "mean": 0.3, "cov": 0.4, "interval": 0.5, "presence": 0.3},
    }
    data = {"target_beta": 3, "reference_period": 10, "resistance": "z * R", "load_effect": "Q + W"}
    data |= {"design_resistance": "z", "combinations": {"both": "size"}}
    data |= {"factors": {"size": {"value": 0.5, "min": 0.5, "max": 4}}}
    data |= {"variables": loads | {"R": {"dist": "lognormal", "bias": 1.1, "cov": 0.1}}}
    result = run(data)
    result.to_excel(tmp_path / "report.xlsx")
    assert result.current.beta < -3 and result.optimal.beta == pytest.approx([3], abs=1e-3)
    assert 0 < sum(g < 0 for g in at_medians) <= 4  # Today's two situations, and their slopes.


def test_a_period_beyond_all_reason_gives_no_numerical_warning():
    load = TWO.study()["variables"]["A"] | {"period": 1e308}
    assert run(with_loads(A=load)).to_dict()["processes"]


def by_quadrature(z):
    """β of TWO, with its lasting variables on a grid."""
    a = SLOW.quantile(special.ndtr(u := np.linspace(-6, 8, 281)))
    weights = stats.norm.pdf(u) / stats.norm.pdf(u).sum()
    sigma = np.sqrt(np.log1p(0.12**2))
    spare = z * np.exp(sigma * u[::2, None] - sigma**2 / 2) - (1 + 0.1 * u[::2])
    room = np.linspace(-1, 12, 1301)
    left = room[:, None] - np.maximum(a, 0)
    yearly = np.where(left > 0, YEARLY.quantile.__self__.cdf(left), 0)
    failure = 1 - (yearly**4 @ weights) ** 3
    lasting = 4 * np.outer(weights[::2], weights[::2])
    return -special.ndtri(np.sum(lasting * np.interp(spare, room, failure)))


@pytest.mark.parametrize("z", [3.7, 6.5])
@pytest.mark.slow
def test_the_stated_error_is_the_real_one_over_many_seeds(z):
    study = TWO.study(factors={"size": z})
    sets = [run(study, seed=s).to_dict()["sets"]["current"] for s in range(24 if z < 4 else 8)]
    misses = np.array([one["beta"][0] for one in sets]) - by_quadrature(z)
    real, stated = (
        np.sqrt(np.mean(np.square(x)))
        for x in (misses, [one["beta_sampled_error"] for one in sets])
    )
    assert real < 0.003
    assert 0.4 < real / stated < 2


def test_form_gives_what_companions_worked_out_by_hand_give():
    def shifted(mean, times):
        return {"dist": "gumbel", "sd": 0.2, "mean": mean + 0.2 * 6**0.5 / np.pi * np.log(times)}

    by_hand = with_loads(
        A=shifted(0.5, 3) | {"companion": shifted(0.5, 1)},
        B=shifted(1, 1) | {"companion": shifted(1, 4 / PERIOD)},
    )
    ours, theirs = (run(data, design_values=True).to_dict() for data in (with_loads(), by_hand))
    leading = [result["sets"]["current"]["beta_by_leading"][0] for result in (ours, theirs)]
    assert leading[0] == pytest.approx(leading[1], abs=1e-6)
    for mine, other in zip(ours["design_values"], theirs["design_values"], strict=True):
        assert mine["psi"] == pytest.approx(other["psi"], abs=1e-5) != {}
    second = [run(data | {"level": 2}).current.beta for data in (with_loads(), by_hand)]
    assert second[0] == pytest.approx(second[1], abs=1e-3)


def test_the_report_shows_the_derived_distributions():
    shown = {(d["variable"], d["role"]): d for d in run(with_loads()).to_dict()["processes"]}
    mean = 1 - 0.2 * 6**0.5 / np.pi * np.log(3)
    beside = shown["B", "accompanying A"]
    assert (beside["years"], beside["bias"], beside["cov"]) == pytest.approx((4, mean, 0.2 / mean))
    rare = run(MEMBERS["one rare load"].study(method="form")).to_dict()["processes"]
    assert [load["absent"] for load in rare] == pytest.approx([0.999**24, 0.999])


def test_rows_that_differ_only_in_their_period_keep_it():
    rows = {name: {"B": YEARLY.table | {"period": p}} for name, p in (("a", 12), ("b", 1))}
    each = [run(with_loads(**row)).current.beta[0] for row in rows.values()]
    assert run(with_loads() | {"cases": {"kind": rows}}).current.beta == pytest.approx(each)
    assert each[0] > each[1] + 0.5


def test_a_load_that_is_drawn_once_is_there_with_its_presence():
    rare = {"dist": "normal", "mean": 2, "sd": 0.2, "presence": 0.002}
    data = with_loads(A=rare, B=0) | {"factors": {"size": 3}}

    def pf(mean, sd):
        strength = stats.lognorm(s := np.sqrt(np.log1p(0.12**2)), scale=3 * np.exp(-s * s / 2))
        return integrate.quad(lambda r: strength.pdf(r) * stats.norm.sf(r, mean, sd), 0, 9)[0]

    exact = -special.ndtri(0.998 * pf(1, 0.1) + 0.002 * pf(3, np.hypot(0.1, 0.2)))
    current = run(data, verify=True).to_dict()["sets"]["current"]
    assert current["beta_sampled"] == pytest.approx([exact], abs=0.008)
    assert exact - 0.3 < current["beta"][0] < exact


def test_form_finds_the_design_point_where_a_fixed_load_sets_in():
    fixed = {"dist": "normal", "mean": 1.5, "sd": 0, "presence": 0.01}
    data = with_loads(A=fixed, B=0, R={"dist": "normal", "mean": 1, "sd": 0.1})
    while_there = (3.7 - 2.5) / np.hypot(0.37, 0.1)
    expected = np.hypot(while_there, special.ndtri(0.01))
    assert run(data).current.beta == pytest.approx([expected], abs=1e-3)


def test_a_case_that_mixes_both_kinds_of_load_is_named():
    usual = {"dist": "gumbel", "mean": 0.6, "sd": 0.2}
    mixed = with_loads(A=usual | {"companion": usual | {"mean": 0.3}}) | {"method": "sampling"}
    assert any("Turkstra's rule serves for sampling too" in w for w in run(mixed).warnings)
    assert not run(TWO.study()).warnings


@pytest.mark.parametrize(
    ("load", "changes", "words"),
    [
        ({"companion": {"dist": "normal", "mean": 1, "sd": 1}}, {}, "companion follows"),
        ({"interval": 20}, {}, "longer than the reference_period of 12"),
        ({"interval": 0}, {}, "positive number of years"),
        ({"period": 1}, {}, "shorter than the interval"),
        ({"presence": 25}, {}, "probability from 0 to 1"),
        ({"presence": 0.5, "period": 12}, {}, "while it acts"),
        ({}, {"correlation": [["A", "G", 0.3]]}, "cannot be correlated"),
        ({}, {"reference_period": None}, "needs the study's reference_period"),
    ],
)
def test_what_makes_no_process_is_refused(load, changes, words):
    data = with_loads(A=SLOW.table | load) | changes
    with pytest.raises(cal.InputError, match=words) as refusal:
        run({key: value for key, value in data.items() if value is not None})
    assert "variables.A" in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "value"), [("presence", 1e-6), ("presence", 0.99), ("interval", 1)]
)
def test_a_strength_that_comes_and_goes_is_refused(key, value):
    strength = {"dist": "lognormal", "mean": 1, "cov": 0.1, key: value}
    with pytest.raises(cal.InputError, match=rf"variables.R.{key}.*only a load.*Remove the {key}"):
        run(with_loads(R=strength))


def test_a_member_that_fails_at_its_medians_gets_no_positive_beta_from_a_jump():
    prop = {"dist": "normal", "mean": 3, "sd": 0.1, "presence": 0.01}
    data = with_loads(A=prop, B=0, R={"dist": "normal", "mean": 1, "sd": 0.1})
    data |= {"load_effect": "G - A", "factors": {"size": 0.6}}
    assert run(data).current.beta == pytest.approx([-0.4 / np.hypot(0.06, 0.1)], abs=1e-3)


def test_a_problem_has_no_processes():
    with pytest.raises(cal.InputError, match="only in a study"):
        cal.Problem("3 - A", variables={"A": SLOW.table})


@pytest.mark.slow
@pytest.mark.parametrize("method", ["form", "sampling"])
def test_every_further_piece_of_work_takes_processes(method, tmp_path):
    options = {"design_values": True, "compare_levels": True, "sensitivity": method == "form"}
    result = run(TWO.study(method=method, factors=FREE), verify=True, **options)
    printed = result.to_dict()
    assert by_quadrature(printed["sampled_proposal"]["factors"]["size"]) == pytest.approx(
        3, abs=0.01
    )
    assert max(e["z"] for e in printed["design_values"]) == pytest.approx(
        result.optimal.z[0], rel=2e-3
    )
    if method == "form":
        shifts = {s["input"]: s["factors"]["size"] for s in printed["sensitivity"]["shifts"]}
        raised = run(with_loads(B=YEARLY.table | {"sd": 0.22}) | {"factors": FREE}).optimal
        assert shifts["COV of B"] == pytest.approx(raised.z[0] - result.optimal.z[0], abs=1e-3)
    path = result.to_excel(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(path, data_only=True)
    assert "Processes" in book.sheetnames
    (tried,) = (row[1] for row in book["What-if"].values if str(row[0]).startswith("1: "))
    assert tried == pytest.approx(3, abs=0.02)
    assert cal.load_study(path).to_dict()["variables"] == TWO.study()["variables"]


@pytest.mark.slow
def test_level_4_takes_processes():
    data = TWO.study(level=4, cost="z + 2000 * pf", factors=FREE)
    z = np.linspace(4.6, 5.8, 25)
    cheapest = z[np.argmin([x + 2000 * special.ndtr(-by_quadrature(x)) for x in z])]
    assert run(data).optimal.z == pytest.approx([cheapest], abs=0.06)
