"""The family of design cases, as columns: the product of a study's axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from calibrate.calibration.study.axes import Axis, Row
from calibrate.errors import InputError, KeyPath, dotted, listing
from calibrate.model.arrays import Array
from calibrate.model.definitions import Definition
from calibrate.model.expressions.expression import symbol
from calibrate.model.variables import RandomVariable

Template = Mapping[str, Definition | None]
"""What rows define, with their numbers taken out into columns. None is such a number."""


@dataclass(frozen=True)
class _Part:
    """Some cases. A column holds NaN, or −1, in the cases that lack it."""

    weights: Array
    kinds: Array
    templates: Sequence[Template]
    numbers: Mapping[str, Array]
    labels: Mapping[str, Array]
    definers: Mapping[str, Array]

    def take(self, index: Array) -> _Part:
        columns = (self.numbers, self.labels, self.definers)
        taken = ({name: column[index] for name, column in part.items()} for part in columns)
        return _Part(self.weights[index], self.kinds[index], self.templates, *taken)


_ONE_CASE = _Part(np.ones(1), np.zeros(1, dtype=np.int64), [{}], {}, {}, {})


class Family:
    """Cases of one kind share a template, and so can be solved as one batch."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._codes: dict[str, dict[Any, int]] = {}
        self.paths: list[KeyPath] = []
        """The rows and axes that `definers` points to."""
        whole = self._product(axes)
        self.weights = whole.weights
        self.kinds, self.templates, self.numbers = whole.kinds, whole.templates, whole.numbers
        self.definers = whole.definers
        """For each name, the entry of `paths` that defines it in each case."""
        self.label_codes = {axis: whole.labels[axis] for axis in self._codes}
        self.label_values = {axis: list(codes) for axis, codes in self._codes.items()}
        self.positions = np.arange(len(self.weights))
        """Of its cases in the study's whole family."""

    def take(self, cases: Array, weights: Array) -> Family:
        """Some of the cases, with other weights."""
        some = copy(self)
        some.weights, some.kinds, some.positions = weights, self.kinds[cases], self.positions[cases]
        some.numbers, some.definers, some.label_codes = (
            {name: column[cases] for name, column in columns.items()}
            for columns in (self.numbers, self.definers, self.label_codes)
        )
        return some

    def __len__(self) -> int:
        return len(self.weights)

    def mean(self, values: Array) -> float:
        return float(np.sum(self.weights * values))

    def labels(self, axis: str) -> Array:
        """Each case's label on an axis; None where the case does not have that axis."""
        return np.array([*self.label_values[axis], None], dtype=object)[self.label_codes[axis]]

    def is_numeric(self, axis: str) -> bool:
        return all(isinstance(value, float) for value in self.label_values[axis])

    def describe(self, case: int) -> str:
        parts = []
        for axis, codes in self.label_codes.items():
            if codes[case] >= 0:
                value = self.label_values[axis][codes[case]]
                parts.append(value if isinstance(value, str) else f"{axis} = {value:.4g}")
        return ", ".join(parts) or "the only case"

    def name(self, cases: Iterable[int]) -> str:
        """Some cases for a message. Users count them from 1."""
        every = list(cases)
        if not self.label_codes:
            return "the only case"
        names = [f"case {self.positions[at] + 1} ({self.describe(at)})" for at in every[:5]]
        return listing(names + [""] * (len(every) - len(names)), separator="; ")

    def path(self, name: str, case: int) -> KeyPath | None:
        """The entry of [cases] that defines a name in a case, if any does."""
        if name not in self.definers or self.definers[name][case] < 0:
            return None
        path = self.paths[self.definers[name][case]]
        return path if len(path) % 2 == 0 else (*path, name.strip("[]"))

    def _product(self, axes: Sequence[Axis]) -> _Part:
        parts = [self._rows(axis) if axis.rows else self._numbers(axis) for axis in axes]
        return reduce(self._times, parts, _ONE_CASE)

    def _times(self, slow: _Part, fast: _Part) -> _Part:
        for name in slow.definers.keys() & fast.definers.keys():
            first, second = (self.paths[part.definers[name].max()] for part in (slow, fast))
            raise InputError(
                f"'{name.strip('[]')}' is also set by {dotted(first)}, on another axis, so a case "
                "would have two. Keep it on one axis.",
                path=second,
            )
        for name in slow.labels.keys() & fast.labels.keys():
            raise InputError(f"two axes are named '{name}'. Rename one.", path=("cases",))
        a, b = np.divmod(np.arange(len(slow.weights) * len(fast.weights)), len(fast.weights))
        slow, fast = slow.take(a), fast.take(b)
        return _Part(
            slow.weights * fast.weights,
            slow.kinds * len(fast.templates) + fast.kinds,
            [{**first, **second} for first in slow.templates for second in fast.templates],
            {**slow.numbers, **fast.numbers},
            {**slow.labels, **fast.labels},
            {**slow.definers, **fast.definers},
        )

    def _code(self, axis: str, value: object) -> int:
        codes = self._codes.setdefault(axis, {})
        return codes.setdefault(value, len(codes))

    def _numbers(self, axis: Axis) -> _Part:
        self.paths.append(axis.path)
        codes = [self._code(axis.name, value) for value in axis.values.tolist()]
        return _Part(
            _shares(axis.weights),
            np.zeros(axis.count, dtype=np.int64),
            [{axis.defines: None}],
            {axis.defines: axis.values},
            {axis.name: np.array(codes, dtype=np.int32)},
            {axis.defines: np.full(axis.count, len(self.paths) - 1, dtype=np.int32)},
        )

    def _rows(self, axis: Axis) -> _Part:
        count, start = axis.count, 0
        weights, kinds = np.empty(count), np.empty(count, dtype=np.int64)
        numbers: dict[str, Array] = {}
        labels: dict[str, Array] = {}
        definers: dict[str, Array] = {}
        templates: dict[tuple[Any, ...], tuple[int, Template]] = {}
        for row, share in zip(axis.rows, _shares([row.weight for row in axis.rows]), strict=True):
            code = self._code(axis.name, row.label)
            self.paths.append(row.path)
            template, values = _template(row)
            own_names = dict.fromkeys(template, len(self.paths) - 1)
            inner = self._product(row.axes)
            if axis.name in inner.labels:
                raise InputError(f"two axes are named '{axis.name}'. Rename one.", path=row.path)
            at = slice(start, start := start + len(inner.weights))
            merged = [{**template, **other} for other in inner.templates]
            known = [templates.setdefault(signature(t), (len(templates), t))[0] for t in merged]
            weights[at], kinds[at] = share * inner.weights, np.array(known)[inner.kinds]
            _fill(numbers, at, values, inner.numbers, count, np.nan)
            _fill(labels, at, {axis.name: code}, inner.labels, count, np.int32(-1))
            _fill(definers, at, own_names, inner.definers, count, np.int32(-1))
        distinct = [template for _, template in templates.values()]
        return _Part(weights, kinds, distinct, numbers, labels, definers)


