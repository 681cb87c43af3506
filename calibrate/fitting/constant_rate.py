"""What follows if failures come at a constant rate: MTBF, availability, and bounds."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.fitting.fits import Estimate
from calibrate.fitting.lives import Lives


@dataclass(frozen=True)
class NoFailureBound:
    """One-sided bounds from units of which none failed."""

    mean_life: float
    b10: float
    hazard: float
    age: float
    """The youngest survivor's age, which all have reached."""
    survival: float
    """The bound on surviving to `age`, which needs no constant rate."""


@dataclass(frozen=True)
class Repairs:
    mtbf: Estimate
    mttr: Estimate | None
    availability: Estimate | None


def no_failure_bound(lives: Lives, confidence: float) -> NoFailureBound:
    """At confidence C: mean life ≥ T / −ln(1 − C) for a total time T, and S ≥ (1 − C)^(1/n)."""
    aged = lives.lower > 0
    mean = lives.total_time / -np.log1p(-confidence)
    survival = (1 - confidence) ** (1 / lives.count[aged].sum())
    return NoFailureBound(
        mean, -np.log(0.9) * mean, 1 / mean, float(lives.lower[aged].min()), float(survival)
    )


def repairs(lives: Lives, confidence: float) -> Repairs:
    """MTBF = T / r for r failures in a running time T; availability = MTBF / (MTBF + MTTR).

    2T / MTBF is χ² with 2r degrees of freedom, or 2r + 2 for the lower bound of records that stop
    at a set time. The availability's interval follows from the F distribution of MTTR / MTBF.
    """
    if lives.bracketed.any():
        message = "the MTBF needs the running time of each spell, not an interval. Give that time."
        raise InputError(message, place=lives.place(int(np.argmax(lives.bracketed))))
    failures, tail = lives.failures, (1 - confidence) / 2
    # Records that stop at a set time might have stopped just short of one more failure.
    most = failures + (lives.censoring not in ("complete", "Type II censored"))

    def mean_time(total: float, events: int) -> Estimate:
        lower = 2 * total / special.chdtri(2 * events, tail)
        return Estimate(total / failures, lower, 2 * total / special.chdtri(2 * failures, 1 - tail))

    running = lives.total_time
    if lives.repair is None:
        return Repairs(mean_time(running, most), None, None)
    down = float(lives.count[lives.failed] @ lives.repair[lives.failed])
    worst = most / failures * special.fdtri(2 * most, 2 * failures, 1 - tail)
    best = special.fdtri(2 * failures, 2 * failures, tail)
    availability = Estimate(*(float(running / (running + down * f)) for f in (1, worst, best)))
    return Repairs(mean_time(running, most), mean_time(down, failures), availability)
