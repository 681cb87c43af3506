"""The outcome as the object that `--json` prints. A part that the method lacks is left out."""

from collections.abc import Sequence
from typing import Any

from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.problem import Problem
from calibrate.reliability.form.first_order import FirstOrder
from calibrate.reliability.form.trace import Step
from calibrate.reliability.outcome import Outcome
from calibrate.reliability.systems import System


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    problem, names = outcome.problem, outcome.problem.joint.names
    data: dict[str, Any] = {
        "method": outcome.method,
        "beta": outcome.beta,
        "pf": outcome.pf,
        "basis": outcome.basis,
        "trusted": outcome.trusted,
        "evaluations": outcome.evaluations,
        "warnings": outcome.warnings,
    }
    if outcome.solved:
        data["solved"] = outcome.solved
    if estimate := outcome.estimate:
        data |= {"cov": estimate.cov, "interval": estimate.interval, "sampler": estimate.method}
        data["pf_undefined"] = estimate.undefined
    if moments := outcome.moments:
        data["moments"] = {"mean": moments.mean, "sd": moments.sd}
        data["alpha"] = _oriented(problem, moments.alpha)
        data["alpha_squared"] = _named(names, moments.alpha**2)
    if outcome.first_order:
        data |= _first_order(outcome, outcome.first_order)
    if second := outcome.second_order:
        data["sorm"] = {name: special.ndtr(-beta) for name, beta in second.betas.items()}
        data["sorm"] |= {"formula": second.formula, "reasons": second.reasons}
        data["sorm"]["curvatures"] = second.curvatures
    if outcome.system:
        data["system"] = _system(problem, outcome.system)
    if surface := outcome.surface:
        keys = ("kind", "error", "fitted_points", "tested_points")
        data["surface"] = {key: getattr(surface, key) for key in keys}
    if outcome.trace:
        data["trace"] = [_step(names, step) for step in outcome.trace]
    return data


def _named(names: Sequence[str], values: Array) -> dict[str, float]:
    return dict(zip(names, map(float, values), strict=True))


def _oriented(problem: Problem, vector: Array) -> dict[str, float]:
    return _named(problem.joint.names, problem.unmirrored(vector))


def _first_order(outcome: Outcome, first: FirstOrder) -> dict[str, Any]:
    problem, joint, point = outcome.problem, outcome.problem.joint, first.point
    names = joint.names
    return {
        "form": {"beta": point.beta, "pf": first.pf},
        "alpha": _oriented(problem, point.alpha),
        "alpha_squared": _named(names, point.alpha**2),
        "importance": _oriented(problem, first.importance),
        "design_point": _named(names, first.x),
        "design_point_u": _oriented(problem, point.u),
        "gamma": _named(names, first.gamma),
        "gamma_nominal": _named(names, first.gamma_nominal),
        "sensitivity": {
            "mean": _named(names, first.to_mean),
            "sd": _named(names, first.to_sd),
            "constant": first.to_constant,
        },
        "other_design_points": [
            {
                "beta": other.beta,
                "alpha": _oriented(problem, other.alpha),
                "design_point": _named(names, joint.to_array(other.u[:, None])[:, 0]),
            }
            for other in first.others
        ],
    }


def _system(problem: Problem, system: System) -> dict[str, Any]:
    modes = {}
    for name, found in system.modes.items():
        point = found.nearest
        modes[name] = {
            "beta": point and point.beta,
            "pf": point and special.ndtr(-point.beta),
            "alpha": point and _oriented(problem, point.alpha),
            "reason": found.declined or None,
        }
    return {
        "modes": modes,
        "correlation": system.correlation,
        "beta": system.beta,
        "pf": system.pf,
        "simple_bounds": system.simple_bounds,
        "ditlevsen_bounds": system.ditlevsen_bounds,
        "reason": system.missing or None,
    }


def _step(names: Sequence[str], step: Step) -> dict[str, Any]:
    vectors = ("x", "u", "gradient", "normal_mean", "normal_sd", "alpha")
    return {"g": step.g, "beta": step.beta} | {v: _named(names, getattr(step, v)) for v in vectors}
