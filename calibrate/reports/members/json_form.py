"""Checked members as the object that `--json` prints."""

from itertools import compress
from typing import Any

from scipy import special

from calibrate.files.members.shape_table import w_shapes
from calibrate.model.arrays import Array
from calibrate.reports.members import verdicts
from calibrate.reports.members.calculation import REACTIONS
from calibrate.reports.members.checked import Checked, Entry
from calibrate.steel.columns import LOADS
from calibrate.steel.outcome import CheckOutcome
from calibrate.steel.span_results import LoadedSpan

_KINDS = ("force", "moment", "length", "size", "line_load", "area_load", "stress", "weight")


def list_json(checked: Checked) -> dict[str, Any]:
    basis = checked.basis
    statistics = {
        name: {key: getattr(statistic, key) for key in ("dist", "bias", "cov", "source", "status")}
        for name, statistic in basis.statistics.items()
    }
    return {
        "units": {"system": checked.source.system} | {kind: checked.unit(kind) for kind in _KINDS},
        "asce": basis.edition.name,
        "wind": "both" if basis.reverses_wind else "given",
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
        "code_verdict": verdicts.code_verdict(checked, outcome) if judged else None,
        "target_verdict": verdicts.target_verdict(checked, outcome) if judged else None,
        "ratio": highest and highest.ratio,
        "governing_ratio": highest and highest.name,
        "station": highest and checked.station(highest.station),
        "case": (highest and highest.case) or None,
        "beta": lowest and lowest.beta,
        "governing": lowest and lowest.name,
        "extra_weight": None if extra is None else checked.value(extra, "weight"),
        "extra_weight_share": entry.extra_share,
        "code_gaps": list(outcome.code_gaps),
        "not_checked": list(outcome.not_checked),
        "notes": list(outcome.notes),
        "warnings": list(outcome.warnings),
        "checks": {name: _check_json(checked, check) for name, check in outcome.checks.items()},
        **_span_json(checked, outcome.span),
        "carried": dict(entry.carried),
    }


def _span_json(checked: Checked, span: LoadedSpan | None) -> dict[str, Any]:
    if span is None:
        return {"reactions": None, "deflections": None}
    acts = [any(parts) for parts in span.loads.tolist()]

    def by_load(values: Array, kind: str) -> dict[str, float]:
        pairs = compress(zip(LOADS, values.tolist(), strict=True), acts)
        return {load: checked.value(value, kind) for load, value in pairs}

    reactions = {end: by_load(R, REACTIONS[end][1]) for end, R in span.reactions().items()}
    return {"reactions": reactions, "deflections": by_load(span.deflections, "size")}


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
        "station": checked.station(check.station),
        "case": check.case or None,
        "beta_station": checked.station(check.reliability.station),
        "beta_case": check.reliability.case or None,
        "leading": check.reliability.leading or None,
        "alpha": {shared.get(v.name, v.name): v.alpha for v in values if v.alpha is not None},
        "design_point": {v.name: checked.value(v.value, v.kind) for v in values},
        "gamma": {v.name: v.gamma for v in values},
        "gamma_nominal": {v.name: v.gamma_nominal for v in values},
    }
