"""Sampling in blocks until a COV is reached, in bounded memory and on several threads.

Each block has its own random stream, and the blocks are added in order, so a result depends on
the seed alone and not on the number of cores.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from calibrate.model.arrays import DEFAULT_SEED, Array, keep_freed_memory
from calibrate.progress import Progress, silent
from calibrate.reliability.counted import CountedLimitState

CHEAP_COV, EXPENSIVE_COV = 0.01, 0.03
EXPENSIVE_EVALUATIONS = 100_000
_WORK = 6e9  # Nanoseconds of one core, by the limit state's rough cost.
_Z = 1.959964


@dataclass(frozen=True)
class Effort:
    """What a sampler may spend. None leaves the choice to the cost of g."""

    cov: float | None = None
    seed: int = DEFAULT_SEED
    evaluations: int | None = None
    progress: Progress = silent
    share: float = 1.0
    """Of the usual work on a cheap g, where `evaluations` is None."""

    def target(self, limit_state: CountedLimitState) -> float:
        return self.cov or (CHEAP_COV if limit_state.cheap else EXPENSIVE_COV)

    def budget(self, limit_state: CountedLimitState, overhead: float = 0.0) -> int:
        """Evaluations, given the nanoseconds that the sampler adds to each."""
        if self.evaluations is not None:
            return self.evaluations
        if not limit_state.cheap:
            return EXPENSIVE_EVALUATIONS
        return int(self.share * _WORK / (limit_state.cost + overhead))

    def less(self, spent: int) -> Effort:
        """What is left of a limit on evaluations."""
        left = self.evaluations and max(self.evaluations - spent, 2)
        return replace(self, evaluations=left)

    def random(self, *stream: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=stream)
        return np.random.Generator(np.random.SFC64(sequence))


class Sums(NamedTuple):
    """Of independent values whose mean is pf."""

    size: int = 0
    total: float = 0.0
    squares: float = 0.0
    undefined: float = 0.0
    """The part of the total that comes from points where g is undefined."""
    evaluations: int = 0

    @classmethod
    def of(cls, values: Array, size: int, undefined: float, evaluations: int) -> Sums:
        """Values that are zero may be left out."""
        return cls(
            size, float(values.sum()), float(np.square(values).sum()), undefined, evaluations
        )

    @property
    def mean(self) -> float:
        return self.total / self.size

    @property
    def cov(self) -> float:
        if self.total <= 0 or self.size < 2 or self.squares == 0:
            return math.inf
        spread = self.squares / self.total / self.total * self.size - 1
        return math.sqrt(max(spread, 0) / (self.size - 1))

    def plus(self, other: Sums) -> Sums:
        return Sums._make(a + b for a, b in zip(self, other, strict=True))


@dataclass(frozen=True)
class Estimate:
    method: str
    pf: float
    """NaN if no failure was seen; the interval then holds an upper bound."""
    cov: float
    interval: tuple[float, float]
    """95%."""
    evaluations: int
    target: float
    undefined: float = 0.0
    """The part of pf that comes from points where g is undefined."""
    history: tuple[tuple[int, float, float], ...] = ()
    """Evaluations, pf and COV as the sample grew."""
    detail: str = ""
    doubt: str = ""
    """Why pf may be wrong by more than its interval says, if that is known."""

    @property
    def beta(self) -> float:
        return float(0.0 - special.ndtri(self.pf))

    @property
    def reached(self) -> bool:
        return self.cov <= self.target


Block = Callable[[np.random.Generator, int], Sums]
"""The sums of so many independent values."""


@dataclass(frozen=True)
class Plan:
    """How a sampler's values are drawn."""

    method: str
    block: Block
    block_size: int
    least: int
    """The values to draw before their spread is believed."""
    evaluations_each: float = 1.0
    overhead: float = 0.0
    stream: int = 0
    binomial: bool = False
    """Whether each value is 0 or 1."""
    patience: float = math.inf
    """The values after which it gives up if all are 0."""


def block_size(limit_state: CountedLimitState) -> int:
    """Points enough to outweigh the calls to NumPy, and few enough for the cache."""
    return int(np.clip(2**19 // limit_state.dimension, 1024, 2**15)) if limit_state.cheap else 250


def run(plan: Plan, limit_state: CountedLimitState, effort: Effort) -> Estimate:
    target, budget = effort.target(limit_state), effort.budget(limit_state, plan.overhead)
    sums, drawn, history = Sums(), 0, list[tuple[int, float, float]]()
    wanted, growth = plan.least, 4.0 if limit_state.cheap else 1.5
    keep_freed_memory()

    def draw(job: tuple[int, int]) -> Sums:
        with np.errstate(all="ignore"):
            return plan.block(effort.random(plan.stream, job[0]), job[1])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        while True:
            each = sums.evaluations / sums.size if sums.size else plan.evaluations_each
            affordable = int((budget - sums.evaluations) / each)
            if not sums.size:  # What a line or a chain takes is only a guess so far.
                affordable = max(affordable if each == 1 else affordable // 2, 2)
            more = min(wanted - sums.size, affordable, 512 * plan.block_size)
            if more <= 0:
                break
            sizes = [min(plan.block_size, more - at) for at in range(0, more, plan.block_size)]
            jobs = list(enumerate(sizes, drawn))
            threaded = limit_state.threaded and len(jobs) > 1
            parts: Iterable[Sums] = pool.map(draw, jobs) if threaded else map(draw, jobs)
            for part in parts:
                sums, drawn = sums.plus(part), drawn + 1
                if not history or sums.evaluations > 1.1 * history[-1][0]:
                    history.append((sums.evaluations, sums.mean, sums.cov))
            needed = (sums.cov / target) ** 2
            effort.progress("Sampling", max(sums.evaluations / budget, 1 / max(needed, 1)))
            if (needed <= 1 and sums.size >= plan.least) or (
                not sums.total and sums.size >= plan.patience
            ):
                break
            wanted = max(plan.least, math.ceil(sums.size * min(growth, 1.05 * needed)))
    if history[-1][0] < sums.evaluations:
        history.append((sums.evaluations, sums.mean, sums.cov))
    seen = sums.total > 0
    return Estimate(
        plan.method,
        min(sums.mean, 1.0) if seen else math.nan,
        sums.cov if seen else math.nan,
        _binomial_interval(sums) if plan.binomial else _interval(sums),
        sums.evaluations,
        target,
        sums.undefined / sums.size,
        tuple(history),
    )


def upper_bound(samples: int) -> float:
    """The pf at which so many independent samples all survive one time in twenty."""
    return -math.expm1(math.log(0.05) / samples)


def _binomial_interval(sums: Sums) -> tuple[float, float]:
    """Clopper and Pearson's; one-sided where all samples agree."""
    failed, safe = sums.total, sums.size - sums.total
    if not failed or not safe:
        return (1 - upper_bound(sums.size), 1.0) if failed else (0.0, upper_bound(sums.size))
    low = special.betaincinv(failed, safe + 1, 0.025)
    return float(low), float(special.betaincinv(failed + 1, safe, 0.975))


def _interval(sums: Sums) -> tuple[float, float]:
    """Student's on ln pf, which keeps it positive. With no failure it claims nothing."""
    if not math.isfinite(sums.cov):
        return 0.0, 1.0
    quantile = float(special.stdtrit(sums.size - 1, 0.975)) if sums.size < 10_000 else _Z
    # Values that all agree, as on a plane, are still only as exact as the root finding.
    factor = math.exp(max(quantile * sums.cov, 1e-6))
    return min(sums.mean, 1.0) / factor, min(sums.mean * factor, 1.0)
