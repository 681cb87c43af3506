"""The report of life data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from calibrate.fitting.constant_rate import NoFailureBound, Repairs
from calibrate.fitting.fits import Fit
from calibrate.fitting.life_analysis import LifeAnalysis, Mode
from calibrate.fitting.survival import KaplanMeier, Steps
from calibrate.reports.document import Report, Table, Text
from calibrate.reports.fits import common
from calibrate.reports.fits.common import Block, DataSource, confidence_level, titled
from calibrate.reports.fits.life_charts import life_charts
from calibrate.reports.fits.life_figures import bounds_by_age, by_age, life_line, step_columns

_MOST_STEPS_IN_WORKBOOK = 10_000
_ALL = "all modes"


def life_report(data_source: DataSource, analyses: Sequence[LifeAnalysis]) -> Report:
    unit = data_source.unit or "the unit of the data"
    blocks: list[Block] = [
        Text(f"Ages are in {unit}."),
        _summary(analyses),
    ]
    lines: list[Block] = []
    details: list[Block] = []
    steps: list[Block] = []
    for analysis in analyses:
        blocks += _blocks(analysis)
        group = analysis.lives.group
        for mode in analysis.modes:
            named = titled(f"The {mode.chosen.dist} life", group, mode.name)
            lines += common.line_to_paste(
                f"{named}. {common.where_to_paste(group)}", life_line(data_source, analysis, mode)
            )
            details.append(_intervals(analysis, mode, every=True))
            steps.append(_steps(mode.steps, analysis, mode.name))
        if len(analysis.modes) > 1 and analysis.steps:
            steps.append(_steps(analysis.steps, analysis, _ALL))
    charts = [chart for analysis in analyses for chart in life_charts(data_source, analysis)]
    others: dict[str, Sequence[Block]] = {"Plots": charts, "Survival": steps, "Intervals": details}
    warnings = ((a.lives.group, a.warnings) for a in analyses)
    return common.fit_report("Life data", data_source, [*blocks, *lines], others, warnings)


def _summary(analyses: Sequence[LifeAnalysis]) -> Table:
    every = [analysis.lives for analysis in analyses]
    columns = {
        **({"group": [lives.group for lives in every]} if every[0].group else {}),
        "sample": [lives.censoring for lives in every],
        "units": [lives.units for lives in every],
        "failed": [lives.failures for lives in every],
        "not failed": [lives.units - lives.failures for lives in every],
        "oldest": [lives.oldest for lives in every],
    }
    return Table("Records", columns)


def _blocks(analysis: LifeAnalysis) -> Iterator[Block]:
    if analysis.bound:
        yield _bound(analysis, analysis.bound)
    for mode in analysis.modes:
        yield _ranking(analysis, mode)
        yield _intervals(analysis, mode, every=False)
        yield _by_age(analysis, mode)
    if len(analysis.modes) > 1:
        yield _combination(analysis)
        yield _by_age(analysis, None)
    if analysis.repairs:
        yield _repairs(analysis, analysis.repairs)


def _ranking(analysis: LifeAnalysis, mode: Mode) -> Table:
    fits = mode.fits
    columns = {
        "family": [fit.dist for fit in fits],
        "parameters": [_parameter_text(fit) for fit in fits],
        "ΔAIC": [fit.aic - fits[0].aic for fit in fits],
        "largest gap": [mode.largest_gap(fit) for fit in fits],
        "mean life": [fit.mean.value for fit in fits],
        "B10": [fit.b10.value for fit in fits],
    }
    notes = [
        "Families within 2 of the lowest AIC fit about equally well. The gap is that between the "
        f"fitted survival and the {mode.steps.method} estimate. A tenth have failed by the age B10."
    ]
    if len(analysis.modes) > 1:
        notes.append("Each mode is fitted as if it acted alone, with the others as censored.")
    title = titled("Fits, best first", analysis.lives.group, mode.name)
    return Table(title, columns, {"ΔAIC": ".1f", "largest gap": ".2g"}, notes)


def _parameter_text(fit: Fit) -> str:
    return ", ".join(f"{key} {estimate.value:.5g}" for key, estimate in fit.parameters.items())


def _intervals(analysis: LifeAnalysis, mode: Mode, *, every: bool) -> Table:
    estimates = {
        fit.dist: {**fit.parameters, "mean life": fit.mean, "B10": fit.b10}
        for fit in (mode.fits if every else [mode.chosen])
    }
    confidence, group = analysis.options.confidence, analysis.lives.group
    return common.family_intervals(estimates, confidence, group, mode.name, every=every)


def _blank(values: Any) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in values]


def _by_age(analysis: LifeAnalysis, mode: Mode | None) -> Table:
    steps, level = (mode or analysis).steps, confidence_level(analysis.options.confidence)
    assert steps is not None
    headings = {
        "time": "age",
        "survival": steps.method,
        "lower": f"{level} lower",
        "upper": f"{level} upper",
        "fitted_survival": "fitted survival",
        "hazard": "observed hazard",
        "fitted_hazard": "fitted hazard",
    }
    columns = {headings[key]: _blank(values) for key, values in by_age(analysis, mode).items()}
    bounds = "The bounds are Greenwood's, on ln(−ln S); they need a survival between 0 and 1."
    if not isinstance(steps, KaplanMeier):
        del columns[headings["lower"]], columns[headings["upper"]]
        bounds = (
            "Turnbull's estimate extends Kaplan-Meier to lives that ended within an interval; "
            "Greenwood's bounds do not hold for it. The observed hazard puts each at its middle."
        )
    notes = [
        "The observed hazard is failures over time lived, since the age in the row above; the "
        "fitted one holds at the age itself. A cell is empty where the records do not tell.",
        bounds,
    ]
    places = 4 if steps.survival.min() < 0.9 else 6
    formats = dict.fromkeys(columns, f".{places}f") | {"age": ".6g"}
    formats |= {"observed hazard": ".3g", "fitted hazard": ".3g"}
    title = titled("Survival and hazard", analysis.lives.group, mode.name if mode else _ALL)
    return Table(title, columns, formats, notes)


def _combination(analysis: LifeAnalysis) -> Table:
    mean, shares = analysis.combination.mean_and_shares()
    rows: list[Sequence[Any]] = [
        (m.name, m.chosen.dist, m.lives.failures, share, m.chosen.mean.value, m.chosen.b10.value)
        for m, share in zip(analysis.modes, shares, strict=True)
    ]
    b10 = float(analysis.combination.age_at(0.1))
    rows.append((_ALL, "first to occur", analysis.lives.failures, 1.0, mean, b10))
    return Table.from_rows(
        titled("The modes combined", analysis.lives.group),
        ("mode", "family", "failures", "share in the end", "mean life", "B10"),
        rows,
        formats={"share in the end": ".1%"},
        notes=["The modes are taken as independent, so their survivals multiply."],
    )


def _repairs(analysis: LifeAnalysis, repairs: Repairs) -> Table:
    named = {
        "mean time between failures": repairs.mtbf,
        "mean time to repair": repairs.mttr,
        "availability": repairs.availability,
    }
    note = (
        "Failures and repairs are taken to come at constant rates. MTBF counts running time only. "
        "Times are in the unit of the ages."
    )
    if repairs.mttr is None:
        note += " For the availability, add a column 'repair_time'."
    rows = [([name], estimate) for name, estimate in named.items() if estimate]
    title, confidence = titled("Repairable item", analysis.lives.group), analysis.options.confidence
    table = common.interval_table(title, ["quantity"], rows, confidence, notes=[note])
    formats = [".6f" if labels == ["availability"] else ".5g" for labels, _ in rows]
    return replace(table, formats=dict.fromkeys(table.columns, formats))


def _bound(analysis: LifeAnalysis, bound: NoFailureBound) -> Table:
    constant = "a constant hazard"
    asked = zip(*bounds_by_age(analysis, bound).values(), strict=True)
    rows = [
        (f"survival to age {bound.age:g}", "at least", bound.survival, "nothing"),
        *((f"survival to age {age:g}", "at least", least, constant) for age, least in asked),
        ("mean life, or MTBF", "at least", bound.mean_life, constant),
        ("B10", "at least", bound.b10, constant),
        ("hazard", "at most", bound.hazard, constant),
    ]
    level = confidence_level(analysis.options.confidence)
    note = "A unit that wears out may live far less long than a constant hazard implies."
    title = titled(f"Bounds at {level} confidence", analysis.lives.group)
    return Table.from_rows(title, ("quantity", "is", "bound", "assuming"), rows, notes=[note])


def _steps(steps: Steps, analysis: LifeAnalysis, mode: str) -> Table:
    stride = -(-len(steps.time) // _MOST_STEPS_IN_WORKBOOK)
    columns = {
        key.replace("_", " "): _blank(values[::stride])
        for key, values in step_columns(steps).items()
    }
    notes = [f"One step in {stride} is listed; the JSON has all."] * (stride > 1)
    if isinstance(steps, KaplanMeier):
        level = confidence_level(analysis.options.confidence)
        notes.append(
            f"The standard error and the {level} bounds are Greenwood's, and do not exist once "
            "the survival is 0. The cumulative hazard is Nelson and Aalen's."
        )
    formats = dict.fromkeys(("survival", "lower", "upper"), ".6f")
    formats |= {"at risk": ",d", "failures": ",d"}
    return Table(titled(steps.method, analysis.lives.group, mode), columns, formats, notes)
