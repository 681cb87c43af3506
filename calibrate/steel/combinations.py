"""Load combinations as rows of factors, from the formulas of the code or of a study."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from calibrate.errors import InputError, suggestion
from calibrate.model.arrays import Array
from calibrate.model.expressions.expression import Expression
from calibrate.model.expressions.program import evaluate
from calibrate.steel.asce7.editions import VERTICAL_EARTHQUAKE
from calibrate.steel.columns import EARTHQUAKE, LOADS

RESISTANCE_FACTORS = {"phi_flexure": 0.9, "phi_shear": 1.0, "phi_compression": 0.9}
RESISTANCE_FACTORS |= {"phi_tension": 0.9, "phi_rupture": 0.75}
THIN_WEB_SHARE = 0.9
"""φv of a web outside G2.1(a), as a share of phi_shear."""

HORIZONTAL, VERTICAL = len(LOADS), len(LOADS) + 1
"""After its factors on LOADS, a combination has one on ρ·QE and one on 0.2·SDS·D."""
_MOST_ALTERNATIVES = 200


def alternatives(combination: Expression, factors: Mapping[str, float]) -> list[Array]:
    """The sums that a combination stands for, each as one factor a load."""
    for name in sorted(combination.names - {*LOADS, *factors}):
        raise InputError(
            f"'{name}' is neither a factor nor one of the loads {', '.join(LOADS)}. "
            + suggestion(name, [*LOADS, *factors])
        )
    try:
        sums = _sums(combination, factors)
    except RecursionError:
        sums = []
    if not sums or not all(np.isfinite(one).all() and (one >= 0).all() for one in sums):
        raise InputError(
            "members can be checked only against a sum of loads with positive factors, such as "
            "1.2 * D + 1.6 * L + 0.5 * max(Lr, S)."
        )
    return sums


def _sums(node: Expression, factors: Mapping[str, float]) -> list[Array]:
    """Empty where the expression is not of that form."""
    if node.name in LOADS:
        return [np.array([float(load == node.name) for load in LOADS])]
    if node.names.isdisjoint(LOADS):
        return [np.zeros(len(LOADS))] if evaluate(node, factors) == 0 else []
    first, last = node.arguments[0], node.arguments[-1]
    if node.operation == "*" and first.names.isdisjoint(LOADS):
        return [one * evaluate(first, factors) for one in _sums(last, factors)]
    if node.operation in ("*", "/") and last.names.isdisjoint(LOADS):
        scale = evaluate(last if node.operation == "*" else 1 / last, factors)
        return [one * scale for one in _sums(first, factors)] if np.isfinite(scale) else []
    if node.operation not in ("+", "max"):
        return []
    left, right = _sums(first, factors), _sums(last, factors)
    if not 0 < len(left) * len(right) <= _MOST_ALTERNATIVES:
        return []
    return left + right if node.operation == "max" else [a + b for a in left for b in right]


def with_loads_left_out(sums: Iterable[Array]) -> Array:
    """Each sum with every choice of its variable loads, shortest first, without earthquake."""
    choices = np.array([(1, *kept) for kept in product((0, 1), repeat=len(LOADS) - 1)])
    rows = np.unique(np.concatenate([one * choices for one in sums]), axis=0)
    shortest_first = rows[np.argsort(np.count_nonzero(rows, axis=1), kind="stable")]
    return np.pad(shortest_first, ((0, 0), (0, 2)))


def earthquake_combinations(factors: Mapping[str, float], snow: float) -> Array:
    """1.2D + Ev ± Eh + L + snow·S and 0.9D − Ev ± Eh, ASCE 7 2.3.6."""
    downward = {"D": factors["gamma_D"], "L": factors["companion_L"], "S": snow}
    rows = []
    for by_load, vertical in ((downward, 1), ({"D": factors["gamma_D_min"]}, -1)):
        for row in with_loads_left_out([np.array([by_load.get(load, 0) for load in LOADS])]):
            rows += [[*row[:HORIZONTAL], horizontal, vertical] for horizontal in (1, -1)]
    return np.array(rows)


def with_site(combination: Array, SDS: float, rho: float) -> Array:
    """Its factors on LOADS and then on QE, with the vertical earthquake in that of D."""
    factors = combination[:VERTICAL].copy()
    if combination[VERTICAL]:
        factors[0] += combination[VERTICAL] * VERTICAL_EARTHQUAKE * SDS
        factors[HORIZONTAL] *= rho
    return factors


def on_span(combinations: Array, SDS: float) -> Array:
    """(combinations, loads): the factors on a span's loads. Earthquake needs an SDS."""
    factors = combinations[:, :HORIZONTAL].copy()
    factors[:, 0] += combinations[:, VERTICAL] * VERTICAL_EARTHQUAKE * np.nan_to_num(SDS)
    return np.asarray(factors[(combinations[:, VERTICAL] == 0) | (SDS >= 0)])


def label(factors: Array) -> str:
    """A combination `with_site`, as engineers write it: 1.2D + 1.6L."""
    return _label(*factors.tolist())


@lru_cache(maxsize=1000)
def _label(*factors: float) -> str:
    pairs = zip(factors, (*LOADS, EARTHQUAKE), strict=True)
    terms = " + ".join(f"{round(f, 4)}{load}" for f, load in pairs if f)
    return terms.replace("+ -", "− ") or "no load"
