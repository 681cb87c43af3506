"""A row among the others: the records above it, the gap before it, its type and its formulas."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from calibrate.files.tables.grid import Grid, Line
from calibrate.files.tables.row_pattern import Contrast, Row, RowPattern, amount
from calibrate.files.tables.summaries import is_summary_formula
from calibrate.files.tables.summary_match import Match, SummaryMatcher

Records = Literal["members", "list", "named", "data"]
"""What the rows are. They differ in what a row with only a short text may be:

- "members": a subheading;
- "list": a subheading or a case that changes nothing, which is a question;
- "named": such a case;
- "data": a missing value, or the heading of another kind of data.
"""

FOOT = 15
"""So many rows at the end of a table are always looked at closely."""
SHORT_TABLE = 200
"""Up to this length, every row is."""
_PATTERN_ROWS = 60
_PATTERN_KEPT = 500  # In a long table, a pattern serves for so many records.
_MOST_ROWS_BELOW = 5000


class Role(NamedTuple):
    """Why a row is no record, or may be none."""

    reason: str
    is_doubt: bool = False
    is_summary: bool = False


@dataclass
class Body:
    """The `lines` under the `header`. `rows` hold their values, in the grid's `columns`."""

    grid: Grid
    header: Sequence[Line]
    lines: Sequence[Line]
    rows: Sequence[Row]
    columns: Sequence[int]


class RowContext:
    """Rows are judged from the top down, each against the `records` that were found above it."""

    def __init__(self, body: Body, kind: Records) -> None:
        self.body, self.rows, self.kind = body, body.rows, kind
        self.records: list[int] = []
        self.dropped: list[int] = []
        """Records that the user has struck out or skipped, which a total may still count."""
        self.after_summary = False
        self._block = 0  # Where in `records` the rows since the last summary start.
        self._cached: tuple[int, RowPattern] | None = None
        self._matcher = SummaryMatcher(body.rows)
        steps = [after.number - before.number for before, after in pairwise(body.lines)]
        spacing = min(steps, default=1)
        self.after_gap = {at for at, step in enumerate(steps, start=1) if step > spacing}
        if len(body.columns) == 1:  # There, a text between the numbers parts them as a gap does.
            texts = (at for at, (cell,) in enumerate(body.rows) if isinstance(cell, str))
            self.after_gap |= {at + 1 for at in texts if amount(body.rows[at][0]) is None}

    def add_record(self, at: int) -> None:
        if self.after_summary:
            self._block, self.after_summary = len(self.records), False
        self.records.append(at)

    def is_bold(self, at: int) -> bool:
        """In bold, unlike the record before it."""
        bold, lines = self.body.grid.bold_rows, self.body.lines
        other = self.records[-1] if self.records else -1
        return lines[at].number in bold and lines[other].number not in bold

    def formulas(self, at: int) -> dict[int, str]:
        """By column, the row's formulas over other rows."""
        lines = self.body.lines
        own = self.body.grid.formulas.get(number := lines[at].number, {})
        return {
            position: own[column]
            for position, column in enumerate(self.body.columns if own else ())
            if is_summary_formula(own.get(column, ""), number, lines[0].number, lines[-1].number)
        }

    def pattern(self, at: int) -> RowPattern | None:
        """Of the records before a row; at the top of a table, of the rows after it."""
        known = len(self.records)
        if known < 2 and at + 2 < len(self.rows):
            later = self.rows[at + 1 : at + _PATTERN_ROWS]
            filled = [sum(cell is not None for cell in row) for row in later]
            pairs = zip(later, filled, strict=True)
            return RowPattern([row for row, count in pairs if 2 * count > max(filled)] or later)
        is_exact = known <= _PATTERN_ROWS or at >= len(self.rows) - FOOT
        kept = 0 if is_exact else _PATTERN_KEPT
        if known and (not self._cached or known - self._cached[0] > kept):
            self._cached = known, RowPattern([self.rows[r] for r in self.records[-_PATTERN_ROWS:]])
        return self._cached[1] if self._cached else None

    def is_at_foot(self, at: int, pattern: RowPattern) -> bool:
        """Whether it is among the last rows, with no plain record after it."""
        if at < len(self.rows) - FOOT:
            return False
        later = map(pattern.contrast, self.rows[at + 1 :])
        return not any(row.in_series or (row.shares_text and not row.odd_name) for row in later)

    def rows_with_numbers_after(self, at: int) -> int:
        """Counted only a little way down."""
        later = self.rows[at + 1 : at + 2 * FOOT]
        return sum(any(amount(cell) is not None for cell in row) for row in later)

    def match(self, at: int, row: Contrast, *, coarse: bool) -> Match:
        """With the records above, with those since the last summary, or with the rows below."""
        bodies = [self.records, self.records[self._block :] if self._block else []]
        if self.dropped:
            bodies.append(self.records + self.dropped)
        if len(self.records) < 2 and row.odd_name and (pattern := self.pattern(at)):
            below = range(at + 1, min(len(self.rows), _MOST_ROWS_BELOW))
            bodies.append([r for r in below if pattern.contrast(self.rows[r]).in_series])
        is_urgent = at >= len(self.rows) - FOOT
        return self._matcher.best(row.numbers, bodies, coarse=coarse, is_urgent=is_urgent)

    def matches_after(self, at: int, pattern: RowPattern, *, coarse: bool) -> list[Match]:
        """Those of the next rows with numbers, for as long as each is a statistic."""
        matches = []
        for later in range(at + 1, min(at + FOOT, len(self.rows))):
            row = pattern.contrast(self.rows[later])
            if not row.numbers and not row.in_series:
                continue
            if row.in_series or not (match := self.match(later, row, coarse=coarse)).statistic:
                break
            matches.append(match)
        return matches
