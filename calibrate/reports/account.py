"""The account of what was read from each table, in the terminal, a workbook and JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from calibrate.errors import listing
from calibrate.files.study_workbook import layout
from calibrate.files.tables.account import Account, ColumnRead
from calibrate.reports.document import Report, Sheet, Table, Text

SHEET = "Reading"
_MOST_TABLES_IN_TERMINAL = 6


def with_accounts(report: Report, accounts: Sequence[Account]) -> Report:
    """The report with a few lines at the top of the terminal, and a last sheet in the workbook."""
    if not accounts:
        return report
    brief = Sheet(
        SHEET, [Text("\n".join(account_lines(accounts)))], in_workbook=False, keeps_names=True
    )
    rows = [row for account in accounts for row in _rows(account)]
    table = Table.from_rows("What was read", ("table", "part", "outcome", "as, or why"), rows)
    return replace(
        report,
        sheets=[
            brief,
            *report.sheets,
            Sheet(SHEET, [table], in_terminal=False, keeps_names=True, printed=False),
        ],
    )


def account_lines(accounts: Sequence[Account]) -> list[str]:
    forms = [account for account in accounts if _is_plain_form(account)]
    accounts = [account for account in accounts if not _is_plain_form(account)]
    sheets = (f"'{form.sheet}' ({_count(form)})" for form in forms)
    lines = [f"Read from {forms[0].file}: {listing(sheets, most=12)}."] if forms else []
    for account in accounts[:_MOST_TABLES_IN_TERMINAL]:
        columns = listing(map(_column_text, account.columns), most=12)
        lines.append(f"Read {_count(account)} of {account.source}{': ' * bool(columns)}{columns}.")
        if account.left_out:
            parts = (f"{part.what} ({part.reason})" for part in account.left_out)
            lines.append(f"Left out: {listing(parts, most=8, separator='; ')}.")
    if (more := len(accounts) - _MOST_TABLES_IN_TERMINAL) > 0:
        lines.append(f"The workbook and the JSON account for {more:,} more.")
    return lines


def _is_plain_form(account: Account) -> bool:
    """Whether it is one of a study workbook's fixed sheets, and only our help was left out."""
    is_form = str(account.sheet).casefold() in layout.FIXED_SHEETS
    return is_form and all(part.reason == layout.HELP for part in account.left_out)


def accounts_json(accounts: Sequence[Account]) -> list[dict[str, Any]]:
    return [
        {
            "file": account.file,
            "sheet": account.sheet,
            "rows_read": account.rows_read,
            "columns": [asdict(read) | {"unit": read.unit or None} for read in account.columns],
            "left_out": [asdict(part) | {"rows": list(part.rows)} for part in account.left_out],
        }
        for account in accounts
    ]


def _count(account: Account) -> str:
    return f"{account.rows_read:,} row{'s' * (account.rows_read != 1)}"


def _meaning(read: ColumnRead) -> str:
    return f"{read.read_as} [{read.unit}]" if read.unit else read.read_as


def _column_text(read: ColumnRead) -> str:
    written = f"'{read.heading}'" if read.heading else f"column {read.column}"
    return _meaning(read) if read.heading == read.read_as else f"{written} as {_meaning(read)}"


def _rows(account: Account) -> Iterator[tuple[str, str, str, str]]:
    yield account.source, account.span or "no row", "read", _count(account)
    for read in account.columns:
        part = f"column {read.column}" + (f", '{read.heading}'" if read.heading else "")
        yield account.source, part, "read", _meaning(read)
    for left in account.left_out:
        yield account.source, left.what, "left out", left.reason
