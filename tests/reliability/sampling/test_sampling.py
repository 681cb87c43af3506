"""Each sampler against closed forms and one-dimensional integrals."""

import math
import os
import tracemalloc

import numpy as np
import pytest
from reliability.truths import EXAMPLES, UNIT, in_plane, over_a_normal, tail, warned
from scipy import stats

import calibrate as cal

SAMPLERS = ["mc", "conditional", "importance", "subset", "line"]
TWO_POINTS = in_plane("5 - y - 0.5 * (x - 0.1)^2")
TWO_POINTS_PF = over_a_normal(lambda x: tail(5 - 0.5 * (x - 0.1) ** 2))


def agrees(result, pf):
    return result.pf == pytest.approx(pf, rel=4 * result.cov + 1e-5, abs=0)


@pytest.mark.parametrize("method", SAMPLERS)
def test_it_reaches_its_cov_around_the_true_pf(method):
    result = cal.analyse(TWO_POINTS, method, cov=0.02)
    assert result.cov <= 0.02 and agrees(result, TWO_POINTS_PF)
    low, high = result.interval
    assert (high - low) / result.pf == pytest.approx(2 * 1.96 * result.cov, rel=0.1)
    assert result.beta == pytest.approx(stats.norm.isf(result.pf))


@pytest.mark.parametrize("method", SAMPLERS)
def test_intervals_cover_the_truth(method):
    """A short form of benchmarks/coverage.py. A true 95% falls below 16 of 20 one time in 400."""
    problem, pf = in_plane("2 + 0.2 * x^2 - y"), over_a_normal(lambda x: tail(2 + 0.2 * x * x))
    runs = [cal.analyse(problem, method, seed=seed, max_evaluations=30_000) for seed in range(20)]
    assert len({run.pf for run in runs}) > 10
    assert sum(run.interval[0] <= pf <= run.interval[1] for run in runs) >= 16


@pytest.mark.parametrize("method", SAMPLERS)
def test_correlated_variables(method):
    variables = {"R": cal.Lognormal(100, cov=0.3), "S": cal.Lognormal(40, cov=0.4)}
    problem = cal.Problem("R - S", **variables, correlation=[["R", "S", 0.4]])
    beta = math.log(2.5 * math.sqrt(1.16 / 1.09)) / math.sqrt(math.log(1.09 * 1.16 / 1.048**2))
    assert agrees(cal.analyse(problem, method, cov=0.03), tail(beta))


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_band_that_g_leaves_again(method):
    result = cal.analyse(in_plane("abs(x - 2 - 0.1 * y) - 0.1"), method, cov=0.03)
    assert agrees(result, tail(1.9 / 1.01**0.5) - tail(2.1 / 1.01**0.5))


@pytest.mark.parametrize("method", [*SAMPLERS, "auto"])
def test_an_undefined_g_is_counted_and_never_safe(method):
    result = cal.analyse(in_plane("2 - x + 0 * sqrt(2.2 + x + 0.1 * y)"), method, cov=0.02)
    undefined = tail(2.2 / 1.01**0.5)
    assert agrees(result, tail(2) + undefined)
    assert result.to_dict()["pf_undefined"] == pytest.approx(undefined, rel=0.15)
    assert warned(result, "counted as failure")


@pytest.mark.parametrize("method", ["mc", "conditional", "importance", "subset", "auto"])
def test_no_failure_gives_a_bound_and_certain_failure_gives_one(method):
    safe = cal.analyse(in_plane("1 + x^2 + y^2"), method, max_evaluations=50_000)
    assert safe.to_dict()["pf"] is None and warned(safe, "No failure was seen")
    assert safe.interval[0] == 0 and 3 / 50_000 * 0.99 < safe.interval[1] < 0.01
    assert cal.analyse(in_plane("x - 5000"), method, max_evaluations=50_000).pf == pytest.approx(1)


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_limit_on_evaluations_is_kept_and_warned_of(method):
    spent = (
        cal.form(TWO_POINTS).evaluations if method in ("conditional", "importance", "line") else 0
    )
    result = cal.analyse(TWO_POINTS, method, cov=1e-4, max_evaluations=50_000)
    assert 40_000 < result.evaluations - spent < 55_000
    assert warned(result, "stopped at its limit")


@pytest.mark.parametrize("method", [*SAMPLERS, "auto"])
def test_the_result_does_not_depend_on_the_number_of_cores(method, monkeypatch):
    def on(cores):
        monkeypatch.setattr(os, "cpu_count", lambda: cores)
        return cal.analyse(TWO_POINTS, method, cov=0.03).to_dict()

    assert on(1) == on(4)


def test_memory_does_not_grow_with_the_sample(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    tracemalloc.start()
    result = cal.analyse(TWO_POINTS, "mc", cov=1e-6, max_evaluations=10_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.evaluations >= 10_000_000
    assert peak < 40e6  # The samples together are 160 MB.


def test_conditional_expectation_takes_the_highest_cov_unless_told():
    path = EXAMPLES / "cantilever_deflection.toml"
    for variable, taken in ((None, "P"), ("L", "L")):
        result = cal.analyse(path, "conditional", variable=variable, cov=0.02)
        assert result.to_dict()["basis"].endswith(f"on {taken}") and agrees(result, 0.005612)
    with pytest.raises(cal.InputError, match="Did you mean 'P'"):
        cal.analyse(path, "conditional", variable="p")


def test_conditional_expectation_knows_of_a_region_that_its_variable_does_not_reach():
    near, far = (in_plane(f"min({beta} - x, {beta} - y)") for beta in (4, 6))
    assert agrees(cal.analyse(near, "conditional", variable="x", cov=0.2), 2 * tail(4))
    result = cal.analyse(far, "conditional", variable="x", max_evaluations=200_000)
    assert not result.trusted and warned(result, "hardly reaches")


@pytest.mark.parametrize("seed", [0, 8, 16])
def test_an_estimate_that_rests_on_a_few_samples_is_not_trusted(seed):
    problem = in_plane("4.5 * sqrt(2) - x - y")
    result = cal.analyse(problem, "conditional", seed=seed, max_evaluations=500_000)
    assert not result.trusted and warned(result, "rests on only")


@pytest.mark.parametrize("g, told", [("{}", True), ("min({}, 3 - x)", False)])
def test_the_safe_side_beyond_a_pole_is_pointed_out(g, told):
    result = cal.analyse(in_plane(g.format("1 - 0.1 / (1 - x / 3)")), "mc", cov=0.05)
    assert warned(result, "has a pole") == told
    assert agrees(result, tail(2.7) - told * tail(3))


def test_importance_sampling_adapts_where_there_is_no_design_point():
    result = cal.analyse(in_plane("where(x + y > 6, -1, 1)"), "importance")
    assert "adapted" in result.to_dict()["basis"] and agrees(result, tail(6 / np.sqrt(2)))


def test_a_discrete_variable_is_sampled_without_form():
    problem = cal.Problem("7 - n - x", n=stats.poisson(2), x=UNIT)
    result, n = cal.analyse(problem, cov=0.03), np.arange(40)
    assert agrees(result, stats.poisson.pmf(n, 2) @ tail(7 - n)) and warned(result, "discrete")
