"""W-sections against AISC 360 and a target β."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from calibrate.api.member_options import FilePath, Options
from calibrate.api.result import Result
from calibrate.errors import InputError, suggestion
from calibrate.files.members.member_list import MemberList, member_list_of, read_member_list
from calibrate.files.members.shape_table import w_shapes
from calibrate.progress import Progress, silent
from calibrate.reports.document import Report
from calibrate.reports.json_output import jsonable
from calibrate.reports.members.checked import Checked, Entry
from calibrate.reports.members.json_form import list_json, member_json
from calibrate.reports.members.report import members_report, warnings_of
from calibrate.steel.assessment import assess
from calibrate.steel.outcome import MemberOutcome

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.api.calibration import Study

__all__ = ["MemberCheck", "MemberChecks", "check_member", "check_members"]

StudyFactors = Literal["proposed", "current"]


class _Checks(Result):
    def __init__(self, checked: Checked, inputs: tuple[Path, ...]) -> None:
        self._checked, self._files = checked, inputs

    @cached_property
    def _document(self) -> Report:
        return members_report(self._checked)

    def _report(self) -> Report:
        return self._document

    def _json(self) -> dict[str, Any]:
        return list_json(self._checked) | {"warnings": self.warnings}

    def _inputs(self) -> tuple[Path, ...]:
        return self._files

    def _errors(self) -> list[str]:
        return [entry.error for entry in self._checked.entries if entry.error]

    @property
    def warnings(self) -> list[str]:
        """What deserves a second look, each with the members that it concerns."""
        return warnings_of(self._checked)


@dataclass(frozen=True)
class _Field:
    """An attribute that is the member's JSON entry of the same name."""

    name: str

    def __get__(self, member: MemberCheck | None, owner: type) -> Any:
        return self if member is None else member._fields[self.name]


class MemberCheck(_Checks):
    """The check of one member. Printed, it shows the whole calculation.

    Each attribute is the member's JSON entry of the same name. Where `error` is set, the results
    are None.

    Attributes
    ----------
    member : str
        Its label, or its place in the list, such as "#3".
    shape : str or None
        The US name of the shape that was checked; None if no W-shape will do.
    error : str or None
        Why the member was refused, with the place in its file.
    meets_code : bool or None
        Whether every ratio of demand to design strength is at most 1.
    meets_target : bool or None
        Whether every β reaches its target.
    ratio : float or None
        The highest ratio of demand to design strength.
    beta : float or None
        The lowest β among the checks that have a target.
    governing : str or None
        The check that gives `beta`, such as "flexure".
    lightest_for_code : str or None
        The lightest W-shape that meets the code.
    lightest_for_target : str or None
        The lightest W-shape that meets both the code and the target.
    not_checked : list of str
        The limit states that were left out.
    checks : dict
        For each check by name, its `demand`, `design_strength`, `ratio`, `beta`, `alpha` and more.

    Examples
    --------
    >>> beam = cal.check_member("W16x31", Lb=0, M_D=34, M_L=101)
    >>> beam.governing, round(beam.checks["flexure"]["design_strength"], 1)
    ('flexure', 202.5)
    """

    member = _Field("member")
    shape = _Field("shape")
    error = _Field("error")
    meets_code = _Field("meets_code")
    meets_target = _Field("meets_target")
    ratio = _Field("ratio")
    beta = _Field("beta")
    governing = _Field("governing")
    lightest_for_code = _Field("lightest_for_code")
    lightest_for_target = _Field("lightest_for_target")
    not_checked = _Field("not_checked")
    checks = _Field("checks")

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(jsonable(member_json(self._checked, self._checked.entries[0])))


class MemberChecks(_Checks):
    """The checks of a list of members, in the list's order.

    Iterate over it, or index it by position or label, to get each `MemberCheck`.

    Examples
    --------
    >>> beams = cal.check_members([{"member": "B1", "shape": "W16x31", "Lb": 0, "M_D": 100}])
    >>> len(beams), beams["B1"].meets_code, beams[0].shape
    (1, True, 'W16X31')
    """

    def __len__(self) -> int:
        return len(self._checked.entries)

    def __iter__(self) -> Iterator[MemberCheck]:
        return (self[at] for at in range(len(self)))

    def __getitem__(self, member: int | str) -> MemberCheck:
        entries = self._checked.entries
        if isinstance(member, str):
            found = _labelled([entry.label for entry in entries], member)
            if len(found) > 1:
                raise InputError(f"{len(found)} rows are labelled '{member}'. Give a position.")
            member = found[0]
        return MemberCheck(replace(self._checked, entries=[entries[member]]), self._files)

    def to_frame(self) -> pd.DataFrame:
        """The results as a table.

        Returns
        -------
        pandas.DataFrame
            One row a member, in the list's order. The columns are the attributes of
            `MemberCheck`, without `checks`.

        Examples
        --------
        >>> beams = cal.check_members([{"shape": "W16x31", "Lb": 0, "M_D": 100}])
        >>> beams.to_frame()["ratio"].round(3).tolist()
        [0.691]
        """
        import pandas as pd

        names = [name for name, one in vars(MemberCheck).items() if isinstance(one, _Field)]
        return pd.DataFrame([member._fields for member in self])[names].drop(columns="checks")


