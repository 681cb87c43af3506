"""Loads that are sometimes absent, and loads as Ferry Borges-Castanheta processes.

A process keeps one value for an interval, and is then drawn afresh. If it acts with the probability
p and then has the distribution F, its maximum over n intervals has (1 − p + p F)ⁿ.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from calibrate.model.arrays import Column, Index, take
from calibrate.model.families import Family, Shapes, log_phi
from calibrate.model.marginal import Marginal

_NODES = np.linspace(-7, 10, 171)[:, None]  # For the moments, by the trapezoidal rule.


@dataclass(frozen=True)
class Maximum(Family):
    """The distribution (1 − p + p F)ⁿ. Its shapes: n, p, Φ⁻¹(F(0)), and those of F."""

    base: Family
    clipped: bool = True
    """Whether a value below 0 counts as 0."""
    cost = 200.0

    def _stated(self, shapes: Shapes) -> Marginal:
        return Marginal(self.base, shapes[3], shapes[4], shapes[5:])

    def _inner(self, log_below: Column, shapes: Shapes) -> tuple[Column, Column]:
        """From ln Φ(u): the standard normal v behind F, and where y is not held at 0."""
        n, p, zero = shapes[:3]
        log_once = log_below / n
        v = special.ndtri_exp(log_once)
        acts = v > zero if self.clipped else True
        if np.min(p) < 1:
            above = -special.ndtri(np.minimum(-np.expm1(log_once) / p, 1))
            below = special.ndtri(np.minimum(np.exp(log_once) / p, 1))
            negative = (below < zero) & (not self.clipped)
            acts = np.where(p < 1, (above > zero) | negative, acts)
            v = np.where(p < 1, np.where(negative, below, above), v)
        return np.where(acts, v, 0.0), acts

    def _rate(self, u: Column, log_below: Column, v: Column, shapes: Shapes) -> Column:
        """dv/du."""
        n, p = shapes[:2]
        return np.exp((v * v - u * u) / 2 + log_below * (1 / n - 1)) / (n * p)

    def value(self, u: Column, shapes: Shapes) -> Column:
        v, acts = self._inner(special.log_ndtr(u), shapes)
        return np.where(acts, self._stated(shapes).to_x(v), 0.0)

    def value_and_slope(self, u: Column, shapes: Shapes) -> tuple[Column, Column]:
        v, acts = self._inner(log_below := special.log_ndtr(u), shapes)
        y, slope = self._stated(shapes).to_x_and_slope(v)
        return np.where(acts, y, 0.0), np.where(
            acts, slope * self._rate(u, log_below, v, shapes), 0
        )

    def bend(self, u: Column, y: Column, slope: Column, shapes: Shapes) -> Column:
        v = self._inner(log_below := special.log_ndtr(u), shapes)[0]
        rate = self._rate(u, log_below, v, shapes)
        _, first, second = self._stated(shapes).to_x_and_derivatives(v)
        mills = np.exp(log_phi(u) - log_below)
        return np.where(
            slope == 0, 0.0, (second / first + v) * rate + mills / shapes[0] - mills - u
        )

    @np.errstate(all="ignore")
    def _log_once(self, y: Column, shapes: Shapes) -> Column:
        """ln(1 − p + p F)."""
        v, p = self._stated(shapes).to_u(y), shapes[1]
        positive = np.where(p < 1, np.log1p(-p * special.ndtr(-v)), special.log_ndtr(v))
        negative = -np.inf if self.clipped else np.log(p) + special.log_ndtr(v)
        return np.where(y < 0, negative, positive)

    def inverse(self, y: Column, shapes: Shapes) -> Column:
        return special.ndtri_exp(shapes[0] * self._log_once(y, shapes))

    def log_density(self, y: Column, shapes: Shapes) -> Column:
        n, p = shapes[:2]
        once = self._stated(shapes).log_density(y) + np.log(p)
        return np.log(n) + (n - 1) * self._log_once(y, shapes) + once

    def moments(self, shapes: Shapes) -> tuple[Column, Column]:
        """Over the part above 0 alone, so that a rare load has as many nodes as any other."""
        stated = self._stated(shapes)
        if not self.clipped:  # Then n is 1.
            p = shapes[1]
            return p * stated.mean, np.sqrt(p * stated.sd**2 + p * (1 - p) * stated.mean**2)
        share = -np.expm1(shapes[0] * self._log_once(0.0, shapes))
        weights = share * special.softmax(log_phi(_NODES))
        y = self.value(-special.ndtri(share * special.ndtr(-_NODES)), shapes)
        y = np.where(np.isfinite(y), y, 0.0)
        mean = np.sum(weights * y, axis=0)
        sd = np.sqrt(np.sum(weights * (y - mean) ** 2, axis=0) + (1 - share) * mean**2)
        mean, sd = mean.reshape(np.shape(share)), sd.reshape(np.shape(share))
        return np.where(np.isinf(stated.mean), np.inf, mean), np.where(
            np.isinf(stated.sd), np.inf, sd
        )


def _maximum(stated: Marginal, sign: Column, n: Column, p: Column, clipped: bool) -> Marginal:
    """Of the load's size. Its scale is taken out, so that cases that differ in it alone share y."""
    scale = np.abs(np.where(np.equal(stated.scale, 0), stated.location, stated.scale))
    unit = stated.times(sign / np.where(scale == 0, 1.0, scale))
    unit = replace(unit, location=np.where(scale == 0, 1.0, unit.location))
    shapes = (n, p, unit.to_u(0.0), unit.location, unit.scale, *unit.shapes)
    return Marginal(Maximum(stated.family, clipped), 0.0, sign * scale * (p > 0), shapes)


