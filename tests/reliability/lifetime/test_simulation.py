"""The integral against a direct simulation of members and of each pulse that meets them."""

import numpy as np
import pytest

import calibrate as cal

pytestmark = pytest.mark.slow

MEMBERS = 400_000
YEARS = 50
VARIABLES = {
    "R": cal.Lognormal(3, cov=0.15),
    "G": cal.Normal(1, sd=0.15),
    "a": cal.Uniform(lower=0.004, upper=0.01),
    "S": cal.Gumbel(1, sd=0.25),
}


def simulate(g, rate):
    """The age at which each member fails, and whether a pulse did it. g must not rise with t."""
    random, log_sd = np.random.default_rng(5), np.sqrt(np.log1p(0.15**2))
    lasting = np.array(
        [
            3 * random.lognormal(-(log_sd**2) / 2, log_sd, MEMBERS),
            random.normal(1, 0.15, MEMBERS),
            random.uniform(0.004, 0.01, MEMBERS),
        ]
    )
    quiet = np.full(MEMBERS, np.inf)
    for age in range(YEARS, -1, -1):  # Whole years do, since only those are asked about.
        quiet[g(*lasting, 0.0, age) <= 0] = age
    struck, clock, open_ = np.full(MEMBERS, np.inf), np.zeros(MEMBERS), np.arange(MEMBERS)
    scale = 0.25 * 6**0.5 / np.pi
    while open_.size:
        clock[open_] += random.exponential(1 / rate, open_.size)
        open_ = open_[clock[open_] < YEARS]
        pulse = random.gumbel(1 - np.euler_gamma * scale, scale, open_.size)
        fails = g(*lasting[:, open_], pulse, clock[open_]) <= 0
        struck[open_[fails]] = clock[open_[fails]]
        open_ = open_[~fails]
    return np.minimum(quiet, struck), struck < quiet


def analyse(g, rate, **entries):
    lifetime = {"pulses": "S", "rate": rate, "years": [20, YEARS]}
    return cal.analyse(cal.Problem(g, **VARIABLES, **entries, lifetime=lifetime))


def assert_agree(result, ages):
    for row in result.lifetime:
        share = np.mean(ages <= row["years"])
        assert row["pf"] == pytest.approx(share, abs=3.5 * np.sqrt(share * (1 - share) / MEMBERS))


def test_frequent_pulses():
    ages, _ = simulate(lambda R, G, a, S, t: R * (1 - a * t) - S, 0.5)
    assert_agree(analyse("R * (1 - a * t) - S", 0.5), ages)


def test_a_permanent_load_and_rare_pulses():
    ages, by_pulse = simulate(lambda R, G, a, S, t: R * (1 - a * t) - 1.6 * G - S, 0.004)
    assert np.mean(by_pulse[ages <= YEARS]) < 0.5  # Most fail between pulses.
    assert_agree(analyse("R * (1 - a * t) - 1.6 * G - S", 0.004), ages)


@pytest.mark.parametrize(
    ("system", "join"),
    [("series", np.minimum), pytest.param("parallel", np.maximum, marks=pytest.mark.slow)],
)
def test_systems(system, join):
    modes = {"bending": "R * (1 - a * t) - G - S", "shear": "2.4 - 0.5 * G - S"}
    ages, _ = simulate(lambda R, G, a, S, t: join(R * (1 - a * t) - G - S, 2.4 - G / 2 - S), 0.1)
    assert_agree(analyse(modes, 0.1, system=system), ages)
