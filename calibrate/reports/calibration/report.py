"""The sheets of a calibration, in the order in which a committee reads them."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from calibrate.calibration.run import Outcome
from calibrate.limits import MAX_CASES_IN_WORKBOOK
from calibrate.reports.calibration.cases import cases_notes, cases_table
from calibrate.reports.calibration.committee import committee_sheets
from calibrate.reports.calibration.cost import cost_sheet
from calibrate.reports.calibration.design_values import design_cases_table, design_values_sheet
from calibrate.reports.calibration.inputs import input_tables
from calibrate.reports.calibration.summary import summary_sheet
from calibrate.reports.calibration.trust import trust_sheets
from calibrate.reports.document import CustomSheets, Report, Sheet, Table

if TYPE_CHECKING:
    from calibrate.files.book import Book

_PRINTING = (
    "Printing the whole workbook gives the pages for a meeting. To print the maps, the cases or "
    "the inputs, open that sheet and choose Ignore Print Area."
)


def is_large(outcome: Outcome) -> bool:
    return len(outcome.model.family) > MAX_CASES_IN_WORKBOOK


def case_tables(outcome: Outcome) -> dict[str, Table]:
    """The tables with a row for each case, by the name of their sheet."""
    tables = {"Cases": cases_table(outcome)}
    if outcome.design_values:
        tables["Design cases"] = design_cases_table(outcome, outcome.design_values)
    return tables


def _findings(outcome: Outcome) -> list[Sheet]:
    sheets = trust_sheets(outcome)
    if outcome.design_values:
        sheets.append(design_values_sheet(outcome, outcome.design_values))
    if outcome.study.level == 4 and outcome.has_objective:
        sheets.append(cost_sheet(outcome))
    return sheets


def brief_report(outcome: Outcome, title: str) -> Report:
    """What the terminal shows, without the work of the other sheets."""
    sheets = [summary_sheet(outcome, []), *_findings(outcome)]
    return Report(title, sheets, outcome.warnings, outcome.study.labels)


def full_report(
    outcome: Outcome, title: str, study: CustomSheets, case_files: Sequence[str] = ()
) -> Report:
    """`case_files` are the CSV files that hold the cases of a large family."""
    notices = [*cases_notes(outcome), _PRINTING]
    if case_files:
        notices.insert(
            0,
            f"With over {MAX_CASES_IN_WORKBOOK:,} cases there is no what-if sheet, and the cases "
            f"are beside this workbook, in {' and '.join(case_files)}.",
        )
    sheets: list[Sheet | CustomSheets] = [summary_sheet(outcome, notices)]
    sheets += [*committee_sheets(outcome), *_findings(outcome)]
    if not case_files:
        for name, table in case_tables(outcome).items():
            sheets.append(Sheet(name, [table], keeps_names=True, printed=False))
        if outcome.has_objective:
            sheets.append(CustomSheets(partial(_what_if, outcome)))
    sheets += [Sheet("Inputs", input_tables(outcome.study), keeps_names=True, printed=False), study]
    return Report(title, sheets, outcome.warnings, outcome.study.labels)


def _what_if(outcome: Outcome, book: "Book") -> None:
    from calibrate.reports.calibration.what_if import write_what_if

    write_what_if(book, outcome)
