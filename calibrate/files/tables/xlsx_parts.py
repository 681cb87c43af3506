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
from calibrate.files.tables.header import is_unit

_BUILT_IN_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN_FORMATS = {"9": "0%", "10": "0%"} | {str(key): "d" for key in _BUILT_IN_DATES}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')


class Style(NamedTuple):
    is_date: bool = False
    is_percentage: bool = False
    is_scaled: bool = False
    """Whether the format shows thousands or millions."""
    unit: str = ""
    is_struck: bool = False
    is_bold: bool = False

    @property
    def changes_meaning(self) -> bool:
        """Whether a number in this style is more than its saved value."""
        return self.is_date or self.is_percentage or self.is_scaled or bool(self.unit)


class Struck(str):
    """A text of which runs have a type of their own, some of them struck out."""

    is_whole = False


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
    if len(item) == 1 and not len(item[0]):
        return cleaned(item[0].text or "")
    runs = [(run.findtext("{*}t", ""), run.find("{*}rPr")) for run in item.iterfind("{*}r")]
    text = cleaned("".join(part for part, _ in runs) or item.findtext("{*}t", ""))
    struck = [_is_set(font, "strike") for part, font in runs if part.strip()]
    if text is None or not any(struck):
        return text
    marked = Struck(text)
    marked.is_whole = all(struck)
    return marked


def _is_set(font: Element | None, name: str) -> bool:
    flag = None if font is None else font.find(f"{{*}}{name}")
    return flag is not None and flag.get("val") not in ("0", "false")


def cleaned(text: str) -> str | None:
    if "_x00" in text:
        text = re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), text)
    return trimmed(unicodedata.normalize("NFC", text))


def styles_of(sheet: Element) -> Iterator[Style]:
    own = sheet.iterfind("{*}numFmts/*")
    formats = _BUILT_IN_FORMATS | {f.attrib["numFmtId"]: f.get("formatCode", "") for f in own}
    fonts = {str(at): font for at, font in enumerate(sheet.iterfind("{*}fonts/*"))}
    for style in sheet.iterfind("{*}cellXfs/*"):
        font, shown = (
            fonts.get(style.get("fontId", "0")),
            formats.get(style.get("numFmtId", ""), ""),
        )
        # A sign in quotes, or after a backslash, is only printed beside the number.
        code = _LITERALS.sub("", shown).split(";")[0]
        yield Style(
            is_date=bool(re.search("(?i)[dmhys]", code)) and not re.search("[#?]|(?<![.0])0", code),
            is_percentage="%" in code,
            is_scaled=bool(re.search(r"[0#],+(?![0#?,])", code)),
            unit=_unit_in(shown),
            is_struck=_is_set(font, "strike"),
            is_bold=_is_set(font, "b"),
        )


def _unit_in(number_format: str) -> str:
    """The text that a format prints after a positive number: `m` of `0.0" m"`; else before it."""
    texts = [""]
    for token in re.findall(r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)|[eE][-+]|.', number_format):
        if token == ";":
            break
        if token in "0#?" or token.lower() in ("general", "e+", "e-"):
            texts[1:] = [""]
        elif token[0] not in "_*[.,%@":
            texts[-1] += token.strip('"') if token[0] == '"' else token[-1]
    before, after = (text.strip("\xa0 []()") for text in [*texts, ""][:2])
    unit = after or (before if len(texts) > 1 and is_unit(before or "?") else "")
    return unit if re.search(r"[^\W\d]|[%°'\"′″]", unit) else ""
