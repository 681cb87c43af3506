"""The rows under a header that are not read, each with its reason; or the question about one."""

from collections.abc import Sequence

from calibrate.errors import InputError
from calibrate.files.tables.account import rows_named
from calibrate.files.tables.grid import Grid
from calibrate.files.tables.headings import Header
from calibrate.files.tables.remark_rows import SECOND_TABLE
from calibrate.files.tables.row_choices import chosen_rows, row_question
from calibrate.files.tables.row_context import Body, Records, Role
from calibrate.files.tables.row_pattern import Row, RowPattern
from calibrate.files.tables.row_roles import row_roles

_SKIPPED = "by --skip-row"
_PARTLY_STRUCK = Role("a part of this row is struck out", is_doubt=True)


def rows_left_out(
    grid: Grid, header: Header, rows: Sequence[Row], columns: Sequence[int], records: Records | None
) -> tuple[dict[int, str], list[str]]:
    """The reasons by row number, and the warnings that name them."""
    lines, is_form = grid.lines[header.stop :], records is None
    if not is_form:
        _refuse_records_above(grid, header)
    chosen = chosen_rows(grid, (line.number for line in lines), named_only=is_form)
    roles = {number: Role(_SKIPPED) for number, keep in chosen.items() if not keep}
    for line in lines if grid.struck else ():
        struck = grid.struck.get(line.number, {})
        if line.number not in chosen and not struck.keys().isdisjoint(columns):
            filled = [column for column in columns if line.at(column) is not None]
            is_whole = all(struck.get(column) for column in filled)
            roles[line.number] = Role("struck out") if is_whole else _PARTLY_STRUCK
    if records is not None:
        known = chosen | dict.fromkeys(roles, False)
        settled = {at: known[n] for at, (n, _) in enumerate(lines if known else ()) if n in known}
        body = Body(grid, grid.lines[header.start : header.stop], lines, rows, columns)
        found = row_roles(body, records, settled)
        roles |= {lines[at].number: role for at, role in found.items()}
    if doubts := sorted(number for number, role in roles.items() if role.is_doubt):
        first = roles[doubts[0]]
        alike = [
            n for n in doubts if roles[n] == first or (first.is_summary and roles[n].is_summary)
        ]
        if first == SECOND_TABLE:
            alike = [line.number for line in lines if line.number >= doubts[0]]
        raise row_question(grid, alike, first.reason, named=is_form)
    reasons = {number: role.reason for number, role in sorted(roles.items())}
    return reasons, _warnings(grid, reasons)


def _refuse_records_above(grid: Grid, header: Header) -> None:
    """Sorting a table together with its headings moves them down among the rows."""
    above, below = grid.lines[: header.start], grid.lines[header.stop :]
    if not above or above[-1].number < grid.lines[header.start].number - 1:
        return
    last, *others = ([line.at(c) for c in header.columns] for line in (above[-1], *below[:20]))
    others = others or [[line.at(c) for c in header.columns] for line in above[-20:-1]]
    row = RowPattern(others).contrast(last) if others else None
    if row and row.numbers and not (row.odd_name or row.lacks_cells):
        is_alike = row.in_series or row.shares_text or len(row.numbers) > 1
        if is_alike:
            message = (
                "this row looks like those under the headings, but stands above them. If the "
                "table was sorted with its headings, move them back to the top; else put an empty "
                "row between."
            )
            raise InputError(message, place=grid.place(above[-1].number))


def _warnings(grid: Grid, reasons: dict[int, str]) -> list[str]:
    by_reason: dict[str, list[int]] = {}
    for number, reason in reasons.items():
        if reason != _SKIPPED:
            by_reason.setdefault(reason, []).append(number)
    if not by_reason:
        return []
    parts = (f"{rows_named(rows, grid.row_word)} ({why})" for why, rows in by_reason.items())
    source = grid.file if grid.sheet is None else f"{grid.file}, sheet '{grid.sheet}'"
    return [f"{source}: left out {'; '.join(parts)}. To read such a row, use --keep-row."]
