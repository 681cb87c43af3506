"""The calibration of a study."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.api.result import Result, complete
from calibrate.api.study import Study, chosen_seed, load_study, recorded
from calibrate.calibration import run as engine
from calibrate.calibration.splits import Format, Splits, ranked_splits
from calibrate.calibration.what_if import WhatIf
from calibrate.errors import InputError
from calibrate.files.studies.study_file import StudyDocument
from calibrate.model.arrays import Array
from calibrate.progress import Progress, silent
from calibrate.reports.account import with_accounts
from calibrate.reports.calibration import report, splits, trust
from calibrate.reports.calibration.as_json import calibration_json, set_summary
from calibrate.reports.calibration.cases import cases_table
from calibrate.reports.calibration.design_values import design_cases_table
from calibrate.reports.document import CustomSheets, Report

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Calibration", "FactorSet", "Study", "load_study", "run"]


@dataclass(frozen=True, eq=False)
class FactorSet:
    """One set of factors, and what it gives.

    Attributes
    ----------
    factors : dict
        Each factor's value, by name.
    objective : float
        What the calibration minimises, at these factors.
    beta_mean, beta_min, beta_max : float
        The weighted mean, the lowest and the highest β of the cases.
    material : float
        The material that the cases need, relative to today's factors.
    beta, z : numpy.ndarray
        Each case's β and design parameter, in the order of the cases.

    Examples
    --------
    >>> study = cal.load_study(cal.new("study", "study.toml"))
    >>> result = cal.run(study, verify=False)
    >>> result.current.factors["gamma_L"], round(result.current.material, 6)
    (1.6, 1.0)
    """

    factors: dict[str, float]
    objective: float
    beta_mean: float
    beta_min: float
    beta_max: float
    material: float
    beta: Array = field(repr=False)
    z: Array = field(repr=False)


class Calibration(Result):
    """What `run` found: today's, the optimal and the rounded factors, and the β of every case.

    Examples
    --------
    >>> study = cal.load_study(cal.new("study", "study.toml"))
    >>> result = cal.run(study, verify=False)
    >>> result.optimal.objective < result.current.objective
    True
    """

    def __init__(
        self,
        study: Study,
        outcome: engine.Outcome,
        options: engine.Options,
        found: Splits | None = None,
    ) -> None:
        self._source, self._outcome, self._options, self._splits = study, outcome, options, found
        self._what_if = WhatIf(outcome)

    def _set(self, name: str) -> FactorSet:
        chosen = self._outcome.sets[name]
        return FactorSet(
            **copy.deepcopy(set_summary(chosen)), beta=chosen.beta.copy(), z=chosen.z.copy()
        )

    @property
    def current(self) -> FactorSet:
        """Today's factors."""
        return self._set("current")

    @property
    def optimal(self) -> FactorSet | None:
        """The factors that minimise the objective; None if every factor is fixed."""
        return self._set("optimal") if "optimal" in self._outcome.sets else None

    @property
    def rounded(self) -> FactorSet | None:
        """The best among multiples of the steps; None if no factor has one."""
        return self._set("rounded") if "rounded" in self._outcome.sets else None

    @property
    def proposal(self) -> FactorSet:
        """The rounded set, else the optimal, else today's."""
        return self._set(self._outcome.proposed)

    @cached_property
    def cases(self) -> pd.DataFrame:
        """A row for each case, with its axes, its weight, and its β under each set of factors."""
        return cases_table(self._outcome).to_frame().set_index("case")

    @property
    def design_values(self) -> pd.DataFrame:
        """A row for each case and leading load. Needs `design_values=True`."""
        found = self._outcome.design_values
        if found is None:
            raise InputError("there are no design values. Run with design_values=True.")
        return design_cases_table(self._outcome, found).to_frame().infer_objects()

    @property
    def sensitivity(self) -> pd.DataFrame:
        """How the optimal factors move with each input. Needs `sensitivity=True`."""
        if self._outcome.sensitivity is None:
            raise InputError("there is no sensitivity. Run with sensitivity=True.")
        return trust.shifts_table(self._outcome.sensitivity).to_frame()

    @property
    def levels(self) -> pd.DataFrame:
        """The study at each level. Needs `compare_levels=True`."""
        if not self._outcome.levels:
            raise InputError("the levels were not compared. Run with compare_levels=True.")
        return trust.levels_table(self._outcome.levels).to_frame().set_index("measure")

    @property
    def splits(self) -> pd.DataFrame:
        """The ways to split a factor, best first. Needs `splits=True`. See `Study.split`."""
        if self._splits is None:
            raise InputError("there are no splits. Run with splits=True.")
        import pandas as pd

        return pd.DataFrame(map(asdict, self._splits.ranked), columns=[*asdict(Format())])

    def what_if(self, factors: Mapping[str, float]) -> FactorSet:
        """What other factors would give, at once.

        β is read from curves. It is within 0.005 of a full run, or 0.05 if the method is sampling.

        Parameters
        ----------
        factors : mapping
            Those that differ from the proposal.

        Returns
        -------
        FactorSet

        Raises
        ------
        InputError
            For a name that is no factor, a factor that also shapes the real member, or values
            that size no member.

        Examples
        --------
        >>> result = cal.run("piles", verify=False)
        >>> result.what_if({"phi": 0.3}).beta_mean > result.proposal.beta_mean
        True
        """
        return FactorSet(**vars(self._what_if.at(factors)))

    @property
    def warnings(self) -> list[str]:
        """What the command would print on standard error. Python prints none by itself."""
        return list(self._outcome.warnings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the report as a DataFrame, by its title."""
        tables, method = super().tables, self._outcome.study.method.upper()
        if (checks := tables.get(f"{method} against sampling")) is not None:
            tables[f"{method} against importance sampling"] = checks  # Its title in 1.0.0.
        return tables

    def _files_beside(self) -> dict[str, bytes]:
        if not report.is_large(self._outcome):
            return {}
        from calibrate.files.csv_output import long_csv_bytes

        return {
            f".{name.lower().replace(' ', '-')}.csv": long_csv_bytes(table.columns)
            for name, table in report.case_tables(self._outcome).items()
        }

    def _inputs(self) -> tuple[Path, ...]:
        return self._source._document.inputs

    def _errors(self) -> list[str]:
        return self._outcome.failures

    def _report(self) -> Report:
        return self._completed(report.brief_report(self._outcome, self._source.title))

    def _completed(self, whole: Report) -> Report:
        if self._splits is not None:
            sheet = splits.splits_sheet(self._splits)
            whole = replace(whole, sheets=[whole.sheets[0], sheet, *whole.sheets[1:]])
        return with_accounts(whole, self._source._document.accounts)

    def _full_report(self) -> Report:
        return self._report_beside(())

    def _report_beside(self, files: Sequence[str]) -> Report:
        from calibrate.files.study_workbook.write import write_embedded_study

        data, seed = self._source._document.data, self._outcome.model.seed
        options = asdict(self._options)
        study = CustomSheets(partial(write_embedded_study, data=data, seed=seed, options=options))
        return self._completed(report.full_report(self._outcome, self._source.title, study, files))

    def _json(self) -> dict[str, Any]:
        outcome = self._outcome
        return calibration_json(outcome) | {
            "title": self._source.title,
            **(splits.splits_json(self._splits) if self._splits else {}),
            **recorded(self._source._document, outcome.model.seed),
            "warnings": outcome.warnings,
            "errors": outcome.failures,
        }


def run(
    study: Study | str | PathLike[str],
    *,
    verify: bool | None = None,
    design_values: bool | None = None,
    sensitivity: bool | None = None,
    compare_levels: bool | None = None,
    splits: bool | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Judge today's factors, and find the optimal and the rounded ones.

    An option that is left out has the value with which a report was made, or else its default.

    Parameters
    ----------
    study : Study, str or path
        A study, its file, a report, or the name of a built-in code.
    verify : bool, optional
        Check FORM by sampling. On by default.
    design_values : bool, optional
        Also give γ = X*/μ, α and ψ with each case sized to its target.
    sensitivity : bool, optional
        Also find how the optimal factors move with each input.
    compare_levels : bool, optional
        Also calibrate at Levels II and III.
    splits : bool, optional
        Also give each factor one value for each row of each axis, in turn, and rank those formats.
    seed : int, optional
        For sampling. The default is fixed.
    progress : callable, optional
        Called often with what is being done and the share that is finished. It may raise to cancel.

    Returns
    -------
    Calibration
        Read its `warnings`.

    Raises
    ------
    InputError
        If the study is wrong.
    NoAnswerError
        If a case has no β, or a floor or constraint cannot be met.

    Examples
    --------
    >>> study = cal.load_study(cal.new("study", "study.toml"))
    >>> sorted(cal.run(study, verify=False).proposal.factors)
    ['gamma_D', 'gamma_L', 'gamma_S', 'psi']
    """
    options = {"verify": verify, "design_values": design_values}
    options |= {"sensitivity": sensitivity, "compare_levels": compare_levels, "splits": splits}
    return complete(run_as_far_as_possible(study, options, seed, progress or silent))


def run_as_far_as_possible(
    study: Study | str | PathLike[str],
    asked: Mapping[str, bool | None],
    seed: int | None,
    progress: Progress = silent,
) -> Calibration:
    """As `run`, but a failure stays in the result, beside what was found before it."""
    study = study if isinstance(study, Study) else load_study(study)
    document = study._document
    chosen = {
        name: document.options.get(name, default) if asked.get(name) is None else bool(asked[name])
        for name, default in asdict(engine.Options()).items()
    }
    options = engine.Options(**chosen)
    outcome = engine.run(study._study, options, chosen_seed(seed, document), progress)
    return _finished(study, outcome, options, progress)


def extended(
    result: Calibration, asked: Mapping[str, bool], progress: Progress = silent
) -> Calibration:
    """The same calibration under other options, without optimising again."""
    options = replace(result._options, **asked)
    outcome = engine.examined(result._outcome, options, progress)
    return _finished(result._source, outcome, options, progress, result._splits)


def _finished(
    study: Study,
    outcome: engine.Outcome,
    options: engine.Options,
    progress: Progress,
    known: Splits | None = None,
) -> Calibration:
    document, found = study._document, None
    outcome.warnings[:0] = document.warnings
    if document.sweep:
        outcome.warnings.append(
            "this is the report of a sweep, and only its study was run. For the whole table, use "
            "'calibrate sweep' on it."
        )
    if options.splits and outcome.has_objective:
        found = known or ranked_splits(outcome, progress)
        outcome.warnings += splits.split_warnings(found)
    return Calibration(study, outcome, options, found)


def document_of(study: Study) -> StudyDocument:
    return study._document


def outcome_of(result: Calibration) -> engine.Outcome:
    return result._outcome
