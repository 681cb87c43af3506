"""Any sets of factors side by side, each with its own study."""

from collections.abc import Sequence
from dataclasses import dataclass

from calibrate.calibration.factor_sets import FactorSet
from calibrate.calibration.run import Outcome
from calibrate.calibration.what_if import Trial
from calibrate.reports.calibration.grouping import by_value, load_ratio
from calibrate.reports.document import Cells, Chart, Series, Table

_MEASURES = ("mean target", "mean β", "lowest β", "highest β", "change in material")
_FORMATS = (".2f", ".3f", ".3f", ".3f", "+.1%")


@dataclass(frozen=True)
class Alternative:
    name: str
    which: str
    """Which β these are, such as "FORM under the proposal"."""
    outcome: Outcome
    set: FactorSet | Trial


def alternatives_blocks(every: Sequence[Alternative]) -> list[Table | Chart]:
    return [_table(every), _chart(every)]


def _table(every: Sequence[Alternative]) -> Table:
    factors = {
        name: one.outcome.study.labels.caption(name) for one in every for name in one.set.factors
    }
    columns: dict[str, Cells] = {"measure": ["study", "β by", *factors.values(), *_MEASURES]}
    for one in every:
        outcome, chosen = one.outcome, one.set
        columns[one.name] = [
            *(outcome.study.title, one.which, *map(chosen.factors.get, factors)),
            outcome.model.family.mean(outcome.objective.targets),
            *(chosen.beta_mean, chosen.beta_min, chosen.beta_max, chosen.material - 1),
        ]
    notes = ["Material is against each study's own factors of today."]
    if any(None in column for column in columns.values()):
        notes.append("An empty cell: that study has no such factor.")
    if not all(one.outcome.has_objective for one in every):
        notes.append("n/a: that study has no answer.")
    formats = dict.fromkeys(columns, [".3f"] * (2 + len(factors)) + list(_FORMATS))
    return Table("Alternatives", columns, formats, notes)


def _chart(every: Sequence[Alternative]) -> Chart:
    series, titles = [], []
    for colour, one in enumerate(every):
        title, ratio = load_ratio(one.outcome.model)
        titles.append(one.outcome.study.labels.heading(title))
        groups = by_value(ratio, one.outcome.model.family.weights)
        x, beta = groups.mean(ratio), one.set.beta
        series.append(Series(f"{one.name}, mean", x, groups.mean(beta), colour=colour))
        series.append(Series(f"{one.name}, lowest", x, groups.lowest(beta), "dotted", colour))
    return Chart("β of the alternatives", " or ".join(dict.fromkeys(titles)), "β", series)
