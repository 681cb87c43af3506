"""Curves that can be read anywhere, for the what-if sheet, which cannot solve a β afresh."""

from dataclasses import replace

import numpy as np

from calibrate.calibration.cases.beta import Solved
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import Curves
from calibrate.model.arrays import Array

_MOST_NODES_TO_REFINE = 300_000
_PLACES = np.array([0.5, 0.25, 0.75])  # Within a span.
_FEW_SPANS = 100  # One call that tries all their places is quicker than two.
_SURELY_SMOOTH = 0.25  # The share of the tolerance under which a span's middle is enough.


def checked(model: CodeModel, curves: Curves, tolerance: float) -> Curves:
    """Check the curves against fresh solutions between all their nodes.

    Spans that are off are halved. One that stays off is marked as unsolved. A sampled β has no
    corner, and so its quarter points are not tried.
    """
    suspect = np.ones_like(curves.solved[:, 1:])
    within = _PLACES[: 1 if model.study.method == "sampling" else None, None]
    for refinements_left in (3, 2, 1, 0):
        which, spans = np.nonzero(suspect & curves.solved[:, :-1] & curves.solved[:, 1:])
        if len(which) > _FEW_SPANS or model.study.method == "sampling":
            doubtful = _doubtful(model, curves, which, spans, tolerance)
            which, spans = which[doubtful], spans[doubtful]
        # Beside a corner a cubic is poor and the tangents are good; they are worst where they meet.
        places = np.vstack([spans + within, _tangents_meet(curves, which, spans)])
        owners = np.broadcast_to(which, places.shape)
        fresh = _solved_at(model, curves, owners.ravel(), places.ravel())
        betas, slopes = fresh.beta.reshape(places.shape), fresh.slope.reshape(places.shape)
        close = np.abs(betas - _read(curves, owners, places)) <= tolerance
        bent = ~close[:-1].all(axis=0)
        which, spans, places, betas, slopes = (
            part[..., bent] for part in (which, spans, places, betas, slopes)
        )
        corners = np.zeros_like(curves.solved)
        corners[which, spans] = True
        cornered = replace(curves, corners=corners)
        misses = np.abs(betas - _read(cornered, which, places)).max(axis=0)
        off = ~(misses <= tolerance)
        if not (off.any() and refinements_left and curves.beta.size <= _MOST_NODES_TO_REFINE):
            break
        curves = _halved(curves, which, spans, betas[0], slopes[0])
        suspect = corners[:, :-1].repeat(2, axis=1)
    solved = curves.solved.copy()
    solved[which[off], spans[off]] = False
    return replace(cornered, solved=solved)


def _doubtful(
    model: CodeModel, curves: Curves, which: Array, spans: Array, tolerance: float
) -> Array:
    """Whether β or its slope is off in the middle of each span.

    β alone will not do: beside a corner a cubic can cross the truth there, and miss on both sides.
    """
    cases, middle = curves.situations.case[which], spans + _PLACES[0]
    fresh = _solved_at(model, curves, which, middle)
    beta, slope = curves.with_slope(_log_z(curves, which, middle), which, cases)
    miss = np.maximum(
        np.abs(fresh.beta - beta), np.abs(fresh.slope - slope) * curves.spacing[cases]
    )
    return np.asarray(~(miss <= _SURELY_SMOOTH * tolerance))


def _halved(curves: Curves, which: Array, spans: Array, beta: Array, slope: Array) -> Curves:
    """Halve every span. New nodes take the given solutions in `spans`, and else the cubic's."""
    every = np.arange(len(curves.situations))[:, None]
    positions = np.arange(2 * curves.nodes - 1) / 2
    log_z = _log_z(curves, every, positions)
    new_beta, new_slope = curves.with_slope(log_z, every, curves.situations.case[every])
    left, right = np.floor(positions).astype(int), np.ceil(positions).astype(int)
    solved, known = curves.solved[:, left] & curves.solved[:, right], np.isfinite(beta + slope)
    solved[which, 2 * spans + 1] = known
    at = which[known], 2 * spans[known] + 1
    new_beta[at], new_slope[at] = beta[known], slope[known]
    return replace(curves, beta=new_beta, slope=new_slope, solved=solved)


def _log_z(curves: Curves, which: Array, positions: Array) -> Array:
    """Positions are counted in nodes."""
    cases = curves.situations.case[which]
    return np.asarray(curves.low[cases] + curves.spacing[cases] * positions)


def _read(curves: Curves, which: Array, positions: Array) -> Array:
    return curves.at(_log_z(curves, which, positions), which, curves.situations.case[which])


def _solved_at(model: CodeModel, curves: Curves, which: Array, positions: Array) -> Solved:
    log_z = _log_z(curves, which, positions)
    solved = model.solve(np.exp(log_z), which, quick=True)
    # Where a situation cannot fail, any curve will do that stays above its case's lowest.
    at = np.flatnonzero(solved.beta == np.inf)
    cases = curves.situations.case[which[at]]
    own = curves.at(log_z[at], which[at], cases)
    solved.beta[at] = np.where(own > curves.lowest(log_z[at], cases), own, np.inf)
    return solved


@np.errstate(all="ignore")
def _tangents_meet(curves: Curves, which: Array, spans: Array) -> Array:
    width = curves.spacing[curves.situations.case[which]]
    first, second = (curves.slope[which, spans + end] * width for end in (0, 1))
    rise = curves.beta[which, spans + 1] - curves.beta[which, spans]
    share = np.nan_to_num((rise - second) / (first - second))
    return np.asarray(spans + np.clip(share, 0.01, 0.99))
