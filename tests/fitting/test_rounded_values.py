"""The test of fit on values that were rounded, and the causes that warnings give."""

import numpy as np
import pytest
from scipy import stats

import calibrate as cal
from calibrate.fitting.complete import fit_sample
from calibrate.fitting.fits import marginal
from calibrate.fitting.rounding import rounding_step, spread_out


def rejections(dist, draw, step, count=40):
    random = np.random.default_rng(1)
    samples = (np.round(draw(random) / step) * step for _ in range(count))
    return sum(fit_sample(dist, values, 0.05, 0.95, 1).p_value < 0.05 for values in samples)


@pytest.mark.parametrize(
    ("dist", "draw", "step"),
    [
        ("normal", lambda random: random.normal(30, 2, 300), 1),
        ("lognormal", lambda random: random.lognormal(6, 0.05, 100), 20),
        ("gumbel", lambda random: random.gumbel(25, 3, 500), 2),
    ],
)
def test_the_true_family_is_seldom_rejected(dist, draw, step):
    assert rejections(dist, draw, step) <= 5  # At a rate of 5%, more has a chance of 1.4%.


def test_a_wrong_family_is_still_rejected():
    assert rejections("normal", lambda random: random.gumbel(25, 3, 500), 2) == 40


def test_the_step_is_found_also_after_a_change_of_unit():
    ksi = np.round(np.random.default_rng(2).normal(55, 2, 200))
    assert rounding_step(ksi / 2) == 0.5
    assert rounding_step(np.round(ksi * 6.895)) == 7
    assert rounding_step(np.round(np.random.default_rng(2).normal(390, 20, 40), 1)) is None


def test_many_tests_are_not_called_few():
    values = np.random.default_rng(3).lognormal(3, 0.45, 500)
    warnings = " ".join(cal.fit(values).warnings)
    assert "below zero for a COV of 0.4" in warnings and "few" not in warnings
    assert "few tests" in " ".join(cal.fit([20, 26, 31, 23]).warnings)


def test_very_many_equal_values_are_spread_at_their_quantiles():
    values = np.repeat([1.0, 2.0, 3.0], 2000)
    spread = spread_out(values, 1.0, marginal("gamma", {"shape": 4.0, "scale": 0.5}))
    exact = stats.gamma(4, scale=0.5)
    low, high = exact.cdf(values - 0.5), exact.cdf(values + 0.5)
    share = np.tile((np.arange(2000) + 0.5) / 2000, 3)
    assert spread == pytest.approx(exact.ppf(low + share * (high - low)), rel=1e-5)
