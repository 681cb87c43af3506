"""A problem, from Python or from its file."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.errors import InputError, suggestion
from calibrate.files.studies.problem_file import read_problem_file
from calibrate.model import keys
from calibrate.model.problem_reader import read_problem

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
