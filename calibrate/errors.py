"""The two ways in which work can fail, and how an error finds its place in a file."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]
"""The keys that lead to an entry of a study or problem, such as ("variables", "R", "cov")."""


class CalibrateError(Exception):
    """Any error that calibrate raises on purpose.

    Examples
    --------
    >>> issubclass(cal.InputError, cal.CalibrateError)
    True
    """


class InputError(CalibrateError, ValueError):
    """The input is wrong. The message names the place and the cure; commands exit 2.

    Examples
    --------
    >>> try:
    ...     cal.Problem("R - S", R=25)
    ... except cal.InputError as error:
    ...     print("'S'" in str(error))
    True
    """

    def __init__(
        self, message: str, *, place: str = "", path: KeyPath = (), row: int | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.path = path
        self.row = row  # The first offending entry, where the input was a batch.

    def __str__(self) -> str:
        place = self.place or dotted(self.path)
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Choice:
    """One answer to a question: `option` is the keyword argument that takes `value`."""

    text: str
    option: str
    value: str


class Question(InputError):
    """The input can be read in more than one way, and only the user knows which is meant."""

    def __init__(self, message: str, *, place: str = "", choices: Iterable[Choice] = ()) -> None:
        super().__init__(message, place=place)
        self.choices = tuple(choices)

    @property
    def option(self) -> str:
        """The keyword argument that answers it."""
        return self.choices[0].option if self.choices else ""


class NoAnswerError(CalibrateError, RuntimeError):
    """The input is valid but has no answer that can be trusted; commands exit 1.

    Examples
    --------
    >>> try:
    ...     cal.form(cal.Problem("1 + X^2", X=cal.Normal(0, sd=1)))
    ... except cal.NoAnswerError:
    ...     print("It never fails, so it has no design point.")
    It never fails, so it has no design point.
    """


@dataclass(frozen=True)
class Origin:
    """Where a study or problem came from: its file, and the line or cell of each entry."""

    file: str = ""
    places: Mapping[KeyPath, str] = field(default_factory=dict)

    def place(self, path: KeyPath) -> str:
        """The file, the nearest known line or cell, and the keys."""
        prefixes = (path[:length] for length in range(len(path), 0, -1))
        nearest = next((self.places[p] for p in prefixes if p in self.places), "")
        return ", ".join(part for part in (self.file, nearest, dotted(path)) if part)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give each InputError that has no place yet its place in this file."""
        try:
            yield
        except InputError as error:
            error.place = error.place or self.place(error.path)
            raise


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Put these keys in front of the path of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.path = (*keys, *error.path)
        raise


def dotted(path: KeyPath) -> str:
    """A path as users read it; positions in a list count from 1."""
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path)
    return "".join(parts).removeprefix(".")


def nearest(word: str, choices: Iterable[str], *, likeness: float = 0.6) -> str | None:
    """The choice that is spelt most like the word, whatever the case; None if none is like it."""
    spelling = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold()[:100], spelling, n=1, cutoff=likeness)
    return spelling[near[0]] if near else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them if none is near."""
    known = list(dict.fromkeys(choices))
    if (near := nearest(word, known)) is not None:
        return f"Did you mean '{near}'?"
    return f"Choose from: {listing(known, most=20)}." if known else "None is defined."


def listing(items: Iterable[str], most: int = 5, separator: str = ", ") -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return separator.join(every[:most]) + rest
