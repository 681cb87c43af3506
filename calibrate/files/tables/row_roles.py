"""Which rows of a table are records. Structure decides, so it holds in any language."""

import re
from collections.abc import Mapping
from functools import lru_cache

from calibrate.files.tables.remark_rows import role_of_text
from calibrate.files.tables.row_context import FOOT, SHORT_TABLE, Body, Records, Role, RowContext
from calibrate.files.tables.row_pattern import Row
from calibrate.files.tables.summary_rows import role_of_numbers

_REPEATED = Role("the headings again")
_LETTERS, _DIGITS = re.compile(r"[^\W\d]+"), re.compile(r"\d+")
_AS_NINES = str.maketrans("012345678", "9" * 9)  # So that numbered names share a cached form.


def row_roles(body: Body, kind: Records, settled: Mapping[int, bool]) -> dict[int, Role]:
    """The role of each row that is no plain record. `settled` rows are kept, or already gone."""
    table, count = RowContext(body, kind), len(body.rows)
    headings = [line.cells for line in body.header]
    formatted = {*body.grid.bold_rows, *body.grid.formulas}
    roles: dict[int, Role] = {}
    familiar: set[object] = set()  # Most rows of a long table are just like an earlier record.
    for at, (number, cells) in enumerate(body.lines):
        outline, role = _outline(body.rows[at]), None
        is_plain = outline in familiar and at < count - FOOT and at not in table.after_gap
        if is_plain and number in formatted:
            is_plain = not (table.is_bold(at) or table.formulas(at))
        if cells in headings:
            role = _REPEATED
        elif not is_plain and not settled.get(at):
            role = _role(table, at)
        if settled.get(at, role is None):
            table.add_record(at)
            if count > SHORT_TABLE and len(table.records) > 2 and at not in settled:
                familiar.add(outline)
        elif role is None:
            table.dropped.append(at)
        else:
            table.after_summary |= role.is_summary
            if at not in settled:
                roles[at] = role
    return roles


def _role(table: RowContext, at: int) -> Role | None:
    if (pattern := table.pattern(at)) is None:
        return None
    row = pattern.contrast(table.rows[at])
    return (role_of_numbers if row.numbers else role_of_text)(table, at, pattern, row)


def _outline(row: Row) -> object:
    """What rows of one kind have in common: which cells are filled, and the form of the name."""
    names = [_form(c.translate(_AS_NINES)) for c in row[:2] if isinstance(c, str)]
    return (*map(type, row), *names)


@lru_cache(maxsize=1024)
def _form(name: str) -> str:
    """`a9-a` for `S12-top`."""
    return _DIGITS.sub("9", _LETTERS.sub("a", name))
