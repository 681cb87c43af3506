"""Charts of one member: its shear and moment diagrams, and β against weight."""

from collections.abc import Sequence

from calibrate.reports.document import Chart, Series
from calibrate.reports.members.checked import Checked, Entry, weight_of
from calibrate.steel.outcome import MemberOutcome


def span_charts(checked: Checked, entry: Entry) -> list[Chart]:
    """None for a member without a span."""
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


def beta_against_weight(checked: Checked, entry: Entry, nearby: Sequence[MemberOutcome]) -> Chart:
    """`nearby` is the member with other shapes, from `nearby_shapes`."""
    groups: dict[str, list[tuple[float, float]]] = {"misses the code": [], "meets the code": []}
    own, weights = [], []
    for outcome in nearby:
        if (lowest := outcome.lowest_beta) and outcome.shape is not None:
            weights.append(checked.value(weight_of(outcome.shape), "weight"))
            point = weights[-1], lowest.beta
            groups["meets the code" if outcome.meets_code else "misses the code"].append(point)
            own += [point] * (outcome.shape == entry.outcome.shape)
    series = [
        Series(name, [x for x, _ in points], [y for _, y in points], "points", colour)
        for colour, (name, points) in enumerate(
            [*groups.items(), (checked.shape(entry.outcome.shape), own)]
        )
        if points
    ]
    if (lowest := entry.outcome.lowest_beta) and weights:
        series.append(Series("target", [min(weights), max(weights)], [lowest.target] * 2, "dashed"))
    return Chart("β against weight", f"Weight, {checked.unit('weight')}", "Lowest β", series)
