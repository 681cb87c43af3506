"""SciPy distributions without a quantile function of their own, against ones that have it."""

import numpy as np
import pytest
from scipy import special, stats

import calibrate as cal
from calibrate.model.scipy_variable import read_scipy_variable

PEERS = {
    "both tails": stats.gumbel_r(10, 2),
    "heavy": stats.t(5),
    "above a bound": stats.lognorm(0.3, scale=40),
    "below a bound": stats.weibull_max(3, 5),
    "a kink": stats.triang(0.3, 1, 4),
    "steps": stats.rv_histogram(([1, 5, 2], [0, 1, 2, 3]))(),
}


def with_only(peer, *functions, calls=None):
    def borrowed(name):
        def function(self, x):
            if calls is not None:
                calls.append(name)
            return getattr(peer, name)(x)

        return function

    kind = type("Own", (stats.rv_continuous,), {f"_{name}": borrowed(name) for name in functions})
    lower, upper = peer.support()
    return kind(a=lower, b=upper)()


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning", "ignore:overflow")
@pytest.mark.parametrize(
    "functions",
    [pytest.param(("pdf",), marks=pytest.mark.slow), ("pdf", "cdf"), ("cdf",)],
    ids=" ".join,
)
@pytest.mark.parametrize("name", PEERS)
def test_the_table_gives_the_quantiles_and_moments(name, functions):
    peer, u = PEERS[name], np.linspace(-5.5, 5.5, 221)
    marginal = read_scipy_variable(with_only(peer, *functions)).marginal
    x = marginal.to_x(u)
    found = np.where(u < 0, special.ndtri(peer.cdf(x)), -special.ndtri(peer.sf(x)))
    np.testing.assert_allclose(found, u, atol=2e-5)
    np.testing.assert_allclose(marginal.to_u(x), u, atol=1e-6)
    assert (marginal.mean, marginal.sd) == pytest.approx((peer.mean(), peer.std()), 1e-4, 1e-6)


def test_sampling_does_not_solve_for_each_quantile():
    peer, calls = PEERS["both tails"], []
    problem = cal.Problem("30 - S", S=with_only(peer, "pdf", "cdf", calls=calls))
    calls.clear()
    assert cal.analyse(problem, cov=0.02).pf == pytest.approx(peer.sf(30), rel=0.06)
    assert "cdf" not in calls
    assert cal.form(problem).beta == pytest.approx(-special.ndtri(peer.sf(30)), abs=1e-5)


def test_a_tail_too_heavy_for_a_mean_has_none():
    marginal = read_scipy_variable(with_only(stats.cauchy(), "pdf")).marginal
    assert np.isinf([marginal.mean, marginal.sd]).all()


def test_a_mixture_of_the_newer_kind():
    mixture = stats.Mixture([stats.Normal(), stats.Normal(mu=9, sigma=0.5)], weights=[0.9, 0.1])
    u = np.linspace(-5, 5, 41)
    x = read_scipy_variable(mixture).marginal.to_x(u)
    np.testing.assert_allclose(special.ndtri(mixture.cdf(x)), u, atol=2e-5)


def test_a_discrete_one():
    peer, u = stats.betabinom(30, 2, 5), np.linspace(-4, 4, 41)
    assert list(read_scipy_variable(peer).marginal.to_x(u)) == list(peer.ppf(special.ndtr(u)))
