"""MVFOSM, SOSM and the exact results for R − S."""

import math

import pytest
from reliability.truths import in_plane, warned
from scipy import integrate, stats

import calibrate as cal

R, S = cal.Normal(150, sd=20), cal.Normal(100, sd=10)


@pytest.mark.parametrize("method", ["mvfosm", "sosm", "exact", "form"])
@pytest.mark.parametrize("rho", [-0.6, 0.0, 0.5])
def test_correlated_normals(method, rho):
    result = cal.analyse(cal.Problem("R - S", R=R, S=S, correlation=[["R", "S", rho]]), method)
    assert result.beta == pytest.approx(50 / math.sqrt(500 - 400 * rho))
    assert warned(result, "how g is written") == (method in ("mvfosm", "sosm"))


def test_sosm_has_the_exact_moments_of_a_product_of_correlated_normals():
    problem = cal.Problem("R * S - 9000", R=R, S=S, correlation=[["R", "S", 0.5]])
    variance = 150**2 * 100 + 100**2 * 400 + 2 * 150 * 100 * 100 + 400 * 100 * (1 + 0.5**2)
    moments = cal.analyse(problem, "sosm").to_dict()["moments"]
    assert moments == pytest.approx({"mean": 6100, "sd": math.sqrt(variance)})


def test_mvfosm_declines_where_g_is_flat_at_the_means():
    with pytest.raises(cal.NoAnswerError, match="flat at the means"):
        cal.analyse(in_plane("3 - x * y"), "mvfosm")


@pytest.mark.parametrize("method", ["exact", "form"])
@pytest.mark.parametrize("rho", [0.0, 0.4])
def test_lognormal_pair(method, rho):
    variables = {"R": cal.Lognormal(100, cov=0.3), "S": cal.Lognormal(20, cov=0.4)}
    problem = cal.Problem("R - 2 * S", **variables, correlation=[["R", "S", rho]])
    variance = math.log(1.09 * 1.16 / (1 + rho * 0.12) ** 2)
    beta = math.log(2.5 * math.sqrt(1.16 / 1.09)) / math.sqrt(variance)
    assert cal.analyse(problem, method).beta == pytest.approx(beta)


@pytest.mark.parametrize("location", [2.0, 20.0, 70.0])
def test_the_integral_for_any_pair(location):
    problem = cal.Problem(
        "R - S", R=cal.Weibull(shape=12, scale=60), S=cal.Gumbel(location=location, scale=2)
    )
    resistance, load = stats.weibull_min(12, scale=60), stats.gumbel_r(location, 2)
    pf = integrate.quad(
        lambda s: resistance.cdf(s) * load.pdf(s), 0, 200, points=[40, 70], epsabs=0
    )
    assert cal.analyse(problem, "exact").pf == pytest.approx(pf[0], rel=1e-6, abs=0)


@pytest.mark.parametrize("g", ["R * S - 1", "R - S^2", "R - R / 2", "R + S"])
def test_exact_refuses_any_other_form(g):
    with pytest.raises(cal.InputError, match="needs the expression R - S"):
        cal.analyse(cal.Problem(g, R=R, S=S), "exact")
