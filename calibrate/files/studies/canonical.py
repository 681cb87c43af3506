"""The canonical form of a study or problem, the same from TOML and a workbook, and its digest."""

import hashlib
import json
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any

from calibrate.calibration.study.keys import FACTOR_KEYS, ROW_KEYS, SOURCE_KEYS, STUDY_KEYS
from calibrate.errors import InputError
from calibrate.files.studies import entries
from calibrate.files.studies.entries import Entries, is_rows, respelled
from calibrate.files.tables.grid import trimmed
from calibrate.files.tables.numerals import readings
from calibrate.model import keys
from calibrate.model.distributions import distribution_name
from calibrate.model.problem_reader import PROBLEM_KEYS


def canonical(data: Mapping[str, Any]) -> Entries:
    """Our keys in our order and spelling, numbers as floats, and nothing that is empty.

    Users' names keep their order, which is the order of the cases and of the random draws.
    """
    order = PROBLEM_KEYS if entries.is_problem(data) else STUDY_KEYS
    inner = {"factors": FACTOR_KEYS, "sources": SOURCE_KEYS}
    document: Entries = {}
    for key, entry in _ordered(data, order).items():
        if key == "lifetime":
            entry = _fields(entry, entries.LIFETIME_KEYS)
            if isinstance(entry, dict) and isinstance(entry.get("years"), float):
                entry["years"] = [entry["years"]]
        elif key == "labels" and isinstance(entry, Mapping):
            entry = {_text(name): _plain(words, "label") for name, words in entry.items()}
            entry = {name: words for name, words in entry.items() if words != ""}
        elif key == "cases" and isinstance(entry, Mapping):
            entry = _row(entry)
        elif isinstance(entry, Mapping):
            if key == "sources":
                entry = {n: {"source": v} if isinstance(v, str) else v for n, v in entry.items()}
            choices = inner.get(key, entries.FIELD_KEYS)
            entry = {_text(name): _fields(value, choices) for name, value in entry.items()}
            entry = {name: value for name, value in entry.items() if value != {}}
        else:
            entry = _plain(entry, key)
        if entry not in ("", [], {}, None) and key != "format":
            document[key] = entry
    return document


def digest(data: Mapping[str, Any]) -> str:
    """SHA-256 of the inputs. The kind of file, its layout, comments and labels do not count."""
    inputs = {key: entry for key, entry in canonical(data).items() if key != "labels"}
    text = json.dumps(inputs, default=str, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def _ordered(table: Mapping[str, Any], order: Collection[str]) -> Entries:
    spelt = respelled(table, order)
    return {key: spelt[key] for key in order if key in spelt} | spelt


def _row(row: Mapping[str, Any]) -> Entries:
    result: Entries = {}
    for name, entry in row.items():
        if is_rows(entry):
            entry = {_text(label): _row(inner) for label, inner in entry.items()}
        else:
            entry = _fields(entry, entries.FIELD_KEYS)
            entry = entry["values"] if isinstance(entry, dict) and [*entry] == ["values"] else entry
        result[name.casefold() if name.casefold() in ROW_KEYS else _text(name)] = entry
    ours = (key for key in ROW_KEYS if isinstance(result.get(key), float | str))
    return {key: result[key] for key in ours} | result


def _fields(entry: Any, choices: Collection[str], key: str = "") -> Any:
    if not isinstance(entry, Mapping):
        return _plain(entry, key)
    fields = {k: _fields(value, choices, k) for k, value in _ordered(entry, choices).items()}
    return {k: value for k, value in fields.items() if value != ""}


def _plain(value: Any, key: str) -> Any:
    if isinstance(value, float):
        return float(value) + 0.0  # Spreadsheets have no −0.
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, key) for item in value]
    if keys.is_number(value):
        return float(value) if abs(value) < 1e308 else value
    if not isinstance(value, str):
        return value
    text = _text(value)
    if key == "dist":
        try:
            return distribution_name(text)
        except InputError:
            return text
    if key in entries.KEYWORD_KEYS:
        return text.lower()
    if key in entries.TEXT_KEYS or key == "system" or "," in text:
        return text
    return readings(text).get(".", text)


def _text(text: str) -> str:
    lines = str(text).replace("\r\n", "\n").replace("\r", "\n")
    return trimmed(unicodedata.normalize("NFC", lines)) or ""
