"""How likely one component or system is to fail."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from difflib import get_close_matches
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from calibrate.api.result import Result
from calibrate.errors import InputError, NoAnswerError, suggestion
from calibrate.files.saving import check_output, save
from calibrate.files.studies.problem_file import read_problem_file
from calibrate.model import keys
from calibrate.model import problem as model
from calibrate.model.problem_reader import read_problem
from calibrate.reliability import analysis
from calibrate.reliability.options import Options
from calibrate.reliability.outcome import Outcome
from calibrate.reports.analysis.as_json import outcome_json
from calibrate.reports.analysis.report import outcome_report
from calibrate.reports.document import Report

if TYPE_CHECKING:
    from calibrate.api.lifetime import LifetimeResult
    from calibrate.model.arrays import Array
    from calibrate.reliability.form.first_order import FirstOrder

__all__ = ["Analysis", "Problem", "analyse", "analyze", "form", "load_problem"]

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_OPTIONS = ("correlation", "system", "vectorised")
_LimitState = str | Callable[..., Any]


class Problem:
    """A component or system: its limit state g, which fails where g ≤ 0, and its variables.

    Parameters
    ----------
    limit_state : str, callable or mapping
        An expression, or a callable with an argument named for each variable that it needs.
        A mapping of named ones is a system.
    variables : mapping, optional
        By name: a number, an expression, one of our distributions or a frozen one of `scipy.stats`.
    correlation : list, optional
        Correlated pairs, as in ``[["Fy", "Z", 0.3]]``.
    system : str or list, optional
        "series", "parallel", or the cut sets as lists of the limit states' names.
    solve_for : str, optional
        A constant whose value is to be found, so that β is `target_beta`.
    target_beta : float, optional
        The target of `solve_for` or of the lifetime.
    lifetime : mapping, optional
        `pulses`, `rate` and `years`, for reliability over time.
    title : str, optional
        Shown in reports.
    vectorised : bool, optional
        Whether callables take arrays. By default a few calls find that out.
    **named
        Variables, as in `variables`.

    Raises
    ------
    InputError
        If an entry is wrong, or the limit state uses a name that is not defined.

    Examples
    --------
    >>> beam = cal.Problem("R - S", R=cal.Normal(25, sd=4), S=cal.Normal(10, sd=3))
    >>> round(cal.form(beam).beta, 3)  # 15 / √(4² + 3²)
    3.0
    """

    def __init__(
        self,
        limit_state: _LimitState | Mapping[str, _LimitState],
        /,
        *,
        variables: Mapping[str, Any] | None = None,
        correlation: Sequence[Sequence[str | float]] | None = None,
        system: str | Sequence[Sequence[str]] | None = None,
        solve_for: str | None = None,
        target_beta: float | None = None,
        lifetime: Mapping[str, Any] | None = None,
        title: str | None = None,
        vectorised: bool | None = None,
        **named: Any,
    ) -> None:
        listed = keys.table({} if variables is None else variables)
        for name in sorted(named.keys() & listed.keys()):
            raise InputError(f"'{name}' is given twice. Remove one.")
        if "vectorized" in named:
            vectorised = named.pop("vectorized")
        _refuse_misspelt_options(named)
        entries = {
            "limit_states" if isinstance(limit_state, Mapping) else "limit_state": limit_state,
            "variables": {**listed, **named},
            "correlation": correlation,
            "system": system,
            "solve_for": solve_for,
            "target_beta": target_beta,
            "lifetime": lifetime,
            "title": title,
        }
        given = {key: value for key, value in entries.items() if value is not None}
        self._model = read_problem(given, vectorised=vectorised)

    def __repr__(self) -> str:
        modes = "; ".join(f"{name} = {text}" for name, text in self._model.texts.items())
        variables = ", ".join(f"{name} {v.dist}" for name, v in self._model.variables.items())
        return f"<Problem: {modes}; with {variables}>"


def _refuse_misspelt_options(named: Mapping[str, Any]) -> None:
    """Any other keyword is a variable, so a misspelt one would be called a bad number."""
    for name, value in named.items():
        if isinstance(value, bool | list | tuple) and get_close_matches(name, _OPTIONS):
            raise InputError(f"unknown keyword '{name}'. {suggestion(name, _OPTIONS)}")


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

        check_output(Path(path), PICTURE_SUFFIXES, self._inputs())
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
        return outcome_report(self._outcome)

    def _report(self) -> Report:
        return self._document

    def _json(self) -> dict[str, Any]:
        return outcome_json(self._outcome)

    def _inputs(self) -> tuple[Path, ...]:
        return (path,) if (path := self._outcome.problem.path) else ()


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem from its file.

    Parameters
    ----------
    path : str or path
        A .toml or .xlsx file.

    Returns
    -------
    Problem
        To give to `analyse` or `form`.

    Raises
    ------
    InputError
        If the file cannot be read or an entry is wrong. The message names its line or cell.

    Examples
    --------
    >>> cal.load_problem(cal.new("problem", "beam.toml"))
    <Problem: g = Fy * Z - M; with Fy normal, Z normal>
    """
    problem = Problem.__new__(Problem)
    problem._model = read_problem_file(Path(path))
    return problem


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
