"""The XML parts of an .xlsx file (ECMA-376): its list of sheets, shared texts and cell styles.

The parts are read directly. openpyxl reports through process-wide warnings, which threads cannot
silence safely, and needs a second pass to give a formula together with its value.
"""

import posixpath
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring
from zipfile import ZipFile

from calibrate.files.tables.grid import trimmed

_BUILT_IN_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN_FORMATS = {"9": "0%", "10": "0%"} | {str(key): "d" for key in _BUILT_IN_DATES}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')


class Style(NamedTuple):
    is_date: bool = False
    is_percentage: bool = False


def related(archive: ZipFile, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind that `part` refers to, by the id of the reference."""
    folder, name = posixpath.split(part)
    links = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    found = (link.attrib for link in links if link.attrib["Type"].endswith(f"/{kind}"))
    paths = {link["Id"]: posixpath.join(folder, link["Target"]) for link in found}
    return {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}


def stream(archive: ZipFile, part: str, parent: str, document: Element) -> Iterator[Element]:
    """The children of `parent` one by one, in little memory. The rest is left in `document`."""
    builder = TreeBuilder()
    top, parser = builder.start("top", {}), XMLParser(target=builder)
    with archive.open(part) as file:
        while chunk := file.read(32_000):
            parser.feed(chunk)
            if (holder := top.find(parent)) is not None:
                yield from holder[:-1]  # The last may be incomplete.
                del holder[:-1]
    parser.close()
    yield from top.iterfind(f"{parent}/*")
    document.extend(top[0])


def text_of(item: Element) -> str | None:
    """A text with its runs joined, and without the phonetic guide that Japanese cells carry."""
    runs = item if len(item) == 1 and not len(item[0]) else item.iterfind("{*}r/{*}t")
    return cleaned("".join(run.text or "" for run in runs) or item.findtext("{*}t", ""))


def cleaned(text: str) -> str | None:
    if "_x00" in text:
        text = re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), text)
    return trimmed(unicodedata.normalize("NFC", text))


def styles_of(sheet: Element) -> Iterator[Style]:
    own = sheet.iterfind("{*}numFmts/*")
    formats = _BUILT_IN_FORMATS | {f.attrib["numFmtId"]: f.get("formatCode", "") for f in own}
    for style in sheet.iterfind("{*}cellXfs/*"):
        # A sign in quotes, or after a backslash, is only printed beside the number.
        code = _LITERALS.sub("", formats.get(style.get("numFmtId", ""), "")).split(";")[0]
        yield Style(bool(re.search("(?i)[dmhys]", code)), "%" in code)
