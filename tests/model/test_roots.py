"""Each root finder on functions whose roots are known, also with jumps and gaps."""

import numpy as np
import pytest

from calibrate.model.roots import Brackets, bisect, illinois, last_positive, newton

CUBES = np.array([0.001, 1.0, 27.0, 1e6])


def test_bisection_reaches_the_precision_of_a_float():
    assert bisect(lambda x: x**3 - CUBES, 0.0, 1000.0) == pytest.approx(np.cbrt(CUBES), rel=1e-14)


def test_the_last_positive_argument_is_before_a_jump():
    found = last_positive(lambda x: np.where(x < 0.3, 1.0, -1.0), np.zeros(1), np.ones(1), 40)
    assert 0.3 - 1e-11 < found[0] < 0.3


@pytest.mark.parametrize(
    "shape",
    [
        lambda x, root: root**3 - x**3,
        lambda x, root: np.where(x < root, 1e-9, -1e9),
        lambda x, root: np.where(x < root, 1.0, np.nan),
        lambda x, root: np.where(x < root / 2, np.inf, root - x),
    ],
    ids=["smooth", "jump", "undefined beyond", "infinite before"],
)
def test_illinois(shape):
    roots, low, high = np.cbrt(CUBES), np.zeros(4), np.full(4, 1000.0)
    brackets = Brackets(np.arange(4), low, high, shape(low, roots), shape(high, roots))
    found = illinois(lambda case, x: shape(x, roots[case]), brackets, 1e-7)
    assert found == pytest.approx(roots, abs=1e-7)


def test_newton_needs_no_bracket_and_survives_a_function_that_throws_it_out():
    roots = np.array([0.01, 3.0, 900.0])
    found, _ = newton(
        lambda x, _: (np.arctan(x - roots), 1 / (1 + (x - roots) ** 2)), np.full(3, 10.0), 1e-12
    )
    assert found == pytest.approx(roots, rel=1e-11)


def test_newton_comes_back_over_a_peak_and_says_where_there_is_no_root():
    heights = np.array([1.0, -1.0])
    found, _ = newton(lambda x, _: (heights - (x - 5) ** 2, 10 - 2 * x), np.full(2, 7.0), 1e-12)
    assert found[0] == pytest.approx(4) and np.isnan(found[1])
