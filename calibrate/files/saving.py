"""Files written whole or not at all, and never over an input or a user's own work."""

import errno
import os
import re
import secrets
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from calibrate.errors import InputError
from calibrate.files.reading import OLD_OR_ENCRYPTED_START, ZIP_START, patiently
from calibrate.files.seal import content_digest, read_seal

_IN_USE = "is open in another program, or is read-only"


class Saved(NamedTuple):
    path: Path
    why_beside: str = ""
    """Why it is not at the path that was asked for."""
    warnings: Sequence[str] = ()


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that could not be saved, before any work is done for it."""
    allowed = list(suffixes)
    if any(same_file(path, source) for source in inputs):
        raise InputError("this is an input, and would be lost. Name another file.", place=str(path))
    if path.suffix.lower() not in allowed:
        raise InputError(f"end the name in {' or '.join(allowed)}.", place=str(path))
    if os.path.isdir(path):  # noqa: PTH112  Path.is_dir raises on a name that is too long.
        raise InputError("this is a folder. Name a file.", place=str(path))
    if not os.path.isdir(path.parent):  # noqa: PTH112
        message = f"there is no folder '{path.parent}'. Create it, or name another."
        raise InputError(message, place=str(path))


def check_report(path: Path, inputs: Iterable[Path] = ()) -> None:
    """As `check_output`. A report may replace an older report, but no other workbook."""
    check_output(path, [".xlsx"], inputs)
    if _is_other_workbook(path):
        message = "this workbook is not a report, and would be lost. Name another, or delete it."
        raise InputError(message, place=str(path))


def _is_other_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            is_workbook = file.read(4) in (ZIP_START, OLD_OR_ENCRYPTED_START)
        return is_workbook and not read_seal(path).is_report
    except OSError:  # Absent; or it cannot be read, and then `save_report` writes beside it.
        return False


def free_names(path: Path, endings: Collection[str] = ()) -> Iterator[Path]:
    """`a.2.xlsx`, `a.3.xlsx` and so on, as far as they are free with each of these endings too."""
    for number in count(2):
        name = path.with_name(f"{path.stem}.{number}{path.suffix}")
        if not any(map(os.path.lexists, [name, *map(name.with_suffix, endings)])):
            yield name


def save(path: Path, content: bytes, *, overwrite: bool = True) -> Path:
    """Write a file and return where it went: beside `path`, if that is open in a spreadsheet."""
    with _explaining(path):
        if not overwrite and path.exists():
            message = "this file exists already. Name another, or delete it first."
            raise InputError(message, place=str(path))
        if _is_locked(path) or _write_together({path: content}):
            path = next(free_names(path))
            _write_new({path: content})
        return path


def save_report(
    path: Path,
    workbook: Callable[[list[str]], tuple[bytes, Sequence[str]]],
    beside: Mapping[str, bytes],
    inputs: Collection[Path] = (),
) -> Saved:
    """Write a report and the files that go with it, all under one name or all under the next.

    `beside` holds those files by their endings, such as ".cases.csv". `workbook` is given their
    names, and returns its content and warnings. Only what we wrote and nobody changed is replaced.
    """
    check_report(path, inputs)

    def files(target: Path) -> tuple[dict[Path, bytes], Sequence[str]]:
        others = {target.with_suffix(ending): content for ending, content in beside.items()}
        content, warnings = workbook([file.name for file in others])
        return others | {target: content}, warnings

    with _explaining(path):
        contents, warnings = files(path)
        why, outdated = _look_before_replacing(path, list(beside), inputs)
        if not why and (held := _write_together(contents, outdated)):
            why = f"{held} {_IN_USE}"
        if why:
            target = next(free_names(path, beside))
            _write_new(files(target)[0] if beside else {target: contents[path]})
        return Saved(target if why else path, why, warnings)


def _look_before_replacing(
    path: Path, endings: list[str], inputs: Collection[Path]
) -> tuple[str, list[Path]]:
    """Why the files at this name must stay; or else, those that go with the old report."""
    file, digests = path, {}
    try:
        if path.exists() and path.stat().st_size:
            if _is_locked(path):
                return f"{path} {_IN_USE}", []
            seal = patiently(partial(read_seal, path))
            if not (seal.is_report and seal.is_intact):
                fault = "was changed after it was written" if seal.is_report else "is not a report"
                return f"{path} {fault}", []
            digests = {e: d for e, d in seal.beside.items() if re.fullmatch(r"\.[\w.-]+", e)}
        present = [e for e in dict.fromkeys([*endings, *digests]) if path.with_suffix(e).exists()]
        for ending in present:
            file = path.with_suffix(ending)
            if _is_locked(file):
                return f"{file} {_IN_USE}", []
            is_ours = ending in digests and not any(same_file(file, source) for source in inputs)
            if not is_ours or content_digest(patiently(file.read_bytes)) != digests[ending]:
                return f"{file} may hold work of yours", []
    except OSError:
        return f"{file} is open in another program, or cannot be read", []
    return "", [path.with_suffix(ending) for ending in present]


def _is_locked(path: Path) -> bool:
    # Windows refuses to replace an open file; elsewhere only the spreadsheet's lock file tells.
    locks = (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#")
    return path.exists() and any(os.path.lexists(path.with_name(lock)) for lock in locks)


def _write_new(contents: Mapping[Path, bytes]) -> None:
    if _write_together(contents):
        raise PermissionError(errno.EACCES, "another program holds it")


def _write_together(contents: Mapping[Path, bytes], outdated: Sequence[Path] = ()) -> Path | None:
    """Write all of the files and remove the outdated ones, or change nothing.

    Only the last file, or an outdated one, may exist. Returns the file that is held, if one is.
    """
    spare = {file: file.with_name(f".{secrets.token_hex(6)}.old") for file in outdated}
    drafts = {file: file.with_name(f".{secrets.token_hex(6)}.part") for file in contents}
    moves = [*spare.items(), *((draft, file) for file, draft in drafts.items())]
    done: list[tuple[Path, Path]] = []
    try:
        for file, draft in drafts.items():
            with draft.open("xb") as stream:
                stream.write(contents[file])
                stream.flush()
                os.fsync(stream.fileno())
        for source, target in moves:
            try:
                patiently(partial(source.replace, target))
            except PermissionError:
                return source if source in spare else target
            done.append((source, target))
        return None
    finally:
        for source, target in reversed(done if len(done) < len(moves) else []):
            patiently(partial(target.replace, source))
        for leftover in (*drafts.values(), *spare.values()):
            with suppress(OSError):
                patiently(partial(leftover.unlink, missing_ok=True))


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"the file cannot be written ({error.strerror}). Choose another name or folder."
        raise InputError(message, place=str(path)) from None
