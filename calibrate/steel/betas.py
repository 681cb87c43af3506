"""β and the design point of each situation, by FORM."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from calibrate.model.arrays import Array
from calibrate.model.expressions.expression import ZERO, Expression, apply, symbol
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.marginal import Marginal
from calibrate.reliability.form.batch import DesignPoints, solve
from calibrate.reliability.form.design_points import nearest_points
from calibrate.steel.basis import HIGHEST_TARGET, Basis
from calibrate.steel.bounds import FAR, bounds_of
from calibrate.steel.inverse_form import DOUBT, highest_on_sphere, rough_design_points
from calibrate.steel.limit_states import Situations
from calibrate.steel.situations import CHECKS
from calibrate.steel.statistics import ABSENT

# Past this share of the Euler load B1 goes on along its tangent, so that FORM meets no pole.
_NEAR_BUCKLING = 0.99
_TIE = 2e-4  # A situation that can lower β by less than this is passed over.
_SPHERES = (3.5, 5.0, 6.5, 8.0, 11.0, 16.0)


@dataclass(frozen=True, eq=False)
class Betas:
    situations: Situations
    beta: Array
    """Infinite where another situation is proven to govern; NaN where FORM found no answer."""
    is_floor: Array
    """Where the load is so slight that `beta` is only a value that β is proven to be above."""
    status: Array
    alpha: Array
    """(terms + loads, situations). The strengths move as one, so the first holds their α."""
    x: Array
    """The design point over the nominal values, laid out as `alpha`."""

    def lowest(self) -> dict[tuple[int, int], int]:
        """By candidate and check, the situation of lowest β; or any that has no β."""
        candidate, check = self.situations.candidate, self.situations.check
        order = np.argsort(-np.where(np.isnan(self.beta), -np.inf, self.beta), kind="stable")
        keys = zip(candidate[order].tolist(), check[order].tolist(), strict=True)
        return dict(zip(keys, order.tolist(), strict=True))


def lowest_betas(situations: Situations, basis: Basis, far: Array, known: Array) -> Betas:
    """Enough of the situations' β to know the lowest of each candidate and check.

    A β that is proven to be above its candidate's `far` is not sought. `known` is by check and
    candidate: the lowest β found among other situations, or ∞.
    """
    bounds, betas, far = bounds_of(basis), _unsolved(situations), far[situations.candidate]
    group = situations.candidate * len(CHECKS) + situations.check
    known = known[situations.check, situations.candidate]
    is_open = ~bounds.is_above(situations, far) if np.isinf(known).any() else np.isfinite(known)
    betas.beta[~is_open], betas.is_floor[~is_open] = far[~is_open], True
    wanted = _likely_lowest(situations, is_open & np.isinf(known), group, basis)
    for is_last in (False, True):
        _solve(betas, wanted, basis)
        is_open &= ~wanted
        least = np.minimum(np.minimum(known, _least(betas.beta, group)), far) - _TIE
        at = np.flatnonzero(is_open & np.isinf(known))
        is_open[at] = ~bounds.is_above(situations.take(at), least[at])
        at = np.flatnonzero(is_open)
        demand = highest_on_sphere(situations.take(at), least[at], basis)
        is_open[at] = demand > 1
        wanted = is_open.copy()
        wanted[at] &= is_last | _most_severe(demand, group[at])
    _solve(betas, wanted, basis)
    is_far = (betas.beta > far) & np.isfinite(betas.beta) & (far < FAR)
    betas.beta[is_far], betas.is_floor[is_far] = far[is_far], True
    if (lost := np.flatnonzero(np.isnan(betas.beta))).size:
        floor, least = (
            bounds.floor(situations.take(lost)),
            np.minimum(known, _least(betas.beta, group))[lost],
        )
        for place, situation in enumerate(lost.tolist()):
            # It is enough to prove that it does not govern, or else that it meets any target.
            for beta in (least[place], min(least[place], HIGHEST_TARGET)):
                if floor[place] < beta and bounds.is_above_by_cells(situations, situation, beta):
                    floor[place] = beta
        betas.is_floor[lost] = floor >= HIGHEST_TARGET
        betas.beta[lost] = np.select(
            [floor >= least, betas.is_floor[lost]], [np.inf, floor], np.nan
        )
    return betas


def meets_targets(situations: Situations, basis: Basis, target: Array, count: int) -> Array:
    """By candidate: 1 if every situation reaches its target, 0 if not, NaN if that is unknown.

    FORM is needed only where the demand on the target's sphere is close to the strength.
    """
    bounds, betas, meets = bounds_of(basis), _unsolved(situations), np.ones(count)
    demand = highest_on_sphere(situations, target, basis)
    meets[situations.candidate[np.isfinite(demand) & (demand > 1 + DOUBT)]] = 0
    _solve(betas, meets[situations.candidate] == 1, basis)
    meets[situations.candidate[betas.beta < target]] = 0
    for at in np.flatnonzero(np.isnan(betas.beta)).tolist():
        candidate = situations.candidate[at]
        if meets[candidate] == 1 and not bounds.is_above_by_cells(situations, at, target[at]):
            meets[candidate] = np.nan
    return meets


def _unsolved(situations: Situations) -> Betas:
    count, variables = len(situations), len(situations.strength) + len(situations.load)
    flags = np.zeros(count, dtype=bool), np.zeros(count, dtype=int)
    return Betas(situations, np.full(count, np.inf), *flags, *np.zeros((2, variables, count)))


def _likely_lowest(situations: Situations, is_open: Array, group: Array, basis: Basis) -> Array:
    """Marks the open situation of each group that fails first as the sphere grows."""
    marked, at = np.zeros(len(group), dtype=bool), np.flatnonzero(is_open)
    for radius in _SPHERES:
        some = situations.take(at)
        excess = bounds_of(basis).excess(some, some.load, np.full(len(at), radius))
        best = _most_severe(np.nan_to_num(excess, nan=np.inf), group[at])
        best &= ~(excess < 0) | (radius == _SPHERES[-1])
        marked[at[best]] = True
        at = at[~np.isin(group[at], group[at[best]])]
    return marked


def _most_severe(severity: Array, group: Array) -> Array:
    """Marks one situation of each group."""
    order = np.argsort(-severity, kind="stable")
    marked = np.zeros(len(group), dtype=bool)
    marked[order[np.unique(group[order], return_index=True)[1]]] = True
    return marked


def _least(beta: Array, group: Array) -> Array:
    """For each situation, the lowest β found in its group."""
    least = np.full(group.max(initial=0) + 1, np.inf)
    np.fmin.at(least, group, beta)
    return np.asarray(least[group])


def _solve(betas: Betas, wanted: Array, basis: Basis) -> None:
    """Put FORM's results for some of the situations into `betas`."""
    situations, chosen = betas.situations, np.flatnonzero(wanted)
    if not chosen.size:
        return
    marginals = [statistic.marginal for statistic in basis.statistics.values()]
    dists = [statistic.family for statistic in basis.statistics.values()]
    family = np.array([*map(dists.index, dists), ABSENT])
    statistics = np.concatenate([situations.strength, situations.load])
    # Situations whose variables are of the same families form one batch.
    families = family[statistics[:, chosen]] + 1
    signature = 2 * np.ravel_multi_index(families, [len(family)] * len(statistics))
    signature += situations.buckling[:, chosen].any(axis=0)
    terms, starts = len(situations.strength), rough_design_points(situations.take(chosen), basis)
    for batch in np.unique(signature):
        at = chosen[signature == batch]
        rows = np.flatnonzero(statistics[:, at[0]] != ABSENT)
        variables = {f"x{row}": _gathered(marginals, statistics[row, at]) for row in rows}
        limit_state = _limit_state(situations, at, variables)
        points = _design_points(
            limit_state, starts[:, signature == batch][np.maximum(rows - terms + 1, 0)], terms
        )
        betas.beta[at], betas.status[at] = points.beta, points.status
        betas.alpha[np.ix_(rows, at)] = points.alpha
        betas.x[np.ix_(rows, at)] = list(limit_state.to_x(points.u).values())


