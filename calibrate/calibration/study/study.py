"""A study: how a code sizes a member, how that member really behaves, and what to aim for."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from calibrate.calibration.study.axes import Axis, all_axes, all_rows, own, read_axes
from calibrate.calibration.study.factors import Constraint, Factor, read_constraints, read_factor
from calibrate.calibration.study.keys import (
    ALL_METHODS,
    FORMULA_KEYS,
    METHODS,
    OBJECTIVES,
    SOURCE_KEYS,
    STUDY_KEYS,
    TARGET,
)
from calibrate.calibration.study.labels import Labels, read_labels
from calibrate.errors import InputError, Origin, under
from calibrate.model import keys
from calibrate.model.arrays import require
from calibrate.model.definitions import Definition, read_definition
from calibrate.model.dependence import Correlation, read_correlations
from calibrate.model.expressions.expression import Expression
from calibrate.model.variables import STATUSES, RandomVariable, read_quantity
from calibrate.reliability.targets import Target, named_target

LEVEL_NAMES = {2: "II", 3: "III", 4: "IV"}
_LARGEST_BETA = 30

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    source: str = ""
    status: str = ""


@dataclass(frozen=True, eq=False)
class Study:
    origin: Origin
    title: str
    description: str
    reference_period: float | None
    target: float | str | None
    """A number, "current", or None if rows or costs set every target."""
    target_period: float | None
    named_targets: tuple[Target, ...]
    beta_min: float | None
    z_range: tuple[float, float]
    objective: str
    """One of OBJECTIVES, "penalty" if there is one, or "cost" at level 4."""
    level: int
    method: str
    factors: Mapping[str, Factor]
    constraints: tuple[Constraint, ...]
    combinations: Mapping[str, Expression]
    definitions: Mapping[str, Definition]
    """The entries of [variables], and the FORMULA_KEYS under their `own` names."""
    correlations: tuple[Correlation, ...]
    axes: tuple[Axis, ...]
    sources: Mapping[str, Source]
    labels: Labels
    data: Mapping[str, Any]
    """As it was written, to show and to save."""

    @property
    def free_factors(self) -> list[Factor]:
        return [factor for factor in self.factors.values() if factor.free]

    @property
    def today(self) -> dict[str, float]:
        return {name: factor.value for name, factor in self.factors.items()}

    @classmethod
    def from_data(cls, data: Mapping[str, Any], origin: Origin) -> Study:
        """The study in a mapping shaped like its TOML file, checked as far as its text allows."""
        with origin.locating():
            study = _Reader(keys.known_keys(data, STUDY_KEYS)).study(origin)
            _check_settings(study)
            return study


class _Reader:
    def __init__(self, entries: dict[str, Any]) -> None:
        self.entries = entries
        self.period = self.get("reference_period", _years)
        self.named_targets: dict[str, Target] = {}

    def get(self, key: str, read: Callable[[Any], T]) -> T | None:
        with under(key):
            return read(self.entries[key]) if key in self.entries else None

    def beta(self, raw: object) -> float:
        if isinstance(raw, str) and raw.strip()[:1].isalpha():
            require(raw.casefold() != "current", 'only the study\'s target_beta can be "current".')
            target = named_target(raw)
            self.named_targets[target.name] = target
            return target.beta(self.period)
        beta = keys.number(raw)
        message = "this is {}, which is no reliability index. Give β, such as 3.8."
        require(abs(beta) <= _LARGEST_BETA, message, value=beta)
        return beta

    def target(self, raw: object) -> float | str:
        return "current" if keys.folded(str(raw)) == "current" else self.beta(raw)

    def study(self, origin: Origin) -> Study:
        level = self.get("level", _level) or 3
        entries = (self.get("factors", keys.table) or {}).items()
        factors = {name: read_factor(name, raw) for name, raw in entries}
        definitions = self.get("variables", _definitions) or {}
        for key in FORMULA_KEYS:
            if formula := self.get(key, read_quantity):
                definitions[own(key)] = formula
        axes = read_axes(self.entries.get("cases", {}), self.beta)
        every = [definitions, *(row.definitions for row in all_rows(axes))]
        random = {
            n: d for found in every for n, d in found.items() if isinstance(d, RandomVariable)
        }
        quantities = {*factors, *(name for names in every for name in names if name[0] != "[")}
        quantities |= {axis.name for axis in all_axes(axes) if not axis.rows}
        objective = self.get("objective", lambda raw: keys.keyword(raw, OBJECTIVES, "objective"))
        require(not (objective and level == 4), "level 4 minimises cost. Remove this.", "objective")
        if own("penalty") in definitions:
            require(level != 4, "level 4 minimises cost. Remove this.", "penalty")
            objective = "penalty"
        return Study(
            origin=origin,
            title=self.get("title", keys.text) or "",
            description=self.get("description", keys.text) or "",
            reference_period=self.period,
            target=self.get(TARGET, self.target),
            target_period=self.get("target_period", _years),
            beta_min=self.get("beta_min", self.beta),
            z_range=self.get("z_range", _z_range) or (0.0, math.inf),
            named_targets=tuple(self.named_targets.values()),
            objective="cost" if level == 4 else objective or "beta",
            level=level,
            method=self.get("method", lambda raw: _method(raw, level)) or "form",
            factors=factors,
            constraints=read_constraints(self.entries.get("constraints", []), factors),
            combinations=self.get("combinations", _combinations) or {},
            definitions=definitions,
            correlations=read_correlations(self.entries.get("correlation", []), random),
            axes=axes,
            sources=self.get("sources", _sources) or {},
            labels=read_labels(self.entries.get("labels", {}), quantities, _axes_and_rows(axes)),
            data=self.entries,
        )


def _axes_and_rows(axes: tuple[Axis, ...]) -> Iterator[str]:
    for axis in all_axes(axes):
        yield from (axis.name, *(row.label for row in axis.rows))


def _years(raw: object) -> float:
    years = keys.number(raw)
    require(years > 0, "this is {}. Give a positive number of years.", value=years)
    return years


def _z_range(raw: Any) -> tuple[float, float]:
    message = "give the least and the largest z, such as z_range = [1, 20], or 1; 20 in a workbook."
    require(isinstance(raw, list | tuple) and len(raw) == 2, message)
    low, high = map(keys.number, raw)
    require(low >= 0, "this starts at {}, but z is a size. Start at 0 or above.", value=low)
    require(low < high, f"this runs from {low:g} to {high:g}. Give the lower end first.")
    return low, high


def _level(raw: object) -> int:
    for level, roman in LEVEL_NAMES.items():
        if raw == level or str(raw).strip().upper() in (str(level), roman):
            return level
    raise InputError(f"the level is 2, 3 or 4, not {keys.shown(raw)}.")


def _method(raw: object, level: int) -> str:
    method = keys.keyword(raw, ALL_METHODS, "method")
    choices = ", ".join(METHODS[level])
    message = f"level {level} has no method '{method}'. Change the level, or choose from {choices}."
    require(method in METHODS[level], message)
    return method


def _definitions(raw: object) -> dict[str, Definition]:
    return {name: read_definition(name, entry) for name, entry in keys.table(raw).items()}


def _combinations(raw: object) -> dict[str, Expression]:
    combinations = {}
    for name, entry in keys.table(raw).items():
        with under(name):
            message = 'put a name that holds a dot in quotes, as in "6.10" = "gamma_G * G".'
            require(not isinstance(entry, Mapping), message)
            combinations[name] = read_quantity(entry)
    return combinations


def _sources(raw: object) -> dict[str, Source]:
    sources = {}
    for name, entry in keys.table(raw).items():
        with under(name):
            given = keys.known_keys(
                {"source": entry} if isinstance(entry, str) else entry, SOURCE_KEYS
            )
            status = keys.keyword(given["status"], STATUSES, "status") if "status" in given else ""
            sources[name] = Source(keys.text(given.get("source", "")), status)
    return sources


def _check_settings(study: Study) -> None:
    message = 'the study has no load combination. Add one, such as only = "1.2 * D + 1.6 * L".'
    require(bool(study.combinations), message, "combinations")
    if study.level == 4:
        message = 'level 4 needs the expected cost, such as cost = "1 + 0.01 * z + 100 * pf".'
        require(own("cost") in study.definitions, message, "level")
    for key in ("cost", "life_quality"):
        message = f"{key} counts only at level 4. Set level = 4, or remove it."
        require(study.level == 4 or own(key) not in study.definitions, message, key)
    message = "the least material needs a floor for β. Add beta_min."
    require(study.objective != "material" or study.beta_min is not None, message, "objective")
    for name in study.factors:
        if name in study.definitions or name == "z":
            message = f"'{name}' is taken, under [variables] or as the design parameter. Rename it."
            raise InputError(message, path=("factors", name))
