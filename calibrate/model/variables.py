"""A random variable as users state it, and the marginal distribution that follows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.errors import InputError, listing, under
from calibrate.model import keys
from calibrate.model.arrays import Column, require
from calibrate.model.distributions import DISTRIBUTIONS, Distribution, Parameters, distribution_name
from calibrate.model.expressions.expression import Expression, constant
from calibrate.model.expressions.parser import parse
from calibrate.model.expressions.program import evaluate
from calibrate.model.marginal import Marginal
from calibrate.model.processes import Process, sometimes_absent
from calibrate.model.roots import bisect

MOMENT_KEYS = ("mean", "sd", "cov", "bias")
NOMINAL_KEYS = ("nominal", "fractile")
NOTE_KEYS = ("source", "status", "period")
PROCESS_KEYS = ("interval", "presence")
NATIVE_KEYS = tuple(dict.fromkeys(key for d in DISTRIBUTIONS.values() for key in d.keys))
VARIABLE_KEYS = (
    *("dist", *MOMENT_KEYS, *NOMINAL_KEYS, *NATIVE_KEYS, "companion", *NOTE_KEYS),
    *PROCESS_KEYS,
)
STATUSES = ("confirmed", "unconfirmed")
IMPLAUSIBLE_COV = 3


@dataclass(frozen=True, eq=False)
class RandomVariable:
    dist: str
    parameters: Mapping[str, Expression]
    companion: RandomVariable | None = None
    source: str = ""
    status: str = ""
    period: float | None = None
    """The years over which this load is the maximum, if the user says.

    A process has its period among its `parameters`, since it changes results.
    """

    @property
    def names(self) -> frozenset[str]:
        """The names that its parameters use."""
        own = frozenset[str]().union(*(value.names for value in self.parameters.values()))
        return own | self.companion.names if self.companion else own

    @property
    def has_nominal(self) -> bool:
        """Whether the user gave it a nominal value, as opposed to the default."""
        return not self.parameters.keys().isdisjoint(("bias", *NOMINAL_KEYS))

    @property
    def is_process(self) -> bool:
        return "interval" in self.parameters

    def realise(self, values: Mapping[str, Column]) -> tuple[Marginal, Column]:
        """The distribution and the nominal value, given the names that its parameters use."""
        return self._realised(self._given(values))

    def realise_process(
        self, values: Mapping[str, Column], stated: Marginal, nominal: Column
    ) -> Process:
        """The process whose stated distribution and nominal value these are."""
        given = self._given(values)
        period = given.get("period", given["interval"])
        return Process(stated, nominal, given["interval"], period, given.get("presence", 1.0))

    def realise_companion(self, values: Mapping[str, Column], nominal: Column) -> Marginal:
        """The distribution while another load leads."""
        assert self.companion is not None
        with under("companion"):
            given = {**self.companion._given(values), "nominal": nominal}
            if "presence" in self.parameters:  # A load that is not there does not accompany.
                given.setdefault("presence", evaluate(self.parameters["presence"], values))
            return self.companion._realised(given)[0]

    def is_mirrored(self, nominal: Column) -> Column:
        """Whether it is the mirror image of a positive variable. Its α is then that variable's."""
        given = set(self.parameters)
        follows_nominal = "mean" not in given and not _is_native(DISTRIBUTIONS[self.dist], given)
        return np.less(nominal, 0) & follows_nominal

    def _realised(self, given: dict[str, Column]) -> tuple[Marginal, Column]:
        marginal, nominal = marginal_of(self.dist, given)
        if "presence" in given and not self.is_process:
            marginal = sometimes_absent(marginal, nominal, given["presence"])
        return marginal, nominal

    def _given(self, values: Mapping[str, Column]) -> dict[str, Column]:
        return {key: evaluate(value, values) for key, value in self.parameters.items()}


def large_cov_warning(places: Iterable[str]) -> str:
    return f"the cov of {listing(places)} is very large. For 15%, write 0.15 or 15%, not 15."


def read_quantity(raw: object) -> Expression:
    """A number, or the text of an expression."""
    return parse(raw) if isinstance(raw, str) else constant(keys.number(raw))


