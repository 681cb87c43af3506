"""A report's charts as one picture."""

import math
from collections.abc import Iterable, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from calibrate.files.saving import check_output, save
from calibrate.library_warnings import ignoring
from calibrate.reports.document import COLOURS, Chart

SUFFIXES = (".png", ".svg", ".pdf")
_MOST_PIXELS = 16_000


def save_charts(
    path: Path, charts: Sequence[Chart], inputs: Iterable[Path], *, across: int
) -> Path:
    from matplotlib.figure import Figure

    check_output(path, SUFFIXES, inputs)
    across = min(across, len(charts))
    down = math.ceil(len(charts) / across)
    figure = Figure(figsize=(5.6 * across, 4.4 * down), layout="constrained")
    for at, chart in enumerate(charts, start=1):
        _draw(figure.add_subplot(down, across, at), chart)
    content = BytesIO()
    with ignoring(UserWarning, "Glyph .* missing"):
        dpi = min(140, _MOST_PIXELS / (4.4 * down))
        figure.savefig(content, format=path.suffix[1:].lower(), dpi=dpi)
    return save(path, content.getvalue())


def _literal(text: str) -> str:
    return text.replace("$", r"\$").lstrip("_")


def _draw(axes: Any, chart: Chart) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    looks = {"line": "-", "dashed": "--", "dotted": ":", "points": "o", "both": "o-"}
    for at, series in enumerate(chart.series):
        dashed, colour = series.style == "dashed", at if series.colour is None else series.colour
        axes.plot(
            series.x,
            series.y,
            looks[series.style],
            color="#606060" if dashed else COLOURS[colour % len(COLOURS)],
            linewidth=1.0 if dashed else 1.7,
            markersize=4,
            zorder=3 if series.style == "points" else 2,
            label=_literal(series.name),
        )
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        low, high = axes.get_xlim()
        if high < 1000 * low:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 8 * low else "all"))
    if chart.log_y:
        axes.set_yscale("log", nonpositive="mask")
    axes.set(
        title=_literal(chart.title), xlabel=_literal(chart.x_title), ylabel=_literal(chart.y_title)
    )
    axes.grid(color="#E3E3E3")
    axes.legend(fontsize="small")
