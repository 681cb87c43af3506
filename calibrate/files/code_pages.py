"""Which code page a text was saved in, judged by the letters that its words would have.

A table has few words, and charset-normalizer needs more: it misreads about half of such files.
"""

import codecs
import locale
import re
import unicodedata
from itertools import islice

WESTERN = "cp1252"
_ALPHABETIC = (WESTERN, "cp1250", "cp1253", "cp1251", "cp850", "mac_roman")
_EVERYDAY_SIGNS = {
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
}
"""The bytes of the characters in daily use, in the Korean, Chinese and Japanese pages."""
_COMMON_LETTERS = "оеаинтсрвлкαοιετσνηυρπκόάέίή"
_USUAL_SIGNS = "·×°²³µ–—’‘“”„«»€£§±…½¼¾\xa0"


def likeliest_page(content: bytes) -> str:
    """This computer's own page wins a tie, and after it the Western one."""
    own = [codecs.lookup(page).name for page in re.findall(r"^cp\d+$", locale.getencoding())]
    pages = [*own, *_ALPHABETIC, *_EVERYDAY_SIGNS]
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 200))[:50_000]
    return min(pages, key=lambda page: _penalty(sample.decode(page, "replace"), page))


def _penalty(text: str, page: str) -> float:
    penalty = 10.0 * text.count("\ufffd")
    if page not in _EVERYDAY_SIGNS:
        words = re.findall(r"[A-Za-z\x80-\uffff]+", text)
        return penalty + sum(_word_penalty(word) for word in words if not word.isascii())
    for word in re.findall(r"[^\x00-\x7f]+", text):
        codes = [sign.encode(page, "replace") for sign in word]
        rare = sum(not re.fullmatch(_EVERYDAY_SIGNS[page], code) for code in codes)
        penalty += 0.2 + (len(word) == 1) + 1.5 * rare
    return penalty


def _word_penalty(word: str) -> float:
    letters = "".join(filter(str.isalpha, word))
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters} - {"MICRO"}
    penalty: float = sum(not sign.isalpha() and sign not in _USUAL_SIGNS for sign in word)
    penalty += sum(not sign.isalpha() and sign not in "·×’–—\xa0" for sign in word[1:-1])
    penalty += sum(a.islower() and b.isupper() for a, b in re.findall(r"(?=(.)([^ -~]))", word))
    if len(scripts) > 1:
        return penalty + 2
    if scripts == {"LATIN"}:
        return penalty + len(re.findall(r"(?=[^ -~]{3})", letters))
    rare = sum(letter not in _COMMON_LETTERS for letter in letters.lower())
    return penalty + (0.1 + 0.5 * rare / len(letters) if scripts else 0)
