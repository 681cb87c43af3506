"""A system to first order: each mode is the half-space behind its own design point."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import special

from calibrate.errors import listing
from calibrate.model.arrays import Array
from calibrate.model.joint import quasi_random
from calibrate.model.problem import Problem
from calibrate.reliability import multinormal
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter
from calibrate.reliability.form.search import SearchResult, find_design_points

_MOST_PAIRED_CUTS = 40


@dataclass(frozen=True)
class System:
    modes: Mapping[str, SearchResult]
    correlation: Array
    """Between the modes; NaN for one that has no design point."""
    pf: float = math.nan
    simple_bounds: tuple[float, float] | None = None
    ditlevsen_bounds: tuple[float, float] | None = None
    missing: str = ""
    """Why the probability or a pair of bounds is not given."""

    @property
    def beta(self) -> float:
        return float(0.0 - special.ndtri(self.pf))


def first_order_system(problem: Problem, counter: EvaluationCounter) -> System:
    modes = {
        name: find_design_points(CountedLimitState.of(problem.mode(name), counter))
        for name in problem.limit_states
    }
    points = [found.nearest for found in modes.values()]
    alphas = np.array([p.alpha if p else np.full(problem.joint.dimension, np.nan) for p in points])
    system = System(modes, np.clip(alphas @ alphas.T, -1, 1))
    cuts = []
    for cut in problem.cut_sets:
        # A mode that never fails saves its cut set, and one that always fails is no part of it.
        if not any(modes[name].out_of_reach and not modes[name].median_fails for name in cut):
            cuts.append([name for name in cut if not modes[name].out_of_reach])
    names = list(dict.fromkeys(name for cut in cuts for name in cut))
    if lacking := [name for name in names if modes[name].declined]:
        reasons = (f"{name}, where {modes[name].declined}" for name in lacking)
        return replace(system, missing=f"there is no design point for {listing(reasons, 3, '; ')}")
    if not cuts or not all(cuts):
        outcome = "always fails" if cuts else "never fails"
        return replace(system, missing=f"the system {outcome}, wherever it was tried")
    chosen = [list(modes).index(name) for name in names]
    betas = np.array([modes[name].points[0].beta for name in names])
    return _integrated(system, alphas[chosen], betas, [list(map(names.index, cut)) for cut in cuts])


def _integrated(system: System, alphas: Array, betas: Array, cuts: Sequence[list[int]]) -> System:
    correlation, alphas = alphas @ alphas.T, multinormal.reduced(alphas)
    uniform = quasi_random(alphas.shape[1], 15 if len(cuts) * alphas.shape[1] < 200 else 12)

    def all_fail(chosen: list[int], points: int | None = None) -> float:
        weights = multinormal.intersection(alphas[chosen], betas[chosen], uniform[:, :points])[1]
        return float(weights.mean())

    pf = float(multinormal.union(alphas, betas, cuts, uniform).sum())
    simple = _simple_bounds(special.ndtr(-betas), cuts, bool(np.all(correlation > -1e-9)))
    system = replace(system, pf=float(np.clip(pf, *simple)), simple_bounds=simple)
    if len(cuts) == 1:
        return replace(system, missing="Ditlevsen's bounds need two cut sets or more")
    if all(len(cut) == 1 for cut in cuts):
        chosen = [cut[0] for cut in cuts]
        both = multinormal.pairs(betas, correlation)[np.ix_(chosen, chosen)]
        np.fill_diagonal(both, special.ndtr(-betas[chosen]))
    elif len(cuts) <= _MOST_PAIRED_CUTS:
        both = np.diag([all_fail(cut) for cut in cuts])
        for i, j in combinations(range(len(cuts)), 2):
            both[i, j] = both[j, i] = all_fail(sorted({*cuts[i], *cuts[j]}), 2048)
    else:
        reason = f"Ditlevsen's bounds are left out for more than {_MOST_PAIRED_CUTS} cut sets"
        return replace(system, missing=reason)
    bounds = _ditlevsen_bounds(both)
    return replace(system, pf=float(np.clip(pf, *bounds)), ditlevsen_bounds=bounds)


def _simple_bounds(pf: Array, cuts: Sequence[list[int]], associated: bool) -> tuple[float, float]:
    """From the modes' probabilities alone; closer if no correlation is negative."""
    highest = np.array([pf[cut].min() for cut in cuts])
    if associated:
        with np.errstate(divide="ignore"):
            upper = -np.expm1(np.log1p(-highest).sum())
        return float(max(pf[cut].prod() for cut in cuts)), float(upper)
    lowest = (pf[cut].min() - np.sum(1 - np.sort(pf[cut])[1:]) for cut in cuts)
    return float(max(0.0, *lowest)), float(min(highest.sum(), 1))


def _ditlevsen_bounds(both: Array) -> tuple[float, float]:
    """Σ max(P_i − Σ P_ij, 0) ≤ pf ≤ Σ (P_i − max P_ij), over j < i (Ditlevsen 1979).

    `both` holds the cut sets' P_i on its diagonal, and the P_ij of their pairs beside it.
    """
    order = np.argsort(-np.diag(both), kind="stable")
    alone, earlier = np.diag(both)[order], np.tril(both[np.ix_(order, order)], -1)
    lower = float(np.maximum(alone - earlier.sum(axis=1), 0).sum())
    return min(lower, 1.0), min(max(float(np.sum(alone - earlier.max(axis=1))), lower), 1.0)
