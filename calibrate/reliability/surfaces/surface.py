"""A fitted surface, and its error on points that it was not fitted to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.differences import DifferencedLimitState
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.search import SearchResult

_WORTH_COUNTING = 0.04  # The pf of the modes left out, over that of the nearest.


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
    fails_elsewhere: bool | None
    """Whether g fails in a region that the surface does not cover; None if that is left open."""

    def misses(self, centres: Array) -> bool:
        """Whether it leaves out enough of g's own design points, given as columns, to matter."""
        if not centres.size:
            return False
        distances, own = np.linalg.norm(centres, axis=0), self.search.centres
        cosines = (own / np.linalg.norm(own, axis=0)).T @ (centres / distances)
        covered = (cosines > 0.95).any(axis=0)
        if self.kind == "neural":
            covered |= self.search.limit_state.value(1.1 * centres) <= 0
        pf = special.log_ndtr(-distances)
        return bool(np.exp(pf - pf.max())[~covered].sum() > _WORTH_COUNTING)


def stand_in(function: Callable[[Array], Array], dimension: int, cost: float) -> CountedLimitState:
    return CountedLimitState(DifferencedLimitState(function, dimension), cost=cost)
