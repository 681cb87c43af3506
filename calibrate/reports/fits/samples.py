"""The report and the JSON of test results."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from calibrate.fitting.annex_d import CHARACTERISTIC_PROBABILITY, FEWEST_FOR_DESIGN
from calibrate.fitting.complete import SampleFit
from calibrate.fitting.samples import REJECTION_LEVEL, SampleAnalysis, percent
from calibrate.reports.document import Report, Table, Text
from calibrate.reports.fits import common
from calibrate.reports.fits.common import Block, DataSource, titled
from calibrate.reports.fits.probability_plot import probability_plot

_MOST_VALUES_IN_WORKBOOK = 10_000
_BASES = {"unknown": "from the tests", "known": "known", "floor": "raised to 0.10"}


def sample_report(data_source: DataSource, analyses: Sequence[SampleAnalysis]) -> Report:
    side = analyses[0].options.tail
    other = "a load, add --tail upper" if side == "lower" else "a resistance, use --tail lower"
    lead = f"Values: {data_source.label}. The {side} tail is taken to matter; for {other}."
    blocks: list[Block] = [Text(lead), _summary(analyses)]
    blocks += _corrections(analyses)
    details: list[Block] = []
    plots: list[Block] = []
    lines: list[Block] = []
    for analysis in analyses:
        if (chosen := analysis.chosen) and (line := _line(data_source, analysis)):
            blocks += [_ranking(analysis), _intervals(analysis, [chosen])]
            details.append(_intervals(analysis, analysis.fits))
            plots.append(probability_plot(data_source, analysis, chosen))
            lines += common.line_to_paste(_introduction(analysis, chosen), line)
        blocks.append(_annex(analysis))
    others: dict[str, Sequence[Block]] = {
        "Probability plots": plots,
        "Intervals": details,
        "Values": [_values(data_source, analyses)],
    }
    warnings = ((a.sample.group, a.warnings) for a in analyses)
    return common.fit_report("Test results", data_source, [*blocks, *lines], others, warnings)


def _line(data_source: DataSource, analysis: SampleAnalysis) -> str | None:
    variable = analysis.variable
    return common.variable_line(data_source.name, variable) if variable else None


def _introduction(analysis: SampleAnalysis, chosen: SampleFit) -> str:
    group = f" for {analysis.sample.group}" if analysis.sample.group else ""
    text = f"The {chosen.dist} is taken{group}, since {analysis.reason}."
    if analysis.nominal is None:
        text += " A study takes the mean for the code's value, unless you give it with --nominal."
    return f"{text} {common.where_to_paste(analysis.sample.group)}"


def _summary(analyses: Sequence[SampleAnalysis]) -> Table:
    columns: dict[str, list[Any]] = {
        "group": [a.sample.group or None for a in analyses],
        "n": [len(a.sample.values) for a in analyses],
        "mean": [a.mean for a in analyses],
        "sd": [a.sd for a in analyses],
        "bias": [a.bias for a in analyses],
        "COV": [a.cov for a in analyses],
        "least": [a.sample.values.min() for a in analyses],
        "greatest": [a.sample.values.max() for a in analyses],
    }
    columns = {key: cells for key, cells in columns.items() if any(c is not None for c in cells)}
    notes = []
    if any(a.fits for a in analyses):
        notes.append("sd and COV divide by n − 1; the maximum-likelihood fits divide by n.")
    return Table("Sample", columns, {"n": ",d", "bias": ".4f", "COV": ".4f"}, notes)


def _corrections(analyses: Sequence[SampleAnalysis]) -> list[Table]:
    rows = [(a.sample.group, *a.correction) for a in analyses if a.correction]
    if not rows:
        return []
    start = 0 if rows[0][0] else 1
    table = Table.from_rows(
        "The model's correction, EN 1990 D8.2",
        ("group", "b", "V_δ")[start:],
        (row[start:] for row in rows),
        formats={"b": ".4f", "V_δ": ".4f"},
        notes=[
            "b is the least-squares slope of measured on predicted, and V_δ the scatter about it. "
            "They need positive ratios."
        ],
    )
    return [table]


def _values(data_source: DataSource, analyses: Sequence[SampleAnalysis]) -> Table:
    """What was fitted, so that the workbook can be checked against its source."""
    every = ((a.sample.group, v) for a in analyses for v in a.sample.values.tolist())
    groups, values = zip(*islice(every, _MOST_VALUES_IN_WORKBOOK), strict=True)
    columns = {**({"group": groups} if groups[0] else {}), data_source.label: values}
    cut = sum(len(a.sample.values) for a in analyses) > len(values)
    return Table("Values", columns, notes=[f"Only the first {len(values):,} are listed."] * cut)


def _fractile_headings(analysis: SampleAnalysis) -> list[str]:
    options = analysis.options
    tails = CHARACTERISTIC_PROBABILITY, options.design_probability
    return [f"{percent(options.fractile(beyond))} fractile" for beyond in tails]


def _ranking(analysis: SampleAnalysis) -> Table:
    fits, (near, far) = analysis.fits, _fractile_headings(analysis)
    columns = {
        "family": [fit.dist for fit in fits],
        "ΔAIC": [fit.aic - fits[0].aic for fit in fits],
        "A²": [fit.anderson_darling for fit in fits],
        "p": [fit.p_value for fit in fits],
        "rejected": [fit.p_value < REJECTION_LEVEL for fit in fits],
        "COV": [fit.cov.value for fit in fits],
        near: [fit.characteristic.value for fit in fits],
        far: [analysis.design_fractile(fit) for fit in fits],
    }
    notes = [
        "Families within 2 of the lowest AIC fit about equally well. A² is Anderson and "
        "Darling's test of fit, which rejects a family where p is below 0.05."
    ]
    if analysis.rounded_to:
        notes.append(
            f"The values come in steps of {analysis.rounded_to:g}. For the test of fit, equal ones "
            "were spread over their step, since ties alone would reject any family."
        )
    if not all(np.isfinite(fit.cov.value) for fit in fits):
        notes.append("A COV is ∞ where the tail is too long for it to exist.")
    formats = {"ΔAIC": ".1f", "A²": ".2f", "p": ".3f", "COV": ".4f", near: ".4g", far: ".4g"}
    return Table(titled("Fits, best first", analysis.sample.group), columns, formats, notes)


def _intervals(analysis: SampleAnalysis, fits: Sequence[SampleFit]) -> Table:
    near = _fractile_headings(analysis)[0]
    estimates = {
        fit.dist: {**fit.parameters, "mean": fit.mean, "COV": fit.cov, near: fit.characteristic}
        for fit in fits
    }
    confidence, group = analysis.options.confidence, analysis.sample.group
    return common.family_intervals(estimates, confidence, group, every=len(fits) > 1)


def _annex(analysis: SampleAnalysis) -> Table:
    rows, options = analysis.annex, analysis.options
    notes = [
        "The characteristic value leaves 5% beyond it and the design value "
        f"{percent(options.design_probability)}, both allowing for the number of tests. "
        "Apply the conversion factor η_d yourself."
    ]
    if any(row.basis == "floor" for row in rows):
        notes.append(
            "Annex D advises taking an unknown V as at least 0.10 (unconfirmed: not checked "
            "against the standard). Where V is known beforehand, give --known-cov."
        )
    if rows[0].design is None:
        notes.append(f"With V unknown, a design value needs {FEWEST_FOR_DESIGN} tests or more.")
    if options.side > 0:
        notes.append("Annex D is written for resistances; here it is mirrored to the upper tail.")
    return Table.from_rows(
        titled("EN 1990 Annex D", analysis.sample.group),
        ("model", "V is", "V", "k_n", "characteristic", "k_d,n", "design"),
        ((r.dist, _BASES[r.basis], r.cov, r.k_n, r.characteristic, r.k_dn, r.design) for r in rows),
        formats={"V": ".4f", "k_n": ".3f", "k_d,n": ".3f"},
        notes=notes,
    )


def sample_json(data_source: DataSource, analysis: SampleAnalysis) -> dict[str, Any]:
    slope, scatter = analysis.correction or (None, None)
    return {
        "group": analysis.sample.group or None,
        "n": len(analysis.sample.values),
        "mean": analysis.mean,
        "sd": analysis.sd,
        "cov": analysis.cov,
        "bias": analysis.bias,
        "rounded_to": analysis.rounded_to,
        "b": slope,
        "v_delta": scatter,
        "fits": [
            common.fit_json(fit, cov=fit.cov, characteristic=fit.characteristic)
            | {"design_fractile": analysis.design_fractile(fit)}
            | {"anderson_darling": fit.anderson_darling, "p_value": fit.p_value}
            for fit in analysis.fits
        ],
        "annex_d": [asdict(row) for row in analysis.annex],
        "chosen": analysis.chosen and analysis.chosen.dist,
        "variable": analysis.variable,
        "line": _line(data_source, analysis),
    }
