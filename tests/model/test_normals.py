"""The single-precision normal draws, far into their tails."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

from calibrate.model.normals import quick_normals


def drawing_below(limit, seed):
    """A generator conditioned on its 64 bits being under a limit, which gives the largest radii."""
    random = np.random.default_rng(seed)
    raw = lambda count: random.integers(limit, size=count, dtype=np.uint64)  # noqa: E731
    return SimpleNamespace(bit_generator=SimpleNamespace(random_raw=raw))


def test_the_body_is_standard_normal_and_pairs_are_independent():
    u = quick_normals(np.random.default_rng(1), 400_000)
    assert stats.kstest(u, "norm").pvalue > 0.01
    assert abs(np.corrcoef(u[:200_000] ** 2, u[200_000:] ** 2)[0, 1]) < 4 / np.sqrt(200_000)


@pytest.mark.parametrize("beta", [3.0, 4.0, 5.0, 6.0, 7.0])
def test_each_tail_has_its_probability(beta):
    # |u| > β needs a radius over β, which has the probability exp(−β²/2); the angle needs 24 bits.
    limit = -(-int(np.exp(-(beta**2) / 2) * 2**64) // 2**24) * 2**24
    share, count = limit / 2**64, 500_000
    cosines, sines = quick_normals(drawing_below(limit, 2), 2 * count).reshape(2, count)
    for u in (cosines, -cosines, sines, -sines):
        assert share * np.mean(u > beta) == pytest.approx(special.ndtr(-beta), rel=0.025)
