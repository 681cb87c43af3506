"""`calibrate fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from calibrate.cli.common import JsonOption, OutputOption, SeedOption, deliver
from calibrate.cli.row_options import KeepRowOption, SkipRowOption
from calibrate.errors import InputError


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def register(app: typer.Typer) -> None:
    app.command("fit")(fit)


def fit(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A .csv or .xlsx file.")],
    column: Annotated[
        str | None, _option("--column", "HEADING", "The values or ages, among several columns.")
    ] = None,
    measured: Annotated[
        str | None, _option("--measured", "HEADING", "Tests: the results, for a ratio.")
    ] = None,
    predicted: Annotated[
        str | None, _option("--predicted", "HEADING", "Tests: what the model predicts for them.")
    ] = None,
    by: Annotated[
        list[str] | None, _option("--by", "HEADING", "Fit each group by itself. May be repeated.")
    ] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The workbook's sheet.")] = None,
    kind: Annotated[
        str | None, _option("--kind", "tests|life", "By default the headings decide.")
    ] = None,
    dist: Annotated[
        str | None, _option("--dist", "FAMILY", "The family for the line to paste.")
    ] = None,
    name: Annotated[
        str | None, _option("--name", "NAME", "The variable's name in that line.")
    ] = None,
    confidence: Annotated[
        float, _option("--confidence", "LEVEL", "Of intervals and bounds. Default: 0.95.")
    ] = 0.95,
    tail: Annotated[
        str | None,
        _option(
            "--tail", "lower|upper", "Tests: lower (default) for a resistance, upper for a load."
        ),
    ] = None,
    nominal: Annotated[
        float | None,
        _option("--nominal", "VALUE", "Tests: the code's value, which gives the bias."),
    ] = None,
    known_cov: Annotated[
        float | None, _option("--known-cov", "V", "Tests: a COV known beforehand, for Annex D.")
    ] = None,
    target_beta: Annotated[
        float | None,
        _option("--target", "BETA", "Tests: for the design value. Default: Annex D's table."),
    ] = None,
    at: Annotated[
        list[float] | None,
        _option("--at", "AGE", "Life: give survival and hazard at this age. May be repeated."),
    ] = None,
    repairable: Annotated[
        bool, typer.Option("--repairable", help="Life: the times run from a repair to a failure.")
    ] = False,
    survived: Annotated[
        list[str] | None,
        _option(
            "--survived",
            "HEADING=STATE",
            "Life: the units that had not failed. Or the HEADING of their ages, or none.",
        ),
    ] = None,
    keep_rows: KeepRowOption = None,
    skip_rows: SkipRowOption = None,
    plot: Annotated[
        Path | None, _option("--plot", "PICTURE.png", "Save the plots as .png, .svg or .pdf.")
    ] = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
    output: OutputOption = None,
) -> None:
    """Fit a distribution to test results or life data.

    Test results are one column of values, or the columns 'measured' and 'predicted'. Life data
    have a column 'time', and may have 'status' (TTF or TTC), 'mode', 'count', 'time_to' and
    'repair_time'.
    """
    from calibrate.api import fitting
    from calibrate.files.saving import check_output, check_report
    from calibrate.reports.chart_picture import SUFFIXES
    from calibrate.reports.terminal import say

    if output:
        check_report(output, [data])
    if plot:
        check_output(plot, SUFFIXES, [data])
    try:
        result = fitting.fit(
            data,
            kind=kind,
            sheet=sheet,
            column=column,
            measured=measured,
            predicted=predicted,
            by=by or (),
            dist=dist,
            name=name,
            confidence=confidence,
            tail=tail,
            nominal=nominal,
            known_cov=known_cov,
            target_beta=target_beta,
            seed=seed,
            at=at or None,
            repairable=repairable,
            survived=survived or (),
            keep_rows=keep_rows or (),
            skip_rows=skip_rows or (),
        )
    except InputError as error:
        if error.path and not error.place:
            error.place = fitting.flag(str(error.path[0]))
        raise
    deliver(result, as_json, output)
    if plot and result.variables:
        say(f"Wrote {result.plot(plot)}.")
    elif plot:
        say(f"Warning: nothing was fitted, so there is no plot to save as {plot}.")
