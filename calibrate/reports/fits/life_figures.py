"""The figures of life data by name, for the JSON and for the tables."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from calibrate.fitting.constant_rate import NoFailureBound
from calibrate.fitting.life_analysis import LifeAnalysis, Mode
from calibrate.fitting.survival import KaplanMeier, Steps, observed_hazard, survival_at
from calibrate.model.arrays import Array
from calibrate.reports.fits import common
from calibrate.reports.fits.common import DataSource


def life_variable(mode: Mode) -> dict[str, str | float]:
    fit = mode.chosen
    return {"dist": fit.dist} | {key: float(f"{e.value:.6g}") for key, e in fit.parameters.items()}


def life_line(data_source: DataSource, analysis: LifeAnalysis, mode: Mode) -> str:
    """Each of several modes gets a name of its own, so that their lines can stand together."""
    name, names = data_source.name, analysis.lives.modes
    if len(names) > 1:
        words = [re.sub(r"\W+", "_", text, flags=re.ASCII).strip("_") for text in names]
        at = names.index(mode.name)
        name += f"_{words[at] if all(words) and len(set(words)) == len(words) else at + 1}"
    return common.variable_line(name, life_variable(mode))


def bounds_by_age(analysis: LifeAnalysis, bound: NoFailureBound) -> dict[str, Array]:
    """The least survival at the ages asked for, if the hazard is constant."""
    ages = analysis.ages if analysis.options.ages else analysis.ages[:0]
    return {"time": ages, "survival": np.exp(-bound.hazard * ages)}


def step_columns(steps: Steps) -> dict[str, Array]:
    if not isinstance(steps, KaplanMeier):
        return {"time_from": steps.start, "time": steps.time, "survival": steps.survival}
    return {
        "time": steps.time,
        "at_risk": steps.at_risk.astype(int),
        "failures": steps.failures.astype(int),
        "survival": steps.survival,
        "standard_error": steps.standard_error,
        "lower": steps.lower,
        "upper": steps.upper,
        "cumulative_hazard": steps.cumulative_hazard,
    }


def by_age(analysis: LifeAnalysis, mode: Mode | None) -> dict[str, Array]:
    """Survival and hazard at the ages asked for, of one mode or (None) of all together."""
    steps, lives, ages = (mode or analysis).steps, (mode or analysis).lives, analysis.ages
    assert steps is not None
    model = mode.chosen if mode else analysis.combination
    unknown = np.full(len(steps.time), np.nan)
    lower, upper = (steps.lower, steps.upper) if isinstance(steps, KaplanMeier) else [unknown] * 2
    return {
        "time": ages,
        "survival": survival_at(steps, steps.survival, ages, lives.oldest),
        "lower": survival_at(steps, lower, ages, lives.oldest),
        "upper": survival_at(steps, upper, ages, lives.oldest),
        "fitted_survival": np.exp(model.log_survival(ages)),
        "hazard": observed_hazard(lives, ages),
        "fitted_hazard": model.hazard(ages),
    }


def _records(columns: Mapping[str, Array]) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _survival_json(analysis: LifeAnalysis, mode: Mode | None) -> dict[str, Any]:
    steps = (mode or analysis).steps
    assert steps is not None
    key = "kaplan_meier" if isinstance(steps, KaplanMeier) else "turnbull"
    return {key: _records(step_columns(steps)), "ages": _records(by_age(analysis, mode))}


def life_json(data_source: DataSource, analysis: LifeAnalysis) -> dict[str, Any]:
    lives, combined, repairs, bound = analysis.lives, None, analysis.repairs, analysis.bound
    if len(analysis.modes) > 1:
        mean, shares = analysis.combination.mean_and_shares()
        combined = {
            "mean": mean,
            "b10": float(analysis.combination.age_at(0.1)),
            "shares": dict(zip(lives.modes, shares, strict=True)),
            **_survival_json(analysis, None),
        }
    modes = [
        {
            "mode": mode.name or None,
            "failures": mode.lives.failures,
            "fits": [
                common.fit_json(fit, b10=fit.b10) | {"largest_gap": mode.largest_gap(fit)}
                for fit in mode.fits
            ],
            "chosen": mode.chosen.dist,
            "variable": life_variable(mode),
            "line": life_line(data_source, analysis, mode),
            **_survival_json(analysis, mode),
        }
        for mode in analysis.modes
    ]
    return {
        "group": lives.group or None,
        "n": lives.units,
        "failures": lives.failures,
        "censoring": lives.censoring,
        "modes": modes,
        "combined": combined,
        "repairable": repairs and asdict(repairs),
        "bound": bound and asdict(bound) | {"ages": _records(bounds_by_age(analysis, bound))},
    }
