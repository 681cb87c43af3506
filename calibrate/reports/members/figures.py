"""Charts of one member's span: its shear and moment diagrams."""

from calibrate.reports.document import Chart, Series
from calibrate.reports.members.checked import Checked, Entry


def span_charts(checked: Checked, entry: Entry) -> list[Chart]:
    """The envelopes of shear and moment; no charts for a member without a span."""
    if not (span := entry.outcome.span):
        return []
    diagrams, charts = span.diagrams(), []
    x = [checked.value(at, "length") for at in diagrams.x]
    along = (
        f"From the {'fixed' if span.beam.is_cantilever else 'left'} end, {checked.unit('length')}"
    )
    for title, symbol, kind, envelope in (
        ("Factored shear", "Vu", "force", diagrams.shear),
        ("Factored moment, sagging positive", "Mu", "moment", diagrams.moment),
    ):
        series = [
            Series(f"{word} of the combinations", x, [checked.value(v, kind) for v in line], "line")
            for word, line in zip(("highest", "lowest"), envelope, strict=True)
        ]
        y_title = f"{symbol}, {checked.unit(kind)}"
        charts.append(Chart(f"{entry.label}: " * entry.is_labelled + title, along, y_title, series))
    return charts
