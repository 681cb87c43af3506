"""Whether a report is still as it was written.

A report holds, among its file properties, a digest of its own parts and of each CSV file that goes
with it. Saving it in a spreadsheet changes the parts, so even a colour or a comment counts.
"""

import hashlib
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

REPORT_SUBJECT = "Report of calibrate"  # A file property, which Excel and LibreOffice keep.
PROPERTIES = "docProps/custom.xml"
SEAL, UNSEALED = "calibrate seal", "not yet sealed"
BESIDE = "calibrate file "
_LONGEST_PART = 1_000_000
# Release 1.0.0 wrote no seal. These marks of its XlsxWriter go when a spreadsheet saves the file.
_UNSAVED_MARKS = ('rupBuild="4505"', 'calcId="124519" fullCalcOnLoad="1"')


class Seal(NamedTuple):
    is_report: bool
    is_intact: bool
    beside: dict[str, str]
    """The digest of each file that was written with it, by the ending of its name."""


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def parts_digest(parts: Iterable[zipfile.ZipInfo]) -> str:
    """Of the sheets and all that they show. SharePoint changes the other parts on upload."""
    shown = (p for p in parts if p.filename.startswith("xl/") and not p.filename.endswith(".rels"))
    return content_digest(repr(sorted((p.filename, p.CRC, p.file_size) for p in shown)).encode())


def read_seal(path: Path) -> Seal:
    """Raises OSError if the file cannot be opened. A damaged workbook is no report."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return seal_of(archive)
        except Exception:  # zipfile lets through whatever its decompressors raise.
            return Seal(False, False, {})


def seal_of(archive: zipfile.ZipFile) -> Seal:
    def text(name: str) -> str:
        if name not in archive.namelist():
            return ""
        with archive.open(name) as part:
            return part.read(_LONGEST_PART).decode("utf-8", "replace")

    core = text("docProps/core.xml")
    stated = dict(re.findall(r'name="([^"]*)"[^>]*><vt:lpwstr>([^<]*)', text(PROPERTIES)))
    if SEAL in stated:
        is_intact = stated[SEAL] == parts_digest(archive.infolist())
    else:
        dates = set(re.findall(r"W3CDTF\">([^<]*)", core))  # Created, and modified.
        is_intact = len(dates) == 1 and all(m in text("xl/workbook.xml") for m in _UNSAVED_MARKS)
    beside = {k.removeprefix(BESIDE): v for k, v in stated.items() if k.startswith(BESIDE)}
    return Seal(f">{REPORT_SUBJECT}<" in core, is_intact, beside)
