"""The column that says which units had failed, in whatever words it says so."""

from collections.abc import Collection

import numpy as np

from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.model.arrays import Array
from calibrate.model.keys import folded

_CENSORED = ("censored", "suspended", "runout")
HEADINGS = ("status", "state", "event", "failed", "failure", "censoring", *_CENSORED)
_WORDS = {
    "failed": "ttf tbf f failed failure fail event exact dead died broken observed complete "
    "uncensored",
    "survived": "ttc c s censored suspended suspension survived survivor running working alive "
    "runout inservice removed withdrawn right rightcensored rc ok notfailed nofailure unfailed",
    "left": "left leftcensored l lc",
    "interval": "interval intervalcensored i ic",
    "yes": "1 yes y true",
    "no": "0 no n false",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}


def has_status(table: DataTable) -> bool:
    """Whether a column says which units had failed."""
    return any(_is_status(table, column) for column in _candidates(table))


def status_column(table: DataTable, grouping: Collection[int]) -> int | None:
    """A heading such as `state` may mean something else, so the words under it count first."""
    found = _candidates(table)
    ungrouped = (column for column in found if column not in grouping)
    return next((column for column in found if _is_status(table, column)), next(ungrouped, None))


def status_warnings(table: DataTable) -> list[str]:
    """For a table that is read as test results. One telling word is enough for a doubt."""
    return [
        f"{table.place(None, column)}: this was not read, so every row counts as a test that "
        "reached failure. To allow for those that did not, use --kind life."
        for column in _candidates(table)
        if _meanings(table, column) - {None} or folded(table.headings[column]) in _CENSORED
    ]


def looks_like_status(table: DataTable, column: int) -> bool:
    """Whether a column under any heading holds two or more words of status, and nothing else."""
    cells = {folded(str(row[column])).removesuffix(".0") for row in table.rows}
    return len(cells) > 1 and cells <= _MEANINGS.keys()


def statuses(table: DataTable, column: int, warnings: list[str]) -> Array:
    """For each row "failed", "survived", "left" or "interval"."""
    words = columns.words(table, column)
    meaning = np.array([_MEANINGS.get(word, "") for word in words], dtype="U8")
    cure = "Write TTF for a failure, TTC for a unit that had not failed, left or interval."
    empty = np.array(words) == ""
    columns.refuse_where(table, column, empty, f"the status is empty. {cure}")
    columns.refuse_where(table, column, meaning == "", f"unknown status '{{}}'. {cure}")
    heading = folded(table.headings[column])
    yes, no = meaning == "yes", meaning == "no"
    if heading == "censoring":
        message = f"under this heading '{{}}' may mean either failed or not. {cure}"
        columns.refuse_where(table, column, yes | no, message)
    if heading in ("status", "state") and (yes | no).any():
        warnings.append(
            f"{table.place(None, column)}: 1 (or yes) was read as failed, and 0 (or no) as not "
            "failed. Head the column 'failed' to say so, or 'censored' if it is the other way."
        )
    meaning[yes], meaning[no] = ("survived", "failed")[:: 1 if heading in _CENSORED else -1]
    return meaning


def _candidates(table: DataTable) -> list[int]:
    return [column for column in map(table.find, HEADINGS) if column is not None]


def _meanings(table: DataTable, column: int) -> set[str | None]:
    """None stands for the words that are not known."""
    words = set(columns.words(table, column))
    return {None} if words == {"ok"} else set(map(_MEANINGS.get, words))  # Valid tests, perhaps.


def _is_status(table: DataTable, column: int) -> bool:
    meanings = _meanings(table, column)
    return None not in meanings or {"failed", "survived"} <= meanings
