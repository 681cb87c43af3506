"""The committee's tables: factors, β by group and by pair of axes, and changes in material."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from calibrate.calibration.run import Outcome
from calibrate.calibration.study.study import Source
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.grouping import Groups, by_axis
from calibrate.reports.document import Sheet, Table, Text, cell_text

_MOST_GROUPS = 200
_MOST_MAP_COLUMNS = 24
_MOST_MAP_AXES = 7
_EXTREME_CASES = 5


def committee_sheets(outcome: Outcome) -> Iterator[Sheet]:
    family = outcome.model.family
    every = {axis: by_axis(family, axis) for axis in family.label_codes}
    axes = {axis: groups for axis, groups in every.items() if len(groups.labels) <= _MOST_GROUPS}
    left_out = [
        Text(f"The axis '{axis}' has over {_MOST_GROUPS} rows. See each with its case.", "note")
        for axis in every
        if axis not in axes
    ]
    if outcome.study.factors:
        yield Sheet("Factors", [_factors(outcome)], in_terminal=False)
    if every:
        tables = [_by_group(outcome, axis, groups) for axis, groups in axes.items()]
        intro = Text("β by group: weighted means, red below the target and blue above.", "strong")
        yield Sheet("By group", [intro, *left_out, *tables], in_terminal=False)
    if maps := list(_maps(outcome, axes)):
        intro = Text(
            "Weighted mean β over each pair of axes, red below the target and blue above. An empty "
            "cell has no cases.",
            "strong",
        )
        yield Sheet("Maps", [intro, *left_out, *maps], in_terminal=False, printed=False)
    if len(wording.compared_sets(outcome)) > 1:
        yield Sheet("Material", list(_material(outcome, axes)), in_terminal=False)


def _factors(outcome: Outcome) -> Table:
    study, factors = outcome.study, list(outcome.study.factors.values())
    columns, formats = wording.factor_columns(outcome)
    formats["change"] = "+.3f"
    if len(wording.compared_sets(outcome)) > 1:
        proposed = outcome.sets[outcome.proposed].factors
        columns["change"] = [proposed[f.name] - f.value for f in factors]
    sources = [study.sources.get(f.name, Source()) for f in factors]
    columns |= {
        "min": [f.low if f.free else None for f in factors],
        "max": [f.high if f.free else None for f in factors],
        "step": [f.step for f in factors],
        "remark": [wording.factor_remark(outcome, f) for f in factors],
        "source of today's": [source.source for source in sources],
        "status": [source.status for source in sources],
    }
    note = "The rounded set is the best among multiples of the steps, not the optimum rounded."
    return Table("Factors and their bounds", columns, formats, [note] * ("rounded" in outcome.sets))


def _by_group(outcome: Outcome, axis: str, groups: Groups) -> Table:
    targets = outcome.objective.targets
    betas = {"target": groups.mean(targets)}
    measures = {"mean": groups.mean, "lowest": groups.lowest, "highest": groups.highest}
    for measure, reduce in measures.items():
        for name, heading in wording.compared_sets(outcome).items():
            betas[f"{measure} β {heading}"] = reduce(outcome.sets[name].beta)
    label = axis if axis not in ("cases", "weight", "target") else f"{axis} (axis)"
    columns = {label: groups.labels, "cases": groups.counts, "weight": groups.shares, **betas}
    shaded = dict.fromkeys(list(betas)[1:], betas["target"]) if np.isfinite(targets).all() else {}
    formats = {"weight": ".1%", **dict.fromkeys(betas, ".3f")}
    return Table(f"β by {axis}", columns, formats, wording.gaps(outcome), colour_against=shaded)


def _maps(outcome: Outcome, axes: dict[str, Groups]) -> Iterator[Table | Text]:
    varied = [axis for axis, groups in axes.items() if len(groups.labels) > 1]
    if len(varied) > _MOST_MAP_AXES:
        yield Text(f"Only the first {_MOST_MAP_AXES} axes are paired.", "note")
    targets = outcome.objective.targets
    for pair in combinations(varied[:_MOST_MAP_AXES], 2):
        across, down = sorted(pair, key=lambda axis: len(axes[axis].labels))
        if len(axes[across].labels) > _MOST_MAP_COLUMNS:
            yield Text(f"{down} by {across} is too large for a page.", "note")
            continue
        cells, shape = axes[across].crossed(axes[down]), (len(axes[across].labels), -1)
        empty = (cells.counts == 0).reshape(shape)
        if empty.all():
            continue
        headings = [
            label if isinstance(label, str) else cell_text(label, ".12g")
            for label in axes[across].labels
        ]
        cell_targets = np.where(empty, 0, cells.mean(targets).reshape(shape))
        shaded = (
            dict(zip(headings, cell_targets, strict=True)) if np.isfinite(targets).all() else {}
        )
        for name, heading in wording.compared_sets(outcome).items():
            means = np.where(empty, None, cells.mean(outcome.sets[name].beta).reshape(shape))  # type: ignore[call-overload]
            columns = {f"{down} \\ {across}": axes[down].labels}
            columns |= dict(zip(headings, means, strict=True))
            title, formats = f"β {heading}: {down} by {across}", dict.fromkeys(headings, ".2f")
            yield Table(title, columns, formats, wording.gaps(outcome), colour_against=shaded)


def _material(outcome: Outcome, axes: dict[str, Groups]) -> Iterator[Table | Text]:
    today, new = outcome.sets["current"], outcome.sets[outcome.proposed]
    family = outcome.model.family
    change = new.z / today.z - 1
    more, less = family.mean(change > 5e-4), family.mean(change < -5e-4)
    yield Text(
        f"Under the proposal, cases with {more:.0%} of the weight need more material and "
        f"{less:.0%} need less. In all it changes by {new.material - 1:+.1%}, taking z as its "
        "measure.",
        "strong",
    )
    formats = {"weight": ".1%", "material": "+.1%", "part of total": "+.2%"}
    formats |= {"β today": ".3f", "β proposed": ".3f"}
    for axis, groups in axes.items():
        order = np.argsort(-groups.mean(change), kind="stable")
        columns = {
            "group": np.array(groups.labels, dtype=object),
            "weight": groups.shares,
            "material": groups.mean(change),
            "part of total": groups.mean(change) * groups.shares,
            "β today": groups.mean(today.beta),
            "β proposed": groups.mean(new.beta),
        }
        ordered = {heading: column[order] for heading, column in columns.items()}
        yield Table(f"Who pays and who gains, by {axis}", ordered, formats)
    order = np.argsort(-change, kind="stable").tolist()
    cases = list(dict.fromkeys(order[:_EXTREME_CASES] + order[-_EXTREME_CASES:]))
    yield Table(
        "The cases that change most",
        {
            "case": [f"{case + 1}: {family.describe(case)}" for case in cases],
            "weight": family.weights[cases],
            "material": change[cases],
            "part of total": (change * family.weights)[cases],
            "β today": today.beta[cases],
            "β proposed": new.beta[cases],
        },
        formats | {"weight": ".2%", "part of total": "+.3%"},
    )
