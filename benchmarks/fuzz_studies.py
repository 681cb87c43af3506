"""Inputs for `fuzz.py`: a study with loads as processes and every optional key, and its sweeps.

Random damage seldom gets past the reader, so most of these inputs are near to valid.
"""

import json
import tomllib
from copy import deepcopy
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import fuzz_mutations as mutate
import tomli_w

import calibrate as cal
from calibrate.api.sweep import read_vary
from calibrate.files.study_workbook.write import document_workbook

STUDY = """\
target_beta = 3
reference_period = 10
z_range = [0.5, 20]
penalty = "(beta - target)^2 * where(beta < target, 4, 1)"
resistance = "z * R"
load_effect = "Q + W"
design_resistance = "z * R"
combinations = { both = "gamma * (Q + W)" }
factors = { gamma = { value = 1.5, min = 1, max = 3, step = 0.1 } }
labels = { gamma = "loads", Q = "imposed load" }
cases = { share = [0.5], site = { inland = { weight = 2 } } }

[variables]
R = { dist = "lognormal", bias = 1.1, cov = 0.1 }
Q = { dist = "gumbel", bias = 1, cov = 0.2, interval = 5, period = 10 }
W = { dist = "gamma", nominal = "share", bias = 0.6, cov = 0.4, interval = "1 / 2", presence = 0.3 }
"""
_NUMBERS = (1e-6, 1e-3, 0.01, 0.1, 0.5, 0.99, 1, 1.5, 2, 3, 7, 10, 11, 50, 1e3, 1e6)
_OF_LOADS = ("interval", "period", "presence")
_LABELLED = ("gamma", "Q", "W", "R", "share", "site", "inland", "both", "z", "weight")
_VARIED = (
    *(f"{load}.{key}" for load in ("Q", "W", "R", "site.inland.Q") for key in _OF_LOADS),
    *("Q.cov", "W.bias", "R.dist", "Q.mean", "Q.fractile", "Q.shape", "site.inland.weight"),
    *("target_beta", "beta_min", "reference_period", "level", "method", "objective", "share"),
    *("gamma", "gamma.min", "gamma.max", "gamma.step", "z_range", "penalty", "labels.Q", "site"),
)


def _figure(random: Random) -> Any:
    if random.random() < 0.7:
        return random.choice(_NUMBERS)
    return random.choice([mutate.value(random), "share", "1 / 365", "30%", "sampling", "normal"])


def _penalty(random: Random) -> str:
    miss = random.choice(["beta - target", "pf", "z", "beta", "share"])
    return mutate.expression(random, 2).replace("R", f"({miss})").replace("S", "beta")


def _changed(random: Random) -> dict[str, Any]:
    data = tomllib.loads(STUDY)
    for key in random.choices([*_OF_LOADS, "z_range", "penalty", "labels"], k=random.randint(1, 2)):
        holder, new = data, _figure(random)
        if key in _OF_LOADS:
            row = data["cases"]["site"]["inland"]
            holder = random.choice([data["variables"], row]).setdefault(random.choice("QQWWR"), {})
        elif key == "labels":
            holder, key, new = data[key], random.choice(_LABELLED), mutate.value(random)
        elif random.random() < 0.9:
            new = [new, _figure(random)] if key == "z_range" else _penalty(random)
        holder[key] = new
        if random.random() < 0.1:
            del holder[key]
    return data


def documents(random: Random) -> tuple[str, bytes]:
    if random.random() < 0.5:
        return ".toml", mutate.toml(random, STUDY)
    return ".toml", tomli_w.dumps(_changed(random)).encode()


@cache
def _sheets() -> mutate.Sheets:
    return mutate.input_sheets(document_workbook(tomllib.loads(STUDY)))


def workbooks(random: Random) -> tuple[str, bytes]:
    """The changed figures are typed into the cells of a valid workbook."""
    sheets = deepcopy(_sheets())
    if random.random() < 0.3:
        return ".xlsx", mutate.workbook(random, sheets)
    data = _changed(random)
    for row in sheets["Study"]:
        if row[0] in ("z_range", "penalty"):
            cell = data.get(row[0])
            row[1] = "; ".join(map(str, cell)) if isinstance(cell, list) else cell
    variables = sheets["Study variables"]
    headings = next(row for row in variables if row[0] == "Name")
    for row in variables:
        for key in _OF_LOADS if row[0] in data["variables"] else ():
            row[headings.index(key)] = data["variables"][row[0]].get(key)
    sheets["Study labels"][-2:] = map(list, data["labels"].items())
    own = {f"{name}.{key}": cell for name in "QWR" for key, cell in _in_row(data, name).items()}
    sheets["Study cases site"] = [["Row", "weight", *own], ["inland", 2, *own.values()]]
    return ".xlsx", mutate.saved(sheets).getvalue()


def _in_row(data: dict[str, Any], name: str) -> dict[str, Any]:
    return dict(data["cases"]["site"]["inland"].get(name, {}))


def sweeps(random: Random) -> tuple[str, bytes]:
    """What is typed after each --vary."""
    texts = [
        f"{name}={','.join(str(_figure(random)) for _ in range(random.randint(1, 2)))}"
        for name in random.choices(_VARIED, k=random.randint(1, 2))
    ]
    damaged = [mutate.text(random, text) if random.random() < 0.15 else text for text in texts]
    return ".json", json.dumps(damaged).encode()


def try_sweep(path: Path) -> None:
    vary = read_vary(json.loads(path.read_bytes()))
    result = cal.sweep(cal.Study(tomllib.loads(STUDY)), vary=vary, verify=False)
    json.dumps(result.to_dict(), allow_nan=False)
    path.with_name("sweep.xlsx").unlink(missing_ok=True)
    result.to_excel(path.with_name("sweep.xlsx"))
