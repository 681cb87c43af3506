"""The sheets of a checked workbook that hold its input, to be edited and checked again."""

import re
from collections.abc import Sequence

from calibrate.errors import InputError
from calibrate.files.members.export.assumptions import LENGTHS
from calibrate.files.members.export.saved_forces import FORCES_SHEET, forces_columns
from calibrate.files.members.heading_words import KINDS
from calibrate.files.members.headings import KEPT_PREFIX
from calibrate.files.members.member_settings import SETTINGS_HEADINGS, SETTINGS_SHEET
from calibrate.files.members.member_table import LIST_SHEET
from calibrate.files.members.rows import MemberList, Row
from calibrate.files.members.typed_cells import unit_of
from calibrate.reports.document import Sheet, Table
from calibrate.steel.basis import Settings
from calibrate.steel.columns import OUT_OF_SCOPE, TEXT
from calibrate.steel.units import US, shown_unit
from calibrate.version import FORMAT_VERSION

_MEANINGS = {
    "format": "The version of this layout. Leave it as it is.",
    "target": "Target β over 50 years. Rupture takes 0.5 more.",
    "risk_category": "I, II, III or IV, in place of a target. Default II.",
    "a992": "yes takes A992's statistics for flexural yielding. Default no.",
    "asce": "ASCE 7-16 (default) or ASCE 7-22.",
    "wind": "both to take the wind's effects in both signs; given (default) for the sign given.",
    "calculations": "yes for each member's calculation in the workbook of a list.",
    "project": "For the title block.",
    "by": "For the title block: who made the calculation.",
    "checked": "For the title block: who checked it.",
    "date": "For the title block.",
}
_FIRST = ("shape", "analysed_shape", "length", "free_end", "station", "case")
_ORDER = tuple(dict.fromkeys((*_FIRST, *KINDS, *OUT_OF_SCOPE)))
_BRACING = (*LENGTHS, "Cb", "Cb_bottom", "Cmx", "Cmy")
"""Columns that an export's sheet has even when they are empty."""
_HINT = "An empty length is the member's own, and an empty Cb or Cm is 1. A length may be L/3."


def input_sheets(source: MemberList, rows: Sequence[Row], settings: Settings) -> list[Sheet]:
    """Those of the members that were checked, which may be a part of the list."""
    tables = [_members(source, rows), _settings(settings)]
    if any(row.forces for row in rows):
        columns = forces_columns(source, rows)
        tables.append(Table(FORCES_SHEET, columns, dict.fromkeys(columns, ".6g")))
    return [
        Sheet(table.title, [table], in_terminal=False, printed=table.title != FORCES_SHEET)
        for table in tables
    ]


def _members(source: MemberList, members: Sequence[Row]) -> Table:
    rows = [row for member in members for row in (member, *member.further)]
    offered = set(_BRACING if any(row.forces for row in rows) else ())
    used = {name for row in rows for name in row.cells} | offered
    # A row may have been refused for want of a unit, which a heading must not then supply.
    has_default_units = source.system == US and not any(row.error for row in rows)
    columns: dict[str, list[object]] = {"member": [row.label for row in rows]}
    hints: dict[str, str] = {}
    for name in (name for name in _ORDER if name in used and name != "member"):
        cells = [
            c if isinstance(c := row.cells.get(name), float | None) else str(c) for row in rows
        ]
        unit = source.units.get(name, "")
        if not unit and KINDS.get(name, TEXT) not in (TEXT, ""):
            usual = shown_unit(KINDS[name], source.system).name
            refused = (str(c) for row, c in zip(rows, cells, strict=True) if row.error and c)
            if has_default_units or all(re.search("[a-zA-Z]", cell) for cell in refused):
                unit, cells = usual, [_without_unit(cell, usual, KINDS[name]) for cell in cells]
        heading = f"{name} [{unit}]" if unit else name
        columns[heading] = list(cells)
        hints |= {heading: _HINT} if name == "Lb" and offered else {}
    for heading in dict.fromkeys(heading for row in rows for heading in row.carried):
        is_taken = heading in source.kept or heading in columns
        title = f"{KEPT_PREFIX} {heading}" if is_taken else heading
        columns[title] = [row.carried.get(heading) for row in rows]
    return Table(LIST_SHEET, columns, dict.fromkeys(columns, ".12g"), hints=hints)


def _without_unit(cell: float | str | None, unit: str, kind: str) -> float | str | None:
    """`20 ft` as a number, under a heading in ft."""
    number, _, own = str(cell).partition(" ")
    try:
        return float(number) if own and unit_of(own, kind).name == unit else cell
    except (InputError, ValueError):
        return cell


def _settings(given: Settings) -> Table:
    settings = {**dict.fromkeys(_MEANINGS), "format": FORMAT_VERSION, **given}
    if str(settings["asce"]).startswith("7"):  # Excel would make a date of 7-22.
        settings["asce"] = f"ASCE {settings['asce']}"
    advice = (
        "Fill in values, or insert rows such as L.cov or gamma_L, and check this workbook again. "
        "An empty value keeps its default. Options of the command take the place of these."
    )
    return Table.from_rows(
        SETTINGS_SHEET,
        (*SETTINGS_HEADINGS, "meaning"),
        ((name, value, _MEANINGS.get(name)) for name, value in settings.items()),
        formats={"value": ".12g"},
        notes=[advice],
    )
