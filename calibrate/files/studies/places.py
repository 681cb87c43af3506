"""The origin of a study whose entries come from several tables or files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from calibrate.errors import KeyPath, Origin
from calibrate.files.tables.account import Account

Locator = Callable[[KeyPath, KeyPath], str]
"""The place of an entry, from its path inside a part and its whole path."""


@dataclass(frozen=True)
class JoinedOrigin(Origin):
    parts: Mapping[KeyPath, Locator] = field(default_factory=dict)
    """By the path at which each part starts. The innermost part that holds an entry places it."""
    accounts: tuple[Account, ...] = ()
    """What was read from each sheet, where the parts are those of one workbook."""

    def place(self, path: KeyPath) -> str:
        for length in range(len(path), -1, -1):
            if path[:length] in self.parts:
                return self.parts[path[:length]](path[length:], path)
        return super().place(path)

    def __reduce__(self) -> tuple[type[Origin], tuple[str]]:
        # Locators cannot be pickled, so a copy names the file and the keys, but no line or cell.
        return Origin, (self.file,)
