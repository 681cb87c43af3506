"""One problem by one method."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.errors import NoAnswerError
from calibrate.model.arrays import Array
from calibrate.model.problem import Problem
from calibrate.reliability import solve_for
from calibrate.reliability.cautions import with_cautions
from calibrate.reliability.counted import CountedLimitState, EvaluationCounter
from calibrate.reliability.exact import exact_beta
from calibrate.reliability.form import first_order
from calibrate.reliability.form.search import SearchResult
from calibrate.reliability.form.trace import trace
from calibrate.reliability.options import SAMPLED, Options
from calibrate.reliability.outcome import Outcome
from calibrate.reliability.sampling import importance, lines
from calibrate.reliability.sampling.automatic import best_estimate
from calibrate.reliability.sampling.direct import monte_carlo
from calibrate.reliability.sampling.estimate import Estimate
from calibrate.reliability.sampling.subset import subset_simulation
from calibrate.reliability.second_moment import moments_of_g
from calibrate.reliability.sorm import second_order
from calibrate.reliability.surfaces.neural import fit_network
from calibrate.reliability.surfaces.quadratic import fit_quadratic
from calibrate.reliability.systems import first_order_system

SAMPLER_NAMES = {
    "mc": "direct Monte Carlo",
    "conditional": "conditional expectation",
    "importance": "importance sampling",
    "subset": "subset simulation",
    "line": "line sampling",
}
_BEYOND_SAMPLING = 25.0  # Past this β, the squares of the weights underflow.
_MOST_LINE_DIRECTIONS = 64


def analyse(problem: Problem, options: Options) -> Outcome:
    """The outcome with its warnings. The options have been checked."""
    problem, counter = problem.prepared(options.executor), EvaluationCounter()
    if options.target_beta is not None:
        problem = replace(problem, target_beta=options.target_beta)
    try:
        outcome = _sized(problem, options, counter) if problem.solve_for else None
        outcome = _described(outcome or _solved(problem, options, counter), options)
    except NoAnswerError as error:
        if faults := [fault for function in problem.functions for fault in function.faults]:
            raise NoAnswerError(f"{error} First, {faults[0]}.") from None
        raise
    return with_cautions(replace(outcome, evaluations=counter.evaluations), counter)


def _solved(problem: Problem, options: Options, counter: EvaluationCounter) -> Outcome:
    method, limit_state = options.method, CountedLimitState.of(problem, counter)
    outcome = Outcome(problem, method)
    if method == "exact":
        return _with_beta(outcome, *exact_beta(problem))
    near_median = 1e-7 * np.arange(1, limit_state.dimension + 1)[:, None]
    if np.isnan(limit_state.value(near_median)[0]):
        raise NoAnswerError("the limit state is undefined at the median point. Check it there.")
    if method in ("mvfosm", "sosm"):
        moments = moments_of_g(problem, counter, second_order=method == "sosm")
        return _with_beta(replace(outcome, moments=moments), moments.beta, method.upper())
    if method == "surface":
        return _by_surface(outcome, limit_state, options)
    if method not in ("mc", "conditional", "subset"):
        options.progress("Looking for design points", 0.0)
        outcome = replace(outcome, search=first_order.search_problem(problem, limit_state))
    if problem.is_system and method in ("auto", "form") and not problem.joint.discrete:
        outcome = replace(outcome, system=first_order_system(problem, counter))
    if method in ("form", "sorm"):
        return _by_design_point(outcome)
    point = outcome.search and outcome.search.nearest
    if point and point.beta > _BEYOND_SAMPLING:
        if method != "auto":
            raise NoAnswerError(f"β is {point.beta:.1f}, beyond sampling. Use the method form.")
        return _with_beta(outcome, point.beta, "FORM, since so small a pf is beyond sampling")
    return _with_estimate(outcome, _sampled(outcome, limit_state, options))


def _with_beta(outcome: Outcome, beta: float, basis: str) -> Outcome:
    return replace(outcome, beta=beta, pf=float(special.ndtr(-beta)), basis=basis)


def _with_estimate(outcome: Outcome, estimate: Estimate) -> Outcome:
    basis = f"{SAMPLER_NAMES[estimate.method]} {estimate.detail}".strip()
    return replace(outcome, beta=estimate.beta, pf=estimate.pf, basis=basis, estimate=estimate)


def _by_design_point(outcome: Outcome) -> Outcome:
    search, system = outcome.search, outcome.system
    assert search is not None
    if system is not None:
        if math.isnan(system.pf):
            raise NoAnswerError(f"FORM has no answer: {system.missing}. Use the method auto.")
        basis = "FORM on each mode, joined by the multinormal integral"
        return replace(outcome, beta=system.beta, pf=system.pf, basis=basis)
    if (point := search.nearest) is None:
        raise _NoDesignPointError(search)
    if outcome.method == "form":
        return _with_beta(outcome, point.beta, "FORM")
    second = second_order(search.limit_state, point)
    basis = f"SORM by {second.formula.capitalize()}'s formula" if second.formula else "SORM"
    return _with_beta(replace(outcome, second_order=second), second.beta, basis)


class _NoDesignPointError(NoAnswerError):
    def __init__(self, search: SearchResult) -> None:
        super().__init__(f"FORM found no design point: {search.declined}. Use the method auto.")
        # Sizing can still tell which way to go.
        certain = -math.inf if search.median_fails else math.inf
        self.beta = certain if search.out_of_reach else math.nan

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return NoAnswerError, (str(self),)


def _sampled(outcome: Outcome, limit_state: CountedLimitState, options: Options) -> Estimate:
    problem, method, effort = outcome.problem, outcome.method, options.effort
    search = outcome.search
    if method == "importance" and search and search.median_fails:
        # Where most samples fail, weights only add scatter.
        trial = monte_carlo(problem, limit_state, replace(effort, evaluations=20))
        method = "mc" if trial.pf > 0.5 else method
    if method == "mc":
        return monte_carlo(problem, limit_state, effort)
    if method == "auto":
        return best_estimate(problem, limit_state, _centres(outcome), effort)
    if method == "subset":
        return subset_simulation(limit_state, effort)
    if method == "conditional":
        estimate = lines.conditional_expectation(problem, limit_state, effort, options.variable)
    elif method == "importance" and search and search.declined:
        estimate = importance.adaptive(limit_state, _centres(outcome), effort)[0]
    elif method == "importance":
        estimate = importance.importance_sampling(limit_state, _centres(outcome), effort)
    else:
        assert search is not None
        estimate = lines.line_sampling(limit_state, *_directions(search), effort)
    if math.isnan(estimate.pf):  # Weighted samples give no bound; direct ones do.
        return monte_carlo(
            problem, limit_state, replace(effort, evaluations=effort.budget(limit_state) // 50 + 2)
        )
    return estimate


def _centres(outcome: Outcome) -> Array:
    """The design points of the problem, and those of the modes that alone make it fail."""
    search = outcome.search
    assert search is not None
    centres = search.centres
    if outcome.system and not search.limit_state.cheap and not search.median_fails:
        alone = (cut[0] for cut in outcome.problem.cut_sets if len(cut) == 1)
        return np.hstack([centres, *(outcome.system.modes[name].centres for name in alone)])
    return centres


def _directions(search: SearchResult) -> tuple[Array, Array]:
    """Unit vectors for line sampling, and their distances."""
    known = [(point.alpha, point.beta) for point in search.points]
    if search.crossing is not None and (distance := np.linalg.norm(search.crossing)):
        side = -1.0 if search.median_fails else 1.0
        known.insert(0, (side * search.crossing / distance, side * float(distance)))
    if not known:
        raise _NoDesignPointError(search)
    kept = known[:1]
    for alpha, beta in [] if search.median_fails else known[1:_MOST_LINE_DIRECTIONS]:
        if beta < kept[0][1] + 2 and all(alpha @ other < 0.98 for other, _ in kept):
            kept.append((alpha, beta))
    return np.array([alpha for alpha, _ in kept]).T, np.array([beta for _, beta in kept])


def _by_surface(outcome: Outcome, limit_state: CountedLimitState, options: Options) -> Outcome:
    if discrete := outcome.problem.joint.discrete:
        raise NoAnswerError(f"{discrete[0]} is discrete, so g is not smooth. Use the method auto.")
    surface = (fit_network if options.surface == "neural" else fit_quadratic)(
        limit_state, options.effort
    )
    if not outcome.problem.functions:  # An expression costs nothing, so it gets the full search.
        centres = first_order.search_problem(
            outcome.problem, CountedLimitState.of(outcome.problem)
        ).centres
        surface = replace(
            surface, fails_elsewhere=surface.fails_elsewhere or surface.misses(centres)
        )
    search, effort = surface.search, replace(options.effort, evaluations=None)
    if surface.kind == "neural":
        estimate = importance.adaptive(search.limit_state, search.centres, effort)[0]
    else:  # It holds near its design point only, so the samples stay there.
        centre = search.centres if search.centres.size else np.zeros((limit_state.dimension, 1))
        near = importance.around(centre, wide=0)
        estimate = importance.sample(search.limit_state, near, replace(effort, share=0.5))
    outcome = _with_estimate(replace(outcome, surface=surface, search=search), estimate)
    return replace(outcome, basis=f"importance sampling on a {surface.kind} surface")


def _described(outcome: Outcome, options: Options) -> Outcome:
    """With the results at its design point."""
    problem, search = outcome.problem, outcome.search
    if search is None:
        return outcome
    if point := search.nearest:
        described = first_order.describe(problem, search, with_constants=not outcome.surface)
        outcome = replace(outcome, first_order=described)
        if (
            search.limit_state.exact
            and not problem.is_system
            and outcome.method in ("auto", "form")
        ):
            outcome = replace(outcome, second_order=second_order(search.limit_state, point))
    if options.trace:
        steps, status = trace(problem, search.limit_state)
        outcome = replace(outcome, trace=steps, trace_status=status)
    return outcome


def _sized(problem: Problem, options: Options, counter: EvaluationCounter) -> Outcome:
    """The outcome at the value of `solve_for` where this method's own β meets the target."""
    name, target = problem.solve_for, problem.target_beta
    assert name is not None and target is not None
    outcomes: dict[float, Outcome] = {}

    def beta_at(value: float, options: Options) -> float:
        try:
            outcome = outcomes[value] = _solved(
                problem.with_constant(name, value), options, counter
            )
        except _NoDesignPointError as error:
            return error.beta
        return math.inf if outcome.estimate and math.isnan(outcome.pf) else outcome.beta

    start, step, limit_state = problem.constants[name], 0.1, CountedLimitState.of(problem)
    tolerance = 1e-6 if limit_state.exact else 1e-4
    if options.method == "exact":
        exact_beta(problem)  # It refuses a problem of another form here, not in every trial.
    if options.method in SAMPLED:
        tolerance = options.effort.target(limit_state) / max(target, 1)  # One standard error of β.
    if options.method in SAMPLED and options.method != "surface":
        with suppress(NoAnswerError):  # FORM brings a sampler near its answer.
            start = solve_for.size(lambda v: beta_at(v, Options("form")), name, start, target, 1e-3)
            step = 0.02
    solution = solve_for.size(lambda v: beta_at(v, options), name, start, target, tolerance, step)
    return outcomes[solution]
