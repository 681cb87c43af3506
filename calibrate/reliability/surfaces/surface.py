"""A fitted surface, and its error on points that it was not fitted to."""

from collections.abc import Callable
from dataclasses import dataclass

from calibrate.model.arrays import Array
from calibrate.model.differences import DifferencedLimitState
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.search import SearchResult


@dataclass(frozen=True)
class Surface:
    kind: str
    search: SearchResult
    """Its design points; the limit state in them is the surface."""
    fitted_points: int
    settled: bool
    tested_points: int
    error: float
    """The root mean square of (g − surface)/‖∇surface‖, a distance like β, where pf gathers."""
    fails_elsewhere: bool
    """Whether g was seen to fail in a region that the surface does not cover."""


def stand_in(function: Callable[[Array], Array], dimension: int, cost: float) -> CountedLimitState:
    return CountedLimitState(DifferencedLimitState(function, dimension), cost=cost)
