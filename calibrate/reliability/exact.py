"""R − S without approximation: the closed forms, and the integral of F_R f_S."""

import math

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.model.expressions.expression import Expression
from calibrate.model.expressions.program import evaluate
from calibrate.model.families import LOGNORMAL, NORMAL, log_phi
from calibrate.model.marginal import Marginal
from calibrate.model.problem import Problem

_GRID = np.linspace(-37, 37, 593)


def exact_beta(problem: Problem) -> tuple[float, str]:
    """β, and the formula that gave it."""
    g, joint = problem.expression, problem.joint
    if g is None or g.operation != "-" or joint.conditional or joint.discrete:
        raise _unsuited()
    resistance, load = (_marginal(problem, term) for term in g.arguments)
    first, second = (term.names & joint.marginals.keys() for term in g.arguments)
    if first & second:
        raise _unsuited()
    rho = 0.0
    if joint.cholesky is not None and first and second:
        i, j = (joint.names.index(min(names)) for names in (first, second))
        rho = float(joint.cholesky[0][i] @ joint.cholesky[0][j])
    if resistance.family is load.family is NORMAL:
        beta = _margin(resistance.location - load.location, resistance.scale, load.scale, rho)
        return beta, "the closed form for normal R and S"
    if all(m.family is LOGNORMAL and m.location == 0 and m.scale > 0 for m in (resistance, load)):
        medians = np.log(resistance.scale / load.scale)
        beta = _margin(medians, resistance.shapes[0], load.shapes[0], rho)
        return beta, "the closed form for lognormal R and S"
    if rho:
        raise _unsuited()
    pf = _overlap(resistance, load)
    beta = -special.ndtri(pf) if pf < 0.5 else special.ndtri(_overlap(load, resistance))
    return float(beta), "the integral of F_R f_S"


def _unsuited() -> InputError:
    return InputError(
        "the method exact needs the expression R - S, where each side is a constant, or a "
        "continuous variable times a positive constant; they may be correlated only if both are "
        "normal or both lognormal. Use the method auto."
    )


def _marginal(problem: Problem, term: Expression) -> Marginal:
    marginals = problem.joint.marginals
    if term.name in marginals:
        return marginals[term.name]
    if term.names.isdisjoint(marginals):
        return Marginal(NORMAL, float(evaluate(term, problem.constants)), 0.0)
    if term.operation == "*":
        for factor, rest in (term.arguments, term.arguments[::-1]):
            if factor.names.isdisjoint(marginals) and evaluate(factor, problem.constants) > 0:
                return _marginal(problem, rest).times(evaluate(factor, problem.constants))
    raise _unsuited()


def _margin(difference: float, first_sd: float, second_sd: float, rho: float) -> float:
    sd = math.sqrt(first_sd**2 + second_sd**2 - 2 * rho * first_sd * second_sd)
    return float(difference / sd) if sd else math.inf if difference > 0 else -math.inf


def _overlap(resistance: Marginal, load: Marginal) -> float:
    """P(R ≤ S) by Gauss-Legendre panels that follow the quantiles of both variables."""
    edges = np.union1d(_GRID, np.clip(np.nan_to_num(load.to_u(resistance.to_x(_GRID))), -37, 37))
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    u = edges[:-1, None] + half * (1 + nodes)
    integrand = np.exp(log_phi(u) + special.log_ndtr(resistance.to_u(load.to_x(u))))
    return float(np.nansum(half * weights * integrand))
