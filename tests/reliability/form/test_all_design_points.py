"""Every failure mode of a batch of cases."""

from dataclasses import replace

import numpy as np
import pytest

from calibrate.model.expressions.parser import parse
from calibrate.model.families import NORMAL, UNIFORM
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.marginal import Marginal
from calibrate.reliability.form.design_points import all_points, beta_slope, nearest_points
from calibrate.reliability.form.ihlrf import Status

A = np.linspace(2.05, 4.55, 6)


def batch(g, family=NORMAL):
    return ExpressionLimitState(parse(g), dict.fromkeys("xy", Marginal(family, 0.0, 1.0)), {"a": A})


def every_point(limit_state):
    return all_points(limit_state, nearest_points(limit_state, len(A)))


@pytest.mark.parametrize(
    "g, modes",
    [
        ("a - x - y", [A / np.sqrt(2)]),
        ("min(a - x, 3.2 + x, 3.4 - y, 9 + y)", [A, 3.2, 3.4]),
        ("a - x * y", [np.sqrt(2 * A)] * 2),
        ("min(3.5 + x, max(a - x, 1 - y))", [3.5, np.hypot(A, 1)]),
    ],
)
def test_each_mode_is_listed_once_and_the_nearest_first(g, modes):
    found = np.array([points.beta for points in every_point(batch(g))])
    np.testing.assert_allclose(found, np.sort(np.broadcast_arrays(*modes), axis=0), atol=1e-4)


def test_cases_with_correlations_of_their_own():
    rho = np.linspace(-0.5, 0.5, len(A))
    factors = np.linalg.cholesky([[[1, r], [r, 1]] for r in rho])
    modes = every_point(replace(batch("a - abs(x + y)"), cholesky=factors))
    np.testing.assert_allclose([mode.beta for mode in modes], [A / np.sqrt(2 + 2 * rho)] * 2)


def test_the_slope_of_beta_on_a_corner():
    limit_state = batch("max(a - x, 4 - y)")
    slope = beta_slope(limit_state, nearest_points(limit_state, len(A)), "a")
    np.testing.assert_allclose(slope, A / np.hypot(A, 4), atol=1e-4)


def test_cases_that_cannot_fail_are_told_from_the_rest():
    points = nearest_points(batch("a - 2 * x - y", UNIFORM), len(A))
    assert list(points.status) == [Status.CONVERGED] * 2 + [Status.OUT_OF_REACH] * 4
