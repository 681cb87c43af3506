"""What members are judged against: factors, combinations, statistics and targets.

All of it follows from flat settings such as {"L.cov": 0.3, "gamma_L": 1.7}, which a checked
workbook holds, so that it can be checked again on the same basis.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from calibrate.errors import InputError, suggestion, under
from calibrate.model import keys
from calibrate.model.arrays import Array
from calibrate.model.expressions.parser import parse
from calibrate.reliability.targets import named_target
from calibrate.steel import combinations, statistics
from calibrate.steel.asce7.editions import ASCE_7_16, LOAD_FACTORS
from calibrate.steel.columns import LOADS
from calibrate.steel.combinations import RESISTANCE_FACTORS
from calibrate.steel.statistics import Statistic

Settings = Mapping[str, str | float]
COMBINATION = "combination."
RUPTURE_MARGIN = 0.5
HIGHEST_TARGET = 8.0
_CATEGORIES = {"1": "I", "2": "II", "3": "III", "4": "IV"}
_PLAIN_SETTINGS = ("target", "risk_category", "a992", "factors_from")


@dataclass(frozen=True, eq=False)
class Basis:
    settings: Settings
    factors: Mapping[str, float]
    formulas: tuple[str, ...]
    combinations: Array
    """(combinations, loads), with every choice of variable loads left out."""
    loads: frozenset[str]
    """Those that some combination names."""
    statistics: Mapping[str, Statistic]
    target: float
    rupture_target: float
    target_source: str

    @property
    def is_the_code(self) -> bool:
        return self.formulas == ASCE_7_16 and self.factors == {
            **LOAD_FACTORS,
            **RESISTANCE_FACTORS,
        }


def read_basis(settings: Settings) -> Basis:
    formulas = {key: str(text) for key, text in settings.items() if key.startswith(COMBINATION)}
    formulas = formulas or {f"{COMBINATION}{n}": f for n, f in enumerate(ASCE_7_16, 1)}
    parsed = {}
    for key, text in formulas.items():
        with under(key):
            parsed[key] = parse(text)
    used = sorted({name for formula in parsed.values() for name in formula.names})
    factors = {name: value for name, value in LOAD_FACTORS.items() if name in used}
    factors |= RESISTANCE_FACTORS
    known = [*factors, *(name for name in used if name not in LOADS)]
    for key, raw in settings.items():
        if key not in _PLAIN_SETTINGS and "." not in key:
            with under(key):
                factors[key] = _factor(key, raw, known)
    sums = []
    for key, formula in parsed.items():
        with under(key):
            sums += combinations.alternatives(formula, factors)
    return Basis(
        settings,
        factors,
        tuple(formulas.values()),
        combinations.with_loads_left_out(sums),
        frozenset(LOADS).intersection(used),
        _statistics(settings),
        *_targets(settings),
    )


def _factor(name: str, raw: object, known: list[str]) -> float:
    if name not in known:
        raise InputError(f"no check of a member uses this factor. {suggestion(name, known)}")
    value = keys.number(raw)
    if name in RESISTANCE_FACTORS and not 0 < value <= 2:
        raise InputError(f"φ multiplies a strength, and cannot be {value:g}. Give 0.9, say.")
    if not 0 <= value <= 10:
        raise InputError(f"a load factor cannot be {value:g}. Give 1.6, say.")
    return value


def _statistics(settings: Settings) -> dict[str, Statistic]:
    table = dict(statistics.STATISTICS)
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


def _targets(settings: Settings) -> tuple[float, float, str]:
    if "target" in settings:
        if "risk_category" in settings:
            raise InputError("a target and a risk category set the same thing. Give one of them.")
        with under("target"):
            target = checked_target(keys.number(settings["target"]))
        return target, target + RUPTURE_MARGIN, "as given"
    given = str(settings.get("risk_category", "II")).strip().removesuffix(".0")
    category = _CATEGORIES.get(given, given.upper())
    if category not in _CATEGORIES.values():
        raise InputError(f"there is no risk category '{given}'. Give I, II, III or IV.")
    usual, sudden = named_target(f"asce7-{category}"), named_target(f"asce7-{category}-sudden")
    source = f"{usual.source}, risk category {category}; the rupture target is {sudden.status}"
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