def check_members(
    members: FilePath | Iterable[Mapping[str, Any]] | pd.DataFrame,
    *,
    sheet: str | None = None,
    target: float | None = None,
    risk_category: str | int | None = None,
    statistics: Mapping[str, Any] | FilePath | None = None,
    a992: bool | None = None,
    factors: Mapping[str, float] | None = None,
    study: Study | FilePath | None = None,
    study_factors: StudyFactors | None = None,
) -> MemberChecks:
    """Check a list of W-sections against AISC 360 and a target β.

    Parameters
    ----------
    members : path, DataFrame or iterable of dict
        A .csv or .xlsx file, a DataFrame, or one dict a member. The columns are those that
        `calibrate check --help` lists. A heading may name a unit, as in "M_D [kN·m]".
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

    Returns
    -------
    MemberChecks
        One entry a member. A bad row does not raise: it keeps its place, with its `error`.

    Raises
    ------
    InputError
        If the file cannot be read, a column is unknown, or an option is wrong.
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
    options = Options(target, risk_category, files, a992, factors or {}, study, study_factors)
    if isinstance(members, str | PathLike):
        path = Path(members)
        return checked_list(read_member_list(path, {}, sheet), options, inputs=(path,))
    if sheet is not None:
        raise InputError("only a workbook has sheets. Leave out sheet.")
    if hasattr(members, "to_dict") and hasattr(members, "notna"):
        frame: Any = members
        members = frame.astype(object).where(frame.notna(), None).to_dict("records")

    def place(row: int, column: str) -> str:
        return f"row {row + 1}" + f", column '{column}'" * bool(column)

    return checked_list(member_list_of(members, place), options)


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
    options = Options(target, risk_category, files, a992, factors or {}, study, study_factors)
    return checked_member({"shape": shape, **columns}, options)


def checked_of(result: _Checks) -> Checked:
    """The inner result, for the command and the page."""
    return result._checked


def checked_member(
    columns: Mapping[str, Any], options: Options, prefix: str = "", progress: Progress = silent
) -> MemberCheck:
    """Check one member, and raise if it is refused. An error names `prefix` + its column."""

    def place(row: int, column: str) -> str:
        return "" if column in ("", "shape") else prefix + column

    result = checked_list(member_list_of([columns], place), options, progress=progress)[0]
    if result.error:
        raise InputError(result.error)
    return result


def checked_list(
    source: MemberList,
    options: Options,
    *,
    inputs: tuple[Path, ...] = (),
    only: str | None = None,
    progress: Progress = silent,
) -> MemberChecks:
    """Check the rows of a list, or those labelled `only`."""
    basis, warnings = options.basis(source.settings, progress)
    source = replace(source, warnings=[*source.warnings, *warnings])
    rows = dict(enumerate(source.rows))
    if only is not None:
        rows = {at: rows[at] for at in _labelled([row.label for row in source.rows], only)}
    members = [row.member for row in rows.values() if row.member]
    outcomes = iter(assess(members, w_shapes(), basis, progress))
    entries = []
    for at, row in rows.items():
        if row.error:
            column = str(row.error.path[0]) if row.error.path else ""
            outcome = MemberOutcome(error=row.error.message, error_column=column)
        else:
            outcome = next(outcomes)
        error = InputError(outcome.error, place=source.place(at, outcome.error_column))
        entries.append(Entry(at + 1, row, outcome, str(error) if outcome.error else ""))
    return MemberChecks(Checked(source, entries, basis), (*inputs, *options.inputs))


def _labelled(labels: list[str], label: str) -> list[int]:
    """The rows with this label; or, for `#3`, the third."""
    found = [at for at, own in enumerate(labels) if own == label]
    found = found or [at for at in range(len(labels)) if label == f"#{at + 1}"]
    if not found:
        raise InputError(f"no member is labelled '{label}'. {suggestion(label, labels)}")
    return found