def _design_points(limit_state: ExpressionLimitState, start: Array, terms: int) -> DesignPoints:
    """From the rough design points; and by the full search where they are lacking or mislead."""
    start[1:terms] = 0  # The other strengths follow the first.
    count = start.shape[1]
    points = DesignPoints.missing(len(start), count)
    if (at := np.flatnonzero(np.isfinite(start).all(axis=0))).size:
        points.put(at, solve(limit_state.take(at), start[:, at]))
    if (at := np.flatnonzero(~points.converged)).size:
        points.put(at, nearest_points(limit_state.take(at), len(at), monotonic=True))
    return points


def _gathered(marginals: list[Marginal], codes: Array) -> Marginal:
    """One marginal for a batch whose statistics differ but share a family."""
    used, position = np.unique(codes, return_inverse=True)
    if len(used) == 1:
        return marginals[int(used[0])]
    each = [marginals[code] for code in used]
    location, scale, *shapes = np.array([[m.location, m.scale, *m.shapes] for m in each]).T
    return Marginal(each[0].family, location, scale, tuple(shapes)).take(position)


def _limit_state(
    situations: Situations, at: Array, variables: dict[str, Marginal]
) -> ExpressionLimitState:
    terms = len(situations.strength)
    loads = tuple(np.flatnonzero(situations.load[:, at[0]] != ABSENT).tolist())
    g = _margin(terms, loads, bool(situations.buckling[:, at[0]].any()))
    columns = {}
    for term in range(terms):
        columns[f"weight{term}"] = situations.weight[term]
        columns[f"buckling{term}"] = situations.buckling[term]
        columns |= {f"share{term}_{load}": situations.share[term, load] for load in loads}
    constants = {name: column[at] for name, column in columns.items() if name in g.names}
    if terms == 1:
        return ExpressionLimitState(g, variables, constants)
    # The strengths share one steel: all of them follow the first standard normal variable.
    factor = np.eye(len(variables))
    factor[:terms] = factor[0]
    return ExpressionLimitState(g, variables, constants, factor[None])


@cache
def _margin(terms: int, loads: tuple[int, ...], amplified: bool) -> Expression:
    """1 − Σ weight · effect / strength, times one strength so that it is nearly linear."""
    effects = [
        sum((symbol(f"share{term}_{load}") * symbol(f"x{terms + load}") for load in loads), ZERO)
        for term in range(terms)
    ]
    if terms == 1:
        return symbol("x0") - effects[0]
    g = symbol("x0")
    for term, effect in enumerate(effects):
        part = symbol(f"weight{term}") * effect
        if term and amplified:
            part *= _amplifier(symbol(f"buckling{term}") * effects[0])
        g -= part * (symbol("x0") / symbol(f"x{term}")) if term else part
    return g


def _amplifier(share: Expression) -> Expression:
    """1/(1 − P/Pe1)."""
    top = 1 / (1 - _NEAR_BUCKLING)
    beyond = top + top**2 * (share - _NEAR_BUCKLING)
    return apply("where", apply("<", share, _NEAR_BUCKLING), 1 / (1 - share), beyond)