def _shares(weights: Any) -> Array:
    scaled = np.asarray(weights) / np.max(weights)
    return np.asarray(scaled / scaled.sum())


def _fill(
    columns: dict[str, Array],
    at: slice,
    outer: Mapping[str, Any],
    inner: Mapping[str, Array],
    count: int,
    absent: Any,
) -> None:
    """Write a row's values, and over them those of its own axes where these have any."""
    for name in (*outer, *inner):
        if name not in columns:
            columns[name] = np.full(count, absent)
    for name, value in outer.items():
        columns[name][at] = value
    for name, values in inner.items():
        present = ~np.isnan(values) if np.isnan(absent) else values >= 0
        np.copyto(columns[name][at], values, where=present)


def _template(row: Row) -> tuple[Template, dict[str, float]]:
    numbers: dict[str, float] = {}

    def without_numbers(variable: RandomVariable, name: str) -> RandomVariable:
        parameters = dict(variable.parameters)
        for key, value in parameters.items():
            if value.operation == "constant":
                numbers[f"{name}.{key}"] = value.value
                parameters[key] = symbol(f"{name}.{key}")
        companion = variable.companion and without_numbers(variable.companion, f"{name}.companion")
        return replace(variable, parameters=parameters, companion=companion)

    template: dict[str, Definition | None] = {}
    for name, definition in row.definitions.items():
        if isinstance(definition, RandomVariable):
            template[name] = without_numbers(definition, name)
        elif definition.operation == "constant":
            template[name], numbers[name] = None, definition.value
        else:
            template[name] = definition
    return template, numbers


def signature(template: Template) -> tuple[Any, ...]:
    """Equal for templates that differ in nothing but their sources."""

    def of(definition: Definition | None) -> Any:
        if isinstance(definition, RandomVariable):
            parameters = frozenset(definition.parameters.items())
            return definition.dist, parameters, of(definition.companion)
        return definition

    return tuple((name, of(template[name])) for name in sorted(template))
