"""Numerical noise in g, as from a solver's tolerance or a rounded output."""

import numpy as np

from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.rays import lengths, random_directions

_POINTS = 40
_WIGGLES = 14  # White noise changes sign some 22 times in 40 points, and a kink about 7 times.


def noise_level(limit_state: CountedLimitState, random: np.random.Generator) -> float:
    """The scatter of g about a smooth curve, as a distance in standard normal space; or 0."""
    n = limit_state.dimension
    centre, direction = np.hsplit(random_directions(random, n, 2), 2)
    for length in (0.3, 1.5) if limit_state.cheap else (0.3,):
        t = (np.arange(_POINTS) + random.uniform(0.1, 0.9, _POINTS)) * 2 / _POINTS - 1
        g = limit_state.value(0.5 * centre + direction * t * length / 2)
        if not np.isfinite(g).all():
            continue
        residual = g - np.polynomial.Polynomial.fit(t, g, 5)(t)
        scatter, wiggles = np.std(residual), np.count_nonzero(np.diff(residual > 0))
        if wiggles >= _WIGGLES and scatter > 1e-8 * np.ptp(g) + 1e-14 * np.abs(g).max():
            gradient = limit_state.with_steps(0.5, 1.0).value_and_gradient(0.5 * centre)[1]
            if scatter < 0.1 * (steepness := float(lengths(gradient)[0])):
                return float(scatter / steepness)
    return 0.0


def smoothed(limit_state: CountedLimitState, noise: float) -> tuple[CountedLimitState, float]:
    """g with differences that span its noise, and the tolerance that they can reach."""
    step = min(1.5 * noise ** (1 / 3), 0.5)
    tolerance = max(noise / step * np.sqrt(limit_state.dimension), 1e-4)
    return limit_state.with_steps(step, min(5 * noise**0.25, 1.0)), float(tolerance)
