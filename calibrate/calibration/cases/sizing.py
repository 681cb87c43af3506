"""Level I: the smallest z at which a member passes every one of the code's checks.

Values broadcast, so that many sets of factors can be tried on all cases at once.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.branches import switch
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import Expression, walk
from calibrate.model.expressions.program import compiled
from calibrate.model.roots import newton

Margins = tuple[Expression, ...]
Values = Mapping[str, Column]

_SCAN = 2.0 ** np.arange(-45, 55, 0.5)
_PRECISION = 1e-13
_BESIDE = 1e-11


@lru_cache(maxsize=1024)
def degree_in_z(expression: Expression) -> float:
    """Its degree as a polynomial in z; infinite if it is none."""
    degrees: dict[Expression, float] = {}
    for node in walk([expression], lambda node: "z" in node.names):
        inner = [degrees.get(argument, 0) for argument in node.arguments]
        power = node.arguments[-1].value if node.operation == "^" else 0
        if not inner:
            degrees[node] = 1
        elif node.operation in ("+", "-", "neg") or (node.operation == "where" and not inner[0]):
            degrees[node] = max(inner)
        elif node.operation == "*" or (node.operation == "/" and not inner[1]):
            degrees[node] = sum(inner)
        else:
            degrees[node] = inner[0] * power if power > 0 and power % 1 == 0 else np.inf
    return degrees.get(expression, 0)


@np.errstate(all="ignore")
def size(margins: Margins, values: Values, guess: Column = None) -> Column:
    """z; NaN where none passes, and 0 where any would.

    Given a guess, a nonlinear check is solved near it instead of being scanned from zero.
    """
    if all(degree_in_z(margin) <= 1 for margin in margins):
        return _linear(margins, values)
    jumps = _jumps(margins)
    if guess is not None and not jumps:
        return _refine(margins, values, guess, 0.0, np.inf)
    scan = _SCAN if guess is None else _SCAN[np.searchsorted(_SCAN, np.min(guess) / 64) :]
    low, high, before_peak = _scan(margins, values, scan)
    z = _refine(margins, values, np.where(np.isfinite(high), high, np.nan), low, high)
    # A check can pass in a window so narrow, just under a peak, that the scan steps over it.
    z = np.fmin(z, _refine(margins, values, before_peak, 0.0, np.inf))
    for jump in jumps:
        z = np.fmin(z, _passing_beside(jump, margins, values, guess))
    return np.where(high == scan[0], 0.0, z)


@lru_cache(maxsize=1024)
def _jumps(margins: Margins) -> tuple[Expression, ...]:
    """Expressions that are 0 where a check may jump or turn, as at a limit on thickness."""
    parts = walk(margins, lambda node: "z" in node.names)
    return tuple(jump for jump in map(switch, parts) if jump is not None)


def _passing_beside(jump: Expression, margins: Margins, values: Values, guess: Column) -> Column:
    """The start of a window that ends or begins at a jump, and that a scan may step over."""
    place = np.fmax(size((jump,), values, guess), size((-jump,), values, guess))
    found: Column = np.nan
    for z in (place * (1 - _BESIDE), place, place * (1 + _BESIDE)):
        passes = reduce(np.minimum, compiled(*margins)({**values, "z": z})) >= 0
        start = np.where(passes & (z > 0), z, np.nan)
        found = np.fmin(found, _refine(margins, values, start, z / np.sqrt(2), z))
    return found


@np.errstate(all="ignore")
def linearise(
    margins: Margins, values: Values, z: Column, factors: Sequence[str]
) -> tuple[Array, Array]:
    """For each combination, the change in log z that it alone asks, to first order.

    It is offset (combinations, cases) + slopes (combinations, factors, cases) · change in factors.
    The governing combination has the highest offset, which is zero. One that a larger z would not
    help has an offset of −∞.
    """
    offsets = np.empty((len(margins), len(z)))
    slopes = np.empty((len(margins), len(factors), len(z)))
    for row, margin in enumerate(margins):
        program = compiled(margin, *(derivative(margin, name) for name in ("z", *factors)))
        spare, by_z, *by_factor = program({**values, "z": z})
        gain = np.where(by_z > 0, -1 / (z * by_z), 0.0)
        offsets[row] = np.where(spare > 0, np.where(by_z > 0, spare * gain, -np.inf), 0.0)
        for column, partial in enumerate(by_factor):
            slopes[row, column] = partial * gain
    slopes[~np.isfinite(slopes)] = 0
    return offsets, slopes


def _with_slopes(margins: Margins, values: Values, z: Column) -> list[tuple[Column, Column]]:
    results = compiled(*margins, *(derivative(m, "z") for m in margins))({**values, "z": z})
    return list(zip(results[: len(margins)], results[len(margins) :], strict=True))


def _linear(margins: Margins, values: Values) -> Column:
    least: Column = 0.0
    most: Column = np.inf
    for spare, slope in _with_slopes(margins, values, np.float64(0)):
        root = -spare / slope
        if np.all(slope > 0):
            least = np.maximum(least, root)
        else:
            least = np.maximum(least, np.where(slope > 0, root, np.where(spare >= 0, 0, np.nan)))
            most = np.minimum(most, np.where(slope >= 0, np.inf, root))
    return np.where((least <= most) & (least < np.inf), least, np.nan)


def _scan(margins: Margins, values: Values, scan: Array) -> tuple[Column, Column, Column]:
    """The two scanned z around the first that passes, and one before the first peak below it."""
    high: Column = np.inf
    before_peak: Column = np.nan
    previous: Column = np.nan
    program = compiled(*margins)
    for z in scan:
        spare = reduce(np.minimum, program({**values, "z": z}))
        searching = np.isinf(high)
        fell = searching & np.isnan(before_peak) & (spare < previous * (1 + 1e-9))
        before_peak = np.where(fell, z / 2, before_peak)
        high = np.where(searching & (spare >= 0), z, high)
        previous = spare
        if np.isfinite(high).all():
            break
    return high / np.sqrt(2), high, before_peak


def _refine(margins: Margins, values: Values, z: Column, low: Column, high: Column) -> Column:
    """The root of the tightest check near z, between a z that fails and one that passes."""

    def tightest(z: Array, _: Column) -> tuple[Column, Column]:
        (spare, slope), *others = _with_slopes(margins, values, z)
        for other, other_slope in others:
            spare, slope = np.minimum(spare, other), np.where(other < spare, other_slope, slope)
        return spare, slope

    return newton(tightest, z, _PRECISION, low, high)[0]
