"""What every result can do: print itself, and become JSON, DataFrames or a workbook."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from calibrate.errors import NoAnswerError
from calibrate.files.saving import Saved, save_report
from calibrate.reports.document import Report

if TYPE_CHECKING:
    import pandas as pd

_Result = TypeVar("_Result", bound="Result")


class Result(ABC):
    """Subclasses wrap an inner result, and expose only what they are ready to promise."""

    @abstractmethod
    def _report(self) -> Report: ...

    @abstractmethod
    def _json(self) -> dict[str, Any]:
        """The object that `--json` prints; it may hold arrays and numbers that are not finite."""

    def _full_report(self) -> Report:
        """With the sheets that are too costly to make for the terminal."""
        return self._report()

    def _files_beside(self) -> dict[str, bytes]:
        """Tables that are too long for the workbook, by the endings of their files' names."""
        return {}

    def _report_beside(self, files: Sequence[str]) -> Report:
        """The full report, where those tables are in these files."""
        return self._full_report()

    def _inputs(self) -> tuple[Path, ...]:
        """The files that this result was read from, which no output may replace."""
        return ()

    def _errors(self) -> list[str]:
        """Why the result is incomplete."""
        return []

    @property
    def warnings(self) -> list[str]:
        """What the command would print on standard error. Python prints none by itself."""
        return list(self._report().warnings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the report as a DataFrame, by its title."""
        return {table.title: table.to_frame() for table in self._full_report().tables}

    def to_dict(self) -> dict[str, Any]:
        """Every figure of the result.

        Returns
        -------
        dict
            What the command prints with `--json`.

        Examples
        --------
        >>> "codes" in cal.list_codes().to_dict()
        True
        """
        from calibrate.reports.json_output import jsonable

        return dict(jsonable(self._json()))

    def to_excel(self, path: str | PathLike[str]) -> Path:
        """Write the report as a workbook.

        Parameters
        ----------
        path : str or path
            An .xlsx file. It may replace an earlier report that nobody has edited.

        Returns
        -------
        pathlib.Path
            The file written, which has another name if `path` is open in Excel or was edited.
            A calibration of over 10,000 cases puts them in a CSV file of the same name.

        Examples
        --------
        >>> cal.list_codes().to_excel("codes.xlsx").name
        'codes.xlsx'
        """
        saved = save_result(self, Path(path))
        for warning in saved.warnings:
            warnings.warn(warning, stacklevel=2)
        return saved.path

    def __repr__(self) -> str:
        from calibrate.reports.terminal import show

        report, text = self._report(), StringIO()
        show(report, text)
        return text.getvalue() + "".join(f"\nWarning: {warning}" for warning in report.warnings)

    def _repr_html_(self) -> str:
        from calibrate.reports.notebook import to_html

        return to_html(self._report())


# For `cli` and `app`. As functions, these stay out of the names that a release promises.


def report_of(result: Result, *, full: bool = False) -> Report:
    return result._full_report() if full else result._report()


def save_result(result: Result, path: Path) -> Saved:
    from calibrate.reports.workbook import write_workbook

    beside = result._files_beside()

    def workbook(files: list[str]) -> tuple[bytes, list[str]]:
        return write_workbook(result._report_beside(files), beside)

    return save_report(path, workbook, beside, result._inputs())


def errors_of(result: Result) -> list[str]:
    return result._errors()


def complete(result: _Result) -> _Result:
    """The result, unless it has errors, which are then raised."""
    if errors := result._errors():
        raise NoAnswerError("\n".join(errors))
    return result
