"""A study from a file or the library, with the code and the case files that it names taken in."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.calibration.study.keys import ROW_KEYS, STUDY_KEYS
from calibrate.errors import InputError, KeyPath, Origin, suggestion, under
from calibrate.files import handed, library
from calibrate.files.studies import entries
from calibrate.files.studies.canonical import digest
from calibrate.files.studies.case_file import from_case_file
from calibrate.files.studies.case_table import CaseTable
from calibrate.files.studies.documents import load_document
from calibrate.files.studies.entries import Entries, holders, names_used, tables_in
from calibrate.files.studies.inheritance import inherit
from calibrate.files.studies.overrides import Overrides
from calibrate.files.studies.places import JoinedOrigin, Locator
from calibrate.files.studies.plausibility import overridden_settings, plausibility_warnings
from calibrate.files.studies.provenance import stale_sources, unused_labels
from calibrate.files.studies.record import Document
from calibrate.files.studies.toml_file import read_toml
from calibrate.files.tables.account import Account
from calibrate.files.tables.tabular import read_table
from calibrate.limits import MAX_CASES
from calibrate.model import keys
from calibrate.version import VERSION

__all__ = ["StudyDocument", "digest", "find_study", "read_study", "resolve_study"]


@dataclass(frozen=True)
class StudyDocument:
    data: Entries
    """Self-contained: it names no code and no other file."""
    origin: Origin
    name: str
    inputs: tuple[Path, ...]
    seed: int | None = None
    options: Mapping[str, bool] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    accounts: tuple[Account, ...] = ()
    sweep: tuple[tuple[str, str], ...] = ()


def find_study(name_or_path: str | PathLike[str]) -> Path:
    """The file itself if there is one, else the built-in code of that name."""
    written = os.fspath(name_or_path)
    path = Path(written)
    if os.path.isfile(path):  # noqa: PTH113  Path.is_file raises on a name that is too long.
        return path
    if path.suffix.lower() in (".toml", ".xlsx") or len(path.parts) != 1:
        return path
    code = library.find_code(written)
    if code is None and not os.path.exists(path):  # noqa: PTH110
        offer = suggestion(written, library.code_names())
        raise InputError(f"there is no such file or built-in code. {offer}", place=written)
    return code or path


def read_study(name_or_path: str | PathLike[str]) -> StudyDocument:
    path = find_study(name_or_path)
    return resolve_study(load_document(path), path)


def resolve_study(document: Document, path: Path) -> StudyDocument:
    """Take in the code and the case files that a document names; these lie beside `path`."""
    inputs, warnings = [path], list(document.warnings)
    accounts = list(document.accounts)
    parts: dict[KeyPath, Locator] = {(): lambda _, whole: document.origin.place(whole)}
    origin = JoinedOrigin(document.origin.file, parts=parts)
    with origin.locating():
        if entries.is_problem(document.data):
            raise InputError("this is a problem, not a study. Use 'calibrate analyse' on it.")
        data = entries.respelled(_copy(document.data), STUDY_KEYS)
        warnings += _record_warnings(document)
        code: Entries = {}
        if "code" in data:
            with under("code"):
                inputs.append(library.code_path(keys.text(data.pop("code"))))
            code = read_toml(inputs[-1])[0]
        for axis, file, cases in _case_files(data, code, path.parent):
            inputs.append(file)
            parts[axis] = cases.place
            accounts.append(cases.table.account())
            warnings += cases.table.warnings
        overrides = Overrides()
        if code:
            parts[()] = _own_or_inherited(document.origin, data, code)
            warnings += inherit(code, data, overrides, whole=parts)
        else:
            warnings += overridden_settings(data)
        if path.parent != library.codes_folder():
            overrides.complete_rows(code or data, set(tables_in(data, "variables")))
            warnings += overrides.warnings()
            warnings += stale_sources(code or data) + plausibility_warnings(code or data)
            warnings += unused_labels(code or data)
    name, record = path.stem.removesuffix(".report"), document.record
    return StudyDocument(
        code or data,
        origin,
        name,
        tuple(inputs),
        record.seed,
        record.options,
        tuple(warnings),
        tuple(accounts),
        record.sweep,
    )


def _copy(table: Entries) -> Entries:
    return {key: _copy(entry) if isinstance(entry, dict) else entry for key, entry in table.items()}


def _record_warnings(document: Document) -> Iterator[str]:
    record, file = document.record, document.origin.file
    if record.digest and record.digest != digest(document.data):
        yield (
            f"the study in {file} was edited after that report was written, so the results in it "
            "no longer belong to its inputs. This run uses the edited study."
        )
    if record.version not in ("", VERSION):
        yield f"{file} was written by calibrate {record.version}, and this is {VERSION}."


def _case_files(
    data: Entries, code: Entries, folder: Path
) -> Iterator[tuple[KeyPath, Path, CaseTable]]:
    """Replace each axis that names a file by the rows in it."""
    every = list(holders(tables_in(data, "cases")))
    named = [(p, h, name) for p, h in every for name, e in h.items() if entries.is_case_file(e)]
    if not named:
        return
    used = names_used([data, code])
    sections = (tables_in(each, key) for each in (code, data) for key in ("variables", "factors"))
    defined = {name for section in sections for name in section}
    defined |= {name for _, holder in every for name in holder}
    rows = 0
    for path, holder, name in named:
        file = folder / holder[name].strip().replace("\\", "/")
        if not (handed.replaces_disk() or os.path.isfile(file)):  # noqa: PTH113
            message = f"there is no file '{file}'. Put it beside the study, or mend its name."
            raise InputError(message, path=(*path, name))
        table = read_table(file, expected=[*ROW_KEYS, *used], records="list")
        if (rows := rows + len(table.rows)) > MAX_CASES:
            message = f"there are more rows than the limit of {MAX_CASES:,} cases."
            raise InputError(f"{message} Use fewer.", place=str(file))
        cases = from_case_file(table, name, used, defined - {name})
        holder[name] = cases.rows
        yield (*path, name), file, cases


def _own_or_inherited(origin: Origin, own: Entries, code: Entries) -> Locator:
    def place(_: KeyPath, path: KeyPath) -> str:
        mine: Any = own
        theirs: Any = code
        for key in path:
            if not isinstance(mine, dict) or not isinstance(theirs, dict) or "dist" in theirs:
                break
            if key not in mine and key in theirs:
                return Origin(f"{origin.file}, from the code that it starts with").place(path)
            mine, theirs = mine.get(key), theirs.get(key)
        return origin.place(path)

    return place
