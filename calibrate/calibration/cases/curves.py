"""β against log z for each situation, tabulated once and read by cubic Hermite interpolation.

Factors reach β only through z, so the optimiser never has to run FORM.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.situations import Situations
from calibrate.model.arrays import Array, Column
from calibrate.progress import Progress, silent

SPACING = 0.16
_SOLVES_AT_ONCE = 200_000
_CLEARANCE, _SAFE = 3.0, 100.0  # In β.


@dataclass(frozen=True)
class Curves:
    low: Array
    high: Array
    """Each case's range of log z, over which its nodes are evenly spread."""
    situations: Situations
    beta: Array
    slope: Array
    solved: Array
    """Like `beta` and `slope`, (situations, nodes). Unsolved nodes extrapolate the nearest one."""
    shift: Column = 0.0
    """A correction for each situation, that makes its curve exact at a point of interest."""
    corners: Array | None = None
    """True at a node after which another design point takes over: β is the lower tangent there."""

    @property
    def nodes(self) -> int:
        return int(self.beta.shape[1])

    @property
    def spacing(self) -> Array:
        return np.asarray((self.high - self.low) / (self.nodes - 1))

    def at(self, log_z: Array, which: Array, cases: Array | slice = slice(None)) -> Array:
        """β of one situation for each case. Beyond its ends a curve goes straight on."""
        return self._hermite(log_z, which, cases, with_slope=False)[0]

    def lowest(self, log_z: Array, cases: Array | slice = slice(None)) -> Array:
        """β of each case: the lowest of its situations' curves."""
        curves = (self.at(log_z, one, cases) for one in self.situations.of_cases[:, cases])
        return reduce(np.minimum, curves)

    def with_slope(
        self, log_z: Array, which: Array, cases: Array | slice = slice(None)
    ) -> tuple[Array, Array]:
        """β and dβ/d log z."""
        return self._hermite(log_z, which, cases, with_slope=True)

    def _hermite(
        self, log_z: Array, which: Array, cases: Array | slice, with_slope: bool
    ) -> tuple[Array, Array]:
        width = self.spacing[cases]
        position = (log_z - self.low[cases]) / width
        inside = np.fmin(np.fmax(position, 0), self.nodes - 1)
        node = np.minimum(inside.astype(np.intp), self.nodes - 2)
        t, left = inside - node, which * self.nodes + node
        value, first = self.beta.take(left), self.slope.take(left) * width
        rise, second = self.beta.take(left + 1) - value, self.slope.take(left + 1) * width
        cubic = first + second - 2 * rise
        square = rise - first - cubic
        beyond = (position - inside) * np.where(position < 0, first, second)
        beta = value + t * (first + t * (square + t * cubic)) + beyond
        if self.corners is not None:
            tangents = value + np.minimum(t * first, rise - (1 - t) * second)
            beta = np.where(self.corners.take(left), tangents + beyond, beta)
        if np.ndim(self.shift):
            beta += self.shift[which]
        return beta, (first + t * (2 * square + 3 * t * cubic)) / width if with_slope else beta

    def errors(self, log_z: Array, beta: Array) -> Array:
        """By how much each situation's `beta`, at its case's log z, lies above its curve."""
        cases = self.situations.case
        errors = beta - self.at(log_z[cases], np.arange(len(beta)), cases)
        return np.where(beta == np.inf, 0.0, errors)

    def through(self, log_z: Array, beta: Array) -> Curves:
        return replace(self, shift=self.shift + self.errors(log_z, beta))

    def covers(self, log_z: Array) -> Array:
        return np.asarray((self.low <= log_z) & (log_z <= self.high))


