"""Life data from a table: ages, what happened at them, failure modes and repair times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.errors import InputError
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_status
from calibrate.fitting.lives import Lives
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

TIME = (
    *("time", "life", "lifetime", "time to failure", "failure time", "ttf"),
    *("time between failures", "tbf", "uptime"),
)
OTHER_TIME = ("age", "years", "hours", "cycles", "duration")
"""These are ages only if nothing else can be."""
_SPANS = (
    *(("time_from", "time_to"), ("time_lower", "time_upper")),
    *(("from", "to"), ("lower", "upper"), ("left", "right")),
)
_TIME_TO = ("time_to", "time_end", "end_time", "time_upper", "time2", "until")
_MODE = ("mode", "failure mode", "cause")
_REPAIR = ("repair_time", "repair", "downtime", "time to repair", "ttr")
_BESIDE_TIME = (*life_status.HEADINGS, *_MODE, *_REPAIR, *_TIME_TO)
HEADINGS = (*TIME, *_BESIDE_TIME, "count", *(h for s in _SPANS for h in s))
MOST_MODES = 50

_NO_MODE = ("none", "nofailure", "notfailed", "censored", "suspended", "survived", "runout", "ttc")
_CENSORING_MARK = re.compile(r"[<>≤≥]|[\d.,]+\s*(\+$|[-–]\s*\d)")
_UNITS_AS_HEADINGS = ("years", "hours", "days", "cycles")
_HOURS = {
    name: hours
    for names, hours in (
        ("s sec second", 1 / 3600),
        ("min minute", 1 / 60),
        ("h hr hour", 1.0),
        ("d day", 24.0),
        ("week wk", 168.0),
        ("month", 730.5),
        ("a y yr year", 8766.0),
    )
    for name in names.split()
}


@dataclass(frozen=True)
class LifeData:
    groups: Sequence[Lives]
    unit: str
    unread: Sequence[str]
    warnings: Sequence[str]


def has_life_columns(table: DataTable) -> bool:
    """Whether headings other than a time show that these are life data."""
    timed = columns.first_of(table, TIME) is not None
    beside = columns.first_of(table, _BESIDE_TIME) is not None
    return (timed and beside) or _span(table) is not None


def _span(table: DataTable) -> tuple[int, int] | None:
    for first, second in _SPANS:
        start, end = table.find(first), table.find(second)
        if start is not None and end is not None:
            return start, end
    return None


def read_lives(table: DataTable, column: str | None, by: Sequence[int]) -> LifeData:
    start, end = _time_columns(table, column)
    status = life_status.status_column(table, by)
    mode, repair, counted = (
        columns.first_of(table, headings) for headings in (_MODE, _REPAIR, columns.COUNT_HEADINGS)
    )
    mode = None if mode in by else mode
    warnings: list[str] = []
    meaning = None if status is None else life_status.statuses(table, status, warnings)
    lower, upper = _ages(table, start, end, meaning)
    failed, count = np.isfinite(upper), columns.counts(table, counted)
    modes = _modes(table, mode, failed, count, warnings)
    repairs = None if repair is None else _repair_times(table, repair, start, failed)
    used = (start, end, status, mode, repair, counted, *by)
    for at in range(len(table.headings)):
        if at not in used and (doubt := _unread_warning(table, at, status is None and end is None)):
            warnings.append(f"{table.place(None, at)}: {doubt}")
    warnings += columns.count_warnings(table, used)

    def lives(group: str, rows: Array) -> Lives:
        return Lives(
            group,
            lower[rows],
            upper[rows],
            count[rows],
            modes[rows],
            lambda at: table.place(rows[at]),
            None if repairs is None else repairs[rows],
        )

    groups = [lives(*group) for group in columns.groups(table, by, count).items()]
    return LifeData(groups, _unit_of_age(table, start), columns.unread(table, used), warnings)


def _unit_of_age(table: DataTable, column: int) -> str:
    heading = folded(table.headings[column])
    return table.units[column] or (heading if heading in _UNITS_AS_HEADINGS else "")


def _unread_warning(table: DataTable, column: int, all_failed: bool) -> str:
    """Why leaving a column unread may have changed the answer."""
    if all_failed and life_status.looks_like_status(table, column):
        return (
            "this was not read, so every unit counts as failed. If it says which did, head it "
            "'status'."
        )
    if folded(table.headings[column]) in ("entry", "start", "starttime", "entrytime", "entryage"):
        return "this was not read: every unit is taken to have been watched from age 0."
    return ""


def _time_columns(table: DataTable, column: str | None) -> tuple[int, int | None]:
    if column is not None:
        start = columns.named_column(table, column)
    elif (found := columns.first_of(table, TIME)) is not None:
        start = found
    elif span := _span(table):
        return span
    elif (found := columns.first_of(table, OTHER_TIME)) is not None:
        start = found
    elif len(table.headings) == 1:
        start = 0
    else:
        message = (
            "life data need a column headed 'time'. Rename it, or name it with --column. "
            "If these are test results, add --kind tests."
        )
        raise InputError(message, place=table.grid.file)
    if (span := _span(table)) and start not in span:
        message = (
            "the ages stand both here and in a pair of columns. Use 'time' and 'time_to' alone."
        )
        raise InputError(message, place=table.place(None, start))
    return span or (start, columns.first_of(table, _TIME_TO))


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
    units = [folded(unit) for unit in (table.units[column], _unit_of_age(table, time))]
    if units[0] == units[1]:
        return values
    hours = [_HOURS.get(unit, _HOURS.get(unit.removesuffix("s"), np.nan)) for unit in units]
    if np.isnan(hours).any():
        message = (
            "running and repair times must be comparable. Name a unit of time in both headings, "
            "as in 'time [days]' and 'repair_time [h]', or in neither."
        )
        raise InputError(message, place=table.place(None, column))
    return np.asarray(values * hours[0] / hours[1])
