"""A report as sheets of text, tables and charts, which the terminal and the workbook both show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

    from calibrate.calibration.study.labels import Labels
    from calibrate.files.book import Book

Cells = Any
"""A list or array of numbers, text, booleans or None. An empty cell needs its reason in a note."""
DEFAULT_FORMAT = ".5g"
COLOURS = ("#E07B00", "#1F5FA8", "#2E8B57", "#8E44AD", "#C0392B", "#17A2B8", "#7F6000", "#D6589F")


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["plain", "heading", "strong", "warning", "note", "code", "equation"] = "plain"
    in_terminal: bool = True


@dataclass(frozen=True)
class Table:
    title: str
    columns: Mapping[str, Cells]
    formats: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """By heading, a format such as ".3f", ".2e", "+.1%", ",d" or ".4g"; or one for each row."""
    notes: Sequence[str] = ()
    in_terminal: bool = True
    colour_against: Mapping[str, Cells] = field(default_factory=dict)
    """By heading, a target or one for each row: the workbook shades red below it, blue above."""
    hints: Mapping[str, str] = field(default_factory=dict)
    """By heading, a comment for the workbook, where a note under a long table would be lost."""

    @classmethod
    def from_rows(
        cls, title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]], **options: Any
    ) -> Table:
        every = list(rows)
        return cls(title, {h: [row[i] for row in every] for i, h in enumerate(headings)}, **options)

    @property
    def length(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def values(self, heading: str) -> list[Any]:
        """A column as plain Python values."""
        return plain_cells(self.columns[heading])

    def formats_of(self, heading: str) -> Sequence[str]:
        given = self.formats.get(heading, DEFAULT_FORMAT)
        return [given] * self.length if isinstance(given, str) else given

    def texts(self, heading: str) -> list[str]:
        """A column as it is printed."""
        return list(map(cell_text, self.values(heading), self.formats_of(heading)))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """In plain values, converted a few thousand at a time since there may be millions."""
        for first in range(0, self.length, 5000):
            parts = (plain_cells(cells[first : first + 5000]) for cells in self.columns.values())
            yield from zip(*parts, strict=True)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(dict(self.columns))


@dataclass(frozen=True)
class Series:
    name: str
    x: Cells
    y: Cells
    style: Literal["line", "dashed", "dotted", "points", "both"] = "both"
    """A dashed line is grey, for a target or a limit."""
    colour: int | None = None
    """Series with the same number look alike. The default is the series' position."""


@dataclass(frozen=True)
class Chart:
    """A native scatter chart in the workbook. The terminal leaves it out."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    y_from: float | None = None


@dataclass(frozen=True)
class Sheet:
    name: str
    blocks: Sequence[Text | Table | Chart]
    in_terminal: bool = True
    one_page: bool = False
    in_workbook: bool = True
    keeps_names: bool = False
    """Not put in the report's labels, since programs read it or it quotes the input."""
    printed: bool = True
    """Among the pages that printing the whole workbook gives."""
    as_document: bool = False
    """Upright, with each table as wide as it needs: to be read on paper, and not by programs."""
    subject: str = ""
    """What its pages are headed with, in place of the report's title."""


@dataclass(frozen=True)
class CustomSheets:
    """Sheets that lay themselves out, such as those with formulas or cells to edit."""

    write: Callable[[Book], None]


@dataclass(frozen=True)
class Report:
    title: str
    sheets: Sequence[Sheet | CustomSheets]
    warnings: Sequence[str] = ()
    """They go to standard error, and under the title of the workbook's first sheet."""
    labels: Labels | None = None
    """The study's. `labelling.labelled` applies them wherever the report is shown."""
    title_block: Mapping[str, str] = field(default_factory=dict)
    """Four entries that head every printed page, such as Project and Date."""
    paper: Literal["A4", "Letter"] = "A4"

    @property
    def tables(self) -> list[Table]:
        sheets = (sheet for sheet in self.sheets if isinstance(sheet, Sheet) and sheet.in_workbook)
        return [block for sheet in sheets for block in sheet.blocks if isinstance(block, Table)]

    @property
    def brief(self) -> list[Text | Table]:
        """What the terminal and a notebook show."""
        sheets = (s for s in self.sheets if isinstance(s, Sheet) and s.in_terminal)
        blocks = (block for sheet in sheets for block in sheet.blocks)
        return [block for block in blocks if not isinstance(block, Chart) and block.in_terminal]


def plain_cells(cells: Cells) -> list[Any]:
    if hasattr(cells, "tolist"):
        return list(cells.tolist())
    return [cell.item() if hasattr(cell, "item") else cell for cell in cells]


def cell_text(value: Any, number_format: str = DEFAULT_FORMAT) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if number_format.endswith("d"):
        return format(round(value), number_format)
    if isinstance(value, int) and number_format == DEFAULT_FORMAT:
        return f"{value:,d}"
    text = format(value, number_format)
    return text if text.strip("-0.%") else format(0.0, number_format)  # Never "-0.000".
