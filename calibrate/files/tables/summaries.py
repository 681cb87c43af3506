"""Whether a cell summarises other cells of its column: by its formula, or by its value."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np

from calibrate.model.arrays import Array

SUM, MEAN, CONSTANT = "sum", "mean", "common value"
COUNT, EXTREMES = "count", ("minimum", "maximum")
SPREADS = ("standard deviation", "variance", "coefficient of variation")
_REFERENCE = re.compile(
    r"(?<![\w!.$:'])\$?([A-Z]{1,3})\$?(\d+)(?::\$?[A-Z]{1,3}\$?(\d+))?(?![\w(!])"
)
_WHOLE_COLUMN = re.compile(r"(?<![\w!$])\$?[A-Z]{1,3}:\$?[A-Z]{1,3}\b|\[[^@#\[\]]+\](?![^(),]*!)")
_REMAINDER = re.compile(r"=?\+?[\d.%]+-")


def is_summary_formula(formula: str, row: int, first: int, last: int) -> bool:
    """Whether a formula in `row` takes two or more rows from `first` to `last`, and not its own.

    The remainder, `1-SUM(B2:B4)`, is a share like those above it and no summary of them.
    """
    formula = re.sub(r'"[^"]*"', "", formula)
    if "@" in formula or "#This Row" in formula or _REMAINDER.match(formula):
        return False
    covered: dict[str, int] = {}
    for letters, top, bottom in _REFERENCE.findall(formula):
        low, high = sorted((int(top), int(bottom or top)))
        if low <= row <= high:
            return False
        covered[letters] = covered.get(letters, 0) + max(min(high, last) - max(low, first) + 1, 0)
    return max(covered.values(), default=0) > 1 or bool(_WHOLE_COLUMN.search(formula))


def is_function_of_range(formula: str) -> bool:
    """Such as `SUM(B2:B9)` or `ROUND(AVERAGE(B2:B9),1)`, unlike `B2+B3`."""
    return bool(re.match(r"=?\+?[\w.]+\(.*[:\[]", formula)) and "LOOKUP" not in formula


def last_digit(value: float) -> float:
    """The size of the last digit written: 0.1 for 38.8, and 1 for a whole number."""
    exponent = Decimal(f"{value:.12g}").normalize().as_tuple().exponent
    return 10.0 ** min(int(exponent), 0)


class ColumnStatistics:
    """The statistics that people write under a column of numbers. NaN stands for an empty cell."""

    def __init__(self, cells: Array, weights: Sequence[Array] = ()) -> None:
        self._cells, self._weights = cells, weights
        self.values = cells[np.isfinite(cells)]
        self.least = float(self.values.min(initial=np.inf))
        self.greatest = float(self.values.max(initial=-np.inf))

    @cached_property
    def _statistics(self) -> list[tuple[str, float]]:
        x, n = self.values, len(self.values)
        with np.errstate(all="ignore"):
            mean = x.mean()
            found = [(SUM, x.sum()), (MEAN, mean), ("median", np.median(x)), (COUNT, n)]
            found += [("minimum", self.least), ("maximum", self.greatest)]
            found += [("maximum", np.abs(x).max()), ("range", self.greatest - self.least)]
            for variance in (x.var(), x.var() * n / max(n - 1, 1)):
                sd = np.sqrt(variance)
                found += zip(SPREADS, (sd, variance, sd / abs(mean)), strict=True)
                found.append((SPREADS[2], 100 * sd / abs(mean)))
            for weights in self._weights:
                both = np.isfinite(self._cells * weights)
                found.append((MEAN, self._cells[both] @ weights[both] / weights[both].sum()))
        return [(name, float(value)) for name, value in found]

    def matching(self, value: float, *, coarse: bool) -> list[str]:
        """The statistics that round to this value.

        A whole number is within rounding of much, so unless `coarse` it must also be close.
        """
        if not len(self.values) or not np.isfinite(value):
            return []
        if value == self.least == self.greatest:
            return [CONSTANT]
        if value == 0:
            return [CONSTANT] if self.least <= 0 <= self.greatest else []
        rounding = 0.5 * last_digit(value) * (1 + 1e-9)
        if not coarse:
            inside = self.least <= value <= self.greatest
            rounding = min(rounding, 0.02 * (self.greatest - self.least if inside else abs(value)))
        tolerance = max(rounding, 1e-9 * abs(value))
        names = (
            name
            for name, exact in self._statistics
            if abs(value - exact) <= (tolerance if coarse or name not in EXTREMES else 0)
        )
        return list(dict.fromkeys(names))

    def is_decisive(self, value: float, names: Sequence[str]) -> bool:
        """Whether a match can hardly be chance: a sum or spread, unlike any value of the column."""
        return not self.least <= value <= self.greatest and bool({SUM, *SPREADS} & set(names))
