"""How a study's names are shown in reports: `gamma_G` as γG, and the words of [labels]."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from calibrate.errors import under
from calibrate.model import keys
from calibrate.model.arrays import require

_LETTER_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma "
    "tau upsilon phi chi psi omega"
)
_GREEK = dict(zip(_LETTER_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_GREEK |= {name.capitalize(): letter.upper() for name, letter in _GREEK.items()}
_PUNCTUATION = re.compile(r"(,? by |[,:;] | [=\\] | ?[()\[\]])")
# What stands in quotes, and a dotted key such as theta_R.cov, is there to be typed.
_NAME_IN_TEXT = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|\w+(?:\.\w+)*""")
_LONGEST = 200


def symbol(name: str) -> str:
    """`gamma_G` as γG, `psi0` as ψ0 and `gamma_D_min` as γD,min. Any other name stays."""
    parts = re.fullmatch(r"([A-Za-z]+)(\d*)((?:_[^\W_]+)*)", name)
    if parts is None or parts[1] not in _GREEK:
        return name
    return _GREEK[parts[1]] + ",".join(filter(None, [parts[2], *parts[3].split("_")]))


@dataclass(frozen=True)
class Labels:
    words: Mapping[str, str] = field(default_factory=dict)
    """The entries of [labels]."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """The names of factors, variables and constants, each with its symbol."""
    _parts: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    """Those met so far, since the names of thousands of cases share a few."""

    def caption(self, text: str) -> str:
        """For a cell: as `heading`, but a factor or variable alone has its words beside it."""
        if text in self.symbols and text in self.words:
            return f"{self.symbols[text]} ({self.words[text]})"
        return self.heading(text)

    def heading(self, text: str) -> str:
        """An axis or row in words wherever it stands between punctuation, and symbols in Greek."""
        if text in self.words and text not in self.symbols:
            return self.words[text]
        known = self._parts
        parts = _PUNCTUATION.split(text)
        return "".join([known.get(p) or known.setdefault(p, self._part(p)) for p in parts])

    def sentence(self, text: str) -> str:
        """Only the symbols change, since a name such as `load` is also an ordinary word."""
        return _NAME_IN_TEXT.sub(lambda name: self.symbols.get(name[0], name[0]), text)

    def _part(self, text: str) -> str:
        is_number = text.replace(".", "").isdigit()
        if text in self.words and text not in self.symbols and not is_number:
            return self.words[text]
        return self.sentence(text)

    def without_greek(self) -> "Labels":
        return Labels(self.words, {name: name for name in self.symbols})

    def __or__(self, other: "Labels") -> "Labels":
        return Labels({**self.words, **other.words}, {**self.symbols, **other.symbols})


def read_labels(raw: object, quantities: Iterable[str], axes_and_rows: Iterable[str]) -> Labels:
    words = {}
    with under("labels"):
        for name, entry in keys.table(raw).items():
            with under(name):
                message = 'give a name and its words, as in a_Q = "share of variable load". Put '
                message += "a name that holds a dot in quotes."
                require(isinstance(entry, str), message)
                require(len(entry) <= _LONGEST, f"this has over {_LONGEST} characters. Shorten it.")
                if text := " ".join(entry.split()):
                    words[name] = text
    in_words = words.keys() & set(axes_and_rows) if words else set()
    return Labels(words, {name: symbol(name) for name in quantities if name not in in_words})
