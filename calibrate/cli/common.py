"""The options that every command takes, and the one way in which a result is delivered."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from calibrate.api.result import Result
    from calibrate.files.saving import Saved

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, not tables.")]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "-o", "--output", metavar="REPORT.xlsx", help="Write the report to this workbook."
    ),
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", min=0, help="Seed for sampling. The default is fixed.")
]


def deliver(
    result: Result, as_json: bool, output: Path | None, status: int = 0, errors: Sequence[str] = ()
) -> None:
    """Print a result and its warnings, write its workbook, and exit with the status.

    `errors`, by default the result's own, say why it is incomplete and make that status 1.
    """
    from calibrate.api.result import errors_of, report_of, save_result
    from calibrate.reports.terminal import say, show, unless_closed

    errors = errors or errors_of(result)
    with unless_closed(sys.stdout):
        if as_json:
            print(json.dumps(result.to_dict(), allow_nan=False))
        else:
            show(report_of(result))
    for warning in result.warnings:
        say(f"Warning: {warning}")
    for error in errors:
        say(f"Error: {error}")
    if output:
        announce_report(save_result(result, output))
    if status or errors:
        raise typer.Exit(status or 1)


def announce_report(saved: Saved) -> None:
    from calibrate.reports.terminal import say

    for warning in saved.warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {saved.path}{f', because {saved.why_beside}' if saved.why_beside else ''}.")
