"""W-sections against AISC 360 and a target β."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from calibrate.api.result import Result
from calibrate.errors import InputError, NoAnswerError, suggestion
from calibrate.files.members.member_list import MemberList, member_list_of, read_member_list
from calibrate.files.members.member_settings import flat_statistics, read_statistics, study_settings
from calibrate.files.members.shape_table import w_shapes
from calibrate.model import keys
from calibrate.progress import Progress, silent
from calibrate.reports.document import Report
from calibrate.reports.json_output import jsonable
from calibrate.reports.members.checked import Checked, Entry
from calibrate.reports.members.json_form import list_json, member_json
from calibrate.reports.members.report import members_report, warnings_of
from calibrate.steel.assessment import assess
from calibrate.steel.basis import Basis, Settings, read_basis
from calibrate.steel.outcome import MemberOutcome

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.api.calibration import Study

__all__ = ["MemberCheck", "MemberChecks", "check_member", "check_members"]

FilePath = str | PathLike[str]
StudyFactors = Literal["proposed", "current"]
_NOT_FACTORS = ("target", "risk_category", "a992")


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

    @property
    def warnings(self) -> list[str]:
        return warnings_of(self._checked)


@dataclass(frozen=True)
class _Field:
    """An attribute that is the member's JSON entry of the same name."""

    name: str

    def __get__(self, member: MemberCheck | None, owner: type) -> Any:
        return self if member is None else member._fields[self.name]


class MemberCheck(_Checks):
    """One member. Printed, it shows its whole calculation.

    Its attributes are its JSON entries; where `error` is set, the results are None.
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
    """A checked list: its members in their order, by position or by label."""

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
        """One row a member, in the list's order."""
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
    """Check a list: a .csv or .xlsx file, a DataFrame, or one dict a member.

    A bad row does not raise: it keeps its place, with its reason in `error`. `statistics` replaces
    figures, as in {"L": {"cov": 0.3}}. A `study`'s factors take the place of the code's, and
    `factors` the place of either.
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
    """Check one member, given by the columns of a list: check_member("W16x31", Lb=0, M_D=34).

    Without a shape, the lightest is chosen. The options are those of `check_members`.
    """
    files = [] if statistics is None else [statistics]
    options = Options(target, risk_category, files, a992, factors or {}, study, study_factors)
    return checked_member({"shape": shape, **columns}, options)


@dataclass(frozen=True)
class Options:
    """What a caller puts in the place of a list's own settings; None leaves a setting alone."""

    target: float | None
    risk_category: str | int | None
    statistics: Iterable[Mapping[str, Any] | FilePath]
    a992: bool | None
    factors: Mapping[str, float | str]
    study: Study | FilePath | None
    study_factors: str | None

    @property
    def inputs(self) -> tuple[Path, ...]:
        named = (*self.statistics, self.study)
        return tuple(Path(file) for file in named if isinstance(file, str | PathLike))

    def basis(self, saved: Settings, progress: Progress) -> tuple[Basis, list[str]]:
        """With the warnings of the study."""
        settings = dict(saved)
        warnings: list[str] = []
        if self.study is not None:
            kept = (k for k in saved if k in _NOT_FACTORS or ("." in k and "combination" not in k))
            from_study, warnings = _study(self.study, self.study_factors, progress)
            settings = {**{key: saved[key] for key in kept}, **from_study}
        elif self.study_factors is not None:
            raise InputError("there is no study whose factors to take. Name one, with --study.")
        targets = {"target": self.target, "risk_category": self.risk_category}
        if given := {key: value for key, value in targets.items() if value is not None}:
            settings = {key: value for key, value in settings.items() if key not in targets} | given
        if self.a992 is not None:
            settings["a992"] = "yes" if self.a992 else "no"
        for statistics in self.statistics:
            settings |= _statistics(statistics)
        for name in self.factors:
            if name in _NOT_FACTORS or "." in name:
                raise InputError(f"'{name}' is not a factor. Name one such as gamma_L.")
        if self.factors and "factors_from" in settings:
            settings["factors_from"] = f"{settings['factors_from']}. Changed since: " + ", ".join(
                self.factors
            )
        return read_basis({**settings, **self.factors}), warnings


def _statistics(given: Mapping[str, Any] | FilePath) -> Settings:
    return flat_statistics(given) if isinstance(given, Mapping) else read_statistics(Path(given))


def _study(
    given: Study | FilePath, which: str | None, progress: Progress
) -> tuple[Settings, list[str]]:
    """Its settings, and what its file gave cause to warn of."""
    from calibrate.api.calibration import Study, load_study, run_as_far_as_possible

    which = keys.keyword(which or "proposed", ("proposed", "current"), "set of factors")
    study = given if isinstance(given, Study) else load_study(given)
    name = given.title if isinstance(given, Study) else Path(given).name
    document = study._document

    def settings_at(factors: Mapping[str, float]) -> Settings:
        with document.origin.locating():
            settings = study_settings(document.data, factors, f"the {which} set of '{name}'")
            read_basis(settings)
        return settings

    settings = settings_at(study._study.today)  # A study that does not fit is refused at once.
    if which == "proposed" and study._study.free_factors:
        extras = dict.fromkeys(("verify", "design_values", "sensitivity", "compare_levels"), False)
        result = run_as_far_as_possible(study, extras, None, progress)
        if failures := result._outcome.failures:
            raise NoAnswerError("\n".join([f"'{name}' gives no proposal.", *failures]))
        settings = settings_at(result.proposal.factors)
    return settings, list(document.warnings)


def checked_member(
    columns: Mapping[str, Any], options: Options, prefix: str = "", progress: Progress = silent
) -> MemberCheck:
    """One member, which raises if it is refused. `prefix` comes before a column in an error."""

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
    """`only` picks rows by their label."""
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
