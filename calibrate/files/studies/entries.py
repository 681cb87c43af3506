"""The nested entries of a study or a problem before they are checked: their keys and shapes."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeGuard

from calibrate.calibration.study.keys import AXIS_KEYS, SOURCE_KEYS, of_kind
from calibrate.errors import InputError, KeyPath
from calibrate.model.keys import folded
from calibrate.model.variables import VARIABLE_KEYS

Entries = dict[str, Any]

LIFETIME_KEYS = ("pulses", "rate", "years")
USUAL_VARIABLE_KEYS = ("dist", "mean", "bias", "sd", "cov", "nominal", "fractile")
FIELD_KEYS = tuple(dict.fromkeys([*USUAL_VARIABLE_KEYS, *VARIABLE_KEYS, *AXIS_KEYS]))
TEXT_KEYS = (*of_kind("text"), *SOURCE_KEYS, "dist", "solve_for", "pulses", "label")
"""Entries that stay text even if they look like a number."""
LIST_KEYS = (*of_kind("list"), "values", "weights", "years")
KEYWORD_KEYS = (*of_kind("keyword"), "status")
_WITHOUT_EXPRESSIONS = {*TEXT_KEYS, *KEYWORD_KEYS, "sources", "labels"}


def spelled(word: str, choices: Collection[str]) -> str:
    """Our spelling of a key, or the word itself if it is none of ours."""
    if word in choices:
        return word
    plain = folded(word).replace("β", "beta")
    return next((choice for choice in choices if folded(choice) == plain), word)


def respelled(entries: Mapping[str, Any], choices: Collection[str], path: KeyPath = ()) -> Entries:
    """A table with our keys in our spelling. Other keys stay, for the model to judge."""
    table: Entries = {}
    for written, value in entries.items():
        key = spelled(written, choices)
        if key in table:
            raise InputError(f"'{key}' is given twice. Remove one.", path=(*path, written))
        table[key] = value
    return table


def is_problem(data: Mapping[str, Any]) -> bool:
    return any(folded(key) in ("limitstate", "limitstates") for key in data)


def is_rows(entry: object) -> TypeGuard[Mapping[str, Mapping[str, Any]]]:
    """Whether an entry is a table of named rows."""
    if not isinstance(entry, dict) or not isinstance(next(iter(entry.values()), None), dict):
        return False
    return all(isinstance(row, dict) for row in entry.values()) and list(entry) != ["companion"]


def is_case_file(entry: object) -> TypeGuard[str]:
    if not isinstance(entry, str):
        return False
    endings = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
    return entry.strip().lower().endswith(endings)


def holders(axes: Entries, path: KeyPath = ("cases",)) -> Iterator[tuple[KeyPath, Entries]]:
    """Each table that may hold axes, with its path: [cases] itself, and each row at any depth."""
    tables = [(name, entry) for name, entry in axes.items() if is_rows(entry)]
    yield path, axes
    for name, rows in tables:
        for label, row in rows.items():
            if isinstance(row, dict):
                yield from holders(row, (*path, name, label))


def defined_in_every_case(study: Entries) -> dict[str, str]:
    """The names that one axis gives to all of its cases, each with that axis."""
    found: dict[str, str] = {}
    for axis, rows in tables_in(study, "cases").items():
        if is_rows(rows):
            first = next(iter(rows.values()))
            plain = (name for name, entry in first.items() if not is_rows(entry))
            found |= {name: axis for name in plain if all(name in row for row in rows.values())}
        else:
            found[axis] = axis
    return found


def names_used(entry: object) -> set[str]:
    """The names in the expressions of an entry, at any depth."""
    return {name for text in set(expressions(entry)) for name in re.findall(r"[^\W\d]\w*", text)}


def names_known(studies: list[Entries]) -> set[str]:
    """The names that these studies use, or define outside their rows."""
    sections = (
        tables_in(data, key) for data in studies for key in ("variables", "factors", "cases")
    )
    return names_used(studies).union(*sections)


def expressions(entry: object) -> Iterator[str]:
    if isinstance(entry, str) and not is_case_file(entry):
        yield entry
    elif isinstance(entry, list):
        for item in entry:
            yield from expressions(item)
    elif isinstance(entry, dict):
        for key, value in entry.items():
            if key not in _WITHOUT_EXPRESSIONS and not isinstance(value, float):
                yield from expressions(value)


def tables_in(data: Mapping[str, Any], key: str) -> Entries:
    """A top-level table, or an empty one where it is absent or is something else."""
    entry = data.get(key)
    return entry if isinstance(entry, dict) else {}
