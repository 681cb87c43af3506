"""All the design points that can be found, and a check that none is missing in front of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.model.expressions.branches import branches, switches
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form import batch as form
from calibrate.reliability.form import corner, rays
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.form.noise import noise_level, smoothed
from calibrate.reliability.form.rays import distinct, lengths

_MOST_POINTS = 256
_FARTHEST = 1e4


@dataclass(frozen=True)
class DesignPoint:
    beta: float
    u: Array
    alpha: Array
    steepness: float
    """‖∇g‖; NaN on a corner."""
    kind: Literal["smooth", "corner", "noisy"] = "smooth"


@dataclass(frozen=True)
class Findings:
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

    @property
    def nearest(self) -> DesignPoint | None:
        return None if self.declined else self.points[0]

    @property
    def out_of_reach(self) -> bool:
        """Whether g kept its sign wherever it was tried."""
        return not self.points and self.crossing is None and self.declined.startswith(_NO_CHANGE)

    @property
    def centres(self) -> Array:
        """The points around which failure gathers, as columns; none if the median point fails."""
        known = [] if self.crossing is None else [self.crossing]
        known = [] if self.median_fails else known + [point.u for point in self.points]
        return np.array(known).reshape(len(known), self.limit_state.dimension).T


_NO_CHANGE = "g has the same sign wherever it was tried"


@np.errstate(all="ignore")
def find_design_points(limit_state: CountedLimitState, start: Array | None = None) -> Findings:
    """Search from `start` or the median point, and from wherever else the surface shows."""
    n, random = limit_state.dimension, np.random.default_rng(DEFAULT_SEED)
    at_origin = limit_state.value(np.zeros((n, 1)))[0]
    if np.isnan(at_origin):  # It may be undefined at that very point only, as sin(x)/x is.
        at_origin = limit_state.value(1e-6 * rays.random_directions(random, n, 1))[0]
    if np.isnan(at_origin):
        return Findings(limit_state, declined="the limit state is undefined at the median point")
    hunt = _Hunt(limit_state, float(at_origin), random)
    first = hunt.descend(np.zeros((n, 1)) if start is None else start[:, None], look_around=True)
    crossings = rays.crossings(hunt.limit_state, hunt.side, random, hunt.best)
    if limit_state.cheap:
        crossing = hunt.from_everywhere(crossings)
    else:
        crossing = hunt.from_unexplained(crossings)
    order = sorted(hunt.points, key=lambda point: round(abs(point.beta), 7))
    u = np.array([point.u for point in order]).reshape(len(order), n).T
    points = tuple(order[at] for at in distinct(u, max(0.03, 20 * hunt.tolerance), _MOST_POINTS))
    findings = Findings(hunt.limit_state, points, "", None, bool(at_origin <= 0), hunt.noise)
    if crossing is not None and np.linalg.norm(crossing) < hunt.best - hunt.slack:
        reason = (
            f"g changes sign within a distance of {np.linalg.norm(crossing):.3f} in standard "
            "normal space, but on a jump, a kink or a plateau where the iteration cannot settle"
        )
        return replace(findings, declined=reason, crossing=crossing)
    if not points:
        outcome = "failure is certain" if hunt.side < 0 else "nothing can fail"
        reason = f"{_NO_CHANGE}, as when {outcome}"
        # The few rays of an expensive g cannot show that a stalled search had nothing to find.
        stalled = not limit_state.cheap and first.status[0] in (
            Status.STALLED,
            Status.ITERATION_LIMIT,
        )
        if stalled or first.status[0] in (Status.SADDLE, Status.FAR_SIDE):
            reason = Status(first.status[0]).reason
        return replace(findings, declined=reason)
    return findings


class _Hunt:
    """The design points so far, and the places where the iteration got stuck."""

    def __init__(
        self, limit_state: CountedLimitState, at_origin: float, random: np.random.Generator
    ) -> None:
        self.side, self.random = -1.0 if at_origin < 0 else 1.0, random
        self.rounding = 1e-12 * abs(at_origin)
        self.noise = noise_level(limit_state, random)
        self.limit_state, self.tolerance = (
            limit_state,
            form.TOLERANCE if limit_state.exact else 1e-5,
        )
        if self.noise:
            self.limit_state, self.tolerance = smoothed(limit_state, self.noise)
        self.slack = 5e-4 + 8 * self.noise
        self.points: list[DesignPoint] = []
        self.stuck: list[Array] = []

    @property
    def best(self) -> float:
        return min((abs(point.beta) for point in self.points), default=np.inf)

    def descend(self, starts: Array, look_around: bool = False) -> form.DesignPoints:
        patient = self.limit_state.cheap and starts.shape[1] == 1
        iterations, halvings = (60, 20) if patient else (35, 9)
        search = form.Search(self.tolerance, iterations, look_around, halvings=halvings)
        found = form.solve(self.limit_state, starts.shape[1], starts, search)
        g, steepness, alpha = self.limit_state.value(found.u), found.steepness, found.alpha
        beta = g / steepness + np.sum(alpha * found.u, axis=0)
        residual = lengths(found.u - beta * alpha) / np.maximum(np.abs(beta), 1)
        # Noise stops the line search a little short of the tolerance.
        stopped = np.isin(found.status, (Status.STALLED, Status.ITERATION_LIMIT))
        good = found.converged | (
            stopped & (residual < (4 * self.tolerance if self.noise else 1e-4))
        )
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

    def from_unexplained(self, crossings: Array) -> Array | None:
        """Start again only where no tangent plane foretells failure, since g is expensive."""
        nearest = crossings[:, 0] if crossings.size else None
        for _ in range(6):
            for point in self.points:
                crossings = crossings[
                    :, self.side * point.alpha @ crossings < 0.8 * abs(point.beta)
                ]
            if not crossings.size:
                break
            self.descend(crossings[:, :1])
            crossings = crossings[:, 1:]
        if nearest is not None and np.linalg.norm(nearest) < self.best - self.slack:
            self.descend(nearest[:, None])
        return self._nearest_beyond([*self.stuck, *([] if nearest is None else [nearest])])

    def from_everywhere(self, crossings: Array) -> Array | None:
        """Descend from many starts, and return the nearest point seen beyond the surface."""
        n = self.limit_state.dimension
        affordable = max(
            4, int(2e7 / n**2 if self.limit_state.exact else 3e8 / n**2 / self.limit_state.cost)
        )
        on_branches = self._branch_points()
        pushed = 1.005 * on_branches
        crossings = np.hstack(
            [crossings, pushed[:, self.side * self.limit_state.value(pushed) <= 0]]
        )
        crossings = crossings[:, np.argsort(lengths(crossings), kind="stable")]
        seen = crossings[:, distinct(crossings, 0.3, min(_MOST_POINTS, max(32, 2 * n), affordable))]
        scattered = rays.random_directions(self.random, n, 8) * np.clip(self.best, 1, 4)
        starts = np.hstack([seen, on_branches, scattered])[:, :affordable]
        found = self.descend(starts)
        # A search that ends farther out than it began has left its own region behind.
        strayed = ~(np.abs(found.beta[: seen.shape[1]]) <= lengths(seen) + self.slack)
        suspects = np.column_stack([seen[:, strayed], *self.stuck])
        suspects = suspects[:, np.argsort(lengths(suspects), kind="stable")]
        candidates = list(seen[:, :1].T)
        for u in suspects[:, distinct(suspects, 0.1, 0 if self.noise else 12)].T:
            if np.linalg.norm(u) < min(self.best + 1.5, 40) and not self._settle(u):
                candidates.append(u)
        crept = []
        for u in candidates[:5]:
            if (beyond := self._nearest_beyond([u])) is not None:
                crept.append(rays.crept_inwards(self.limit_state, self.side, beyond, self.random))
                if np.linalg.norm(crept[-1]) < self.best - self.slack:
                    self.descend(crept[-1][:, None])
                if np.linalg.norm(crept[-1]) < self.best - self.slack and not self.noise:
                    self._settle(crept[-1])
        return min(crept, key=lambda u: float(u @ u), default=None)

    def _branch_points(self) -> Array:
        """The design point of each branch of a min, max, abs or where alone, and of each test."""
        source, points = self.limit_state.source, [np.empty((self.limit_state.dimension, 0))]
        if isinstance(source, ExpressionLimitState):
            g = source.expression
            for branch in branches(g, _MOST_POINTS) + switches(g, _MOST_POINTS):
                used = {n: m for n, m in source.marginals.items() if n in branch.names}
                if not used:
                    continue
                used = used if source.cholesky is None else dict(source.marginals)
                alone = replace(source, expression=branch, marginals=used)
                found = form.solve(alone, search=form.Search(1e-2, 15, False, halvings=6))
                self.limit_state.counter.add(int(found.evaluations[0]))
                if abs(found.beta[0]) < 40:
                    points.append(np.zeros((source.dimension, 1)))
                    points[-1][[name in used for name in source.marginals]] = found.u
        stacked = np.hstack(points)
        return stacked[:, np.argsort(lengths(stacked), kind="stable")]

    def _settle(self, start: Array) -> bool:
        settled = corner.settle(self.limit_state, self.side, start, self.random)
        if settled is None:
            return False
        u, is_corner = settled
        if not is_corner:
            return bool(self.descend(u[:, None]).converged[0])
        if (distance := float(np.linalg.norm(u))) > 0:
            beta = self.side * distance
            self.points.append(DesignPoint(beta, u, u / beta, np.nan, "corner"))
        return True

    def _nearest_beyond(self, points: list[Array]) -> Array | None:
        """The nearest of these points that lies beyond the surface, or does if pushed a little."""
        for stretch in (1.0, 1.01, 1.1) if points else ():
            u = stretch * np.column_stack(points)
            if (u := u[:, self.side * self.limit_state.value(u) <= 0]).size:
                return np.asarray(u[:, np.argmin(lengths(u))])
        return None
