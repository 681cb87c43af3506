"""Python callables, SciPy's distributions and executors."""

import copy
import ctypes
import math
import pickle
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reliability.truths import in_plane, in_space, over_a_normal, tail, warned
from scipy import stats

import calibrate as cal


def parabola(x, y):
    return 3 + 0.2 * math.pow(x, 2) - y


PARABOLA_PF = over_a_normal(lambda x: tail(3 + 0.2 * x * x))


@pytest.mark.parametrize(
    "g",
    [
        parabola,
        lambda x, y: 3 + 0.2 * x**2 - y,
        lambda **values: parabola(**values),
        lambda x, y: 3 + 0.2 * np.sum(np.square(x)) - y,
    ],
    ids=["scalar", "vectorised", "keywords", "mixes its points"],
)
def test_any_callable(g):
    result = cal.analyse(in_plane(g))
    assert result.to_dict()["form"]["beta"] == pytest.approx(3, abs=1e-5)
    assert result.cov <= 0.03 and result.pf == pytest.approx(PARABOLA_PF, rel=0.09)


def test_an_expensive_callable_is_called_sparingly_and_each_call_is_counted():
    calls = []
    problem = in_plane(lambda x, y: calls.append(x) or parabola(x, y), vectorised=False)
    assert cal.form(problem).evaluations == len(calls) < 300
    assert cal.analyse(problem).evaluations < 15_000


def test_auto_keeps_to_one_budget_for_an_expensive_callable(monkeypatch):
    monkeypatch.setattr("calibrate.reliability.sampling.estimate.EXPENSIVE_EVALUATIONS", 10_000)
    result = cal.analyse(in_plane(lambda x, y: 4 - float(x) + 20 * abs(y)))
    assert result.evaluations < 11_000 and warned(result, "stopped at its limit")


def test_a_callable_mode_on_which_form_stalls_is_not_taken_as_safe():
    modes = {"corner": lambda **x: 1 - min(map(float, x.values())), "plane": "6 - x0"}
    with pytest.raises(cal.NoAnswerError, match="no design point for corner"):
        cal.form(in_space(modes, 10, system="series"))


def test_a_second_design_point_of_an_expensive_callable():
    result = cal.analyse(in_plane(lambda x, y: min(0.1 * (3.3 - y), 3 + float(x))))
    assert result.to_dict()["form"]["beta"] == pytest.approx(3, abs=1e-4)
    assert result.pf == pytest.approx(tail(3) + tail(3.3), rel=0.09)


@pytest.mark.parametrize("method", ["form", "sorm", "line", "importance"])
def test_a_brief_search_says_so(method):
    def g(x, y):  # The disc is nearer than the plane, and no slope leads to it.
        return min(3 - y, 50 * (math.hypot(x + 1.5, y + 1.5) - 0.4))

    assert warned(cal.analyse(in_plane(g), method), "brief")


def test_a_full_search_finds_what_a_brief_one_may_miss():
    result = cal.form(
        in_plane(lambda x, y: np.fmin(3 - y, 50 * (np.hypot(x + 1.5, y + 1.5) - 0.4)))
    )
    assert result.beta == pytest.approx(math.hypot(1.5, 1.5) - 0.4) and not warned(result, "brief")


def test_a_callable_may_answer_in_a_column():
    assert cal.form(in_plane(lambda x: (3 - x).reshape(-1, 1))).beta == pytest.approx(3)


def test_a_false_claim_to_take_arrays_is_refused():
    with pytest.raises(cal.InputError, match="Leave out vectorised=True"):
        cal.form(in_plane(parabola, vectorised=True))


@pytest.mark.parametrize("method", ["form", "surface"])
def test_a_result_pickles_and_copies_without_its_executor(method):
    with ThreadPoolExecutor(2) as pool:
        result = cal.analyse(in_plane(parabola), method, executor=pool)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert twin.to_dict() == result.to_dict() and repr(twin) == repr(result)


@pytest.mark.parametrize("frozen", [stats.t(5), stats.pareto(3), stats.triang(0.3), stats.norm()])
def test_any_frozen_distribution(frozen):
    result = cal.form(cal.Problem("limit - X", limit=frozen.isf(1e-6), X=frozen))
    assert result.pf == pytest.approx(1e-6, rel=1e-4)


def test_a_system_may_mix_callables_and_expressions():
    result = cal.form(in_plane({"own": lambda x: 3 - float(x), "text": "2 - y"}, system="series"))
    assert result.pf == pytest.approx(1 - tail(-3) * tail(-2), rel=1e-4)


@pytest.mark.parametrize("fault, words", [(lambda: 1 / 0, "ZeroDivisionError"), (math.nan, "NaN")])
def test_a_call_that_fails_is_reported_with_its_inputs(fault, words):
    def g(x, y):
        if x > -2:
            return 2 - y
        return fault() if callable(fault) else fault

    result = cal.analyse(in_plane(g), "mc", cov=0.05)
    (report,) = (warning for warning in result.warnings if words in warning)
    assert float(re.search(r"x=(\S+),", report)[1]) <= -2
    assert result.pf == pytest.approx(2 * tail(2), rel=0.2) and warned(result, "counted as failure")


def test_a_callable_that_never_works_shows_its_error():
    with pytest.raises(cal.NoAnswerError, match=r"the call with x=.* raised KeyError: 'mesh'"):
        cal.form(in_plane(lambda x, y: {}["mesh"]))


def test_an_argument_without_a_variable_is_refused():
    with pytest.raises(cal.InputError, match="no variable fits the argument 'X'"):
        in_plane(lambda X, y: X - y)


@pytest.mark.parametrize(
    "slip, words",
    [
        (lambda: in_plane(lambda x, /: 3 - x), "cannot be given by name"),
        (lambda: in_plane("x", corelation=[("x", "y", 0.5)]), "Did you mean 'correlation'"),
        (lambda: in_plane(parabola, vectorize=False), "Did you mean 'vectorised'"),
        (lambda: cal.Normal(38, 3.8), "sd=3.8"),
        (lambda: cal.Problem("x", x=stats.norm), "not frozen"),
    ],
)
def test_a_slip_in_python_gets_its_cure(slip, words):
    with pytest.raises(cal.InputError, match=words):
        slip()


def test_an_executor_runs_every_call_and_changes_nothing():
    threads = set()

    def g(x, y):
        threads.add(threading.current_thread())
        return parabola(x, y)

    with ThreadPoolExecutor(2) as pool:
        result = cal.form(in_plane(g), executor=pool)
    assert threads and threading.current_thread() not in threads
    assert result.design_point == cal.form(in_plane(parabola)).design_point
    with pytest.raises(cal.NoAnswerError, match="executor could not run"):
        cal.form(in_plane(g), executor=pool)


@pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Dask waits for a tick of the coarse clock of Windows, which Wine lacks",
)
def test_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed")

    def g(x, y):
        distributed.get_worker()  # It raises anywhere but on a worker.
        return 3 + 0.2 * x**2 - y

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        result = cal.analyse(in_plane(g), "surface", executor=client.get_executor(pure=False))
    assert result.pf == pytest.approx(PARABOLA_PF, rel=0.03) and not result.warnings
