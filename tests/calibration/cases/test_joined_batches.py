import numpy as np
import pytest
from scipy import optimize, special
from studies import normal_beam, normal_beta, normal_z

import calibrate as cal
from calibrate.api.calibration import outcome_of


def test_rows_that_only_name_another_factor_are_solved_together_and_sized_apart():
    data = normal_beam()
    data["factors"] = {"gamma_D": 1.2, "gamma_L": 1.6, "one": 0.9, "other": 0.7}
    rows = {"a": {"phi": "one", "more": 0}, "b": {"phi": "other", "more": 0.5}}
    data["variables"]["L"]["nominal"] = "live + more"
    data["cases"] = {"live": [0.5, 1, 3], "member": rows}
    result = cal.run(cal.Study(data), verify=False)
    model = outcome_of(result).model
    assert (len(model.batches), len(model.parts)) == (2, 1)
    live = np.add.outer([0.5, 1, 3], [0, 0.5])
    wanted = normal_beta(normal_z(live, phi=np.array([0.9, 0.7])), live)
    assert result.current.beta == pytest.approx(wanted.ravel())


def test_leading_loads_of_different_families_are_solved_together():
    def load(nominal, cov):
        companion = {"dist": "lognormal", "bias": 0.3, "cov": 0.5}
        return {"dist": "gumbel", "nominal": nominal, "bias": 1, "cov": cov, "companion": companion}

    data = normal_beam(load_effect="D + L + W", cases={"live": [0, 1, 3]})
    data["variables"] |= {"L": load("live", 0.25), "W": load(0.2, 0.35)}
    data["factors"] |= {"gamma_D": 1.2, "gamma_L": 1.6}
    result = cal.run(cal.Study(data), verify=False)
    assert [numbers for _, numbers in outcome_of(result).model._joined_parts] == [[0, 1]]

    def gumbel(mean, cov):
        scale = mean * cov * np.sqrt(6) / np.pi
        return lambda u: mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(u)))

    def accompanying(nominal):
        return lambda u: 0.3 * nominal * np.exp(np.sqrt(np.log(1.25)) * u) / np.sqrt(1.25)

    def beta(z, imposed, wind):
        def g(u):
            return z * (1.1 + 0.11 * u[0]) - 1.05 - 0.105 * u[1] - imposed(u[2]) - wind(u[3])

        rule = {"type": "eq", "fun": g}
        starts = ([-1, 0, 3, 0], [-1, 0, 0, 3])
        return (
            min(optimize.minimize(lambda u: u @ u, s, constraints=rule).fun for s in starts) ** 0.5
        )

    wanted = [
        min(
            beta(normal_z(live), gumbel(live, 0.25), accompanying(0.2)) if live else np.inf,
            beta(normal_z(live), accompanying(live), gumbel(0.2, 0.35)),
        )
        for live in (0, 1, 3)
    ]
    assert result.current.beta == pytest.approx(wanted, abs=1e-4)
