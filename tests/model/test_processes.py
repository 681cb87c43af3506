"""The distribution (1 − p + p F)ⁿ, against SciPy's F."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from calibrate.model.processes import Process, sometimes_absent
from calibrate.model.variables import marginal_of

U = np.array([1.5, 3.0, 6.0])


@pytest.mark.parametrize(("years", "period", "presence"), [(50, 1, 1), (0, 5, 1), (3, 0.5, 0.1)])
@pytest.mark.parametrize("nominal", [2, -2])
@pytest.mark.parametrize(
    ("dist", "stated"), [("gamma", stats.gamma(4, scale=0.5)), ("normal", stats.norm(2, 1))]
)
def test_the_maximum_of_a_process(dist, stated, nominal, years, period, presence):
    marginal = marginal_of(dist, {"nominal": nominal, "bias": 1, "cov": 0.5})[0]
    maximum = Process(marginal, nominal, 0.5, period, presence).maximum(years)

    def above(x):
        return -np.expm1(max(years, 0.5) / period * np.log1p(-presence * stated.sf(x)))

    u = np.sign(nominal) * U
    x, first, second = maximum.to_x_and_derivatives(u)
    assert above(np.sign(nominal) * x) == pytest.approx(special.ndtr(-U), rel=1e-6)
    assert maximum.to_u(x) == pytest.approx(u)
    higher, lower = maximum.to_x(u + 1e-3), maximum.to_x(u - 1e-3)
    assert first == pytest.approx((higher - lower) / 2e-3, rel=1e-4)
    assert second == pytest.approx((higher - 2 * x + lower) / 1e-6, abs=1e-3)
    assert np.exp(maximum.log_density(x)) == pytest.approx(stats.norm.pdf(u) / first, rel=1e-6)
    mean, square = (integrate.quad(lambda x: k * x ** (k - 1) * above(x), 0, 30)[0] for k in (1, 2))  # noqa: B023
    assert (abs(maximum.mean), maximum.sd) == pytest.approx((mean, (square - mean**2) ** 0.5), 1e-3)


def test_a_variable_that_is_drawn_once_keeps_both_its_signs():
    once = sometimes_absent(marginal_of("normal", {"mean": 1, "sd": 2})[0], 1, 0.2)
    expected = [stats.norm(1, 2).ppf(0.01 / 0.2), 0, stats.norm(1, 2).isf(0.01 / 0.2)]
    assert once.quantile(np.array([0.01, 0.5, 0.99])) == pytest.approx(expected)
    assert (once.mean, once.sd) == pytest.approx((0.2, np.sqrt(0.2 * 5 - 0.04)))
