"""A calibration as the object that `--json` prints."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from calibrate.calibration.cautions import unconfirmed
from calibrate.calibration.design_value_summary import fixed_alpha_effect, quantities, summaries
from calibrate.calibration.design_values import DesignValues
from calibrate.calibration.factor_sets import FactorSet, governing_combinations
from calibrate.calibration.run import Outcome
from calibrate.reports.calibration import sampled
from calibrate.reports.calibration.by_leading import beta_by_leading
from calibrate.reports.json_output import Ready, jsonable


def calibration_json(outcome: Outcome) -> dict[str, Any]:
    study, model = outcome.study, outcome.model
    result: dict[str, Any] = {
        "title": study.title,
        "level": study.level,
        "method": study.method,
        "objective": study.objective,
        "reference_period": study.reference_period,
        "cases": Ready(_cases(outcome)),
        "sets": {
            name: set_summary(chosen)
            | {
                "beta": chosen.beta,
                "beta_by_leading": Ready(beta_by_leading(model, chosen)),
                "z": chosen.z,
                "combination": Ready(
                    governing_combinations(model, chosen.factors, chosen.z).tolist()
                ),
            }
            for name, chosen in outcome.sets.items()
        },
        "on_bounds": outcome.optimum.on_bounds,
        "indistinguishable": outcome.optimum.indistinguishable,
        "verification": [asdict(c) | {"difference": c.difference} for c in outcome.checks],
        "unconfirmed": unconfirmed(study),
    }
    sampled.add_sampled_json(outcome, result)
    if outcome.objective.floors is not None:
        result["floors"] = outcome.objective.floors
    if study.level == 4 and outcome.has_objective:
        result["cost_curve"] = outcome.cost_curve
    if found := outcome.design_values:
        result["design_values"] = Ready(list(_design_values(outcome, found)))
        result["design_value_summary"] = [
            {"variable": s.variable, "row": s.row, "role": s.role}
            | {key: asdict(spread) for key, spread in s.spreads.items()}
            for s in summaries(model, found)
        ]
        lists = {"beta": found.fixed_beta, "z": found.fixed_z}
        result["fixed_alpha"] = fixed_alpha_effect(model, found) | lists
    if outcome.sensitivity:
        result["sensitivity"] = asdict(outcome.sensitivity)
    if outcome.levels:
        result["levels"] = [
            {
                "level": level.outcome.study.level,
                "method": level.outcome.study.method,
                "sets": {name: set_summary(s) for name, s in level.outcome.sets.items()},
                "beta_mean_at_level_3": level.at_level_3.beta_mean,
                "beta_min_at_level_3": level.at_level_3.beta_min,
            }
            for level in outcome.levels
        ]
    return result


def set_summary(chosen: FactorSet) -> dict[str, Any]:
    keys = ("factors", "objective", "beta_mean", "beta_min", "beta_max", "material")
    return {key: getattr(chosen, key) for key in keys}


def _cases(outcome: Outcome) -> list[dict[str, Any]]:
    family = outcome.model.family
    labels: list[dict[str, Any]] = [{} for _ in range(len(family))]
    for axis in family.label_codes:
        for own, label in zip(labels, family.labels(axis).tolist(), strict=True):
            if label is not None:
                own[axis] = label
    rows = zip(labels, family.weights.tolist(), jsonable(outcome.objective.targets), strict=True)
    return [{"labels": own, "weight": w, "target_beta": target} for own, w, target in rows]


def _design_values(outcome: Outcome, found: DesignValues) -> Iterator[dict[str, Any]]:
    model = outcome.model
    situations = model.situations
    matrices = {key: matrix.T.tolist() for key, matrix in quantities(found).items()}
    for at in situations.in_case_order.tolist():
        entry: dict[str, Any] = {"case": int(situations.case[at])}
        entry |= {"leading": situations.leading[at] or None, "z": float(found.z[at])}
        present = [math.isfinite(alpha) for alpha in matrices["alpha"][at]]
        for key, matrix in matrices.items():
            optional = key in ("psi", "gamma_M")
            entry[key] = {
                name: value if math.isfinite(value) else None
                for name, value, here in zip(model.variables, matrix[at], present, strict=True)
                if math.isfinite(value) or (here and not optional)
            }
        yield entry
