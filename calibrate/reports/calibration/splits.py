"""The splits of a run: their ranking, their factors, and which is worth having."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from calibrate.calibration.splits import CLOSE_ENOUGH, LEAST_GAIN, LEAST_SAVING, Format, Splits
from calibrate.reports.document import Cells, Sheet, Table, Text

_RULE = (
    f"Here a split is worth having if it takes {LEAST_GAIN:.0%} off the objective "
    f"({LEAST_SAVING:.0%} if that is material or cost), unless β is within {CLOSE_ENOUGH:g} of its "
    "target without it. Of those, the one named gains most for each factor that it adds."
)


def splits_json(found: Splits) -> dict[str, Any]:
    return {"splits": list(map(asdict, found.ranked)), "splits_verdict": verdict(found)}


def split_warnings(found: Splits) -> Iterator[str]:
    for split in found.ranked:
        yield from (f"the split of {_name(split)} has no answer: {why}" for why in split.errors)
        yield from (f"in the split of {_name(split)}, {warning}" for warning in split.warnings)


def verdict(found: Splits) -> str:
    answered = [split for split in found.ranked if split.factors]
    if not found.ranked:
        return "There is no split: no calibrated factor acts on two named rows of one axis."
    if not answered:
        return "No split has an answer."
    first, best = answered[0], found.worthwhile
    if not found.unsplit.factors:
        return f"The study's own format has no answer, but {_name(first)} has one."
    if found.on_target:
        return (
            f"No split is worth having: β is already within {CLOSE_ENOUGH:g} of its target (rms)."
        )
    if best is None:
        return f"No split is worth having. The best, {_name(first)}, {_gain(first, found)}."
    text = f"The split worth having is {_name(best)}: it {_gain(best, found)}."
    if best is not first:
        text += f" Splitting {_name(first)} reaches {first.objective:.3g}, but adds {_more(first)}."
    return text


def _name(split: Format) -> str:
    return f"{split.factor} by {split.axis}"


def _more(split: Format) -> str:
    return f"{split.factors_added} factor{'s' * (split.factors_added > 1)}"


def _gain(split: Format, found: Splits) -> str:
    unsplit = found.unsplit
    digits = (
        ".3g" if abs(unsplit.objective - split.objective) > 0.05 * abs(split.objective) else ".5g"
    )
    return (
        f"adds {_more(split)}, and takes the objective from {unsplit.objective:{digits}} to "
        f"{split.objective:{digits}} and the scatter of β from {unsplit.beta_sd:.2f} to "
        f"{split.beta_sd:.2f}"
    )


def _remark(split: Format) -> str:
    if not split.factors:
        return "no answer"
    remarks = [f"{name} on its {side}" for name, side in split.on_bounds.items()]
    return "; ".join(remarks + ["some factors not determined"] * bool(split.undetermined))


def ranking_table(found: Splits) -> Table:
    formats = [found.unsplit, *found.ranked]
    columns: dict[str, Cells] = {
        "split": ["none", *map(_name, found.ranked)],
        "factors added": [split.factors_added for split in formats],
        "objective": [split.objective for split in formats],
        "scatter of β": [split.beta_sd for split in formats],
        "lowest β": [split.beta_min for split in formats],
        "highest β": [split.beta_max for split in formats],
        "material": [split.material - 1 for split in formats],
    }
    if any(remarks := list(map(_remark, formats))):
        columns["remark"] = remarks
    notes = [
        "Every line is at its optimal factors, not rounded. The scatter is the weighted standard "
        "deviation of β − target, and material is the change from today's.",
        _RULE,
    ]
    notes += ["n/a: the warnings say why."] * any(not split.factors for split in formats)
    digits = dict.fromkeys(("scatter of β", "lowest β", "highest β"), ".3f")
    return Table("Splits", columns, digits | {"objective": ".4g", "material": "+.1%"}, notes)


def splits_sheet(found: Splits) -> Sheet:
    blocks: list[Text | Table] = [Text(verdict(found), "strong")]
    if found.ranked:
        blocks.append(ranking_table(found))
    for split in (split for split in found.ranked if split.factors):
        shown = split is found.worthwhile
        own = found.unsplit.factors
        names = [name for name in split.factors if name not in own or name in found.calibrated]
        columns: dict[str, Cells] = {
            "factor": names,
            "optimal": [split.factors[name] for name in names],
            "without the split": [own.get(name, own.get(split.factor)) for name in names],
        }
        remarks = {name: f"on its {side}" for name, side in split.on_bounds.items()}
        if remarks := remarks | dict.fromkeys(split.undetermined, "not determined"):
            columns["remark"] = [remarks.get(name, "") for name in names]
        formats = dict.fromkeys(("optimal", "without the split"), ".3f")
        words = ("STUDY", split.factor, split.axis, "split.xlsx")
        command = " ".join(f'"{word}"' if " " in word else word for word in words)
        note = f"To round these and try them, write the study out: 'calibrate split {command}'"
        blocks.append(Table(f"Factors with {_name(split)}", columns, formats, [note], shown))
    return Sheet("Splits", blocks)
