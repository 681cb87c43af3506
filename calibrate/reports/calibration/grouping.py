"""Cases in groups, by an axis or by ranges of a number, and their weighted means."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.study.family import Family
from calibrate.model.arrays import Array

_MOST_VALUES = 12


@dataclass(frozen=True)
class Groups:
    labels: list[str | float]
    codes: Array
    """Each case's group; −1 for a case that is in none."""
    weights: Array

    def _sum(self, values: Array) -> Array:
        return np.bincount(self.codes + 1, values, minlength=len(self.labels) + 1)[1:]

    @cached_property
    def counts(self) -> Array:
        return self._sum(np.ones(len(self.codes))).astype(int)

    @cached_property
    def shares(self) -> Array:
        return self._sum(self.weights)

    @np.errstate(all="ignore")
    def mean(self, values: Array) -> Array:
        """Weighted; the plain mean in a group that weighs nothing."""
        weighted, plain = self._sum(self.weights * values), self._sum(values)
        return np.where(self.shares > 0, weighted / self.shares, plain / self.counts)

    @np.errstate(invalid="ignore")
    def lowest(self, values: Array) -> Array:
        lowest = np.full(len(self.labels) + 1, np.inf)
        np.minimum.at(lowest, self.codes + 1, values)
        return lowest[1:]

    def highest(self, values: Array) -> Array:
        return -self.lowest(-values)

    def crossed(self, other: Groups) -> Groups:
        codes = self.codes.astype(np.int64) * len(other.labels) + other.codes
        codes[(self.codes < 0) | (other.codes < 0)] = -1
        return Groups([""] * (len(self.labels) * len(other.labels)), codes, self.weights)


def by_axis(family: Family, axis: str) -> Groups:
    labels, codes = family.label_values[axis], family.label_codes[axis]
    if family.is_numeric(axis):
        return by_value(np.array([*labels, np.nan])[codes], family.weights)
    return Groups(list(labels), codes, family.weights)


def by_value(values: Array, weights: Array) -> Groups:
    """One group a value or, if they are many, a range between round numbers."""
    present = np.isfinite(values)
    distinct, codes = np.unique(values[present], return_inverse=True)
    labels: list[str | float] = distinct.tolist()
    if len(distinct) > _MOST_VALUES:
        span = distinct[-1] - distinct[0]
        unit = 10.0 ** np.floor(np.log10(span / 10))
        width = next(unit * k for k in (1, 2, 5, 10) if span / (unit * k) <= 10 + 1e-9)
        last = np.ceil(distinct[-1] / width - 1e-9) - 1
        bins = np.minimum(np.floor(values[present] / width + 1e-9), last)
        starts, codes = np.unique(bins, return_inverse=True)
        labels = [f"{start * width:.6g} to {(start + 1) * width:.6g}" for start in starts]
    every = np.full(len(values), -1)
    every[present] = codes
    return Groups(labels, every, weights)


def load_ratio(model: CodeModel) -> tuple[str, Array]:
    """What β is drawn against: `load_ratio`, else the axis of numbers with the most values."""
    family = model.family
    if all("load_ratio" in batch.formulas for batch in model.batches):
        return f"load ratio, {model.study.data['load_ratio']}", model.formula("load_ratio", {})
    axes = [
        a for a, codes in family.label_codes.items() if family.is_numeric(a) and codes.min() >= 0
    ]
    if not axes:
        return "case", np.arange(1.0, len(family) + 1)
    axis = max(axes, key=lambda name: len(family.label_values[name]))
    return axis, family.labels(axis).astype(float)
