"""A member list, from files or from rows in memory. A bad row keeps its place and its reason."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from calibrate.errors import InputError, listing
from calibrate.files import handed
from calibrate.files.members.column import letters
from calibrate.files.members.export.assumptions import NOTES
from calibrate.files.members.export.bracing import NAME_HEADINGS
from calibrate.files.members.export.export_list import export_list, is_export, is_part_of_export
from calibrate.files.members.export.left_out import remark_on_forces
from calibrate.files.members.export.saved_forces import (
    FORCES_SHEET,
    SavedExport,
    attach_saved_forces,
)
from calibrate.files.members.export.tables import title_of
from calibrate.files.members.heading_words import KINDS
from calibrate.files.members.member_table import LIST_SHEET, ListFile
from calibrate.files.members.row_reader import RowReader
from calibrate.files.members.rows import MemberList, Row, check_length
from calibrate.files.members.schedule import Place, Schedule, schedule_in, schedule_of
from calibrate.files.members.stations import members_among
from calibrate.files.members.typed_cells import unit_of
from calibrate.steel.columns import TEXT
from calibrate.steel.units import SI, US

__all__ = ["MemberList", "Reading", "Row", "member_list_of", "read_member_list"]

Records = Iterable[Mapping[str, object]]


@dataclass(frozen=True)
class Reading:
    """What the user says about how a list is to be read."""

    sheet: str | None = None
    fill: Mapping[str, object] = field(default_factory=dict)
    """By column, a value for the cells that are empty."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """By heading, the column that it is, or `keep`."""
    loads: Mapping[str, str] = field(default_factory=dict)
    """By case of an export, its kind of load."""
    bracing: Path | Records | None = None
    units: str = ""
    """US or SI: the system of numbers that name no unit, and of the results."""

    def refuse_export_options(self, cure: str = "Leave it out.") -> None:
        for option, given in (("--load", self.loads), ("--bracing", self.bracing is not None)):
            if given:
                raise InputError(f"this is for an export of ETABS or SAP2000. {cure}", place=option)


def read_member_list(paths: Sequence[Path], reading: Reading) -> MemberList:
    """A list or a checked workbook; or an export, in one file or several, or a folder of them."""
    files = [file for path in paths for file in _files_at(path)]
    first = files[0]
    is_list = reading.sheet is not None or first.has_sheet(LIST_SHEET)
    if len(files) > 1:
        for file in (file for file in files if not is_part_of_export(file)):
            message = "only the tables of an export can be read together. Check each list alone."
            raise InputError(message, place=str(file.path))
    if is_list or (len(files) == 1 and not is_export(first)):
        return _typed_list(first, reading)
    if reading.columns and reading.bracing is None:
        raise InputError("an export's own headings are fixed. Leave it out.", place="--column")
    if not isinstance(reading.bracing, Path):
        records = None if reading.bracing is None else _bracing_records(reading.bracing, reading)
        return export_list(files, reading.fill, reading.loads, records, reading.units)
    table = ListFile(reading.bracing).table(None)
    if any(title_of(line) for line in table.grid.lines[:1]):
        message = (
            "this is a table of the program's own, in which 0 means that the program decides. "
            "Give the lengths under the headings member, Lb, KLx and so on."
        )
        raise InputError(message, place=str(reading.bracing))
    if not table.rows:
        check_length(0, str(reading.bracing))
    bracing = schedule_in(table, _with_member_heading(table.headings, reading.columns))
    found = export_list(files, reading.fill, reading.loads, bracing, reading.units)
    return replace(
        found,
        warnings=[*found.warnings, *table.warnings],
        accounts=[table.account(), *found.accounts],
        files=(*found.files, reading.bracing),
    )


def holds_members(path: Path) -> bool:
    """Whether a file is an export, or has the headings of a member list. It may still be wrong."""
    try:
        file = ListFile(path)
        return is_export(file) or file.has_member_headings()
    except InputError:
        return False


def member_list_of(
    records: Records, place: Place, reading: Reading, may_carry: bool = True
) -> MemberList:
    """The list in rows such as {"shape": "W16x31", "Lb": "6 m", "M_D [kN·m]": 46}."""
    if reading.sheet is not None:
        raise InputError("only a workbook has sheets. Leave out sheet.")
    reading.refuse_export_options()
    schedule = schedule_of(records, place, reading.columns, may_carry)
    rows = members_among(schedule.rows)
    check_length(len(rows), "")
    reader = RowReader(schedule.units, schedule.notation, bare=reading.units)
    reader.read(rows, reading.fill)
    return MemberList(rows, reader.units, reader.system, {}, reader.warnings, kept=schedule.kept)


def _files_at(path: Path) -> list[ListFile]:
    if path.suffix or handed.replaces_disk() or not path.is_dir():
        return [ListFile(path)]
    tables = (ListFile(file) for file in sorted(path.iterdir()) if file.suffix.lower() == ".csv")
    return [file for file in tables if is_part_of_export(file)] or [ListFile(path)]


def _with_member_heading(headings: Iterable[str], answers: Mapping[str, str]) -> dict[str, str]:
    """In a table of bracing, the program's own headings name the member too."""
    every = list(headings)
    named = [heading for heading in every if letters(heading) in NAME_HEADINGS]
    has_own = any(letters(heading) in ("member", "label") for heading in every)
    return dict.fromkeys(named[:1], "keep" if has_own else "member") | dict(answers)


