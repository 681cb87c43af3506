"""Values that were rounded. Their ties alone would make a test of fit reject every family."""

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.marginal import Marginal

_NEGLIGIBLE = 0.25  # Of n (h / sd)². Rounding to a step h adds about 0.04 n (h / sd)² to A².
_COARSEST = 2.0  # Of h / sd. Such values are classes, and no longer measurements.
_MOST_QUANTILES = 4000


def rounding_step(values: Array) -> float | None:
    """The step to which the values were rounded, if it matters to the test of fit."""
    distinct = np.unique(values)
    if not 2 < len(distinct) < len(values):
        return None
    gaps = np.diff(distinct)
    step, usual = float(gaps.min()), float(np.median(gaps))
    on_grid = np.abs(gaps / step - np.round(gaps / step)).max() < 1e-3
    if not on_grid:  # Rounded in one unit, converted, and rounded again.
        if 2 * len(distinct) > len(values):
            return None
        step = usual
    relative = step / values.std()
    is_felt = len(values) * relative**2 > _NEGLIGIBLE and relative < _COARSEST
    return float(f"{step:.6g}") if is_felt else None


def spread_out(values: Array, step: float, fitted: Marginal) -> Array:
    """The sorted values, with each k equal ones at the quantiles (i − ½) / k of their interval.

    The interval is x ± step / 2, and the quantiles are those of `fitted` within it.
    """
    distinct, counts = np.unique(values, return_counts=True)
    rank = np.arange(len(values)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = (rank + 0.5) / np.repeat(counts, counts)
    low = distinct - step / 2
    low = np.maximum(low, distinct / 1000) if distinct[0] > 0 else low
    lower, upper = (
        np.repeat(special.ndtr(fitted.to_u(end)), counts) for end in (low, distinct + step / 2)
    )
    inside = _quantiles(fitted, lower + share * (upper - lower))
    # Far out in a tail both probabilities round to the same number.
    return np.sort(np.where(upper - lower > 1e-12, inside, np.repeat(distinct, counts)))


def _quantiles(fitted: Marginal, probabilities: Array) -> Array:
    """Very many are interpolated in u = Φ⁻¹(p), since the gamma's are slow to compute."""
    if len(probabilities) <= _MOST_QUANTILES:
        return np.asarray(fitted.quantile(probabilities))
    nodes = np.linspace(-8, 8, _MOST_QUANTILES)
    return np.asarray(np.interp(special.ndtri(probabilities), nodes, fitted.to_x(nodes)))