def read_variable(raw: object, *, is_companion: bool = False) -> RandomVariable:
    """A variable from its table. Paths in errors start inside the table."""
    entries = keys.known_keys(raw, VARIABLE_KEYS)
    if "dist" not in entries:
        raise InputError(
            'a random variable needs its distribution. Give it a dist, such as "normal".'
        )
    with under("dist"):
        dist = distribution_name(entries.pop("dist"))
    notes: dict[str, Any] = {}
    parameters: dict[str, Expression] = {}
    for key, value in entries.items():
        with under(key):
            if is_companion and key in ("companion", "nominal", "interval"):
                raise InputError(f"a companion has no {key} of its own. Remove this key.")
            if key in ("companion", *NOTE_KEYS) and not (key == "period" and "interval" in entries):
                notes[key] = _read_note(key, value)
            else:
                parameters[key] = read_quantity(value)
    _check_process(entries)
    given = set(parameters) - {*PROCESS_KEYS, "period"}
    _check_keys(dist, given | ({"nominal"} if is_companion else set()))
    return RandomVariable(dist, parameters, **notes)


def _check_process(entries: Mapping[str, object]) -> None:
    if {"interval", "companion"} <= entries.keys():
        message = "with an interval, the companion follows from the process. Remove one of them."
        raise InputError(message, path=("companion",))
    if {"presence", "period"} <= entries.keys():
        message = (
            "with a presence, the distribution is that of the load while it acts, and no maximum "
            "over a period. Remove one of them."
        )
        raise InputError(message, path=("period",))


def _read_note(key: str, raw: object) -> object:
    if key == "companion":
        message = (
            "a companion is a distribution, not a value. For a load that is absent while another "
            'leads, give its companion dist = "normal", bias = 0 and cov = 0.'
        )
        require(isinstance(raw, Mapping), message)
        return read_variable(raw, is_companion=True)
    if key == "status":
        return keys.keyword(raw, STATUSES, "status")
    if key == "source":
        return keys.text(raw)
    require(keys.number(raw) > 0, "the period is in years. Make it positive.")
    return keys.number(raw)


def _is_native(distribution: Distribution, given: set[str]) -> bool:
    return given.isdisjoint(MOMENT_KEYS) and not given.isdisjoint(distribution.native)


def _check_keys(dist: str, given: set[str]) -> None:
    distribution = DISTRIBUTIONS[dist]
    native = _is_native(distribution, given)
    ways = f"Give mean (or bias) with sd or cov; or else {' and '.join(distribution.native)}."
    allowed = (
        distribution.native + distribution.beside_native
        if native
        else MOMENT_KEYS + distribution.beside_moments
    )
    for key in sorted(given - {*allowed, *NOMINAL_KEYS}):
        raise InputError(f"'{key}' does not belong in this {dist}. {ways}", path=(key,))
    for first, second in (("sd", "cov"), ("mean", "bias"), ("bias", "fractile")):
        if {first, second} <= given:
            message = f"{first} and {second} set the same thing. Remove one of them."
            raise InputError(message, path=(second,))
    if {"nominal", "fractile"} <= given and (native or "mean" in given):
        message = "fractile and nominal both set the nominal value here. Remove one of them."
        raise InputError(message, path=("fractile",))
    if native:
        for key in distribution.native:
            require(key in given, f"this {dist} lacks '{key}'. {ways}")
        return
    require(given & {"mean", "bias", "fractile"} != set(), f"this {dist} lacks its mean. {ways}")
    has_spread = dist == "exponential" or not given.isdisjoint(("sd", "cov"))
    require(has_spread, f"this {dist} lacks its spread. {ways}")


@np.errstate(all="ignore")
def marginal_of(dist: str, parameters: Parameters) -> tuple[Marginal, Column]:
    """The distribution and nominal value for the keys of a variable, each a number or a column."""
    given = {key: np.asarray(value, dtype=float) for key, value in parameters.items()}
    _check_values(given)
    default: Column
    if _is_native(DISTRIBUTIONS[dist], set(given)):
        marginal, default = DISTRIBUTIONS[dist].from_native(given), 1.0
    elif "mean" in given:
        if dist == "lognormal" and "lower" not in given:
            message = (
                "a lognormal's mean must be positive, and this is {}. For a load that is absent "
                "or reversed, give 'bias' with a 'nominal' that is zero or negative."
            )
            require(given["mean"] > 0, message, "mean", given["mean"])
        marginal, default = _from_mean(dist, given["mean"], given), given["mean"]
    else:
        nominal = given.get("nominal", 1.0)
        return _from_nominal(dist, nominal, given), nominal
    if "fractile" in given:
        return marginal, marginal.quantile(given["fractile"])
    return marginal, given.get("nominal", default)


