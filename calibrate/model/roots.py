"""Roots of many functions of one argument at once, each kept inside its own bracket.

Bisection needs only signs, the Illinois method values, and Newton's method slopes too.
SciPy's root finders are not used since they are slow to import, and start-up needs roots.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array, Column

Functions = Callable[[Array, Array], Array]
"""The values of the functions with these indices, each at its own argument."""
_MOST_STEPS = 90


class Brackets(NamedTuple):
    """Intervals in each of which the function with the index `case` changes its sign."""

    case: Array
    low: Array
    high: Array
    at_low: Array
    at_high: Array


def halve(
    holds: Callable[[Array], Column], inside: Column, outside: Column, steps: int
) -> tuple[Array, Array]:
    """Bisection of a condition: the last argument at which it holds, and the first past that."""
    for _ in range(steps):
        middle = np.asarray(0.5 * (inside + outside))
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return inside, outside


def last_positive(f: Callable[[Array], Array], positive: Array, other: Array, steps: int) -> Array:
    """The last argument between the two at which f is positive; jumps do no harm."""
    return halve(lambda x: f(x) > 0, positive, other, steps)[0]


def bisect(rising: Callable[[Array], Column], low: Column, high: Column, steps: int = 64) -> Array:
    """The zero of a rising function for each case, by default to the precision of a float."""
    return np.asarray(0.5 * np.add(*halve(lambda x: rising(x) > 0, high, low, steps)))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def illinois(functions: Functions, brackets: Brackets, tolerance: float) -> Array:
    """Where each function ceases to be positive, by false position. NaN is not positive.

    The new point is x = b + (a − b) f(b) / (f(b) − f(a)). An end a that is kept has its value
    scaled by 1 − f(x)/f(b) (Anderson and Björck 1973), or halved as in the Illinois method.
    If that is slow, as at a jump, every second step bisects.
    """
    case, a, b, at_a, at_b = brackets
    roots, active = np.empty(len(case)), np.arange(len(case))
    for step in range(_MOST_STEPS):
        if not active.size:
            break
        secant = np.isfinite(at_a + at_b) & (step < 9 or step % 2 == 1)
        # Staying clear of the ends lets the bracket close in on the root from both sides.
        margin = np.minimum(0.4 * tolerance / np.abs(b - a), 0.5)
        x = b + (a - b) * np.clip(np.where(secant, at_b / (at_b - at_a), 0.5), margin, 1 - margin)
        at_x = functions(case, x)
        same, shrink = (at_x > 0) == (at_b > 0), 1 - at_x / at_b
        at_a = np.where(same, at_a * np.where(shrink > 0.1, shrink, 0.5), at_b)
        a, b, at_b = np.where(same, a, b), x, at_x
        roots[active] = (a + b) / 2
        if not (wide := np.abs(b - a) > tolerance).all():
            active, case, a, b, at_a, at_b = (v[wide] for v in (active, case, a, b, at_a, at_b))
    return roots


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def newton(
    rising: Callable[[Array, Column], tuple[Column, Column]],
    x: Column,
    tolerance: float,
    low: Column = 0.0,
    high: Column = np.inf,
) -> tuple[Array, Array]:
    """Newton's method, x ← x − f/f′, for a positive x such as a size, to a relative tolerance.

    A step at most doubles or halves x, and one that would leave the bracket bisects it.
    `rising(x, active)` gives f and f′, and may leave out what is not active. NaN counts as
    negative. Returns the roots, NaN where none was found, and the least x with f(x) ≥ 0.
    """
    active = ~np.isnan(x)
    roots = np.full(np.shape(x), np.nan)
    for _ in range(_MOST_STEPS):
        value, slope = rising(x, active)
        reached, rises = value >= 0, slope > 0
        # A function that falls before it has reached zero can have a root only further down.
        past_peak = (value < 0) & ~rises & np.isinf(high)
        high = np.where(active & reached, x, high)
        low = np.where(active & ~reached & ~past_peak, x, low)
        ahead = np.clip(x - value / slope, x / 2, x * 2)
        on_root = active & rises & (np.abs(ahead - x) <= tolerance * x)
        on_jump = active & (high - low <= tolerance * x)
        roots = np.where(on_root, x, np.where(on_jump, high, roots))
        if not (active := active & ~on_root & ~on_jump).any():
            break
        inside = rises & (ahead > low) & (ahead < high)
        fallback = np.where(np.isinf(high), x * np.where(past_peak, 0.7, 2), (low + high) / 2)
        x = np.where(active, np.where(inside, ahead, fallback), x)
    return roots, high
