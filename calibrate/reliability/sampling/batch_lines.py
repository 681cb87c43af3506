"""Line sampling of many cases at once, towards every design point of each.

A line runs along α, and adds Φ(−t) for the t at which it meets g = 0. The lines of one design point
cover the space that lies nearest its direction, so the failure modes add up without overlap. They
pass through Sobol points, spread as the curvatures of the surface suggest.

That is right only if each line crosses the surface once, and efficient only if no mode is missed.
Both are tested, and a case that fails a test is left without a β.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, in_threads
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.roots import Brackets, illinois
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.sampling.batch_tools import (
    Effort,
    Sampled,
    beta_and_error,
    for_sampling,
)
from calibrate.reliability.sampling.sobol import sobol_normals

_REPLICATES = 8
_ROUNDS = (8, 16, 32, 64, 128, 256, 512)  # Lines in each replicate, so far.
_WIDENING = 0.15
_PRECISIONS = (0.3, 2.0)  # Of the lines' density along a principal axis.
_POINTS_AT_ONCE, _CASES_AT_ONCE = 12_000, 2048
_FAR_OUT = 4.0  # In standard deviations of the lines' density.
_REACH = 6.0  # Along a line, past which no probability counts.
_MOST_SECANT_STEPS, _SETTLED = 5, 0.01
_SCOUTS, _SCOUTS_IF_G_TURNS = 32, 1024
_NEGLIGIBLE = 0.005  # As a share of pf.


@dataclass(frozen=True)
class _Modes:
    """Failure modes, along the last axis."""

    case: Array
    beta: Array
    alpha: Array
    steepness: Array
    axes: Array
    """(variables, variables − 1): across α, each as long as the lines spread along it."""
    variances: Array
    """Their squared lengths."""
    bends: Array
    """κ/2 times those: how the surface moves along α with the square of a coordinate."""
    rivals: Array
    """(modes, variables): the α of every mode of the same case; NaN where it has fewer."""

    def take(self, index: Array | slice) -> "_Modes":
        return _Modes(*(getattr(self, column.name)[..., index] for column in fields(self)))


@np.errstate(all="ignore")
def sample_lines(
    limit_state: ExpressionLimitState, points: Sequence[DesignPoints], turns: bool, effort: Effort
) -> Sampled:
    """β of each case; NaN where lines do not serve. `turns` says that g may not be monotonic."""
    beta, alpha = np.array([p.beta for p in points]), np.array([p.alpha for p in points])
    alpha = np.where(np.isnan(beta)[:, None], np.nan, alpha)
    steepness, result = np.array([p.steepness for p in points]), Sampled.empty(beta.shape[1])
    # Where the medians fail, the safe side is the rare one, and its modes do not add up.
    usable = np.flatnonzero(beta[0] > (0 if turns or len(points) > 1 else -np.inf))

    @np.errstate(all="ignore")
    def work(chunk: slice) -> None:
        at = usable[chunk]
        some = limit_state.take(at)
        modes = _modes(some, beta[:, at], alpha[..., at], steepness[:, at])
        quick = for_sampling(some)
        sampled = _sample(quick, _widened(quick, modes), len(at), turns, effort)
        scouts = _SCOUTS_IF_G_TURNS if turns else _SCOUTS
        missed = _failures_elsewhere(quick, beta[:, at], alpha[..., at], scouts, effort.seed)
        sampled.beta[missed > _NEGLIGIBLE * special.ndtr(-sampled.beta)] = np.nan
        result.put(at, sampled)

    if usable.size:
        in_threads(work, len(usable), _CASES_AT_ONCE)
    return result


def _modes(
    limit_state: ExpressionLimitState, beta: Array, alpha: Array, steepness: Array
) -> _Modes:
    """To second order, failures spread across α with the variances 1/(1 + β κ)."""
    rank, case = np.nonzero(np.isfinite(beta))
    own, distance, slope = alpha[rank, :, case], beta[rank, case], steepness[rank, case]
    n = own.shape[1]
    mirror = own + np.where(own[:, :1] < 0, -1, 1) * np.eye(n)[0]
    mirror /= np.linalg.norm(mirror, axis=1, keepdims=True)
    across = (np.eye(n) - 2 * mirror[:, :, None] * mirror[:, None])[:, :, 1:]  # By Householder.
    hessian = np.moveaxis(
        limit_state.take(case).hessian(own.T * distance) * distance / slope, -1, 0
    )
    hessian[~np.isfinite(hessian).all(axis=(1, 2))] = 0
    curvatures, axes = np.linalg.eigh(across.swapaxes(1, 2) @ hessian @ across)
    variances = 1 / np.clip(1 + curvatures, *_PRECISIONS)
    # The first Sobol coordinates are the most even, so they go to the most curved axes.
    order = np.argsort(-np.abs(np.log(variances)), axis=1, kind="stable")
    variances = np.take_along_axis(variances, order, axis=1)
    axes = across @ np.take_along_axis(axes, order[:, None], axis=2)
    # Signs that do not depend on LAPACK keep β smooth in z.
    axes *= np.where(np.arange(1, n + 1) @ axes < 0, -1, 1)[:, None] * np.sqrt(variances)[:, None]
    bends = (1 - variances) * distance[:, None] / (2 * np.maximum(distance**2, 1))[:, None]
    return _Modes(
        case,
        distance,
        own.T,
        slope,
        np.moveaxis(axes, 0, -1),
        variances.T,
        bends.T,
        alpha[..., case],
    )


def _widened(limit_state: ExpressionLimitState, modes: _Modes) -> _Modes:
    """Spread the lines further along an axis where one far out fails sooner than curvature says.

    A second long-tailed load does that, even where it has no design point of its own.
    """
    across = len(modes.variances)
    points = _FAR_OUT * np.hstack([np.eye(across), -np.eye(across)])
    stretch, at_once = np.ones_like(modes.variances), max(1, _POINTS_AT_ONCE // (2 * across + 1))
    for first in range(0, len(modes.case) * bool(across), at_once):
        some = modes.take(at := slice(first, first + at_once))
        lines = _Lines(limit_state.take(some.case), some, points)
        root = np.maximum(lines.roots()[0], lines.start).reshape(2, across, -1)
        side = np.where(some.beta < 0, 1, -1)
        gain = special.log_ndtr(side * root).max(axis=0) - special.log_ndtr(side * some.beta)
        precision = 1 - 2 * gain / (_FAR_OUT**2 * some.variances)
        stretch[:, at] = np.fmax(1 / np.maximum(precision, _PRECISIONS[0]) / some.variances, 1)
    axes, variances = modes.axes * np.sqrt(stretch), modes.variances * stretch
    return replace(modes, axes=axes, variances=variances, bends=modes.bends * stretch)


def _sample(
    limit_state: ExpressionLimitState, modes: _Modes, count: int, turns: bool, effort: Effort
) -> Sampled:
    """Double the lines of each case until its β is precise enough."""
    across, result = len(modes.variances), Sampled.empty(count)
    spread = 1 + _WIDENING * min(1, np.sqrt(8 / max(across, 1)))
    sums, misfits = np.zeros((_REPLICATES, count)), np.zeros(count)
    total, done, side = np.zeros((_REPLICATES, 1)), 0, np.ones(count)
    side[modes.case[modes.beta < 0]] = -1
    for lines in _ROUNDS[int(turns) :]:
        normals = sobol_normals(across + 1, _REPLICATES, done, lines, effort.seed)
        normals = normals.reshape(across + 1, -1)
        points, probes = spread * normals[:-1], normals[-1, :, None] if turns else None
        weights = np.exp(0.5 * np.sum(normals[:-1] ** 2 - points**2, axis=0))[:, None]
        total += weights.reshape(_REPLICATES, -1).sum(axis=1, keepdims=True)
        at_once = max(1, _POINTS_AT_ONCE // len(weights))
        for first in range(0, len(modes.case), at_once):
            some = modes.take(slice(first, first + at_once))
            mass, misfit, undefined = _Lines(limit_state.take(some.case), some, points).run(probes)
            mass *= weights
            np.add.at(sums.T, some.case, mass.reshape(_REPLICATES, lines - done, -1).sum(axis=1).T)
            np.add.at(misfits, some.case, np.sum(mass * misfit, axis=0))
            np.add.at(result.undefined, some.case, undefined)
            np.add.at(result.samples, some.case, len(weights))
        # Dividing by the sum of the weights makes a flat surface exact.
        running, done = np.unique(modes.case), lines
        own = sums[:, running]
        pf = own.sum(axis=0) / total.sum()
        beta, error = beta_and_error(pf + (own - pf * total) / total.mean())
        valid = misfits[running] <= _NEGLIGIBLE * own.sum(axis=0)
        # So few lines tell their own error poorly, and must leave more to spare.
        precise = valid & (error <= effort.error * min(1, np.sqrt(lines / 32)))
        result.beta[running[precise]] = (side[running] * beta)[precise]
        result.error[running] = error
        hopeful = valid & ~precise & (error * lines / _ROUNDS[-1] < effort.error)
        if not hopeful.any():
            break
        modes = modes.take(np.flatnonzero(np.isin(modes.case, running[hopeful])))
    return result


class _Lines:
    """The points base + t α, for t above `start`. Arrays are (lines, modes)."""

    def __init__(self, limit_state: ExpressionLimitState, modes: _Modes, points: Array) -> None:
        self.limit_state, self.modes, self.points = limit_state, modes, points
        self.base = points.T @ modes.axes
        self.start = np.broadcast_to(np.minimum(modes.beta, 0) - _REACH, self.base.shape[1:])
        for rival in modes.rivals if len(modes.rivals) > 1 else ():
            gap = 1 - np.sum(rival * modes.alpha, axis=0)
            meets = np.einsum("im,ilm->lm", rival, self.base) / gap
            self.start = np.fmax(self.start, np.where(gap > 1e-12, meets, np.nan))

    def g(self, t: Array) -> Array:
        return self.limit_state.value(self.base + t * self.modes.alpha[:, None])

    def run(self, probes: Array | None) -> tuple[Array, Array, Array]:
        """Each line's weighted probability, whether it crosses twice, and undefined samples."""
        modes, (root, undefined) = self.modes, self.roots(smooth=probes is None)
        root = np.maximum(root, self.start)
        mass = special.ndtr(
            np.where(modes.beta < 0, root, -root) if modes.beta.min() < 0 else -root
        )
        log_weight = np.square(self.points.T) @ (1 - modes.variances)
        mass *= np.exp(0.5 * (log_weight + np.log(modes.variances).sum(axis=0)))
        if probes is None:
            return mass, np.zeros(1), undefined
        t = root + np.where(probes > 0, 0.02 + 2 * probes / np.maximum(root, 1), probes - 0.02)
        wrong = (self.g(t) > 0) == (probes > 0)
        return mass, wrong & (t > self.start) & (root < modes.beta + _REACH), undefined

    def roots(self, smooth: bool = True) -> tuple[Array, Array]:
        """Newton's step from the paraboloid, then secant steps while many lines need them."""
        before = self.modes.beta + np.square(self.points.T) @ self.modes.bends
        at_before = self.g(before)
        t = before + np.clip(at_before / self.modes.steepness, -2, 2) + 1e-4
        for number in range(_MOST_SECANT_STEPS):
            at_t = self.g(t)
            slope = (at_t - at_before) / (t - before)
            step = np.fmax(np.fmin(1e-7 - at_t / slope, 2), -2)
            # The error after a secant step goes with the product of the last two steps.
            reach = np.abs(t - before) if smooth else 1.0
            unsettled = ~((np.abs(step) * np.maximum(reach, 0.1) < _SETTLED) & (slope < 0))
            before, at_before, t = t, at_t, t + step
            if np.count_nonzero(unsettled) <= 0.01 * number * unsettled.size:
                break
        line, mode = np.nonzero(unsettled)
        undefined = np.zeros(len(self.modes.case))
        if line.size:
            t[line, mode], lost = self._bracketed(line, mode, t[line, mode])
            undefined += np.bincount(mode, lost, len(undefined))
        return t, undefined

    def _bracketed(self, line: Array, mode: Array, guess: Array) -> tuple[Array, Array]:
        """Roots by false position, and whether g is undefined just past them."""

        def g(at: Array, t: Array) -> Array:
            u = self.base[:, line[at], mode[at]] + t * self.modes.alpha[:, mode[at]]
            return self.limit_state.take(mode[at]).value(u)

        every, low = np.arange(len(line)), self.start[line, mode]
        high = np.maximum(np.maximum(self.modes.beta[mode], 0) + _REACH, low)
        trials = np.clip([low, guess - 0.05, guess + 0.05, high], low, high)
        values = g(np.tile(every, 4), trials.ravel()).reshape(4, -1)
        fails = ~(values > 0)
        first, roots = fails.argmax(axis=0), np.where(fails[0], low, high + _REACH)
        at = np.flatnonzero(first)
        ends = (part[first[at] + end, at] for part in (trials, values) for end in (-1, 0))
        roots[at] = illinois(g, Brackets(at, *ends), 1e-3)
        lost = np.isnan(values[first, every]) & fails.any(axis=0)
        if (at := np.flatnonzero(lost)).size:
            lost[at] = np.isnan(g(at, roots[at] + 1e-3))
        return roots, lost


def _failures_elsewhere(
    limit_state: ExpressionLimitState, beta: Array, alpha: Array, count: int, seed: int
) -> Array:
    """The probability of failing well short of every tangent plane, from points spread widely."""
    n, found = limit_state.dimension, np.empty(beta.shape[1])
    normals = sobol_normals(n, 1, 0, count, seed + 1)[:, 0]
    radii, at_once = np.sum(normals**2, axis=0)[:, None], max(1, _POINTS_AT_ONCE // count)
    for first in range(0, len(found), at_once):
        at = slice(first, first + at_once)
        variance = 1 + beta[0, at] ** 2 / n
        u = normals[:, :, None] * np.sqrt(variance)
        near = np.any(
            normals.T @ alpha[..., at] * np.sqrt(variance) > beta[:, None, at] - 1.5, axis=0
        )
        weights = np.exp(0.5 * (radii * (1 - variance) + n * np.log(variance)))
        found[at] = np.mean(weights * (~near & ~(limit_state.take(at).value(u) > 0)), axis=0)
    return found
