"""Expressions laid out as a list of NumPy calls, to run on arrays."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from calibrate.model.arrays import Column
from calibrate.model.expressions.expression import OPERATIONS, Expression, walk


class Program:
    """Several expressions, evaluated together so that shared parts are computed once."""

    def __init__(self, outputs: Sequence[Expression]) -> None:
        nodes = walk(outputs)
        slot = {node: at for at, node in enumerate(nodes)}
        last_reader = {argument: node for node in nodes for argument in node.arguments}
        kept = set(outputs)
        self._start = [np.float64(node.value) for node in nodes]
        self._inputs = [(slot[node], node.name) for node in nodes if node.name]
        self._outputs = [slot[node] for node in outputs]
        self._steps = [
            (
                slot[node],
                OPERATIONS[node.operation],
                [slot[a] for a in node.arguments],
                [slot[a] for a in node.arguments if last_reader[a] is node and a not in kept],
            )
            for node in nodes
            if node.arguments
        ]

    def __call__(self, values: Mapping[str, Column]) -> list[Column]:
        """The outputs, each a scalar or an array. An undefined value is NaN, with no warning."""
        slots: list[Column] = list(self._start)
        for at, name in self._inputs:
            slots[at] = values[name]
        with np.errstate(all="ignore"):
            for at, operation, arguments, finished in self._steps:
                slots[at] = operation(*[slots[argument] for argument in arguments])
                for spent in finished:  # Freed memory is reused while it is still in the cache.
                    slots[spent] = None
        return [slots[at] for at in self._outputs]


@lru_cache(maxsize=1024)
def compiled(*outputs: Expression) -> Program:
    return Program(outputs)


def evaluate(expression: Expression, values: Mapping[str, Column]) -> Column:
    return compiled(expression)(values)[0]
