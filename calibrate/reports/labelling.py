"""A report in a committee's words. It is built in the study's names, which DataFrames keep."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calibrate.calibration.study.labels import Labels
from calibrate.reports.document import Cells, Chart, Report, Sheet, Table, Text

_OUR_WORDS = ("remark", "status", "role")
"""Columns whose words, such as "fixed", are never the study's names."""


def labelled(report: Report, *, greek: bool = True) -> Report:
    """Warnings keep the names, since they say what to change in the study."""
    if report.labels is None:
        return report
    labels = report.labels if greek else report.labels.without_greek()
    sheets = [
        replace(sheet, blocks=[_block(block, labels) for block in sheet.blocks])
        if isinstance(sheet, Sheet) and not sheet.keeps_names
        else sheet
        for sheet in report.sheets
    ]
    return replace(report, sheets=sheets, labels=None)


def _block(block: Text | Table | Chart, labels: Labels) -> Text | Table | Chart:
    if isinstance(block, Table):
        return _table(block, labels)
    if isinstance(block, Text):
        is_literal = block.style in ("code", "warning")
        return block if is_literal else replace(block, text=labels.sentence(block.text))
    return replace(
        block,
        title=labels.heading(block.title),
        x_title=labels.heading(block.x_title),
        y_title=labels.heading(block.y_title),
        series=[replace(series, name=labels.heading(series.name)) for series in block.series],
    )


def _table(table: Table, labels: Labels) -> Table:
    headings: dict[str, str] = {}
    for name in table.columns:
        words = labels.heading(name)
        is_taken = words != name and (words in headings.values() or words in table.columns)
        headings[name] = f"{words} ({name})" if is_taken else words

    def renamed(by_heading: Mapping[str, Any]) -> dict[str, Any]:
        return {headings.get(name, name): value for name, value in by_heading.items()}

    columns = {
        name: cells if name in _OUR_WORDS else _cells(cells, labels)
        for name, cells in table.columns.items()
    }
    return replace(
        table,
        title=labels.heading(table.title),
        columns=renamed(columns),
        formats=renamed(table.formats),
        notes=[labels.sentence(note) for note in table.notes],
        colour_against=renamed(table.colour_against),
        hints=renamed(table.hints),
    )


def _cells(cells: Cells, labels: Labels) -> Cells:
    if hasattr(cells, "dtype") and cells.dtype.kind in "fiub":
        return cells
    captions = {text: labels.caption(text) for text in set(cells) if isinstance(text, str)}
    return [captions.get(cell, cell) for cell in cells]
