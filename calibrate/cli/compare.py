"""`calibrate compare`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    studies: Annotated[
        list[str], typer.Argument(metavar="A B ...", help="Studies, reports or built-in codes.")
    ],
    output: OutputOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Set studies or reports side by side."""
    from calibrate.api.comparison import compare_as_far_as_possible
    from calibrate.files.saving import check_report
    from calibrate.reports.terminal import progress_bar

    if output:
        check_report(output, map(Path, studies))
    with progress_bar() as progress:
        result = compare_as_far_as_possible(studies, seed, progress)
    deliver(result, as_json, output)
