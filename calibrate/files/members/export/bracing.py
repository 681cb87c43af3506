"""A table of bracing, or of any other member columns, laid over the members of an export."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from calibrate.errors import InputError, suggestion
from calibrate.files.members.column import letters
from calibrate.files.members.export.frames import Frame
from calibrate.files.members.rows import Row
from calibrate.files.members.schedule import Schedule
from calibrate.files.members.typed_cells import text_of

NAME_HEADINGS = ("frame", "uniquename")
"""Headings of an export that name the member."""
_SET_TOGETHER = {"Fy": ("Fu",), "grade": ("Fy", "Fu")}
"""The model's cells that no longer hold where the user gives this column."""


def give_way(row: Row, name: str) -> None:
    """Drop what the model says of a column that the user gives."""
    for outdated in (name, *_SET_TOGETHER.get(name, ())):
        row.typed.pop(outdated, None)
        row.origins.pop(outdated, None)


def lay_over(rows: Sequence[Row], frames: Sequence[Frame], bracing: Schedule) -> None:
    """Where two rows of the table name one member, the row that names fewer members holds."""
    index = _Names(rows, frames)
    matched = [(index.members_named(entry), entry) for entry in bracing.rows]
    set_by: dict[tuple[int, str], int] = {}
    for members, entry in sorted(matched, key=lambda match: -len(match[0])):
        own = {
            n: cells for n, cells in entry.typed.items() if n not in ("member", "analysed_shape")
        }
        for at in members:
            for name in own:
                if set_by.get((at, name)) == len(members):
                    message = f"another row gives {name} for {rows[at].label} too. Keep one."
                    raise InputError(message, place=entry.place_of(name))
                set_by[at, name] = len(members)
                give_way(rows[at], name)
            rows[at].typed |= own
            rows[at].carried |= entry.carried


class _Names:
    def __init__(self, rows: Sequence[Row], frames: Sequence[Frame]) -> None:
        self._labels = [row.label for row in rows]
        self._exact = {label.casefold(): at for at, label in enumerate(self._labels)}
        self._frames = frames
        self._others: dict[tuple[str, ...], list[int]] = {}
        for at, frame in enumerate(frames):
            names = frame.name, f"{frame.label} {frame.story}", frame.label, frame.unique_name
            for words in {_words(name) for name in names} - {()}:
                self._others.setdefault(words, []).append(at)

    def members_named(self, entry: Row) -> list[int]:
        """By `Story1 B1`, by `B1` on every story, by unique name, or by a pattern with `*`."""
        if "member" not in entry.typed:
            message = "this row names no member. Give its name under 'member', or * for all."
            raise InputError(message, place=entry.place(""))
        name = text_of(entry.typed["member"][0].cell)
        story = next(
            (str(c) for h, c in entry.carried.items() if letters(h) in ("story", "storey")), ""
        )
        if story and not name.casefold().startswith(f"{story.casefold()} "):
            name = f"{story} {name}"
        if name.casefold() in self._exact:
            return [self._exact[name.casefold()]]
        found = self._matching(name, entry) if "*" in name else self._others.get(_words(name), [])
        if not found:
            message = f"the export has no member '{name}'. {suggestion(name, self._labels)}"
            raise InputError(message, place=entry.place_of("member"))
        return found

    def _matching(self, pattern: str, entry: Row) -> list[int]:
        """A pattern's last word is for the label, and the rest for the story.

        Against the whole name, `B*` would brace the columns of the story Basement as beams.
        """

        def those(story: str, label: str) -> list[int]:
            return [
                at
                for at, frame in enumerate(self._frames)
                if _fits(frame.story, story) and _fits(frame.label or frame.unique_name, label)
            ]

        story, _, label = pattern.rpartition(" ")
        by_label, by_story = those(story or "*", label), those(pattern, "*")
        if by_label and not story and (others := sorted({*by_story} - {*by_label})):
            raise InputError(
                f"'{pattern}' fits the story {self._frames[others[0]].story} as well as labels. "
                f"Write '* {pattern}' for the labels, or '{pattern} *' for the story.",
                place=entry.place_of("member"),
            )
        whole = (at for at, own in enumerate(self._labels) if _fits(own, pattern))
        return by_label or list(whole if "*" not in story else ())


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _words(name: str) -> tuple[str, ...]:
    """`Story 1/B1` and `story1 b1` are one name; `1 12` and `11 2` are two."""
    return tuple(re.findall(r"[^\W\d_]+|\d+", name.casefold()))
