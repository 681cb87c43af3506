"""Whether a row without a number is a record, or a remark, a subheading or a second header."""

from calibrate.files.tables.row_context import Role, RowContext
from calibrate.files.tables.row_pattern import Contrast, RowPattern, is_prose

SECOND_TABLE = Role("this row may head a second table, with other columns or units", is_doubt=True)
_REMARK = Role("a text without values, such as a remark")
_PERHAPS_REMARK = Role("this row has no values, and may be a remark", is_doubt=True)
_SUBHEADING = Role("this text may head rows of another kind than those above", is_doubt=True)


def role_of_text(table: RowContext, at: int, pattern: RowPattern, row: Contrast) -> Role | None:
    """None for a record, whose own reader then refuses it or takes its defaults."""
    texts = {c: str(cell) for c, cell in enumerate(table.rows[at]) if cell is not None}
    is_lone = len(texts) == 1
    if not texts or row.in_series or (row.shares_text and (not is_lone or table.kind == "data")):
        return None
    has_numbers = any(column.is_numeric for column in pattern.columns)
    is_last = at == len(table.rows) - 1 or (has_numbers and not table.rows_with_numbers_after(at))
    return (_lone_text if is_lone else _several_texts)(table, at, pattern, row, texts, is_last)


def _several_texts(
    table: RowContext,
    at: int,
    pattern: RowPattern,
    row: Contrast,
    texts: dict[int, str],
    is_last: bool,
) -> Role | None:
    after_gap, body = at in table.after_gap, table.body
    if table.kind == "named" and not after_gap and 0 in texts and not row.prose:
        return None  # A case of expressions or lists. Any other text is refused as an expression.
    if is_last and row.prose:
        return _REMARK if after_gap or table.kind != "named" else _PERHAPS_REMARK
    if is_last:
        return _PERHAPS_REMARK if after_gap or (row.odd_name and row.lacks_cells) else None
    over_numbers = any(pattern.columns[c].is_numeric for c in texts)
    has_heading = any(line.at(body.columns[c]) == texts[c] for c in texts for line in body.header)
    return SECOND_TABLE if over_numbers and (after_gap or row.odd_name or has_heading) else None


def _lone_text(
    table: RowContext,
    at: int,
    pattern: RowPattern,
    row: Contrast,
    texts: dict[int, str],
    is_last: bool,
) -> Role | None:
    ((position, text),) = texts.items()
    column, body, after_gap = pattern.columns[position], table.body, at in table.after_gap
    is_merged = (body.lines[at].number, body.columns[position]) in body.grid.merged_across
    is_sentence = is_merged or row.prose or (not column.is_full and is_prose(text))
    stands_apart = is_merged or (is_last and after_gap) or table.is_bold(at)
    if pattern.is_single_column and not column.is_empty:  # The text stands where a value would.
        if is_last and after_gap and is_sentence:
            return _REMARK
        is_doubt = is_last and column.is_numeric and (after_gap or is_sentence)
        return _PERHAPS_REMARK if is_doubt else None
    if table.kind == "data":
        if not is_last and column.is_numeric and position:
            return None  # Such as "n/a" in place of a value.
        is_heading = row.odd_name or is_sentence or stands_apart or after_gap
        return _SUBHEADING if is_heading and table.records and not is_last else _REMARK
    if table.kind == "members":
        return _REMARK  # A member needs a load.
    if is_merged or (is_sentence and (stands_apart or table.kind == "list")):
        return _REMARK
    is_name = table.kind == "named" and not (is_sentence or stands_apart or row.odd_name)
    return None if is_name else _PERHAPS_REMARK
