"""What the reports of test results and of life data share."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from calibrate.files.tables.account import Account
from calibrate.fitting.fits import Estimate, Fit
from calibrate.reports.account import with_accounts
from calibrate.reports.document import Chart, Report, Sheet, Table, Text

Block = Text | Table | Chart


@dataclass(frozen=True)
class DataSource:
    """What was fitted, and what to call it."""

    source: str
    quantity: str
    unit: str
    name: str
    """The variable's name in the line to paste."""
    account: Account
    warnings: Sequence[str]

    @property
    def label(self) -> str:
        return f"{self.quantity} [{self.unit}]" if self.unit else self.quantity


def titled(title: str, *parts: str) -> str:
    named = ", ".join(filter(None, parts))
    return f"{title}: {named}" if named else title


def fit_report(
    title: str,
    data_source: DataSource,
    shown: Sequence[Block],
    workbook_only: Mapping[str, Sequence[Block]],
    warnings: Iterable[tuple[str, Sequence[str]]],
) -> Report:
    """`workbook_only` holds the further sheets by name, and `warnings` those of each group."""
    sheets = [Sheet("Fit", _without_repeated_notes(shown))]
    sheets += [Sheet(n, blocks, in_terminal=False) for n, blocks in workbook_only.items() if blocks]
    own = [f"{group}: {text}" if group else text for group, texts in warnings for text in texts]
    report = Report(f"{title}: {data_source.source}", sheets, [*data_source.warnings, *own])
    return with_accounts(report, [data_source.account])


def _without_repeated_notes(blocks: Iterable[Block]) -> list[Block]:
    """Each group has the same tables, whose notes need reading only once."""
    seen: set[str] = set()
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            block = replace(block, notes=[note for note in block.notes if note not in seen])
            seen.update(block.notes)
        kept.append(block)
    return kept


def variable_line(name: str, variable: Mapping[str, str | float]) -> str:
    """An entry for [variables], as TOML."""
    key = name if re.fullmatch(r"\w+", name, re.ASCII) else f'"{name}"'
    entries = (f"{k} = {json.dumps(v).removesuffix('.0')}" for k, v in variable.items())
    return f"{key} = {{ {', '.join(entries)} }}"


def where_to_paste(group: str) -> str:
    """The groups' lines share one name, so only one of them can stand under [variables]."""
    return f"Paste under [variables]{', or in its own row of [cases]' if group else ''}:"


def line_to_paste(introduction: str, line: str) -> list[Text]:
    return [Text(introduction), Text(line, "code")]


def confidence_level(confidence: float) -> str:
    return f"{100 * confidence:g}%"


def interval_table(
    title: str,
    headings: Sequence[str],
    rows: Iterable[tuple[Sequence[str], Estimate]],
    confidence: float,
    **options: Any,
) -> Table:
    level = confidence_level(confidence)
    return Table.from_rows(
        title,
        [*headings, "estimate", f"{level} lower", f"{level} upper"],
        ([*labels, e.value, e.lower, e.upper] for labels, e in rows),
        **options,
    )


def family_intervals(
    estimates: Mapping[str, Mapping[str, Estimate]], confidence: float, *of: str, every: bool
) -> Table:
    """`estimates` are by family and quantity: those of every family, or of the chosen one alone."""
    rows = [
        ([dist, name] if every else [name], estimate)
        for dist, named in estimates.items()
        for name, estimate in named.items()
    ]
    title = "Every family" if every else f"The fitted {next(iter(estimates))}"
    headings = ["family", "quantity"] if every else ["quantity"]
    return interval_table(titled(title, *of), headings, rows, confidence)


def fit_json(fit: Fit, **others: Estimate) -> dict[str, Any]:
    derived = {"mean": fit.mean, **others}
    return {
        "dist": fit.dist,
        "parameters": {key: estimate.value for key, estimate in fit.parameters.items()},
        **{key: estimate.value for key, estimate in derived.items()},
        "intervals": {key: [e.lower, e.upper] for key, e in {**fit.parameters, **derived}.items()},
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
    }
