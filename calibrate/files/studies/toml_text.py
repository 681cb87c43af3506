"""A study or a problem as TOML, one variable a line, with axes in the order that they have."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from calibrate.errors import KeyPath, dotted
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.entries import is_rows
from calibrate.files.studies.record import Note
from calibrate.version import FORMAT_VERSION

_Line = tuple[KeyPath, str]


def toml_text(data: Mapping[str, Any], notes: Iterable[Note] = ()) -> str:
    """Each note becomes a comment above its entry, or at the top if that entry is gone."""
    document = {"format": FORMAT_VERSION, **canonical(data)}
    lines = [_entry((key,), v) for key, v in document.items() if not isinstance(v, Mapping)]
    for key, value in document.items():
        if isinstance(value, Mapping):
            lines += _table((key,), value)
    comments: dict[str, str] = {}
    known = {dotted(path) for path, _ in lines}
    for about, note in notes:
        text = note if about in ("", *known) else f"{about}: {note}"
        plain = (re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in text.split("\n"))
        key = about if about in known else ""
        comments[key] = comments.get(key, "") + "".join(f"# {line}\n" for line in plain)
    return comments.pop("", "") + "".join(
        "\n" * line.startswith("[") + comments.pop(dotted(path), "") + f"{line}\n"
        for path, line in lines
    )


def _table(path: KeyPath, table: Mapping[str, Any]) -> Iterator[_Line]:
    names = list(table)
    # Rows get headers of their own only after the last plain entry, or the order would change.
    plain = [at for at, name in enumerate(names) if path[0] != "cases" or not is_rows(table[name])]
    inline = plain[-1] + 1 if plain else 0
    yield path, f"[{'.'.join(map(_key, path))}]"
    for name in names[:inline]:
        if path[0] == "cases" and is_rows(table[name]):
            for label, row in table[name].items():
                yield (*path, name, label), f"{_key(name)}.{_key(label)} = {_value(row)}"
        else:
            yield _entry((*path, name), table[name])
    for name in names[inline:]:
        for label, row in table[name].items():
            yield from _table((*path, name, label), row)


def _entry(path: KeyPath, value: Any) -> _Line:
    return path, f"{_key(path[-1])} = {_value(value)}"


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _value(str(key))


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        inner = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items())
        return f"{{ {inner} }}" if inner else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).lower()
