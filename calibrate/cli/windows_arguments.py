"""What a Unix shell does to arguments, which on Windows is left to the program."""

import glob
import os
from collections.abc import Iterable


def expanded(arguments: Iterable[str]) -> list[str]:
    """`~`, variables, `*` and `?`. Brackets stay: `beams[2].csv` is a name, and no pattern."""
    words = []
    for argument in arguments:
        word = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111
        is_pattern = "*" in word or "?" in word
        found = glob.glob(word.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        words += sorted(found) or [word]
    return words
