"""Response surfaces: few calls of g, and an honest error."""

import math
import pickle
import sys

import pytest
from reliability.truths import EXAMPLES, in_plane, in_space, over_a_normal, tail, warned

import calibrate as cal

CANTILEVER = EXAMPLES / "cantilever_deflection.toml"


def test_the_cantilever_takes_at_most_60_calls():
    calls = []

    def g(P, L, E, I):  # noqa: E741
        calls.append(float(P))
        return 0.009 - P * L**3 / (3 * E * I)

    moments = {"P": (5000, 500), "L": (2, 0.05), "E": (2.1e11, 1e10), "I": (1e-5, 5e-7)}
    variables = {name: cal.Normal(mean, sd=sd) for name, (mean, sd) in moments.items()}
    result = cal.analyse(cal.Problem(g, **variables, vectorised=False), "surface")
    assert len(calls) == result.evaluations <= 60
    assert result.beta == pytest.approx(2.532, abs=0.02)
    assert result.to_dict()["surface"]["error"] < 0.02


def test_a_quadratic_g_is_reproduced_with_its_cross_term():
    result = cal.analyse(in_plane("3 - (x + y) / sqrt(2) + 0.1 * (x - y)^2"), "surface")
    assert result.to_dict()["surface"]["error"] < 1e-9
    assert result.pf == pytest.approx(over_a_normal(lambda v: tail(3 + 0.2 * v * v)), rel=0.03)


@pytest.mark.parametrize("name, pf", [("beam_in_stresses", 0.002163), ("short_column", 0.009284)])
def test_a_first_fit_that_is_off_is_corrected(name, pf):
    result = cal.analyse(EXAMPLES / f"{name}.toml", "surface")
    assert result.trusted and result.pf == pytest.approx(pf, rel=0.06)
    assert result.evaluations < 250


@pytest.mark.parametrize(
    "g", ["min(3 - x, 3.1 + x)", "5 - y - 0.5 * (x - 0.1)^2", "3 - y + sin(7 * x)^2 + 3 * abs(x)"]
)
def test_a_surface_that_misses_is_not_trusted(g):
    result = cal.analyse(in_plane(g), "surface")
    assert not result.trusted and result.warnings


@pytest.mark.parametrize("seed", [None, 6, 7])
def test_regions_diagonally_behind_the_design_point_are_seen(seed):
    rp57 = "min(max(3 - x^2 + y^3, 2 - x - 8 * y), (x + 3)^2 + (y + 3)^2 - 4)"
    result = cal.analyse(in_plane(rp57), "surface", seed=seed, cov=0.1)
    assert not result.trusted and warned(result, "changes sign far from")


@pytest.mark.parametrize("seed", [4, 6])
def test_a_narrow_region_does_not_slip_between_the_test_points(seed):
    result = cal.analyse(in_plane("2 - y + 256 * x^4"), "surface", seed=seed, cov=0.1)
    assert warned(result, "fits badly")


def two_modes(count, second):
    """The second is steep, so the first hides it at the origin, and it faces no axis."""
    others = " + ".join(f"x{i}" for i in range(1, count))
    return f"min(3.8 - x0, 3 * ({second} - ({others}) / sqrt({count - 1})))"


@pytest.mark.parametrize("count, second", [(4, 3.6), (4, 4.3), (9, 2.9)])
@pytest.mark.parametrize("as_callable", [False, True])
def test_a_second_mode_is_found(count, second, as_callable):
    text = two_modes(count, second)

    def g(**x):
        return eval(text, {"sqrt": math.sqrt}, x)

    result = cal.analyse(in_space(g if as_callable else text, count), "surface", cov=0.1)
    assert not result.trusted and warned(result, "has another failure mode")


def test_a_second_mode_that_adds_nothing_is_let_be():
    result = cal.analyse(in_space(two_modes(4, 6), 4), "surface", cov=0.02)
    assert result.trusted and result.pf == pytest.approx(tail(3.8), rel=0.08)


def test_a_search_for_modes_that_was_cut_short_is_warned_of():
    def g(x0, x1, x2, x3):
        return min(3.8 - x0, 3 * (3.6 - (x1 + x2 + x3) / math.sqrt(3)))

    result = cal.analyse(in_space(g, 4), "surface", cov=0.1, max_evaluations=70)
    assert result.evaluations <= 70 and warned(result, "rule out another failure mode")


@pytest.mark.slow
def test_the_network_learns_two_failure_regions():
    pytest.importorskip("sklearn")
    result = cal.analyse(in_plane("5 - y - 0.5 * (x - 0.1)^2"), "surface", surface="neural")
    pf = over_a_normal(lambda x: tail(5 - 0.5 * (x - 0.1) ** 2))
    assert result.pf == pytest.approx(pf, rel=0.1) and result.evaluations <= 260
    assert 0 < result.to_dict()["surface"]["error"] < 0.05
    assert pickle.loads(pickle.dumps(result)).pf == result.pf


def test_the_network_without_its_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.exceptions", None)
    with pytest.raises(cal.InputError, match="pip install scikit-learn"):
        cal.analyse(CANTILEVER, "surface", surface="neural")


def test_a_limit_on_the_calls_is_kept_or_refused():
    result = cal.analyse(CANTILEVER, "surface", max_evaluations=45)
    assert result.evaluations <= 45 and math.isfinite(result.beta)
    with pytest.raises(cal.NoAnswerError, match="Allow more"):
        cal.analyse(CANTILEVER, "surface", max_evaluations=12)
