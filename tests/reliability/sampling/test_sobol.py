import numpy as np
from scipy import special
from scipy.stats import qmc

from calibrate.reliability.sampling.sobol import direction_numbers, sequence, sobol_normals


def test_the_points_before_scrambling_are_scipys():
    ours = sequence(direction_numbers(13, 1, np.random.default_rng(0)), 1024)[:, 0].T / 2**30
    assert set(map(tuple, ours)) == set(map(tuple, qmc.Sobol(13, scramble=False).random(1024)))


def test_each_block_has_one_point_in_every_stratum_of_every_coordinate():
    strata = (special.ndtr(sobol_normals(40, 3, 64, 128, seed=1)) * 64).astype(int)
    assert (np.sort(strata, axis=-1) == np.arange(64)).all()
