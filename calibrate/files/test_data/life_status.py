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
SURELY_SURVIVED = {"ttc", "rightcensored", "survived", "survivor", *_CENSORED}
SURELY_SURVIVED |= {"suspension", "notfailed", "nofailure", "unfailed"}
"""Unlike `S`, `left` or `0`, these cannot be the manner in which a strength test ended."""


def has_status(table: DataTable) -> bool:
    """Whether a column says which units had failed."""
    return any(_is_status(table, column) for column in _candidates(table))


def has_clear_status(table: DataTable) -> bool:
    """Whether it does so in words, or under a heading, that can mean nothing else."""
    return any(
        folded(table.headings[column]) in (*_CENSORED, "censoring", "failed")
        or {"ttf", "tbf", "interval", *SURELY_SURVIVED} & set(columns.words(table, column))
        for column in _candidates(table)
        if _is_status(table, column)
    )


def means_survived(words: Collection[str]) -> bool:
    return any(_MEANINGS.get(word) not in (None, "failed") for word in words)


def heading_meaning(heading: str) -> str | None:
    """The status that a heading such as `failures` or `run-outs` names."""
    word = folded(heading)
    return _MEANINGS.get(word) or _MEANINGS.get(word.removesuffix("s"))


def status_column(table: DataTable, grouping: Collection[int]) -> int | None:
    """A heading such as `state` may mean something else, so the words under it count first."""
    found = _candidates(table)
    ungrouped = (column for column in found if column not in grouping)
    return next((column for column in found if _is_status(table, column)), next(ungrouped, None))


def possible_statuses(table: DataTable) -> list[int]:
    """For a table that is read as test results. One word of status is enough for a doubt."""
    return [
        column
        for column in _candidates(table)
        if _meanings(table, column) - {None} or folded(table.headings[column]) in _CENSORED
    ]


def statuses(table: DataTable, column: int, warnings: list[str]) -> Array:
    """For each row "failed", "survived", "left" or "interval"."""
    words = columns.words(table, column)
    meaning = np.array([_MEANINGS.get(word, "") for word in words], dtype="U8")
    cure = "Write TTF for a failure, TTC for a unit that had not failed, left or interval."
    empty = np.array(words) == ""
    columns.refuse_where(table, column, empty, f"the status is empty. {cure}")
    other = f'Or name the state of the survivors: --survived "{columns.name_of(table, column)}=…".'
    columns.refuse_where(table, column, meaning == "", f"unknown status '{{}}'. {cure} {other}")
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
