"""Test results and the families fitted to them, in the tail that matters."""

import numpy as np
from scipy import special

from calibrate.fitting.complete import SampleFit
from calibrate.fitting.samples import SampleAnalysis
from calibrate.model.arrays import Array
from calibrate.reports.document import Chart, Series
from calibrate.reports.fits.common import DataSource, titled

_MOST_POINTS = 400
_CURVES = 4


def probability_plot(data_source: DataSource, analysis: SampleAnalysis, chosen: SampleFit) -> Chart:
    """The probability of a value beyond x, on a scale that opens out the tail that matters."""
    options = analysis.options
    values = np.sort(analysis.sample.values)[:: -options.side]
    ranks = _thinned(len(values))
    beyond = (ranks + 0.7) / (len(values) + 0.4)  # Benard's median ranks.
    least = min(options.design_probability, beyond[0])
    u = np.linspace(special.ndtri(least), special.ndtri(max(beyond[-1], 0.9)), 50)
    others = [fit for fit in analysis.fits if fit is not chosen][: _CURVES - 1]
    curves = [
        Series(name, fit.marginal.to_x(-options.side * u), special.ndtr(u), "line")
        for fit in (chosen, *others)
        for name in [f"{fit.dist} (taken)" if fit is chosen else fit.dist]
    ]
    return Chart(
        titled(f"The {options.tail} tail", analysis.sample.group),
        data_source.label,
        f"probability of a {'lower' if options.side < 0 else 'higher'} value",
        [Series("tests", values[ranks], beyond, "points"), *curves],
        log_y=True,
    )


def _thinned(count: int) -> Array:
    """Ranks to draw: all of a small sample, and of a large one all that are far in the tail."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique(np.geomspace(1, count, _MOST_POINTS).round() - 1).astype(int)
