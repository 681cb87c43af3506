"""Test results from a table: one column of values, or measured over predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.errors import Choice, InputError, listing
from calibrate.files.tables.account import rows_named
from calibrate.files.tables.summaries import MEAN, ColumnStatistics
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_columns, life_status
from calibrate.files.test_data.survivors import signs, survivors_question, typed
from calibrate.files.test_data.value_columns import value_columns
from calibrate.fitting.samples import FEWEST_VALUES, Sample
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

MEASURED = ("measured", "tested", "experimental", "experiment", "observed")
PREDICTED = ("predicted", "calculated", "computed", "theoretical", "prediction")
HEADINGS = (*MEASURED, *PREDICTED, "value")
MOST_VALUES = 2_000_000
_FEWEST_LIKE_LIVES, _COV_OF_LIVES = 6, 0.4


@dataclass(frozen=True)
class SampleData:
    samples: Sequence[Sample]
    quantity: str
    """The heading of the values, or "measured / predicted" in the table's words."""
    unit: str
    warnings: Sequence[str]

    def as_shares(self) -> "SampleData":
        """Values in %, divided by 100."""
        samples = [replace(sample, values=sample.values / 100) for sample in self.samples]
        return replace(self, samples=samples, unit="")


def read_samples(
    table: DataTable,
    column: str | None,
    measured: str | None,
    predicted: str | None,
    by: Sequence[int],
    *,
    kind_is_given: bool,
    has_test_options: bool,
) -> SampleData:
    top, bottom = _choose_columns(table, column, measured, predicted, by)
    counted = columns.first_of(table, columns.COUNT_HEADINGS)
    counted = None if counted in (top, bottom, *by) else counted
    used = {"values": top} if bottom is None else {"measured": top, "predicted": bottom}
    unread = columns.account_for(table, {**used, "count": counted}, by)
    given, warnings = _rows_with_values(table, list(used.values()))
    values, count = np.ones(len(table.rows)), np.zeros(len(table.rows))
    values[given] = columns.numbers(table, top, given)
    count[given] = columns.counts(table, counted, given)[given]
    warnings += columns.count_warnings(table, (top, bottom, counted, *by))
    warnings += _last_value_warnings(table, values)
    is_sure = has_test_options or bottom is not None
    may_be_lives = not is_sure and _resemble_lives(table, top, values[given])
    warnings += _check_unread(table, top, unread, not kind_is_given, may_be_lives)
    if count.sum() > MOST_VALUES:
        message = f"there are {count.sum():,.0f} values, and the limit is {MOST_VALUES:,}."
        raise InputError(f"{message} Fit a random part of them.", place=table.grid.file)
    quantity, unit, divisors = table.headings[top] or "value", table.units[top], None
    if bottom is not None:
        if unit and table.units[bottom] and folded(unit) != folded(table.units[bottom]):
            message = f"this is in {table.units[bottom]}, but '{quantity}' in {unit}. Use one unit."
            raise InputError(message, place=table.place(None, bottom))
        divisors = np.ones(len(table.rows))
        divisors[given] = columns.numbers(table, bottom, given)
        columns.refuse_where(
            table, bottom, divisors == 0, "a prediction of 0 gives no ratio. Mend it."
        )
        values, quantity, unit = values / divisors, f"{quantity} / {table.headings[bottom]}", ""

    def sample(group: str, rows: Array) -> Sample:
        rows = np.repeat(rows, count[rows].astype(int))
        return Sample(
            group,
            values[rows],
            lambda at: table.place(rows[at], top if bottom is None else None),
            None if divisors is None else divisors[rows],
        )

    samples = [sample(*group) for group in columns.groups(table, by, count).items()]
    return SampleData(samples, quantity, unit, warnings)


def _rows_with_values(table: DataTable, read: Sequence[int]) -> tuple[list[int], list[str]]:
    """The rows without a gap, and a warning about the others. A lone column can have no gap."""
    every = range(len(table.rows))
    gaps = {row for at in read for row, cells in enumerate(table.rows) if cells[at] is None}
    if not gaps or len(table.headings) == 1 or len(gaps) == len(every):
        return list(every), []
    table.leave_rows(gaps, "no value")
    first = min(gaps)
    place = table.place(first, next(at for at in read if table.rows[first][at] is None))
    rows = rows_named(map(table.row_number, gaps), table.grid.row_word)
    warning = (
        f"{place}: this cell is empty. The rows without a value were left out ({rows}), which is "
        "right only if they are missing by chance. If empty means 0, type 0."
    )
    return [row for row in every if row not in gaps], [warning]


