"""Whether a row with numbers is a record, or a total, a mean or the like of other rows.

It is left out if it is set apart from the records and also summarises them beyond chance. If one
of the two is firm and the other faint, the user is asked. A record that happens to equal the mean
is set apart by nothing, and stays.
"""

import re

from calibrate.files.tables.row_context import SHORT_TABLE, Role, RowContext
from calibrate.files.tables.row_pattern import Contrast, RowPattern
from calibrate.files.tables.summaries import EXTREMES, MEAN, SUM, is_function_of_range
from calibrate.files.tables.summary_match import Match

_FORMULA = Role("a formula over the other rows, such as a total", is_summary=True)
# These only ever raise a question, for a total that no longer agrees with its column.
_SUMMARY_WORDS = re.compile(
    r"(?i)((grand ?)?totals?|sum|mean( ?value)?|average|avg|median|st\.?d?\.? ?dev|cov"
    r"|standard deviation)[.:]?"
)


def _summary(table: RowContext, at: int, match: Match) -> Role:
    if table.kind == "named" and table.rows[at][0] is not None:
        # Weights add up by design: "other" may well weigh as much as "S1" and "S2" together.
        return _perhaps(f"it holds their {match.statistic}")
    return Role(f"the {match.statistic} of other rows", is_summary=True)


def _perhaps(reason: str) -> Role:
    return Role(f"this row may be a summary of the others: {reason}", True, True)


def role_of_numbers(table: RowContext, at: int, pattern: RowPattern, row: Contrast) -> Role | None:
    """None for a record."""
    role = _by_formula(table, at, row)
    if role or row.in_series:
        return role
    judge = _set_apart if row.odd_name or table.is_bold(at) else _among_records
    at_foot = table.is_at_foot(at, pattern)
    return judge(table, at, pattern, row, at_foot) or (_by_name(table, at) if at_foot else None)


def _by_formula(table: RowContext, at: int, row: Contrast) -> Role | None:
    if not (formulas := table.formulas(at)):
        return None
    matching = table.match(at, row, coarse=True).columns
    has_own_numbers = any(c not in formulas and c not in matching for c in row.numbers)
    is_plain = all(map(is_function_of_range, formulas.values()))
    if not (has_own_numbers or row.in_series) and (is_plain or row.odd_name or table.after_summary):
        return _FORMULA
    if not has_own_numbers or (row.odd_name and not row.shares_text):
        return _perhaps(f"it holds the formula {next(iter(formulas.values()))[:60]}")
    return None


def _by_name(table: RowContext, at: int) -> Role | None:
    for name in table.rows[at]:
        is_word = isinstance(name, str) and _SUMMARY_WORDS.fullmatch(name)
        if is_word and at and sum(name in row for row in table.rows) == 1:
            return _perhaps(f"it is named '{name}'")
    return None


def _set_apart(
    table: RowContext, at: int, pattern: RowPattern, row: Contrast, at_foot: bool
) -> Role | None:
    """A row whose name, or bold type, is unlike that of the records."""
    match = table.match(at, row, coarse=True)
    # A shape or a distribution marks a record; the name of a test series may head its mean too.
    is_described = row.shares_text and table.kind != "data"
    if match.statistic and (match.is_decisive or match.is_long or not is_described):
        later = table.matches_after(at, pattern, coarse=True)
        in_run = table.after_summary or any(m.statistic != match.statistic for m in later)
        is_beyond_chance = (
            in_run
            or (match.is_average and match.telling > 1)
            or (match.is_decisive and (match.is_precise or match.statistic == SUM))
        )
        if is_beyond_chance and row.odd_name and not row.shares_text and match.size > 1:
            return _summary(table, at, match)
        return _perhaps(f"it is set apart, and holds their {match.statistic}")
    if is_described:
        return None
    if match.is_decisive:
        return _perhaps("it is set apart, and some of its numbers are their sum or spread")
    if at_foot and table.after_summary:
        return _perhaps("it stands under one")
    # Such as a characteristic value, or a total that is out of date.
    is_figure = (table.kind == "data" or len(row.numbers) == 1) and len(table.records) > 2
    is_sparse = row.lacks_cells and (match.exceeds or row.prose or at in table.after_gap)
    if at_foot and row.odd_name and (is_figure or is_sparse):
        return _perhaps("it stands under them, and is not named as they are")
    return None


def _among_records(
    table: RowContext, at: int, pattern: RowPattern, row: Contrast, at_foot: bool
) -> Role | None:
    """A row that may well be named like a record, so that only its numbers can tell."""
    after_gap = at in table.after_gap
    is_apart = after_gap or row.odd_detail or (at_foot and pattern.has_finer_numbers(row))
    is_unusual = row.lacks_cells or row.odd_detail
    is_worth_a_look = after_gap or at_foot or len(table.rows) <= SHORT_TABLE
    if not is_unusual and (row.shares_text or not is_worth_a_look):
        return None
    under_summary = at_foot and table.after_summary
    match = table.match(at, row, coarse=under_summary or (at_foot and after_gap))
    if under_summary and match.statistic and (match.is_decisive or match.is_average):
        return _summary(table, at, match)
    if under_summary and (match.statistic or len(table.rows) - at <= 3):
        return _perhaps("it stands under one")
    if not match.statistic:
        # Among lives, the oldest unit often lacks cells, since it has not failed.
        is_stale_total = match.exceeds and match.size > 1 and table.kind != "data"
        is_odd = row.prose or after_gap or is_stale_total
        is_caption = at_foot and row.lacks_cells and is_odd
        return _perhaps("it stands apart under them, and lacks cells") if is_caption else None
    later = table.matches_after(at, pattern, coarse=False) if at_foot else []
    ends_table = at_foot and len(later) == table.rows_with_numbers_after(at)
    is_named, has_enough = pattern.name_column is not None, match.size > 2
    is_run = at_foot and any(m.statistic != match.statistic for m in later)
    if match.is_decisive and match.statistic != SUM:  # A spread is seldom given alone.
        signs = [has_enough and (after_gap or is_run or (is_unusual and match.is_precise))]
    elif match.is_decisive:
        signs = [
            after_gap or row.lacks_cells,
            has_enough and (is_apart or match.telling > 1),
            at_foot and is_named and (has_enough or match.telling > 1),
            ends_table and match.size > 3,
        ]
    elif row.shares_text or not has_enough or (match.is_duplicate and not row.lacks_cells):
        signs = []
    else:  # A mean or an extreme, which a record may equal by chance.
        is_precise_mean = match.is_average and match.is_precise
        is_last = ends_table and (is_named or after_gap)
        signs = [
            match.is_average and (after_gap or (is_apart and (at_foot or match.is_long))),
            is_precise_mean and (row.lacks_cells or (is_named and match.is_long)),
            is_last and match.is_precise and match.statistic in (MEAN, *EXTREMES),
            is_run and any(m.is_decisive for m in later),
            is_run and ends_table and match.is_average and (match.is_precise or len(later) > 1),
        ]
    return _perhaps(f"it holds their {match.statistic}") if any(signs) else None
