"""Batches of different families end to end, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import special, stats

from calibrate.model.concatenation import concatenated_marginal
from calibrate.model.families import GAMMA, GUMBEL, LOGNORMAL, NORMAL
from calibrate.model.marginal import Marginal

JOINED = concatenated_marginal(
    [
        Marginal(GAMMA, 0.0, 2.0, (np.array([3.0, 5.0]),)),
        Marginal(GUMBEL, 1.0, 0.5),
        Marginal(LOGNORMAL, 0.0, 4.0, (0.3,)),
        Marginal(NORMAL, 7.0, 0.0),
    ],
    [2, 1, 1, 1],
)
RANDOM = [
    stats.gamma(3, scale=2),
    stats.gamma(5, scale=2),
    stats.gumbel_r(1, 0.5),
    stats.lognorm(0.3, scale=4),
]
U = np.array([[-2.0, 0.5, 3, 1, 2], [1.5, -1, 0, -3, -1]])


def quantiles(u):
    found = [one.ppf(special.ndtr(u[..., at])) for at, one in enumerate(RANDOM)]
    return np.stack([*found, np.full(u.shape[:-1], 7.0)], axis=-1)


def test_each_case_keeps_its_own_quantiles_and_their_derivatives():
    below, here, above = (quantiles(U + shift) for shift in (-1e-3, 0, 1e-3))
    x, slope, bend = JOINED.to_x_and_derivatives(U)
    assert x == pytest.approx(here) and JOINED.to_x(U) == pytest.approx(here)
    assert slope == pytest.approx((above - below) / 2e-3, rel=1e-5)
    assert bend == pytest.approx((above - 2 * here + below) / 1e-6, rel=1e-4)
    assert JOINED.to_x(1.0) == pytest.approx(quantiles(np.ones(5)))


def test_each_case_keeps_its_own_moments_and_density():
    random, x = JOINED.take(np.arange(4)), quantiles(U[0])[:4]
    assert JOINED.mean == pytest.approx([*(one.mean() for one in RANDOM), 7])
    assert JOINED.sd == pytest.approx([*(one.std() for one in RANDOM), 0])
    assert random.to_u(x) == pytest.approx(U[0, :4])
    assert random.log_density(x) == pytest.approx(
        [d.logpdf(v) for d, v in zip(RANDOM, x, strict=True)]
    )


@pytest.mark.parametrize("index", [2, np.array([3, 0]), np.array([], dtype=int)])
def test_any_of_the_cases_can_be_taken(index):
    x, _ = JOINED.take(index).to_x_and_slope(U[0, index])
    assert x == pytest.approx(quantiles(U[0])[index])
