"""What was read from an export as what, and what was left out."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from calibrate.errors import listing
from calibrate.files.members.export.contents import Contents
from calibrate.files.members.export.load_cases import LOAD_NAMES, Sorting
from calibrate.files.members.export.read import Export
from calibrate.files.members.export.tables import ExportTable
from calibrate.files.members.forces import LATERAL
from calibrate.files.tables.account import Account, ColumnRead, LeftOut, rows_named
from calibrate.files.tables.grid import as_text, column_letters
from calibrate.files.tables.header import split_unit

_MEANINGS = {"P": "P, with its sign turned", "M3": "M", "M2": "My", "V2": "V"}
_MEANINGS |= {"V3": "weak-axis shear, not checked", "T": "torsion, not checked"}


def export_accounts(contents: Contents, export: Export) -> list[Account]:
    """One account for each table, those of the forces first."""
    others = (
        table for role, tables in contents.tables.items() if role != "forces" for table in tables
    )
    accounts = [_forces(table, export) for table in contents["forces"]]
    accounts += [_account(table, len(table.lines)) for table in others]
    if contents.unused:
        what = f"table{'s' * (len(contents.unused) > 1)} {listing(map(repr, contents.unused), 12)}"
        last = accounts[-1]
        accounts[-1] = replace(last, left_out=(*last.left_out, LeftOut(what, "not needed")))
    return accounts


def in_brief(contents: Contents, export: Export) -> list[str]:
    """The account in two sentences, since that of each table would fill the terminal."""
    titles = (table.title for tables in contents.tables.values() for table in tables)
    left_out = [f"{listing(names)} ({why})" for why, names in export.sorting.left_out.items()]
    left_out += [f"{len(contents.unused)} of the tables (not needed)"] * bool(contents.unused)
    return [
        f"Read from {contents.program}: {'; '.join(titles)}. P is turned to compression positive; "
        "M3 is M, M2 is My and V2 is V.",
        f"Of the cases, {_cases_read(export.sorting)}."
        + f" Left out: {'; '.join(left_out)}." * bool(left_out),
    ]


def _cases_read(sorting: Sorting) -> str:
    """Such as "dead load is Dead + SDL; wind load is each of WindX, WindY in both signs"."""
    parts = []
    for load, word in LOAD_NAMES.items():
        names = list(
            dict.fromkeys(case.name for case in sorting.cases.values() if case.load == load)
        )
        if names and load in LATERAL:
            parts.append(f"{word} load is {listing(names, 12, ' or ')}, in both signs")
        elif names:
            parts.append(f"{word} load is {' + '.join(names)}")
    return "; ".join(parts)


def _forces(table: ExportTable, export: Export) -> Account:
    reasons = export.sorting.left_out.items()
    left_out = [LeftOut(f"the rows of {listing(names, 12)}", reason) for reason, names in reasons]
    return _account(table, export.rows_read.get(table, 0), left_out)


def _account(table: ExportTable, count: int, left_out: Sequence[LeftOut] = ()) -> Account:
    columns, unused = [], []
    for at, cell in enumerate(table.header.cells):
        heading = split_unit(as_text(cell))[0]
        if at in table.used:
            meaning = _MEANINGS.get(heading, heading)
            columns.append(ColumnRead(column_letters(at), heading, meaning, table.used[at]))
        elif heading:
            unused.append(repr(heading))
    if unused:
        left_out = [*left_out, LeftOut(f"columns {listing(unused, 12)}", "not needed")]
    source, lines = table.source, table.lines
    numbers = range(lines[0].number, lines[-1].number + 1) if lines else ()
    span = rows_named(numbers, source.row_word) if lines else ""
    return Account(
        PurePath(source.file).name, source.sheet, count, span, tuple(columns), tuple(left_out)
    )
