"""Native Excel charts, and the sheet that holds their points."""

import math
from collections.abc import Sequence
from typing import Any

from calibrate.files.book import LINE_POINTS, Book, Worksheet
from calibrate.files.long_tables import Column
from calibrate.reports.document import COLOURS, Chart, Series, plain_cells

CHART_ROWS = 18
_MARKERS = ("square", "circle", "triangle", "diamond")
_DATA_SHEET = "Chart data"
_MOST_PREVIEW_POINTS = 2000


def draw(book: Book, chart: Chart, ranges: Sequence[tuple[Any, Any]], width: float) -> Any:
    """The chart, `width` pixels wide, with the x and y of each series at these cell ranges."""
    drawn = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for at, (series, (x, y)) in enumerate(zip(chart.series, ranges, strict=True)):
        name = _literal(series.name)
        cells = {"categories": x, "values": y}
        drawn.add_series({"name": name, **cells, **_preview(series), **_look(series, at)})
    drawn.set_title({"name": _literal(chart.title), "name_font": {"size": 12}})
    drawn.set_x_axis(_axis(chart.x_title, chart.log_x, [s.x for s in chart.series]))
    y_axis = _axis(chart.y_title, chart.log_y, [s.y for s in chart.series])
    drawn.set_y_axis(y_axis if chart.y_from is None else y_axis | {"min": chart.y_from})
    drawn.set_legend({"position": "bottom"})
    drawn.set_size({"width": width, "height": (CHART_ROWS - 0.5) * LINE_POINTS * 4 / 3})
    return drawn


def _preview(series: Series) -> dict[str, list[Any]]:
    """The copy of its points that a chart holds for viewers that do not read the cells."""
    points = _points(series) if len(series.x) <= _MOST_PREVIEW_POINTS else []
    return {"categories_data": [x for x, _ in points], "values_data": [y for _, y in points]}


def _points(series: Series) -> list[tuple[float, float]]:
    points = zip(plain_cells(series.x), plain_cells(series.y), strict=True)
    return [(x, y) for x, y in points if _is_finite(x) and _is_finite(y)]


def _literal(text: str) -> str:
    """XlsxWriter takes a name that looks like Sheet!A1 for a reference."""
    return text.replace("!", "ǃ").lstrip("=")


def _look(series: Series, at: int) -> dict[str, Any]:
    at = at if series.colour is None else series.colour
    colour = "#404040" if series.style == "dashed" else COLOURS[at % len(COLOURS)]
    line = {"color": colour, "width": 1.75, "dash_type": "solid"}
    if series.style in ("dashed", "dotted"):
        line |= {"width": 1.25, "dash_type": "dash" if series.style == "dashed" else "square_dot"}
    marker = {
        "type": _MARKERS[at % len(_MARKERS)],
        "size": 9 if len(series.x) == 1 else 5 if len(series.x) < 60 else 3,
        "fill": {"color": colour},
        "border": {"color": colour},
    }
    return {
        "line": {"none": True} if series.style == "points" else line,
        "marker": marker if series.style in ("points", "both") else {"type": "none"},
    }


def _axis(title: str, logarithmic: bool, columns: Sequence[Any]) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "name": _literal(title),
        "name_font": {"bold": False},
        "num_format": "General",
        "label_position": "low",
        "major_gridlines": {"visible": True, "line": {"color": "#E3E3E3"}},
    }
    values = [v for column in columns for v in plain_cells(column) if _is_finite(v)]
    if logarithmic:
        least = min((v for v in values if v > 0), default=1)
        return axis | {"log_base": 10, "min": 10.0 ** math.floor(math.log10(least))}
    if values and (spread := max(values) - min(values)) > 1e-9 * abs(max(values)):
        # Left alone, Excel starts at zero and flattens the differences that matter.
        unit = 10.0 ** math.floor(math.log10(spread / 2))
        unit *= 1 if spread / unit < 8 else 2
        axis |= {"min": unit * math.floor(min(values) / unit), "major_unit": unit}
    return axis


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


class ChartData:
    """The points of all charts, as one table on the last sheet."""

    def __init__(self) -> None:
        self._rows: list[tuple[Any, ...]] = []

    def insert(self, book: Book, sheet: Worksheet, row: int, chart: Chart, width: float) -> None:
        ranges = []
        for series in chart.series:
            first = len(self._rows) + 1
            shown = _points(series)
            self._rows += [(chart.title, series.name, x, y) for x, y in shown]
            top, bottom = (first, len(self._rows)) if shown else (1_000_000, 1_000_000)
            ranges.append(([_DATA_SHEET, top, 2, bottom, 2], [_DATA_SHEET, top, 3, bottom, 3]))
        sheet.insert_chart(row, 0, draw(book, chart, ranges, width), {"description": chart.title})

    def write(self, book: Book) -> None:
        if not self._rows:
            return
        sheet = book.add_sheet(_DATA_SHEET, landscape=False, printed=False)
        for column in (0, 1):
            sheet.set_column(column, column, 3 + max(8, *(len(r[column]) for r in self._rows)))
        sheet.set_column(2, 3, 14)
        headings = ("chart", "series", "x", "y")
        book.add_table(sheet, _DATA_SHEET, (0, 0), headings, len(self._rows), right=(2, 3))
        book.put_columns(sheet, 1, [Column(cells) for cells in zip(*self._rows, strict=True)])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
