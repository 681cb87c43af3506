"""pf and the hazard, against closed forms and plain quadrature of the survival integral."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import calibrate as cal

PROMISE = 0.003
GUMBEL = stats.gumbel_r(1 - np.euler_gamma * 0.25 * 6**0.5 / np.pi, 0.25 * 6**0.5 / np.pi)
S = cal.Gumbel(1, sd=0.25)
G = cal.Normal(2, sd=0.2)


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def normal_nodes(mean, sd):
    x, weights = np.polynomial.hermite_e.hermegauss(24)
    return zip(mean + sd * x, weights / weights.sum(), strict=True)


def legendre(low, high, count):
    x, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (x + 1) / 2, weights * (high - low) / 2


def quadrature(years, rate, strength, left, permanent=0.0, exceeds=GUMBEL.sf, kink=0.0):
    """pf and its rate of growth for g = strength · left(t) − permanent − S, with `left` falling."""
    weakest = permanent / left(years)
    u, weights = legendre(max(stats.norm.ppf(strength.cdf(weakest)), -12), 8, 120)
    r, weights, exposure = strength.ppf(stats.norm.cdf(u)), weights * stats.norm.pdf(u), 0
    for span in ((0, min(kink, years)), (min(kink, years), years)):
        times, widths = legendre(*span, 24)
        exposure += rate * widths @ exceeds(np.outer(left(times), r) - permanent)
    pf = strength.cdf(weakest) + weights @ -np.expm1(-exposure)
    struck = weights @ (np.exp(-exposure) * rate * exceeds(r * left(years) - permanent))
    times, widths = legendre(0, years, 48)
    spared = np.exp(-rate * widths @ exceeds(weakest * left(times) - permanent))
    speed = (permanent / left(years + 1e-5) - weakest) / 1e-5
    return np.array([pf, struck + strength.pdf(weakest) * speed * spared])


def lifetime(g, rate, years, **entries):
    entries = {"S": S, **entries, "lifetime": {"pulses": "S", "rate": rate, "years": years}}
    return cal.analyse(cal.Problem(g, **entries))


def assert_right(result, reference):
    assert result.warnings == []
    for row in result.lifetime:
        pf, growth = reference(row["years"])
        assert (row["pf"], row["hazard"]) == pytest.approx((pf, growth / (1 - pf)), PROMISE, 0)
        assert row["beta"] == pytest.approx(stats.norm.isf(pf), abs=0.002)
        assert row["error"] < PROMISE


@pytest.mark.parametrize(
    ("mean", "rate"),
    [(3, 0.5), (12, 0.5), (4, 1e4), (1.3, 1)],
    ids=["usual", "tiny pf", "many pulses", "nearly certain"],
)
def test_one_resistance(mean, rate):
    result = lifetime("R * (1 - 0.005 * t) - S", rate, [1, 50], R=cal.Lognormal(mean, cov=0.15))
    strength = lognormal(mean, 0.15)
    assert_right(result, lambda years: quadrature(years, rate, strength, lambda t: 1 - 0.005 * t))
    instantaneous = strength.expect(lambda r: GUMBEL.sf(0.75 * r), lb=0, ub=mean * 3, epsabs=0)
    assert result.lifetime[-1]["instantaneous_pf"] == pytest.approx(instantaneous, PROMISE, 0)


def under_permanent_load(years, strength=lognormal(4, 0.15)):  # noqa: B008
    return sum(
        weight * quadrature(years, 0.002, strength, lambda t: 1 - 0.006 * t, load)
        for load, weight in normal_nodes(2, 0.2)
    )


@pytest.mark.parametrize(
    ("g", "years"),
    [
        ("R * (1 - 0.006 * t) - G - S", [1, 60]),
        ("1e9 * (R * (1 - 0.006 * t) - G - S)", [60]),
        pytest.param("log(R * (1 - 0.006 * t) / max(G + S, 0.01))", [60], marks=pytest.mark.slow),
        pytest.param("where(R * (1 - 0.006 * t) > G + S, 1, -1)", [1], marks=pytest.mark.slow),
    ],
)
def test_a_permanent_load_and_rare_pulses_in_any_form(g, years):
    result = lifetime(g, 0.002, years, R=cal.Lognormal(4, cov=0.15), G=G)
    assert_right(result, under_permanent_load)


@pytest.mark.slow
def test_a_python_function():
    result = lifetime(
        lambda R, S, t: R * np.exp(-0.01 * t) - 1 - S, 0.1, [30], R=cal.Lognormal(4, cov=0.1)
    )
    strength = lognormal(4, 0.1)
    assert_right(result, lambda T: quadrature(T, 0.1, strength, lambda t: np.exp(-0.01 * t), 1))


@pytest.mark.slow
def test_eleven_lasting_variables():
    factors = {f"R{i}": cal.Lognormal(1, cov=0.05) for i in range(8)}
    loads = {f"G{i}": cal.Normal(2 / 3, sd=0.2 / 3**0.5) for i in range(3)}
    g = f"5 * {' * '.join(factors)} * (1 - 0.006 * t) - {' - '.join(loads)} - S"
    product = lognormal(5, np.sqrt(1.0025**8 - 1))
    result = lifetime(g, 0.002, [40], **factors, **loads)
    assert_right(result, lambda years: under_permanent_load(years, product))


def test_correlated_lasting_variables():
    factor, rho = cal.Lognormal(2, cov=0.1), [["A", "B", 0.6]]
    result = lifetime("A * B * (1 - 0.005 * t) - 1 - S", 1, 50, A=factor, B=factor, correlation=rho)
    variance = 2 * np.log1p(0.01) + 2 * np.log1p(0.006)
    product = stats.lognorm(np.sqrt(variance), scale=4 / 1.01)
    assert_right(result, lambda years: quadrature(years, 1, product, lambda t: 1 - 0.005 * t, 1))


@pytest.mark.parametrize("left", ["1 - 0.01 * max(t - T, 0)", "where(t > T, 1 - (t - T) / 100, 1)"])
def test_corrosion_that_starts_at_a_random_age(left):
    variables = {"R": cal.Lognormal(4.5, cov=0.12), "T": cal.Uniform(lower=5, upper=25)}
    result = lifetime(f"R * ({left}) - 1.5 - S", 0.05, [50], **variables)

    def starting_at(start, years):
        def share(t):
            return 1 - 0.01 * np.maximum(t - start, 0)

        return quadrature(years, 0.05, lognormal(4.5, 0.12), share, 1.5, kink=start)

    starts, widths = legendre(5, 25, 10)
    assert_right(result, lambda T: widths / 20 @ [starting_at(start, T) for start in starts])


def test_a_sudden_loss_of_strength():
    result = lifetime(
        "R * where(t > 20, 0.8, 1) - 1.5 - S", 0.05, [10, 21], R=cal.Lognormal(4, cov=0.12)
    )

    def left(t):
        return np.where(t > 20, 0.8, 1.0)

    assert_right(result, lambda T: quadrature(T, 0.05, lognormal(4, 0.12), left, 1.5, kink=20))


@pytest.mark.parametrize("comparison", [">", ">="])
def test_the_year_of_a_jump_has_the_figures_just_before_it(comparison):
    variables = {"R": cal.Normal(3, sd=0.3), "S": cal.Normal(1, sd=0.4)}
    (row,) = lifetime(f"R * where(t {comparison} 20, 0.5, 1) - S", 0.5, [20], **variables).lifetime
    assert row["instantaneous_pf"] == pytest.approx(stats.norm.sf(2 / 0.5), PROMISE)


@pytest.mark.slow
def test_damage_at_a_random_age():
    """No pulse matters, so the age of failure is T for a member too weak to bear the damage."""
    variables = {"R": cal.Lognormal(4, cov=0.1), "T": cal.Lognormal(40, cov=0.3)}
    result = lifetime("R * where(t > T, 0.7, 1) - 2.5 - S", 1e-12, [25], **variables)
    strength, age = lognormal(4, 0.1), lognormal(40, 0.3)
    weak = strength.cdf(2.5 / 0.7) - strength.cdf(2.5)
    assert_right(result, lambda T: (strength.cdf(2.5) + weak * age.cdf(T), weak * age.pdf(T)))


@pytest.mark.slow
def test_a_brief_weakness_at_a_random_age_is_counted():
    variables = {"R": cal.Lognormal(4, cov=0.1), "T": cal.Uniform(lower=5, upper=25)}
    result = lifetime("R * where(abs(t - T) < 0.01, 0.7, 1) - 2.5 - S", 1e-12, [30], **variables)
    assert result.pf == pytest.approx(lognormal(4, 0.1).cdf(2.5 / 0.7), PROMISE)
    assert "brief spell" in result.warnings[0]


def test_a_strength_that_varies_with_the_seasons():
    result = lifetime("2.5 + 0.5 * sin(2 * pi * t) - S", 3, [20])
    times = np.arange(1000) / 1000
    exposure = 3 * 20 * GUMBEL.sf(2.5 + 0.5 * np.sin(2 * np.pi * times)).mean()
    assert_right(result, lambda _: (-np.expm1(-exposure), np.exp(-exposure) * 3 * GUMBEL.sf(2.5)))


def test_pulses_that_fail_it_in_either_direction():
    pulse, strength = stats.norm(0.2, 0.7), lognormal(3, 0.1)
    variables = {"R": cal.Lognormal(3, cov=0.1), "S": cal.Normal(0.2, sd=0.7)}
    result = lifetime("R * (1 - 0.005 * t) - abs(S)", 2, [40], **variables)

    def exceeds(x):
        return pulse.sf(x) + pulse.cdf(-x)

    assert_right(result, lambda T: quadrature(T, 2, strength, lambda t: 1 - 0.005 * t, 0, exceeds))


def test_bounded_pulses():
    variables = {"R": cal.Lognormal(3, cov=0.1), "S": cal.Uniform(lower=0, upper=2)}
    result = lifetime("R * (1 - 0.003 * t) - S", 20, [1, 60], **variables)

    def reference(years):
        r = np.linspace(1, 2 / (1 - 0.003 * years), 20_001)
        now, first = 1 - r * (1 - 0.003 * years) / 2, np.maximum(1 - r / 2, 0)
        exposure = 20 * (now**2 - first**2) / (0.003 * r)
        parts = -np.expm1(-exposure), np.exp(-exposure) * 20 * now
        return integrate.trapezoid(parts * lognormal(3, 0.1).pdf(r), r)

    assert_right(result, reference)


def test_pulses_that_depend_on_a_lasting_variable():
    site = cal.Normal(1, sd=0.2)
    entries = {"site": site, "S": {"dist": "normal", "mean": "site", "sd": 0.3}}
    life = {"pulses": "S", "rate": 3, "years": [20]}
    conditional = cal.analyse(cal.Problem("2.4 - S", **entries, lifetime=life))
    sd = np.hypot(0.2, 0.3)
    correlated = lifetime(
        "2.4 - S", 3, 20, S=cal.Normal(1, sd=sd), site=site, correlation=[["S", "site", 0.2 / sd]]
    )
    means, weights = np.array(list(normal_nodes(1, 0.2))).T
    rates = 3 * stats.norm.sf(2.4, means, 0.3)
    for result in (conditional, correlated):
        assert_right(result, lambda T: [-np.expm1(-rates * T), rates / np.exp(rates * T)] @ weights)


def test_a_discrete_pulse_that_just_reaches_the_strength_fails_it():
    result = lifetime("4 - S", 0.1, [10], S=stats.poisson(1))
    assert result.pf == pytest.approx(-np.expm1(-stats.poisson(1).sf(3)))


def test_the_search_for_the_target_may_pass_the_end_of_the_law():
    """The strength is gone in year 100, and undefined after it."""
    result = lifetime("9 * sqrt(1 - t / 100) - S", 0.5, [50], target_beta=2)

    def miss(years):
        exposure = 0.5 * integrate.quad(lambda t: GUMBEL.sf(9 * np.sqrt(1 - t / 100)), 0, years)[0]
        return stats.norm.isf(-np.expm1(-exposure)) - 2

    assert result.target_year == pytest.approx(optimize.brentq(miss, 50, 99), PROMISE)
    with pytest.raises(cal.NoAnswerError, match="undefined"):
        lifetime("9 + sqrt(100 - t) - S", 0.5, [50], target_beta=2)


def test_no_lasting_variable():
    result = lifetime("3 - 0.02 * t - S", 4, [10, 50])

    def reference(years):
        exposure = 4 * integrate.quad(lambda t: GUMBEL.sf(3 - 0.02 * t), 0, years)[0]
        return -np.expm1(-exposure), np.exp(-exposure) * 4 * GUMBEL.sf(3 - 0.02 * years)

    assert_right(result, reference)


def test_a_member_that_gains_strength_has_met_its_permanent_load_when_young():
    result = lifetime("R * (1 + 0.01 * t) - 3 - S", 1e-9, [30], R=cal.Lognormal(4, cov=0.1))
    assert result.pf == pytest.approx(lognormal(4, 0.1).cdf(3), PROMISE)
    assert result.lifetime[0]["hazard"] < 1e-9


@pytest.mark.parametrize("target", [3.3, 1.5], ids=["between the years", "after the last"])
def test_the_year_of_the_target(target):
    result = lifetime(
        "R * (1 - 0.005 * t) - S", 0.5, [1, 50], R=cal.Lognormal(3, cov=0.15), target_beta=target
    )

    def miss(years):
        pf = quadrature(years, 0.5, lognormal(3, 0.15), lambda t: 1 - 0.005 * t)[0]
        return stats.norm.isf(pf) - target

    assert result.target_year == pytest.approx(optimize.brentq(miss, 1, 150), PROMISE)
    assert ("after the last year" in "".join(result.warnings)) == (result.target_year > 50)
