"""The factors of a code, and the relations that they must keep."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.study.keys import FACTOR_KEYS
from calibrate.errors import InputError, suggestion, under
from calibrate.model import keys
from calibrate.model.arrays import Array, require
from calibrate.model.definitions import check_name
from calibrate.model.expressions.expression import COMPARISONS, Expression
from calibrate.model.expressions.parser import parse

_FINEST_GRID = 1_000_000


@dataclass(frozen=True)
class Factor:
    name: str
    value: float
    """Today's."""
    low: float
    high: float
    step: float | None = None
    free: bool = False

    def multiples(self) -> Array:
        """The multiples of the step between the bounds."""
        assert self.step
        first = math.ceil(self.low / self.step - 1e-9)
        last = math.floor(self.high / self.step + 1e-9)
        return np.round(np.arange(first, last + 1) * self.step, 12)


@dataclass(frozen=True)
class Constraint:
    text: str
    margins: tuple[Expression, ...]
    """Each is at least zero where the relation holds."""


def read_factor(name: str, raw: object) -> Factor:
    with under("factors", name):
        check_name(name)
        if not isinstance(raw, dict):
            value = keys.number(raw)
            return Factor(name, value, value, value)
        numbers = {}
        for key, entry in keys.known_keys(raw, FACTOR_KEYS).items():
            with under(key):
                numbers[key] = keys.number(entry)
        for key in ("value", "min", "max"):
            message = (
                f"'{key}' is missing. Give value, min and max to calibrate a factor, or just its "
                "number to keep it fixed."
            )
            require(key in numbers, message)
        low, high, step = numbers["min"], numbers["max"], numbers.get("step")
        require(low <= high, f"min ({low:g}) is above max ({high:g}). Swap or mend them.", "min")
        require(max(-low, high) < 1e100, "these bounds are too wide. Narrow them.")
        factor = Factor(name, numbers["value"], low, high, step, free=True)
        if step is not None:
            require(step > 0, "step is {}. Make it positive, or leave it out.", "step", step)
            message = "step is {}, too fine to round to. Make it larger, or leave it out."
            require(max(-low, high) / step <= _FINEST_GRID, message, "step", step)
            message = "no multiple of {} lies between min and max. Widen them, or make it smaller."
            require(factor.multiples().size > 0, message, "step", step)
        return factor


def read_constraints(raw: object, factors: Collection[str]) -> tuple[Constraint, ...]:
    with under("constraints"):
        if not isinstance(raw, list | tuple):
            raise InputError('this must be a list, such as ["gamma_L >= gamma_D"].')
        constraints = []
        for position, entry in enumerate(raw):
            with under(position):
                relation = parse(keys.text(entry))
                for name in sorted(relation.names - set(factors)):
                    raise InputError(f"'{name}' is not a factor. {suggestion(name, factors)}")
                constraints.append(Constraint(entry, _margins(relation)))
        return tuple(constraints)


def _margins(relation: Expression) -> tuple[Expression, ...]:
    margins: list[Expression] = []
    links = [relation]
    while links:
        link = links.pop()
        if link.operation == "*" and link.arguments[1].operation in COMPARISONS:
            links += link.arguments  # A chain such as 1 <= a <= b.
        elif link.operation in ("<=", ">=", "=="):
            left, right = link.arguments
            margins += [left - right] * (link.operation != "<=")
            margins += [right - left] * (link.operation != ">=")
        else:
            raise InputError('relate factors with >=, <= or ==, as in "gamma_L >= gamma_D".')
    return tuple(margins)
