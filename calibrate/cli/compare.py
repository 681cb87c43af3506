"""`calibrate compare`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver
from calibrate.cli.row_options import KeepRowOption, SkipRowOption


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    studies: Annotated[
        list[str], typer.Argument(metavar="A B ...", help="Studies, reports or built-in codes.")
    ],
    output: OutputOption = None,
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Set studies or reports side by side."""
    from calibrate.api.comparison import compare_as_far_as_possible
    from calibrate.files.saving import check_report
    from calibrate.files.tables.row_choices import row_choices
    from calibrate.reports.terminal import progress_bar

    if output:
        check_report(output, map(Path, studies))
    with progress_bar() as progress, row_choices(keep_row, skip_row):
        result = compare_as_far_as_possible(studies, seed, progress)
    deliver(result, as_json, output)
