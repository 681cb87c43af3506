"""The built-in codes and the named targets as reports."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any

from calibrate.calibration.cautions import unconfirmed
from calibrate.calibration.study.study import Study
from calibrate.reliability.targets import TARGETS, Target
from calibrate.reports.document import Report, Sheet, Table, Text

_TARGET_NOTE = "A study's target_beta or beta_min may be one of these names."


def code_json(name: str, study: Study) -> dict[str, Any]:
    return {
        "name": name,
        "title": study.title,
        "description": study.description,
        "cases": prod(axis.count for axis in study.axes),
        "factors": study.today,
        "calibrated": [factor.name for factor in study.free_factors],
        "status": "unconfirmed" if unconfirmed(study) else "confirmed",
    }


def targets_json(targets: Iterable[Target]) -> list[dict[str, Any]]:
    return [
        {"name": t.name, "meaning": t.meaning, "years": years, "beta": beta}
        | {"source": t.source, "status": t.status}
        for t in targets
        for years, beta in t.betas.items()
    ]


def library_report(codes: Sequence[Mapping[str, Any]]) -> Report:
    listed = Table.from_rows(
        "Codes",
        ["code", "title", "cases", "factors calibrated", "figures"],
        ([c["name"], c["title"], c["cases"], len(c["calibrated"]), c["status"]] for c in codes),
        notes=[
            "Unconfirmed: some figures are commonly quoted or illustrative, and were not checked "
            "against their source.",
            "'calibrate codes NAME' shows every figure with its source, 'calibrate run NAME' runs "
            "a code, and 'calibrate new NAME study.xlsx' writes it out to edit.",
        ],
    )
    brief = Sheet("Targets in brief", [_brief_targets()], in_workbook=False)
    full = Sheet("Targets", [_targets_table(TARGETS.values())], in_terminal=False)
    return Report("Built-in codes", [Sheet("Codes", [listed]), brief, full])


def target_report(target: Target) -> Report:
    return Report(f"Target {target.name}", [Sheet("Targets", [_targets_table([target])])])


def _targets_table(targets: Iterable[Target]) -> Table:
    headings = ["target", "meaning", "years", "β", "source", "status"]
    rows = (list(target.values()) for target in targets_json(targets))
    return Table.from_rows("Targets", headings, rows, formats={"β": ".2f"}, notes=[_TARGET_NOTE])


def _brief_targets() -> Table:
    """One line for each scale of targets, so that the codes stay on the screen."""
    scales: dict[tuple[str, ...], list[Target]] = {}
    for target in TARGETS.values():
        scale = re.sub(
            r"-(I+V?|minor|moderate|large|medium|small|rc\d)(?=$|-sudden)", "", target.name
        )
        scales.setdefault((scale, target.source, target.status), []).append(target)
    rows = []
    for (_, source, status), members in scales.items():
        names = ", ".join(target.name for target in members)
        for years in members[0].betas:
            betas = ", ".join(str(target.betas[years]) for target in members)
            rows.append([names, f"{years:g}", betas, source, status])
    headings = ["names", "years", "β", "source", "status"]
    notes = [f"{_TARGET_NOTE} 'calibrate codes NAME' says what one means."]
    return Table.from_rows("Targets in brief", headings, rows, notes=notes)


def code_report(name: str, study: Study) -> Report:
    from calibrate.reports.calibration.inputs import input_tables

    facts = code_json(name, study)
    blocks: list[Text | Table] = [Text(study.description)]
    if facts["status"] == "unconfirmed":
        caution = "Figures marked unconfirmed were not checked against their source."
        blocks.append(Text(f"{caution} Check them before you rely on a result.", "warning"))
    blocks += map(_for_reading, input_tables(study))
    usage = (
        f"Run it with 'calibrate run {name}', or edit it after 'calibrate new {name} study.xlsx'."
    )
    return Report(f"{name}: {study.title}", [Sheet("Code", [*blocks, Text(usage, "note")])])


def _for_reading(table: Table) -> Table:
    """As text, which lines up on the left, and without the description, which stands above."""
    columns = [table.texts(heading) for heading in table.columns]
    rows = (row for row in zip(*columns, strict=True) if row[0] != "description")
    return Table.from_rows(table.title, list(table.columns), rows, notes=table.notes)
