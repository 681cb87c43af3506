"""An expression as a graph of operations, in which equal parts are one object.

Sharing makes equality a matter of identity and lets derivatives reuse the work of the value.
Nothing here recurses, since a sum of a thousand terms is a thousand nodes deep.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from threading import Lock
from typing import Any
from weakref import WeakValueDictionary

import numpy as np


def _comparison(compare: np.ufunc) -> Callable[[Any, Any], Any]:
    # NumPy calls a comparison with NaN false, which would hide an undefined value.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


def _where(test: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, a, b))


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # Ten times faster than pow().
        square = np.square(base)
        return square if exponent == 2 else square * (base if exponent == 3 else square)
    return np.power(base, exponent)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "where": _where,
}
COMPARISONS = {
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "neg": np.negative,
    **COMPARISONS,
    **FUNCTIONS,
}


class Expression:
    """One node. Build it with `parse`, `constant`, `symbol`, `apply` or arithmetic operators."""

    __slots__ = (
        "__weakref__",
        "arguments",
        "name",
        "names",
        "operation",
        "size",
        "sloped",
        "value",
    )

    def __init__(
        self, operation: str, arguments: tuple[Expression, ...], name: str, value: float
    ) -> None:
        self.operation = operation  # "constant", "symbol" or a key of OPERATIONS.
        self.arguments = arguments
        self.name = name
        self.value = value
        self.names: frozenset[str] = frozenset([name] if name else ()).union(
            *(argument.names for argument in arguments)
        )
        # The names along which it can have a slope. A comparison is flat along all of them.
        self.sloped: frozenset[str] = self.names
        if operation in COMPARISONS:
            self.sloped = frozenset()
        elif any(argument.sloped is not argument.names for argument in arguments):
            self.sloped = frozenset[str]().union(*(argument.sloped for argument in arguments))
        self.size: int = 1 + sum(argument.size for argument in arguments)  # Once written out.

    def __add__(self, other: Expression | float) -> Expression:
        return apply("+", self, other)

    def __radd__(self, other: float) -> Expression:
        return apply("+", other, self)

    def __sub__(self, other: Expression | float) -> Expression:
        return apply("-", self, other)

    def __rsub__(self, other: float) -> Expression:
        return apply("-", other, self)

    def __mul__(self, other: Expression | float) -> Expression:
        return apply("*", self, other)

    def __rmul__(self, other: float) -> Expression:
        return apply("*", other, self)

    def __truediv__(self, other: Expression | float) -> Expression:
        return apply("/", self, other)

    def __rtruediv__(self, other: float) -> Expression:
        return apply("/", other, self)

    def __pow__(self, other: Expression | float) -> Expression:
        return apply("^", self, other)

    def __neg__(self) -> Expression:
        return apply("neg", self)

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = walk([self])
        position = {node: at for at, node in enumerate(nodes)}
        steps = [(n.operation, [position[a] for a in n.arguments], n.name, n.value) for n in nodes]
        return _rebuild, (steps,)


_nodes: WeakValueDictionary[tuple[Any, ...], Expression] = WeakValueDictionary()
_nodes_lock = Lock()


def _node(
    operation: str, arguments: tuple[Expression, ...] = (), name: str = "", value: float = 0.0
) -> Expression:
    key = (operation, tuple(map(id, arguments)), name, value.hex())
    with _nodes_lock:
        node = _nodes.get(key)
        if node is None:
            node = _nodes[key] = Expression(operation, arguments, name, value)
    return node


def _rebuild(steps: list[tuple[str, list[int], str, float]]) -> Expression:
    nodes: list[Expression] = []
    for operation, arguments, name, value in steps:
        nodes.append(_node(operation, tuple(nodes[at] for at in arguments), name, value))
    return nodes[-1]


def constant(value: float) -> Expression:
    return _node("constant", value=float(value) + 0.0)  # Adding zero turns -0.0 into 0.0.


def symbol(name: str) -> Expression:
    return _node("symbol", name=name)


ZERO, ONE = constant(0), constant(1)


def apply(operation: str, *operands: Expression | float) -> Expression:
    """An operation on its operands. Only what cannot change a value is simplified."""
    arguments = tuple(a if isinstance(a, Expression) else constant(a) for a in operands)
    if all(argument.operation == "constant" for argument in arguments):
        with np.errstate(all="ignore"):
            return constant(OPERATIONS[operation](*(argument.value for argument in arguments)))
    first, last = arguments[0], arguments[-1]
    if (operation in ("+", "-") and last is ZERO) or (operation in ("*", "/", "^") and last is ONE):
        return first
    if (operation == "+" and first is ZERO) or (operation == "*" and first is ONE):
        return last
    if operation == "neg" and first.operation == "neg":
        return first.arguments[0]
    return _node(operation, arguments)


def extreme(operation: str, terms: Sequence[Expression]) -> Expression:
    """The min or max of any number of terms, in pairs, which keeps its derivatives shallow."""
    if len(terms) == 1:
        return terms[0]
    half = (len(terms) + 1) // 2
    return apply(operation, extreme(operation, terms[:half]), extreme(operation, terms[half:]))


def walk(
    roots: Iterable[Expression], enter: Callable[[Expression], bool] = lambda node: True
) -> list[Expression]:
    """Each node that passes `enter` once, after its arguments."""
    order: list[Expression] = []
    seen: set[Expression] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif node not in seen and enter(node):
            seen.add(node)
            stack.append((node, True))
            stack.extend((argument, False) for argument in reversed(node.arguments))
    return order


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """The expression with other expressions in the place of some names."""
    replaced = expression.names & replacements.keys()
    new: dict[Expression, Expression] = {}
    for node in walk([expression], lambda node: not replaced.isdisjoint(node.names)):
        if node.name:
            new[node] = replacements[node.name]
        else:
            new[node] = apply(node.operation, *(new.get(a, a) for a in node.arguments))
    return new.get(expression, expression)
