"""The files of an export, with the user's bracing and options, as a member list."""

from collections.abc import Iterator, Mapping, Sequence

from calibrate.errors import InputError, listing
from calibrate.files.members.column import letters
from calibrate.files.members.export.account import export_accounts, in_brief
from calibrate.files.members.export.assumptions import NOTES
from calibrate.files.members.export.bracing import give_way, lay_over
from calibrate.files.members.export.contents import ROLES, Contents
from calibrate.files.members.export.left_out import remark_on_forces
from calibrate.files.members.export.load_cases import BY_CHOICE
from calibrate.files.members.export.read import read_export
from calibrate.files.members.export.tables import (
    csv_tables,
    csv_title,
    sheet_tables,
    sheet_titles,
)
from calibrate.files.members.member_table import ListFile
from calibrate.files.members.row_reader import RowReader
from calibrate.files.members.rows import MemberList
from calibrate.files.members.schedule import Schedule
from calibrate.files.members.typed_cells import Notation


def is_export(file: ListFile) -> bool:
    """Whether it holds a table that is read. A schedule may be headed "Table: Beams" too."""
    return any(letters(title) in ROLES for title in _titles(file))


def is_part_of_export(file: ListFile) -> bool:
    """Beside other files, text may hold only a table that is not read."""
    return is_export(file) if file.workbook else any(_titles(file))


def _titles(file: ListFile) -> Iterator[str]:
    """The opening titles come first, since the rest cost a reading of the whole file."""
    if file.workbook is None:
        if title := csv_title(file.content, str(file.path)):
            yield title
            yield from dict(csv_tables(file.content, str(file.path)))
        return
    titles = sheet_titles(file.workbook)
    yield from titles.values()
    if titles and len(file.workbook.names) == 1:
        yield from dict(sheet_tables(file.workbook, *titles))


def export_list(
    files: Sequence[ListFile],
    fill: Mapping[str, object],
    loads: Mapping[str, str],
    bracing: Schedule | None,
    units: str,
) -> MemberList:
    """The bracing table comes before the options in `fill`, and those before the model."""
    contents = _contents(files)
    bracing = bracing or Schedule([], {}, Notation(), frozenset())
    supplied = {*fill, *bracing.units}
    export = read_export(contents, loads, supplied)
    quakes = dict.fromkeys(case.name for case in export.sorting.cases.values() if case.load == "E")
    if quakes and not {"SDS", "rho"} <= supplied:
        raise InputError(
            f"the earthquake cases ({listing(quakes)}) need the site's SDS and the redundancy "
            "factor. Give them, as in --SDS 1.0 --rho 1.3, or leave each case out, as with "
            f'--load "{next(iter(quakes)).partition(" step ")[0]}=none".',
            place=contents.place,
        )
    for row in export.rows:
        for name in fill:
            give_way(row, name)
    own_steel = [row.typed.get("Fy") for row in export.rows]
    lay_over(export.rows, export.frames, bracing)
    for row, steel, doubt in zip(export.rows, own_steel, export.steel_doubts, strict=True):
        is_given = row.typed.get("Fy") is not steel or "grade" in row.typed
        if doubt and not is_given and not {"Fy", "grade"} & fill.keys():
            row.remarks.warnings.append(doubt)
    reader = RowReader({}, bracing.notation, export.system, units)
    reader.read(export.rows, fill)
    remark_on_forces(export.rows, export.sorting.unread)
    chosen = listing(export.sorting.left_out.get(BY_CHOICE, ()), most=20)
    return MemberList(
        export.rows,
        reader.units,
        reader.system,
        {"wind": "both"},
        [*export.warnings, *reader.warnings],
        [*in_brief(contents, export), *NOTES],
        export_accounts(contents, export),
        tuple(file.path for file in files),
        bracing.kept,
        export.sorting.unread,
        [*export.warnings, *[f"the cases {chosen} were {BY_CHOICE}."] * bool(chosen)],
    )


def _contents(files: Sequence[ListFile]) -> Contents:
    place = listing((str(file.path) for file in files), most=3)
    contents = Contents(place, is_csv=all(file.workbook is None for file in files))
    for file in files:
        if file.workbook is None:
            for title, read in csv_tables(file.content, str(file.path)):
                contents.add(title, read)
            continue
        titles, is_alone = sheet_titles(file.workbook), len(file.workbook.names) == 1
        for sheet in file.workbook.names:
            # Other sheets can be very long, and are not read. A lone one may hold all the tables.
            if sheet in titles and (is_alone or letters(titles[sheet]) in ROLES):
                for title, read in sheet_tables(file.workbook, sheet):
                    contents.add(title, read)
            else:
                contents.unused.append(titles.get(sheet, sheet))
    return contents
