"""A study with what was typed over it. What was typed is kept as it is, even if it is wrong."""

from collections.abc import Mapping
from typing import Any

from calibrate.calibration.study.keys import SOURCE_KEYS, TARGET
from calibrate.errors import InputError, KeyPath
from calibrate.files.studies.entries import LIST_KEYS, TEXT_KEYS, Entries
from calibrate.files.tables.numerals import readings

Edits = Mapping[KeyPath, Any]
"""By an entry's path, its text or a whole new table. Empty text removes the entry."""

CHANGED = "Changed on the page"


def entry_at(data: Any, path: KeyPath) -> Any:
    for key in path:
        if isinstance(data, list) and isinstance(key, int):
            data = data[key] if key < len(data) else None
        else:
            data = data.get(key) if isinstance(data, Mapping) else None
    return data


def as_text(entry: Any) -> str:
    if isinstance(entry, list):
        return "; ".join(map(as_text, entry))
    return "" if entry is None else f"{entry:.12g}" if isinstance(entry, float) else str(entry)


def with_edit(base: Entries, edits: Edits, path: KeyPath, typed: Any) -> Edits:
    """The latest edit comes last. Typing the first figure again restores its source."""
    kept = {other: value for other, value in edits.items() if other[: len(path)] != path}
    try:
        is_restored = _value(path, typed) == entry_at(edited(base, kept, strict=False), path)
    except InputError:
        is_restored = False
    if place := source_path(base, path):  # A status that was given spoke of the earlier figure.
        kept.pop((*place, "status"), None)
    return kept if is_restored else {**kept, path: typed}


def edited(base: Entries, edits: Edits, *, strict: bool = True) -> Entries:
    """Unless `strict`, text that cannot be read stays as text."""
    data, values = base, {}
    for path, typed in edits.items():
        try:
            values[path] = _value(path, typed)
        except InputError:
            if strict:
                raise
            values[path] = typed
        data = _put(data, path, values[path])
    for path, value in values.items():
        data = _with_new_source(data, edits, path, value)
    if (TARGET,) in edits and ("target_period",) not in edits:
        data = _put(data, ("target_period",), None)
    return data


def source_path(data: Entries, path: KeyPath) -> KeyPath | None:
    """The table that holds the source and status of an entry; None if it has none."""
    if path[0] == "sources" or path[-1] in SOURCE_KEYS:
        return None
    for length in range(len(path), 1, -1):
        table = entry_at(data, path[:length])
        if isinstance(table, Mapping) and "dist" in table:
            is_inherited = path[length - 1] == "companion" and "source" not in table
            return path[: length - is_inherited]
    if path[0] == "factors":
        return ("sources", path[1]) if path[2:] in ((), ("value",)) else None
    if path[0] == "cases" and path[-1] in ("from", "to", "count", "values", "weights"):
        return "sources", path[-2]
    if len(path) == 1 and path[0] != TARGET:
        return None
    return "sources", "weights" if path[-1] == "weight" else path[-1]


def _with_new_source(data: Entries, edits: Edits, path: KeyPath, value: Any) -> Entries:
    """A figure that was changed no longer comes from the old source, until the user names one."""
    place = source_path(data, path)
    if place is None or isinstance(value, Mapping):
        return data
    is_named_target = path == (TARGET,) and isinstance(value, str)
    is_removed = value is None and len(path) <= 2
    for key, text in zip(SOURCE_KEYS, (CHANGED, "unconfirmed"), strict=True):
        if (*place, key) not in edits:
            data = _put(data, (*place, key), None if is_named_target or is_removed else text)
    return data if entry_at(data, place) else _put(data, place, None)


def _put(table: Any, path: KeyPath, value: Any) -> Any:
    """A copy with this entry, or without it for None. It shares all else with the original."""
    if not path:
        return value
    if not isinstance(table, Mapping):
        if value is None:
            return table
        # A bare list of values becomes the table that can hold weights too.
        table = {"values": table} if isinstance(table, list) else {}
    inner = _put(table.get(path[0]), path[1:], value)
    return {k: v for k, v in {**table, path[0]: inner}.items() if v is not None}


def _value(path: KeyPath, typed: Any) -> Any:
    if not isinstance(typed, str):
        return typed
    text = typed.strip()
    if not text:
        return None
    if path[-1] in (*LIST_KEYS, "constraints"):
        return [number_or_text(part.strip(), path) for part in text.split(";") if part.strip()]
    is_name = len(path) == 2 and path[0] != "sources"
    return text if path[-1] in TEXT_KEYS and not is_name else number_or_text(text, path)


def number_or_text(text: str, path: KeyPath) -> float | str:
    """A decimal comma is read, unless it may part thousands."""
    found = readings(text)
    if "," in text and len(set(found.values())) > 1:
        small, large = sorted(found.values(), key=abs)
        message = f"'{text}' may mean {small:g} or {large:g}. Type it without the comma."
        raise InputError(message, path=path)
    return found.get(".", found.get(",", text))


def blamed(error: Exception | None, edits: Edits) -> KeyPath | None:
    """The cell to mark: the latest edit at the error's place, or else the latest of all."""
    if not isinstance(error, InputError) or not edits:
        return None
    at = error.path
    near = [path for path in edits if at and (path[: len(at)] == at or at[: len(path)] == path)]
    return (near or list(edits))[-1]
