"""Files written whole or not at all, and never over an input or a user's own workbook."""

import csv
import math
import os
import secrets
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, count
from pathlib import Path

from calibrate.errors import InputError
from calibrate.files.tables.xlsx_file import OLD_OR_ENCRYPTED_START, ZIP_START

REPORT_SUBJECT = "Report of calibrate"  # A file property, which Excel and LibreOffice keep.
_LONGEST_PROPERTIES = 100_000


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that could not be saved, before any work is done for it."""
    allowed = list(suffixes)
    if any(same_file(path, source) for source in inputs):
        raise InputError("this is an input, and would be lost. Name another file.", place=str(path))
    if path.suffix.lower() not in allowed:
        raise InputError(f"end the name in {' or '.join(allowed)}.", place=str(path))
    if os.path.isdir(path):  # noqa: PTH112  Path.is_dir raises on a name that is too long.
        raise InputError("this is a folder. Name a file.", place=str(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112
        message = f"there is no folder '{path.parent}'. Create it, or name another."
        raise InputError(message, place=str(path))


def check_report(path: Path, inputs: Iterable[Path] = ()) -> None:
    """As `check_output`. A report may replace an older report, but no other workbook."""
    check_output(path, [".xlsx"], inputs)
    if _is_other_workbook(path):
        message = "this workbook is not a report, and would be lost. Name another, or delete it."
        raise InputError(message, place=str(path))


def _is_other_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            if file.read(4) not in (ZIP_START, OLD_OR_ENCRYPTED_START):
                return False
    except OSError:  # Absent; or held open by Excel, and then `save` writes beside it.
        return False
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            return f">{REPORT_SUBJECT}<".encode() not in properties.read(_LONGEST_PROPERTIES)
    except Exception:  # zipfile lets through whatever its decompressors raise.
        return True


def free_names(path: Path) -> Iterator[Path]:
    """`a.2.xlsx`, `a.3.xlsx` and so on, as far as they are not taken."""
    names = (path.with_name(f"{path.stem}.{number}{path.suffix}") for number in count(2))
    return (name for name in names if not name.exists())


def save(path: Path, content: bytes, *, overwrite: bool = True) -> Path:
    """Write a file and return where it went: beside `path`, if that is open in a spreadsheet."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        if not overwrite and path.exists():
            message = "this file exists already. Name another, or delete it first."
            raise InputError(message, place=str(path))
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            return _move(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        message = f"the file cannot be written ({error.strerror}). Choose another name or folder."
        raise InputError(message, place=str(path)) from None


def _move(draft: Path, path: Path) -> Path:
    # Windows refuses to replace an open file; elsewhere only the spreadsheet's lock file tells.
    locks = (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#")
    if not (path.exists() and any(path.with_name(lock).exists() for lock in locks)):
        try:
            return draft.replace(path)
        except PermissionError:
            pass
    return draft.replace(next(free_names(path)))


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A table that Excel opens as UTF-8, in which no text is taken for a formula."""
    text = StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in chain([headings], rows))
    return text.getvalue().encode("utf-8-sig", "replace")


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else "n/a" if math.isnan(value) else value
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
