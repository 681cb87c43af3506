import numpy as np
import pytest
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
