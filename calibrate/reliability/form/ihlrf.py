"""The iHLRF iteration on a batch: each case has its own step length and status.

Every test is on distances in standard normal space, so the units of g do not matter.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from calibrate.model.arrays import Array, Column, Index
from calibrate.model.limit_state import LimitState
from calibrate.reliability.form.curvature import dot, lagrangian

HALVINGS = 40
_ARMIJO = 0.1
_PLAIN_ITERATIONS = 20
_NEAR = 0.3  # A plain step this short is in the reach of a design point.

Observer = Callable[[Array, Array, Array], None]
"""Called before each step with u, g and ∇g of the cases that are still iterating."""


class Status(IntEnum):
    CONVERGED = 0
    UNDEFINED = 1
    NO_GRADIENT = 2
    STALLED = 3
    ITERATION_LIMIT = 4
    SADDLE = 5
    FAR_SIDE = 6

    @property
    def reason(self) -> str:
        return _REASONS[self]


_REASONS = {
    Status.CONVERGED: "it converged",
    Status.UNDEFINED: "the limit state is undefined where the search starts",
    Status.NO_GRADIENT: "the limit state has no slope to follow, as when nothing can fail",
    Status.STALLED: "no step came closer to failure, as on a kink or when nothing can fail",
    Status.ITERATION_LIMIT: "the iteration did not settle",
    Status.SADDLE: "it stopped on a saddle, not at a nearest point",
    Status.FAR_SIDE: "it stopped on the far side of a failure region",
}


@dataclass(slots=True)
class _Walk:
    """The cases that are being iterated. Each field has one column a case."""

    cases: Array
    running: Array
    stalled: Array
    u: Array
    g: Array
    gradient: Array
    aim: Array
    """Where the last plain step pointed: the nearest point of the tangent plane."""
    step: Array
    shortest: Array
    """The least squared length of a plain step so far."""

    def take(self, at: Array) -> "_Walk":
        return _Walk(*(getattr(self, field.name).take(at, axis=-1) for field in fields(self)))


@np.errstate(all="ignore")
def iterate(
    limit_state: LimitState,
    start: Array,
    tolerance: float,
    most_iterations: int,
    observe: Observer | None = None,
    halvings: int = HALVINGS,
) -> tuple[Array, Array, Array, Array, Array]:
    """Stationary points of ‖u‖ on g = 0: u, g, ∇g, status and number of evaluations.

    An observer sees the iteration of the textbooks, without extrapolation.
    """
    count = start.shape[1]
    final_u, final_g, final_gradient = np.empty_like(start), np.empty(count), np.empty_like(start)
    status, evaluations = np.zeros(count, dtype=np.int8), np.ones(count, dtype=np.int64)
    running, near = np.ones(count, dtype=bool), np.full(count, 0.0 if observe else _NEAR**2)
    g, gradient = limit_state.value_and_gradient(start)
    walk = _Walk(np.arange(count), running, ~running, start, g, gradient, start, start, near)
    for iteration in range(most_iterations + 1):
        # Packing the batch costs as much as a step, so it waits until a quarter has stopped.
        if np.count_nonzero(walk.running) < 0.75 * walk.running.size:
            at = np.flatnonzero(walk.running)
            limit_state, walk = limit_state.take(at), walk.take(at)
        u, g, gradient, running = walk.u, walk.g, walk.gradient, walk.running
        if observe:
            observe(u[:, running], g[running], gradient[:, running])
        steepness = dot(gradient, gradient)
        multiplier = (g - dot(gradient, u)) / steepness
        aim = gradient * -multiplier
        step = aim - u
        length, radius = dot(step, step), dot(u, u)
        settled = length <= tolerance**2 * np.maximum(radius, 1)
        lost = ~np.isfinite(length + steepness)
        stopping = running & (settled | lost | walk.stalled | (iteration == most_iterations))
        if stopping.any():
            at = np.flatnonzero(stopping)
            done = walk.cases[at]
            final_u[:, done], final_gradient[:, done] = u.take(at, 1), gradient.take(at, 1)
            final_g[done] = g[at]
            evaluations[done] += iteration
            status[done] = np.select(
                [~np.isfinite(g[at]), lost[at], settled[at], walk.stalled[at]],
                [Status.UNDEFINED, Status.NO_GRADIENT, Status.CONVERGED, Status.STALLED],
                Status.ITERATION_LIMIT,
            )
            running[at] = False
        if not running.any():
            break
        crawling = iteration >= _PLAIN_ITERATIONS
        closing_in = running & (length < 0.8 * walk.shortest) & (iteration > 0 and not crawling)
        if crawling:
            move = _newton_step(limit_state, u, g, gradient, step, running)
        else:
            move = _extrapolated(walk, aim, step, closing_in)
        walk.aim, walk.step, walk.shortest = aim, step, np.fmin(length, walk.shortest)
        if not running.all():
            move = np.where(running, move, 0.0)
        # The merit ½‖u‖² + c|g| falls along the step once c is above the Lagrange multiplier.
        penalty = 1.5 * np.maximum(np.sqrt(radius / steepness), np.abs(multiplier))
        extra = _line_search(limit_state, walk, move, penalty, closing_in, crawling, halvings)
        if extra is not None:
            evaluations[walk.cases] += extra
    return final_u, final_g, final_gradient, status, evaluations


def _extrapolated(walk: _Walk, aim: Array, step: Array, closing_in: Array) -> Array:
    """Anderson's secant step from the last two plain ones, which spares a third of them.

    It is taken only after a short step that set a clear record. So either the steps shrink to
    nothing, or the plain iteration with its line search takes over.
    """
    if not closing_in.any():
        return step
    change = step - walk.step
    share = np.clip(dot(step, change) / dot(change, change), -4, 0.6)
    move = np.subtract(walk.aim, aim, out=change)
    move *= np.where(closing_in, share, 0.0)
    move += step
    return np.asarray(move)


def _line_search(
    limit_state: LimitState,
    walk: _Walk,
    step: Array,
    penalty: Array,
    trusted: Array,
    follow_surface: bool,
    halvings: int,
) -> Array | None:
    """Move the walk on, and return each case's evaluations beyond the first, if any has more.

    A trusted step is taken wherever g is defined: the merit would refuse good ones near the end.
    """
    u, g, gradient = walk.u, walk.g, walk.gradient
    new_u = u + step
    new_g, new_gradient = limit_state.value_and_gradient(new_u)
    defined = np.isfinite(new_g + new_gradient.sum(axis=0))
    rejected = walk.running & ~(trusted & defined)
    walk.u, walk.g, walk.gradient, walk.stalled = new_u, new_g, new_gradient, rejected
    if not rejected.any():
        return None
    along, length, violation = dot(u, step), dot(step, step), penalty * np.abs(g)
    rounding = 1e-13 * dot(u, u)

    def improves(at: Index, share: Column, trial_g: Array, moved: Array) -> Array:
        change = moved + penalty[at] * np.abs(trial_g) - violation[at]
        return np.asarray(change <= _ARMIJO * share * (along[at] - violation[at]) + rounding[at])

    rejected &= ~(improves(slice(None), 1, new_g, along + 0.5 * length) & defined)
    if not rejected.any():
        return None
    at, extra = np.flatnonzero(rejected), np.zeros(len(g), dtype=np.int64)
    new_u[:, at], new_g[at], new_gradient[:, at] = u[:, at], g[at], gradient[:, at]
    # A step of thousands, from a flat spot, is cut to a sensible length at once.
    first = np.minimum(1 if follow_surface else 0.5, 10 / np.sqrt(length))
    for halving in range(halvings):
        subset, share = limit_state.take(at), first[at] * 0.5**halving
        move = step[:, at] * share
        if follow_surface:
            # A long step along a curved surface leaves it; step back before judging the merit.
            drift = subset.value(u[:, at] + move) - (1 - share) * g[at]
            back = gradient[:, at] * (drift / dot(gradient[:, at], gradient[:, at]))
            move = move - np.where(dot(back, back) < dot(move, move), back, 0)
        trial_g, trial_gradient = subset.value_and_gradient(u[:, at] + move)
        extra[at] += 1 + follow_surface
        good = improves(at, share, trial_g, dot(u[:, at] + 0.5 * move, move))
        good &= np.isfinite(trial_gradient.sum(axis=0))
        done = at[good]
        new_u[:, done] += move[:, good]
        new_g[done], new_gradient[:, done] = trial_g[good], trial_gradient[:, good]
        rejected[done] = False
        at = at[~good]
        if not at.size:
            break
    return extra


def _newton_step(
    limit_state: LimitState, u: Array, g: Array, gradient: Array, step: Array, running: Array
) -> Array:
    """The step with its part along the surface scaled by the curvature, for cases that crawl."""
    norm = np.sqrt(dot(gradient, gradient))
    across = gradient * (-g / norm**2)
    matrix = np.moveaxis(lagrangian(limit_state.hessian(u), u, gradient), -1, 0)
    usable = running & np.isfinite(matrix).all(axis=(1, 2)) & (np.abs(g) < 0.5 * norm)
    values, vectors = np.linalg.eigh(matrix[usable])
    inverse = (vectors / np.maximum(np.abs(values), 0.01)[:, None, :]) @ vectors.swapaxes(1, 2)
    along = np.einsum("cij,jc->ic", inverse, (step - across)[:, usable])
    move = step.copy()
    move[:, usable] = across[:, usable] + along / np.maximum(np.sqrt(dot(along, along)), 1)
    return move