def _check_values(given: Parameters) -> None:
    for key, value in given.items():
        require(np.isfinite(value), f"{key} comes out as {{}}. Mend its expression.", key, value)
        if key in ("sd", "cov"):
            require(value >= 0, f"{key} is {{}}. A spread cannot be negative.", key, value)
        elif key == "bias":
            message = "bias is {}. Make it positive; a negative 'nominal' reverses a load."
            require(value >= 0, message, key, value)
        elif key in ("interval", "period"):
            require(value > 0, f"{key} is {{}}. Give a positive number of years.", key, value)
        elif key == "presence":
            message = "presence is {}. Give a probability from 0 to 1, such as 0.25."
            require((value >= 0) & (value <= 1), message, key, value)
        elif key == "fractile":
            message = "fractile is {}. Give a probability between 0 and 1, such as 0.05."
            require((value > 0) & (value < 1), message, key, value)


def _from_mean(dist: str, mean: Column, given: Parameters) -> Marginal:
    distribution = DISTRIBUTIONS[dist]
    if "sd" not in given and "cov" not in given:
        require(mean >= 0, "an exponential with a mean of {} needs 'sd' too.", "mean", mean)
    sd = given["sd"] if "sd" in given else given.get("cov", 1.0) * np.abs(mean)
    fixed = sd == 0
    if distribution.positive:
        message = f"the mean is {{}}, but a {dist} lies above 'lower' (0 unless given). Raise it."
        require(fixed | (mean > given.get("lower", 0.0)), message, "mean", mean)
    if not np.any(fixed):
        return distribution.from_moments(mean, sd, given)
    # Cases without spread get harmless moments first, so that every shape is a number.
    low = given.get("lower", given.get("upper", 1.0) - 1)
    width = given.get("upper", low + 1) - low
    stand_in = np.where(fixed, low + width / 2, mean), np.where(fixed, width / 10, sd)
    return distribution.from_moments(*stand_in, given).fixed_where(fixed, mean)


def _from_nominal(dist: str, nominal: Column, given: Parameters) -> Marginal:
    """A variable whose mean follows from its nominal value, mirrored where that is negative."""
    if not {"sd", "lower", "upper"} & given.keys():
        unit = _from_mean(dist, given.get("bias", np.float64(1)), given)
        if "bias" in given:
            return unit.times(nominal)
        quantile = unit.quantile(given["fractile"])
        message = "with this cov, that fractile is not positive. Reduce the cov, or give 'mean'."
        require(quantile > 0, message, "fractile")
        return unit.times(nominal / quantile)
    absent = nominal == 0
    if np.any(absent):
        given = {key: value for key, value in given.items() if key != "cov"} | {
            "sd" if "sd" in given else "cov": np.where(absent, 0, given.get("sd", given.get("cov")))
        }
    size = np.abs(nominal)
    mean = given["bias"] * size if "bias" in given else _mean_for_fractile(dist, size, given)
    return _from_mean(dist, mean, given).times(np.sign(nominal))


def _mean_for_fractile(dist: str, size: Column, given: Parameters) -> Column:
    def excess(mean: Column) -> Column:
        return _from_mean(dist, mean, given).quantile(given["fractile"]) - size

    # Walk from the nominal value towards the mean until it is bracketed.
    lowest = given.get("lower", 0.0 if DISTRIBUTIONS[dist].positive or dist == "beta" else -np.inf)
    highest = given.get("upper", 1.0 if dist == "beta" else np.inf)
    start = excess(size)
    far, miss = size + 0 * start, start
    for _ in range(200):
        if np.all(miss * start <= 0):
            break
        stride = np.where(miss * start > 0, -0.25 * start, 0)
        far = np.clip(far + stride, (far + lowest) / 2, (far + highest) / 2)
        miss = excess(far)
    message = "no mean makes the nominal value this fractile. Check the spread, or give 'mean'."
    require(miss * start <= 0, message, "fractile")
    return bisect(excess, np.minimum(size, far), np.maximum(size, far))
