"""A study or a problem as plain entries, from TOML or from a workbook."""

from dataclasses import replace
from pathlib import Path

from calibrate.errors import InputError
from calibrate.files.reading import is_workbook, read_bytes
from calibrate.files.studies.plausibility import expression_warnings
from calibrate.files.studies.record import Document
from calibrate.files.studies.toml_file import parse_toml


def parse_document(content: bytes, path: Path, *, with_notes: bool = False) -> Document:
    if is_workbook(path, content):
        # Slow to import, and TOML needs neither.
        from calibrate.files.study_workbook.read import read_sheets
        from calibrate.files.tables.xlsx_file import Workbook

        return read_sheets(Workbook(content, str(path)))
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            "a study or a problem is a .toml or .xlsx file; 'calibrate new' writes one. A .csv "
            "file may be its table of cases, a member list or data to fit.",
            place=str(path),
        )
    return parse_toml(content, str(path), with_notes=with_notes)


def load_document(path: Path, *, with_notes: bool = False) -> Document:
    document = parse_document(read_bytes(path), path, with_notes=with_notes)
    return replace(document, warnings=(*document.warnings, *expression_warnings(document.data)))
