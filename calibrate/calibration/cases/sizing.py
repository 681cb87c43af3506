"""Level I: the smallest z at which a member passes every one of the code's checks.

Values broadcast, so that many sets of factors can be tried on all cases at once.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np

from calibrate.calibration.cases import poles
from calibrate.errors import InputError
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.branches import switch
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import Expression, symbol, walk
from calibrate.model.expressions.program import Program, compiled
from calibrate.model.roots import newton

Margins = tuple[Expression, ...]
Values = Mapping[str, Column]

_SCAN = 2.0 ** np.arange(-45, 55, 0.5)
_PRECISION = 1e-13
_BESIDE = 1e-11
_LARGER = 2.0 ** np.concatenate([np.arange(0.03, 2, 0.06), np.arange(2, 20, 0.25)])
_PAST_THE_END = 1 + 1e-7  # An optimum may lie on the end of z_range, to within its tolerance.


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
def size(
    margins: Margins,
    values: Values,
    guess: Column = None,
    z_range: tuple[float, float] = (0, np.inf),
) -> Column:
    """The least z from the start of `z_range`; NaN where none passes, and 0 where any would.

    It may exceed the range's end, which `require_sized` refuses. Given a guess, a nonlinear check
    is solved near it instead of being scanned.
    """
    low, high = z_range
    if _is_linear(margins):
        return _linear(margins, values, low)
    if guess is not None or not poles.denominators(margins):
        z = _least(margins, values, guess, low)
        if not poles.denominators(margins) or (
            np.all(z > 0) and poles.clear_of_poles(margins, values, z)
        ):
            return z
    last = [poles.last_pole(one, values, high) for one in poles.denominators(margins)]
    start = np.maximum(reduce(np.maximum, (pole for pole, _ in last)), low)
    z = _least(margins, values, None, start)
    # Where a denominator ends negative and no root lies above its pole, the near side is below.
    end = reduce(np.minimum, (np.where(up | (pole == 0), np.inf, pole) for pole, up in last))
    if np.any(retry := (end < np.inf) & ~((z > start) | (z == low))):
        lower = reduce(np.maximum, (np.maximum(pole * up, low) for pole, up in last))
        below = _least(margins, values, None, lower)
        z, start = (
            np.where(retry, np.where(below < end, below, np.nan), z),
            np.where(retry, lower, start),
        )
    return np.where((z == start) & (start > low), 0.0, z)


def least_size(z_range: tuple[float, float]) -> Margins:
    """The start of the range as a check of its own, if it is above 0."""
    return (symbol("z") - z_range[0],) if z_range[0] else ()


def require_sized(z: Array, z_range: tuple[float, float], name: Callable[[list[int]], str]) -> None:
    """Refuse sizes that are no design. `name` names cases."""
    low, high = z_range
    if cases := np.flatnonzero(np.isnan(z)).tolist():
        where = f"from {low:g} up, where z_range starts, " * (low > 0)
        raise InputError(
            f"no z {where}makes this reach every combination in {name(cases)}. Lower the loads or "
            "enlarge the member there, and check that it grows with z. A size beyond a pole, as "
            "past a buckling load, does not count. If z would pass 1e16, use other units.",
            path=("design_resistance",),
        )
    if cases := np.flatnonzero(z > high * _PAST_THE_END).tolist():
        raise InputError(
            f"no z in this range meets the code in {name(cases)}: the first needs "
            f"{z[cases[0]]:.4g}. Widen z_range, or lower the loads there.",
            path=("z_range",),
        )
    if cases := np.flatnonzero(z <= 0).tolist():
        raise InputError(
            f"nothing sizes {name(cases)}: every combination is met however small z is. Check that "
            "its loads are positive and that the resistance grows with z. If so, say where z is "
            "sought, with z_range = [low, high]. If z would be under 1e-13, use other units.",
            path=("combinations",),
        )


@np.errstate(all="ignore")
def false_root(margins: Margins, values: Values, z: Column, z_range: tuple[float, float]) -> Column:
    """A smaller z that passes too, but beyond a pole; NaN if there is none."""
    if not poles.denominators(margins):
        return np.nan
    least = np.maximum(_least(margins, values, None, z_range[0]), _SCAN[0])
    return np.where(least < z * (1 - 1e-6), least, np.nan)


@np.errstate(all="ignore")
def next_range(margins: Margins, values: Values, z: Column, high: float) -> tuple[Column, Column]:
    """A larger z that fails, and one larger still that passes again; NaN if there is none."""
    fails: Column = np.nan
    again: Column = np.nan
    if not _is_linear(margins):
        for jump in _jumps(margins):  # A gap behind a jump can be too narrow for the scan.
            place = _place(jump, values, z) * (1 + _BESIDE)
            gap = (place > z) & (_spare(margins, values, place) < 0)
            fails = np.fmin(fails, np.where(gap, place, np.nan))
        for times in _LARGER:
            spare = np.where(z * times <= high, _spare(margins, values, z * times), np.nan)
            fails = np.fmin(fails, np.where(spare < 0, z * times, np.nan))
            again = np.fmin(again, np.where((spare > 0) & (z * times > fails), z * times, np.nan))
    return fails, again


def _is_linear(margins: Margins) -> bool:
    return all(degree_in_z(margin) <= 1 for margin in margins)


def _spare(margins: Margins, values: Values, z: Column) -> Column:
    """The margin of the tightest check."""
    return reduce(np.minimum, compiled(*margins)({**values, "z": z}))


def _least(margins: Margins, values: Values, guess: Column, start: Column) -> Column:
    """The least z from `start` that passes, whatever poles there are."""
    jumps = _jumps(margins)
    at_start = np.any(start) and (start > 0) & (_spare(margins, values, np.asarray(start)) >= 0)
    if guess is not None and not jumps:
        z = _refine(
            margins, values, np.where(at_start, np.nan, np.maximum(guess, start)), start, np.inf
        )
        return np.where(at_start, start, z)
    first = np.min(start) if guess is None else max(np.min(start), np.min(guess) / 64)
    scan = _SCAN[np.searchsorted(_SCAN, first) :]
    low, high, before_peak = _scan(margins, values, scan, start)
    z = _refine(margins, values, np.where(np.isfinite(high), high, np.nan), low, high)
    # A check can pass in a window so narrow, just under a peak, that the scan steps over it.
    z = np.fmin(z, _refine(margins, values, before_peak, start, np.inf))
    for jump in jumps:
        z = np.fmin(z, _passing_beside(jump, margins, values, guess, start))
    return np.where(at_start, start, np.where((high == scan[0]) & (start == 0), 0.0, z))


@lru_cache(maxsize=1024)
def _jumps(margins: Margins) -> tuple[Expression, ...]:
    """Expressions that are 0 where a check may jump or turn, as at a limit on thickness."""
    parts = walk(margins, lambda node: "z" in node.names)
    return tuple(jump for jump in map(switch, parts) if jump is not None)


def _place(jump: Expression, values: Values, guess: Column) -> Column:
    return np.fmax(size((jump,), values, guess), size((-jump,), values, guess))


def _passing_beside(
    jump: Expression, margins: Margins, values: Values, guess: Column, start: Column
) -> Column:
    """The start of a window that ends or begins at a jump, and that a scan may step over."""
    place = _place(jump, values, guess)
    found: Column = np.nan
    for z in (place * (1 - _BESIDE), place, place * (1 + _BESIDE)):
        inside = np.where((_spare(margins, values, z) >= 0) & (z > start), z, np.nan)
        low = np.maximum(z / np.sqrt(2), start)
        found = np.fmin(found, _refine(margins, values, inside, low, z))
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
    results = np.empty((len(margins), 2 + len(factors), len(z)))
    program = _with_derivatives(margins, ("z", *factors))
    for row, result in zip(results.reshape(-1, len(z)), program({**values, "z": z}), strict=True):
        row[:] = result
    spare, by_z, slopes = results[:, 0], results[:, 1], results[:, 2:]
    gain = np.where(by_z > 0, -1 / (z * by_z), 0.0)
    slopes *= gain[:, None]
    slopes[~np.isfinite(slopes)] = 0
    return np.where(spare > 0, np.where(by_z > 0, spare * gain, -np.inf), 0.0), slopes


@lru_cache(maxsize=1024)
def _with_derivatives(margins: Margins, names: tuple[str, ...]) -> Program:
    """Each margin, followed by its derivatives."""
    return Program([e for m in margins for e in (m, *(derivative(m, name) for name in names))])


def _with_slopes(margins: Margins, values: Values, z: Column) -> list[tuple[Column, Column]]:
    results = _with_derivatives(margins, ("z",))({**values, "z": z})
    return list(zip(results[::2], results[1::2], strict=True))


def _linear(margins: Margins, values: Values, low: float) -> Column:
    least: Column = low
    most: Column = np.inf
    for spare, slope in _with_slopes(margins, values, np.float64(0)):
        root = -spare / slope
        if np.all(slope > 0):
            least = np.maximum(least, root)
        else:
            least = np.maximum(least, np.where(slope > 0, root, np.where(spare >= 0, 0, np.nan)))
            most = np.minimum(most, np.where(slope >= 0, np.inf, root))
    return np.where((least <= most) & (least < np.inf), least, np.nan)


def _scan(
    margins: Margins, values: Values, scan: Array, start: Column
) -> tuple[Column, Column, Column]:
    """The two scanned z around the first that passes, and one before the first peak below it."""
    high: Column = np.inf
    before_peak: Column = np.nan
    previous: Column = np.nan
    for z in scan:
        spare = np.where(z > start, _spare(margins, values, z), np.nan)
        searching = np.isinf(high)
        fell = searching & np.isnan(before_peak) & (spare < previous * (1 + 1e-9))
        before_peak = np.where(fell, np.maximum(z / 2, start), before_peak)
        high = np.where(searching & (spare >= 0), z, high)
        previous = spare
        if np.isfinite(high).all():
            break
    return np.maximum(high / np.sqrt(2), start), high, before_peak


def _refine(margins: Margins, values: Values, z: Column, low: Column, high: Column) -> Column:
    """The root of the tightest check near z, between a z that fails and one that passes."""

    def tightest(z: Array, _: Column) -> tuple[Column, Column]:
        (spare, slope), *others = _with_slopes(margins, values, z)
        for other, other_slope in others:
            spare, slope = np.minimum(spare, other), np.where(other < spare, other_slope, slope)
        return spare, slope

    return newton(tightest, z, _PRECISION, low, high)[0]
