"""Level I in closed form: z as one expression in the factors, which a spreadsheet can hold."""

import math

from calibrate.calibration.cases.sizing import degree_in_z
from calibrate.calibration.study.batches import Batch
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import (
    ZERO,
    Expression,
    apply,
    constant,
    substitute,
    walk,
)


def sizing_expression(batch: Batch, z_range: tuple[float, float]) -> Expression | None:
    """The largest root of the checks c + b z + a z² = 0; None if one is of a higher degree.

    The root is −2c / (b + √(b² − 4ac)), which also holds as a goes to 0. Where no z in the range
    passes, the expression is undefined.
    """
    low, high = z_range
    roots = [constant(low)] * (low > 0)
    for margin in batch.margins:
        if degree_in_z(margin) > 2:
            return None
        slope = derivative(margin, "z")
        c, b, twice_a = (_at_zero(e) for e in (margin, slope, derivative(slope, "z")))
        if degree_in_z(margin) == 2:
            root = -2 * c / (b + apply("sqrt", b * b - 2 * twice_a * c))
            if low:  # A parabola may pass at the least size, or only below it.
                passes = apply(">=", substitute(margin, {"z": constant(low)}), 0)
                root = apply("where", passes, low, _unless_negative(root, root - low))
            roots.append(root)
        elif b is not ZERO:
            roots.append(-c / b)
    z = roots[0]
    for root in roots[1:]:
        z = apply("max", z, root)
    return z if high == math.inf else _unless_negative(z, high * (1 + 1e-6) - z)


def _unless_negative(value: Expression, test: Expression) -> Expression:
    return value + 0 * apply("sqrt", test)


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
