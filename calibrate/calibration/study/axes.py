"""The axes under [cases]: lists of numbers, and tables of named rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from calibrate.calibration.study.keys import AXIS_KEYS, ROW_KEYS, TARGET
from calibrate.errors import InputError, KeyPath, under
from calibrate.limits import MAX_CASES
from calibrate.model import keys
from calibrate.model.arrays import Array, require
from calibrate.model.definitions import Definition, check_name, read_definition
from calibrate.model.expressions.expression import constant
from calibrate.model.variables import VARIABLE_KEYS, read_quantity

_DEEPEST = 20

TargetReader = Callable[[object], float]


def own(key: str) -> str:
    """The name of a study's key among the user's definitions, none of which has brackets."""
    return f"[{key}]"


@dataclass(frozen=True)
class Row:
    label: str
    path: KeyPath
    weight: float = 1.0
    definitions: dict[str, Definition] = field(default_factory=dict)
    """The user's names, and the row's equations and target under their `own` names."""
    axes: tuple[Axis, ...] = ()


@dataclass(frozen=True)
class Axis:
    name: str
    path: KeyPath
    count: int
    """Its number of cases, with those of the axes inside its rows."""
    rows: tuple[Row, ...] = ()
    values: Array = field(default_factory=lambda: np.empty(0))
    weights: Array = field(default_factory=lambda: np.empty(0))

    @property
    def defines(self) -> str:
        """The name that an axis of numbers gives a value."""
        return own(TARGET) if self.name.casefold() == TARGET else self.name


def read_axes(raw: object, read_target: TargetReader) -> tuple[Axis, ...]:
    with under("cases"):
        entries = keys.table(raw).items()
        axes = tuple(_axis(entry, ("cases", name), read_target) for name, entry in entries)
        _check_count(prod(axis.count for axis in axes))
    return axes


def all_rows(axes: tuple[Axis, ...]) -> list[Row]:
    return [each for axis in axes for row in axis.rows for each in (row, *all_rows(row.axes))]


def all_axes(axes: tuple[Axis, ...]) -> list[Axis]:
    return [*axes, *(axis for row in all_rows(axes) for axis in row.axes)]


def _check_count(count: float) -> None:
    if count > MAX_CASES:
        raise InputError(
            f"this makes {count:,.0f} cases, and the limit is {MAX_CASES:,}. Use fewer values."
            if count < 1e18
            else f"this makes far more cases than the limit of {MAX_CASES:,}. Use fewer values."
        )


def _axis(raw: Any, path: KeyPath, read_target: TargetReader) -> Axis:
    name = str(path[-1])
    with under(name):
        require(len(path) <= 2 * _DEEPEST, f"axes lie more than {_DEEPEST} deep. Flatten them.")
        if _is_table_of_rows(raw):
            rows = tuple(_row(row, (*path, label), read_target) for label, row in raw.items())
            require(any(row.weight for row in rows), "every weight is 0. Make one positive.")
            count = sum(prod(axis.count for axis in row.axes) for row in rows)
            _check_count(count)
            return Axis(name, path, count, rows)
        check_name(name)
        require(name.casefold() != "weight", "weights go with values: { values, weights }.")
        values, weights = _numbers(raw)
        return Axis(name, path, len(values), values=values, weights=weights)


def _is_table_of_rows(raw: object) -> bool:
    return isinstance(raw, Mapping) and any(isinstance(row, Mapping) for row in raw.values())


def _numbers(raw: object) -> tuple[Array, Array]:
    if not isinstance(raw, Mapping | list | tuple | np.ndarray):
        raise InputError(
            "an axis is a list such as [0.6, 0.8], a range { from, to, count }, a table of named "
            "rows, or the name of a .csv or .xlsx file. Put a single value under [variables]."
        )
    entries = keys.known_keys(raw, AXIS_KEYS) if isinstance(raw, Mapping) else {}
    if not isinstance(raw, Mapping):
        values = _list(raw)
    elif entries.keys() - {"weights"} == {"values"}:
        with under("values"):
            values = _list(entries["values"])
    elif entries.keys() - {"weights"} == {"from", "to", "count"}:
        values = _range(entries)
    else:
        raise InputError("give either from, to and count, or values; either may have weights.")
    if "weights" not in entries:
        return values, np.ones(len(values))
    with under("weights"):
        weights = _list(entries["weights"])
        message = f"there are {len(weights)} weights for {len(values)} values. Give one for each."
        require(len(weights) == len(values), message)
        require(weights.min() >= 0, "a weight is {}. None can be negative.", value=weights.min())
        require(weights.max() > 0, "every weight is 0. Make one positive.")
    return values, weights


def _range(entries: Mapping[str, Any]) -> Array:
    ends = {}
    for key in ("from", "to", "count"):
        with under(key):
            ends[key] = keys.number(entries[key])
    with under("count"):
        count = ends["count"]
        least = 1 if ends["from"] == ends["to"] else 2
        message = f"count is {{}}. Make it a whole number, {least} or more."
        require(count >= least and count.is_integer(), message, value=count)
        _check_count(count)
    require(np.isfinite(ends["to"] - ends["from"]), "this range is too wide. Use other units.")
    # Rounding makes 0.3 of one range the same label as 0.3 of another.
    values = np.linspace(ends["from"], ends["to"], int(count))
    return np.array([float(f"{value:.14g}") for value in values.tolist()])


def _list(raw: object) -> Array:
    if not isinstance(raw, list | tuple | np.ndarray) or not len(raw):
        raise InputError("this must be a list of one or more numbers, such as [0.6, 0.8].")
    _check_count(len(raw))
    numbers = []
    for position, entry in enumerate(raw):
        with under(position):
            numbers.append(keys.number(entry))
    return np.array(numbers)


def _row(raw: object, path: KeyPath, read_target: TargetReader) -> Row:
    label, weight, axes = str(path[-1]), 1.0, []
    definitions: dict[str, Definition] = {}
    seen: set[str] = set()
    with under(label):
        for name, entry in keys.table(raw).items():
            key = name.casefold() if name.casefold() in ROW_KEYS else ""
            if key in seen:
                raise InputError(f"'{key}' is given twice. Remove one.", path=(name,))
            seen.add(key or f"{name} ")
            if key in ("", TARGET) and _is_axis(entry):
                axes.append(_axis(entry, (*path, name), read_target))
            elif not key:
                definitions[name] = read_definition(name, entry)
            else:
                with under(name):
                    if key == "weight":
                        weight = keys.number(entry)
                        require(weight >= 0, "the weight is {}. It cannot be negative.", "", weight)
                    elif key == TARGET:
                        definitions[own(key)] = constant(read_target(entry))
                    else:
                        definitions[own(key)] = read_quantity(entry)
    return Row(label, path, weight, definitions, tuple(axes))


def _is_axis(entry: object) -> bool:
    """Whether an entry of a row is an axis of its own, rather than a definition."""
    if not isinstance(entry, Mapping):
        return isinstance(entry, list | tuple | np.ndarray)
    written = {str(key).casefold() for key in entry}
    if "dist" in written:
        return False
    if _is_table_of_rows(entry):
        return all(isinstance(row, Mapping) for row in entry.values())
    return not written.isdisjoint(AXIS_KEYS) and written.isdisjoint(VARIABLE_KEYS)
