"""What a file holds besides its entries: its notes, and for a report how the run was made."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from calibrate.errors import Origin
from calibrate.files.studies.entries import Entries
from calibrate.files.tables.account import Account

Note = tuple[str, str]
"""The dotted name of the entry that a comment stands at ("" for the file's head), and its text."""


@dataclass(frozen=True)
class Record:
    version: str = ""
    digest: str = ""
    seed: int | None = None
    options: Mapping[str, bool] = field(default_factory=dict)
    sweep: tuple[tuple[str, str], ...] = ()
    """For a sweep: "vary" or "each", and what is typed after that option."""


@dataclass(frozen=True)
class Document:
    data: Entries
    origin: Origin
    warnings: tuple[str, ...] = ()
    record: Record = field(default_factory=Record)
    notes: tuple[Note, ...] = ()
    accounts: tuple[Account, ...] = ()
