"""Poles of a code's checks in z, as that of the amplifier 1/(1 − N/Ncr) at the Euler load.

Past a pole a check changes its sign, so a member that has buckled would seem to pass.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.expression import ONE, Expression, apply, walk
from calibrate.model.expressions.program import evaluate
from calibrate.model.roots import halve

_STEP = 2.0**0.25
_SCAN = 2.0 ** np.arange(55, -45, -0.25)
_ALWAYS = 2.0**40  # A denominator that still changes sign up here is periodic, as cos z is.


@lru_cache(maxsize=1024)
def denominators(margins: tuple[Expression, ...]) -> tuple[Expression, ...]:
    """The factors of the checks' denominators that z could make change their sign."""
    pending, found = [], []
    for node in walk(margins, lambda node: "z" in node.names):
        if node.operation == "/":
            pending.append(node.arguments[1])
        elif node.operation == "^" and node.arguments[1].value < 0:
            pending.append(node.arguments[0])
        elif node.operation == "tan":
            pending.append(apply("cos", node.arguments[0]))
    while pending:
        node = pending.pop()
        if node.operation in ("*", "neg"):
            pending += node.arguments
        elif node.operation in ("/", "^"):
            pending.append(node.arguments[0])
        elif "z" in node.names and node.operation not in ("symbol", "sqrt", "exp", "abs"):
            found.append(node)
    return tuple(dict.fromkeys(found))


def past_own_pole(margins: tuple[Expression, ...], values: Mapping[str, Column]) -> Column:
    """Where an amplifier 1/(1 − …) that does not depend on z is negative, which no size mends."""
    past: Column = False
    for node in walk(margins):
        below = node.arguments[-1] if node.operation == "/" else ONE
        if below.operation == "-" and below.arguments[0] is ONE and "z" not in below.names:
            past = past | (evaluate(below, values) < 0)
    return past


def last_pole(
    denominator: Expression, values: Mapping[str, Column], high: float
) -> tuple[Array, Array]:
    """The z just above its last change of sign, or 0; and whether it is positive from there on.

    Poles above `high` do not count if it is positive at `high`.
    """

    def at(z: Column) -> Column:
        return evaluate(denominator, {**values, "z": z})

    top = np.where((high < np.inf) & (at(np.float64(high)) > 0), high, _SCAN[0])
    side = np.sign(at(top))
    below = np.zeros(side.shape)
    for z in _SCAN:
        below = np.where((below == 0) & (z < top) & (side * at(z) < 0), z, below)
        if below.all():
            break
    below = np.where(below > _ALWAYS, 0.0, below)
    above = np.minimum(below * _STEP**2, top)  # A scanned z may have hit the pole itself.
    pole = halve(lambda z: side * at(z) > 0, above, below, 40 * bool(below.any()))[0]
    return pole * (1 + 1e-9), side > 0


def clear_of_poles(
    margins: tuple[Expression, ...], values: Mapping[str, Column], z: Column
) -> bool:
    """A quick test that every denominator is positive at z, and stays so some way above it."""
    return not any(
        np.any(evaluate(denominator, {**values, "z": z * times}) <= 0)
        for denominator in denominators(margins)
        for times in (1, 1.1, 1.25, 1.5, 2, 4)
    )