@np.errstate(invalid="ignore")
def tabulate(
    model: CodeModel,
    low: Array,
    high: Array,
    spacing: float = SPACING,
    progress: Progress = silent,
    nodes: int = 0,
) -> Curves:
    method = model.study.method
    # A sampled β costs more and has no corners, so fewer nodes carry it.
    spacing *= 2 if method == "sampling" else 1
    nodes = nodes or max(3, int(np.ceil(np.max((high - low) / model.stride) / spacing)) + 1)
    cases, width = model.situations.case, (high - low) / (nodes - 1)
    beta, slope = np.empty((2, len(cases), nodes))
    at_once = max(1, _SOLVES_AT_ONCE // nodes // (20 if method == "sampling" else 1))
    for first in range(0, len(cases), at_once):
        progress("Tabulating β", first / len(cases))
        which = model.situations.in_case_order[first : first + at_once]
        log_z = low[cases[which], None] + width[cases[which], None] * np.arange(nodes)
        solved = model.solve(np.exp(log_z).ravel(), np.repeat(which, nodes), quick=True)
        beta[which], slope[which] = solved.beta.reshape(-1, nodes), solved.slope.reshape(-1, nodes)
        if method == "sorm":
            correction = (solved.beta - solved.form_beta).reshape(-1, nodes)
            change = np.gradient(correction, axis=1, edge_order=2) / width[cases[which], None]
            slope[which] += np.nan_to_num(change)
    if method == "sampling":
        slope = _sampled_slopes(beta, slope, width[cases, None])
    known = np.isfinite(beta) & np.isfinite(slope)
    safe = beta == np.inf
    _bridge(beta, slope, known, width[cases])
    if safe.any():
        _lift(beta, slope, safe, known, model.situations)
    return Curves(low, high, model.situations, beta, slope, known)


def _sampled_slopes(beta: Array, by_form: Array, width: Array) -> Array:
    """From the nodes' β; on a curve that lacks some, from its neighbours alone or else FORM's."""
    slope = beta @ _differentiation(beta.shape[1]).T / width
    for other in (np.gradient(beta, axis=1) / width, by_form):
        slope = np.where(np.isfinite(slope), slope, other)
    return np.asarray(slope)


def _differentiation(nodes: int) -> Array:
    """The matrix that gives each node the slope of the polynomial through its five nearest."""
    matrix, count = np.zeros((nodes, nodes)), min(nodes, 5)
    for node in range(nodes):
        near = np.clip(node - 2, 0, nodes - count) + np.arange(count)
        matrix[node, near] = np.linalg.inv(np.vander(near - node, increasing=True))[1]
    return matrix


def _lift(beta: Array, slope: Array, safe: Array, known: Array, situations: Situations) -> None:
    """Where a situation cannot fail, put its curve well above that of one that can."""
    of_cases = situations.of_cases
    beta[safe & ~known.any(axis=1, keepdims=True)] = np.inf
    ranks = np.where(known, beta - _SAFE, beta)  # Solved nodes come before bridged ones.
    lowest = np.take_along_axis(of_cases.T, ranks[of_cases].argmin(axis=0), axis=1)
    other = lowest[situations.case], np.arange(beta.shape[1])
    above = np.minimum(beta[other] + _CLEARANCE, _SAFE)
    lifted = np.isinf(beta) | (safe & known[other] & (beta < above))
    beta[lifted], slope[lifted] = above[lifted], slope[other][lifted]
    known |= safe & known[other]


def _bridge(beta: Array, slope: Array, known: Array, width: Array) -> None:
    """Continue each curve over the nodes at which the method failed.

    That only steers the search: every β that is reported is solved afresh, and fails aloud.
    """
    which = np.flatnonzero(~known.all(axis=1))
    nodes = np.arange(known.shape[1])
    for node in nodes if which.size else ():
        nearest = np.argmin(np.where(known[which], np.abs(nodes - node), np.inf), axis=1)
        slope[which, node] = np.nan_to_num(slope[which, nearest])
        distance = (node - nearest) * width[which]
        beta[which, node] = np.nan_to_num(beta[which, nearest]) + slope[which, node] * distance
