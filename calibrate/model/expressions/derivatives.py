"""Exact derivatives, as expressions that share their parts with the original."""

import math
from collections.abc import Callable
from functools import lru_cache

from calibrate.model.expressions.expression import ONE, ZERO, Expression, apply, walk

# The derivative of y = f(x), from x and y.
_SLOPES: dict[str, Callable[[Expression, Expression], Expression]] = {
    "sqrt": lambda x, y: 0.5 / y,
    "exp": lambda x, y: y,
    "log": lambda x, y: 1 / x,
    "log10": lambda x, y: 1 / math.log(10) / x,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: -apply("sin", x),
    "tan": lambda x, y: 1 + y * y,
    "asin": lambda x, y: 1 / apply("sqrt", 1 - x * x),
    "acos": lambda x, y: -1 / apply("sqrt", 1 - x * x),
    "atan": lambda x, y: 1 / (1 + x * x),
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: 1 - y * y,
    "abs": lambda x, y: _choose(apply("<", x, 0), -ONE, ONE),
}


@lru_cache(maxsize=8192)
def derivative(expression: Expression, name: str) -> Expression:
    """∂expression/∂name. On a kink it is the derivative of one of the branches that meet there.

    Forward differentiation keeps a branch that is undefined but not taken out of the result.
    """
    slopes: dict[Expression, Expression] = {}
    for node in walk([expression], lambda node: name in node.sloped):
        inner = [slopes.get(argument, ZERO) for argument in node.arguments]
        slopes[node] = _chain_rule(node, inner) if inner else ONE
    return slopes.get(expression, ZERO)


@lru_cache(maxsize=1024)
def is_linear(expression: Expression, name: str) -> bool:
    """Whether it is a + b · name, whatever values the other names have."""
    for node in walk([expression], lambda node: name in node.names):
        uses = [name in argument.names for argument in node.arguments]
        if not (
            node.operation in ("symbol", "+", "-", "neg")
            or (node.operation == "*" and not all(uses))
            or (node.operation == "/" and not uses[1])
            or (node.operation == "where" and not uses[0])
        ):
            return False
    return True


def _chain_rule(node: Expression, inner: list[Expression]) -> Expression:
    operation, a, b = node.operation, node.arguments[0], node.arguments[-1]
    da, db = inner[0], inner[-1]
    if all(slope is ZERO for slope in inner):
        return ZERO
    match operation:
        case "+":
            return da if db is ZERO else da + db
        case "-":
            return _minus(da, db)
        case "neg":
            return -da
        case "*":
            return _times(da, b) + _times(a, db)
        case "/":
            return _minus(da, _times(node, db)) / b
        case "^":
            lower = ONE if b is ONE else a ** (b - 1)
            return _times(_times(b, lower), da) + _times(node * apply("log", a), db)
        case "min":
            return _choose(apply("<=", a, b), da, db)
        case "max":
            return _choose(apply(">=", a, b), da, db)
        case "where":
            return _choose(a, inner[1], db)
    return _times(_SLOPES[operation](a, node), da)


def _times(a: Expression, b: Expression) -> Expression:
    return ZERO if a is ZERO or b is ZERO else a * b


def _minus(a: Expression, b: Expression) -> Expression:
    return a if b is ZERO else -b if a is ZERO else a - b


def _choose(test: Expression, a: Expression, b: Expression) -> Expression:
    return a if a is b else apply("where", test, a, b)
