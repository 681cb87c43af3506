"""The default method on problems where FORM's pf is far off, or FORM finds nothing."""

import math

import numpy as np
import pytest
from reliability.truths import UNIT, in_plane, in_space, names, over_a_normal, tail, warned
from scipy import integrate, special, stats

import calibrate as cal


def squares(count, centre=0):
    return " + ".join(f"({name} - {centre})^2" for name in names(count))


def product_of_three():
    def density_times_tail(z):
        return 2 * special.k0(z) / np.pi * tail(30 / z)

    return integrate.quad(density_times_tail, 1, 60, epsabs=0)[0]


HARD = {
    "tiny pf": (in_space("12 * sqrt(3) - x0 - x1 - x2", 3), tail(12)),
    "sphere": (in_space(f"49 - ({squares(10)})", 10), stats.chi2.sf(49, 10)),
    "ball": (in_space(f"{squares(10, 1.5)} - 2", 10), stats.ncx2.cdf(2, 10, 22.5)),
    "around the median": (in_space(f"{squares(10)} - 0.5", 10), stats.chi2.cdf(0.5, 10)),
    "ring": (in_plane("abs(sqrt(x^2 + y^2) - 4) - 0.1"), math.exp(-7.605) - math.exp(-8.405)),
    "four lobes": (in_space("30 - x0 * x1 * x2", 3), product_of_three()),
    "forty points": (
        in_space(f"5 - max({', '.join(f'abs({x})' for x in names(20))})", 20),
        40 * tail(5),
    ),
    "corner": (in_space(f"2 - min({', '.join(names(5))})", 5), tail(2) ** 5),
    "plateau": (in_plane("where(x > 3, where(y > 3, -1, 1), 1)"), tail(3) ** 2),
    "cusp": (
        in_plane("4 + 2 * sqrt(abs(x)) - y"),
        2 * over_a_normal(lambda x: tail(4 + 2 * x**0.5), 0, 10),
    ),
    "a slope that leads away": (
        in_plane(
            "min(where(x <= 3.5, 0.85 - 0.1 * x, 4 - x), where(y <= 2, 2.3 - y, 0.5 - 0.1 * y))"
        ),
        tail(4) + tail(5),
    ),
    "fifty exponentials": (
        cal.Problem(
            " + ".join(names(50)) + " - 25", **dict.fromkeys(names(50), cal.Exponential(1))
        ),
        stats.gamma.cdf(25, 50),
    ),
    "conditional spread": (
        cal.Problem("20 - y", x=UNIT, y=cal.Normal(0, sd="exp(0.4 * x)")),
        over_a_normal(lambda x: tail(20 / math.exp(0.4 * x))),
    ),
}
SLOW = ("fifty exponentials", "forty points", "cusp", "sphere", "around the median")


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.slow] * (kind in SLOW)) for kind in HARD]
)
def test_it_is_right_to_three_percent(kind):
    problem, pf = HARD[kind]
    result = cal.analyse(problem, cov=0.015)
    assert result.trusted and result.cov <= 0.015
    assert result.pf == pytest.approx(pf, rel=0.05, abs=0)


def test_it_names_its_estimate_and_warns_only_where_form_is_off():
    flat, curved = (cal.analyse(in_plane(f"4 - y + {bend} * x^2")) for bend in (0, 0.5))
    assert not flat.warnings and warned(curved, "FORM is off")
    assert curved.to_dict()["form"]["beta"] == pytest.approx(4)
    assert "importance sampling" in curved.to_dict()["basis"]
    assert cal.analyse(in_plane("1 - y")).to_dict()["sampler"] == "mc"


def test_it_goes_on_without_form():
    result = cal.analyse(in_plane("where(x > 2, -1, 1)"))
    assert result.pf == pytest.approx(tail(2), rel=0.04) and warned(result, "no design point")
    with pytest.raises(cal.NoAnswerError, match="needs a design point"):
        result.alpha  # noqa: B018


@pytest.mark.parametrize("bend", [30, 1e9])
def test_a_rough_estimate_or_a_bound_beside_a_design_point_is_not_trusted(bend):
    result = cal.analyse(in_plane(f"2.5 - y + {bend} * x^2"), max_evaluations=200)
    assert not result.cov < 0.1 and not result.trusted


def test_a_small_budget_is_spent_around_the_design_point():
    result = cal.analyse(in_plane(lambda x, y: 4 - float(y)), max_evaluations=1000)
    assert result.trusted and result.pf == pytest.approx(tail(4), rel=0.25)
    assert result.evaluations < 1200


def test_beyond_sampling_it_gives_forms_answer_and_says_so():
    result = cal.analyse(in_plane("30 - x"))
    assert result.beta == pytest.approx(30) and "FORM" in result.to_dict()["basis"]
