"""`calibrate run`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver
from calibrate.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    study: Annotated[
        str,
        typer.Argument(
            metavar="STUDY", help="A .toml or .xlsx study, a report, or a built-in code."
        ),
    ],
    output: OutputOption = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no workbook.")] = False,
    no_verify: Annotated[
        bool, typer.Option("--no-verify", help="Do not check FORM by sampling.")
    ] = False,
    design_values: Annotated[
        bool, typer.Option("--design-values", help="Give γ = X*/μ, α and ψ at the target.")
    ] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Show how the optimum moves with each input.")
    ] = False,
    compare_levels: Annotated[
        bool, typer.Option("--compare-levels", help="Calibrate at Levels II and III.")
    ] = False,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge a code's factors, and find better ones."""
    from calibrate.api.calibration import document_of, load_study, run_as_far_as_possible
    from calibrate.files.saving import check_report, free_names, same_file
    from calibrate.reports.terminal import progress_bar

    if output and no_report:
        raise InputError("-o names a report, and --no-report asks for none. Leave one out.")
    loaded = load_study(study)
    inputs = document_of(loaded).inputs
    if not (output or no_report):
        output = Path(f"{document_of(loaded).name}.report.xlsx")
        if any(same_file(output, source) for source in inputs):
            output = next(free_names(output))
    if output:
        check_report(output, inputs)
    flags = {
        "design_values": design_values,
        "sensitivity": sensitivity,
        "compare_levels": compare_levels,
    }
    asked = {name: True for name, given in flags.items() if given} | {"verify": not no_verify}
    with progress_bar() as progress:
        result = run_as_far_as_possible(loaded, asked, seed, progress)
    deliver(result, as_json, output)
