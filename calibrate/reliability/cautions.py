"""The warnings that go with an outcome, and whether it can be trusted at all."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.errors import listing
from calibrate.model.expressions.branches import divisors
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.counted import EvaluationCounter
from calibrate.reliability.form import batch
from calibrate.reliability.outcome import Outcome

_OFF = 1.25  # The factor on pf from which an approximation is called off.
_ROUGH_SURFACE, _USELESS_SURFACE = 0.04, 0.15
_USELESS_COV = 0.1
_MOST_COV = {"conditional": 0.05, "importance": _USELESS_COV, "line": _USELESS_COV}
_FAR = 8.0
_RESTS_ON_DESIGN_POINTS = ("form", "sorm", "line", "importance")


def with_cautions(outcome: Outcome, counter: EvaluationCounter) -> Outcome:
    parts = (_on_moments, _on_design_points, _on_approximations, _on_system, _on_sampling)
    warnings = list(outcome.problem.warnings)
    warnings += [warning for part in (*parts, _on_surface, _on_poles) for warning in part(outcome)]
    warnings += _on_undefined(outcome, counter)
    return replace(outcome, warnings=tuple(warnings), trusted=_is_trusted(outcome))


def _is_trusted(outcome: Outcome) -> bool:
    estimate, surface = outcome.estimate, outcome.surface
    if surface and (surface.fails_elsewhere or not surface.error < _USELESS_SURFACE):
        return False
    if estimate and (estimate.doubt or (_rests_on_few(outcome) and not estimate.reached)):
        return False
    if outcome.method == "auto" and estimate:
        if math.isnan(estimate.pf):  # The bound is no answer if failure is known to be possible.
            return not (outcome.search and outcome.search.centres.size)
        return not estimate.cov > max(_USELESS_COV, estimate.target)
    return outcome.method != "sorm" or not math.isnan(outcome.beta)


def _rests_on_few(outcome: Outcome) -> bool:
    """Whether a few samples carry a weighted estimate. Their effective number is 1/COV².

    Such a sample has mostly not met its largest values yet, so pf and its COV are both too low.
    """
    estimate = outcome.estimate
    if estimate is None or outcome.method == "auto":
        return False
    return estimate.cov > _MOST_COV.get(estimate.method, math.inf)


def _on_moments(outcome: Outcome) -> Iterator[str]:
    if outcome.moments:
        yield (
            f"{outcome.method.upper()} depends on how g is written: the same limit state in "
            "another form gives another β. Its pf takes g to be normal. FORM has neither fault."
        )
    if outcome.method == "exact" and math.isinf(outcome.beta):
        result = "pf is below 1e-299" if outcome.beta > 0 else "failure is certain"
        yield f"R and S do not overlap, or too little for a number: {result}, and β is not finite."


def _on_design_points(outcome: Outcome) -> Iterator[str]:
    search, first = outcome.search, outcome.first_order
    if search is None:
        return
    if search.declined:
        what = "the system as a whole" if outcome.system else "this problem"
        yield f"FORM found no design point for {what}, so no α or γ: {search.declined}."
    elif outcome.method in _RESTS_ON_DESIGN_POINTS and not search.limit_state.cheap:
        yield (
            "g takes one point at a time, so the search for design points was brief. It may have "
            "missed a nearer one, and then β is too high. Check with the method auto, or let g "
            "take arrays, which gets the full search."
        )
    if search.median_fails:
        yield "The median point fails, so FORM's β is not positive. Check the sign of g."
    if outcome.pf == 0:
        yield "pf is below 1e-308, the smallest number that can be held. Check the units."
    if search.noise:
        yield (
            f"g is noisy, by about {search.noise:.1g} in β. FORM followed its trend, with wide "
            "differences."
        )
    if first is None or outcome.problem.is_system:
        return
    if first.point.kind == "corner":
        yield "The design point lies on a corner of the limit state, where FORM's pf is rough."
    log_pf = special.log_ndtr(-np.abs([point.beta for point in (first.point, *first.others)]))
    if np.exp(log_pf[1:] - log_pf[0]).sum() > 0.05:
        betas = listing((f"{point.beta:.3f}" for point in first.others), 3)
        yield (
            f"There are other design points (β = {betas}). α, γ and the pf of FORM and SORM "
            "describe the nearest one only."
        )


def _on_approximations(outcome: Outcome) -> Iterator[str]:
    first, second, estimate = outcome.first_order, outcome.second_order, outcome.estimate
    if outcome.method == "sorm" and second:
        for formula, reason in second.reasons.items():
            yield f"{formula.capitalize()}'s formula does not apply: {reason}."
    if first is None or outcome.surface:
        return
    beta = outcome.system.beta if outcome.system else first.point.beta
    pf = float(special.ndtr(-beta))
    if estimate and estimate.pf > 0:
        low, high = estimate.interval
        if (pf < low or pf > high) and _differ(pf, estimate.pf):
            yield (
                f"FORM is off here: it gives pf = {pf:.3g} (β = {beta:.3f}), and sampling "
                f"{estimate.pf:.3g}. The result is the sampled one."
            )
    elif outcome.method == "form" and second and first.point.kind != "corner":
        curved = float(special.ndtr(-second.beta))
        if math.isnan(curved) or _differ(pf, curved):
            other = "" if math.isnan(curved) else f": SORM gives pf = {curved:.3g}"
            yield f"The limit state is curved, so FORM's pf is rough{other}. Use the method auto."
    elif outcome.method == "sorm" and second and second.formula:
        values = [float(special.ndtr(-b)) for b in second.betas.values() if not math.isnan(b)]
        if _differ(min(values), max(values)) or abs(second.beta - beta) > 0.25:
            yield "The curvature is strong, so SORM's pf may be off too. Use the method auto."


def _differ(first: float, second: float) -> bool:
    return max(first, second) > _OFF * min(first, second)


def _on_system(outcome: Outcome) -> Iterator[str]:
    problem, system = outcome.problem, outcome.system
    used = {name for cut in problem.cut_sets for name in cut}
    if unused := [name for name in problem.limit_states if name not in used]:
        yield f"No cut set holds {listing(unused)}, which therefore cannot make the system fail."
    if system is None or outcome.method != "form":
        return
    several = [
        name
        for name, found in system.modes.items()
        if len(found.points) > 1 and abs(found.points[1].beta) < abs(found.points[0].beta) + 0.8
    ]
    if several:
        yield f"{listing(several)} has several design points, and FORM counts only the nearest."
    if any(len(cut) > 1 for cut in problem.cut_sets):
        yield (
            "Each mode is linearised at its own design point, which is rough where curved modes "
            "must fail together. The method auto samples the system itself."
        )


def _on_sampling(outcome: Outcome) -> Iterator[str]:
    estimate = outcome.estimate
    if estimate is None:
        return
    low, high = estimate.interval
    if math.isnan(estimate.pf):
        yield (
            f"No failure was seen in {estimate.evaluations:,} evaluations. With 95% confidence pf "
            f"is below {high:.2g}, and β above {-special.ndtri(high):.2f}."
        )
    elif not estimate.reached:
        yield (
            f"Sampling stopped at its limit with a COV of {estimate.cov:.1%}, not "
            f"{100 * estimate.target:.2g}%. Allow more evaluations, or choose another method."
        )
    elif estimate.pf == 1:
        yield f"Every sample failed. With 95% confidence pf is above {low:.6f}; β is not finite."
    if _rests_on_few(outcome):
        yield (
            f"In effect, pf rests on only {max(estimate.cov**-2, 1):.0f} samples, so the true pf "
            "may lie above its interval. Use the method auto."
        )
    if estimate.doubt:
        yield estimate.doubt
    if estimate.undefined:
        yield (
            f"g is undefined with a probability of {estimate.undefined:.2g}, which is counted as "
            f"failure and makes {estimate.undefined / estimate.pf:.1%} of pf. Without it, pf would "
            f"be {max(estimate.pf - estimate.undefined, 0):.3g}."
        )


def _on_surface(outcome: Outcome) -> Iterator[str]:
    if (surface := outcome.surface) is None:
        return
    if not surface.settled:
        yield "The surface's design point was still moving when the refitting stopped."
    if not surface.error < _ROUGH_SURFACE:
        yield (
            f"The surface fits badly: on new points it is off by {surface.error:.2f} in β. Use the "
            "method auto, or another surface."
        )
    if surface.fails_elsewhere:
        yield (
            "g changes sign far from the surface's design point too: it has another failure mode, "
            "which pf leaves out. Use the method auto."
        )
    elif surface.fails_elsewhere is None:
        yield (
            "A surface knows only the region that it was fitted to. g was tried at too few other "
            "points to rule out another failure mode. If it may have one, use the method auto."
        )


def _on_poles(outcome: Outcome) -> Iterator[str]:
    """A sampler takes g as it is written, also where an amplifier 1/(1 − N/Ncr) is negative."""
    source = outcome.problem.limit_state()
    if outcome.estimate is None or not isinstance(source, ExpressionLimitState):
        return
    for divisor in divisors(source.expression, frozenset(source.marginals)):
        pole = batch.solve(replace(source, expression=divisor), np.zeros((source.dimension, 1)))
        beyond = float(special.ndtr(-abs(pole.beta[0])))
        if beyond > 0.02 * np.nan_to_num(outcome.pf) and source.value(1.001 * pole.u)[0] > 0:
            yield (
                f"g has a pole, and is positive again beyond it, with a probability of about "
                f"{beyond:.2g} that pf leaves out. If that is buckling, count it as failure: "
                "write g as min(g, Ncr - N)."
            )
            return


def _on_undefined(outcome: Outcome, counter: EvaluationCounter) -> Iterator[str]:
    faults = [fault for function in outcome.problem.functions for fault in function.faults]
    u = counter.undefined_at
    if faults:
        yield f"The limit state gave no number at some points. First, {faults[0]}."
    elif u is not None and np.linalg.norm(u) < max(_FAR, np.nan_to_num(abs(outcome.beta)) + 2):
        x = outcome.problem.joint.to_x(u[:, None])
        where = listing((f"{name} = {value[0]:.4g}" for name, value in x.items()), 8)
        yield (
            f"g is undefined in part of the space, such as at {where}, a distance of "
            f"{np.linalg.norm(u):.1f} from the median point in standard normal space."
        )
