"""Level IV: the cost curve, and each case's cheapest reliability."""

import numpy as np

from calibrate.calibration.run import Outcome
from calibrate.limits import MAX_CASES_IN_WORKBOOK
from calibrate.reports.calibration import wording
from calibrate.reports.document import Cells, Chart, Series, Sheet, Table

_SHOWN_IN_TERMINAL = 20


def cost_sheet(outcome: Outcome) -> Sheet:
    model, objective, curve = outcome.model, outcome.objective, outcome.cost_curve
    cases = range(min(len(model.family), MAX_CASES_IN_WORKBOOK))
    columns: dict[str, Cells] = {"cheapest β": objective.targets}
    if objective.floors is not None:
        columns["floor"] = objective.floors
    columns["its z"] = objective.reference_z
    columns["least cost"] = objective.losses(np.log(objective.reference_z), objective.targets)
    series = [Series("every z scaled together", curve["beta_mean"], curve["cost"], "line", 2)]
    for name, heading in wording.compared_sets(outcome).items():
        chosen = outcome.sets[name]
        columns[f"β {heading}"] = chosen.beta
        columns[f"cost {heading}"] = objective.losses(np.log(chosen.z), chosen.beta)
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
