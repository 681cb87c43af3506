"""Level IV: the cost curve, and each case's cheapest reliability."""

import numpy as np

from calibrate.calibration.level_4 import expected_cost
from calibrate.calibration.run import Outcome
from calibrate.limits import MAX_CASES_IN_WORKBOOK
from calibrate.model.arrays import Array
from calibrate.reports.calibration import wording
from calibrate.reports.document import Cells, Chart, Series, Sheet, Table

_SCALE_STEP, _MOST_SCALES = 0.05, 60
_SHOWN_IN_TERMINAL = 20


def cost_curve(outcome: Outcome) -> dict[str, Array]:
    """Mean β and expected cost as every z of the proposal is scaled up or down together."""
    model, z = outcome.model, outcome.sets[outcome.proposed].z
    scales, betas, costs = _scales(today=1 / outcome.sets[outcome.proposed].material), [], []
    for scale in scales:
        beta = model.beta(scale * z, quick=True)
        betas.append(model.family.mean(beta))
        costs.append(model.family.mean(expected_cost(model, np.log(scale * z), beta)))
    return {"scale": scales, "beta_mean": np.array(betas), "cost": np.array(costs)}


def _scales(today: float) -> Array:
    """From 0.7 to 1.6, and further if that is needed to take in today's members."""
    steps = today / _SCALE_STEP
    first, last = np.clip([min(14, np.floor(steps)), max(32, np.ceil(steps))], 1, _MOST_SCALES)
    return np.asarray(np.round(np.arange(first, last + 1) * _SCALE_STEP, 2))


def cost_sheet(outcome: Outcome) -> Sheet:
    model, objective, curve = outcome.model, outcome.objective, cost_curve(outcome)
    cases = range(min(len(model.family), MAX_CASES_IN_WORKBOOK))
    columns: dict[str, Cells] = {"cheapest β": objective.targets}
    if objective.floors is not None:
        columns["floor"] = objective.floors
    columns["its z"] = objective.reference_z
    columns["least cost"] = expected_cost(model, np.log(objective.reference_z), objective.targets)
    series = [Series("every z scaled together", curve["beta_mean"], curve["cost"], "line", 2)]
    for name, heading in wording.compared_sets(outcome).items():
        chosen = outcome.sets[name]
        columns[f"β {heading}"] = chosen.beta
        columns[f"cost {heading}"] = expected_cost(model, np.log(chosen.z), chosen.beta)
        series.append(
            Series(
                heading, [chosen.beta_mean], [chosen.objective], "points", int(name != "current")
            )
        )
    each = Table(
        "The reliability that costs least",
        {"case": [f"{case + 1}: {model.family.describe(case)}" for case in cases]}
        | {heading: column[: len(cases)] for heading, column in columns.items()},
        {heading: ".3f" for heading in columns if "β" in heading or heading == "floor"},
        [f"The first {len(cases):,} cases."] * (len(cases) < len(model.family)),
        in_terminal=len(cases) <= _SHOWN_IN_TERMINAL,
    )
    points = Table(
        "Cost curve",
        {
            "z over the proposal's": curve["scale"],
            "mean β": curve["beta_mean"],
            "expected cost": curve["cost"],
        },
        {"z over the proposal's": ".2f", "mean β": ".3f"},
        ["n/a: a case has no β at that z."] * bool(np.isnan(curve["cost"]).any()),
        in_terminal=False,
    )
    chart = Chart("Expected cost against reliability", "mean β", "expected cost", series)
    return Sheet("Cost", [chart, points, each])
