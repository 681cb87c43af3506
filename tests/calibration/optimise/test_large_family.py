"""The short cuts for a large family change no factor."""

import numpy as np
import pytest
from studies import normal_beam, normal_beta, normal_z

import calibrate as cal
from calibrate.calibration.optimise import optimiser


@pytest.mark.parametrize("settings", [{}, {"beta_min": 3.4, "objective": "material"}])
@pytest.mark.parametrize("sample", [2, 40])
def test_it_gets_the_factors_of_the_full_search_however_poor_the_sample(
    settings, sample, monkeypatch
):
    study = cal.Study(normal_beam(cases={"live": list(np.linspace(0, 4, 200))}, **settings))
    full = cal.run(study, verify=False)
    monkeypatch.setattr(optimiser, "_PILOT_FROM", 100)
    monkeypatch.setattr(optimiser, "_PILOT_CASES", sample)
    piloted = cal.run(study, verify=False)
    assert piloted.optimal.factors == pytest.approx(full.optimal.factors, abs=1e-3)
    assert piloted.rounded.factors == full.rounded.factors
    nodes = [result._outcome.optimum.problem.curves.nodes for result in (piloted, full)]
    assert nodes[0] < nodes[1]


@pytest.mark.parametrize("floor", [None, 2.9])
def test_the_rounded_set_is_the_best_of_the_whole_grid_though_most_are_dropped_early(floor):
    live = np.linspace(0, 4, 200)
    weights = np.exp(-((live - 1) ** 2))
    cases = {"live": {"values": list(live), "weights": list(weights)}}
    study = normal_beam(cases=cases, **({"beta_min": floor} if floor else {}))
    dead, imposed = (g.reshape(-1, 1) / 20 for g in np.mgrid[20:41, 20:51])
    beta = normal_beta(normal_z(live, dead, imposed), live)
    best = np.argmin(np.where(beta.min(axis=1) >= (floor or 0), (beta - 3) ** 2 @ weights, np.inf))
    found = cal.run(cal.Study(study), verify=False).rounded.factors
    assert [found["gamma_D"], found["gamma_L"]] == pytest.approx([*dead[best], *imposed[best]])
