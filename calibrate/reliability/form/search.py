"""The full search for the design points of one case, with a check that no failure lies nearer.

FORM starts from the variables' tails, from each branch of g, and from wherever rays from the origin
cross the surface. `side` is the sign of g at the origin: u is beyond the surface if side · g ≤ 0.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter
from calibrate.reliability.form import batch, corner, rays, starts
from calibrate.reliability.form.ihlrf import DEFAULT, Settings, Status
from calibrate.reliability.form.noise import noise_level, smoothed
from calibrate.reliability.form.rays import by_length, distinct, lengths

_MOST_POINTS = 256
_FARTHEST = 1e4
_WRONG_POINT = Status.SADDLE, Status.FAR_SIDE


@dataclass(frozen=True)
class DesignPoint:
    beta: float
    u: Array
    alpha: Array
    steepness: float
    """‖∇g‖; NaN on a corner."""
    kind: Literal["smooth", "corner", "noisy"] = "smooth"

    @classmethod
    def on_corner(cls, u: Array, side: float) -> DesignPoint:
        beta = side * float(np.linalg.norm(u))
        return cls(beta, u, u / beta, np.nan, "corner")


@dataclass(frozen=True)
class SearchResult:
    limit_state: CountedLimitState
    """With wide differences if g is noisy."""
    points: tuple[DesignPoint, ...] = ()
    """The nearest first."""
    declined: str = ""
    """Why there is no design point to rely on, if there is none."""
    crossing: Array | None = None
    """A point beyond the surface that is nearer than every design point."""
    median_fails: bool = False
    noise: float = 0.0
    out_of_reach: bool = False
    """Whether g kept its sign wherever it was tried."""

    @property
    def nearest(self) -> DesignPoint | None:
        return None if self.declined else self.points[0]

    @property
    def centres(self) -> Array:
        """The points around which failure gathers, as columns; none if the median point fails."""
        known = [] if self.crossing is None else [self.crossing]
        known = [] if self.median_fails else known + [point.u for point in self.points]
        return np.array(known).reshape(len(known), self.limit_state.dimension).T


@np.errstate(all="ignore")
def find_design_points(limit_state: CountedLimitState, start: Array | None = None) -> SearchResult:
    """Search from `start` or the median point, and from wherever else the surface shows."""
    n, random = limit_state.dimension, np.random.default_rng(DEFAULT_SEED)
    at_origin = limit_state.value(np.zeros((n, 1)))[0]
    if np.isnan(at_origin):  # It may be undefined at that very point only, as sin(x)/x is.
        at_origin = limit_state.value(1e-6 * rays.random_directions(random, n, 1))[0]
    if np.isnan(at_origin):
        return SearchResult(
            limit_state, declined="the limit state is undefined at the median point"
        )
    search = _Search(limit_state, float(at_origin), random)
    first = search.descend(np.zeros((n, 1)) if start is None else start[:, None], tails=True)
    crossings = rays.crossings(search.limit_state, search.side, random, search.best)
    if limit_state.cheap:
        crossing = search.from_all_starts(crossings)
    else:
        crossing = search.from_unpredicted_crossings(crossings)
    order = sorted(search.points, key=lambda point: round(abs(point.beta), 7))
    u = np.array([point.u for point in order]).reshape(len(order), n).T
    points = tuple(order[at] for at in distinct(u, max(0.03, 20 * search.tolerance), _MOST_POINTS))
    result = SearchResult(search.limit_state, points, "", None, bool(at_origin <= 0), search.noise)
    if crossing is not None and np.linalg.norm(crossing) < search.best - search.slack:
        reason = (
            f"g changes sign within a distance of {np.linalg.norm(crossing):.3f} in standard "
            "normal space, but on a jump, a kink or a plateau where the iteration cannot settle"
        )
        return replace(result, declined=reason, crossing=crossing)
    if not points:
        outcome = "failure is certain" if search.side < 0 else "nothing can fail"
        reason = f"g has the same sign wherever it was tried, as when {outcome}"
        # The few rays of an expensive g cannot show that a stalled search had nothing to find.
        stalled = first.status[0] in (Status.STALLED, Status.ITERATION_LIMIT)
        if (stalled and not limit_state.cheap) or first.status[0] in _WRONG_POINT:
            return replace(result, declined=Status(first.status[0]).reason)
        return replace(result, declined=reason, out_of_reach=True)
    return result


class _Search:
    """The design points so far, and the places where the iteration got stuck."""

    def __init__(
        self, limit_state: CountedLimitState, at_origin: float, random: np.random.Generator
    ) -> None:
        self.side, self.random = -1.0 if at_origin < 0 else 1.0, random
        self.rounding = 1e-12 * abs(at_origin)
        self.noise = noise_level(limit_state, random)
        self.limit_state = limit_state
        self.tolerance = DEFAULT.tolerance if limit_state.exact else 1e-5
        if self.noise:
            self.limit_state, self.tolerance = smoothed(limit_state, self.noise)
        self.slack = 5e-4 + 8 * self.noise
        self.points: list[DesignPoint] = []
        self.stuck: list[Array] = []

    @property
    def best(self) -> float:
        return min((abs(point.beta) for point in self.points), default=np.inf)

    def descend(self, u: Array, tails: bool = False) -> batch.DesignPoints:
        patient = self.limit_state.cheap and u.shape[1] == 1
        iterations, halvings = (60, 20) if patient else (35, 9)
        settings = Settings(self.tolerance, iterations, halvings)
        found = (starts.solve_with_tails if tails else batch.solve)(self.limit_state, u, settings)
        g, steepness, alpha = self.limit_state.value(found.u), found.steepness, found.alpha
        beta = g / steepness + np.sum(alpha * found.u, axis=0)
        residual = lengths(found.u - beta * alpha) / np.maximum(np.abs(beta), 1)
        # Noise stops the line search a little short of the tolerance.
        stopped = np.isin(found.status, (Status.STALLED, Status.ITERATION_LIMIT))
        close = residual < (4 * self.tolerance if self.noise else 1e-4)
        good = found.converged | (stopped & close)
        good &= (beta * self.side > -self.slack) & (np.abs(beta) < _FARTHEST)
        # Far out, a variable is rounded onto its bound, and so reaches a limit that it cannot.
        good &= (np.abs(beta) < 7) | (steepness > self.rounding)
        if good.any() and not self.noise:
            good[good] = self._changes_sign(beta[good], alpha[:, good])
        for at in np.flatnonzero(good):
            point = DesignPoint(float(beta[at]) + 0.0, found.u[:, at], alpha[:, at], steepness[at])
            self.points.append(replace(point, kind="noisy") if self.noise else point)
        self.stuck += list(found.u[:, ~good & (np.abs(g) < steepness)].T)
        return found

    def _changes_sign(self, beta: Array, alpha: Array) -> Array:
        """Whether there is a region behind each point, however thin.

        A short step is no proof of one. g may touch 0 and turn back, as |x − 3| does, or be far
        from 0 on a cusp, where its slope is infinite.
        """
        changes = np.zeros(len(beta), dtype=bool)
        for share in (1e-3, 3e-5, 1e-6):
            if (at := np.flatnonzero(~changes)).size:
                behind = beta[at] + self.side * share * np.maximum(np.abs(beta[at]), 1)
                changes[at] = ~(self.side * self.limit_state.value(behind * alpha[:, at]) > 0)
        return changes

    def from_unpredicted_crossings(self, crossings: Array) -> Array | None:
        """Start again only where no tangent plane predicts failure, since g is expensive."""
        nearest = crossings[:, 0] if crossings.size else None
        for _ in range(6):
            for point in self.points:
                along = self.side * point.alpha @ crossings
                crossings = crossings[:, along < 0.8 * abs(point.beta)]
            if not crossings.size:
                break
            self.descend(crossings[:, :1])
            crossings = crossings[:, 1:]
        if nearest is not None and np.linalg.norm(nearest) < self.best - self.slack:
            self.descend(nearest[:, None])
        return self._nearest_beyond([*self.stuck, *([] if nearest is None else [nearest])])

    def from_all_starts(self, crossings: Array) -> Array | None:
        """Descend from many starts, and return the nearest point seen beyond the surface."""
        n = self.limit_state.dimension
        work = 2e7 if self.limit_state.exact else 3e8 / self.limit_state.cost
        affordable = max(4, int(work / n**2))
        on_branches = self._branch_points()
        pushed = 1.005 * on_branches
        failed = pushed[:, self.side * self.limit_state.value(pushed) <= 0]
        crossings = by_length(np.hstack([crossings, failed]))
        seen = crossings[:, distinct(crossings, 0.3, min(_MOST_POINTS, max(32, 2 * n), affordable))]
        scattered = rays.random_directions(self.random, n, 8) * np.clip(self.best, 1, 4)
        found = self.descend(np.hstack([seen, on_branches, scattered])[:, :affordable])
        # A search that ends farther out than it began has left its own region behind.
        strayed = ~(np.abs(found.beta[: seen.shape[1]]) <= lengths(seen) + self.slack)
        suspects = by_length(np.column_stack([seen[:, strayed], *self.stuck]))
        candidates = list(seen[:, :1].T)
        for u in suspects[:, distinct(suspects, 0.1, 0 if self.noise else 12)].T:
            if np.linalg.norm(u) < min(self.best + 1.5, 40) and not self._settle(u):
                candidates.append(u)
        nearer = []
        for u in candidates[:5]:
            if (beyond := self._nearest_beyond([u])) is not None:
                nearer.append(rays.random_descent(self.limit_state, self.side, beyond, self.random))
                if np.linalg.norm(nearer[-1]) < self.best - self.slack:
                    self.descend(nearer[-1][:, None])
                if np.linalg.norm(nearer[-1]) < self.best - self.slack and not self.noise:
                    self._settle(nearer[-1])
        return min(nearer, key=lambda u: float(u @ u), default=None)

    def _branch_points(self) -> Array:
        """The design points of each branch of g, and of g without its poles."""
        source, n = self.limit_state.source, self.limit_state.dimension
        points = [np.empty((n, 0))]
        if isinstance(source, ExpressionLimitState):
            # Counted apart, since a branch alone may be undefined where g is not.
            counter = EvaluationCounter()
            points += [u for _, u in starts.on_branches(source, np.array([40.0]), counter)]
            if (cleared := source.without_poles(1)) is not source:
                found = batch.solve(CountedLimitState(cleared, counter), np.zeros((n, 1)))
                points.append(found.u[:, found.converged])
            self.limit_state.counter.add(counter.evaluations)
        return by_length(np.hstack(points))

    def _settle(self, start: Array) -> bool:
        settled = corner.settle(self.limit_state, self.side, start, self.random)
        if settled is None:
            return False
        u, is_corner = settled
        if not is_corner:
            return bool(self.descend(u[:, None]).converged[0])
        if u.any():
            self.points.append(DesignPoint.on_corner(u, self.side))
        return True

    def _nearest_beyond(self, points: list[Array]) -> Array | None:
        """The nearest of these points that lies beyond the surface, or does if pushed a little."""
        for stretch in (1.0, 1.01, 1.1) if points else ():
            u = stretch * np.column_stack(points)
            if (u := u[:, self.side * self.limit_state.value(u) <= 0]).size:
                return np.asarray(u[:, np.argmin(lengths(u))])
        return None
