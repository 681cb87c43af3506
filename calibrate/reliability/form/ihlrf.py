"""The iHLRF iteration on a batch: each case has its own step length and status.

The step goes from u to the nearest point of the tangent plane, (∇g · u − g) ∇g/‖∇g‖² (Rackwitz and
Fiessler 1978), and is halved until the merit ½‖u‖² + c|g| falls (Zhang and Der Kiureghian 1995).
Every test is on distances in standard normal space, so the units of g do not matter.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from calibrate.model.arrays import Array, Column, Index
from calibrate.model.limit_state import LimitState
from calibrate.reliability.form.curvature import dot, lagrangian

_ARMIJO = 0.1
_PLAIN_ITERATIONS = 20
_NEAR = 0.3  # A plain step this short is in the reach of a design point.

Observer = Callable[[Array, Array, Array], None]
"""Called before each step with u, g and ∇g of the cases that are still iterating."""


@dataclass(frozen=True)
class Settings:
    tolerance: float = 1e-6
    """On the length of the next step, relative to max(1, β). The error in β is far smaller."""
    most_iterations: int = 200
    halvings: int = 40
    """Of one step, before the iteration counts as stalled. Few make it give up soon on a kink."""
    observe: Observer | None = None


DEFAULT = Settings()


class Status(IntEnum):
    CONVERGED = 0
    UNDEFINED = 1
    NO_GRADIENT = 2
    STALLED = 3
    ITERATION_LIMIT = 4
    SADDLE = 5
    FAR_SIDE = 6
    OUT_OF_REACH = 7
    JUMP = 8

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
    Status.OUT_OF_REACH: "g has the same sign wherever it was tried, as when nothing can fail",
    Status.JUMP: "the nearest failure lies on a jump or a cusp, where the iteration cannot settle",
}


@dataclass(slots=True)
class _Iterates:
    """The cases that are being iterated. Each field has one column a case."""

    cases: Array
    running: Array
    stalled: Array
    u: Array
    g: Array
    gradient: Array
    target: Array
    """Where the last plain step pointed: the nearest point of the tangent plane."""
    step: Array
    shortest: Array
    """The least squared length of a plain step so far."""

    def take(self, at: Array) -> "_Iterates":
        return _Iterates(*(getattr(self, field.name).take(at, axis=-1) for field in fields(self)))


@np.errstate(all="ignore")
def iterate(
    limit_state: LimitState,
    start: Array,
    settings: Settings,
) -> tuple[Array, Array, Array, Array, Array]:
    """Stationary points of ‖u‖ on g = 0: u, g, ∇g and status; and g at the start.

    An observer sees the iteration of the textbooks, without extrapolation.
    """
    count, observe = start.shape[1], settings.observe
    final_u, final_g, final_gradient = np.empty_like(start), np.empty(count), np.empty_like(start)
    status = np.zeros(count, dtype=np.int8)
    running, near = np.ones(count, dtype=bool), np.full(count, 0.0 if observe else _NEAR**2)
    first_g, gradient = limit_state.value_and_gradient(start)
    state = _Iterates(
        np.arange(count), running, ~running, start, first_g, gradient, start, start, near
    )
    for iteration in range(settings.most_iterations + 1):
        # Packing the batch costs as much as a step, so it waits until a quarter has stopped.
        if np.count_nonzero(state.running) < 0.75 * state.running.size:
            at = np.flatnonzero(state.running)
            limit_state, state = limit_state.take(at), state.take(at)
        u, g, gradient, running = state.u, state.g, state.gradient, state.running
        if observe:
            observe(u[:, running], g[running], gradient[:, running])
        steepness = dot(gradient, gradient)
        multiplier = (g - dot(gradient, u)) / steepness
        target = gradient * -multiplier
        step = target - u
        length, radius = dot(step, step), dot(u, u)
        settled = length <= settings.tolerance**2 * np.maximum(radius, 1)
        lost = ~np.isfinite(length + steepness)
        stopping = running & (
            settled | lost | state.stalled | (iteration == settings.most_iterations)
        )
        if stopping.any():
            at = np.flatnonzero(stopping)
            done = state.cases[at]
            final_u[:, done], final_gradient[:, done] = u.take(at, 1), gradient.take(at, 1)
            final_g[done] = g[at]
            status[done] = np.select(
                [~np.isfinite(g[at]), lost[at], settled[at], state.stalled[at]],
                [Status.UNDEFINED, Status.NO_GRADIENT, Status.CONVERGED, Status.STALLED],
                Status.ITERATION_LIMIT,
            )
            running[at] = False
        if not running.any():
            break
        slow = iteration >= _PLAIN_ITERATIONS
        converging = running & (length < 0.8 * state.shortest) & (iteration > 0 and not slow)
        if slow:
            move = _newton_step(limit_state, u, g, gradient, step, running)
        else:
            move = _extrapolated(state, target, step, converging)
        state.target, state.step, state.shortest = target, step, np.fmin(length, state.shortest)
        if not running.all():
            move = np.where(running, move, 0.0)
        # The merit ½‖u‖² + c|g| falls along the step once c is above the Lagrange multiplier.
        penalty = 1.5 * np.maximum(np.sqrt(radius / steepness), np.abs(multiplier))
        _line_search(limit_state, state, move, penalty, converging, slow, settings.halvings)
    return final_u, final_g, final_gradient, status, first_g


def _extrapolated(state: _Iterates, target: Array, step: Array, converging: Array) -> Array:
    """Anderson's secant step from the last two plain ones, which spares a third of them.

    It is taken only after a short step that is clearly the shortest so far. So either the steps
    shrink to nothing, or the plain iteration with its line search takes over.
    """
    if not converging.any():
        return step
    change = step - state.step
    share = np.clip(dot(step, change) / dot(change, change), -4, 0.6)
    move = np.subtract(state.target, target, out=change)
    move *= np.where(converging, share, 0.0)
    move += step
    return np.asarray(move)


def _line_search(
    limit_state: LimitState,
    state: _Iterates,
    step: Array,
    penalty: Array,
    trusted: Array,
    follow_surface: bool,
    halvings: int,
) -> None:
    """Move every case on by the longest step that meets Armijo's rule.

    A trusted step is taken wherever g is defined: the merit would refuse good ones near the end.
    """
    u, g, gradient = state.u, state.g, state.gradient
    new_u = u + step
    new_g, new_gradient = limit_state.value_and_gradient(new_u)
    defined = np.isfinite(new_g + new_gradient.sum(axis=0))
    rejected = state.running & ~(trusted & defined)
    state.u, state.g, state.gradient, state.stalled = new_u, new_g, new_gradient, rejected
    if not rejected.any():
        return
    along, length, violation = dot(u, step), dot(step, step), penalty * np.abs(g)
    rounding = 1e-13 * dot(u, u)

    def improves(at: Index, share: Column, trial_g: Array, moved: Array) -> Array:
        change = moved + penalty[at] * np.abs(trial_g) - violation[at]
        return np.asarray(change <= _ARMIJO * share * (along[at] - violation[at]) + rounding[at])

    rejected &= ~(improves(slice(None), 1, new_g, along + 0.5 * length) & defined)
    if not rejected.any():
        return
    at = np.flatnonzero(rejected)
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
        good = improves(at, share, trial_g, dot(u[:, at] + 0.5 * move, move))
        good &= np.isfinite(trial_gradient.sum(axis=0))
        done = at[good]
        new_u[:, done] += move[:, good]
        new_g[done], new_gradient[:, done] = trial_g[good], trial_gradient[:, good]
        rejected[done] = False
        at = at[~good]
        if not at.size:
            break


def _newton_step(
    limit_state: LimitState, u: Array, g: Array, gradient: Array, step: Array, running: Array
) -> Array:
    """The step with its part along the surface scaled by the curvature, for slow cases."""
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
