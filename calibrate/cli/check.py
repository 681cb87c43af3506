"""`calibrate check`."""

import inspect
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from calibrate.cli.common import JsonOption, OutputOption, deliver
from calibrate.cli.row_options import KeepRowOption, SkipRowOption
from calibrate.errors import InputError
from calibrate.model.keys import folded
from calibrate.steel.columns import COLUMNS, OUT_OF_SCOPE, TEXT, TOTALS, column_name

_OPTION_NAMES = (*COLUMNS, *OUT_OF_SCOPE, *TOTALS)  # The last two are refused with their reason.
_COLUMN_OPTIONS = {f"column_{at}": name for at, name in enumerate(_OPTION_NAMES)}
_FILE_LIKE = re.compile(r"\\|/(?!\d+$)|\.[A-Za-z]{2,}$")  # HSS6x6x1/2 is no file.


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def check(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SHAPE | MEMBERS",
            help="A W-shape, a .csv or .xlsx list, or an export of ETABS or SAP2000. With none, "
            "the lightest shape is chosen.",
        ),
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The workbook's sheet with the list.")] = None,
    target: Annotated[
        float | None, _option("BETA", "Target β over 50 years. Rupture takes 0.5 more.")
    ] = None,
    risk_category: Annotated[
        str | None, _option("I..IV", "Take the targets of this ASCE 7 category. Default II.")
    ] = None,
    statistic: Annotated[
        list[str] | None,
        _option("NAME.KEY=VALUE", "Replace a statistic, as in L.cov=0.3; or name a .toml of them."),
    ] = None,
    a992: Annotated[
        bool | None,
        typer.Option("--a992/--no-a992", help="Use A992's statistics for flexural yielding."),
    ] = None,
    factor: Annotated[
        list[str] | None, _option("NAME=VALUE", "Replace a factor, as in gamma_L=1.8.")
    ] = None,
    study: Annotated[
        str | None,
        _option("STUDY", "Use this study's combinations and factors, not the code's.", "--study"),
    ] = None,
    study_factors: Annotated[
        str | None, _option("SET", "Which of the study's sets: proposed (default) or current.")
    ] = None,
    asce: Annotated[str | None, _option("EDITION", "ASCE 7-16 (default) or 7-22.")] = None,
    wind: Annotated[
        str | None, _option("both", "Take the wind's effects in both signs, as for an export.")
    ] = None,
    units: Annotated[
        str | None, _option("US|SI", "The system of the results, and of numbers without a unit.")
    ] = None,
    bracing: Annotated[
        Path | None, _option("FILE", "For an export: a table of member, Lb, KLy and so on.")
    ] = None,
    load: Annotated[
        list[str] | None,
        _option("CASE=KIND", "For an export: a case is D, L, Lr, S, W or E load, or none."),
    ] = None,
    column: Annotated[
        list[str] | None,
        _option("HEADING=NAME", "What a heading means; or keep, to carry its column unread."),
    ] = None,
    keep_row: KeepRowOption = None,
    skip_row: SkipRowOption = None,
    project: Annotated[str | None, _option("TEXT", "For the title block: the project.")] = None,
    by: Annotated[str | None, _option("TEXT", "For the title block: who calculated.")] = None,
    checked: Annotated[str | None, _option("TEXT", "For the title block: who checked.")] = None,
    date: Annotated[str | None, _option("TEXT", "For the title block: the date.")] = None,
    calculations: Annotated[
        bool | None,
        typer.Option(
            "--calculations/--no-calculations",
            help="Put each member's calculation in the workbook.",
        ),
    ] = None,
    as_json: JsonOption = False,
    output: OutputOption = None,
    **column_options: str | None,
) -> None:
    """Check W-sections against AISC 360 and a target β, and find the lightest that will do.

    \b
      calibrate check W16x31 --Lb 0 --M_D 34 --M_L 101
      calibrate check members.xlsx -o checked.xlsx
      calibrate check etabs_model.xlsx --bracing bracing.csv

    Loads are unfactored and signed. Each option shown for dead load (_D) is there too for live
    (_L), roof live (_Lr), snow (_S) and wind (_W), and M, My, V and P for earthquake (_E). Units
    are kip, ft and ksi unless named, as in --Lb 6m. With a list, --member picks one member, and
    other columns given here fill empty cells.
    """
    from calibrate.api.member_options import Options, answers, unit_system
    from calibrate.api.member_results import checked_list, checked_member, checked_of
    from calibrate.files.members.member_list import Reading, read_member_list
    from calibrate.files.saving import check_report
    from calibrate.files.tables.row_choices import row_choices
    from calibrate.reports.terminal import progress_bar

    subject = " ".join(words) if words else None  # W 16 x 31 needs no quotation marks.
    columns = {_COLUMN_OPTIONS[k]: text for k, text in column_options.items() if text is not None}
    statistics = [dict([_pair(text)]) if "=" in text else text for text in statistic or ()]
    factors = dict(map(_pair, factor or ()))
    plain: dict[str, object] = {"asce": asce, "wind": wind, "calculations": calculations}
    plain |= {"project": project, "by": by, "checked": checked, "date": date}
    options = Options(target, risk_category, statistics, a992, factors, study, study_factors, plain)
    inputs = _files(words or [])
    if output:
        check_report(output, (*inputs, *options.inputs, *filter(None, [bracing])))
    if not inputs:
        if subject is None and not columns:
            raise InputError(
                "name a list of members, or give one member, as in: "
                "calibrate check W16x31 --Lb 0 --M_D 34 --M_L 101"
            )
        if sheet is not None:
            raise InputError("only a workbook has sheets. Name one, or leave out --sheet.")
        of_lists = {"bracing": bracing, "load": load, "column": column}
        for name, given in (of_lists | {"keep-row": keep_row, "skip-row": skip_row}).items():
            if given:
                raise InputError(f"--{name} is for a file of members. Name one, or leave it out.")
        if subject is not None and "shape" in columns:
            raise InputError("the shape is given twice. Remove --shape.")
        with progress_bar() as progress:
            member = checked_member({"shape": subject} | columns, options, "--", progress, units)
        deliver(member, as_json, output, int(not (member.meets_code and member.meets_target)))
        return
    only = columns.pop("member", None)
    fill = {column_name(name): text for name, text in columns.items()}
    meanings, loads = answers(column, "--column", "DL=w_D"), answers(load, "--load", "Crane=L")
    reading = Reading(sheet, fill, meanings, loads, bracing, unit_system(units))
    with progress_bar() as progress:
        progress("Reading", 0.0)
        with row_choices(keep_row, skip_row):
            source = read_member_list(inputs, reading)
        result = checked_list(source, options, only=only, progress=progress)
    entries = checked_of(result).entries
    errors = [entry.error for entry in entries if entry.error]
    passes = all(entry.outcome.meets_code and entry.outcome.meets_target for entry in entries)
    deliver(result, as_json, output, 2 if errors else int(not passes), errors)


