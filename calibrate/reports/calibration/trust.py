"""How far the answer can be trusted: the sampling check, sensitivity, and other levels."""

from collections.abc import Sequence

import numpy as np

from calibrate.calibration.run import Level, Outcome
from calibrate.calibration.sensitivity import Sensitivity
from calibrate.reports.calibration import sampled, wording
from calibrate.reports.document import Cells, Sheet, Table

_SHOWN_IN_TERMINAL = 12


def shifts_table(found: Sensitivity, most: int | None = None) -> Table:
    shifts = found.shifts[:most]
    changes = {f"Δ {name}": [s.factors[name] for s in shifts] for name in shifts[0].factors}
    changes["Δ mean β, factors held"] = [shift.beta_mean for shift in shifts]
    columns: dict[str, Cells] = {"input": [s.input for s in shifts]}
    columns |= {"change": [shift.change for shift in shifts], **changes}
    if any(shift.note for shift in shifts):
        columns["why n/a"] = [shift.note for shift in shifts]
    notes = ["Each input is raised on its own, and the optimum is followed from where it was."]
    if len(shifts) < len(found.shifts):
        notes.append(f"These are the first {most} of {len(found.shifts)}. The workbook has all.")
    formats = dict.fromkeys(changes, "+.3f")
    return Table("How the optimal factors move", columns, formats, notes)


def sensitivity_sheets(outcome: Outcome, found: Sensitivity) -> list[Sheet]:
    optimal = outcome.sets["optimal"]
    headings = ("factor", "step", "a step down", "a step up", "down, refitted", "up, refitted")
    rows = [
        (
            f.factor,
            f.step,
            *("not allowed" if np.isnan(v) else v for v in f.others_held + f.others_refitted),
        )
        for f in found.flatness
    ]
    note = (
        f"The objective, which is {optimal.objective:.5g} at the optimum, with one factor moved: "
        "first with the others held, then with them optimised again. Where it hardly rises, the "
        "study hardly determines that factor. A move that breaks the floor or a constraint is not "
        "allowed."
    )
    flatness = Table.from_rows("How flat the optimum is", headings, rows, notes=[note])
    return [
        Sheet("", [shifts_table(found, _SHOWN_IN_TERMINAL), flatness], in_workbook=False),
        Sheet("Sensitivity", [flatness, shifts_table(found)], in_terminal=False),
    ]


def levels_table(levels: Sequence[Level]) -> Table:
    study = levels[0].outcome.study
    free = study.free_factors
    kinds = [name for name in ("optimal", "rounded") if any(name in v.outcome.sets for v in levels)]
    measures = [f"{factor.name}, {kind}" for kind in kinds for factor in free]
    formats = [wording.factor_format(factor, kind) for kind in kinds for factor in free]
    measures += ["mean β today", "lowest β today"]
    formats += [".3f"] * 2
    if free:
        measures += ["mean β proposed", "lowest β proposed", "change in material"]
        measures += [
            "mean β proposed, judged at Level III",
            "lowest β proposed, judged at Level III",
        ]
        formats += [".3f", ".3f", "+.1%", ".3f", ".3f"]
    columns: dict[str, Cells] = {}
    for level in levels:
        sets, judged = level.outcome.sets, level.at_level_3
        today, new = sets["current"], sets[level.outcome.proposed]
        values = [sets[k].factors[f.name] if k in sets else np.nan for k in kinds for f in free]
        values += [today.beta_mean, today.beta_min]
        if free:
            after = [
                new.beta_mean,
                new.beta_min,
                new.material - 1,
                judged.beta_mean,
                judged.beta_min,
            ]
            values += (
                [np.nan] * len(after) if level.outcome.optimum.failure or new is today else after
            )
        columns[wording.level_and_method(level.outcome.study)] = values
    notes = ["Level II replaces each variable by a normal one of the same mean and sd."]
    if len(levels) > 2:
        notes.append("Levels II and III aim at the cost-optimal β of Level IV.")
    if np.isnan(list(columns.values())).any():
        notes.append("n/a: that level has no answer. The warnings say why.")
    return Table(
        "The levels side by side",
        {"measure": measures, **columns},
        dict.fromkeys(columns, formats),
        notes,
    )


def trust_sheets(outcome: Outcome) -> list[Sheet]:
    sheets = sampled.processes_sheets(outcome)
    if found := sampled.as_check(outcome):
        sheets.append(sampled.checks_sheet(outcome, found))
    if outcome.sensitivity:
        sheets += sensitivity_sheets(outcome, outcome.sensitivity)
    if outcome.levels:
        sheets.append(Sheet("Levels", [levels_table(outcome.levels)]))
    return sheets
