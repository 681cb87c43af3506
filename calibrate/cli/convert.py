"""`calibrate convert`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption
from calibrate.cli.new import announce, file_to_write
from calibrate.cli.row_options import KeepRowOption, SkipRowOption


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    source: Annotated[
        str, typer.Argument(metavar="IN", help="A study, a problem, or a report of 'run'.")
    ],
    target: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="The .xlsx or .toml to write.")
    ] = None,
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    as_json: JsonOption = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="Another way to name OUT.")
    ] = None,
) -> None:
    """Turn a study or problem from TOML into a workbook, or back."""
    from calibrate.api import library

    written, warnings = library.converted(source, file_to_write(target, output), keep_row, skip_row)
    announce(written, as_json, warnings=warnings)
