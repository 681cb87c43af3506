"""Sweeps: a table of calibrations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.api.result import Result
from calibrate.api.study import Study, chosen_seed, recorded, study_of
from calibrate.calibration import sweep as engine
from calibrate.calibration.run import Options
from calibrate.calibration.study import study as inner
from calibrate.errors import InputError
from calibrate.files.studies.study_file import StudyDocument, read_study
from calibrate.files.studies.variations import Variations
from calibrate.progress import Progress, silent
from calibrate.reports.account import with_accounts
from calibrate.reports.calibration import sweep as tables
from calibrate.reports.calibration import sweep_words
from calibrate.reports.document import CustomSheets, Report, Sheet
from calibrate.reports.json_output import jsonable

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Sweep", "sweep"]


class Sweep(Result):
    """What `sweep` found: a calibration for each combination of the values.

    Examples
    --------
    >>> result = cal.sweep("piles", vary={"target_beta": [2.5, 3]}, verify=False)
    >>> [row["values"] for row in result.rows]
    [{'target_beta': 2.5}, {'target_beta': 3.0}]
    """

    def __init__(
        self,
        document: StudyDocument,
        variations: Variations,
        found: engine.Sweep,
        seed: int,
        verify: bool,
    ) -> None:
        self._document, self._variations, self._found = document, variations, found
        self._seed, self._verify = seed, verify
        self._title = str(document.data.get("title") or document.name)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """For each row its `values`, its `sets` of factors, its `warnings` and its `errors`."""
        return [jsonable(tables.row_json(row)) for row in self._found.rows]

    @property
    def table(self) -> pd.DataFrame:
        """A line for each row, with the optimal and rounded factors, their β and their material."""
        return tables.rows_table(self._found).to_frame()

    @property
    def errors(self) -> list[str]:
        """Why some rows have no answer. Empty if all have one."""
        return sweep_words.messages(self._found, "errors")

    @property
    def warnings(self) -> list[str]:
        """Those of the study and of its rows. Python prints none by itself."""
        of_rows = sweep_words.messages(self._found, "warnings")
        return [*self._document.warnings, *self._variations.warnings(), *of_rows]

    def study(self, row: int) -> Study:
        """The study of one row, to run on its own or to save.

        Parameters
        ----------
        row : int
            Its position in `rows`.

        Returns
        -------
        Study

        Examples
        --------
        >>> result = cal.sweep("piles", vary={"target_beta": [2.5, 3]}, verify=False)
        >>> result.study(1).to_dict()["target_beta"]
        3.0
        """
        return study_of(self._variations.at(self._found.rows[row].values), self._document)

    def _inputs(self) -> tuple[Path, ...]:
        return self._document.inputs

    def _errors(self) -> list[str]:
        return self.errors

    def _report(self, *more: Sheet | CustomSheets) -> Report:
        sheets = [*tables.sweep_sheets(self._found), *more]
        report = Report(self._title, sheets, self.warnings, labels=sweep_words.labels(self._found))
        return with_accounts(report, self._document.accounts)

    def _full_report(self) -> Report:
        from calibrate.files.study_workbook.write import write_embedded_study

        write = partial(
            write_embedded_study,
            data=self._document.data,
            seed=self._seed,
            options={"verify": self._verify},
            sweep=[("each", axis) for axis in self._variations.each]
            + [("vary", text) for text in self._variations.written()],
        )
        return self._report(CustomSheets(write))

    def _json(self) -> dict[str, Any]:
        return {
            "title": self._title,
            "rows": list(map(tables.row_json, self._found.rows)),
            **recorded(self._document, self._seed),
            "warnings": self.warnings,
            "errors": self.errors,
        }


def sweep(
    study: Study | str | PathLike[str],
    *,
    vary: Mapping[str, Iterable[float | str]] | None = None,
    each: str | Sequence[str] = (),
    verify: bool | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Calibrate a study for each combination of some values, and each row of some axes.

    The rows are the product, with `each` slowest and then in the order given. A row that has no
    answer keeps its place, and raises nothing: read `errors`.

    Parameters
    ----------
    study : Study, str or path
        A study, its file or a built-in code. A sweep's report, given alone, runs that sweep again.
    vary : mapping, optional
        The values of each number, by its name: a setting, a constant, a factor (which is then
        held fixed), or as in "Q.cov", "load.snow.Q.cov" and "load.snow.weight". A target may be
        named, as "en1990-rc3".
    each : str or sequence of str, optional
        Axes whose named rows are each calibrated on their own.
    verify : bool, optional
        Check FORM by sampling in every row. On by default.
    seed : int, optional
        For sampling. The default is fixed.
    progress : callable, optional
        Called often with what is being done and the share that is finished. It may raise to cancel.

    Returns
    -------
    Sweep

    Raises
    ------
    InputError
        If a name or value is wrong, no row is a valid study, or there are over 10,000 rows.

    Examples
    --------
    >>> result = cal.sweep("piles", vary={"target_beta": [2.5, 3]}, verify=False)
    >>> result.table["phi optimal"].round(2).tolist()
    [0.54, 0.43]
    """
    return swept(document_to_sweep(study), vary, each, verify, seed, progress or silent)


def document_to_sweep(study: Study | str | PathLike[str]) -> StudyDocument:
    """Not yet checked, since what it lacks, such as its floor, may be what the sweep gives."""
    if isinstance(study, Study):
        return study._document
    if not isinstance(study, str | PathLike):
        raise InputError("name a file or a built-in code. For a dict of entries, use Study(...).")
    return read_study(study)


def swept(
    document: StudyDocument,
    vary: Mapping[str, Iterable[object]] | None,
    each: str | Sequence[str],
    verify: bool | None,
    seed: int | None,
    progress: Progress,
) -> Sweep:
    if not isinstance(vary, Mapping | None) or not all(isinstance(n, str) for n in vary or ()):
        raise InputError('vary takes a dict, such as {"target_beta": [3.3, 3.8]}.')
    if not (vary or each):
        vary = read_vary(text for kind, text in document.sweep if kind == "vary")
        each = [text for kind, text in document.sweep if kind == "each"]
    with document.origin.locating():
        variations = Variations(
            document.data, vary or {}, [each] if isinstance(each, str) else list(each or ())
        )
    seed = chosen_seed(seed, document)
    verify = document.options.get("verify", True) if verify is None else bool(verify)

    def study_at(values: Mapping[str, engine.Value]) -> inner.Study:
        return inner.Study.from_data(variations.at(values), document.origin)

    options = Options(verify=verify)
    found = engine.sweep(variations.inputs, study_at, tables.summary, options, seed, progress)
    return Sweep(document, variations, found, seed, verify)


def read_vary(texts: Iterable[str]) -> dict[str, list[str]]:
    """From texts such as "target_beta=3.3,3.8"."""
    vary: dict[str, list[str]] = {}
    for text in texts:
        name, equals, values = (part.strip() for part in text.rpartition("="))
        if not (name and equals and values):
            raise InputError(
                f"'{text}' needs a name and its values, without spaces, as in --vary "
                "target_beta=3.3,3.8,4.3."
            )
        if name in vary:
            raise InputError(f"'{name}' is given twice. Give it once, with all its values.")
        vary[name] = values.split(",")
    return vary
