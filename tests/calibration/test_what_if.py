import numpy as np
import pytest
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z

import calibrate as cal

LIVE = [0, 0.5, 1, 3]


@pytest.mark.parametrize("gamma_L", [1.3, 40.0], ids=["on the curves", "beyond them"])
def test_other_factors_give_the_closed_form(gamma_L):
    tried = cal.run(cal.Study(normal_beam()), verify=False).what_if(
        {"gamma_D": 1.25, "gamma_L": gamma_L, "phi": 0.8}
    )
    z = normal_z(LIVE, 1.25, gamma_L, 0.8)
    assert tried.z == pytest.approx(z)
    assert tried.beta == pytest.approx(normal_beta(z, LIVE), abs=0.002)
    assert tried.material == pytest.approx(np.mean(z / normal_z(LIVE)))


def test_factors_that_cannot_be_tried_are_refused():
    data = lognormal_pair(load_effect="k * S")
    data["factors"]["k"] = 1.0
    result = cal.run(cal.Study(data), verify=False)
    assert result.what_if({"gamma": 3, "k": 1}).beta_min == pytest.approx(np.log(3) / PAIR_SIGMA)
    wrong = {
        "Did you mean": {"gama": 2},
        "sets β directly": {"k": 2},
        "nothing sizes": {"gamma": 0},
    }
    for message, factors in (wrong | {"finite number": {"gamma": "high"}}).items():
        with pytest.raises(cal.InputError, match=message):
            result.what_if(factors)
