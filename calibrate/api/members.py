"""W-sections against AISC 360 and a target β."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from calibrate.api.member_options import Answers, FilePath, Options, answers, unit_system
from calibrate.api.member_results import (
    MemberCheck,
    MemberChecks,
    checked_list,
    checked_member,
    checked_of,
)
from calibrate.files.members.member_list import (
    Reading,
    Records,
    member_list_of,
    read_member_list,
)
from calibrate.files.tables.row_choices import Rows, row_choices
from calibrate.progress import Progress, silent
from calibrate.steel.columns import column_name

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.api.calibration import Study

__all__ = ["MemberCheck", "MemberChecks", "check_member", "check_members", "checked_of"]

StudyFactors = Literal["proposed", "current"]
Edition = Literal["7-16", "7-22"]


def check_members(
    members: FilePath | Iterable[FilePath] | Records | pd.DataFrame,
    *,
    sheet: str | None = None,
    target: float | None = None,
    risk_category: str | int | None = None,
    statistics: Mapping[str, Any] | FilePath | None = None,
    a992: bool | None = None,
    factors: Mapping[str, float] | None = None,
    study: Study | FilePath | None = None,
    study_factors: StudyFactors | None = None,
    asce: Edition | None = None,
    wind: Literal["both", "given"] | None = None,
    units: Literal["US", "SI"] | None = None,
    project: str | None = None,
    by: str | None = None,
    checked: str | None = None,
    date: str | None = None,
    calculations: bool | None = None,
    fill: Mapping[str, float | str | bool] | None = None,
    column: Answers | None = None,
    bracing: FilePath | Records | pd.DataFrame | None = None,
    load: Answers | None = None,
    keep_rows: Rows = (),
    skip_rows: Rows = (),
    progress: Progress | None = None,
) -> MemberChecks:
    """Check a list of W-sections against AISC 360 and a target β.

    Parameters
    ----------
    members : path, list of paths, DataFrame or iterable of dict
        A .csv or .xlsx file, a DataFrame, or one dict a member. The columns are those that
        `calibrate check --help` lists. A heading may name a unit, as in "M_D [kN·m]". Or an
        export of ETABS or SAP2000: a workbook, or its CSV files, or their folder.
    sheet : str, optional
        The workbook's sheet with the list. Default: "Member list", or the first with loads.
    target : float, optional
        The target β over 50 years. Rupture takes 0.5 more.
    risk_category : str or int, optional
        "I" to "IV", for the targets of that ASCE 7 category, in place of `target`. Default "II".
    statistics : dict or path, optional
        Statistics that replace the built-in ones, as in {"L": {"cov": 0.3}}, or a TOML file.
    a992 : bool, optional
        Whether flexural yielding takes the statistics of A992 steel. Default False.
    factors : dict, optional
        Factors that replace the code's or the study's, as in {"gamma_L": 1.8}.
    study : Study or path, optional
        A study whose combinations and factors replace the code's.
    study_factors : {"proposed", "current"}, optional
        Which of the study's sets of factors to use. Default "proposed".
    asce : {"7-16", "7-22"}, optional
        The edition of ASCE 7 that the loads and combinations follow. Default "7-16".
    wind : {"both", "given"}, optional
        Whether the wind acts in both signs. Default "given"; for an export, "both".
    units : {"US", "SI"}, optional
        The system of the results, and of numbers that name no unit. Default: US, unless any unit
        is SI, and then every quantity must name its own.
    project, by, checked, date : str, optional
        The title block of the calculation.
    calculations : bool, optional
        Whether the workbook holds each member's calculation. Default False.
    fill : dict, optional
        Values for empty cells by column, as in {"Lb": 0}; of an export, for every member.
    column : dict or list of str, optional
        What a heading means, as in {"DL": "w_D [plf]"} or ["Zone=keep"]. "keep" carries the
        column to the output unread.
    bracing : path, DataFrame or iterable of dict, optional
        For an export: a table of `member` and any member columns, such as `Lb`.
    load : dict or list of str, optional
        For an export: a case's kind of load, as in {"Crane": "L"} or ["Temp=none"].
    keep_rows, skip_rows : int, str or list, optional
        Rows to read, or to leave out, whatever they look like: 7 or "7-9", as Excel numbers them.
    progress : callable, optional
        Called now and then with the name of a step and the share of it that is done.

    Returns
    -------
    MemberChecks
        One entry a member. A bad row does not raise: it keeps its place, with its `error`.

    Raises
    ------
    InputError
        If the file cannot be read, a column or a load case is in doubt, or an option is wrong.
    NoAnswerError
        If `study` gives no proposal.

    Examples
    --------
    >>> beam = {"Lb": 0, "M_D": 34, "M_L": 101}
    >>> beams = cal.check_members([beam | {"shape": "W16x26"}, beam | {"shape": "W18x35"}])
    >>> [member.meets_code for member in beams]
    [False, True]
    """
    files = [] if statistics is None else [statistics]
    plain: dict[str, object] = {"asce": asce, "wind": wind, "calculations": calculations}
    plain |= {"project": project, "by": by, "checked": checked, "date": date}
    options = Options(
        target, risk_category, files, a992, factors or {}, study, study_factors, plain
    )
    reading = Reading(
        sheet,
        {column_name(name): value for name, value in (fill or {}).items()},
        answers(column, "column", "DL=w_D"),
        answers(load, "load", "Crane=L"),
        Path(bracing) if isinstance(bracing, str | PathLike) else _records(bracing),
        unit_system(units),
    )
    items: list[Any] = [members] if isinstance(members, str | PathLike) else [*_records(members)]

    def place(row: int, column: str) -> str:
        return f"row {row + 1}" + f", column '{column}'" * bool(column)

    with row_choices(keep_rows, skip_rows):
        if items and all(isinstance(item, str | PathLike) for item in items):
            source = read_member_list([Path(item) for item in items], reading)
        else:
            source = member_list_of(items, place, reading)
    return checked_list(source, options, progress=progress or silent)


def _records(table: Any) -> Any:
    """A DataFrame as one dict a row, and anything else as it is."""
    if hasattr(table, "to_dict") and hasattr(table, "notna"):
        return table.astype(object).where(table.notna(), None).to_dict("records")
    return table


def check_member(
    shape: str | None = None,
    *,
    target: float | None = None,
    risk_category: str | int | None = None,
    statistics: Mapping[str, Any] | FilePath | None = None,
    a992: bool | None = None,
    factors: Mapping[str, float] | None = None,
    study: Study | FilePath | None = None,
    study_factors: StudyFactors | None = None,
    asce: Edition | None = None,
    wind: Literal["both", "given"] | None = None,
    units: Literal["US", "SI"] | None = None,
    project: str | None = None,
    by: str | None = None,
    checked: str | None = None,
    date: str | None = None,
    progress: Progress | None = None,
    **columns: float | str | bool | None,
) -> MemberCheck:
    """Check one W-section against AISC 360 and a target β.

    Parameters
    ----------
    shape : str, optional
        A W-shape, such as "W16x31" or "W410x46.1". Without one, the lightest is chosen.
    target : float, optional
        The target β over 50 years. Rupture takes 0.5 more.
    risk_category : str or int, optional
        "I" to "IV", for the targets of that ASCE 7 category, in place of `target`. Default "II".
    statistics : dict or path, optional
        Statistics that replace the built-in ones, as in {"L": {"cov": 0.3}}, or a TOML file.
    a992 : bool, optional
        Whether flexural yielding takes the statistics of A992 steel. Default False.
    factors : dict, optional
        Factors that replace the code's or the study's, as in {"gamma_L": 1.8}.
    study : Study or path, optional
        A study whose combinations and factors replace the code's.
    study_factors : {"proposed", "current"}, optional
        Which of the study's sets of factors to use. Default "proposed".
    asce : {"7-16", "7-22"}, optional
        The edition of ASCE 7 that the loads and combinations follow. Default "7-16".
    wind : {"both", "given"}, optional
        Whether the wind acts in both signs. Default "given"; for an export, "both".
    units : {"US", "SI"}, optional
        The system of the results, and of numbers that name no unit. Default: US, unless any unit
        is SI, and then every quantity must name its own.
    project, by, checked, date : str, optional
        The title block of the calculation.
    progress : callable, optional
        Called now and then with the name of a step and the share of it that is done.
    **columns : float, str or bool
        The columns of a member list, such as `Lb`, `M_D` and `M_L`. Loads are unfactored. Units
        are kip, ft and ksi, unless a string names another: Lb="6 m".

    Returns
    -------
    MemberCheck
        Both verdicts, each check's ratio and β, and the lightest shapes.

    Raises
    ------
    InputError
        If a column or an option is unknown, wrong or missing.
    NoAnswerError
        If `study` gives no proposal.

    Examples
    --------
    >>> beam = cal.check_member("W16x31", Lb=0, M_D=34, M_L=101)
    >>> beam.meets_code, round(beam.beta, 2), beam.lightest_for_target
    (True, 2.41, 'W18X35')
    """
    files = [] if statistics is None else [statistics]
    plain: dict[str, object] = {"asce": asce, "wind": wind}
    plain |= {"project": project, "by": by, "checked": checked, "date": date}
    options = Options(
        target, risk_category, files, a992, factors or {}, study, study_factors, plain
    )
    return checked_member({"shape": shape, **columns}, options, "", progress or silent, units)
