"""What FORM says of a well-behaved problem, against closed forms and differences."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reliability.truths import EXAMPLES, in_plane, in_space, names, tail, warned
from scipy import stats

import calibrate as cal
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.expressions.parser import parse
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.variables import marginal_of
from calibrate.reliability.form.design_points import nearest_points


@given(st.lists(st.floats(0.1, 5), min_size=1, max_size=6), st.floats(-8, 12))
def test_a_plane(slopes, beta):
    alpha = np.array(slopes) / np.linalg.norm(slopes)
    terms = " + ".join(f"{a} * {x}" for a, x in zip(alpha, names(len(alpha)), strict=True))
    result = cal.form(in_space(f"{beta} - ({terms})", len(alpha)))
    assert result.beta == pytest.approx(beta, abs=1e-9)
    assert list(result.alpha.values()) == pytest.approx(alpha)
    assert result.pf == pytest.approx(tail(beta), rel=1e-6, abs=0)


@pytest.mark.parametrize("dist", sorted(set(DISTRIBUTIONS) - {"gev", "truncated_normal"}))
@pytest.mark.parametrize("g, probability", [("q - X", 1 - 1e-5), ("X - q", 1e-5)])
def test_one_variable_gives_its_own_tail(dist, g, probability):
    moments = {"mean": 0.4, "sd": 0.1}
    limit = float(marginal_of(dist, moments)[0].quantile(probability))
    result = cal.form(cal.Problem(g, q=limit, X={"dist": dist, **moments}))
    assert result.pf == pytest.approx(1e-5, rel=1e-4)


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1e9, 1e30])
@pytest.mark.parametrize("as_callable", [False, True])
def test_the_units_of_g_and_of_the_variables_do_not_matter(unit, as_callable):
    def beam(of_g, of_stress):
        def g(W, T, P):
            return of_g * (W * T / of_stress - 2 * P)

        return cal.Problem(
            g if as_callable else f"{of_g} * (W * T / {of_stress} - 2 * P)",
            W=cal.Normal(1e-4, cov=0.2),
            T=cal.Lognormal(6e5 * of_stress, cov=0.15),
            P=cal.Gumbel(10, sd=2),
        )

    plain = cal.form(beam(1, 1))
    for scaled in (cal.form(beam(unit, 1)), cal.form(beam(1, unit))):
        assert scaled.beta == pytest.approx(plain.beta, abs=1e-7)
        assert scaled.gamma == pytest.approx(plain.gamma, abs=1e-4)


def test_a_batch_matches_the_closed_form_case_by_case():
    random = np.random.default_rng(0)
    means, covs = random.uniform(0.5, 6, 40_000), random.uniform(0.05, 0.5, 40_000)
    marginals = {
        "R": marginal_of("lognormal", {"mean": means, "cov": 0.1})[0],
        "S": marginal_of("lognormal", {"mean": 1.0, "cov": covs})[0],
    }
    points = nearest_points(ExpressionLimitState(parse("R - S"), marginals), len(means))
    beta = np.log(means * np.sqrt((1 + covs**2) / 1.01)) / np.sqrt(np.log(1.01 * (1 + covs**2)))
    np.testing.assert_allclose(points.beta, beta, atol=1e-7)


def test_factors_on_the_mean_and_on_the_nominal_value():
    resistance = cal.Normal(150, sd=20, nominal=125)
    result = cal.form(cal.Problem("R - S", R=resistance, S=cal.Normal(100, sd=10)))
    assert result.design_point == pytest.approx({"R": 110, "S": 110})
    assert result.gamma == pytest.approx({"R": 110 / 150, "S": 1.1})
    assert result.gamma_nominal == pytest.approx({"R": 0.88, "S": 1.1})
    assert result.to_dict()["alpha_squared"] == pytest.approx({"R": 0.8, "S": 0.2})


def test_importance_does_not_depend_on_the_order_of_correlated_variables():
    variables = {"A": cal.Normal(10, sd=3), "B": cal.Normal(2, sd=2), "C": cal.Normal(1, sd=1)}
    for order in ("ABC", "CBA"):
        ordered = {name: variables[name] for name in order}
        result = cal.form(cal.Problem("A - B - C", **ordered, correlation=[["A", "B", 0.5]]))
        expected = dict(zip("ABC", np.array([-3, 2, 1]) / math.sqrt(14), strict=True))
        assert result.importance == pytest.approx(expected)


@pytest.mark.parametrize("rho", [0.0, 0.4])
@pytest.mark.parametrize("dist", ["normal", "lognormal", "gumbel", "gumbel_min", "weibull"])
def test_derivatives_of_beta_match_solving_again(dist, rho):
    def solved(mean=20.0, sd=3.0, k=1.5):
        variables = {"R": {"dist": dist, "mean": mean, "sd": sd}, "S": cal.Gamma(5, sd=1.5), "k": k}
        return cal.form(cal.Problem("R - k * S", **variables, correlation=[["R", "S", rho]]))

    slopes = solved().to_dict()["sensitivity"]
    for key, value, slope in (
        ("mean", 20, slopes["mean"]["R"]),
        ("sd", 3, slopes["sd"]["R"]),
        ("k", 1.5, slopes["constant"]["k"]),
    ):
        rise = solved(**{key: value + 1e-3}).beta - solved(**{key: value - 1e-3}).beta
        assert slope == pytest.approx(rise / 2e-3, rel=1e-3)


def test_the_trace_starts_at_the_means_with_rackwitz_and_fiesslers_equivalent_normals():
    result = cal.form(EXAMPLES / "three_lognormals.toml", trace=True)
    first, *_, last = result.to_dict()["trace"]
    assert first["x"] == pytest.approx({"X1": 1, "X2": 5, "X3": 4})
    assert first["g"] == pytest.approx(3)
    assert first["gradient"] == pytest.approx({"X1": 5, "X2": 1, "X3": -0.25})
    X1 = stats.lognorm(math.sqrt(math.log(1.0625)), scale=1.0625**-0.5)
    u = stats.norm.ppf(X1.cdf(1))
    sd = stats.norm.pdf(u) / X1.pdf(1)
    assert (first["normal_sd"]["X1"], first["normal_mean"]["X1"]) == pytest.approx((sd, 1 - u * sd))
    assert last["beta"] == pytest.approx(3.3125, abs=1e-4)


@pytest.mark.parametrize("guess", [0.001, 1, 1000])
@pytest.mark.parametrize("method, tolerance", [("form", 1e-5), ("exact", 1e-5), ("line", 0.005)])
def test_sizing_from_any_guess(guess, method, tolerance):
    variables = {"z": guess, "R": cal.Lognormal(1, cov=0.2), "S": cal.Lognormal(1, cov=0.2)}
    problem = cal.Problem("z * R - S", **variables, solve_for="z", target_beta=3)
    z = math.exp(3.8 * math.sqrt(2 * math.log(1.04)))
    result = cal.analyse(problem, method, target_beta=3.8)
    assert result.solved == pytest.approx({"z": z}, rel=tolerance)


def test_sizing_a_constant_within_a_distribution():
    variables = {"m": 1, "R": cal.Normal("m", sd=4), "S": cal.Normal(10, sd=3)}
    result = cal.form(cal.Problem("R - S", **variables, solve_for="m", target_beta=3))
    assert result.solved == pytest.approx({"m": 25}, rel=1e-5)


def test_a_target_beyond_reach_is_declined():
    variables = {"z": 1, "R": cal.Normal(1, cov=0.3)}  # β stays below 1/0.3 for any size.
    with pytest.raises(cal.NoAnswerError, match="no value of z"):
        cal.form(cal.Problem("z * R - 1", **variables, solve_for="z", target_beta=4))


def test_form_warns_of_curvature_only_where_it_matters():
    assert warned(cal.form(in_plane("3 - y + 0.3 * x^2")), "curved")
    assert not cal.form(in_plane("3 - y + 0.01 * x^2")).warnings


def test_a_batch_finds_the_design_point_of_a_small_load_with_a_long_tail():
    random = np.random.default_rng(1)
    small, strength = 10 ** random.uniform(-1.5, -0.5, 400), random.uniform(1.8, 3.5, 400)
    marginals = {
        "R": marginal_of("normal", {"mean": strength, "cov": 0.1})[0],
        "L": marginal_of("normal", {"mean": 1.0, "cov": 0.2})[0],
        "S": marginal_of("frechet", {"mean": small, "cov": 0.4})[0],
    }
    points = nearest_points(ExpressionLimitState(parse("R - L - S"), marginals), 400)
    # Given S, the rest is linear and normal.
    u = np.linspace(-1, 9, 5001)[:, None]
    rest = (strength - 1 - marginals["S"].to_x(u)) / np.hypot(0.1 * strength, 0.2)
    np.testing.assert_allclose(points.beta, np.hypot(u, rest).min(axis=0), atol=0.002)
