import numpy as np
import pytest
from studies import PAIR_SIGMA, lognormal_pair

import calibrate as cal
from calibrate.app.study.solving import Opened, _open, _propose, _try
from calibrate.files import handed
from calibrate.progress import silent


@pytest.mark.parametrize("sampled", [False, True])
def test_a_factor_that_sets_beta_follows_the_study_and_not_an_earlier_trial(sampled):
    data = lognormal_pair(load_effect="k * S", combinations={"only": "gamma * k * S"})
    data["factors"]["k"] = 1.0
    inputs = {"opened": Opened(cal.Study(data), ()), "edits": {("factors", "k"): "1.5"}}
    trial = {"gamma": 3.0, "k": 1.0}
    tried = _try({"proposal": _propose(inputs, silent), "trial": trial, "sampled": sampled}, silent)
    assert tried.set.factors == {"gamma": 3, "k": 1.5}
    assert tried.set.beta_min == pytest.approx(np.log(3) / PAIR_SIGMA, abs=0.01)


def test_one_upload_does_not_stand_for_two_case_files_of_the_same_name():
    study = b"code = 'piles'\n[cases]\nsite = 'north/rows.csv'\nsoil = 'south/rows.csv'"
    files = {"own.toml": study, "rows.csv": b"name,weight\nclay,1\nsand,2\n"}
    with handed.only(files), pytest.raises(cal.InputError, match=r"two files named 'rows\.csv'"):
        _open({"files": files, "answers": {}}, silent)
