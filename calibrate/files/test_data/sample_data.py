"""Test results from a table: one column of values, or measured over predicted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.errors import InputError, listing
from calibrate.files.tables.numerals import is_numeric
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.fitting.samples import Sample
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

MEASURED = ("measured", "tested", "experimental", "experiment", "observed")
PREDICTED = ("predicted", "calculated", "computed", "theoretical", "prediction")
HEADINGS = (*MEASURED, *PREDICTED, "value")
MOST_VALUES = 2_000_000
_LABELS = {"", "id", "no", "nr", "#", "number", "index", "specimen", "specimenid", "specimenno"}
_LABELS |= {"sample", "sampleid", "sampleno", "testid", "testno", "year", "date", "unit", "serial"}
_LABELS |= {"heatno", "heatnumber", "heat#", "batch", "batchno", "lot", "lotno"}


@dataclass(frozen=True)
class SampleData:
    samples: Sequence[Sample]
    quantity: str
    """The heading of the values, or "measured / predicted" in the table's words."""
    unit: str
    unread: Sequence[str]
    warnings: Sequence[str]


def value_columns(table: DataTable, taken: Sequence[int | None]) -> list[int]:
    """The columns of numbers that are not plainly labels."""
    numeric = [
        at
        for at in range(len(table.headings))
        if at not in taken and 2 * sum(is_numeric(r[at]) for r in table.rows) >= len(table.rows)
    ]
    running = list(range(1, len(table.rows) + 1))
    if not any(table.headings) and len(numeric) == 1:
        return numeric
    return [
        at
        for at in numeric
        if (not table.headings[at] or folded(table.headings[at]).replace(".", "") not in _LABELS)
        and (len(numeric) == 1 or [row[at] for row in table.rows] != running)
    ]


def read_samples(
    table: DataTable,
    column: str | None,
    measured: str | None,
    predicted: str | None,
    by: Sequence[int],
) -> SampleData:
    top, bottom = _choose_columns(table, column, measured, predicted, by)
    counted = columns.first_of(table, columns.COUNT_HEADINGS)
    counted = None if counted in (top, bottom, *by) else counted
    values, count = columns.numbers(table, top), columns.counts(table, counted)
    if count.sum() > MOST_VALUES:
        message = f"there are {count.sum():,.0f} values, and the limit is {MOST_VALUES:,}."
        raise InputError(f"{message} Fit a random part of them.", place=table.grid.file)
    quantity, unit, divisors = table.headings[top] or "value", table.units[top], None
    if bottom is not None:
        if unit and table.units[bottom] and folded(unit) != folded(table.units[bottom]):
            message = f"this is in {table.units[bottom]}, but '{quantity}' in {unit}. Use one unit."
            raise InputError(message, place=table.place(None, bottom))
        divisors = columns.numbers(table, bottom)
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
    used = (top, bottom, counted, *by)
    unread, warnings = columns.unread(table, used), columns.count_warnings(table, used)
    return SampleData(samples, quantity, unit, unread, warnings)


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
    if len(found) == 1 or len(table.headings) == 1:
        return (found or [0])[0], None
    names = listing((f"'{table.headings[at]}'" for at in found), most=12)
    cause = f"several columns hold numbers: {names}" if found else "no column of values was found"
    cure = "Name one with --column, or two with --measured and --predicted."
    if not any(table.headings):
        cause = "there are several columns and no headings"
        cure = "Add a row of headings; if the commas are decimal commas, write points instead."
    raise InputError(f"{cause}. {cure}", place=table.grid.file)
