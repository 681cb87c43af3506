"""The built-in codes, new files to edit, and conversion between TOML and workbooks."""

from __future__ import annotations

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.api.result import Result
from calibrate.calibration.study.study import Study
from calibrate.errors import InputError, KeyPath, suggestion
from calibrate.files import library
from calibrate.files.reading import read_bytes
from calibrate.files.saving import check_output, save
from calibrate.files.studies import entries, templates
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.documents import load_document, parse_document
from calibrate.files.studies.record import Document
from calibrate.files.studies.study_file import find_study, read_study, resolve_study
from calibrate.files.studies.toml_text import toml_text
from calibrate.files.tables.row_choices import Rows, row_choices
from calibrate.model.keys import folded
from calibrate.model.problem_reader import read_problem
from calibrate.reliability.targets import TARGETS
from calibrate.reports import library as reports
from calibrate.reports.document import Report

__all__ = ["convert", "describe_code", "list_codes", "new"]

_DOCUMENTS = (".toml", ".xlsx")
_TEMPLATES = {"study": templates.STUDY, "problem": templates.PROBLEM}
_BLANKS = (*_TEMPLATES, "members")


class _Listing(Result):
    def __init__(self, report: Report, json: dict[str, Any]) -> None:
        self._shown, self._object = report, json

    def _report(self) -> Report:
        return self._shown

    def _json(self) -> dict[str, Any]:
        return {**self._object, "warnings": []}


def list_codes() -> Result:
    """List the built-in codes, and the targets that a study can name.

    Returns
    -------
    result
        It prints as tables, and has `tables`, `to_dict()` and `to_excel()`.

    Raises
    ------
    InputError
        If the file of a built-in code is damaged.

    Examples
    --------
    >>> "en1990" in [code["name"] for code in cal.list_codes().to_dict()["codes"]]
    True
    """
    codes = [reports.code_json(name, _built_in(name)) for name in library.code_names()]
    listed = {"codes": codes, "targets": reports.targets_json(TARGETS.values())}
    return _Listing(reports.library_report(codes), listed)


def describe_code(name: str) -> Result:
    """Show every figure of a built-in code or named target, with its source and status.

    Parameters
    ----------
    name : str
        As `list_codes` gives it.

    Returns
    -------
    result
        It prints as tables, and has `tables`, `to_dict()` and `to_excel()`.

    Raises
    ------
    InputError
        If there is no such code or target.

    Examples
    --------
    >>> cal.describe_code("en1990").to_dict()["study"]["reference_period"]
    50
    """
    for target in TARGETS.values():
        if folded(target.name) == folded(name):
            listed = {"targets": reports.targets_json([target])}
            return _Listing(reports.target_report(target), listed)
    name = library.code_path(name).stem
    study = _built_in(name)
    described = {**reports.code_json(name, study), "study": study.data}
    return _Listing(reports.code_report(name, study), described)


def new(name: str, path: str | PathLike[str]) -> Path:
    """Write a file to edit.

    Parameters
    ----------
    name : str
        A built-in code, or "study", "problem" or "members" for an example to type over.
    path : str or path
        A .toml or .xlsx file; for members, .csv or .xlsx.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    InputError
        If the name is unknown, or the file exists: none is ever replaced.

    Examples
    --------
    >>> cal.new("en1990", "annex.toml").name
    'annex.toml'
    """
    target, code = Path(path), library.find_code(name)
    if code is None and folded(name) not in _BLANKS:
        offer = suggestion(name, [*library.code_names(), *_BLANKS])
        raise InputError(f"there is no built-in code or blank file '{name}'. {offer}")
    if folded(name) == "members":
        from calibrate.reports.member_template import blank_member_list

        check_output(target, (".xlsx", ".csv"))
        return save(target, blank_member_list(target.suffix), overwrite=False)
    check_output(target, _DOCUMENTS)
    content = read_bytes(code) if code else _TEMPLATES[folded(name)].encode("utf-8")
    if target.suffix.lower() == ".xlsx":
        with_notes = folded(name) != "problem"  # Its comments are about TOML.
        content = document_content(
            parse_document(content, Path("new.toml"), with_notes=with_notes), target
        )
    return save(target, content, overwrite=False)


def convert(
    source: str | PathLike[str],
    target: str | PathLike[str],
    *,
    keep_rows: Rows = (),
    skip_rows: Rows = (),
) -> Path:
    """Turn a study or problem from TOML into a workbook, or back.

    Case files are taken in, and comments are kept.

    Parameters
    ----------
    source : str or path
        A study, a problem, or a report of `run`.
    target : str or path
        The .toml or .xlsx file to write.
    keep_rows, skip_rows : int, str or a list of them, optional
        As for `load_study`.

    Returns
    -------
    pathlib.Path
        The file written.

    Raises
    ------
    InputError
        If the source is wrong, the target exists, or the new file would not read back the same.

    Examples
    --------
    >>> cal.convert(cal.new("problem", "beam.toml"), "beam.xlsx").name
    'beam.xlsx'
    """
    written, cautions = converted(source, Path(target), keep_rows, skip_rows)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return written


def converted(
    source: str | PathLike[str], new_path: Path, keep_rows: Rows = (), skip_rows: Rows = ()
) -> tuple[Path, tuple[str, ...]]:
    """As `convert`, with the warnings about what was not read."""
    path = find_study(source)
    check_output(new_path, _DOCUMENTS, [path])
    with row_choices(keep_rows, skip_rows):
        document = _self_contained(load_document(path, with_notes=True), path)
    with document.origin.locating():
        content = document_content(document, new_path)
        lost = _first_difference(
            canonical(document.data),
            canonical(parse_document(content, new_path).data),
        )
        if lost is not None:
            message = f"this would not be the same in {new_path.name}. Write it more plainly."
            raise InputError(message, path=lost)
    return save(new_path, content, overwrite=False), document.warnings


def _built_in(name: str) -> Study:
    document = read_study(library.code_path(name))
    return Study.from_data(document.data, document.origin)


def _self_contained(document: Document, path: Path) -> Document:
    """The document, checked, and in a form that needs no other file of the user's."""
    if entries.is_problem(document.data):
        read_problem(document.data, document.origin)
        return document
    study = resolve_study(document, path)
    Study.from_data(study.data, study.origin)
    has_case_files = any(file.suffix != ".toml" for file in study.inputs[1:])
    data, origin = (
        (study.data, study.origin) if has_case_files else (document.data, document.origin)
    )
    return Document(data, origin, study.warnings, notes=document.notes)


def document_content(document: Document, path: Path) -> bytes:
    if path.suffix.lower() == ".toml":
        return toml_text(document.data, document.notes).encode("utf-8", "replace")
    from calibrate.files.study_workbook.write import document_workbook

    return document_workbook(document.data, document.notes)


def _first_difference(first: Any, second: Any, path: KeyPath = ()) -> KeyPath | None:
    if not (isinstance(first, dict) and isinstance(second, dict)):
        return None if first == second else path
    for key in first:
        found = _first_difference(first[key], second.get(key), (*path, key))
        if found is not None:
            return found
    return None if list(first) == list(second) else path