def _last_value_warnings(table: DataTable, values: Array) -> list[str]:
    """In a file of one column, nothing tells a mean typed underneath from a test that equals it."""
    if len(table.headings) > 1 or not table.grid.is_file or len(values) <= FEWEST_VALUES:
        return []
    if MEAN not in ColumnStatistics(values[:-1]).matching(values[-1], coarse=False):
        return []
    last = len(values) - 1
    return [
        f"{table.place(last)}: the last value is the mean of those above it, and was read as a "
        f"test. If it is none, add --skip-row {table.row_number(last)}."
    ]


def _resemble_lives(table: DataTable, column: int, values: Array) -> bool:
    """Whether they are in a unit of time, or have none and scatter more than strengths do."""
    if table.units[column] or life_columns.evident_ages(table, column) is not None:
        return life_columns.evident_ages(table, column) is not None
    return len(values) >= _FEWEST_LIKE_LIVES and values.std() > _COV_OF_LIVES * values.mean() > 0


def _check_unread(
    table: DataTable, values: int, unread: Sequence[int], may_ask: bool, may_be_lives: bool
) -> list[str]:
    """Ask about a sign of tests that stopped short of failure; warn of a faint one."""
    findings = dict.fromkeys(set(life_status.possible_statuses(table)) & set(unread), "")
    grouping = set()
    for sign in signs(table, values, unread):
        is_states = "=" in sign.answers[0]
        if may_ask and (sign.is_strong or (may_be_lives and is_states)):
            raise survivors_question(table, sign, are_lives=False)
        if sign.column != values and (is_states or sign.is_strong or may_be_lives):
            findings[sign.column] = findings.get(sign.column) or sign.finding
            grouping.update([sign.column] * sign.can_group)
    return [
        f"{table.place(None, at)}: {finding or 'this column may be a status'}. It was not read: "
        "every row counts as a test that reached failure. "
        + f"To fit each group, add {typed('--by', columns.name_of(table, at))}. " * (at in grouping)
        + "To allow for tests that did not fail, use --survived."
        for at, finding in findings.items()
    ]


def _choose_columns(
    table: DataTable,
    column: str | None,
    measured: str | None,
    predicted: str | None,
    by: Sequence[int],
) -> tuple[int, int | None]:
    if column is not None:
        if measured is not None or predicted is not None:
            raise InputError("give --column, or --measured with --predicted, but not both.")
        return columns.named_column(table, column), None
    top, bottom = (
        columns.first_of(table, usual) if name is None else columns.named_column(table, name)
        for name, usual in ((measured, MEASURED), (predicted, PREDICTED))
    )
    if top is not None and bottom is not None:
        return top, bottom
    if measured is not None or bottom is not None:
        lacking = "predicted" if bottom is None else "measured"
        message = f"a ratio needs its {lacking} values too. Name their column with --{lacking}."
        raise InputError(message, place=table.grid.file)
    found = value_columns(table, [*by, columns.first_of(table, columns.COUNT_HEADINGS)])
    # A column of measurements that is empty, or all in words, may be the one that is meant.
    found += [
        at
        for at, unit in enumerate(table.units)
        if unit and found and at not in (*found, *by) and not table.amounts(at)
    ]
    if len(found) == 1 or len(table.headings) == 1:
        return (found or [0])[0], None
    names = listing((f"'{table.headings[at]}'" for at in found), most=12)
    cause = f"several columns hold numbers: {names}" if found else "no column of values was found"
    cure = "Name one with --column, or two with --measured and --predicted."
    ages: list[str] = []
    is_ragged = any(None in (row[at] for at in found) for row in table.rows)
    if len(found) == 2 and is_ragged and table.units[found[0]] == table.units[found[1]]:
        cure += " If one holds the ages of units that had not failed, name it with --survived."
        by_length = sorted(found, key=lambda at: -max(table.amounts(at), default=0))
        ages = [columns.name_of(table, at) for at in by_length]
    if not any(table.headings):
        cause = "there are several columns and no headings"
        cure = "Add a row of headings; if the commas are decimal commas, write points instead."
    question = columns.column_question(table, found, cause, cure)
    question.choices += tuple(Choice(f"Ages of survivors: {n}", "survived", n) for n in ages)
    raise question