def _sign(stated: Marginal, nominal: Column) -> Column:
    return np.where((nominal < 0) & (stated.mean <= 0), -1.0, 1.0)


def sometimes_absent(stated: Marginal, nominal: Column, presence: Column) -> Marginal:
    """A variable that is drawn once: as stated with the probability `presence`, and else 0."""
    return _maximum(stated, _sign(stated, nominal), 1.0, presence, clipped=False)


def is_sometimes_absent(marginal: Marginal) -> bool:
    """Whether it has a presence under 1 in some case. Its x may then jump with u."""
    return isinstance(marginal.family, Maximum) and bool(np.any(marginal.shapes[1] < 1))


@np.errstate(all="ignore")
def well_into_action(marginal: Marginal) -> Column:
    """For a `Maximum` whose median is 0: the u that a twentieth of its other values exceed."""
    u = -special.ndtri(0.05 * special.ndtr(-marginal.family.inverse(0.0, marginal.shapes)))
    return np.where((marginal.to_x(0.0) == 0) & np.isfinite(u), u * np.sign(marginal.scale), 0.0)


@dataclass(frozen=True, eq=False)
class Process:
    """A load that is drawn afresh in each interval, and never changes its sign."""

    stated: Marginal
    """Its maximum over `period`; with a presence under 1, its value while it acts."""
    nominal: Column
    interval: Column
    period: Column
    presence: Column

    @cached_property
    def sign(self) -> Column:
        return _sign(self.stated, self.nominal)

    def maximum(self, years: Column) -> Marginal:
        """Its largest size within some years, or within one interval if that is longer."""
        n = np.maximum(years, self.interval) / self.period
        return _maximum(self.stated, self.sign, n, self.presence, clipped=True)

    @cached_property
    def acting(self) -> Marginal:
        """Its size in an interval in which it acts."""
        return replace(self, presence=1.0).maximum(0.0).times(self.sign)

    def take(self, index: Index) -> "Process":
        columns = (self.nominal, self.interval, self.period, self.presence)
        return Process(self.stated.take(index), *(take(column, index) for column in columns))
