"""`calibrate sweep` and `calibrate split`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver
from calibrate.cli.new import announce
from calibrate.cli.row_options import KeepRowOption, SkipRowOption
from calibrate.cli.run import NoReportOption, NoVerifyOption, StudyArgument, report_path


def register(app: typer.Typer) -> None:
    app.command()(sweep)
    app.command()(split)


def sweep(
    study: StudyArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="NAME=A,B,...",
            help="The values of a number, such as target_beta, Q.cov or load.snow.weight.",
        ),
    ] = None,
    each: Annotated[
        list[str] | None,
        typer.Option("--each", metavar="AXIS", help="Calibrate each row of this axis on its own."),
    ] = None,
    output: OutputOption = None,
    no_report: NoReportOption = False,
    no_verify: NoVerifyOption = False,
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a table of factors: by target, by a statistic, by kind of member.

    --vary and --each may be repeated. Without them, a sweep's report runs again.
    """
    from calibrate.api.sweep import document_to_sweep, read_vary, swept
    from calibrate.files.tables.row_choices import row_choices
    from calibrate.reports.terminal import progress_bar

    with row_choices(keep_row, skip_row):
        document, values = document_to_sweep(study), read_vary(vary or ())
    output = report_path(document, "sweep", output, no_report)
    with progress_bar() as progress:
        result = swept(document, values, each or (), False if no_verify else None, seed, progress)
    deliver(result, as_json, output)


def split(
    study: StudyArgument,
    factor: Annotated[str, typer.Argument(metavar="FACTOR", help="A factor that is calibrated.")],
    axis: Annotated[str, typer.Argument(metavar="AXIS", help="An axis of named rows.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The new .toml or .xlsx study.")],
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a study in which a factor has one value for each row of an axis.

    'calibrate run --splits' ranks them all.
    """
    from calibrate.api.calibration import load_study

    loaded = load_study(study, keep_rows=keep_row, skip_rows=skip_row)
    announce(loaded.split(factor, axis).save(file), as_json)
