"""Each case's z and loss, as formulas of the what-if sheet."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases.closed_form import sizing_expression
from calibrate.calibration.run import Outcome
from calibrate.model.expressions.program import evaluate
from calibrate.reports.calibration.excel_formulas import formulas

Z_CELL, BETA_CELL, TARGET_CELL = "<z>", "<beta>", "<target>"
"""They stand in a formula for cells of the case's own row."""
_PF = f"NORMSDIST(-{BETA_CELL})"


@dataclass(frozen=True)
class CaseFormulas:
    z: list[str]
    loss: list[str]


def case_formulas(outcome: Outcome, cells: Mapping[str, str]) -> CaseFormulas | None:
    """None where Excel's formulas cannot hold the sizing, or would not give the same z."""
    model, count = outcome.model, len(outcome.model.family)
    z, loss = np.empty(count, dtype=object), np.array(_losses(outcome), dtype=object)
    for batch in model.batches:
        expression, values = sizing_expression(batch, outcome.study.z_range), batch.nominal_values
        if expression is None:
            return None
        for chosen in outcome.sets.values():
            factors = {name: chosen.factors[name] for name in batch.factors}
            closed_form = evaluate(expression, values | factors)
            if not np.allclose(closed_form, chosen.z[batch.cases], rtol=1e-7, atol=0):
                return None
        own = {name: cell for name, cell in cells.items() if name in batch.factors}
        written = [formulas(expression, own, values, len(batch.cases))]
        if (key := outcome.study.objective) in batch.formulas:
            in_row = {"z": Z_CELL, "pf": _PF}
            if key == "penalty":
                in_row |= {"beta": BETA_CELL, "target": TARGET_CELL}
            written.append(formulas(batch.formulas[key], in_row, values, len(batch.cases)))
        for column, texts in zip((z, loss), written, strict=False):
            if texts is None:
                return None
            column[batch.cases] = texts
    return CaseFormulas(z.tolist(), loss.tolist())


def _losses(outcome: Outcome) -> list[str]:
    template = {
        "beta": f"({BETA_CELL}-{TARGET_CELL})^2",
        "probability": f"({_PF}/NORMSDIST(-{TARGET_CELL})-1)^2",
        "resistance": f"({Z_CELL}/{{:.12G}}-1)^2",
        "material": f"{Z_CELL}/{{:.12G}}",
    }.get(outcome.study.objective, "")
    return [template.format(z) for z in outcome.objective.reference_z.tolist()]
