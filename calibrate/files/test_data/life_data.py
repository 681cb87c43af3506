"""Life data from a table: ages, what happened at them, failure modes and repair times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.errors import Choice, InputError, Question, listing
from calibrate.files.tables.grid import as_text
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_status
from calibrate.files.test_data.life_columns import (
    MODE,
    REPAIR,
    TIME,
    hours_in,
    time_columns,
    unit_of_age,
)
from calibrate.files.test_data.survivors import (
    NONE,
    Survivors,
    signs,
    state_of,
    survivors_question,
    typed,
)
from calibrate.fitting.lives import Lives
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

MOST_MODES = 50

_NO_MODE = ("none", "nofailure", "notfailed", "censored", "suspended", "survived", "runout", "ttc")
_CENSORING_MARK = re.compile(r"[<>≤≥]|[\d.,]+\s*(\+$|[-–]\s*\d)")


@dataclass(frozen=True)
class LifeData:
    groups: Sequence[Lives]
    unit: str
    warnings: Sequence[str]


def read_lives(
    table: DataTable, column: str | None, by: Sequence[int], survivors: Survivors
) -> LifeData:
    mode, repair, counted = (
        columns.first_of(table, headings) for headings in (MODE, REPAIR, columns.COUNT_HEADINGS)
    )
    mode = None if mode in by else mode
    is_stated = bool(survivors.marks) or survivors.column is not None
    status = None if is_stated else life_status.status_column(table, by)
    if survivors.is_settled and not life_status.has_status(table):
        status = None
    others = (status, mode, repair, counted, survivors.column, *survivors.marks, *by)
    start, end = time_columns(table, column, others)
    used = {"status": status, "failure mode": mode, "repair time": repair, "count": counted}
    for at, states in survivors.marks.items():
        spelt = {as_text(row[at]) for row in table.rows if state_of(row[at]) in states}
        marks = listing(sorted(f"'{text}'" if text else "empty" for text in spelt))
        used[f"status ({marks} in column {table.letter(at)} had not failed)"] = at
    used |= {"age": start, "end of the interval": end, "age of a survivor": survivors.column}
    unread = columns.account_for(table, used, by)
    warnings: list[str] = []
    meaning = None if status is None else life_status.statuses(table, status, warnings)
    if survivors.marks:
        pairs = survivors.marks.items()
        marked = [any(state_of(row[at]) in states for at, states in pairs) for row in table.rows]
        meaning = np.where(marked, "survived", "failed")
    if survivors.column is None:
        source, (lower, upper) = np.arange(len(table.rows)), _ages(table, start, end, meaning)
    elif meaning is None and end is None and repair is None and start != survivors.column:
        source, lower, upper = _side_by_side(table, start, survivors.column)
    else:
        message = "beside a column of survivors, give only one of failures, with modes and counts."
        raise InputError(message, place=table.place(None, survivors.column))
    failed, count = np.isfinite(upper), columns.counts(table, counted)
    has_failure = np.isin(np.arange(len(table.rows)), source[failed])
    modes = np.where(failed, _modes(table, mode, has_failure, count, warnings)[source], "")
    repairs = None if repair is None else _repair_times(table, repair, start, failed)
    is_told = status is not None or end is not None or survivors.is_settled
    warnings += _check_unread(table, start, unread, mode, is_told=is_told)

    def lives(group: str, rows: Array) -> Lives:
        own = np.flatnonzero(np.isin(source, rows))
        return Lives(
            group,
            lower[own],
            upper[own],
            count[source[own]],
            modes[own],
            lambda at: table.place(source[own[at]]),
            None if repairs is None else repairs[own],
        )

    count = count * np.isin(np.arange(len(count)), source)
    groups = [lives(*group) for group in columns.groups(table, by, count).items()]
    return LifeData(groups, unit_of_age(table, start), warnings)


def _check_unread(
    table: DataTable,
    ages: int,
    unread: Sequence[int],
    mode: int | None,
    *,
    is_told: bool,
) -> list[str]:
    """Ask about any sign of survivors, unless the table or the user has told who they are."""
    used = set(range(len(table.headings))) - set(unread)
    warnings = columns.count_warnings(table, used)
    for at in unread:
        if not is_told and _may_count_units(table, at):
            message = (
                "this column may count the units at each age. If so, give a row for each age and "
                "status, with the columns 'time', 'status' (TTF or TTC) and 'count'. With "
                f"--survived {NONE}, each row counts as one failure."
            )
            choice = Choice("Each row is one failure", "survived", NONE)
            raise Question(message, place=table.place(None, at), choices=[choice])
        if folded(table.headings[at]) in ("entry", "start", "starttime", "entrytime", "entryage"):
            note = "this was not read: every unit is taken to have been watched from age 0."
            warnings.append(f"{table.place(None, at)}: {note}")
    doubted = [at for at in unread if not any(table.place(None, at) in w for w in warnings)]
    for sign in signs(table, ages, doubted if mode is None else [*doubted, mode]):
        if not is_told and (sign.is_strong or sign.column != mode):
            raise survivors_question(table, sign, are_lives=True)
        if sign.column in unread:
            name = typed("--by", columns.name_of(table, sign.column))
            cure = f" To fit each by itself, add {name}." * sign.can_group
            warnings.append(
                f"{table.place(None, sign.column)}: {sign.finding}, and was not read.{cure}"
            )
    return warnings


def _may_count_units(table: DataTable, column: int) -> bool:
    """Whether it is headed like `failures` or `survivors`, and has a whole number in each row."""
    numbers = table.amounts(column)
    is_whole = len(numbers) == len(table.rows) and not any(number % 1 for number in numbers)
    is_headed = life_status.heading_meaning(table.headings[column]) in ("failed", "survived")
    return is_headed and is_whole and not set(numbers) <= {0, 1}


def _side_by_side(table: DataTable, failures: int, survivors: int) -> tuple[Array, Array, Array]:
    """The row and the two ages of each record, from a column of each kind. A row may hold both."""
    if table.units[survivors] and folded(table.units[survivors]) != folded(table.units[failures]):
        message = f"this is in {table.units[survivors]}. Give both ages in one unit, and name it."
        raise InputError(message, place=table.place(None, survivors))
    none = np.zeros(len(table.rows), dtype=bool)
    ages = np.concatenate([_times(table, failures, none), _times(table, survivors, none)])
    given = np.flatnonzero(~np.isnan(ages))
    source = given % len(none)
    table.leave_rows(np.setdiff1d(np.arange(len(none)), source).tolist(), "no age")
    return source, ages[given], np.where(given < len(none), ages[given], np.inf)


def _times(table: DataTable, column: int, needed: Array) -> Array:
    """A column of times, with NaN where one is neither given nor needed."""
    given = [
        row[column] is not None and str(row[column]).lower() not in ("inf", "∞", "-")
        for row in table.rows
    ]
    marked = [
        isinstance(row[column], str) and _CENSORING_MARK.match(str(row[column]))
        for row in table.rows
    ]
    message = (
        "'{}' is not a number. Give the age alone, and TTC, left or interval under 'status'; an "
        "interval ends under 'time_to'."
    )
    columns.refuse_where(table, column, np.array(marked, dtype=bool), message)
    rows = np.flatnonzero(needed | np.array(given))
    values = np.full(len(table.rows), np.nan)
    values[rows] = columns.numbers(table, column, rows)
    columns.refuse_where(
        table, column, values < 0, "the time is {}, and cannot be negative. Mend it."
    )
    return values


def _ages(
    table: DataTable, start: int, end: int | None, meaning: Array | None
) -> tuple[Array, Array]:
    """The ages between which each life ended."""
    every = np.ones(len(table.rows), dtype=bool)
    first = _times(table, start, every if end is None else ~every)
    second = np.full_like(first, np.nan) if end is None else _times(table, end, ~every)
    if end is not None:
        if table.units[end] and folded(table.units[end]) != folded(table.units[start]):
            message = f"this is in {table.units[end]}. Give both ages in one unit, and name it."
            raise InputError(message, place=table.place(None, end))
        message = "this row has no age. Give one."
        columns.refuse_where(table, start, np.isnan(first) & np.isnan(second), message)
        message = "the interval ends at {}, before it starts. Swap or mend the two."
        columns.refuse_where(table, end, second < first, message)
    if meaning is None:
        if end is None:
            return first, first
        if folded(table.headings[start]) in map(folded, TIME):
            message = "an empty end may mean a failure or a survivor. Add a 'status' column."
            columns.refuse_where(table, end, np.isnan(second), message)
        return np.nan_to_num(first), np.nan_to_num(second, nan=np.inf)
    left, survived = meaning == "left", meaning == "survived"
    message = "an interval needs its end. Give its start under 'time' and its end under 'time_to'."
    columns.refuse_where(table, start, (meaning == "interval") & np.isnan(second), message)
    message = "a unit that had not failed has one age, the last at which it was seen. Give it here."
    columns.refuse_where(table, start, survived & (np.isnan(first) | (second > first)), message)
    message = "a left-censored life has one age, by which it had ended. Call this row an interval."
    columns.refuse_where(table, start, left & (first > 0) & (second > first), message)
    upper = np.where(survived, np.inf, np.fmax(first, second))
    return np.where(left, 0.0, np.nan_to_num(first)), upper


def _modes(
    table: DataTable, column: int | None, failed: Array, count: Array, warnings: list[str]
) -> Array:
    if column is None:
        return np.full(len(failed), "")
    names = np.array(columns.labels(table, column))
    message = "'{}' is no way to fail. If this unit had not failed, write TTC under 'status'."
    unfailed = np.isin(columns.words(table, column), _NO_MODE)
    columns.refuse_where(table, column, failed & unfailed, message)
    named = set(names[failed & (count > 0)]) - {""}
    if len(named) > MOST_MODES:
        message = f"there are {len(named):,} modes, and the limit is {MOST_MODES}. Merge some."
        raise InputError(message, place=table.place(None, column))
    if named:
        message = "this failure has no mode. Give it one; 'unknown' will do."
        columns.refuse_where(table, column, failed & (names == "") & (count > 0), message)
    strays = ~failed & np.isin(names, list(named))
    if len(named) > 1 and strays.any():
        warnings.append(
            f"{table.place(int(np.argmax(strays)), column)}: this unit had not failed, so it "
            "counts as a survivor of every mode. If each mode has units of its own, add "
            f"--by {table.headings[column]}."
        )
    return np.where(failed, names, "")


def _repair_times(table: DataTable, column: int, time: int, failed: Array) -> Array:
    """The repair times, in the unit of the running times."""
    values = _times(table, column, failed)
    message = "this unit had not failed, yet has a repair time. Mend its status, or clear this."
    columns.refuse_where(table, column, ~failed & (values > 0), message)
    units = [folded(unit) for unit in (table.units[column], unit_of_age(table, time))]
    if units[0] == units[1]:
        return values
    hours = [hours_in(unit) or np.nan for unit in units]
    if np.isnan(hours).any():
        message = (
            "running and repair times must be comparable. Name a unit of time in both headings, "
            "as in 'time [days]' and 'repair_time [h]', or in neither."
        )
        raise InputError(message, place=table.place(None, column))
    return np.asarray(values * hours[0] / hours[1])
