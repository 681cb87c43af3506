"""A file's bytes, within the size limit: a workbook, or text in whatever encoding it was saved."""

import codecs
import re
import stat
import time
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from calibrate.errors import InputError
from calibrate.files import handed
from calibrate.files.code_pages import WESTERN, likeliest_page
from calibrate.limits import MAX_FILE_BYTES

ZIP_START = b"PK\x03\x04"
OLD_OR_ENCRYPTED_START = b"\xd0\xcf\x11\xe0"
_OTHER_SPREADSHEETS = (".xls", ".ods", ".fods", ".xlsb", ".numbers")
SAVE_AS = "Open it in your spreadsheet program and save it as .xlsx."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WAITS = (0.05, 0.1, 0.2, 0.4, 0.75)
T = TypeVar("T")


def patiently(action: Callable[[], T]) -> T:
    """Try again for a moment, while a virus scanner or OneDrive holds a file on Windows."""
    for seconds in _WAITS:
        with suppress(PermissionError):
            return action()
        time.sleep(seconds)
    return action()


def read_bytes(path: Path) -> bytes:
    if (given := handed.content(path)) is not None:
        return given
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Name a file.", place=str(path))
        with patiently(lambda: path.open("rb")) as file:
            too_large = status.st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        message = "there is no such file. Check its name and folder."
        raise InputError(message, place=str(path)) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        message = f"the file cannot be read ({cause}). If another program holds it, close that."
        raise InputError(message, place=str(path)) from None
    if too_large or len(content) > MAX_FILE_BYTES:
        message = f"the file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB."
        raise InputError(f"{message} Remove what is not needed, or split it.", place=str(path))
    return content


def is_workbook(path: Path, content: bytes) -> bool:
    """Whether a file is an .xlsx workbook. Other kinds of spreadsheet are refused."""
    suffix, zipped = path.suffix.lower(), content.startswith(ZIP_START)
    if suffix in _OTHER_SPREADSHEETS or (zipped and b"opendocument" in content[:200]):
        kind = suffix if suffix in _OTHER_SPREADSHEETS else ".ods"
        raise InputError(f"{kind} files cannot be read. {SAVE_AS}", place=str(path))
    if content.startswith(OLD_OR_ENCRYPTED_START):
        message = f"this is an old .xls workbook, or one with a password. {SAVE_AS}"
        raise InputError(f"{message} Leave out any password.", place=str(path))
    if not zipped and suffix in (".xlsx", ".xlsm"):
        raise InputError(f"this is not a workbook, despite its name. {SAVE_AS}", place=str(path))
    return zipped


def decode(content: bytes, file: str) -> tuple[str, tuple[str, ...]]:
    """The text with "\\n" for every line end, and a warning if its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if marked is None and 4 * max(even, odd) > len(content[:200]):
        marked = "utf-16-le" if odd > even else "utf-16-be"
    warnings: tuple[str, ...] = ()
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked not in (None, "utf-8"):
            message = f"the file is not valid {str(marked).upper()} text. Save it again as UTF-8."
            raise InputError(message, place=file) from None
        text, guess = _guessed(content)
        if guess != WESTERN:
            warnings = (f"{file} was read as {guess}. If its labels look wrong, save it as UTF-8.",)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if re.search(r"[\x00-\x08]", text[:2000]) or "\0" in text:
        message = "this is not plain text: it holds control codes. Save it as UTF-8 or as .xlsx."
        raise InputError(message, place=file)
    return unicodedata.normalize("NFC", _unfenced(text)), warnings


def _unfenced(text: str) -> str:
    """Without the ``` lines that come with text copied from a manual; lines keep their numbers."""
    opening, closed = re.match(r"```\w*.*", text), text.rstrip()
    return closed[opening.end() : -3] if opening and closed.endswith("\n```") else text


def _guessed(content: bytes) -> tuple[str, str]:
    """The text of a file that is not valid UTF-8, and what it was taken for."""
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed[:200_000]))
    valid = len(re.findall("[\x80-\udc7f]", mixed[:200_000]))
    if content.startswith(codecs.BOM_UTF8) or valid > 2 * strays:
        western = {0xDC00 + byte: bytes([byte]).decode(WESTERN, "replace") for byte in range(256)}
        return mixed.translate(western), f"UTF-8 with some characters in {WESTERN}"
    page = likeliest_page(content)
    return content.decode(page, "replace"), page
