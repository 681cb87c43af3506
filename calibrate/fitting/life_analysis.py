"""The analysis of life data: each failure mode by itself, and the modes combined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import InputError, NoAnswerError
from calibrate.fitting.censored import FAMILIES, LifeFit, fit_lives
from calibrate.fitting.constant_rate import NoFailureBound, Repairs, no_failure_bound, repairs
from calibrate.fitting.lives import Lives
from calibrate.fitting.survival import Steps, survival_steps
from calibrate.model.arrays import Array, Column
from calibrate.model.roots import bisect

_FEW_FAILURES = 10
_FAR_BEYOND = 2.0


@dataclass(frozen=True)
class LifeOptions:
    dist: str | None
    ages: Sequence[float] | None
    repairable: bool
    confidence: float


@dataclass(frozen=True)
class Mode:
    name: str
    lives: Lives
    steps: Steps
    fits: Sequence[LifeFit]
    """From the lowest AIC up."""
    chosen: LifeFit

    def largest_gap(self, fit: LifeFit) -> float:
        """The Kolmogorov distance between a fit's survival and the nonparametric estimate."""
        steps = self.steps
        before = np.append(1.0, steps.survival[:-1]) - np.exp(fit.log_survival(steps.start))
        after = steps.survival - np.exp(fit.log_survival(steps.time))
        return float(np.abs([before, after]).max())


@dataclass(frozen=True)
class Combination:
    """Independent competing failure modes: S(t) = Π S_i(t), and h(t) = Σ h_i(t)."""

    fits: Sequence[LifeFit]

    def log_survival(self, age: Column) -> Column:
        return sum(fit.log_survival(age) for fit in self.fits)

    def hazard(self, age: Column) -> Column:
        return sum(fit.hazard(age) for fit in self.fits)

    def age_at(self, failed: Column) -> Array:
        """The age by which this share has failed."""
        wanted = np.log1p(-np.asarray(failed))
        with np.errstate(all="ignore"):
            return np.exp(bisect(lambda y: wanted - self.log_survival(np.exp(y)), -700.0, 700.0))

    def mean_and_shares(self) -> tuple[float, list[float]]:
        """The mean life, and the probability ∫ h_i S dt that mode i is the cause of failure."""
        u = np.linspace(-7.5, 7.5, 601)
        ages, weights = self.age_at(special.ndtr(u)), np.exp(-u * u / 2)
        weights /= weights.sum()
        hazards = np.array([fit.hazard(ages) for fit in self.fits])
        return float(weights @ ages), (hazards / hazards.sum(axis=0) @ weights).tolist()


@dataclass(frozen=True)
class LifeAnalysis:
    lives: Lives
    options: LifeOptions
    ages: Array
    modes: Sequence[Mode]
    steps: Steps | None
    """Of failure in any mode; None without failures."""
    bound: NoFailureBound | None
    repairs: Repairs | None
    warnings: Sequence[str]

    @property
    def combination(self) -> Combination:
        return Combination([mode.chosen for mode in self.modes])


def analyse_lives(lives: Lives, options: LifeOptions) -> LifeAnalysis:
    if not np.any(lives.middle[lives.failed if lives.failures else slice(None)] > 0):
        message = f"every {'failure' if lives.failures else 'record'} is at time 0. Give the ages."
        raise InputError(message, place=lives.place(int(np.argmax(lives.failed))))
    ages = _round_ages(lives.oldest) if options.ages is None else np.unique(options.ages)
    if not lives.failures:
        warning = "nothing has failed, so no distribution can be fitted. The figures are bounds."
        bound = no_failure_bound(lives, options.confidence)
        return LifeAnalysis(lives, options, ages, [], None, bound, None, [warning])
    warnings: list[str] = []
    repaired = None
    if options.repairable or lives.repair is not None:
        repaired = repairs(lives, options.confidence)
        spells = lives.upper[lives.failed]
        if len(spells) >= 5 and np.all(np.diff(spells) > 0):
            warnings.append(
                "the times rise from row to row. They are taken as the running time since the "
                "last repair; if they are readings of one clock, give their differences instead."
            )
    modes = [_analyse_mode(name, lives, options, warnings) for name in lives.modes]
    steps = survival_steps(lives, options.confidence) if len(modes) > 1 else modes[0].steps
    if len(modes) > 1 and lives.bracketed.any():
        warnings.append(
            "a failure that is known only to lie in an interval counts, for the other modes, as "
            "a survivor to the middle of it. That is close only while the intervals are short."
        )
    return LifeAnalysis(lives, options, ages, modes, steps, None, repaired, warnings)


def _round_ages(oldest: float) -> Array:
    """About five round ages, and the oldest."""
    unit = 10.0 ** np.floor(np.log10(oldest / 6))
    step = next(unit * size for size in (1, 2, 5, 10) if oldest / (unit * size) <= 7)
    ages = [float(f"{step * k:.3g}") for k in range(1, int(oldest / step + 0.5))]
    return np.array([*ages, oldest])


def _analyse_mode(name: str, every: Lives, options: LifeOptions, warnings: list[str]) -> Mode:
    lives = every.of_mode(name)
    label = f"mode '{name}': " if len(every.modes) > 1 else ""
    fits, left_out = [], dict[str, list[str]]()
    for dist in FAMILIES:
        try:
            _require_fittable(dist, lives)
            fits.append(fit_lives(dist, lives, options.confidence))
        except (InputError, NoAnswerError) as error:
            if dist == options.dist:
                group = f"group '{lives.group}': " if lives.group else ""
                message = f"the {dist} cannot be fitted: {error}. Choose another family."
                raise InputError(group + label + message) from None
            left_out.setdefault(str(error), []).append(dist)
    causes = [f"no {' or '.join(dists)} was fitted: {why}." for why, dists in left_out.items()]
    if not fits:
        message = f"{label}{' '.join(causes)} Add records of units that were still sound."
        raise InputError(message, place=lives.place(int(np.argmax(lives.failed))))
    warnings += [label + cause for cause in causes]
    fits.sort(key=lambda fit: fit.aic)
    chosen = next((fit for fit in fits if fit.dist == options.dist), fits[0])
    if lives.failures < _FEW_FAILURES:
        warnings.append(
            f"{label}too few failures ({lives.failures}) to tell the families apart or to fix the "
            "tail. Use the intervals, which are themselves too narrow for so few."
        )
    far = [
        text
        for text, age in (("mean life", chosen.mean), ("B10", chosen.b10))
        if age.value > _FAR_BEYOND * lives.oldest
    ]
    if far:
        warnings.append(
            f"{label}the records end at {lives.oldest:g}, far short of the {' and '.join(far)}, "
            "for which the choice of family matters more than the data."
        )
    return Mode(name, lives, survival_steps(lives, options.confidence), fits, chosen)


def _require_fittable(dist: str, lives: Lives) -> None:
    if not np.any(lives.lower > 0):
        raise NoAnswerError("no unit is known to have been sound at any age")
    at_birth = lives.upper == 0
    if np.all(at_birth[lives.failed]) or (dist != "exponential" and at_birth.any()):
        place = lives.place(int(np.argmax(at_birth)))
        raise NoAnswerError(f"it cannot take the failure at time 0 ({place})")
    if dist == "exponential":
        return
    ends = lives.upper[lives.failed]
    single = not lives.bracketed.any() and ends.min() == ends.max()
    if single or lives.failures < 2 or lives.lower.max() <= ends.min():
        raise NoAnswerError("two parameters need failures at two or more different ages")
