"""Files that the user hands to the page. In its process they take the place of the disk."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from threading import Event

from calibrate.errors import InputError
from calibrate.files.library import codes_folder

Files = Mapping[str, bytes]
"""Each file's content, by its name."""

_handed: ContextVar[Files | None] = ContextVar("handed", default=None)
_disk_closed = Event()


class MissingFile(InputError):
    """An input names a file that was not handed over."""

    def __init__(self, name: str) -> None:
        super().__init__(f"the file '{name}' is needed too. Drop it on this page.")
        self.name = name


def close_disk() -> None:
    """From now on, no thread reads an input from disk but the built-in data."""
    _disk_closed.set()


@contextmanager
def only(files: Files) -> Iterator[None]:
    """Inside, a path stands for the one of these files that has its name, in whatever folder."""
    before = _handed.set(files)
    try:
        yield
    finally:
        _handed.reset(before)


def replaces_disk() -> bool:
    return _disk_closed.is_set() or _handed.get() is not None


def content(path: Path) -> bytes | None:
    """None if the file is to be read from disk."""
    if not replaces_disk() or path.parent == codes_folder():
        return None
    name = PureWindowsPath(path).name
    for given, found in (_handed.get() or {}).items():
        if given.casefold() == name.casefold():
            return found
    raise MissingFile(name)
