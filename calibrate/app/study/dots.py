"""Every case as a dot of β against the load ratio, under the factors on the sliders."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from nicegui import events, ui

from calibrate.app import charts
from calibrate.app.blocks import Box, button
from calibrate.app.cells import Cell
from calibrate.app.study.solving import Solved, Tried
from calibrate.app.view import Same, View
from calibrate.calibration.study.family import Family
from calibrate.model.arrays import Array
from calibrate.reports.calibration.grouping import Groups, by_axis, load_ratio
from calibrate.reports.calibration.sampled import as_check
from calibrate.reports.calibration.wording import METHOD_NAMES, compared_sets
from calibrate.reports.document import cell_text

_MOST_DOTS, _LOWEST_KEPT, _MOST_GROUPS = 3000, 200, 24
_BUILT_IN_SYMBOLS = 4  # ECharts draws a "large" series as one path, but only with these.
_UNDER = {"": "your factors", "current": "today's factors"}
_MEASURES = {"beta_mean": "Mean β", "beta_min": "Lowest β", "material": "Material"}


def under(tried: Tried) -> str:
    return _UNDER.get(tried.name, "the proposal")


def described(tried: Tried) -> str:
    return f"{METHOD_NAMES[tried.method]} under {under(tried)}"


def _measure(chosen: Any, key: str) -> str:
    value = getattr(chosen, key)
    return cell_text(value - 1, "+.1%") if key == "material" else cell_text(value, ".2f")


def is_out_of_date(view: View) -> bool:
    """Not for the moment that a slider's move takes, or the chart would flicker."""
    proposal, tried = view.work.jobs["proposal"], view.work.jobs["tried"]
    return tried.stale and (proposal.stale or tried.slow or not tried.running)


def chart_panel(view: View) -> None:
    proposal, tried = view.work.jobs["proposal"], view.work.jobs["tried"]

    def trouble() -> None:
        view.status(tried)
        view.error(tried)

    view.when(lambda: proposal.fresh and is_out_of_date(view), trouble)
    with view.fading(tried, partial(is_out_of_date, view)):
        view.given(lambda: tried.value and tried.value.solved, partial(_picture, view))


def _picture(view: View, solved: Solved) -> None:
    job, family = view.work.jobs["tried"], solved.outcome.model.family
    labels = solved.outcome.study.labels
    axes = {axis: labels.caption(axis) for axis in _axes(family)}

    def axis() -> str:
        return str(
            view.work.shown["axis"] if view.work.shown.get("axis") in axes else next(iter(axes), "")
        )

    def lowest() -> None:
        view.work.put(case=int(np.argmin(job.result.set.beta)))

    with ui.element().classes("tiles"):
        for key in _MEASURES:
            _tile(view, solved, key)
    with Box().classes("line"):
        title = ui.label().classes("strong").style("flex: 1")
        view.watch(lambda: f"β by {described(job.result)}", title.set_text)
        if solved.can_sample:
            view.checkbox("sampled", "Sampled β")
        if axes:
            ui.label("Colour by").classes("note")
            Cell("Colour by", axis(), lambda name: view.show(axis=name), axes).frame.classes("axis")
        button("Lowest case", lowest)
    view.redraw(axis, lambda name: _Dots(view, solved, name))


def _axes(family: Family) -> list[str]:
    """Those that can be told apart, the named ones first."""
    few = [
        a
        for a in family.label_codes
        if family.is_numeric(a) or len(family.label_values[a]) <= _MOST_GROUPS
    ]
    return sorted(few, key=family.is_numeric)


def _tile(view: View, solved: Solved, key: str) -> None:
    job, checked = view.work.jobs["tried"], view.work.jobs["checked"]
    compared = compared_sets(solved.outcome)

    def known(sets: Mapping[str, Any]) -> str:
        names = [name for name in compared if name in sets]
        names = names[key == "material" :]
        return ", ".join(f"{compared[name]} {_measure(sets[name], key)}" for name in names)

    def sampled() -> str:
        if key == "material":
            return "against today's factors"
        found = as_check(checked.result.outcome) if checked.fresh else None
        return f"sampled: {known(found.sets)}" if found else "\N{NO-BREAK SPACE}"

    with Box().classes("tile"):
        with ui.element().classes("line"):
            ui.label(_MEASURES[key])
            figure = ui.label().classes("figure").props(f"data-measure={key}")
        ui.label(known(solved.outcome.sets)).classes("note")
        view.watch(sampled, ui.label().classes("note").set_text)
    view.watch(lambda: _measure(job.result.set, key), figure.set_text)


