"""Curves that can be read anywhere, for the what-if sheet, which cannot solve a β afresh."""

from dataclasses import replace

import numpy as np

from calibrate.calibration.cases.beta import Solved
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import Curves
from calibrate.model.arrays import Array

_MOST_NODES_TO_REFINE = 300_000
_PLACES = np.array([0.5, 0.25, 0.75])  # Within a span.


def checked(model: CodeModel, curves: Curves, tolerance: float) -> Curves:
    """Curves that were held against fresh solutions between all their nodes.

    They are refined where that helps. Beside what is still off, the nodes count as unsolved.
    """
    suspect = np.ones_like(curves.solved[:, 1:])
    for refinements_left in (3, 2, 1, 0):
        rows, spans = np.nonzero(suspect & curves.solved[:, :-1] & curves.solved[:, 1:])
        # The middle alone will not do: a cubic can cross the truth there, and miss on both sides.
        places, lines = spans + _PLACES[:, None], np.broadcast_to(rows, (len(_PLACES), len(rows)))
        fresh = _solved_at(model, curves, lines.ravel(), places.ravel())
        betas, slopes = fresh.beta.reshape(places.shape), fresh.slope.reshape(places.shape)
        bent = ~np.all(np.abs(betas - _read(curves, lines, places)) <= tolerance, axis=0)
        rows, spans, places, betas = (part[..., bent] for part in (rows, spans, places, betas))
        corners = np.zeros_like(curves.solved)
        corners[rows, spans] = True
        # Beside a corner a cubic is poor and the tangents are good; they are worst where they meet.
        cornered, meet = replace(curves, corners=corners), _tangents_meet(curves, rows, spans)
        misses = np.maximum(
            np.abs(betas - _read(cornered, rows, places)).max(axis=0),
            np.abs(_solved_at(model, curves, rows, meet).beta - _read(cornered, rows, meet)),
        )
        off = ~(misses <= tolerance)
        if not (off.any() and refinements_left and curves.beta.size <= _MOST_NODES_TO_REFINE):
            break
        curves = _halved(curves, rows, spans, betas[0], slopes[0, bent])
        suspect = corners[:, :-1].repeat(2, axis=1)
    solved = curves.solved.copy()
    solved[rows[off], spans[off]] = False
    return replace(cornered, solved=solved)


def _halved(curves: Curves, rows: Array, spans: Array, beta: Array, slope: Array) -> Curves:
    """With a node amid each span: the solution given for some, and the cubic's own for the rest."""
    every = np.arange(len(curves.row_case))[:, None]
    positions = np.arange(2 * curves.nodes - 1) / 2
    log_z = _log_z(curves, every, positions)
    new_beta, new_slope = curves.with_slope(log_z, every, curves.row_case[every])
    left, right = np.floor(positions).astype(int), np.ceil(positions).astype(int)
    solved, known = curves.solved[:, left] & curves.solved[:, right], np.isfinite(beta + slope)
    solved[rows, 2 * spans + 1] = known
    at = rows[known], 2 * spans[known] + 1
    new_beta[at], new_slope[at] = beta[known], slope[known]
    return replace(curves, beta=new_beta, slope=new_slope, solved=solved)


def _log_z(curves: Curves, rows: Array, positions: Array) -> Array:
    """Positions are counted in nodes."""
    cases = curves.row_case[rows]
    return np.asarray(curves.low[cases] + curves.spacing[cases] * positions)


def _read(curves: Curves, rows: Array, positions: Array) -> Array:
    return curves.at(_log_z(curves, rows, positions), rows, curves.row_case[rows])


def _solved_at(model: CodeModel, curves: Curves, rows: Array, positions: Array) -> Solved:
    return model.solve(np.exp(_log_z(curves, rows, positions)), rows, quick=True)


@np.errstate(all="ignore")
def _tangents_meet(curves: Curves, rows: Array, spans: Array) -> Array:
    width = curves.spacing[curves.row_case[rows]]
    first, second = (curves.slope[rows, spans + end] * width for end in (0, 1))
    rise = curves.beta[rows, spans + 1] - curves.beta[rows, spans]
    share = np.nan_to_num((rise - second) / (first - second))
    return np.asarray(spans + np.clip(share, 0.01, 0.99))
