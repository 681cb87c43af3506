"""Studies and their calibration."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.api.result import Result, complete
from calibrate.calibration import run as engine
from calibrate.calibration.study import study as inner
from calibrate.errors import InputError, Origin
from calibrate.files.saving import check_output, check_report, csv_bytes, save
from calibrate.files.studies.record import Document
from calibrate.files.studies.study_file import StudyDocument, digest, read_study, resolve_study
from calibrate.files.studies.toml_file import check_format
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.progress import Progress, silent
from calibrate.reports.calibration import report, trust
from calibrate.reports.calibration.as_json import calibration_json, set_summary
from calibrate.reports.calibration.cases import cases_table
from calibrate.reports.calibration.design_values import design_cases_table
from calibrate.reports.document import CustomSheets, Report
from calibrate.version import FORMAT_VERSION, VERSION

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Calibration", "FactorSet", "Study", "load_study", "run"]


class Study:
    """How a code sizes members, how they really behave, and the reliability to aim at.

    Parameters
    ----------
    data : mapping
        The entries of a study file. With "code", they change that built-in code.

    Raises
    ------
    InputError
        If an entry is wrong.

    Examples
    --------
    >>> cal.Study({"code": "en1990", "target_beta": 4.3, "title": "Class RC3"})
    <Study 'Class RC3'>
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        if not isinstance(data, Mapping):
            raise InputError("Study takes a dict. For a file or a built-in code, use load_study.")
        entries = _plain(data)
        check_format(entries)
        self._take(resolve_study(Document(entries, Origin()), Path("study")))

    def _take(self, document: StudyDocument) -> None:
        self._document = document
        self._study = inner.Study.from_data(document.data, document.origin)

    @property
    def title(self) -> str:
        """Its title, or else its file's name."""
        return self._study.title or self._document.name

    def to_dict(self) -> dict[str, Any]:
        """A copy of its entries.

        Returns
        -------
        dict
            To change, and to give to `Study`.

        Examples
        --------
        >>> cal.load_study("en1990").to_dict()["reference_period"]
        50
        """
        return copy.deepcopy(dict(self._document.data))

    def __repr__(self) -> str:
        return f"<Study {self.title!r}>"


def _plain(entry: Any) -> Any:
    """A copy in the types that a file would give."""
    if isinstance(entry, Mapping):
        return {str(key): _plain(value) for key, value in entry.items()}
    if hasattr(entry, "tolist"):
        return entry.tolist()
    return [_plain(item) for item in entry] if isinstance(entry, list | tuple | range) else entry


def load_study(source: str | PathLike[str]) -> Study:
    """Read a study.

    Parameters
    ----------
    source : str or path
        A .toml or .xlsx study, a report of `run`, or the name of a built-in code.

    Returns
    -------
    Study
        To give to `run` or `compare`.

    Raises
    ------
    InputError
        If the file cannot be read or an entry is wrong. The message names its line or cell.

    Examples
    --------
    >>> "gamma_G" in cal.load_study("en1990").to_dict()["factors"]
    True
    """
    if not isinstance(source, str | PathLike):
        raise InputError("name a file or a built-in code. For a dict of entries, use Study(...).")
    study = Study.__new__(Study)
    study._take(read_study(source))
    return study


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

    def __init__(self, study: Study, outcome: engine.Outcome, options: engine.Options) -> None:
        self._source, self._outcome, self._options = study, outcome, options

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
    def warnings(self) -> list[str]:
        """What the command would print on standard error. Python prints none by itself."""
        return list(self._outcome.warnings)

    def to_excel(self, path: str | PathLike[str]) -> Path:
        """Write the report as a workbook. Over 10,000 cases go in a CSV file beside it.

        Parameters
        ----------
        path : str or path
            An .xlsx file. It may replace an earlier report, but no input.

        Returns
        -------
        pathlib.Path
            The file written, which has another name if `path` is open in Excel.

        Examples
        --------
        >>> study = cal.load_study(cal.new("study", "study.toml"))
        >>> result = cal.run(study, verify=False)
        >>> result.to_excel("proposal.xlsx").name
        'proposal.xlsx'
        """
        from calibrate.reports.workbook import workbook_bytes

        path, beside = Path(path), []
        check_report(path, self._inputs())
        if report.is_large(self._outcome):
            for name, table in report.case_tables(self._outcome).items():
                file = path.with_suffix(f".{name.lower().replace(' ', '-')}.csv")
                check_output(file, [".csv"], self._inputs())
                beside.append(save(file, csv_bytes(list(table.columns), table.rows())).name)
        return save(path, workbook_bytes(self._full_report(*beside)))

    def _inputs(self) -> tuple[Path, ...]:
        return self._source._document.inputs

    def _errors(self) -> list[str]:
        return self._outcome.failures

    def _report(self) -> Report:
        return report.brief_report(self._outcome, self._source.title)

    def _full_report(self, *case_files: str) -> Report:
        from calibrate.files.study_workbook.write import write_embedded_study

        data, seed = self._source._document.data, self._outcome.model.seed
        options = asdict(self._options)
        study = CustomSheets(partial(write_embedded_study, data=data, seed=seed, options=options))
        return report.full_report(self._outcome, self._source.title, study, case_files)

    def _json(self) -> dict[str, Any]:
        outcome = self._outcome
        return calibration_json(outcome) | {
            "title": self._source.title,
            "version": VERSION,
            "format": FORMAT_VERSION,
            "seed": outcome.model.seed,
            "digest": digest(self._source._document.data),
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
    seed: int | None = None,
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
    seed : int, optional
        For sampling and the optimiser's starts. The default is fixed.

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
    options |= {"sensitivity": sensitivity, "compare_levels": compare_levels}
    return complete(run_as_far_as_possible(study, options, seed))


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
    seed = next(s for s in (seed, document.seed, DEFAULT_SEED) if s is not None)
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}.")
    options = engine.Options(**chosen)
    outcome = engine.run(study._study, options, seed, progress)
    outcome.warnings[:0] = document.warnings
    return Calibration(study, outcome, options)


def document_of(study: Study) -> StudyDocument:
    return study._document


def outcome_of(result: Calibration) -> engine.Outcome:
    return result._outcome
