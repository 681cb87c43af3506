"""A committee's own measure of misfit: its value in each case, its slopes, and its kinks."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.model.arrays import Array
from calibrate.model.expressions.branches import switch
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.expression import Expression, apply, substitute, symbol, walk
from calibrate.model.expressions.program import compiled, evaluate
from calibrate.model.families import log_phi

_STEP, _SLOPE, _HAZARD = "[step]", "[slope]", "[hazard]"
_MOST_KINKS = 8


class Expansion(NamedTuple):
    """The penalty of each case as a function of a step δ in log z, near δ = 0."""

    first: Array
    second: Array
    """Its derivatives."""
    kink_at: Array
    slope_jump: Array
    """As (kinks, cases): the δ at which an abs, min, max or where turns, and the rise in slope."""


def arguments(log_z: Array, beta: Array, targets: Array) -> dict[str, Array]:
    return {"beta": beta, "target": targets, "pf": special.ndtr(-beta), "z": np.exp(log_z)}


@lru_cache(maxsize=256)
def _along_z(penalty: Expression) -> tuple[Expression, Expression, tuple[Expression, ...]]:
    """The derivatives in δ, and what is 0 at each kink, with β and log pf taken as linear in δ."""
    step = symbol(_STEP)
    rise = symbol(_SLOPE) * step
    moved = {
        "z": symbol("z") * apply("exp", step),
        "beta": symbol("beta") + rise,
        "pf": symbol("pf") * apply("exp", -symbol(_HAZARD) * rise),
    }
    along = substitute(penalty, moved)
    switches = map(switch, walk([along], lambda node: _STEP in node.names))
    kinks = tuple(dict.fromkeys(one for one in switches if one is not None))[:_MOST_KINKS]
    first = derivative(along, _STEP)
    return first, derivative(first, _STEP), kinks


@np.errstate(all="ignore")
def expansion(
    model: CodeModel, log_z: Array, beta: Array, slope: Array, targets: Array
) -> Expansion:
    """`slope` is dβ/d log z."""
    columns = arguments(log_z, beta, targets)
    columns |= {_SLOPE: slope, _HAZARD: np.exp(log_phi(beta) - special.log_ndtr(-beta))}
    most = max(len(_along_z(batch.formulas["penalty"])[2]) for batch in model.batches)
    found = Expansion(*np.zeros((2, len(beta))), *np.zeros((2, most, len(beta))))
    for batch in model.batches:
        first, second, kinks = _along_z(batch.formulas["penalty"])
        at = batch.cases
        values = batch.nominal_values | {n: c[at] for n, c in columns.items()} | {_STEP: 0.0}
        here, bend = compiled(first, second)(values)
        found.first[at], found.second[at] = here, bend
        for number, kink in enumerate(kinks):
            place = -evaluate(kink, values) / evaluate(derivative(kink, _STEP), values)
            beside = 1e-8 + 0.02 * np.abs(place)
            left, right = (evaluate(first, values | {_STEP: place + d}) for d in (-beside, beside))
            # On the kink itself, it lies on the side whose slope `here` is not.
            side = np.where(np.abs(here - left) < np.abs(here - right), 1e-12, -1e-12)
            found.kink_at[number, at] = np.where(np.abs(place) < 1e-12, side, place)
            found.slope_jump[number, at] = right - left - 2 * beside * bend
    return Expansion(*(np.where(np.isfinite(part), part, 0.0) for part in found))
