import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate.errors import InputError
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import FUNCTIONS
from calibrate.model.expressions.parser import parse
from calibrate.model.expressions.program import evaluate
from calibrate.model.problem_reader import read_problem

SMOOTH = sorted(FUNCTIONS.keys() - {"min", "max", "where", "abs"})


def value(text, **values):
    return evaluate(parse(text), {name: np.asarray(v, float) for name, v in values.items()})


@pytest.mark.parametrize(
    "text, expected",
    [
        ("1 + 2 * 3^2", 19),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("2 × 3 − 1", 5),
        ("5% * 1e2", 5),
        ("cos(pi)", -1),
        ("min(3, 1, 2) + MAX(3, 1, 7, 2)", 8),
        ("where(1 < 2 <= 2, 10, 20) + where(3 < 2 < 5, 1, 2)", 12),
    ],
)
def test_precedence_and_spellings(text, expected):
    assert value(text) == pytest.approx(expected)


def test_python_keywords_and_greek_letters_are_ordinary_names():
    names = {"lambda": 2, "E": 3, "I": 5, "gamma": 7, "γ_M": 11, "d": 13, "D": 17}
    assert value("lambda * E * I * gamma * γ_M * d * D", **names) == 510510


@pytest.mark.parametrize("function", SMOOTH)
def test_each_function_with_its_two_derivatives(function):
    exact, x, h = getattr(math, function), 0.4, 1e-4
    first = derivative(parse(f"{function}(x)"), "x")
    assert value(f"{function}(x)", x=x) == pytest.approx(exact(x))
    assert evaluate(first, {"x": x}) == pytest.approx((exact(x + h) - exact(x - h)) / (2 * h))
    bend = (exact(x + h) - 2 * exact(x) + exact(x - h)) / h**2
    assert evaluate(derivative(first, "x"), {"x": x}) == pytest.approx(bend, rel=1e-5)


def _combined(inner):
    forms = ["({} + {})", "({} - {})", "({} * {})", "({} / (2 + sin({})))", "(2 + cos({}))^sin({})"]
    return st.builds(str.format, st.sampled_from(forms), inner, inner)


@given(st.recursive(st.sampled_from(["x", "y", "0.7", "-x"]), _combined, max_leaves=8))
def test_derivatives_of_any_expression_match_differences(text):
    expression, point, h = parse(text), {"x": 0.6, "y": -0.8}, 1e-5
    for function in (expression, derivative(expression, "y")):
        above, below = (evaluate(function, point | {"x": 0.6 + step}) for step in (h, -h))
        slope = evaluate(derivative(function, "x"), point)
        assert slope == pytest.approx((above - below) / (2 * h), rel=1e-5, abs=1e-7)


def test_a_kink_has_the_slope_of_the_branch_in_force():
    slope = derivative(parse("abs(x) + min(2 * x, 1) + where(x > 0, sqrt(x), 5 * x)"), "x")
    assert evaluate(slope, {"x": np.array([-1.0, 0.25, 4.0])}) == pytest.approx([6, 4, 1.25])


@pytest.mark.parametrize(
    "text", ["min(sqrt(x), 1)", "max(1, log(x))", "where(sqrt(x) > 1, 1, 2)", "0 * sqrt(x)"]
)
def test_an_undefined_value_is_never_hidden(text):
    assert np.isnan(value(text, x=-1))


def test_gradient_and_hessian_in_standard_normal_space_match_differences():
    variables = {
        "R": {"dist": "weibull", "mean": 9, "cov": 0.1},
        "A": {"dist": "lognormal", "mean": 2, "cov": 0.2},
        "S": {"dist": "gumbel", "mean": 3, "cov": 0.3},
    }
    entries = {"limit_state": "R * sqrt(A) - S^2 / A", "correlation": [["R", "S", 0.4]]}
    g = read_problem(entries | {"variables": variables}).limit_state()
    u, steps = np.array([[-1.0], [0.5], [2.0]]), 1e-5 * np.eye(3)
    (above, slopes_above), (below, slopes_below) = map(g.value_and_gradient, (u + steps, u - steps))
    assert g.value_and_gradient(u)[1][:, 0] == pytest.approx((above - below) / 2e-5)
    assert g.hessian(u)[:, :, 0] == pytest.approx((slopes_above - slopes_below) / 2e-5, rel=1e-5)


def test_a_sum_of_thousands_of_terms_needs_no_recursion():
    expression = pickle.loads(pickle.dumps(parse("+".join(["x*x"] * 3000))))
    assert evaluate(derivative(expression, "x"), {"x": 1.0}) == 6000


@pytest.mark.parametrize(
    "text, words",
    [
        ("R - ", "unexpected end"),
        ("2 R", "Put an operator"),
        ("1,5 * R", "decimals with a point"),
        ("(R - S", r"missing '\)'"),
        ("ln(R)", "Did you mean 'log'"),
        ("IF(R > 1, R, 0)", r"where\(test, a, b\)"),
        ("sqrt(R, S)", r"Write sqrt\(x\)"),
        ("R²", r"\^2"),
        ("R.real", "unexpected '.'"),
        ("print(1)", "unknown function"),
        ("(" * 500 + "1" + ")" * 500, "nesting deeper"),
        ("1e999", "too large"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_pointed_at(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)
