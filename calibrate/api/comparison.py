"""Studies and reports side by side."""

from collections.abc import Sequence
from dataclasses import asdict
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from calibrate.api.calibration import Calibration, Study, load_study, run_as_far_as_possible
from calibrate.api.result import Result, complete
from calibrate.calibration.run import Options
from calibrate.errors import InputError
from calibrate.files.tables.account import Account
from calibrate.progress import Progress, silent
from calibrate.reports.account import accounts_json, with_accounts
from calibrate.reports.calibration.as_json import set_summary
from calibrate.reports.calibration.comparison import comparison_report, differences
from calibrate.reports.document import Report

__all__ = ["Comparison", "compare"]

Comparable = Calibration | Study | str | PathLike[str]
_NO_EXTRAS = asdict(Options())


class Comparison(Result):
    """What `compare` found: the inputs that differ, and each study's factors and β.

    Examples
    --------
    >>> study = cal.load_study(cal.new("study", "study.toml"))
    >>> result = cal.run(study, verify=False)
    >>> len(cal.compare(result, result).to_dict()["differences"])
    0
    """

    def __init__(self, results: dict[str, Calibration]) -> None:
        self._results = results
        self._outcomes = {name: result._outcome for name, result in results.items()}

    @property
    def warnings(self) -> list[str]:
        """Those of each study, after its name, and any about the comparison itself."""
        every = [f"{name}: {w}" for name, o in self._outcomes.items() for w in o.warnings]
        periods = {o.study.reference_period for o in self._outcomes.values()} - {None}
        return every + ["the reference periods differ, so these β do not compare directly."] * (
            len(periods) > 1
        )

    def _errors(self) -> list[str]:
        return [f"{name}: {why}" for name, o in self._outcomes.items() for why in o.failures]

    def _inputs(self) -> tuple[Path, ...]:
        return tuple(path for result in self._results.values() for path in result._inputs())

    def _report(self) -> Report:
        return with_accounts(comparison_report(self._outcomes, self.warnings), self._accounts())

    def _accounts(self) -> list[Account]:
        documents = (result._source._document for result in self._results.values())
        return list(dict.fromkeys(account for each in documents for account in each.accounts))

    def _json(self) -> dict[str, Any]:
        studies = [
            {
                "name": name,
                "title": outcome.study.title,
                "sets": {key: set_summary(chosen) for key, chosen in outcome.sets.items()},
            }
            for name, outcome in self._outcomes.items()
        ]
        found = differences(self._outcomes)
        return {
            "studies": studies,
            "differences": found,
            "reading": accounts_json(self._accounts()),
            "warnings": self.warnings,
            "errors": self._errors(),
        }


def compare(*studies: Comparable) -> Comparison:
    """Set studies side by side.

    Parameters
    ----------
    *studies : Calibration, Study, str or path
        Two or more results, studies, files, reports or names of built-in codes.

    Returns
    -------
    Comparison
        Printed, it shows the inputs that differ, and the factors and β of each.

    Raises
    ------
    InputError
        If a study is wrong, or there are fewer than two.
    NoAnswerError
        If one of them has no answer.

    Examples
    --------
    >>> study = cal.load_study(cal.new("study", "study.toml"))
    >>> stricter = cal.Study(study.to_dict() | {"target_beta": 3.5})
    >>> len(cal.compare(study, stricter).to_dict()["differences"])
    1
    """
    return complete(compare_as_far_as_possible(studies, None))


def compare_as_far_as_possible(
    studies: Sequence[Comparable], seed: int | None, progress: Progress = silent
) -> Comparison:
    if len(studies) < 2:
        raise InputError("name two or more studies or reports to compare.")
    loaded = [s if isinstance(s, Calibration | Study) else load_study(s) for s in studies]
    results: dict[str, Calibration] = {}
    for number, (given, study) in enumerate(zip(studies, loaded, strict=True), start=1):
        result = (
            study
            if isinstance(study, Calibration)
            else run_as_far_as_possible(study, _NO_EXTRAS, seed, progress)
        )
        name = (
            result._source._document.name
            if isinstance(given, Calibration | Study)
            else fspath(given)
        )
        taken = name in (*results, "input", "factor", "measure")
        results[f"{name} ({number})" if taken else name] = result
    return Comparison(results)
