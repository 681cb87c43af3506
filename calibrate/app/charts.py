"""Charts by ECharts. Series differ in shape as well as in colour."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from nicegui import ui

from calibrate.reports.document import Cells, Chart, Series, plain_cells

# After Okabe and Ito's colours for the colour-blind, darkened where a projector would lose them.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#aa4499", "#b58900", "#222222", "#3d9fd6")
_OUTLINES = (
    "M0,0H10L5,9Z",
    "M4,0H6V4H10V6H6V10H4V6H0V4H4Z",
    "M0,0L9,5L0,10Z",
    "M1,0L5,4L9,0L10,1L6,5L10,9L9,10L5,6L1,10L0,9L4,5L0,1Z",
    "M9,0L0,5L9,10Z",
    "M0,0H10L0,10H10Z",
)
SYMBOLS: tuple[str, ...] = (
    "circle",
    "triangle",
    "rect",
    "diamond",
    *(f"path://{one}" for one in _OUTLINES),
)
SYMBOLS += ("emptyCircle", "emptyRect")
GREY = "#444444"
EM = "parseFloat(getComputedStyle(document.body).fontSize)"
"""The page's font size, which grows with the screen. A key that starts with : is JavaScript."""
_FONT = {":fontSize": f"{EM} - 1", "color": "#1b1f23"}


def look(number: int) -> dict[str, Any]:
    """The colour and the symbol of a series. The first twelve differ in their symbol."""
    return {"color": COLOURS[number % len(COLOURS)], "symbol": SYMBOLS[number % len(SYMBOLS)]}


def axis(title: str, gap: int, log: bool = False) -> dict[str, Any]:
    digits = "v => v && Math.abs(v) < 1e-3 ? v.toExponential(1) : String(+v.toPrecision(6))"
    return {
        "type": "log" if log else "value",
        "scale": True,
        "name": title,
        "nameLocation": "middle",
        "nameGap": gap,
        "nameTextStyle": _FONT,
        "axisLine": {"onZero": False},
        "axisLabel": _FONT | {"hideOverlap": True, ":formatter": digits},
    }


def options(x_title: str, y_title: str, series: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The frame that all charts share, for `figure`."""
    pair = "p => p.seriesName + ': ' + p.value.slice(0, 2).map(v => +v.toPrecision(4)).join(', ')"
    return {
        "animation": False,
        "grid": {"left": 70, "right": 24, "top": 44, "bottom": 52},
        "legend": {"top": 0, "itemWidth": 20, "type": "scroll", "textStyle": _FONT},
        # Drawn on the canvas, since the other kind of tooltip is HTML.
        "tooltip": {"renderMode": "richText", "confine": True, ":formatter": pair},
        "xAxis": axis(x_title, 30),
        "yAxis": axis(y_title, 48),
        "series": list(series),
    }


def figure(settings: dict[str, Any], description: str) -> ui.echart:
    """`description` is what a screen reader says."""
    made = ui.echart(settings).props("role=img")
    made.props["aria-label"] = description
    return made


def chart(shown: Chart) -> ui.echart:
    series = [_series(one, at, shown) for at, one in enumerate(shown.series)]
    settings = options(shown.x_title, shown.y_title, series)
    settings["xAxis"] = axis(shown.x_title, 30, shown.log_x)
    settings["yAxis"] = axis(shown.y_title, 56, shown.log_y) | {"min": shown.y_from}
    with ui.element().classes("stack tight chart"):
        ui.label(shown.title).classes("strong")
        return figure(settings, shown.title)


def _series(one: Series, position: int, shown: Chart) -> dict[str, Any]:
    def drawn(value: Any, log: bool) -> Any:
        is_number = isinstance(value, int | float) and math.isfinite(value)
        return value if is_number and (value > 0 or not log) else None

    points = zip(plain_cells(one.x), plain_cells(one.y), strict=True)
    data = [[drawn(x, shown.log_x), drawn(y, shown.log_y)] for x, y in points]
    number = position if one.colour is None else one.colour
    made = look(number) | {"name": one.name, "data": data, "symbolSize": 9}
    if one.style == "points":
        return made | {"type": "scatter"}
    dashes = one.style if one.style in ("dashed", "dotted") else "solid"
    made |= {"type": "line", "lineStyle": {"type": dashes, "width": 2}}
    if one.style == "dashed":
        return made | {"color": GREY, "symbol": "none"}
    if one.style != "both":  # A few symbols tell the lines apart without their colours.
        every = max(1, len(data) // 5)
        made[":symbolSize"] = f"(_, p) => p.dataIndex % {every} == {number % every} ? 7 : 0"
        del made["symbolSize"]
    return made


def bars(title: str, x_title: str, names: Sequence[str], series: Mapping[str, Cells]) -> ui.echart:
    """A group of bars for each name, from the top down. Hatching tells the series apart."""
    every = [
        {"type": "bar", "name": name, "color": look(at)["color"], "data": plain_cells(values)}
        for at, (name, values) in enumerate(series.items())
    ]
    settings = options(x_title, "", every)
    settings["aria"] = {"enabled": True, "label": {"enabled": False}, "decal": {"show": True}}
    settings["tooltip"][":formatter"] = "p => p.seriesName + ': ' + +p.value.toPrecision(4)"
    settings["legend"]["show"] = len(series) > 1
    settings["xAxis"]["scale"] = False
    settings["yAxis"] = {"type": "category", "data": list(names), "inverse": True}
    settings["yAxis"]["axisLabel"] = _FONT | {"interval": 0, "width": 330, "overflow": "truncate"}
    height = 7 + len(names) * (0.9 + 0.6 * len(series))
    with ui.element().classes("stack tight"):
        ui.label(title).classes("strong")
        return figure(settings, title).style(f"height: {height:.0f}em")
