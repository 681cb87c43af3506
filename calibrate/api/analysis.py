"""How likely one component or system is to fail."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from calibrate.api.problem import Problem, load_problem
from calibrate.api.result import Result
from calibrate.errors import InputError, NoAnswerError
from calibrate.files.saving import check_output, save
from calibrate.files.studies.problem_file import accounts_of
from calibrate.model import keys
from calibrate.model import problem as model
from calibrate.reliability import analysis
from calibrate.reliability.options import Options
from calibrate.reliability.outcome import Outcome
from calibrate.reports.account import accounts_json, with_accounts
from calibrate.reports.analysis.as_json import outcome_json
from calibrate.reports.analysis.report import outcome_report
from calibrate.reports.chart_picture import SUFFIXES
from calibrate.reports.document import Report

if TYPE_CHECKING:
    from calibrate.api.lifetime import LifetimeResult
    from calibrate.model.arrays import Array
    from calibrate.reliability.form.first_order import FirstOrder

__all__ = ["Analysis", "Problem", "analyse", "analyze", "form", "load_problem"]


class Analysis(Result):
    """What `analyse` found. `to_dict()` holds every figure; the most used are attributes too.

    Those that need a design point raise NoAnswerError where there is none.

    Examples
    --------
    >>> beam = cal.Problem("R - S", R=cal.Normal(25, sd=4), S=cal.Normal(10, sd=3))
    >>> result = cal.form(beam)
    >>> round(result.alpha["S"], 3), round(result.design_point["S"], 1)
    (0.6, 15.4)
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def method(self) -> str:
        """The method's name, as given to `analyse`."""
        return self._outcome.method

    @property
    def beta(self) -> float:
        """−Φ⁻¹(pf). NaN if no failure was seen, and then `interval` bounds pf."""
        return self._outcome.beta

    @property
    def pf(self) -> float:
        """The probability of failure."""
        return self._outcome.pf

    @property
    def trusted(self) -> bool:
        """False where the command would exit 1 after printing; `warnings` says why."""
        return self._outcome.trusted

    @property
    def evaluations(self) -> int:
        """How often the limit state was evaluated."""
        return self._outcome.evaluations

    @property
    def cov(self) -> float | None:
        """The COV of a sampled pf; None for the other methods."""
        return None if self._outcome.estimate is None else self._outcome.estimate.cov

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of a sampled pf; None for the other methods."""
        return None if self._outcome.estimate is None else self._outcome.estimate.interval

    @property
    def solved(self) -> dict[str, float]:
        """The constant of `solve_for`, by name."""
        return self._outcome.solved

    @property
    def alpha(self) -> dict[str, float]:
        """The sensitivity factors α by name: positive for a load, where EN 1990 has negative."""
        if self._outcome.first_order is None and self._outcome.moments:
            return self._oriented(self._outcome.moments.alpha)
        return self._oriented(self._first_order("alpha").point.alpha)

    @property
    def importance(self) -> dict[str, float]:
        """The importance vector by name, which takes the place of α for dependent variables."""
        return self._oriented(self._first_order("importance").importance)

    @property
    def design_point(self) -> dict[str, float]:
        """The most likely failure point X*, by name."""
        return self._named(self._first_order("design_point").x)

    @property
    def gamma(self) -> dict[str, float]:
        """The partial factors X*/mean by name; NaN where the mean is 0."""
        return self._named(self._first_order("gamma").gamma)

    @property
    def gamma_nominal(self) -> dict[str, float]:
        """The partial factors X*/nominal by name."""
        return self._named(self._first_order("gamma_nominal").gamma_nominal)

    def plot(self, path: str | PathLike[str]) -> Path:
        """Save α², the sampler's convergence and a limit state of two variables as a picture.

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
        >>> beam = cal.Problem("R - S", R=cal.Normal(25, sd=4), S=cal.Normal(10, sd=3))
        >>> cal.form(beam).plot("beam.svg").name
        'beam.svg'
        """
        from calibrate.reports.analysis.picture import picture_bytes

        check_output(Path(path), SUFFIXES, self._inputs())
        return save(Path(path), picture_bytes(self._outcome, Path(path).suffix))

    def _first_order(self, key: str) -> FirstOrder:
        if self._outcome.first_order is None:
            search = self._outcome.search
            cause = search.declined if search else f"the method {self.method} seeks none"
            raise NoAnswerError(f"'{key}' needs a design point, and there is none: {cause}.")
        return self._outcome.first_order

    def _named(self, vector: Array) -> dict[str, float]:
        return dict(zip(self._outcome.problem.joint.names, map(float, vector), strict=True))

    def _oriented(self, vector: Array) -> dict[str, float]:
        return self._named(self._outcome.problem.unmirrored(vector))

    @cached_property
    def _document(self) -> Report:
        return with_accounts(outcome_report(self._outcome), accounts_of(self._outcome.problem))

    def _report(self) -> Report:
        return self._document

    def _json(self) -> dict[str, Any]:
        reading = accounts_json(accounts_of(self._outcome.problem))
        return outcome_json(self._outcome) | {"reading": reading}

    def _inputs(self) -> tuple[Path, ...]:
        return (path,) if (path := self._outcome.problem.path) else ()


def analyse(
    problem: Problem | str | PathLike[str],
    method: str = "auto",
    *,
    seed: int | None = None,
    cov: float | None = None,
    max_evaluations: int | None = None,
    trace: bool = False,
    variable: str | None = None,
    surface: str | None = None,
    target_beta: float | None = None,
    executor: Executor | None = None,
) -> Analysis | LifetimeResult:
    """Find how likely a component or system is to fail. `analyze` is the same function.

    Parameters
    ----------
    problem : Problem, str or path
        A problem, or its file.
    method : str
        "auto" (FORM, then sampling), "mvfosm", "sosm", "exact", "form", "sorm", "mc",
        "conditional", "importance", "subset", "line" or "surface".
    seed : int, optional
        For sampling. The default is fixed, so a run repeats exactly.
    cov : float, optional
        Sample until pf has this COV. By default 0.01; 0.03 for a callable that takes one point
        at a time.
    max_evaluations : int, optional
        Stop sampling after about this many evaluations of the limit state.
    trace : bool
        Keep FORM's iteration table.
    variable : str, optional
        For "conditional": the variable to integrate. By default that of highest COV.
    surface : str, optional
        For "surface": "quadratic" (the default) or "neural".
    target_beta : float, optional
        Replaces the problem's own target, for `solve_for` or a lifetime.
    executor : concurrent.futures.Executor, optional
        Runs the calls of a limit state that is a Python callable.

    Returns
    -------
    Analysis or LifetimeResult
        The second for a problem with a lifetime. Read its `warnings`.

    Raises
    ------
    InputError
        If the problem is wrong, or the method would ignore an option.
    NoAnswerError
        If the method finds no answer that can be trusted.

    Examples
    --------
    >>> beam = cal.Problem("R - S", R=cal.Normal(25, sd=4), S=cal.Normal(10, sd=3))
    >>> round(cal.analyse(beam).beta, 1)
    3.0
    """
    if isinstance(problem, str | PathLike):
        problem = load_problem(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"give a Problem or the path of one, not {keys.shown(problem)}.")
    given = (seed, cov, max_evaluations, trace, variable, surface, target_beta, executor)
    return run_analysis(problem._model, Options(method, *given))


analyze = analyse


def form(
    problem: Problem | str | PathLike[str],
    *,
    trace: bool = False,
    target_beta: float | None = None,
    executor: Executor | None = None,
) -> Analysis:
    """`analyse` by the first-order reliability method.

    Parameters
    ----------
    problem : Problem, str or path
        A problem without a lifetime, or its file.
    trace : bool
        Keep FORM's iteration table.
    target_beta : float, optional
        Replaces the problem's own target, for `solve_for`.
    executor : concurrent.futures.Executor, optional
        Runs the calls of a limit state that is a Python callable.

    Returns
    -------
    Analysis
        With β, α, the design point and the partial factors.

    Raises
    ------
    InputError
        If the problem is wrong.
    NoAnswerError
        If there is no design point to rely on.

    Examples
    --------
    >>> beam = cal.Problem("R - S", R=cal.Normal(25, sd=4), S=cal.Normal(10, sd=3))
    >>> round(cal.form(beam).gamma["S"], 2)
    1.54
    """
    result = analyse(problem, "form", trace=trace, target_beta=target_beta, executor=executor)
    return cast(Analysis, result)  # This method refuses a lifetime.


def run_analysis(problem: model.Problem, options: Options) -> Analysis | LifetimeResult:
    options = options.checked(problem)
    with problem.origin.locating():
        if problem.lifetime is None:
            return Analysis(analysis.analyse(problem, options))
        from calibrate.api.lifetime import analyse_lifetime

        return analyse_lifetime(
            problem.prepared(options.executor),
            seed=options.seed,
            cov=options.cov,
            target_beta=options.target_beta,
            progress=options.progress,
        )