def _files(words: list[str]) -> tuple[Path, ...]:
    """The files that the words name; none where they spell a shape."""
    whole = " ".join(words)
    if len(words) > 1 and not os.path.exists(whole) and all(map(_FILE_LIKE.search, words)):  # noqa: PTH110
        return tuple(map(Path, words))
    return (Path(whole),) if os.path.exists(whole) or _FILE_LIKE.search(whole) else ()  # noqa: PTH110


def _pair(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"write '{text}' as NAME=VALUE, such as gamma_L=1.8 or L.cov=0.3.")
    try:
        return name.strip(), float(value)
    except ValueError:
        return name.strip(), value.strip()


def _column_parameters() -> Iterator[inspect.Parameter]:
    for key, name in _COLUMN_OPTIONS.items():
        column = COLUMNS.get(name)
        option = typer.Option(
            f"--{name}",
            metavar="TEXT" if column and column.kind == TEXT else "VALUE",
            help=column.help if column else "",
            hidden=column is None or (column.is_load and not name.endswith("_D")),
        )
        kind = inspect.Parameter.KEYWORD_ONLY
        yield inspect.Parameter(key, kind, default=None, annotation=Annotated[str | None, option])


def register(app: typer.Typer) -> None:
    # Typer reads options from the signature, and every column of a list is one.
    own = list(inspect.signature(check).parameters.values())
    fixed = [parameter for parameter in own if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]
    check.__signature__ = inspect.Signature([*fixed, *_column_parameters()])  # type: ignore[attr-defined]
    spelling = {"token_normalize_func": _as_declared}
    app.command(context_settings=spelling)(check)


def _as_declared(token: str) -> str:
    """--lb-bottom as --Lb_bottom: options are spelt as freely as headings."""
    return _DECLARED.get(folded(token), token)


_DECLARED = {folded(name): name for name in _COLUMN_OPTIONS.values()}
