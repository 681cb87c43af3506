"""A limit state that is a Python callable, such as a finite-element model."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from calibrate.errors import InputError, NoAnswerError, suggestion
from calibrate.model.arrays import Array, Column
from calibrate.model.expressions.expression import Expression
from calibrate.model.expressions.program import compiled

_MOST_FAULTS = 20
_PENDING_CALLS = 512
_Attempt = tuple[float, str]


@dataclass(frozen=True)
class Fault:
    """A call that gave no number."""

    inputs: Mapping[str, float]
    what: str

    def __str__(self) -> str:
        inputs = ", ".join(f"{name}={value!r}" for name, value in self.inputs.items())
        return f"the call with {inputs} {self.what}"


@dataclass(frozen=True, eq=False)
class UserFunction:
    """It is called with keyword arguments. A call that raises or returns NaN is undefined."""

    function: Callable[..., Any]
    arguments: Mapping[str, Expression]
    vectorised: bool | None = None
    """Whether it takes arrays; None until that is known, and then it is called point by point."""
    executor: Executor | None = None
    faults: list[Fault] = field(default_factory=list)
    """The first few calls that gave no number."""

    @property
    def names(self) -> frozenset[str]:
        return frozenset[str]().union(*(value.names for value in self.arguments.values()))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "executor": None}  # It belongs to this process.

    def __call__(self, values: Mapping[str, Column]) -> Array:
        columns = self._columns(values)
        g = self._at_once(columns) if self.vectorised else None
        if g is None:
            return self._one_by_one(columns)
        for at in np.flatnonzero(np.isnan(g))[:1]:
            self._note(_point(columns, at), "returned NaN")
        return g

    def prepared(self, sample: Mapping[str, Column], executor: Executor | None) -> UserFunction:
        """A copy for one analysis, which knows from a few points whether it takes arrays."""
        vectorised, columns = self.vectorised, self._columns(sample)
        if vectorised:
            replace(self, executor=executor, faults=[])._require_arrays(columns)
        elif vectorised is None and executor is None:
            together = self._at_once(columns)
            # A max() or norm() over all its arguments takes arrays too, but mixes the points.
            vectorised = together is not None and all(
                (alone := self._at_once({n: c[at : at + 1] for n, c in columns.items()}))
                is not None
                and np.allclose(alone, value, rtol=1e-9, atol=0, equal_nan=True)
                for at, value in enumerate(together)
            )
        return replace(self, vectorised=bool(vectorised), executor=executor, faults=[])

    def _require_arrays(self, columns: Mapping[str, Array]) -> None:
        """Else it would get millions of calls, one point at a time."""
        if self._at_once(columns) is None and not np.isnan(self._one_by_one(columns)).any():
            raise InputError(
                "the limit state works on one point, but does not turn arrays into an array of the "
                "same length. Leave out vectorised=True, or write it with NumPy functions."
            )

    def _columns(self, values: Mapping[str, Column]) -> dict[str, Array]:
        shape = np.broadcast_shapes((1,), *map(np.shape, values.values()))
        columns = compiled(*self.arguments.values())(values)
        return {n: np.broadcast_to(c, shape) for n, c in zip(self.arguments, columns, strict=True)}

    def _at_once(self, columns: Mapping[str, Array]) -> Array | None:
        """g from one call on arrays, or None if that does not work."""
        inputs = {name: column.copy() for name, column in columns.items()}  # It may write in them.
        try:
            with np.errstate(all="ignore"):
                if self.executor:
                    g = np.array(self.executor.submit(_call, self.function, inputs).result())
                else:
                    g = np.array(self.function(**inputs))
        except Exception:  # Point by point, the call at fault is found and reported.
            return None
        shape = next(iter(columns.values())).shape
        # A fitted model's `predict` gives one column.
        fits = g.dtype.kind in "fiu" and g.shape in (shape, (*shape, 1))
        return g.astype(float).reshape(shape) if fits else None

    def _one_by_one(self, columns: Mapping[str, Array]) -> Array:
        g = np.empty(len(next(iter(columns.values()))))
        for first in range(0, len(g), _PENDING_CALLS):
            points = [_point(columns, at) for at in range(len(g))[first : first + _PENDING_CALLS]]
            if self.executor:
                outcomes = self._submitted(self.executor, points)
            else:
                outcomes = [_attempt(self.function, point) for point in points]
            for at, (point, (value, fault)) in enumerate(zip(points, outcomes, strict=True), first):
                g[at] = value
                if fault:
                    self._note(point, fault)
        return g

    def _submitted(self, executor: Executor, points: list[dict[str, float]]) -> list[_Attempt]:
        futures = []
        try:
            for point in points:
                futures.append(executor.submit(_attempt, self.function, point))
            return [future.result() for future in futures]
        except Exception as error:
            raise NoAnswerError(
                f"the executor could not run the limit state ({type(error).__name__}: {error}). "
                "Check that it is running; other processes need a function that can be imported."
            ) from error
        finally:
            for future in futures:
                future.cancel()

    def _note(self, point: Mapping[str, float], what: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append(Fault(point, what))


def _point(columns: Mapping[str, Array], at: Any) -> dict[str, float]:
    return {name: float(column[at]) for name, column in columns.items()}


def _call(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    return function(**inputs)


def _attempt(function: Callable[..., Any], inputs: Mapping[str, float]) -> _Attempt:
    """g and no text, or NaN and what went wrong. It runs on a worker, so nothing may escape."""
    try:
        with np.errstate(all="ignore"):
            returned = function(**inputs)
    except Exception as error:
        return np.nan, f"raised {type(error).__name__}: {error}"
    try:
        g = np.asarray(returned)
    except ValueError:
        g = np.empty(0)
    if g.size != 1 or g.dtype.kind not in "fiu":
        return np.nan, f"returned {repr(returned)[:60]}, not one real number"
    return float(g.item()), "returned NaN" if np.isnan(g.item()) else ""


def read_function(
    function: Callable[..., Any], known: Mapping[str, Expression], vectorised: bool | None
) -> UserFunction:
    """The callable with those of the known names that it takes."""
    cure = "Write it as def g(R, S), with an argument named for each variable that it needs."
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise InputError(f"this callable does not tell its arguments. {cure}") from None
    arguments: dict[str, Expression] = {}
    for parameter in parameters:
        if parameter.kind is parameter.VAR_KEYWORD:
            arguments |= known
        elif parameter.kind is parameter.VAR_POSITIONAL:
            continue
        elif parameter.name in known and parameter.kind is not parameter.POSITIONAL_ONLY:
            arguments[parameter.name] = known[parameter.name]
        elif parameter.name in known:
            raise InputError(f"the argument '{parameter.name}' cannot be given by name. {cure}")
        elif parameter.default is parameter.empty:
            offer = suggestion(parameter.name, known)
            raise InputError(f"no variable fits the argument '{parameter.name}'. {offer} {cure}")
    if not arguments:
        raise InputError(f"this callable takes none of the variables. {cure}")
    return UserFunction(function, arguments, vectorised)
