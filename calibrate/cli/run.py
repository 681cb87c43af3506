"""`calibrate run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver
from calibrate.cli.row_options import KeepRowOption, SkipRowOption
from calibrate.errors import InputError

if TYPE_CHECKING:
    from calibrate.files.studies.study_file import StudyDocument

StudyArgument = Annotated[
    str,
    typer.Argument(metavar="STUDY", help="A .toml or .xlsx study, a report, or a built-in code."),
]
NoReportOption = Annotated[bool, typer.Option("--no-report", help="Write no workbook.")]
NoVerifyOption = Annotated[bool, typer.Option("--no-verify", help="Do not check FORM by sampling.")]


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    study: StudyArgument,
    output: OutputOption = None,
    no_report: NoReportOption = False,
    no_verify: NoVerifyOption = False,
    design_values: Annotated[
        bool, typer.Option("--design-values", help="Give γ = X*/μ, α and ψ at the target.")
    ] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Show how the optimum moves with each input.")
    ] = False,
    compare_levels: Annotated[
        bool, typer.Option("--compare-levels", help="Calibrate at Levels II and III.")
    ] = False,
    splits: Annotated[
        bool, typer.Option("--splits", help="Rank the ways to split a factor by load, member, ...")
    ] = False,
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge a code's factors, and find better ones."""
    from calibrate.api.calibration import document_of, load_study, run_as_far_as_possible
    from calibrate.reports.terminal import progress_bar

    loaded = load_study(study, keep_rows=keep_row, skip_rows=skip_row)
    output = report_path(document_of(loaded), "report", output, no_report)
    flags = {
        "design_values": design_values,
        "sensitivity": sensitivity,
        "compare_levels": compare_levels,
        "splits": splits,
    }
    asked = {name: True for name, given in flags.items() if given} | {"verify": not no_verify}
    with progress_bar() as progress:
        result = run_as_far_as_possible(loaded, asked, seed, progress)
    deliver(result, as_json, output)


def report_path(
    document: "StudyDocument", kind: str, output: Path | None, no_report: bool
) -> Path | None:
    """The workbook to write, checked before the work is done. By default NAME.kind.xlsx."""
    from calibrate.files.saving import check_report, free_names, same_file

    if output and no_report:
        raise InputError("-o names a report, and --no-report asks for none. Leave one out.")
    if not (output or no_report):
        output = Path(f"{document.name.removesuffix('.sweep')}.{kind}.xlsx")
        if any(same_file(output, source) for source in document.inputs):
            output = next(free_names(output))
    if output:
        check_report(output, document.inputs)
    return output
