"""Sheets of a study workbook that were sorted with their headings, or renamed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from calibrate.errors import InputError
from calibrate.files.study_workbook import field_help, layout
from calibrate.files.study_workbook.layout import Section
from calibrate.files.tables.grid import Grid, Line, as_text
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.model.keys import folded

_OPENING = 25  # Characters. Files of earlier releases are known by these too, so keep them.
_INTRODUCTIONS = tuple(text[:_OPENING] for text in field_help.INTRODUCTIONS.values())
_TOP_LINES = 8


def header_at(grid: Grid, label: str) -> int | None:
    """The position of the first line that holds the heading `label`."""
    wanted = folded(label)
    for at, line in enumerate(grid.lines):
        # Further down, only the first column counts: a long table may hold the word anywhere.
        cells = line.filled if at < _TOP_LINES else line.filled[:1]
        if any(isinstance(cell, str) and folded(cell) == wanted for cell in cells):
            return at
    return None


def without_help(grid: Grid, label: str) -> Grid:
    """The sheet without the title and help that it was written with.

    Those stand right above the headings. If they do not, the sheet was sorted with its headings,
    and the rows that came to lie above these would be lost.
    """
    ours = [at for at, line in enumerate(grid.lines) if _is_help(line, label)]
    if not ours:
        return grid
    header, last = header_at(grid, label), ours[-1]
    if header is not None and (header < last or _has_rows(grid.lines[ours[0] : header + 1], label)):
        message = (
            "the headings are not right under the help. If the sheet was sorted with them, undo "
            "that, and sort only the rows below them. Put any remarks above the help."
        )
        raise InputError(message, place=grid.place(grid.lines[header].number))
    title = [ours[0] - 1] if ours[0] and len(grid.lines[ours[0] - 1].filled) == 1 else []
    kept = [line for at, line in enumerate(grid.lines) if at not in ours and at not in title]
    return replace(grid, lines=kept)


def _is_help(line: Line, label: str) -> bool:
    filled = line.filled
    is_introduction = len(filled) == 1 and as_text(filled[0]).startswith(_INTRODUCTIONS)
    return is_introduction or field_help.COLUMNS.get(label) in filled  # Columns may be reordered.


def _has_rows(lines: list[Line], label: str) -> bool:
    """Whether a line above the last, which holds the headings, looks like one from below them."""
    *above, header = lines
    names = [folded(as_text(cell)) for cell in header.cells].index(folded(label))
    # Only a case or a constraint can be a single cell; elsewhere that is a remark.
    fewest = 1 if label in (layout.ROW, layout.CONSTRAINTS.label) else 2
    named = (line for line in above if line.at(names) is not None and len(line.filled) >= fewest)
    return not all(_is_help(line, label) for line in named)


def _renamed(workbook: Workbook, kind: str, others: list[str]) -> Iterator[tuple[str, Section]]:
    """Each sheet among `others` that has the headings of a missing one, and rows under them."""
    missing = [s for s in layout.SECTIONS[kind] if not workbook.find(f"{kind} {s.sheet}")]
    for name in others if missing else ():
        top = list(islice(workbook.rows(name), _TOP_LINES))
        for section in missing:
            if any(_is_header(line, section) for line in top[:-1]):
                yield name, section


def _is_header(line: Line, section: Section) -> bool:
    first, *rest = (folded(as_text(cell)) for cell in line.filled)
    # 'Name' with a source and a status alone is the sheet of sources, not that of variables.
    own = (
        section.columns
        if section == layout.SOURCES
        else set(section.columns) - {"source", "status"}
    )
    known = map(folded, (*section.columns, *section.optional, *layout.NOTE_COLUMNS))
    has_own = not own or not set(map(folded, own)).isdisjoint(rest)
    return first == folded(section.label) and has_own and set(rest) <= set(known)


def check_unread(
    workbook: Workbook, kind: str, others: list[str], *, is_report: bool
) -> Iterator[str]:
    """Refuse a renamed sheet that could change the result, and warn of others that look like ours.

    A report's results have names like ours by right.
    """
    suspects = dict(_renamed(workbook, kind, others))
    for name, section in suspects.items():
        if section not in (layout.SOURCES, layout.LABELS):
            wanted = f"{kind} {section.sheet}"
            message = (
                f"this looks like the sheet '{wanted}', which is missing. Name it so; or, if it is "
                f"not to be read, add an empty sheet '{wanted}'."
            )
            raise InputError(message, place=f"{workbook.file}, sheet '{name}'")
    sheets = (section.sheet for section in layout.SECTIONS[kind] if not is_report)
    lost = [sheet.removesuffix("s") for sheet in sheets if not workbook.find(f"{kind} {sheet}")]
    for name in others:
        plain = name.casefold()
        if (
            name in suspects
            or plain.startswith(kind.lower())
            or any(word in plain for word in lost)
        ):
            yield (
                f"{workbook.file}: the sheet '{name}' was not read, since nothing refers to that "
                "name. If it was renamed, name it as it was."
            )
