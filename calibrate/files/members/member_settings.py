"""The settings of a member check, from a workbook's sheet, from statistics, or from a study."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from calibrate.errors import InputError, KeyPath, Origin, under
from calibrate.files.studies.toml_file import check_format, read_toml
from calibrate.files.tables.grid import Grid, Unreadable, as_text
from calibrate.files.tables.numerals import to_value
from calibrate.model import keys
from calibrate.model.expressions.parser import parse
from calibrate.steel.basis import COMBINATION, read_basis
from calibrate.steel.columns import LOADS
from calibrate.steel.combinations import RESISTANCE_FACTORS, alternatives
from calibrate.steel.statistics import statistic_name

SETTINGS_SHEET = "Check settings"
SETTINGS_HEADINGS = ("setting", "value")

_SHARED_PHI = {
    "phi_yield": ("phi_flexure", "phi_tension"),
    "phi": ("phi_flexure", "phi_compression", "phi_tension"),
}
"""A study's φ that covers several limit states. The name that covers fewest is taken first."""


def settings_in(grid: Grid) -> dict[str, str | float]:
    """The rows under the heading `setting`, each a name and its value."""
    settings: dict[str, Any] = {}
    places: dict[KeyPath, str] = {}
    names = [keys.folded(as_text(line.at(0))) for line in grid.lines]
    if SETTINGS_HEADINGS[0] not in names:
        message = "head the first two columns 'setting' and 'value', or delete the sheet."
        raise InputError(message, place=grid.place(1))
    for line in grid.lines[names.index(SETTINGS_HEADINGS[0]) + 1 :]:
        name, value = as_text(line.at(0)), to_value(line.at(1), ())
        if value is None:
            if re.match(r"[\w.]+\s*[=:]", name):
                message = "put the setting's name in this cell, and its value in the next."
                raise InputError(message, place=grid.place(line.number, 0))
            continue
        if name == "date" and isinstance(value, Unreadable) and value[:1].isdigit():
            value = str(value)  # Here a date is what is meant.
        if isinstance(value, Unreadable):
            raise InputError(value.reason, place=grid.place(line.number, 1))
        if name in settings:
            raise InputError(f"'{name}' is given twice. Remove one.", place=grid.place(line.number))
        settings[name], places[name,] = value, grid.place(line.number, 1)
    with Origin("", places).locating():
        check_format(settings)
        read_basis(settings)
    return settings


def read_statistics(path: Path) -> dict[str, str | float]:
    """A TOML file with a table for each statistic that it replaces."""
    tables, origin = read_toml(path)
    with origin.locating():
        check_format(tables)
        settings = flat_statistics(tables)
        try:
            read_basis(settings)
        except InputError as error:
            nested = tuple(part for key in error.path for part in str(key).split("."))
            raise InputError(error.message, path=nested) from None
    return settings


def flat_statistics(tables: Mapping[str, Any], prefix: str = "") -> dict[str, str | float]:
    """{"L": {"cov": 0.3}} as {"L.cov": 0.3}."""
    flat: dict[str, str | float] = {}
    for name, value in keys.table(tables).items():
        if isinstance(value, Mapping):
            flat |= flat_statistics(value, f"{prefix}{name}.")
        elif "." in prefix + name:
            flat[prefix + name] = value
        else:
            with under(name):
                statistic_name(name)
            message = f"say which figure of '{name}' this is, as in {name}.cov or {name}.bias."
            raise InputError(message, path=(name,))
    return flat


def study_settings(
    study: Mapping[str, Any], factors: Mapping[str, float], title: str
) -> dict[str, str | float]:
    """A study's combinations and one set of its factors. A factor that has no use is refused."""
    entries = {keys.folded(key): value for key, value in study.items()}
    varying = {*LOADS, *_names_in(entries.get("cases"))}
    values = {
        name: float(value)
        for name, value in entries.get("variables", {}).items()
        if keys.is_number(value) and name not in varying
    }
    values |= factors
    formulas = {name: str(text) for name, text in entries.get("combinations", {}).items()}
    used: set[str] = set()
    for name, text in formulas.items():
        with under("combinations", name):
            for foreign in sorted(parse(text).names - {*LOADS, *values}):
                raise InputError(
                    f"members carry the loads {', '.join(LOADS)}, and '{foreign}' is neither one "
                    "of them nor a factor with one value. Use a study written in those loads, as "
                    "'calibrate new asce7 study.xlsx' gives."
                )
            alternatives(parse(text), values)
            used |= parse(text).names
    for name in sorted(factors.keys() - {*used, *RESISTANCE_FACTORS, *_SHARED_PHI}):
        raise InputError(
            "a member check cannot tell what this factor multiplies. Use it in a combination, or "
            f"name it one of {', '.join((*RESISTANCE_FACTORS, *_SHARED_PHI))}.",
            path=("factors", name),
        )
    settings: dict[str, str | float] = {}
    for name in (name for name in _SHARED_PHI if name in values):
        ours = [phi for phi in _SHARED_PHI[name] if phi not in values and phi not in settings]
        settings |= dict.fromkeys(ours, values[name])
        title += f"; its {name} stands for {' and '.join(ours) or 'nothing here'}"
    settings |= {name: v for name, v in values.items() if name in {*used, *RESISTANCE_FACTORS}}
    if kept := [phi for phi in RESISTANCE_FACTORS if phi not in settings]:
        title += f"; it has no factor for {', '.join(kept)}, so the code's stay"
    for number, text in enumerate(formulas.values(), start=1):
        with_roof = text if "Lr" in used else re.sub(r"\bS\b", "max(Lr, S)", text)
        settings[f"{COMBINATION}{number}"] = with_roof
    return settings | {"factors_from": f"{title}. Its statistics and target are not used"}


def _names_in(cases: object) -> Iterator[str]:
    """The names that a study's cases define. Their values vary from case to case."""
    if isinstance(cases, Mapping):
        yield from cases
        cases = list(cases.values())
    for part in cases if isinstance(cases, list) else ():
        yield from _names_in(part)
