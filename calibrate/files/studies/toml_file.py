"""TOML in any usual encoding, with the line of each entry for error messages."""

import re
import tomllib
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from calibrate.errors import InputError, KeyPath, Origin, dotted
from calibrate.files.reading import decode, read_bytes
from calibrate.files.studies.record import Document, Note
from calibrate.files.tables.numerals import readings
from calibrate.limits import MAX_NESTING
from calibrate.model import keys
from calibrate.version import FORMAT_VERSION, VERSION

_STRING = r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_LONG_STRING = r'''"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{3,5}|\'\'\'[\s\S]*?\'{3,5}'''
_WORD = r"[^\W\d]\w*+"
_KEY = rf"(?:[\w-]++|{_STRING})"
_DOTTED = rf"{_KEY}(?:[ \t]*+\.[ \t]*+{_KEY})*+"
_PIECE = re.compile(rf"{_LONG_STRING}|{_STRING}|#.*|[\w-]++|[\[\]{{}}\n]")
_STATEMENT = re.compile(rf"[ \t]*+(?:\[\[?[ \t]*({_DOTTED})[ \t]*\]|({_DOTTED})[ \t]*=)")
_CURES = (
    (r"[“”‘’„]", 'Use straight quotation marks (").'),
    (r"=\s*[-+]?\d+,\d|\d,\d+\s*[,}]", "Write decimals with a point."),
    (r"\d\s*%", 'Write a percentage as 0.10, or in quotes as "10%".'),
    (r"−", "Write a minus with the keyboard's hyphen."),
    (r"\\", "Write a path with / or in single quotes."),
    (r"=\s*[-+]?\.\d", "Put a 0 before the decimal point."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text and expressions in quotation marks."),
)


def read_toml(path: Path) -> tuple[dict[str, Any], Origin]:
    """The entries of a file, without its `format`, which is checked."""
    document = parse_toml(read_bytes(path), str(path))
    return document.data, document.origin


def parse_toml(content: bytes, file: str, *, with_notes: bool = False) -> Document:
    decoded, warnings = decode(content, file)
    text = _mended(decoded)
    too_deep = InputError(
        f"entries are nested deeper than the limit of {MAX_NESTING}. Flatten them.",
        place=file,
    )
    # tomllib takes quadratic time over the parts of a dotted key.
    if re.search(rf"(?:\.[ \t]*+{_KEY}[ \t]*+){{{5 * MAX_NESTING}}}", text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        if stated := re.search(r"(?m)^format *= *(\d{1,9})\s*$", text):
            with Origin(file).locating():
                check_format({"format": int(stated[1])})
        raise _syntax_error(str(error), text, file) from None
    if _depth(data) > MAX_NESTING:
        raise too_deep
    origin = _TomlOrigin(file, text=text)
    with origin.locating():
        check_format(data)
    return Document(data, origin, warnings, notes=_comments(text) if with_notes else ())


def _comments(text: str) -> tuple[Note, ...]:
    """The comments of a valid file, each with the entry on its line or the next."""
    entries = dict(_TomlOrigin(text=text).entries())
    starts = sorted(entries)
    notes: dict[str, list[str]] = {}
    number, line_start = 1, 0
    for piece in _PIECE.finditer(text):
        if piece[0].startswith("#") and (comment := piece[0].lstrip("#").strip()):
            trailing = bool(text[line_start : piece.start()].strip())
            at = bisect_right(starts, number) - trailing
            about = dotted(entries[starts[at]]) if at < len(starts) and (at or trailing) else ""
            notes.setdefault(about, []).append(comment)
        number += piece[0].count("\n")
        line_start = piece.end() if piece[0] == "\n" else line_start
    return tuple((about, "\n".join(lines)) for about, lines in notes.items())


def check_format(data: dict[str, Any]) -> None:
    """Take out the entry `format`, and refuse one that a later release wrote."""
    for key in [key for key in data if keys.folded(key) == "format"]:
        stated = data.pop(key)
        stated = readings(stated.strip()).get(".", 0) if isinstance(stated, str) else stated
        if not keys.is_number(stated) or stated < 1 or stated % 1 != 0:
            message = f"the format must be a whole number. Write {FORMAT_VERSION}, or leave it out."
            raise InputError(message, path=(key,))
        if stated > FORMAT_VERSION:
            raise InputError(
                f"this file has format {keys.shown(int(stated))}, which is newer than calibrate "
                f"{VERSION} reads (format {FORMAT_VERSION}). Upgrade calibrate to open it.",
                path=(key,),
            )


def _mended(text: str) -> str:
    """Quote names such as γ_G, which TOML 1.0 would refuse, and mend pasted spaces and minuses."""

    def mend(match: re.Match[str]) -> str:
        if match["name"] and not match["name"].isascii():
            return f'"{match["name"]}"'
        return {"\xa0": " ", "\u202f": " ", "\u200b": "", "−": "-"}.get(match[0], match[0])

    if text.isascii():
        return text
    name = rf"(?P<name>{_WORD})(?=[ \t\xa0]*[=.\]])"
    return re.sub(rf"{_LONG_STRING}|{_STRING}|#.*|{name}|\w++|[\xa0\u202f\u200b−]", mend, text)


def _syntax_error(report: str, text: str, file: str) -> InputError:
    problem, _, position = report.partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    stated = re.match(r"line (\d+)", position)
    number = min(int(stated[1]), len(lines)) if stated else len(lines)
    line = lines[number - 1].strip()[:500]
    if "overwrite" in problem or "twice" in problem or "Duplicate" in problem:
        cure = "This name is given twice; remove one."
    else:
        usual = "Write each entry as name = value, and close every quote and bracket."
        cure = next((cure for sign, cure in _CURES if re.search(sign, line)), usual)
    message = f"{keys.shown(line)} is not valid TOML ({problem[:80]}). {cure}"
    return InputError(message, place=f"{file}, line {number}")


def _depth(data: object) -> int:
    depth, level = 0, [data]
    while level:
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [v for values in inner for v in values if isinstance(v, dict | list)]  # type: ignore[attr-defined]
        depth += 1
    return depth


@dataclass(frozen=True)
class _TomlOrigin(Origin):
    """Looks for the line of each table and entry only once there is an error."""

    text: str = ""

    def place(self, path: KeyPath) -> str:
        return Origin(self.file, self._found).place(path)

    @cached_property
    def _found(self) -> dict[KeyPath, str]:
        found: dict[KeyPath, str] = {}
        for number, path in self.entries():
            for length in range(1, len(path) + 1):
                found.setdefault(path[:length], f"line {number}")
        # Errors name our own keys in our spelling.
        respelled = {(str(path[0]).lower(), *path[1:]): line for path, line in found.items()}
        return respelled | found

    def entries(self) -> Iterator[tuple[int, KeyPath]]:
        """The line and path of each header and each `name = value`."""
        table: KeyPath = ()
        for number, start in self._statements():
            if match := _STATEMENT.match(self.text, start):
                parts = tuple(
                    tomllib.loads(f"k={part}")["k"] if part[0] in "\"'" else part
                    for part in re.findall(_KEY, match[1] or match[2])
                )
                table = parts if match[1] else table
                yield number, parts if match[1] else table + parts

    def _statements(self) -> Iterator[tuple[int, int]]:
        """The number and offset of each line that starts outside any string or bracket."""
        number, depth = 1, 0
        yield number, 0
        for piece in _PIECE.finditer(self.text):
            number += piece[0].count("\n")
            depth += (piece[0] in "[{") - (piece[0] in "]}")
            if piece[0] == "\n" and depth == 0:
                yield number, piece.end()
