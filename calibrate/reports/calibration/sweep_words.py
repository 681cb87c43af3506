"""How a sweep's inputs and rows are named in its tables and messages."""

from collections.abc import Mapping, Sequence
from math import prod

from calibrate.calibration.study.keys import TARGET
from calibrate.calibration.study.labels import Labels
from calibrate.calibration.sweep import Sweep, SweepRow, Value
from calibrate.errors import listing
from calibrate.reliability.targets import TARGETS

_MOST_MESSAGES = 12
_SETTINGS = {TARGET: "target β", "beta_min": "floor for β"}
FIGURES = {"cov": "COV", "bias": "bias", "mean": "mean", "sd": "sd", "nominal": "nominal value"}


def labels(found: Sweep) -> Labels:
    """The study's, with words for what is varied: load.snow.Q.cov is "COV of Q, snow"."""
    own, words = found.study.labels, dict(_SETTINGS)
    for one in (one for one in found.inputs if not one.is_axis):
        *path, last = one.name.split(".")
        if last in FIGURES and len(path) % 2:
            rows, what = path[1::2], f"{FIGURES[last]} of {own.sentence(path[-1])}"
            words[one.name] = ", ".join([what, *map(own.heading, rows)])
        if last in _SETTINGS:
            named = [target for target in TARGETS.values() if target.name in one.values]
            short = {target.name: target.meaning.partition(",")[0] for target in named}
            words |= short if len(set(short.values())) == len(short) else {}
    is_unique = len(set(words.values())) == len(words)
    return Labels(words if is_unique else _SETTINGS) | own


def value_text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def describe(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name} = {value_text(value)}" for name, value in values.items())


def describe_rows(found: Sweep, rows: Sequence[SweepRow]) -> str:
    """By the inputs that single them out, if they are a block of the table; else one by one."""
    taken = {one.name: dict.fromkeys(row.values[one.name] for row in rows) for one in found.inputs}
    if prod(map(len, taken.values())) > len(rows):
        return listing((describe(row.values) for row in rows), 4, "; ")
    some = (one.name for one in found.inputs if len(taken[one.name]) < len(one.values))
    parts = [f"{name} = {listing(map(value_text, taken[name]), 6, ' or ')}" for name in some]
    return ", ".join(parts) or "every value"


def messages(found: Sweep, kind: str) -> list[str]:
    """The rows' "warnings" or "errors", each said once, with the rows that have it."""
    rows_with: dict[str, list[SweepRow]] = {}
    for row in found.rows:
        for message in dict.fromkeys(getattr(row, kind)):
            rows_with.setdefault(message, []).append(row)
    every = sum(kind == "errors" or bool(row.summary) for row in found.rows)
    said = [
        message if len(rows) == every else f"with {describe_rows(found, rows)}: {message}"
        for message, rows in rows_with.items()
    ]
    if (more := len(said) - _MOST_MESSAGES) > 0:
        said[_MOST_MESSAGES:] = [f"{more:,} more {kind} are on the sheet Rows, and in the JSON."]
    return said
