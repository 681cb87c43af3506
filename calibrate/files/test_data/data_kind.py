"""Whether a table holds test results or life data."""

from collections.abc import Sequence

from calibrate.errors import InputError
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_data, life_status, sample_data


def kind_of(
    table: DataTable,
    column: str | None,
    groups: Sequence[int],
    *,
    has_test_options: bool,
    has_life_options: bool,
) -> str:
    """Either "tests" or "life", by the headings and by the kind of options that were given."""
    # Survivors must never be taken for results, so a status decides before any option.
    if life_status.has_status(table) or has_life_options:
        return "life"
    time = columns.first_of(table, life_data.TIME)
    if has_test_options or (column is not None and columns.named_column(table, column) != time):
        return "tests"
    if column is not None or life_data.has_life_columns(table):
        return "life"
    counted = columns.first_of(table, columns.COUNT_HEADINGS)
    if time is None:
        ages = [columns.first_of(table, life_data.OTHER_TIME)]
        return "life" if sample_data.value_columns(table, [counted, *groups]) == ages else "tests"
    if others := sample_data.value_columns(table, [time, counted, *groups]):
        message = (
            f"there are numbers under '{table.headings[others[0]]}' as well as under "
            f"'{table.headings[time]}'. Add --kind life to fit the times, or name the test "
            "results with --column."
        )
        raise InputError(message, place=table.grid.file)
    return "life"
