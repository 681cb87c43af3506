"""`calibrate analyse`."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver

_METHODS = (
    "auto (FORM, then sampling), mvfosm, sosm, exact, form, sorm, mc, conditional, importance, "
    "subset, line or surface."
)


def register(app: typer.Typer) -> None:
    app.command("analyse")(analyse)
    app.command("analyze", hidden=True)(analyse)


def analyse(
    problem: Annotated[Path, typer.Argument(metavar="PROBLEM", help="A .toml or .xlsx file.")],
    method: Annotated[
        str, typer.Option("--method", "-m", metavar="METHOD", help=_METHODS)
    ] = "auto",
    cov: Annotated[
        str | None,
        typer.Option(
            "--cov",
            metavar="COV",
            help="Sample until pf has this COV. Default: 0.01; finer with a lifetime.",
        ),
    ] = None,
    max_evaluations: Annotated[
        float | None,
        typer.Option("--max-evaluations", metavar="N", help="Stop sampling after N evaluations."),
    ] = None,
    seed: SeedOption = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show FORM's iteration table.")] = False,
    variable: Annotated[
        str | None,
        typer.Option(
            "--variable",
            metavar="NAME",
            help="For conditional: the variable to integrate. Default: that of highest COV.",
        ),
    ] = None,
    surface: Annotated[
        str | None,
        typer.Option(
            "--surface", metavar="KIND", help="For surface: quadratic (default) or neural."
        ),
    ] = None,
    target: Annotated[
        float | None,
        typer.Option("--target", metavar="BETA", help="The target β of solve_for or [lifetime]."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="FILE", help="Draw the result to a .png, .svg or .pdf."),
    ] = None,
    as_json: JsonOption = False,
    output: OutputOption = None,
) -> None:
    """Find how likely a component or a system is to fail.

    Start with: calibrate new problem beam.toml
    """
    from calibrate.api.analysis import Analysis, run_analysis
    from calibrate.errors import under
    from calibrate.files.saving import check_output, check_report
    from calibrate.files.studies.problem_file import read_problem_file
    from calibrate.model import keys
    from calibrate.reliability.options import Options
    from calibrate.reports.chart_picture import SUFFIXES
    from calibrate.reports.terminal import progress_bar, say

    if output:
        check_report(output, [problem])
    if plot:
        check_output(plot, SUFFIXES, [problem])
    with under("cov"):
        wanted = None if cov is None else keys.number(cov)
    with under("max-evaluations"):
        most = None if max_evaluations is None else int(keys.number(max_evaluations))
    with progress_bar() as progress:
        options = Options(
            method, seed, wanted, most, trace, variable, surface, target, None, progress
        )
        result = run_analysis(read_problem_file(problem), options)
    deliver(result, as_json, output)
    if plot:
        say(f"Wrote {result.plot(plot)}.")
    if isinstance(result, Analysis) and not result.trusted:
        raise typer.Exit(1)
