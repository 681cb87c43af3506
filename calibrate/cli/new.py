"""`calibrate new`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, announce_report
from calibrate.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(new)


def new(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A built-in code, study, problem or members.")
    ],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="The .xlsx or .toml to write; for members, or .csv."),
    ] = None,
    as_json: JsonOption = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="REPORT.xlsx",
            help="Write the code's figures and sources to this workbook. Without FILE, it is FILE.",
        ),
    ] = None,
) -> None:
    """Write a built-in code, a study, a problem or a member list to edit."""
    from calibrate.api import library
    from calibrate.api.result import save_result
    from calibrate.files.library import find_code
    from calibrate.files.saving import check_report

    is_report = file is not None and output is not None and find_code(name) is not None
    if file and output and is_report:
        check_report(output)
        if file.resolve() == output.resolve():
            raise InputError("the report would replace the new study. Name another file.")
    written = library.new(name, file_to_write(file, None if is_report else output))
    if output and is_report:
        announce_report(save_result(library.describe_code(name), output))
    command = {"problem": "analyse", "members": "check"}.get(name.casefold(), "run")
    quoted = f'"{written}"' if " " in str(written) else written
    announce(written, as_json, f" Edit it, then: calibrate {command} {quoted}")


def file_to_write(file: Path | None, output: Path | None) -> Path:
    named = {file, output} - {None}
    if len(named) != 1:
        raise InputError("name one file to write, such as study.xlsx.")
    return Path(named.pop() or "")


def announce(written: Path, as_json: bool, advice: str = "", warnings: Sequence[str] = ()) -> None:
    from calibrate.reports.terminal import say

    if as_json:
        print(json.dumps({"file": str(written), "warnings": list(warnings)}))
    for warning in warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {written}.{advice}")
