"""Reliability over a lifetime."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.api.result import Result
from calibrate.files.saving import check_output
from calibrate.files.studies.problem_file import accounts_of
from calibrate.model.arrays import DEFAULT_SEED
from calibrate.model.problem import Problem
from calibrate.progress import Progress, silent
from calibrate.reliability.lifetime.outcome import Outcome, solve_lifetime
from calibrate.reports.account import accounts_json, with_accounts
from calibrate.reports.chart_picture import SUFFIXES, save_charts
from calibrate.reports.document import Report
from calibrate.reports.lifetime import lifetime_charts, lifetime_json, lifetime_report

__all__ = ["LifetimeResult"]


class LifetimeResult(Result):
    """What `analyse` finds for a problem with a lifetime.

    Examples
    --------
    >>> ageing = cal.Problem(
    ...     "R * (1 - 0.002 * t) - S",
    ...     R=cal.Normal(25, sd=2),
    ...     S=cal.Gumbel(10, sd=1.5),
    ...     lifetime={"pulses": "S", "rate": 1, "years": [50]},
    ... )
    >>> cal.analyse(ageing).lifetime[0]["years"]
    50.0
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._accounts = outcome, accounts_of(outcome.problem)

    @property
    def pf(self) -> float:
        """The probability of failing by the latest year."""
        return self._outcome.last.failure.pf.value

    @property
    def beta(self) -> float:
        """−Φ⁻¹(pf)."""
        return self._outcome.last.failure.beta

    @property
    def lifetime(self) -> list[dict[str, float]]:
        """For each year asked for: years, pf, beta, hazard, instantaneous_pf and error."""
        return list(self._json()["lifetime"])

    @property
    def target_year(self) -> float | None:
        """When β falls to the target; None without a target, or if it was not reached."""
        return self._outcome.target_year

    @property
    def evaluations(self) -> int:
        """How often the limit state was evaluated."""
        return self._outcome.evaluations

    def plot(self, path: str | PathLike[str]) -> Path:
        """Save β, pf and the hazard against time as a picture.

        Parameters
        ----------
        path : str or path
            A .png, .svg or .pdf file.

        Returns
        -------
        pathlib.Path
            The file written.

        Examples
        --------
        >>> ageing = cal.Problem(
        ...     "R * (1 - 0.002 * t) - S",
        ...     R=cal.Normal(25, sd=2),
        ...     S=cal.Gumbel(10, sd=1.5),
        ...     lifetime={"pulses": "S", "rate": 1, "years": [50]},
        ... )
        >>> cal.analyse(ageing).plot("ageing.svg").name
        'ageing.svg'
        """
        check_output(Path(path), SUFFIXES, self._inputs())
        return save_charts(Path(path), lifetime_charts(self._outcome), self._inputs(), across=2)

    def _report(self) -> Report:
        return with_accounts(lifetime_report(self._outcome, charts=False), self._accounts)

    def _full_report(self) -> Report:
        return with_accounts(lifetime_report(self._outcome, charts=True), self._accounts)

    def _json(self) -> dict[str, Any]:
        return lifetime_json(self._outcome) | {"reading": accounts_json(self._accounts)}

    def _inputs(self) -> tuple[Path, ...]:
        path = self._outcome.problem.path
        return () if path is None else (path,)


def analyse_lifetime(
    problem: Problem,
    *,
    seed: int | None = None,
    cov: float | None = None,
    target_beta: float | None = None,
    progress: Progress = silent,
) -> LifetimeResult:
    """`cov` is the standard error to aim at, and `target_beta` replaces the problem's own."""
    target = problem.target_beta if target_beta is None else target_beta
    seed = DEFAULT_SEED if seed is None else seed
    return LifetimeResult(solve_lifetime(problem, seed, cov, target, progress))
