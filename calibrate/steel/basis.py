"""What members are judged against: factors, combinations, statistics and targets.

All of it follows from flat settings such as {"L.cov": 0.3, "gamma_L": 1.7}, which a checked
workbook holds, so that it can be checked again on the same basis.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from calibrate.errors import InputError, suggestion, under
from calibrate.model import keys
from calibrate.model.arrays import Array
from calibrate.model.expressions.parser import parse
from calibrate.reliability.targets import named_target
from calibrate.steel import combinations, statistics
from calibrate.steel.asce7.editions import COMBINATIONS, DEFAULT_EDITION, EDITIONS, Edition
from calibrate.steel.asce7.risk_categories import CATEGORIES, bias_divisors
from calibrate.steel.columns import EARTHQUAKE, LOADS
from calibrate.steel.combinations import RESISTANCE_FACTORS
from calibrate.steel.statistics import Statistic

Settings = Mapping[str, str | float]
COMBINATION = "combination."
RUPTURE_MARGIN = 0.5
HIGHEST_TARGET = 8.0
TITLE_BLOCK = ("project", "by", "checked", "date")
PLAIN_SETTINGS = ("target", "risk_category", "a992", "asce", "wind", "calculations", *TITLE_BLOCK)
"""Those that are neither factors nor statistics."""


@dataclass(frozen=True, eq=False)
class Basis:
    settings: Settings
    edition: Edition
    factors: Mapping[str, float]
    formulas: tuple[str, ...]
    combinations: Array
    """A row of factors for each, with every choice of variable loads left out."""
    loads: frozenset[str]
    """Those that some combination names."""
    is_the_code: bool
    reverses_wind: bool
    has_calculations: bool
    """Whether a list's workbook is to hold each member's calculation."""
    statistics: Mapping[str, Statistic]
    target: float
    rupture_target: float
    target_source: str


def read_basis(settings: Settings) -> Basis:
    with under("asce"):
        edition = _edition(settings.get("asce", DEFAULT_EDITION.name))
    with under("wind"):
        wind = keys.keyword(settings.get("wind", "given"), ("given", "both"), "choice of wind")
    with under("calculations"):
        has_calculations = yes_or_no(settings.get("calculations", "no"))
    given = {key: str(text) for key, text in settings.items() if key.startswith(COMBINATION)}
    own = {f"{COMBINATION}{n}": formula for n, formula in enumerate(COMBINATIONS, 1)}
    factors, table, loads = _combinations(given or own, settings, edition)
    is_the_code = np.array_equal(table, _combinations(own, {}, edition)[1])
    if is_the_code or not given:
        snow, known = edition.snow_with_earthquake, factors if not given else edition.factors
        table = np.concatenate([table, combinations.earthquake_combinations(known, snow)])
        loads |= {EARTHQUAKE}
    is_the_code &= all(factors[name] == phi for name, phi in RESISTANCE_FACTORS.items())
    category = _risk_category(settings)
    return Basis(
        settings,
        edition,
        factors,
        tuple((given or own).values()),
        table,
        loads,
        is_the_code,
        wind == "both",
        has_calculations,
        _statistics(settings, edition, category),
        *_targets(settings, category),
    )


def _edition(raw: object) -> Edition:
    """From 7-22, ASCE 7-22, 7_22 or 2022."""
    year = re.fullmatch(r"(?:asce\W*)?(?:7\W*_?|20)?(\d\d)(?:\.0)?", str(raw).strip().casefold())
    if not year or f"7-{year[1]}" not in EDITIONS:
        cure = " Excel may take that for a date: write ASCE 7-22." * (not year)
        raise InputError(f"'{raw}' is no edition known here. Give {' or '.join(EDITIONS)}.{cure}")
    return EDITIONS[f"7-{year[1]}"]


def _combinations(
    formulas: Mapping[str, str], settings: Settings, edition: Edition
) -> tuple[dict[str, float], Array, frozenset[str]]:
    """The factors, the rows of factors that the formulas stand for, and the loads in them."""
    parsed = {}
    for key, text in formulas.items():
        with under(key):
            parsed[key] = parse(text)
    used = sorted({name for formula in parsed.values() for name in formula.names})
    factors = {name: value for name, value in edition.factors.items() if name in used}
    factors |= RESISTANCE_FACTORS
    known = [*factors, *(name for name in used if name not in LOADS)]
    for key, raw in settings.items():
        if key not in (*PLAIN_SETTINGS, "factors_from") and "." not in key:
            with under(key):
                factors[key] = _factor(key, raw, known)
    for name, leader in edition.follows.items():
        if name in factors and leader in factors and name not in settings:
            factors[name] = factors[leader]
    sums = []
    for key, formula in parsed.items():
        with under(key):
            sums += combinations.alternatives(formula, factors)
    return factors, combinations.with_loads_left_out(sums), frozenset(LOADS).intersection(used)


def _factor(name: str, raw: object, known: list[str]) -> float:
    if name not in known:
        raise InputError(f"no check of a member uses this factor. {suggestion(name, known)}")
    value = keys.number(raw)
    if name in RESISTANCE_FACTORS and not 0 < value <= 2:
        raise InputError(f"φ multiplies a strength, and cannot be {value:g}. Give 0.9, say.")
    if not 0 <= value <= 10:
        raise InputError(f"a load factor cannot be {value:g}. Give 1.6, say.")
    return value


def _statistics(settings: Settings, edition: Edition, category: str) -> dict[str, Statistic]:
    table = dict(statistics.STATISTICS)
    for load, divisor in bias_divisors(edition, category).items():
        for name in (load, f"{load}.companion") if divisor != 1 else ():
            why = f"bias divided by {divisor:g} for ASCE {edition.name}, risk category {category}"
            base = table[name]
            table[name] = replace(base, bias=base.bias / divisor, source=f"{base.source}; {why}")
    with under("a992"):
        if yes_or_no(settings.get("a992", "no")):
            table["flexure"] = statistics.A992
    for key, raw in settings.items():
        if "." in key and not key.startswith(COMBINATION):
            written, _, field = key.rpartition(".")
            with under(key):
                name = statistics.statistic_name(written)
                table[name] = table[name].changed(statistics.field_name(field), raw)
    for live, roof in (("L", "Lr"), ("L.companion", "Lr.companion")):
        if table[roof].status != statistics.GIVEN:
            like = table[live]
            table[roof] = replace(table[roof], dist=like.dist, bias=like.bias, cov=like.cov)
    return table


def _risk_category(settings: Settings) -> str:
    given = str(settings.get("risk_category", "II")).strip().removesuffix(".0")
    category = dict(zip("1234", CATEGORIES, strict=True)).get(given, given.upper())
    if category not in CATEGORIES:
        raise InputError(f"there is no risk category '{given}'. Give I, II, III or IV.")
    return category


def _targets(settings: Settings, category: str) -> tuple[float, float, str]:
    if "target" in settings:
        if "risk_category" in settings:
            raise InputError("a target and a risk category set the same thing. Give one of them.")
        with under("target"):
            target = checked_target(keys.number(settings["target"]))
        return target, target + RUPTURE_MARGIN, "as given"
    usual, sudden = named_target(f"asce7-{category}"), named_target(f"asce7-{category}-sudden")
    source = f"{usual.source}, risk category {category}"
    return usual.beta(None), sudden.beta(None), source


def checked_target(beta: float) -> float:
    if not 0 <= beta <= HIGHEST_TARGET:
        raise InputError(f"a target β lies from 0 to {HIGHEST_TARGET:g}, and this is {beta:g}.")
    return beta


def yes_or_no(raw: object) -> bool:
    word = str(raw).strip().casefold().removesuffix(".0")
    if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise InputError(f"give yes or no, not '{raw}'.")
    return word in ("yes", "y", "true", "1")
