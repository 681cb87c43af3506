"""Warnings of common mistakes in a study that would still give a number."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from calibrate.calibration.study.keys import ROW_KEYS
from calibrate.errors import InputError, KeyPath, dotted, listing, nearest
from calibrate.files.studies import entries
from calibrate.files.studies.entries import Entries, holders, is_rows, names_used, tables_in
from calibrate.model.keys import is_number, shown
from calibrate.model.variables import IMPLAUSIBLE_COV, NOMINAL_KEYS, large_cov_warning

_Rows = Mapping[str, Mapping[str, Any]]
MOST_NAMES = 200  # Compared for their spelling, which is slow.
_SPREADSHEET_HABITS = {
    # Only min and max take any number of arguments; elsewhere such a comma is an error.
    r"(?is)\A(?=.*\b(?:min|max) *\().*(?<![\w.])\d++,\d": "A comma parts two arguments. Write "
    "decimals with a point, or put a space after the comma.",
    r"\bLOG *\(": "LOG is the natural logarithm here, unlike Excel's. Write log or log10.",
}


def expression_warnings(data: Entries) -> list[str]:
    """Warnings of expressions that are valid, but would mean something else in a spreadsheet."""
    with_calls = (text for text in dict.fromkeys(entries.expressions(data)) if "(" in text)
    return [
        f"check {shown(text)}. {advice}"
        for text in with_calls
        for habit, advice in _SPREADSHEET_HABITS.items()
        if re.search(habit, text)
    ][:5]


def plausibility_warnings(study: Entries) -> list[str]:
    """An empty cell that leaves a case undefined is refused here, where its place is known."""
    every = list(holders(tables_in(study, "cases")))
    defined = Counter(name for _, holder in every for name in holder)
    defined.update([*tables_in(study, "variables"), *tables_in(study, "factors")])
    used, warnings = names_used(study), list(_hidden(study))
    overridden = {str(name).casefold() for name in defined}
    equations = [study.get(key) for key in ROW_KEYS if key not in overridden]
    needed = names_used([equations, list(tables_in(study, "combinations").values())])
    unused: dict[str, KeyPath] = {}
    for path, holder in every:
        for axis, rows in holder.items():
            if is_rows(rows):
                given = Counter(name for row in rows.values() for name in row)
                if len(path) == 1:
                    only_here = [n for n in given if n in needed and given[n] == defined[n]]
                    _refuse_gaps((*path, axis), rows, only_here)
                warnings += _missing_weights((*path, axis), rows)
                warnings += _missing_nominals((*path, axis), rows)
                inner = {name for row in rows.values() for name in row if is_rows(row[name])}
                unused |= {n: (*path, axis) for n in given if n not in used and n not in inner}
    variables = (("variables",), tables_in(study, "variables"))
    return [*warnings, *_unused(unused, used), *_percentages([variables, *every])]


def overridden_settings(study: Entries) -> Iterator[str]:
    for name, axis in entries.defined_in_every_case(study).items():
        if (key := name.casefold()) in ROW_KEYS and key in study:
            yield (
                f"the study's {key} has no effect, since cases.{axis} gives every case its own. "
                "Change it there, or clear it there."
            )


def nothing_uses(path: KeyPath, name: str, used: Iterable[str]) -> str:
    near = nearest(name, used, likeness=0.7)
    offer = f" Did you mean '{near}'?" if near else ""
    return f"{dotted(path)}: nothing uses '{name}', so it changes no result.{offer}"


def _refuse_gaps(path: KeyPath, rows: _Rows, names: list[str]) -> None:
    for name in names:
        for label, row in rows.items():
            if name not in row:
                message = f"this row has no '{name}', which other rows have and every case needs."
                raise InputError(f"{message} Fill it in.", path=(*path, label, name))


def _hidden(study: Entries) -> Iterator[str]:
    for name, axis in entries.defined_in_every_case(study).items():
        if name in tables_in(study, "factors") and is_rows(study["cases"][axis]):
            yield (
                f"the factor {name} has no effect, since every row of '{axis}' has its own. Give "
                f"the factor another name, and write that name as {name} in the rows that use it."
            )
        if name in tables_in(study, "variables"):
            yield (
                f"variables.{name} has no effect, since cases.{axis} gives every case its own. "
                "Change it there, and remove it from the variables."
            )


def _missing_weights(path: KeyPath, rows: _Rows) -> Iterator[str]:
    weights = {label: _field(row, "weight") for label, row in rows.items()}
    given = [weight for weight in weights.values() if is_number(weight)]
    missing = [label for label, weight in weights.items() if weight is None]
    # A heavier row among plain ones is meant; a gap among shares, or in a full column, is not.
    if missing and given and (max(given) < 1 or (len(given) > len(missing) and max(given) > 1)):
        yield (
            f"{dotted(path)}: the weight of {listing(missing)} is not given and counts as 1, "
            f"beside others from {min(given)} to {max(given)}. Give it one."
        )


def _missing_nominals(path: KeyPath, rows: _Rows) -> Iterator[str]:
    stated, missing = Counter[str](), dict[str, list[str]]()
    for label, row in rows.items():
        for name, entry in row.items():
            keys = {key.casefold() for key in entry} if isinstance(entry, dict) else set()
            if keys & set(NOMINAL_KEYS):
                stated[name] += 1
            elif keys >= {"dist", "mean"}:
                missing.setdefault(name, []).append(label)
    for name, labels in missing.items():
        if stated[name] >= len(labels):
            yield (
                f"{dotted(path)}: {name} has a nominal or a fractile in other rows, but not in "
                f"{listing(labels)}, where the code's equations take its mean. Give it one."
            )


def _unused(tables: Mapping[str, KeyPath], used: set[str]) -> Iterator[str]:
    """`tables` holds the names that no expression uses, each with a table that has it."""
    choices = [*sorted(used)[:MOST_NAMES], *ROW_KEYS]
    for name, path in list(tables.items())[:MOST_NAMES]:
        if name.casefold() not in ROW_KEYS:
            yield nothing_uses(path, name, choices)


def _percentages(tables: list[tuple[KeyPath, Entries]]) -> list[str]:
    found = []
    for path, table in tables:
        for name, entry in table.items():
            for variable in (entry, _field(entry, "companion")):
                if is_number(cov := _field(variable, "cov")) and cov >= IMPLAUSIBLE_COV:
                    found.append(f"{dotted((*path, name))} ({cov})")
    return [large_cov_warning(found)] if found else []


def _field(entry: object, key: str) -> Any:
    if not isinstance(entry, dict):
        return None
    return next((value for written, value in entry.items() if written.casefold() == key), None)
