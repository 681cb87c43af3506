"""A very large family is tabulated only near the optimum of a sample of it."""

import numpy as np
import pytest
from studies import normal_beam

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
