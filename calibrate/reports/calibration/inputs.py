"""Every input of a study as it was written, with its source and status."""

from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.calibration.study.axes import Axis, all_rows
from calibrate.calibration.study.study import Source, Study
from calibrate.errors import KeyPath, listing
from calibrate.model.expressions.expression import Expression
from calibrate.model.variables import NOTE_KEYS, RandomVariable
from calibrate.reports.document import Table

_HEADINGS = ("name", "applies to", "value", "source", "status")
_TABLES = ("combinations", "factors", "variables", "cases", "sources", "labels", "title")
_MOST_ROWS = 2000

Line = tuple[str, str, Any, str, str]


def input_tables(study: Study) -> list[Table]:
    def line(name: str, where: str, value: Any, otherwise: str = "") -> Line:
        source = study.sources.get(name) or study.sources.get(otherwise) or Source()
        return name, where, written(value), source.source, source.status

    def table(title: str, lines: list[Line]) -> Table:
        notes = [f"The first {_MOST_ROWS:,} of {len(lines):,}."] * (len(lines) > _MOST_ROWS)
        return Table.from_rows(
            title, _HEADINGS, lines[:_MOST_ROWS], notes=notes, formats={"value": ".8g"}
        )

    data = study.data
    settings = [line(key, "", value) for key, value in data.items() if key not in _TABLES]
    for target in study.named_targets:
        meaning = f"{target.meaning}: β = {target.beta(study.reference_period):g}"
        settings.append((target.name, "", meaning, target.source, target.status))
    variables: list[Line] = []
    family: list[Line] = [line(axis.name, "", _values(axis)) for axis in study.axes]
    places = [("", data.get("variables", {}), study.definitions)]
    for row in all_rows(study.axes):
        where, raw = f"{row.path[-2]}: {row.label}", entry_at(data, row.path)
        places.append((where, raw, row.definitions))
        family.append(line("weight", where, row.weight, "weights"))
        family += [line(axis.name, where, _values(axis)) for axis in row.axes]
        family += [
            line(k, where, v) for k, v in raw.items() if f"[{k.casefold()}]" in row.definitions
        ]
    for where, raw, definitions in places:
        for name, value in raw.items():
            if isinstance(definition := definitions.get(name), RandomVariable):
                variables += _variable_lines(
                    name, where, value, definition, study.sources.get(name)
                )
            elif isinstance(definition, Expression):
                variables.append(line(name, where, value))
    tables = {
        "Settings": settings,
        "Combinations": [line(n, "", v, "combinations") for n, v in data["combinations"].items()],
        "Factors as stated": [
            line(n, "", v, "factors") for n, v in data.get("factors", {}).items()
        ],
        "Variables": variables,
        "Axes and weights": family,
    }
    named = {entry[0] for lines in tables.values() for entry in lines}
    named |= {"weights", "combinations", "factors"}
    tables["Other sources"] = [line(name, "", "") for name in study.sources if name not in named]
    tables["Labels"] = [(name, "", words, "", "") for name, words in study.labels.words.items()]
    return [table(title, lines) for title, lines in tables.items() if lines]


def written(value: Any) -> Any:
    """A number as itself, and anything else as one line of text."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(
            " ".join(map(_text, v)) if isinstance(v, list) else _text(v) for v in value
        )
    return value if isinstance(value, int | float | str) else str(value)


def _text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(written(value))


def _variable_lines(
    name: str, where: str, raw: Mapping[str, Any], variable: RandomVariable, fallback: Source | None
) -> Iterator[Line]:
    entries = {key.casefold(): value for key, value in raw.items()}
    notes = {"dist", "companion", *NOTE_KEYS} - variable.parameters.keys()
    numbers = {key: value for key, value in entries.items() if key not in notes}
    period = f", maximum over {variable.period:g} year(s)" if variable.period else ""
    other = fallback or Source()
    source = Source(variable.source or other.source, variable.status or other.status)
    yield name, where, f"{variable.dist}: {written(numbers)}{period}", source.source, source.status
    if variable.companion:
        yield from _variable_lines(
            f"{name} (companion)", where, entries["companion"], variable.companion, source
        )


def _values(axis: Axis) -> str:
    if axis.rows:
        return listing((row.label for row in axis.rows), most=12)
    values = axis.values.tolist()
    text = ", ".join(f"{value:.6g}" for value in values[:12])
    if len(values) > 12:
        text = f"{len(values):,} values from {min(values):.6g} to {max(values):.6g}"
    if axis.weights.min() < axis.weights.max():
        text += f"; weights {listing((f'{w:g}' for w in axis.weights.tolist()), most=12)}"
    return text


def entry_at(data: Mapping[str, Any], path: KeyPath) -> Mapping[str, Any]:
    for key in path:
        data = data[str(key)]
    return data
