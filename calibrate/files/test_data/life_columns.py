"""The headings of life data, and which columns hold the ages."""

from collections.abc import Collection

from calibrate.errors import InputError
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_status
from calibrate.files.test_data.value_columns import value_columns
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
MODE = ("mode", "failure mode", "cause")
REPAIR = ("repair_time", "repair", "downtime", "time to repair", "ttr")
_BESIDE_TIME = (*life_status.HEADINGS, *MODE, *REPAIR, *_TIME_TO)
HEADINGS = (*TIME, *_BESIDE_TIME, "count", *(h for s in _SPANS for h in s))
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


def has_life_columns(table: DataTable) -> bool:
    """Whether headings other than a time show that these are life data."""
    timed = columns.first_of(table, TIME) is not None
    beside = columns.first_of(table, _BESIDE_TIME) is not None
    return (timed and beside) or span(table) is not None


def span(table: DataTable) -> tuple[int, int] | None:
    for first, second in _SPANS:
        start, end = table.find(first), table.find(second)
        if start is not None and end is not None:
            return start, end
    return None


def evident_ages(table: DataTable, named: int | None) -> int | None:
    """The column, the `named` one if any, that its heading or its unit shows to hold ages."""
    headed = columns.first_of(table, (*TIME, *OTHER_TIME))
    if headed is not None and named in (None, headed):
        return headed
    numeric = value_columns(table, ()) if named is None else [named]
    timed = [at for at in numeric if hours_in(table.units[at]) or table.units[at] == "cycles"]
    return timed[0] if len(timed) == 1 else None


def hours_in(unit: str) -> float | None:
    return _HOURS.get(folded(unit), _HOURS.get(folded(unit).removesuffix("s")))


def unit_of_age(table: DataTable, column: int) -> str:
    heading = folded(table.headings[column])
    return table.units[column] or (heading if heading in _UNITS_AS_HEADINGS else "")


def time_columns(
    table: DataTable, column: str | None, taken: Collection[int | None]
) -> tuple[int, int | None]:
    """The column of the ages, and that of their ends if they are intervals."""
    if column is not None:
        start = columns.named_column(table, column)
    elif (found := columns.first_of(table, TIME)) is not None:
        start = found
    elif pair := span(table):
        return pair
    elif (found := columns.first_of(table, OTHER_TIME)) is not None:
        start = found
    elif len(numeric := value_columns(table, taken)) == 1 or len(table.headings) == 1:
        start = (numeric or [0])[0]
    else:
        cause = "life data need a column headed 'time'"
        cure = "Rename it, or name it with --column. If these are test results, add --kind tests."
        raise columns.column_question(table, numeric, cause, cure)
    if (pair := span(table)) and start not in pair:
        message = (
            "the ages stand both here and in a pair of columns. Use 'time' and 'time_to' alone."
        )
        raise InputError(message, place=table.place(None, start))
    return pair or (start, columns.first_of(table, _TIME_TO))