class _Dots:
    def __init__(self, view: View, solved: Solved, axis: str) -> None:
        self.view, self.solved, self.job = view, solved, view.work.jobs["tried"]
        outcome = solved.outcome
        family, labels = outcome.model.family, outcome.study.labels
        x_title, self.x = load_ratio(outcome.model)
        drawn = _drawn([chosen.beta for chosen in outcome.sets.values()])
        one = Groups(["case"], np.zeros(len(family), dtype=int), family.weights)
        groups = by_axis(family, axis) if axis else one
        names = [labels.heading(cell_text(label)) for label in groups.labels] + [f"no {axis}"]
        codes = [code for code in (*range(len(groups.labels)), -1) if code in groups.codes[drawn]]
        self.cases = [drawn[groups.codes[drawn] == code] for code in codes]
        size = f"{charts.EM} * {0.55 if len(drawn) > 200 else 0.75}"
        series = [
            charts.look(at)
            | {"type": "scatter", "name": names[code], ":symbolSize": size, "progressive": 0}
            | {"id": f"cases {at}", "itemStyle": {"opacity": 0.75}, "emphasis": {"scale": 1.6}}
            | {"large": len(codes) <= _BUILT_IN_SYMBOLS, "largeThreshold": 100}
            for at, code in enumerate(codes)
        ]
        series.append(_RING | {"type": "scatter", "id": "ring", "symbolSize": 22, "silent": True})
        series += _limit("target", self.x[drawn], outcome.objective.targets[drawn], "dashed")
        if outcome.objective.floors is not None:
            series += _limit("floor", self.x[drawn], outcome.objective.floors[drawn], "dotted")
        settings = charts.options(labels.heading(x_title), "β", series)
        # The axis holds still while a slider moves, so that the dots are seen to move.
        limits = [outcome.objective.targets, outcome.objective.floors]
        betas = [chosen.beta for chosen in outcome.sets.values()]
        every = np.concatenate([one for one in (*limits, *betas) if one is not None])
        if (every := every[np.isfinite(every)]).size:
            low, high = every.min(), every.max()
            settings["yAxis"][":min"] = f"v => Math.floor(2 * Math.min(v.min, {low}) - 0.2) / 2"
            settings["yAxis"][":max"] = f"v => Math.ceil(2 * Math.max(v.max, {high}) + 0.2) / 2"
        margin = "0.03 * (v.max - v.min || 1)"
        settings["xAxis"] |= {":min": f"v => v.min - {margin}", ":max": f"v => v.max + {margin}"}
        settings["xAxis"]["axisLabel"] |= {"showMinLabel": False, "showMaxLabel": False}
        settings["legend"]["type"] = "plain"
        lines = 1 + sum(len(names[code]) + 5 for code in codes) // 95
        top, right = (f"{charts.EM} * {ems}" for ems in (1 + 1.5 * lines, 6))
        settings["grid"] = {"left": 70, "bottom": 52, ":top": top, ":right": right}
        settings["tooltip"][":formatter"] = (
            "p => p.value.length < 3 ? p.seriesName + ' ' + p.value[1].toFixed(2) : 'case ' + "
            "(p.value[2] + 1) + ', ' + p.seriesName + '\\nβ = ' + p.value[1].toFixed(2)"
        )
        self.drawn, self.ids = self._state(), [own["id"] for own in series if "id" in own]
        for own, data in zip(series, self._data(), strict=False):
            own["data"] = data
        self.chart = charts.figure(settings, f"β of each case against {x_title}").classes("dots")
        self.chart.on("componentClick", self._clicked, ["value"])
        if len(drawn) < len(family):
            ui.label(
                f"{len(drawn):,} of {len(family):,} cases are drawn, with the lowest among them. "
                "The figures above are of all."
            ).classes("note")
        view.watch(self._state, self._move)

    def _state(self) -> tuple[Same, int | None]:
        return Same(self.job.value), self.view.inputs["case"]

    def _data(self) -> list[list[list[float]]]:
        beta, case = self.job.result.set.beta, self.view.inputs["case"]
        picked = np.array([case] if case in range(len(beta)) else [], dtype=int)
        return [
            np.column_stack([self.x[at].round(9), beta[at].round(4), at]).tolist()
            for at in (*self.cases, picked)
        ]

    def _move(self, state: tuple[Same, int | None]) -> None:
        if state != self.drawn and self.job.result.solved is self.solved:
            self.drawn = state
            series = [{"id": i, "data": d} for i, d in zip(self.ids, self._data(), strict=True)]
            self.chart.run_chart_method("setOption", {"series": series})

    def _clicked(self, event: events.GenericEventArguments) -> None:
        if len(value := event.args.get("value") or []) == 3:
            self.view.work.put(case=int(value[2]))


_RING = {
    "z": 5,
    "itemStyle": {"color": "transparent", "borderColor": "#000", "borderWidth": 3, "opacity": 1},
}


def _drawn(betas: list[Array]) -> Array:
    """All the cases, or of a large family a fixed random choice and the lowest."""
    count = len(betas[0])
    if count <= _MOST_DOTS:
        return np.arange(count)
    spread = np.random.default_rng(0).choice(count, _MOST_DOTS - 2 * _LOWEST_KEPT, replace=False)
    return np.unique(np.concatenate([spread, *(np.argsort(b)[:_LOWEST_KEPT] for b in betas)]))


def _limit(name: str, x: Array, values: Array, dashes: str) -> list[dict[str, Any]]:
    """A line across for each of a few values; a dash at each case if there are many."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) > 4:
        dash = {"symbol": "rect", "symbolSize": [14, 2], "color": "#000", "name": name}
        return [dash | {"type": "scatter", "data": np.column_stack([x, values]).tolist()}]
    label = {"position": "end", ":fontSize": charts.EM, "fontWeight": "bold", "color": "#000"}
    lines = [{"yAxis": v, "label": {"formatter": f"{name} {v:.2f}"}} for v in distinct.tolist()]
    style = {"type": dashes, "color": "#000", "width": 2}
    marks = {"symbol": "none", "silent": True, "precision": 6, "lineStyle": style, "data": lines}
    return [{"type": "scatter", "data": [], "markLine": marks | {"label": label}}]
