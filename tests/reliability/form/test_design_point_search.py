"""FORM finds the nearest design point or declines, on each kind of problem that misleads it."""

import math

import numpy as np
import pytest
from reliability.truths import UNIT, in_plane, in_space, names, nearest_on, warned

import calibrate as cal

NEAREST = {
    "no gradient": ("6 - x * y", math.sqrt(12)),
    "no gradient, four points": ("12.5 - abs(x * y)", 5),
    "no curvature either": ("81 - x^4 - 0.1 * y^4", 3),
    "circle": ("16 - x^2 - y^2", 4),
    "saddle": ("5 - y - 0.5 * x^2", 3),
    "a farther point first": ("min(8 - x^2 - y, 6 - x/5 - y)", math.sqrt(7.75)),
    "a slope that leads away": ("min(0.1 * (6 - y), 1000 * (3 + x))", 3),
    "waves": ("4.5 + 0.8 * sin(6 * x) - y", nearest_on(lambda x: 4.5 + 0.8 * np.sin(6 * x))),
    "cycling": ("3 - y + 2 * (x - 0.5)^2", nearest_on(lambda x: 3 + 2 * (x - 0.5) ** 2)),
    "needle": ("4 - y + 1000 * (x - 0.5)^2", nearest_on(lambda x: 4 + 1000 * (x - 0.5) ** 2)),
    "corner": ("max(3 - x, 4 - y)", 5),
    "wedge": ("4 - x + 20 * abs(y)", 4),
    "island": ("(x - 3)^2 + (y - 4)^2 - 0.04", 4.8),
    "thin band": ("abs(x - 3) - 0.0002", 2.9998),
    "flat, then steep": ("tanh(20 * (4 - 0.6 * x - 0.8 * y))", 4),
    "steep, then flat": ("exp(5 * (4 - x)) - 1", 4),
    "a step into the undefined": ("log(x + 4) + 1", 4 - math.exp(-1)),
    "undefined at the very start": ("sin(y) / y * (3 - x) + 0 * y + 9 * y^2", 3),
    "the median fails": ("x * y - 3", -math.sqrt(6)),
    "the median fails, in an ellipse": ("x^2 + 2 * y^2 - 12", -math.sqrt(6)),
}
TURNED = {
    "x": "0.6 * log(a) + 0.8 * (b - 7) / 1e-3",
    "y": "0.8 * log(a) - 0.6 * (b - 7) / 1e-3",
    "a": cal.Lognormal(log_mean=0, log_sd=1),
    "b": cal.Normal(7, sd=1e-3),
}


@pytest.mark.parametrize("kind", NEAREST)
def test_the_nearest_point_is_found_however_the_problem_is_turned(kind):
    g, beta = NEAREST[kind]
    assert cal.form(in_plane(g)).beta == pytest.approx(beta, abs=2e-4)
    assert cal.form(cal.Problem(f"1e-6 * ({g})", **TURNED)).beta == pytest.approx(beta, abs=2e-4)


def test_other_design_points_are_reported():
    result = cal.form(in_plane("min(3 - x, 3.2 + x, 3.4 - y)"))
    others = result.to_dict()["other_design_points"]
    assert [point["beta"] for point in others] == pytest.approx([3.2, 3.4])
    assert others[0]["design_point"] == pytest.approx({"x": -3.2, "y": 0})
    assert warned(result, "other design points")


def test_the_nearest_of_a_hundred_modes():
    modes = ", ".join(f"{5 - 0.5 * (name == 'x77')} - {name}" for name in names(100))
    result = cal.form(in_space(f"min({modes})", 100))
    assert (result.beta, result.alpha["x77"]) == pytest.approx((4.5, 1))


def test_a_corner_of_ten_faces():
    result = cal.form(in_space(f"1 - min({', '.join(names(10))})", 10))
    assert result.beta == pytest.approx(math.sqrt(10), abs=1e-4)
    assert warned(result, "corner")


@pytest.mark.parametrize(
    "g",
    [
        lambda x, y: round(3 - 0.6 * x - 0.8 * y + 0.1 * (0.8 * x - 0.6 * y) ** 2, 3),
        lambda x, y: 3 - 0.6 * x - 0.8 * y + 1e-3 * math.sin(1e6 * x * y + 1e5 * x),
    ],
    ids=["rounded", "scattered"],
)
def test_a_noisy_g_is_followed_along_its_trend(g):
    result = cal.form(in_plane(g))
    assert result.beta == pytest.approx(3, abs=0.01)
    assert warned(result, "noisy")


@pytest.mark.parametrize(
    "g", ["1 + x^2 + y^2", "exp(x) + 0 * y", "(x - 3)^2", "abs(x - 3)", "2 + sin(x * y)"]
)
def test_where_nothing_fails_there_is_no_design_point(g):
    with pytest.raises(cal.NoAnswerError, match="no design point"):
        cal.form(in_plane(g))


@pytest.mark.parametrize("variable", [cal.Uniform(lower=0, upper=1), cal.Beta(a=2, b=3)])
@pytest.mark.parametrize("g", ["1.001 - X", "X + 0.5", "X - 2"])
def test_a_limit_beyond_a_bounded_variable_has_no_design_point(variable, g):
    with pytest.raises(cal.NoAnswerError, match="same sign"):
        cal.form(cal.Problem(g, X=variable))


@pytest.mark.parametrize(
    "g", ["where(x + y > 6, -1, 1)", "where(x > 2, -1, 5 - y)", "4 + 2 * sqrt(abs(x)) - y"]
)
def test_a_jump_or_a_cusp_is_declined_rather_than_passed_over(g):
    with pytest.raises(cal.NoAnswerError, match="changes sign within"):
        cal.form(in_plane(g))


@pytest.mark.parametrize("variable", [cal.Uniform(lower=1, upper=2), cal.Exponential(2, sd=1)])
def test_a_bound_that_is_reached_only_by_rounding_is_no_design_point(variable):
    with pytest.raises(cal.NoAnswerError, match="no design point"):
        cal.form(cal.Problem("X - 1", X=variable))


def test_a_pf_too_small_to_hold_is_explained():
    result = cal.form(in_plane("5000 - x"))
    assert result.beta == pytest.approx(5000) and warned(result, "smallest number")


def test_an_undefined_region_and_a_failing_median_are_warned_of():
    assert warned(cal.form(in_plane("sqrt(x + 4) - 1")), "undefined in part")
    assert warned(cal.form(in_plane("x - 1")), "median point fails")
    with pytest.raises(cal.NoAnswerError, match="undefined at the median"):
        cal.form(cal.Problem("log(x - 1)", x=UNIT))
