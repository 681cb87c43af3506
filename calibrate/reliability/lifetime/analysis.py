"""pf, β and the hazard in given years, and the year in which β falls to a target."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from scipy import special

from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array
from calibrate.reliability.lifetime.events import RandomEvents
from calibrate.reliability.lifetime.front import front_samplers
from calibrate.reliability.lifetime.integrals import (
    Mean,
    Quantity,
    Sampler,
    Term,
    integrate,
    single_point,
)
from calibrate.reliability.lifetime.member import Member
from calibrate.reliability.lifetime.regions import (
    Region,
    find_regions,
    likelihood_ratio,
    with_defensive_region,
)
from calibrate.reliability.lifetime.timeline import Timeline

DEFAULT_TOLERANCE = 0.001
HORIZON = 10
"""The year of the target is looked for up to this many times the last year asked for."""
_MOST_EVALUATIONS = 4e8
_MOST_UNDEFINED = 0.0005
_FIRST_MOMENT = 1e-6


@dataclass(frozen=True)
class Failure:
    """The probability of having failed by some time."""

    pf: Mean
    survival: Mean

    @property
    def beta(self) -> float:
        pf, survival = self.pf.value, self.survival.value
        return float(-special.ndtri(pf) if pf < 0.5 else special.ndtri(survival))


@dataclass(frozen=True)
class Year:
    years: float
    failure: Failure
    hazard: Mean
    """NaN where nothing survives."""
    instantaneous: Mean


@dataclass(frozen=True)
class Analysis:
    member: Member
    seed: int
    tolerance: float = DEFAULT_TOLERANCE

    @cached_property
    def events(self) -> RandomEvents:
        return RandomEvents(self.member)

    @np.errstate(all="ignore")
    def failure(self, years: float) -> Failure:
        timeline = Timeline.up_to(self.member, self.events, years)
        pf = self._integrate([self._term(timeline, _failure, _survival)])
        if pf.undefined > _MOST_UNDEFINED * pf.value:
            raise NoAnswerError(
                f"the limit state is undefined where it matters: {pf.undefined / pf.value:.2%} of "
                f"pf at {years:.4g} years rests on taking that for failure. Look for a root, "
                f"power or logarithm of a negative number, or a division 0/0, also with "
                f"{self.member.pulse} = 0, and guard it with max() or where()."
            )
        if pf.value < 0.5:
            return Failure(pf, Mean(1 - pf.value, pf.error))
        survival = self._integrate([self._term(timeline, _survival, _survival)])
        return Failure(Mean(1 - survival.value, survival.error), survival)

    @np.errstate(all="ignore")
    def year(self, years: float) -> Year:
        failure, timeline = self.failure(years), Timeline.up_to(self.member, self.events, years)
        hazard, survival = Mean(np.nan, np.nan), failure.survival
        if survival.value > 1e-250:
            random = np.random.default_rng(self.seed)
            front = front_samplers(self.member, years, random)
            between = Term(timeline, _survival, front, _survival, self.tolerance, random)
            density = self._integrate(
                [self._term(timeline, _pulse_failure_density, _pulse_failure_density), between]
            )
            value = density.value / survival.value
            hazard = Mean(value, value * (density.relative_error + survival.relative_error))
        instantaneous = self._integrate([self._term(timeline, Timeline.instantaneous, None)])
        return Year(years, failure, hazard, instantaneous)

    def target_year(self, target: float, known: Sequence[Year]) -> float | None:
        """When β falls to the target: 0 if it starts below, None if not by the horizon."""
        from scipy.optimize import brentq

        betas = {year.years: year.failure.beta for year in known}
        refusals: dict[float, NoAnswerError] = {}

        @cache
        def excess(years: float) -> float:
            try:
                beta = betas[years] if years in betas else self.failure(years).beta
            except NoAnswerError as error:  # The search may overshoot to where g is undefined.
                beta, refusals[years] = -np.inf, error
            return float(np.clip(beta - target, -40, 40))

        first, last = min(betas), max(betas)
        times = [*sorted(betas), *(last * factor for factor in (1.5, 2.5, 5, HORIZON))]
        late = next((at for at, years in enumerate(times) if excess(years) <= 0), None)
        if late is None:
            return None
        early = times[late - 1] if late else first * _FIRST_MOMENT
        year = 0.0
        if excess(early) > 0:
            logs = {float(np.log(years)): years for years in (early, times[late])}
            step = self.tolerance / 2
            year = float(
                np.exp(brentq(lambda y: excess(logs.get(y) or np.exp(y)), *logs, xtol=step))
            )
        if refusals and min(refusals) <= max(year * (1 + 2 * self.tolerance), early):
            raise refusals[min(refusals)]
        return year

    def _integrate(self, terms: Sequence[Term]) -> Mean:
        return integrate(terms, self.tolerance, _MOST_EVALUATIONS)

    def _term(self, timeline: Timeline, quantity: Quantity, sensitivity: Quantity | None) -> Term:
        random, samplers = np.random.default_rng(self.seed), list[Sampler]()
        if not self.member.dimension:
            samplers = [single_point]
        elif found := find_regions(partial(quantity, timeline), self.member.dimension, random):
            regions = with_defensive_region(found)
            samplers = [partial(_sample, regions, region) for region in regions]
        return Term(timeline, quantity, samplers, sensitivity, self.tolerance, random)


def _sample(regions: Sequence[Region], region: Region, cube: Array) -> tuple[Array, Array, Array]:
    u = region.points(cube)
    return u, region.share * likelihood_ratio(regions, u), np.arange(u.shape[1])


def _failure(timeline: Timeline, u: Array) -> Array:
    return timeline.life(u).failure


def _survival(timeline: Timeline, u: Array) -> Array:
    return timeline.life(u).survival


def _pulse_failure_density(timeline: Timeline, u: Array) -> Array:
    """The probability of surviving so far, times the rate of pulses that would fail it now."""
    life = timeline.life(u)
    return np.asarray(life.survival * life.rate)
