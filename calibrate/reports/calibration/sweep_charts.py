"""A sweep's charts: each optimal factor, and the material, against one input."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from calibrate.calibration.study.keys import TARGET
from calibrate.calibration.sweep import Input, Sweep, SweepRow
from calibrate.errors import listing
from calibrate.reports.document import Chart, Series, Text

_MOST_SERIES = 10


def charts(found: Sweep) -> Iterator[Chart | Text]:
    """Along the floor if that varies, and else along the input that has most numbers."""
    along = max(found.inputs, key=_rank)
    lines: dict[str, list[SweepRow]] = {}
    for row in found.rows:
        others = {name: value for name, value in row.values.items() if name != along.name}
        words = (v if isinstance(v, str) else f"{name} = {v:.10g}" for name, v in others.items())
        lines.setdefault(", ".join(words), []).append(row)
    if len(lines) > _MOST_SERIES:
        yield Text(f"The charts show the first {_MOST_SERIES} of {len(lines):,} lines.", "note")
    is_scale = _is_scale(along)
    if not is_scale:
        key = listing((f"{at}: {v}" for at, v in enumerate(along.values, start=1)), 50, "; ")
        yield Text(f"Along the charts, {along.name} is numbered. {key}.", "note")
    free = found.study.free_factors
    of_set = "optimal" if free else "current"

    def chart(
        title: str, y_title: str, read: Callable[[dict[str, Any]], float], factor: str = ""
    ) -> Chart:
        series = []
        for name, rows in list(lines.items())[:_MOST_SERIES]:
            points = sorted(
                (_x(row, along) if is_scale else at, read(row.summary["sets"][of_set]))
                for at, row in enumerate(rows, start=1)
                if of_set in row.summary.get("sets", {})
                and [factor] not in row.summary["indistinguishable"]
            )
            x, y = ([point[n] for point in points] for n in (0, 1))
            if points:
                series.append(Series(name or y_title, x, y, "both" if is_scale else "points"))
        return Chart(title, along.name, y_title, series)

    def factor_chart(name: str) -> Chart:
        return chart(f"Optimal {name}", name, lambda s: s["factors"][name], name)

    drawn = [factor_chart(factor.name) for factor in free]
    if not free:
        drawn.append(chart("Mean β", "mean β", lambda s: s["beta_mean"]))
        drawn.append(chart("Lowest β", "lowest β", lambda s: s["beta_min"]))
    else:
        is_price = along.name in (TARGET, "beta_min")
        title = "The price of safety" if is_price else "Material at the optimal factors"
        material = chart(title, "change in material, %", lambda s: 100 * (s["material"] - 1))
        drawn.insert(0 if along.name == "beta_min" else len(drawn), material)
    yield from (one for one in drawn if one.series)


def _is_scale(one: Input) -> bool:
    return one.name in (TARGET, "beta_min") or not any(isinstance(v, str) for v in one.values)


def _rank(one: Input) -> tuple[bool, bool, bool, int]:
    return len(one.values) > 1, one.name == "beta_min", _is_scale(one), len(one.values)


def _x(row: SweepRow, along: Input) -> float:
    """A named target stands at its β."""
    value = row.values[along.name]
    return float(row.summary.get(along.name) or math.nan if isinstance(value, str) else value)
