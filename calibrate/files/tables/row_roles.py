"""Which rows of a table are records, and which are totals, means, remarks or subheadings.

Structure decides, in any language. A row is left out where it is set apart from the records and
its cells summarise them. Where only one of the two holds firmly, the user is asked.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from calibrate.files.tables.grid import Cell, Grid, Line
from calibrate.files.tables.row_pattern import Contrast, Row, RowPattern, amount, is_prose
from calibrate.files.tables.summaries import MEDIAN, SUM, is_function_of_range, is_summary_formula
from calibrate.files.tables.summary_match import Match, SummaryMatcher

Records = Literal["members", "list", "named", "data"]
"""What the rows are. They differ in what a row with only a short text may be:

- "members": a subheading;
- "list": a subheading or a case that changes nothing, which is a question;
- "named": such a case;
- "data": a missing value, or the heading of another kind of data.
"""

_FOOT = 15  # The rows at the end of a table that are always looked at closely.
_SHORT_TABLE = 200
_PATTERN_ROWS = 60
# These only ever raise a question, for a total that no longer agrees with its column.
_SUMMARY_WORDS = re.compile(
    r"(?i)((grand ?)?totals?|sum|mean( ?value)?|average|avg|median|st\.?d?\.? ?dev|cov"
    r"|standard deviation)[.:]?"
)
_OUTLINE = re.compile(r"(\d+)|[^\W\d]+")


class Role(NamedTuple):
    """Why a row is no record, or may be none."""

    reason: str
    is_doubt: bool = False
    is_summary: bool = False


REMARK = Role("a text without values, such as a remark")
_REPEATED = Role("the headings again")
_PERHAPS_REMARK = Role("this row has no values, and may be a remark", is_doubt=True)
SECOND_TABLE = Role("this row may head a second table, with other columns or units", is_doubt=True)
_SUBHEADING = Role("this text may head rows of another kind than those above", is_doubt=True)


def _perhaps(reason: str) -> Role:
    return Role(f"this row may be a summary of the others: {reason}", True, True)


class RowRoles:
    """`rows` hold the values of `lines`, in the grid's `columns`."""

    def __init__(
        self,
        grid: Grid,
        lines: Sequence[Line],
        rows: Sequence[Row],
        columns: Sequence[int],
        header: Sequence[Sequence[Cell]],
        records: Records,
    ) -> None:
        self._grid, self._lines, self._rows, self._columns = grid, lines, rows, columns
        self._header, self._kind = header, records
        self._records: list[int] = []
        self._block = 0  # Where in `_records` the rows since the last summary start.
        self._dropped: list[int] = []
        self._cached: tuple[int, RowPattern] | None = None
        self._matcher = SummaryMatcher(rows)
        self._spacing = min((b.number - a.number for a, b in pairwise(lines)), default=1)

    def find(self, settled: Mapping[int, bool]) -> dict[int, Role]:
        """The role of each row that is no plain record. `settled` rows are kept, or gone."""
        roles: dict[int, Role] = {}
        familiar: set[object] = set()
        count, after_summary = len(self._rows), False
        for at, row in enumerate(self._rows):
            outline = _outline(row)
            close_look = count <= _SHORT_TABLE or at >= count - _FOOT or outline not in familiar
            role = None
            if self._lines[at].cells in self._header:
                role = _REPEATED
            elif not settled.get(at) and (close_look or self._stands_out(at)):
                role = self._role(at, after_summary)
            if settled.get(at, role is None):
                self._block = len(self._records) if after_summary else self._block
                self._records.append(at)
                after_summary = False
                if len(self._records) > 2 and at not in settled:
                    familiar.add(outline)
            elif role is None:
                self._dropped.append(at)
            else:
                after_summary |= role.is_summary
                roles.update({} if at in settled else {at: role})
        return roles

    def _stands_out(self, at: int) -> bool:
        is_formatted = self._grid.sheet is not None and (self._is_bold(at) or self._formulas(at))
        return bool(is_formatted) or self._follows_gap(at)

    def _follows_gap(self, at: int) -> bool:
        """After an empty row, or after a text in a single column."""
        if at and len(self._columns) == 1 and amount(self._rows[at - 1][0]) is None:
            return self._rows[at - 1][0] is not None
        return at > 0 and self._lines[at].number - self._lines[at - 1].number > self._spacing

    def _is_bold(self, at: int) -> bool:
        """In bold, unlike the record before it."""
        bold, other = self._grid.bold_rows, self._records[-1] if self._records else -1
        return self._lines[at].number in bold and self._lines[other].number not in bold

    def _formulas(self, at: int) -> dict[int, str]:
        """By column, the row's formulas over other rows."""
        number = self._lines[at].number
        if not (own := self._grid.formulas.get(number)):
            return {}
        first, last = self._lines[0].number, self._lines[-1].number
        return {
            position: own[column]
            for position, column in enumerate(self._columns)
            if column in own and is_summary_formula(own[column], number, first, last)
        }

    def _pattern(self, at: int) -> RowPattern | None:
        """Of the records before a row; at the top of a table, of the rows after it."""
        known = len(self._records)
        if known < 2 and at + 2 < len(self._rows):
            later = self._rows[at + 1 : at + _PATTERN_ROWS]
            fullest = max(sum(cell is not None for cell in row) for row in later)
            return RowPattern([r for r in later if 2 * sum(c is not None for c in r) > fullest])
        is_exact = known <= _PATTERN_ROWS or at >= len(self._rows) - _FOOT or self._is_bold(at)
        if known and (not self._cached or known - self._cached[0] > (0 if is_exact else 500)):
            self._cached = (
                known,
                RowPattern([self._rows[r] for r in self._records[-_PATTERN_ROWS:]]),
            )
        return self._cached[1] if self._cached else None

    def _role(self, at: int, after_summary: bool) -> Role | None:
        if (pattern := self._pattern(at)) is None:
            return None
        row = pattern.contrast(self._rows[at])
        if not row.numbers:
            return None if row.in_series else self._role_of_text(at, pattern, row)
        if formulas := self._formulas(at):
            match = self._match(at, row, coarse=True)
            covered = all(c in formulas or c in match.columns for c in row.numbers)
            is_plain = all(map(is_function_of_range, formulas.values()))
            if covered and not row.in_series and (is_plain or row.odd_name or after_summary):
                return Role("a formula over the other rows, such as a total", is_summary=True)
            if covered or (row.odd_name and not row.shares_text):
                return _perhaps(f"it holds the formula {next(iter(formulas.values()))[:60]}")
        if row.in_series:
            return None
        at_foot = self._is_at_foot(at, pattern)
        if row.odd_name or self._is_bold(at):
            role = self._role_set_apart(at, row, after_summary, at_foot)
        else:
            role = self._role_among_records(at, pattern, row, after_summary, at_foot)
        if role is None and at_foot and len(self._records) > 0:
            name = next((c for c in self._rows[at] if isinstance(c, str)), "")
            is_once = not any(name in column.seen for column in pattern.columns)
            if _SUMMARY_WORDS.fullmatch(name) and is_once and not self._is_repeated(at, name):
                return _perhaps(f"it is named '{name}'")
        return role

    def _is_repeated(self, at: int, name: str) -> bool:
        return any(name in row for row in self._rows[at + 1 :])

    def _is_at_foot(self, at: int, pattern: RowPattern) -> bool:
        """Whether it is among the last rows, with no plain record after it."""
        if at < len(self._rows) - _FOOT:
            return False
        later = (pattern.contrast(row) for row in self._rows[at + 1 :])
        return not any(row.in_series or (row.shares_text and not row.odd_name) for row in later)

    def _match(self, at: int, row: Contrast, *, coarse: bool) -> Match:
        """With the records above, with those since the last summary, or with the rows below."""
        above, block = self._records, self._records[self._block :] if self._block else []
        bodies = [above, block]
        if self._dropped:  # A total still counts a row that is struck out.
            bodies.append(sorted(above + self._dropped))
        if len(above) < 2 and row.odd_name and (pattern := self._pattern(at)):
            below = range(at + 1, min(len(self._rows), 5000))
            bodies.append([r for r in below if pattern.contrast(self._rows[r]).in_series])
        is_urgent = at >= len(self._rows) - _FOOT
        return self._matcher.best(row.numbers, bodies, coarse=coarse, is_urgent=is_urgent)

    def _following(self, at: int, *, coarse: bool) -> list[Match]:
        """The matches of the next rows, for as long as they are complete."""
        pattern, matches = self._pattern(at), []
        for later in range(at + 1, min(at + _FOOT, len(self._rows))):
            assert pattern is not None
            row = pattern.contrast(self._rows[later])
            if not row.numbers and not row.in_series:
                continue
            if row.in_series or not (match := self._match(later, row, coarse=coarse)).statistic:
                break
            matches.append(match)
        return matches

    def _role_set_apart(
        self, at: int, row: Contrast, after_summary: bool, at_foot: bool
    ) -> Role | None:
        """A row whose name, or bold type, is unlike that of the records."""
        match = self._match(at, row, coarse=True)
        if match.statistic and not (match.is_duplicate and row.shares_text):
            others = (m.statistic for m in self._following(at, coarse=True))
            in_run = after_summary or any(other != match.statistic for other in others)
            is_firm = in_run or (match.telling > 1 and match.is_average)
            is_firm |= match.is_decisive and (match.is_precise or match.statistic == SUM)
            if is_firm and row.odd_name and not row.shares_text and match.size > 1:
                return Role(f"the {match.statistic} of other rows", is_summary=True)
            return _perhaps(f"it is set apart, and holds their {match.statistic}")
        if row.shares_text and self._kind != "data":
            return None
        if match.is_decisive:
            return _perhaps("it is set apart, and some of its numbers are their sum or spread")
        if after_summary and at_foot:
            return _perhaps("it stands under one")
        is_figure = self._kind == "data" or len(row.numbers) == 1
        is_sparse = row.lacks_cells and (match.exceeds or row.prose or self._follows_gap(at))
        if at_foot and row.odd_name and ((is_figure and len(self._records) > 2) or is_sparse):
            return _perhaps("it stands under them, and is not named as they are")
        return None

    def _role_among_records(
        self, at: int, pattern: RowPattern, row: Contrast, after_summary: bool, at_foot: bool
    ) -> Role | None:
        """A row that may well be named like a record, so only its numbers can tell."""
        follows_gap, is_named = self._follows_gap(at), pattern.name_column is not None
        if row.shares_text and not (row.lacks_cells or row.odd_detail):
            return None
        is_apart = follows_gap or row.odd_detail or (at_foot and pattern.has_finer_numbers(row))
        if not (is_apart or row.lacks_cells or at_foot or len(self._rows) <= _SHORT_TABLE):
            return None
        match = self._match(at, row, coarse=at_foot and (after_summary or follows_gap))
        if after_summary and at_foot:
            if match.statistic and (match.is_decisive or match.is_average):
                return Role(f"the {match.statistic} of other rows", is_summary=True)
            if match.statistic or len(self._rows) - at <= 3:
                return _perhaps("it stands under one")
        if not match.statistic:
            is_caption = (
                at_foot
                and row.lacks_cells
                and (row.prose or follows_gap or (match.exceeds and match.size > 1))
            )
            return _perhaps("it stands apart under them, and lacks cells") if is_caption else None
        later = self._following(at, coarse=False) if at_foot else []
        with_numbers = (r for r in self._rows[at + 1 :] if any(amount(c) is not None for c in r))
        ends_table = at_foot and len(later) == sum(1 for _ in with_numbers)
        enough = match.size > 2
        if match.is_decisive:
            is_likely = follows_gap or row.lacks_cells
            is_likely |= enough and (is_apart or match.telling > 1)
            is_likely |= at_foot and is_named and (enough or match.telling > 1)
            is_likely |= ends_table and match.size > 3
        elif row.shares_text or not enough or (match.is_duplicate and not row.lacks_cells):
            is_likely = False
        else:
            run = [match, *later]
            is_likely = match.is_average and (is_apart or (is_named and match.is_precise))
            is_likely &= (at_foot and (is_apart or ends_table)) or follows_gap or match.is_long
            is_likely |= match.is_average and match.is_precise and row.lacks_cells
            is_extreme = match.is_precise and match.statistic != MEDIAN
            is_likely |= ends_table and is_extreme and (is_named or follows_gap)
            is_likely |= (
                at_foot
                and len({m.statistic for m in run}) > 1
                and (any(m.is_decisive for m in run) or (ends_table and match.is_average))
            )
        return _perhaps(f"it holds their {match.statistic}") if is_likely else None

    def _role_of_text(self, at: int, pattern: RowPattern, row: Contrast) -> Role | None:
        """A row without a number."""
        cells = {c: str(cell) for c, cell in enumerate(self._rows[at]) if cell is not None}
        follows_gap = self._follows_gap(at)
        rest = self._rows[at + 1 : at + 2 * _FOOT]
        is_last = not any(amount(cell) is not None for later in rest for cell in later)
        is_last &= any(column.is_numeric for column in pattern.columns) or not rest
        if row.shares_text and (len(cells) > 1 or self._kind == "data"):
            return None
        if len(cells) > 1:
            if is_last and row.prose:
                return REMARK if follows_gap or self._kind != "named" else _PERHAPS_REMARK
            if is_last:
                return (
                    _PERHAPS_REMARK if follows_gap or (row.odd_name and row.lacks_cells) else None
                )
            over_numbers = any(pattern.columns[c].is_numeric for c in cells)
            placed = [(text, self._columns[position]) for position, text in cells.items()]
            echoes = any(line[c : c + 1] == [text] for text, c in placed for line in self._header)
            return (
                SECOND_TABLE if over_numbers and (follows_gap or row.odd_name or echoes) else None
            )
        if not cells:
            return None
        ((position, text),) = cells.items()
        column, number = pattern.columns[position], self._lines[at].number
        is_merged = (number, self._columns[position]) in self._grid.merged_across
        is_sentence = is_merged or row.prose or (not column.is_full and is_prose(text))
        if pattern.is_single_column and not column.is_empty:
            if is_last and follows_gap and is_sentence:
                return REMARK
            is_apart = follows_gap or is_sentence
            return _PERHAPS_REMARK if is_last and is_apart and column.is_numeric else None
        stands_apart = is_merged or (is_last and follows_gap) or self._is_bold(at)
        if self._kind == "data":
            is_heading = (
                row.odd_name or column.is_numeric or is_sentence or stands_apart or follows_gap
            )
            if not is_last and column.is_numeric and position:
                return None  # Such as "n/a" in place of a value.
            return _SUBHEADING if is_heading and self._records and not is_last else REMARK
        if self._kind == "members":
            return REMARK if row.odd_name or is_sentence or stands_apart else _PERHAPS_REMARK
        if is_merged or (is_sentence and (stands_apart or self._kind == "list")):
            return REMARK
        is_name = self._kind == "named" and not (is_sentence or stands_apart or row.odd_name)
        return None if is_name else _PERHAPS_REMARK


def _outline(row: Row) -> object:
    """What rows of one kind have in common: which cells are filled, and the form of the name."""
    if str not in map(type, row[:2]):
        return tuple(map(type, row))
    names = (_OUTLINE.sub(_sign, cell) for cell in row[:2] if isinstance(cell, str))
    return (*map(type, row), *names)


def _sign(match: re.Match[str]) -> str:
    return "9" if match[1] else "a"
