"""A member list as it was read: one row a member, each with its sections or its error."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from calibrate.errors import InputError
from calibrate.files.members.forces import Forces
from calibrate.files.tables.account import Account
from calibrate.steel.basis import Settings
from calibrate.steel.member import Member
from calibrate.steel.units import SI

MAX_MEMBERS = 20_000
Cells = dict[str, object]


class Typed(NamedTuple):
    """A cell as it stands in its file."""

    cell: object
    unit: str = ""
    """That of its heading."""
    place: Callable[[], str] | None = None


@dataclass
class Remarks:
    """What the reading adds to a member's result."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    code_gaps: list[str] = field(default_factory=list)
    """What is not checked and could change both verdicts, which are then starred."""


@dataclass
class Row:
    label: str
    typed: dict[str, list[Typed]]
    """By column; several cells are added, as DL and SDL are."""
    place: Callable[[str], str]
    """Names the row in its file, or its cell in a column that it leaves empty."""
    carried: dict[str, str | float] = field(default_factory=dict)
    """By heading, the cells that are shown with the result and not read."""
    cells: Cells = field(default_factory=dict)
    """By column, in a form that reads the same again from a workbook."""
    further: list[Row] = field(default_factory=list)
    """The table's rows for the member's other stations."""
    forces: Forces | None = None
    missing: InputError | None = None
    """What its file lacks for it. A fault in a cell, such as a concrete section, comes first."""
    origins: dict[str, str] = field(default_factory=dict)
    """By column, "export" or "default" where the user did not give the value."""
    sections: tuple[Member, ...] = ()
    error: InputError | None = None
    remarks: Remarks = field(default_factory=Remarks)

    @property
    def member(self) -> Member | None:
        """The first section."""
        return self.sections[0] if self.sections and not self.error else None

    def place_of(self, column: str) -> str:
        place = next((typed.place for typed in self.typed.get(column, ())), None)
        return place() if place else self.place(column)

    def refuse(self, error: InputError) -> None:
        """Keep the first error, with its place."""
        error.place = error.place or self.place_of(str(error.path[0]) if error.path else "")
        self.error = self.error or error


@dataclass(frozen=True)
class MemberList:
    rows: Sequence[Row]
    units: Mapping[str, str]
    """By column, the unit that its heading names; '' if none."""
    system: str
    settings: Settings = field(default_factory=dict)
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    """What was assumed for the whole list."""
    accounts: Sequence[Account] = ()
    files: tuple[Path, ...] = ()
    kept: frozenset[str] = frozenset()
    """The headings of carried columns that would be read, or asked about, in another list."""
    unread_cases: Sequence[str] = ()
    """The loads of an export's model that were not read."""
    export_warnings: Sequence[str] = ()
    """What its forces alone do not show, and is saved with them."""

    @cached_property
    def has_metric_names(self) -> bool:
        """Whether shapes are shown by their metric names. A model keeps the names that it has."""
        analysed = (str(row.cells.get("analysed_shape", "")) for row in self.rows if row.forces)
        depths = [
            int(match[1]) for name in analysed if (match := re.match(r"(?i)W(\d{1,4})X", name))
        ]
        return self.system == SI and (not depths or max(depths) >= 100)


def check_length(count: int, place: str) -> None:
    if not count:
        raise InputError("there are no members. Add a row for each.", place=place)
    if count > MAX_MEMBERS:
        message = f"there are {count:,} members, and the limit is {MAX_MEMBERS:,}. Split the list."
        raise InputError(message, place=place)
