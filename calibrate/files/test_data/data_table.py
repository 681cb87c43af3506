"""The table that `fit` reads, from a file or from memory."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.errors import InputError
from calibrate.files.tables.row_choices import Rows, row_choices
from calibrate.files.tables.tabular import DataTable, read_table
from calibrate.files.test_data import data_columns, life_columns, sample_data
from calibrate.files.test_data.survivors import Survivors, evident_survivors, stated_survivors
from calibrate.files.test_data.value_columns import settle_percentages, take_units_from_cells
from calibrate.model.arrays import require


def data_table(
    data: Any, sheet: str | None, named: Sequence[str], keep_rows: Rows, skip_rows: Rows
) -> DataTable:
    """`named` are the headings that the options name, which help to find the header."""
    with row_choices(keep_rows, skip_rows):
        if isinstance(data, str | PathLike):
            expected = (*map(str, named), *sample_data.HEADINGS, *life_columns.HEADINGS)
            table = read_table(Path(data), expected=expected, sheet=sheet, records="data")
        else:
            require(sheet is None, "only a workbook has sheets. Leave this out.", "sheet")
            table = data_columns.table_from(data)
    if not table.rows:
        raise InputError("there are headings but no rows. Add the data.", place=table.grid.file)
    table.warnings += data_columns.single_column_warnings(table)
    take_units_from_cells(table)
    settle_percentages(table)
    return table


def survivors_in(
    table: DataTable, survived: Sequence[str], column: str | None, by: Sequence[int]
) -> Survivors:
    """As the user states them, or else as far as the table leaves no doubt."""
    if survived:
        return stated_survivors(table, survived)
    named = None if column is None else data_columns.named_column(table, column)
    taken = (data_columns.first_of(table, life_columns.MODE), *by)
    return evident_survivors(table, life_columns.evident_ages(table, named), taken)
