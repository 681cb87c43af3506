"""An expression as a plain Excel formula for each case."""

from collections.abc import Mapping

import numpy as np

from calibrate.model.arrays import Column
from calibrate.model.expressions.expression import COMPARISONS, Expression, walk
from calibrate.model.expressions.program import evaluate

_LONGEST_FORMULA = 8000  # Excel's limit is 8,192 characters.
_DEEPEST_FORMULA = 60  # Excel's limit is 64 levels.
_SIGNS = {"==": "=", "!=": "<>"}
_FUNCTIONS = {"log": "LN", "where": "IF"}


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
