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

__all__ = ["Analysis", "Problem", "analyse", "analyze", "form", "load_problem"]

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_OPTIONS = ("correlation", "system", "vectorised")
_LimitState = str | Callable[..., Any]


class Problem:
    """A limit state, which fails where it is at most 0, and its variables.

    The limit state is an expression, or a callable with an argument named for each variable that
    it needs; a mapping of named ones is a system. A variable is a number, an expression, one of
    our distributions or a frozen one of `scipy.stats`. Give them as keywords or in `variables`.
    `vectorised` says whether callables take arrays; by default a few calls find that out.
    The other options are the keys of a problem file.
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
    """What `analyse` found. `to_dict()` holds every figure; the most used are attributes too."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def method(self) -> str:
        return self._outcome.method

    @property
    def beta(self) -> float:
        """−Φ⁻¹(pf). NaN if no failure was seen, and then `interval` bounds pf."""
        return self._outcome.beta

    @property
    def pf(self) -> float:
        return self._outcome.pf

    @property
    def trusted(self) -> bool:
        """False where the command would exit 1 after printing; `warnings` says why."""
        return self._outcome.trusted

    @property
    def evaluations(self) -> int:
        return self._outcome.evaluations

    @property
    def cov(self) -> float | None:
        """Of a sampled pf; None for the other methods."""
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
        """Positive for a load; EN 1990 uses the opposite sign."""
        return self._by_variable("alpha")

    @property
    def importance(self) -> dict[str, float]:
        """What α is to independent variables, for dependent ones."""
        return self._by_variable("importance")

    @property
    def design_point(self) -> dict[str, float]:
        return self._by_variable("design_point")

    @property
    def gamma(self) -> dict[str, float]:
        """X*/mean; NaN where the mean is 0."""
        return self._by_variable("gamma")

    @property
    def gamma_nominal(self) -> dict[str, float]:
        """X*/nominal."""
        return self._by_variable("gamma_nominal")

    def plot(self, path: str | PathLike[str]) -> Path:
        """Save a picture as .png, .svg or .pdf, and return its path."""
        from calibrate.reports.analysis.picture import picture_bytes

        check_output(Path(path), PICTURE_SUFFIXES, self._inputs())
        return save(Path(path), picture_bytes(self._outcome, Path(path).suffix))

    def _by_variable(self, key: str) -> dict[str, float]:
        if key not in (data := self._json()):
            findings = self._outcome.findings
            cause = findings.declined if findings else f"the method {self.method} seeks none"
            raise NoAnswerError(f"'{key}' needs a design point, and there is none: {cause}.")
        return dict(data[key])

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
    """A problem from a .toml or .xlsx file."""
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
    """Analyse a problem or its file. One with a lifetime gives a lifetime's result instead.

    The options are those of `calibrate analyse`, and one that the method would ignore is an
    InputError. `executor` runs the calls of a Python callable.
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
    """`analyse` by FORM. It raises NoAnswerError where it finds no design point to rely on."""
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
