"""The sheet of a result that holds an export's forces, so that it can be checked again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calibrate.errors import InputError
from calibrate.files.members.export.read import rows_by_member
from calibrate.files.members.export.tables import ExportTable
from calibrate.files.members.forces import EFFECTS, GRAVITY, LATERAL, Case, forces_of
from calibrate.files.members.rows import MemberList, Row
from calibrate.files.tables.grid import Grid, Line
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.steel.units import shown_unit

FORCES_SHEET = "Member forces"
_NOT_READ, _WARNING = "not read", "warning"
_QUANTITIES = {"station": "length", **EFFECTS}


class SavedExport(NamedTuple):
    system: str = ""
    unread_cases: Sequence[str] = ()
    warnings: Sequence[str] = ()
    unlisted: Sequence[str] = ()
    """The members that have forces, but no row."""


def forces_columns(source: MemberList, rows: Sequence[Row]) -> dict[str, list[object]]:
    """One row for each member, case and station, with the signs of a member list."""
    units = [shown_unit(kind, source.system) for kind in _QUANTITIES.values()]
    sizes = np.array([unit.size for unit in units])

    def lines() -> Iterator[list[object]]:
        for name in source.unread_cases:
            yield [None, name, _NOT_READ, *[None] * len(units)]
        for row in rows:
            if row.forces and not row.missing:
                for case in row.forces.absent:
                    yield [row.label, case.name, _NOT_READ, *[None] * len(units)]
                for case, effects in zip(row.forces.cases, row.forces.effects, strict=True):
                    values = np.column_stack([row.forces.stations, effects]) / sizes
                    yield from ([row.label, case.name, case.load, *own] for own in values.tolist())

    headings = [f"{name} [{unit.name}]" for name, unit in zip(_QUANTITIES, units, strict=True)]
    every = list(lines())
    named = enumerate(["member", "case", "load", *headings])
    columns = {heading: [line[at] for line in every] for at, heading in named}
    if warnings := source.export_warnings:
        for heading, cells in columns.items():
            cells[:0] = [_WARNING if heading == "load" else None] * len(warnings)
        columns[_WARNING] = [*warnings, *[None] * len(every)]
    return columns


def attach_saved_forces(workbook: Workbook, rows: Sequence[Row]) -> SavedExport:
    """Give each row its forces."""
    header, *lines = list(workbook.rows(FORCES_SHEET)) or [Line(1, [])]
    source = Grid(workbook.file, [], FORCES_SHEET)
    table = ExportTable(FORCES_SHEET, source, header, Line(0, []), lines)
    for heading in ("member", "case", "load"):
        table.require(heading)
    loads, warnings = table.texts("load"), list(filter(None, table.texts(_WARNING)))
    notes, unread = table.only(load == _NOT_READ for load in loads), dict[str, list[str]]()
    for member, name in zip(notes.texts("member"), notes.texts("case"), strict=True):
        unread.setdefault(member, []).append(name)
    table = table.only(load not in (_NOT_READ, _WARNING) for load in loads)
    names, cases = (
        table.texts("member"),
        list(zip(table.texts("case"), table.texts("load"), strict=True)),
    )
    for at, (_, load) in enumerate(cases):
        if load not in (*GRAVITY, *LATERAL):
            message = f"'{load}' is no kind of load. Give one of {', '.join(GRAVITY + LATERAL)}."
            raise InputError(message, place=table.place(at, table.position("load")))
    values = np.column_stack([table.numbers(name, kind) for name, kind in _QUANTITIES.items()])
    members = {name: at for at, name in enumerate(dict.fromkeys(names))}
    groups = rows_by_member(
        np.array([members[name] for name in names], dtype=np.intp), len(members)
    )
    for row in rows:
        try:
            if row.label in members:
                own = groups[members[row.label]]
                known = {key: at for at, key in enumerate(dict.fromkeys(cases[i] for i in own))}
                case = np.array([known[cases[i]] for i in own])
                row.forces = forces_of(
                    [Case(*k) for k in known], case, values[own, 0], values[own, 1:]
                )
                absent = tuple(Case(name, "") for name in unread.get(row.label, ()))
                row.forces = replace(row.forces, absent=absent)
            elif "analysed_shape" in row.typed:
                raise InputError(f"the sheet '{FORCES_SHEET}' has no forces under this label.")
        except InputError as error:
            row.missing = error
    labels = {row.label for row in rows}
    unlisted = [name for name in members if name not in labels]
    return SavedExport(table.system("P"), unread.get("", []), warnings, unlisted)
