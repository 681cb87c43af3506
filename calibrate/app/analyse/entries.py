"""A problem as the rows of text that the form shows, and those rows as a problem's entries."""

from collections.abc import Mapping
from typing import Any

from calibrate.app.jobs import Inputs
from calibrate.app.study.edits import as_text, number_or_text
from calibrate.errors import InputError
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.entries import TEXT_KEYS, Entries

Row = Mapping[str, Any]
"""A name, and the text of each key. The value of a constant or formula stands under "mean"."""
ROW_KEYS = ("modes", "variables", "correlations")


def as_rows(entries: Entries) -> dict[str, Any]:
    """What the form has no box for, such as a lifetime, stays as it is under "others"."""
    data = dict(canonical(entries))
    modes = data.pop("limit_states", None) or {"": data.pop("limit_state", "")}
    variables = [
        {"name": name} | (_texts(entry) if isinstance(entry, Mapping) else {"mean": as_text(entry)})
        for name, entry in data.pop("variables", {}).items()
    ]
    pairs = data.pop("correlation", [])
    return {
        "modes": [{"name": name, "g": as_text(g)} for name, g in modes.items()],
        "variables": variables,
        "correlations": [
            _texts(dict(zip(("first", "second", "ρ"), p, strict=True))) for p in pairs
        ],
        "solve_for": as_text(data.pop("solve_for", None)),
        "target_beta": as_text(data.pop("target_beta", None)),
        "others": data,
    }


def _texts(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v if isinstance(v, Mapping) else as_text(v) for k, v in entry.items()}


def as_entries(inputs: Inputs) -> Entries:
    data = dict(inputs["others"])
    modes = {row["name"]: row["g"] for row in inputs["modes"]}
    data |= {"limit_state": modes[""]} if "" in modes else {"limit_states": modes}
    for key in ("solve_for", "target_beta"):
        if text := inputs[key].strip():
            data[key] = number_or_text(text, (key,))
    if pairs := [row for row in inputs["correlations"] if any(row.values())]:
        data["correlation"] = [
            [row.get("first", ""), row.get("second", ""), _value(row, "ρ", "correlation")]
            for row in pairs
        ]
    variables: dict[str, Any] = {}
    for row in inputs["variables"]:
        name, given = row.get("name", ""), [key for key in row if row[key] and key != "name"]
        if not name and given in ([], ["dist"]):  # A row that was just added.
            continue
        if name in variables:
            raise InputError("this name is used twice. Change one.", path=("variables", name))
        if not name:
            message = "a variable has no name. Give it one."
            raise InputError(message, place="variables", path=("variables", name))
        if "dist" in given:
            variables[name] = {key: _value(row, key, "variables", name) for key in given}
        elif given == ["mean"]:
            variables[name] = _value(row, "mean", "variables", name)
        elif given:
            message = (
                "a constant has only a value. Choose a distribution, or empty the other boxes."
            )
            raise InputError(message, path=("variables", name, "dist"))
    return data | {"variables": variables}


def _value(row: Row, key: str, *place: str) -> Any:
    text = row.get(key, "")
    is_number = isinstance(text, str) and key not in TEXT_KEYS
    return number_or_text(text, (*place, key)) if is_number else text
