"""Survival, Weibull and hazard plots of life data."""

import numpy as np

from calibrate.fitting.life_analysis import LifeAnalysis
from calibrate.fitting.survival import KaplanMeier, Steps, observed_hazard
from calibrate.model.arrays import Array
from calibrate.reports.document import Chart, Series
from calibrate.reports.fits.common import DataSource, titled

_MOST_STEPS = 200


def life_charts(data_source: DataSource, analysis: LifeAnalysis) -> list[Chart]:
    if analysis.steps is None:
        return []
    group, oldest = analysis.lives.group, analysis.lives.oldest
    survival, paper, hazard = _staircase(analysis.steps, oldest), [], []
    ages = np.linspace(0, oldest, 61)[1:]
    youngest = analysis.steps.time[analysis.steps.time > 0].min(initial=oldest)
    spaced = np.geomspace(min(youngest, oldest / 2), oldest, 60)
    several = len(analysis.modes) > 1
    if several:
        fitted = np.exp(analysis.combination.log_survival(ages))
        survival.append(Series("the fitted modes combined", ages, fitted, "line"))
    for number, mode in enumerate(analysis.modes):
        steps, prefix = mode.steps, f"{mode.name}: " if several else ""
        colour = number if several else None
        # Each step is drawn at its middle, which keeps the last failure on the paper.
        middle = (steps.survival + np.append(1.0, steps.survival[:-1])) / 2
        if not isinstance(steps, KaplanMeier):
            middle = steps.survival
        at = _thinned(len(middle))
        at = at[(steps.time[at] > 0) & (middle[at] > 0)]
        records, risks = f"{prefix}records", -np.log(middle[at])
        paper.append(Series(records, steps.time[at], risks, "points", colour))
        edges = np.linspace(0, oldest, 7)[1:]
        observed = observed_hazard(mode.lives, edges)
        hazard.append(Series(records, edges - edges[0] / 2, observed, "points", colour))
        for fit in [mode.chosen] if several else mode.fits:
            name, fitted = prefix + fit.dist, -fit.log_survival(spaced)
            # A curve that dives far below the records would squeeze them into a corner.
            near = fitted > risks.min(initial=1.0) / 10
            paper.append(Series(name, spaced[near], fitted[near], "line", colour))
            hazard.append(Series(name, ages, fit.hazard(ages), "line", colour))
            if not several:  # At the same position in each chart, and so in the same colour.
                survival.insert(
                    len(paper) - 1, Series(fit.dist, ages, np.exp(fit.log_survival(ages)), "line")
                )
    age = f"age [{data_source.unit}]" if data_source.unit else "age"
    return [
        Chart(titled("Survival", group), age, "share not yet failed", survival),
        Chart(titled("Weibull plot", group), age, "cumulative hazard", paper, True, True),
        Chart(titled("Hazard", group), age, "failures per unit of age", hazard),
    ]


def _thinned(count: int) -> Array:
    even = np.linspace(0, count - 1, min(count, _MOST_STEPS)).round().astype(int)
    return np.union1d(np.arange(min(count, 20)), even)


def _staircase(steps: Steps, oldest: float) -> list[Series]:
    at = _thinned(len(steps.time))
    x = np.concatenate([[0], np.column_stack([steps.start[at], steps.time[at]]).ravel(), [oldest]])

    def stairs(values: Array, first: float) -> Array:
        return np.repeat(np.append(first, values[at]), 2)

    series = [Series(steps.method, x, stairs(steps.survival, 1.0), "line")]
    if isinstance(steps, KaplanMeier):
        series.append(Series("lower bound", x, stairs(steps.lower, np.nan), "dashed"))
        series.append(Series("upper bound", x, stairs(steps.upper, np.nan), "dashed"))
    return series
