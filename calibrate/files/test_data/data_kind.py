"""Whether a table holds test results or life data. Only firm evidence decides."""

from collections.abc import Sequence

from calibrate.errors import Choice, Question
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_columns, life_status
from calibrate.files.test_data.survivors import Survivors
from calibrate.files.test_data.value_columns import value_columns

_KINDS = (Choice("Test results", "kind", "tests"), Choice("Life data", "kind", "life"))


def kind_of(
    table: DataTable,
    column: str | None,
    groups: Sequence[int],
    survivors: Survivors,
    *,
    has_test_options: bool,
    has_life_options: bool,
) -> str:
    """Either "tests" or "life", by the columns and by the kind of options that were given."""
    # Survivors must never be taken for results, so a clear status decides before any option.
    if has_life_options or survivors.is_settled or life_status.has_clear_status(table):
        return "life"
    time = columns.first_of(table, life_columns.TIME)
    named = None if column is None else columns.named_column(table, column)
    if life_status.has_status(table):
        if life_columns.evident_ages(table, named) is not None or life_columns.span(table):
            return "life"
        status = life_status.status_column(table, groups)
        message = (
            "this column may say which units had failed, or only how each test ended. For test "
            "results add --kind tests, and for life data --kind life."
        )
        raise Question(message, place=table.place(None, status), choices=_KINDS)
    if has_test_options or named not in (None, time):
        return "tests"
    if named is not None or life_columns.has_life_columns(table):
        return "life"
    counted = columns.first_of(table, columns.COUNT_HEADINGS)
    if time is None:
        ages = [columns.first_of(table, life_columns.OTHER_TIME)]
        return "life" if value_columns(table, [counted, *groups]) == ages else "tests"
    if others := value_columns(table, [time, counted, *groups]):
        names = [columns.name_of(table, at) for at in others]
        message = (
            f"there are numbers under '{names[0]}' as well as under '{table.headings[time]}'. "
            "Add --kind life to fit the times, or name the test results with --column. If these "
            "are the ages of units that had not failed, name their column with --survived."
        )
        choices = [_KINDS[1], *(Choice(f"Test results: {n}", "column", n) for n in names)]
        choices += [Choice(f"Ages of survivors: {n}", "survived", n) for n in names]
        raise Question(message, place=table.grid.file, choices=choices)
    return "life"
