"""The design equation as a code would print it, with the numbers of one set of factors."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.calibration.study.axes import all_rows, own
from calibrate.calibration.study.study import Study
from calibrate.errors import listing
from calibrate.model.expressions.expression import Expression
from calibrate.model.keys import is_number
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.inputs import entry_at
from calibrate.reports.document import Text

_RESISTANCE = own("design_resistance")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_MOST_LINES, _MOST_ROWS, _LONGEST = 8, 10, 300


def design_equation(study: Study, factors: Mapping[str, float], of_set: str) -> Iterator[Text]:
    """`factors` are those of the set named `of_set`."""
    equation = _Equation(study, factors, of_set)
    kind = "Today's" if of_set == "current" else "Proposed"
    yield Text(f"{kind} design equation, with every variable at its nominal value:", "strong")
    resistances = set(equation.texts.get(_RESISTANCE, {}).values())
    left = equation.typeset(*resistances) if len(resistances) == 1 else "design resistance"
    loads = {name: str(load) for name, load in study.data["combinations"].items()}
    lines = [
        f"{left} ≥ {equation.typeset(load)}"
        + f"   ({study.labels.heading(name)})" * (len(loads) > 1)
        for name, load in loads.items()
    ]
    yield from (Text(line, "equation") for line in _first(lines, "combinations"))
    names = equation.names_reached([*sorted(resistances), *loads.values()])
    defined = [_RESISTANCE] * (len(resistances) > 1) + [n for n in names if n in equation.texts]
    defined.sort(key=lambda name: not equation.holds_a_factor(name))
    lines = _first([equation.definition(name) for name in defined], "definitions")
    for name, line in zip(defined, lines, strict=False):
        opening = "where" if name == defined[0] else "and"
        yield Text(f"{opening} {line}", "note", in_terminal=equation.holds_a_factor(name))
    words = study.labels.words
    explained = (n for n in names if n in words and not words[n].startswith(f"{n} "))
    if legend := [f"{n}: {words[n]}" for n in explained if n not in equation.numbers]:
        yield Text(f"{listing(legend, 20, '; ')}.", "note", in_terminal=False)


def _first(lines: list[str], what: str) -> list[str]:
    rest = len(lines) - _MOST_LINES
    return lines[:_MOST_LINES] + [f"{rest} more {what} are on the sheet Inputs"] * (rest > 0)


class _Equation:
    def __init__(self, study: Study, factors: Mapping[str, float], of_set: str) -> None:
        self.study = study
        self.texts: dict[str, dict[str, str]] = {}
        """Each constant or expression as it was written, by row; "" for the study's own."""
        top = {**study.data, **study.data.get("variables", {})}
        top["design_resistance"] = study.data.get("design_resistance")
        self._collect("", top, study.definitions)
        for row in all_rows(study.axes):
            self._collect(row.label, entry_at(study.data, row.path), row.definitions)
        self.numbers = {
            name: format(factors[name], wording.factor_format(factor, of_set))
            for name, factor in study.factors.items()
        }

    def _collect(self, row: str, written: Mapping[str, Any], read: Mapping[str, object]) -> None:
        for key, value in written.items():
            name = _RESISTANCE if own(key.casefold()) == _RESISTANCE else key
            if isinstance(read.get(name), Expression):
                texts = self.texts.setdefault(name, {})
                # Rows inside different rows may share a name.
                label = row if row not in texts else f"{row} ({len(texts) + 1})"
                texts[label] = f"{value:.6g}" if is_number(value) else str(value)

    def typeset(self, text: str) -> str:
        """With each factor's number in its place, unless rows give that name another meaning."""

        def number(name: re.Match[str]) -> str:
            value = name[0] if name[0] in self.texts else self.numbers.get(name[0], name[0])
            return f"({value})" if value.startswith("-") else value

        text = _NAME.sub(number, " ".join(text.split())).replace("**", "^")
        text = re.sub(r"(?<![\d.][eE])-", "−", re.sub(r" ?\* ?", "·", text))
        return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"

    def names_reached(self, texts: list[str]) -> list[str]:
        """The names in these expressions, and in the definitions of those."""
        names: dict[str, None] = {}
        for text in texts:  # It grows.
            for name in _NAME.findall(text):
                if name not in names:
                    names[name] = None
                    texts += dict.fromkeys(self.texts.get(name, {}).values())
        return list(names)

    def holds_a_factor(self, name: str) -> bool:
        reached = self.names_reached(list(dict.fromkeys(self.texts[name].values())))
        return name == _RESISTANCE or not self.numbers.keys().isdisjoint(reached)

    def definition(self, name: str) -> str:
        texts, rows_by_text = self.texts[name], dict[str, list[str]]()
        for row, text in texts.items():
            rows_by_text.setdefault(text, []).append(row or "otherwise")
        if name in self.numbers:
            rows_by_text.setdefault(self.numbers[name], []).append("otherwise")
        shown = "design resistance" if name == _RESISTANCE else name
        if list(texts) == [""]:
            return f"{shown} = {self.typeset(texts[''])}"
        heading = self.study.labels.heading
        parts = [
            f"{self.typeset(text)} ({listing(map(heading, rows), 3)})" if at < _MOST_ROWS else ""
            for at, (text, rows) in enumerate(rows_by_text.items())
        ]
        return f"{shown} = {listing(parts, _MOST_ROWS, '; ')}"
