"""A lifetime as it is used: its outputs, its warnings and its refusals."""

from pathlib import Path

import openpyxl
import pytest

import calibrate as cal

EXAMPLES = Path(__file__).parents[3] / "examples" / "lifetime"
PROBLEM = """
limit_state = "{g}"
[variables]
S = {{ dist = "gumbel", mean = 1, sd = 0.25 }}
R = {{ dist = "lognormal", mean = 3, sd = 0.45 }}
{more}
[lifetime]
pulses = "S"
rate = 0.5
years = [50, 10]
"""


@pytest.fixture
def analyse(command):
    def run(g, *options, more=""):
        Path("member.toml").write_text(PROBLEM.format(g=g, more=more), encoding="utf-8")
        return command("analyse", "member.toml", *options)

    return run


def test_the_json_of_the_example(command):
    found = command("analyse", EXAMPLES / "degrading_member.toml", "--json").json
    rows = found["lifetime"]
    # By quadrature.
    assert [row["pf"] for row in rows] == pytest.approx([7.61418e-5, 1.00288e-3, 0.0220596], 0.003)
    assert [row["hazard"] for row in rows] == pytest.approx(
        [7.8378e-5, 1.3242e-4, 1.3792e-3], 0.003
    )
    assert set(rows[0]) == {"years", "pf", "beta", "hazard", "instantaneous_pf", "error"}
    assert (found["pf"], found["beta"]) == (rows[-1]["pf"], rows[-1]["beta"])
    assert found["target_beta"] == 2.5 and 10 < found["target_year"] < 50


def test_terminal_workbook_and_plot(analyse):
    outcome = analyse("3 - 0.01 * t - S", "--target", "3", "-o", "a.xlsx", "--plot", "a.svg")
    assert outcome.status == 0
    assert "instantaneous pf" in outcome.out and "falls to the target of 3 after" in outcome.out
    book = openpyxl.load_workbook("a.xlsx")
    assert [row[0] for row in book["Lifetime"].values if row[0] in (10, 50)] == [50, 10]
    assert len(book["Plots"]._charts) == 2
    assert "instantaneous" in Path("a.svg").read_text(encoding="utf-8")


def test_a_result_repeats_and_another_seed_agrees(analyse):
    first, again, other = (analyse("R - S", "--json", *s).json for s in ([], [], ["--seed", 7]))
    assert first == again and first["pf"] != other["pf"]
    assert first["pf"] == pytest.approx(other["pf"], 0.003)


def test_a_target_that_is_never_met_or_never_missed(analyse):
    assert analyse("R - 2.5 - S", "--target", "3", "--json").json["target_year"] == 0
    found = analyse("9 - S", "--target", "3", "--json").json
    assert found["target_year"] is None and "up to year 500" in found["warnings"][0]


@pytest.mark.parametrize(
    ("g", "words"),
    [
        ("R + abs(S)", "no way to fail"),
        ("3 - 0.1 * t - S", "no member survives to year 50"),
        ("R - 2", "does not use the pulses"),
    ],
)
def test_warnings(analyse, g, words):
    outcome = analyse(g)
    assert outcome.status == 0 and words in outcome.err


@pytest.mark.filterwarnings("error")
def test_a_member_that_cannot_fail_has_no_empty_charts(analyse):
    assert analyse("1 + abs(S)", "-o", "a.xlsx").status == 0
    assert openpyxl.load_workbook("a.xlsx")["Plots"]._charts == []


def test_an_undefined_limit_state_is_neither_safe_nor_failed(analyse):
    outcome = analyse("sqrt(R - 2) + 2 - S")
    assert outcome.status == 1 and "undefined" in outcome.err


def test_a_lasting_variable_cannot_depend_on_the_pulse(analyse):
    outcome = analyse("R - G - S", more='G = { dist = "normal", mean = "S", sd = 0.1 }')
    assert outcome.status == 2 and "G is drawn once" in outcome.err


def test_a_function_must_take_arrays():
    problem = cal.Problem(
        lambda S, t: max(3 - t / 100, 2) - S,
        S=cal.Gumbel(1, sd=0.25),
        lifetime={"pulses": "S", "rate": 1, "years": [10]},
    )
    with pytest.raises(cal.InputError, match="NumPy"):
        cal.analyse(problem)
