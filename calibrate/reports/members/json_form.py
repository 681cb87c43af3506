"""Checked members as the object that `--json` prints."""

from typing import Any

from scipy import special

from calibrate.files.members.shape_table import w_shapes
from calibrate.reports.members import verdicts
from calibrate.reports.members.checked import Checked, Entry
from calibrate.steel.outcome import CheckOutcome

_KINDS = ("force", "moment", "length", "size", "line_load", "stress", "weight")


def list_json(checked: Checked) -> dict[str, Any]:
    basis = checked.basis
    statistics = {
        name: {key: getattr(statistic, key) for key in ("dist", "bias", "cov", "source", "status")}
        for name, statistic in basis.statistics.items()
    }
    return {
        "units": {"system": checked.source.system} | {kind: checked.unit(kind) for kind in _KINDS},
        "members": [member_json(checked, entry) for entry in checked.entries],
        "factors": dict(basis.factors),
        "combinations": list(basis.formulas),
        "statistics": statistics,
    }


def member_json(checked: Checked, entry: Entry) -> dict[str, Any]:
    outcome, shapes, judged = entry.outcome, w_shapes(), not entry.error
    lowest, highest, extra = outcome.lowest_beta, outcome.highest_ratio, entry.extra_weight
    positions = {
        "shape": outcome.shape,
        "lightest_for_code": outcome.lightest_for_code,
        "lightest_for_target": outcome.lightest_for_target,
    }
    return {
        "member": entry.label,
        **{key: None if at is None else shapes.names[at] for key, at in positions.items()},
        "metric_names": {
            key: None if at is None else shapes.metric_names[at] or None
            for key, at in positions.items()
        },
        "error": entry.error or None,
        "meets_code": outcome.meets_code if judged else None,
        "meets_target": outcome.meets_target if judged else None,
        "code_verdict": verdicts.code_verdict(outcome, checked.basis) if judged else None,
        "target_verdict": verdicts.target_verdict(outcome) if judged else None,
        "ratio": highest and highest.ratio,
        "governing_ratio": highest and highest.name,
        "beta": lowest and lowest.beta,
        "governing": lowest and lowest.name,
        "extra_weight": None if extra is None else checked.value(extra, "weight"),
        "extra_weight_share": entry.extra_share,
        "not_checked": list(outcome.not_checked),
        "notes": list(outcome.notes),
        "warnings": list(outcome.warnings),
        "checks": {name: _check_json(checked, check) for name, check in outcome.checks.items()},
    }


def _check_json(checked: Checked, check: CheckOutcome) -> dict[str, Any]:
    values = check.reliability.design_values
    first_strength = values[0].name if values else ""
    shared = {first_strength: "R"} if check.name == "interaction" else {}
    return {
        "design_strength": checked.value(check.design_strength, check.kind),
        "demand": checked.value(check.demand, check.kind),
        "ratio": check.ratio,
        "beta": check.beta,
        "beta_is_lower_bound": check.reliability.is_floor,
        "target_beta": check.target,
        "pf": float(special.ndtr(-check.beta)),
        "unit": checked.unit(check.kind),
        "limit_state": check.limit_state,
        "combination": check.combination,
        "direction": check.direction or None,
        "beta_direction": check.reliability.direction or None,
        "leading": check.reliability.leading or None,
        "alpha": {shared.get(v.name, v.name): v.alpha for v in values if v.alpha is not None},
        "design_point": {v.name: checked.value(v.value, v.kind) for v in values},
        "gamma": {v.name: v.gamma for v in values},
        "gamma_nominal": {v.name: v.gamma_nominal for v in values},
    }
