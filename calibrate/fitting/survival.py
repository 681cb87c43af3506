"""Survival and hazard straight from the records, with no family assumed."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import NoAnswerError
from calibrate.fitting.lives import Lives
from calibrate.model.arrays import Array


@dataclass(frozen=True)
class Steps:
    """The survival just after each age at which it falls."""

    method: str
    time: Array
    survival: Array
    start: Array
    """The fall lies somewhere between this age and `time`; they are equal for Kaplan-Meier."""


@dataclass(frozen=True)
class KaplanMeier(Steps):
    at_risk: Array
    failures: Array
    standard_error: Array
    """By Greenwood's formula. It and the bounds are NaN once the survival is 0."""
    lower: Array
    upper: Array

    @property
    def cumulative_hazard(self) -> Array:
        """H = Σ d/n, by Nelson and Aalen."""
        return np.cumsum(self.failures / self.at_risk)


def survival_steps(lives: Lives, confidence: float) -> Steps:
    return _turnbull(lives) if lives.bracketed.any() else _kaplan_meier(lives, confidence)


@np.errstate(all="ignore")
def _kaplan_meier(lives: Lives, confidence: float) -> KaplanMeier:
    """S = Π (1 − d/n) over the ages with d failures of n at risk (Kaplan and Meier, 1958).

    Greenwood's variance is S² Σ d / (n (n − d)).
    """
    # SciPy's ecdf gives the same, but takes no counts and keeps the numbers at risk to itself.
    times, kind = np.unique(lives.lower, return_inverse=True)
    at_risk = np.cumsum(np.bincount(kind, lives.count)[::-1])[::-1]
    failures = np.bincount(kind, lives.count * lives.failed)
    times, at_risk, failures = (column[failures > 0] for column in (times, at_risk, failures))
    survival = np.cumprod(1 - failures / at_risk)
    relative = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures))))
    # Bounds on ln(−ln S) stay between 0 and 1.
    power = np.exp(special.ndtri((1 + confidence) / 2) * relative / -np.log(survival))
    bounds = survival**power, survival ** (1 / power)
    return KaplanMeier(
        "Kaplan-Meier", times, survival, times, at_risk, failures, survival * relative, *bounds
    )


def _turnbull(lives: Lives) -> Steps:
    """Turnbull's (1976) maximum-likelihood survival, for lives that end in (lower, upper]."""
    lower, upper, count = lives.merged()
    ages = np.unique(np.concatenate([lower, upper]))
    # Even positions are the ages themselves, and odd ones the gaps between them.
    first, last = (
        2 * np.searchsorted(ages, lower) + (lower < upper),
        2 * np.searchsorted(ages, upper),
    )
    starts, ends = np.unique(first), np.unique(last)
    ends = np.unique(ends[np.searchsorted(ends, starts)])
    starts = starts[np.searchsorted(starts, ends, side="right") - 1]
    mass = _self_consistent(
        np.searchsorted(starts, first), np.searchsorted(ends, last, side="right"), count, len(ends)
    )
    survival, time = np.clip(1 - np.cumsum(mass), 0, 1).round(12), ages[ends // 2]
    shown = np.isfinite(time) & (mass > 1e-5 / count.sum())
    return Steps("Turnbull", time[shown], survival[shown], ages[starts // 2][shown])


def _self_consistent(begin: Array, stop: Array, count: Array, size: int) -> Array:
    """The masses of `size` cells, if each record covers the cells from `begin` up to `stop`.

    Turnbull's iteration alone creeps, so each of its steps is followed by a Newton step on the
    cumulative masses, kept in order by isotonic regression (Wellner and Zhan's hybrid).
    """
    from scipy.optimize import isotonic_regression

    share = count / count.sum()

    def at_ends(values: Array, sign: int) -> Array:
        return np.bincount(stop, values, size + 1) + sign * np.bincount(begin, values, size + 1)

    def log_likelihood(cumulative: Array) -> float:
        with np.errstate(divide="ignore"):
            return float(share @ np.log(np.maximum(cumulative[stop] - cumulative[begin], 0)))

    total = np.linspace(0, 1, size + 1)
    for _ in range(5000):
        gain = -np.cumsum(at_ends(share / (total[stop] - total[begin]), -1))[:-1]
        if gain.max() < 1 + 1e-7:  # The condition for a maximum.
            return np.diff(total)
        total[1:] = np.cumsum(np.diff(total) * gain)
        total /= total[-1]
        covered = total[stop] - total[begin]
        slope, curvature = at_ends(share / covered, -1)[1:-1], at_ends(share / covered**2, 1)[1:-1]
        target = isotonic_regression(total[1:-1] + slope / curvature, weights=curvature).x
        move = np.concatenate([[0], np.clip(target, 0, 1), [1]]) - total
        trials = (total + length * move for length in (1, 0.5, 0.25, 0.1, 0.01))
        now = log_likelihood(total)
        total = next((trial for trial in trials if log_likelihood(trial) > now), total)
    raise NoAnswerError("Turnbull's estimate did not settle. Round the ages to fewer digits.")


def survival_at(steps: Steps, column: Array, ages: Array, oldest: float) -> Array:
    """The survival or one of its bounds at some ages; NaN inside an interval or past the data."""
    passed = np.searchsorted(steps.time, ages, side="right")
    inside = ages > np.append(steps.start, np.inf)[passed]
    beyond = (ages > oldest) & (np.append(1.0, steps.survival)[passed] > 0)
    before = 1.0 if column is steps.survival else np.nan
    return np.where(inside | beyond, np.nan, np.append(before, column)[passed])


def observed_hazard(lives: Lives, ages: Array) -> Array:
    """Failures per unit of time lived, from each age's predecessor (or 0) up to it."""
    middle, edges = lives.middle, np.append(0.0, ages)
    lived = np.diff([lives.count @ np.minimum(middle, edge) for edge in edges])
    failed = np.diff([0, *(lives.count @ (lives.failed & (middle <= age)) for age in ages)])
    return np.asarray(failed / np.where(lived > 0, lived, np.nan))
