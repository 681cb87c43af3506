"""The results of member checks, and the run from a list that was read to its results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.api.member_options import Options, unit_system
from calibrate.api.result import Result
from calibrate.errors import InputError, suggestion
from calibrate.files.members.member_list import (
    MemberList,
    Reading,
    Row,
    member_list_of,
)
from calibrate.files.members.shape_table import w_shapes
from calibrate.progress import Progress, silent
from calibrate.reports.account import accounts_json, with_accounts
from calibrate.reports.document import Report
from calibrate.reports.json_output import jsonable
from calibrate.reports.members.checked import Checked, Entry
from calibrate.reports.members.json_form import list_json, member_json
from calibrate.reports.members.report import members_report, warnings_of
from calibrate.steel.assessment import assess
from calibrate.steel.outcome import MemberOutcome

if TYPE_CHECKING:
    import pandas as pd


class _Checks(Result):
    def __init__(self, checked: Checked, inputs: tuple[Path, ...]) -> None:
        self._checked, self._files = checked, inputs

    @cached_property
    def _document(self) -> Report:
        return members_report(self._checked)

    def _report(self) -> Report:
        return self._document

    def _json(self) -> dict[str, Any]:
        source = self._checked.source
        reading, notes = accounts_json(source.accounts), list(source.notes)
        return list_json(self._checked) | {
            "reading": reading,
            "notes": notes,
            "warnings": self.warnings,
        }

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

    def _report(self) -> Report:
        source = self._checked.source
        report = with_accounts(self._document, source.accounts)
        # An export's notes say in short what the first sheet says table by table.
        return replace(report, sheets=report.sheets[1:]) if len(source.accounts) > 1 else report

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


def checked_of(result: _Checks) -> Checked:
    """The inner result, for the command and the page."""
    return result._checked


def checked_member(
    columns: Mapping[str, Any],
    options: Options,
    prefix: str = "",
    progress: Progress = silent,
    units: str | None = None,
) -> MemberCheck:
    """Check one member, and raise if it is refused. An error names `prefix` + its column."""

    def place(row: int, column: str) -> str:
        return "" if column in ("", "shape") else prefix + column

    source = member_list_of([columns], place, Reading(units=unit_system(units)), may_carry=False)
    result = checked_list(source, options, progress=progress)[0]
    if (outcome := checked_of(result).entries[0].outcome).error:
        column = outcome.error_column
        raise InputError(outcome.error, place=place(0, column), path=(column,) if column else ())
    return result


def checked_list(
    source: MemberList,
    options: Options,
    *,
    only: str | None = None,
    progress: Progress = silent,
) -> MemberChecks:
    """Check the rows of a list, or those labelled `only`."""
    basis, warnings = options.basis(source.settings, progress)
    source = replace(source, warnings=[*source.warnings, *warnings])
    rows = dict(enumerate(source.rows))
    if only is not None:
        rows = {at: rows[at] for at in _labelled([row.label for row in source.rows], only)}
    members = [row.sections for row in rows.values() if not row.error]
    outcomes = iter(assess(members, w_shapes(), basis, progress))
    entries = []
    for at, row in rows.items():
        if error := row.error:
            outcome = MemberOutcome(
                error=error.message, error_column=str(next(iter(error.path), ""))
            )
        elif (outcome := next(outcomes)).error:
            at_fault = [row, *row.further][outcome.error_section] if row.further else row
            error = InputError(outcome.error, place=at_fault.place_of(outcome.error_column))
        else:
            outcome = _with_remarks(outcome, row)
        entries.append(Entry(at + 1, row, outcome, str(error or "")))
    return MemberChecks(Checked(source, entries, basis), (*source.files, *options.inputs))


def _with_remarks(outcome: MemberOutcome, row: Row) -> MemberOutcome:
    remarks = vars(row.remarks) | {"target_gaps": row.remarks.code_gaps}
    added: dict[str, Any] = {
        name: tuple(dict.fromkeys([*getattr(outcome, name), *texts]))
        for name, texts in remarks.items()
        if texts
    }
    return replace(outcome, **added) if added else outcome


def _labelled(labels: list[str], label: str) -> list[int]:
    """The rows with this label; or, for `#3`, the third."""
    found = [at for at, own in enumerate(labels) if own == label]
    found = found or [at for at in range(len(labels)) if label == f"#{at + 1}"]
    if not found:
        raise InputError(f"no member is labelled '{label}'. {suggestion(label, labels)}")
    return found
