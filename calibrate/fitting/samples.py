"""Test results: their statistics, the families that fit them, and the one that is recommended."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.fitting import annex_d
from calibrate.fitting.annex_d import CHARACTERISTIC_PROBABILITY, AnnexValues
from calibrate.fitting.complete import FAMILIES, POSITIVE_FAMILIES, SampleFit, fit_sample
from calibrate.fitting.fits import INDISTINGUISHABLE_AIC
from calibrate.fitting.rounding import rounding_step
from calibrate.model.arrays import Array

FEWEST_VALUES = 3
REJECTION_LEVEL = 0.05
_ENOUGH_FOR_TAIL = 30
_TAIL_DISAGREEMENT = 0.10
_FAR_FROM_NOMINAL = 3
_USUAL = {-1: ("lognormal", "resistance"), 1: ("gumbel", "load")}


@dataclass(frozen=True)
class Sample:
    group: str
    values: Array
    place: Callable[[int], str]
    """Where a value came from, by its position."""
    predicted: Array | None = None
    """Where the values are ratios of measured to predicted, their denominators."""


@dataclass(frozen=True)
class SampleOptions:
    dist: str | None
    side: int
    """The tail that matters: −1 for the lower, 1 for the upper."""
    nominal: float | None
    known_cov: float | None
    target_beta: float | None
    confidence: float
    seed: int

    @property
    def tail(self) -> str:
        return "lower" if self.side < 0 else "upper"

    @property
    def design_probability(self) -> float:
        return annex_d.design_probability(self.target_beta, self.side)

    def fractile(self, beyond: float) -> float:
        """The fractile that leaves this probability in the tail that matters."""
        return beyond if self.side < 0 else 1 - beyond


@dataclass(frozen=True)
class SampleAnalysis:
    sample: Sample
    options: SampleOptions
    fits: Sequence[SampleFit]
    """From the lowest AIC up."""
    chosen: SampleFit | None
    """None where the values are too few to fit, and serve only Annex D with a known COV."""
    reason: str
    annex: Sequence[AnnexValues]
    correction: tuple[float, float] | None
    warnings: Sequence[str]

    @property
    def mean(self) -> float:
        return float(self.sample.values.mean())

    @property
    def sd(self) -> float | None:
        return float(self.sample.values.std(ddof=1)) if len(self.sample.values) > 1 else None

    @property
    def cov(self) -> float | None:
        return self.sd and (self.sd / abs(self.mean) if self.mean else np.inf)

    @property
    def rounded_to(self) -> float | None:
        return rounding_step(self.sample.values)

    @property
    def nominal(self) -> float | None:
        """What the mean is divided by to give the bias, if that is known."""
        return 1.0 if self.sample.predicted is not None else self.options.nominal

    @property
    def bias(self) -> float | None:
        return None if self.nominal is None else self.mean / self.nominal

    def design_fractile(self, fit: SampleFit) -> float:
        return float(fit.marginal.quantile(self.options.fractile(self.options.design_probability)))

    @property
    def variable(self) -> dict[str, str | float] | None:
        """The chosen distribution, as the keys of an entry under [variables]."""
        fit, nominal = self.chosen, self.options.nominal
        if fit is None:
            return None
        mean, sd = fit.mean.value, float(fit.marginal.sd)
        keys: dict[str, float]
        if not np.isfinite(sd):
            keys = {key: estimate.value for key, estimate in fit.parameters.items()}
        elif mean <= 0:
            keys = {"mean": mean, "sd": sd}
        elif self.nominal is None:
            keys = {"mean": mean, "cov": sd / mean}
        else:
            keys = {"bias": mean / self.nominal, "cov": sd / mean}
        if nominal is None and self.nominal is not None and "mean" in keys:
            nominal = self.nominal  # Else the mean would be taken for the nominal value.
        # Enough digits that rounding moves the mean by under a thousandth of the spread.
        digits = 5 + int(
            np.clip(np.log10(0.5 * max(abs(mean) / sd, 1)) if sd < np.inf else 0, 0, 10)
        )
        rounded = {
            key: float(f"{value:.{4 if key in ('cov', 'sd') else digits}g}")
            for key, value in keys.items()
        }
        return {"dist": fit.dist, **rounded, **({} if nominal is None else {"nominal": nominal})}


def analyse_sample(sample: Sample, options: SampleOptions) -> SampleAnalysis:
    values, warnings = sample.values, []
    if options.known_cov is not None and len(values) < FEWEST_VALUES:
        warning = (
            f"a fit needs {FEWEST_VALUES} values or more, so only Annex D is given. It rests "
            "wholly on the known COV."
        )
        return SampleAnalysis(
            sample, options, [], None, "", _annex(values, options), None, [warning]
        )
    _check(sample)
    families = list(FAMILIES)
    if values.min() <= 0:
        at = int(np.argmax(values <= 0))
        if options.dist in POSITIVE_FAMILIES:
            message = (
                f"a {options.dist} variable is positive, and this value is {values[at]:g}. "
                "Mend it, or choose normal, gumbel or gumbel_min."
            )
            raise InputError(message, place=sample.place(at))
        families = [dist for dist in families if dist not in POSITIVE_FAMILIES]
        warnings.append(
            f"{sample.place(at)}: the value {values[at]:g} is not positive, so these families "
            f"were not fitted: {', '.join(POSITIVE_FAMILIES)}."
        )
    fractile = options.fractile(CHARACTERISTIC_PROBABILITY)
    fits = [fit_sample(d, values, fractile, options.confidence, options.seed) for d in families]
    fits.sort(key=lambda fit: fit.aic)
    correction = None
    if sample.predicted is not None and values.min() > 0:
        correction = annex_d.model_correction(values * sample.predicted, sample.predicted)
    annex, (chosen, reason) = _annex(values, options), _choose(fits, options)
    analysis = SampleAnalysis(sample, options, fits, chosen, reason, annex, correction, warnings)
    warnings += _warnings(analysis, chosen)
    return analysis


def _annex(values: Array, options: SampleOptions) -> list[AnnexValues]:
    return annex_d.annex_values(values, options.side, options.known_cov, options.design_probability)


def _check(sample: Sample) -> None:
    values = sample.values
    subject = f"the group '{sample.group}' has" if sample.group else "the data have"
    if len(values) < FEWEST_VALUES:
        message = f"{subject} too few values ({len(values)}). A fit needs {FEWEST_VALUES} or more."
        cure = " Merge the group with another, or remove it." if sample.group else ""
        cure += " With --known-cov, Annex D works from a single test."
        raise InputError(message + cure, place=sample.place(0))
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        message = f"{subject} no spread: every value is {values[0]:g}. Use that as a constant."
        raise InputError(message, place=sample.place(0))


def _choose(fits: Sequence[SampleFit], options: SampleOptions) -> tuple[SampleFit, str]:
    by_name = {fit.dist: fit for fit in fits}
    if options.dist is not None:
        return by_name[options.dist], "it was asked for"
    # A near tie is won by chance, and the winner may have a far more hopeful tail.
    usual, kind = _USUAL[options.side]
    customary = by_name.get(usual, fits[0])
    if customary is not fits[0] and customary.aic - fits[0].aic < INDISTINGUISHABLE_AIC:
        return customary, f"it is the usual family for a {kind}, and within 2 of the lowest AIC"
    return fits[0], "it has the lowest AIC"


def _warnings(analysis: SampleAnalysis, chosen: SampleFit) -> list[str]:
    values, options = analysis.sample.values, analysis.options
    n, warnings = len(values), []
    if n < _ENOUGH_FOR_TAIL:
        fractile = chosen.characteristic
        warnings.append(
            f"the sample is too small for the tail: with {n} values the "
            f"{options.fractile(CHARACTERISTIC_PROBABILITY):.0%} fractile may lie anywhere from "
            f"{fractile.lower:.4g} to {fractile.upper:.4g}. The line to paste leaves that "
            "uncertainty out; the Annex D values include it."
        )
    close = [f for f in analysis.fits if f.aic - analysis.fits[0].aic < INDISTINGUISHABLE_AIC]
    usual = _USUAL[options.side][0]
    close += [f for f in analysis.fits if f.dist == usual and f.p_value >= REJECTION_LEVEL]
    ends = sorted((analysis.design_fractile(fit), fit.dist) for fit in [*close, chosen])
    (low, first), (high, last) = ends[0], ends[-1]
    if high - low > _TAIL_DISAGREEMENT * max(abs(low), abs(high)):
        cause = f"{n} values are too few to" if n < _ENOUGH_FOR_TAIL else "the data do not"
        warnings.append(
            f"{cause} settle the far tail: the "
            f"{percent(options.fractile(options.design_probability))} fractile is {low:.4g} for "
            f"the {first} and {high:.4g} for the {last}. Try both in the study (--dist)."
        )
    if chosen.p_value < REJECTION_LEVEL:
        at = int(np.argmax(np.abs(values - np.median(values))))
        warnings.append(
            f"the test of fit rejects the {chosen.dist} (p = {chosen.p_value:.2g}). Look at the "
            "probability plot (--plot) for mixed populations or a mistyped value; the value "
            f"farthest from the rest is {values[at]:g} ({analysis.sample.place(at)})."
        )
    if values.min() > 0 >= analysis.design_fractile(chosen):
        warnings.append(
            f"the fitted {chosen.dist} goes below zero within the tail that matters. If the "
            "quantity cannot, choose lognormal or weibull with --dist."
        )
    if not np.isfinite(chosen.marginal.sd):
        warnings.append(f"the fitted {chosen.dist} has so long a tail that its sd is infinite.")
    if options.known_cov and analysis.cov and analysis.cov > options.known_cov:
        warnings.append(
            f"the sample's COV of {analysis.cov:.3g} is above the known COV of "
            f"{options.known_cov:g}, on which the Annex D values rest. Check that figure."
        )
    # A load may lie far below its nominal value, and a nominal value of 1 has no unit.
    bias = analysis.bias if options.side < 0 and analysis.nominal != 1 else None
    if bias is not None and not 1 / _FAR_FROM_NOMINAL < bias < _FAR_FROM_NOMINAL:
        warnings.append(
            f"the mean is {bias:.3g} times the nominal value. Check that both have the same unit."
        )
    normal = analysis.annex[0]
    if values.min() > 0 and min(normal.characteristic, normal.design or np.inf) <= 0:
        # A normal fractile below zero even with endless tests is the spread's doing.
        is_few = (
            n < _ENOUGH_FOR_TAIL and normal.cov * special.ndtri(options.design_probability) > -1
        )
        cause = "this few tests with this spread" if is_few else f"a COV of {normal.cov:.2g}"
        warnings.append(
            f"Annex D's normal formula gives a value below zero for {cause}. Use its lognormal row."
        )
    return warnings


def percent(share: float) -> str:
    """A probability as a percentage that still shows its distance from 0 or 100."""
    places = max(0, 1 - int(np.floor(np.log10(100 * min(share, 1 - share)))))
    text = f"{100 * share:.{places}f}"
    return (text.rstrip("0").rstrip(".") if places else text) + "%"
