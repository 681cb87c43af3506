"""Which tables an export holds, and how to export one that it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, field

from calibrate.errors import InputError
from calibrate.files.members.column import letters
from calibrate.files.members.export.tables import UNTITLED_FORCES, ExportTable

ETABS, SAP2000 = "ETABS", "SAP2000"
_FRAMES = ("Beam", "Column", "Brace")
_TITLES = {
    "forces": (
        *(f"Element Forces - {kind}s" for kind in (*_FRAMES, "Frame")),
        *(f"{kind} Forces" for kind in _FRAMES),
        UNTITLED_FORCES,
    ),
    "sections": (
        "Frame Assignments - Summary",
        "Frame Section Assignments",
        "Frame Assignments - Section Properties",
        "Frame Assignments - Sections",
    ),
    "connectivity": ("Connectivity - Frame", *(f"{kind} Object Connectivity" for kind in _FRAMES)),
    "restraints": ("Joint Restraint Assignments", "Joint Assignments - Restraints"),
    "patterns": ("Load Pattern Definitions", "Load Patterns"),
    "static cases": (
        "Load Case Definitions - Linear Static",
        "Case - Static 1 - Load Assignments",
        "Load Cases - Static - Linear",
    ),
    "case types": (
        "Load Case Definitions - Summary",
        "Load Case Definitions",
        "Load Cases - Summary",
    ),
    "combinations": (
        "Load Combination Definitions",
        "Combination Definitions",
        "Load Combinations",
    ),
    "materials": (
        "Frame Section Property Definitions - Summary",
        "Frame Section Property Definitions - Steel I/Wide Flange",
        "Frame Section Properties 01 - General",
        "Frame Sections",
    ),
    "steel": (
        "Material Properties - Steel Data",
        "MatProp 03a - Steel Data",
        "Material Properties 03a - Steel Data",
        "Material Properties - Steel",
    ),
}
ROLES = {letters(title): role for role, titles in _TITLES.items() for title in titles}
"""What each table that is read holds, by the letters of its title."""
_ASKED_FOR = {
    ETABS: {
        "forces": "Element Forces - Beams', '- Columns' or '- Braces",
        "sections": "Frame Assignments - Summary",
        "connectivity": "Frame Assignments - Summary",
    },
    SAP2000: {
        "forces": "Element Forces - Frames",
        "sections": "Frame Section Assignments",
        "connectivity": "Connectivity - Frame",
    },
}


@dataclass
class Contents:
    place: str
    is_csv: bool = False
    tables: dict[str, list[ExportTable]] = field(default_factory=dict)
    """By role."""
    unused: list[str] = field(default_factory=list)
    """The titles of the other tables."""

    def add(self, title: str, read: Callable[[], ExportTable]) -> None:
        if (role := ROLES.get(letters(title))) is None:
            self.unused.append(title)
            return
        table = read()
        if title != UNTITLED_FORCES and any(other.title == title for other in self[role]):
            message = f"the table '{title}' is here twice. Keep the one of the latest analysis."
            raise InputError(message, place=table.source.place(table.header.number))
        self.tables.setdefault(role, []).append(table)

    def __getitem__(self, role: str) -> list[ExportTable]:
        return self.tables.get(role, [])

    @property
    def program(self) -> str:
        every = (table for tables in self.tables.values() for table in tables)
        return SAP2000 if any(table.has("Frame", "LoadPat") for table in every) else ETABS

    def how_to_export(self, title: str) -> str:
        advice = (
            f"In {self.program}, choose Display > Show Tables, tick '{title}' with the others, and "
            "export all the tables to Excel."
        )
        return advice + " Of CSV files, name them all, or their folder." * self.is_csv

    def missing(self, role: str, what: str, otherwise: str = "") -> InputError:
        title = _ASKED_FOR[self.program][role]
        message = (
            f"the table '{title}', which holds {what}, is missing. {self.how_to_export(title)}"
        )
        return InputError(f"{message} {otherwise}".rstrip(), place=self.place)
