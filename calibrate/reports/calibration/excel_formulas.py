"""The sizing of each case as a plain Excel formula in the factors."""

from collections.abc import Mapping

import numpy as np

from calibrate.calibration.cases.sizing import degree_in_z
from calibrate.calibration.study.batches import Batch
from calibrate.model.arrays import Column
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import (
    COMPARISONS,
    ZERO,
    Expression,
    apply,
    substitute,
    walk,
)
from calibrate.model.expressions.program import evaluate

_LONGEST_FORMULA = 8000  # Excel's limit is 8,192 characters.
_DEEPEST_FORMULA = 60  # Excel's limit is 64 levels.
_SIGNS = {"==": "=", "!=": "<>"}
_FUNCTIONS = {"log": "LN", "where": "IF"}


def sizing_expression(batch: Batch) -> Expression | None:
    """z in closed form, if every check is at most quadratic in z."""
    roots = []
    for margin in batch.margins:
        if degree_in_z(margin) > 2:
            return None
        slope = derivative(margin, "z")
        # The margin is c + b z + a z².
        c, b, twice_a = (_at_zero(e) for e in (margin, slope, derivative(slope, "z")))
        if degree_in_z(margin) == 2:
            roots.append(-2 * c / (b + apply("sqrt", b * b - 2 * twice_a * c)))
        elif b is not ZERO:
            roots.append(-c / b)
    z = roots[0]
    for root in roots[1:]:
        z = apply("max", z, root)
    return z


def _at_zero(expression: Expression) -> Expression:
    """At z = 0, without the terms that vanish there."""
    plain: dict[Expression, Expression] = {}
    for node in walk([substitute(expression, {"z": ZERO})]):
        parts = [plain[argument] for argument in node.arguments]
        if not parts:
            plain[node] = node
        elif (node.operation == "*" and ZERO in parts) or (
            node.operation == "/" and parts[0] is ZERO
        ):
            plain[node] = ZERO
        elif node.operation == "-" and parts[0] is ZERO:
            plain[node] = -parts[1]
        else:
            plain[node] = apply(node.operation, *parts)
    return plain[node]


def formulas(
    z: Expression, cells: Mapping[str, str], values: Mapping[str, Column], count: int
) -> list[str] | None:
    """One for each case, with numbers for what holds no factor. None if Excel cannot take it."""
    texts: dict[Expression, str] = {}
    depths: dict[Expression, int] = {}
    numbers: list[list[float]] = []

    def text(node: Expression) -> str:
        if node not in texts:
            texts[node] = f"{{{len(numbers)}}}"
            numbers.append(np.broadcast_to(evaluate(node, values), count).tolist())
        return texts[node]

    for node in walk([z], lambda node: not node.names.isdisjoint(cells)):
        parts = [text(argument) for argument in node.arguments]
        texts[node] = cells[node.name] if node.name else _written(node.operation, parts)
        depths[node] = 1 + max((depths.get(a, 0) for a in node.arguments), default=0)
        if len(texts[node]) > _LONGEST_FORMULA or depths[node] > _DEEPEST_FORMULA:
            return None
    template = text(z)
    if not np.isfinite(numbers).all():
        return None
    cases = zip(*numbers, strict=True) if numbers else [()] * count
    written = [template.format(*map(_number, case)) for case in cases]
    return written if max(map(len, written)) <= _LONGEST_FORMULA else None


def _number(value: float) -> str:
    return f"({value:.12G})" if value < 0 else f"{abs(value):.12G}"


def _written(operation: str, parts: list[str]) -> str:
    if operation == "neg":
        return f"(-{parts[0]})"
    if operation in COMPARISONS:
        return f"IF({parts[0]}{_SIGNS.get(operation, operation)}{parts[1]},1,0)"
    if not operation.isalnum():
        return f"({parts[0]}{operation}{parts[1]})"
    return f"{_FUNCTIONS.get(operation, operation.upper())}({','.join(parts)})"