def _bracing_records(records: Records, reading: Reading) -> Schedule:
    every = list(records)
    headings = {str(key) for record in every if isinstance(record, Mapping) for key in record}

    def place(row: int, column: str) -> str:
        return f"bracing, row {row + 1}" + f", column '{column}'" * bool(column)

    return schedule_of(every, place, _with_member_heading(headings, reading.columns))


def _typed_list(file: ListFile, reading: Reading) -> MemberList:
    table = file.table(reading.sheet)
    has_forces = file.has_sheet(FORCES_SHEET) and table.grid.sheet == LIST_SHEET
    cure = f"In a checked workbook, edit the sheets {LIST_SHEET} and {FORCES_SHEET}."
    reading.refuse_export_options(cure if has_forces else "Leave it out.")
    settings = file.settings()
    if not table.rows:
        check_length(0, str(file.path))
    schedule = schedule_in(table, reading.columns)
    rows = members_among(schedule.rows)
    check_length(len(rows), str(file.path))
    saved, warnings = SavedExport(), list(table.warnings)
    if has_forces and file.workbook:
        saved = attach_saved_forces(file.workbook, rows)
        warnings += (f"when the export was read, {warning}" for warning in saved.warnings)
        if unlisted := listing(saved.unlisted):
            warnings.append(f"'{LIST_SHEET}' has no row for {unlisted}: not checked.")
    reader = RowReader(schedule.units, schedule.notation, saved.system, reading.units)
    reader.read(rows, reading.fill)
    remark_on_forces(rows, saved.unread_cases)
    return MemberList(
        rows,
        reader.units,
        reader.system,
        {"wind": "both", **settings} if has_forces else settings,
        [*warnings, *reader.warnings, *_mixed_systems(schedule.units, reader.metric_name)],
        NOTES if has_forces else (),
        [table.account()],
        (file.path,),
        schedule.kept,
        saved.unread_cases,
        saved.warnings,
    )


def _mixed_systems(units: Mapping[str, str], metric_name: str) -> Iterator[str]:
    """Warn of US headings in a metric list: the blank list has US units, and one may be left in."""
    named: dict[str, list[str]] = {US: [], SI: []}
    for name, unit in units.items():
        if unit and KINDS.get(name) not in (None, "", TEXT):
            try:
                named[unit_of(unit, KINDS[name]).system].append(f"{name} [{unit}]")
            except InputError:
                continue  # Its cells name their own units.
    if named[US] and (metric := next(iter(named[SI]), metric_name)):
        yield (
            f"{metric} is metric, but these columns are read in US units: {listing(named[US])}. "
            "Check that this is meant."
        )
