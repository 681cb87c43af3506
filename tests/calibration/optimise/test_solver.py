"""The convex solver: from several threads, and when it fails."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import cvxpy
import numpy as np
import pytest
from cvxpy.reductions.solvers.solving_chain import SolvingChain
from scipy import optimize
from studies import normal_beam, normal_beta, normal_z, saved

import calibrate as cal

LIVE = [0, 0.5, 1, 3]


def least_squares(target):
    def objective(x):
        return np.mean((normal_beta(normal_z(LIVE, *x), LIVE) - target) ** 2)

    return optimize.minimize(objective, [1.6, 1.6], bounds=[(1, 2), (1, 2.5)], method="Powell").fun


def test_threads_get_their_own_answers_and_leave_the_warning_filters_alone():
    def calibrated(target):
        return cal.run(cal.Study(normal_beam(target_beta=target)), verify=False).optimal

    targets = [2.8, 3.2, 3.6, 4.0]
    alone = [calibrated(target) for target in targets]
    filters, interval = list(warnings.filters), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(calibrated, targets))
    finally:
        sys.setswitchinterval(interval)
    assert warnings.filters == filters
    assert [one.factors for one in together] == [one.factors for one in alone]
    for target, found in zip(targets, together, strict=True):
        assert found.objective <= least_squares(target) * (1 + 1e-3)


def test_the_filters_are_not_changed_even_while_the_solver_runs(monkeypatch):
    solve, seen = SolvingChain.solve_via_data, []

    def watched(*arguments):
        seen.append(warnings.filters)
        return solve(*arguments)

    monkeypatch.setattr(SolvingChain, "solve_via_data", watched)
    cal.run(cal.Study(normal_beam()), verify=False)
    assert seen
    assert all(filters is warnings.filters for filters in seen)


@pytest.fixture
def failing_solver(monkeypatch):
    def fail(*arguments):
        raise cvxpy.SolverError

    monkeypatch.setattr(SolvingChain, "solve_via_data", fail)


def test_a_solver_that_fails_is_named_and_the_betas_stay_right(failing_solver, command):
    outcome = command("run", saved(normal_beam()), "--json", "--no-report", "--no-verify")
    assert "the convex solver (cvxpy with Clarabel) failed" in outcome.err
    found = outcome.json["sets"]["optimal"]
    assert found["beta"] == pytest.approx(normal_beta(normal_z(LIVE, **found["factors"]), LIVE))


@pytest.mark.slow
def test_a_solver_that_fails_gives_no_sensitivity_of_zero(failing_solver):
    with pytest.raises(cal.NoAnswerError, match="the convex solver failed"):
        cal.run(cal.Study(normal_beam()), verify=False, sensitivity=True)
