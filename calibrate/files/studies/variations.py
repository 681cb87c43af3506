"""A study with some of its numbers changed, or with only one row of an axis: a sweep's studies."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from calibrate.calibration.study.keys import FACTOR_KEYS, ROW_KEYS, TARGET, of_kind
from calibrate.calibration.sweep import Input, Value
from calibrate.errors import InputError, KeyPath, listing, nearest, suggestion
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.entries import KEYWORD_KEYS, Entries, holders, is_rows, tables_in
from calibrate.files.studies.overrides import Overrides
from calibrate.limits import MAX_SWEEP_ROWS
from calibrate.model import keys
from calibrate.model.expressions.parser import parse
from calibrate.model.variables import VARIABLE_KEYS
from calibrate.reliability.targets import named_target

_SETTINGS = (*of_kind("value"), *of_kind("keyword"), "life_quality")
_MOST_ROWS_OFFERED = 200  # As suggestions for a misspelt name.
_BETAS = (TARGET, "beta_min")
_FIELDS = tuple(key for key in VARIABLE_KEYS if key not in ("source", "status", "companion"))

Place = tuple[KeyPath, tuple[str, ...]]
"""The keys that lead to an entry, and those of a field within it, such as ("companion", "cov")."""


class Variations:
    def __init__(
        self, data: Mapping[str, Any], vary: Mapping[str, Iterable[object]], each: Sequence[str]
    ) -> None:
        self._data, self.each = canonical(data), each
        self._holders = dict(holders(tables_in(self._data, "cases")))
        self._places = self._named_places(vary)
        self._names = {written: self._name(written) for written in vary}
        self.inputs = [Input(axis, self._labels(axis), is_axis=True) for axis in each]
        self.inputs += [Input(n, _values(n, self._names[n], vary[n])) for n in vary]
        given = [*each, *self._names.values()]
        for name in (name for name in given if given.count(name) > 1):
            raise InputError(f"'{name}' is given twice. Give it once, with all its values.")
        if not self.inputs:
            raise InputError(
                "there is nothing to sweep. Give values, as in --vary target_beta=3.3,3.8,4.3, or "
                "an axis, as in --each member."
            )

    def at(self, values: Mapping[str, Value]) -> Entries:
        """The entries of the study of one row."""
        data = copy.deepcopy(self._data)
        # What is given for one row stands over what is given for all.
        for written, name in sorted(self._names.items(), key=lambda pair: pair[1].count(".")):
            for place in self._places[name]:
                _put(data, place, values[written])
            tables_in(data, "sources").pop(name, None)
        for axis in self.each:
            if not _keep_only(data["cases"], axis, str(values[axis])):
                raise InputError(f"no case has the {axis} '{values[axis]}' among these rows.")
        return data

    def written(self) -> Iterator[str]:
        """What is varied, as it is typed after --vary."""
        for one in self.inputs[len(self.each) :]:
            yield f"{one.name}={','.join(str(value).removesuffix('.0') for value in one.values)}"

    def warnings(self) -> Iterator[str]:
        varied = {path for name in self._names.values() for path, _ in self._places[name]}
        for name in self._names.values():
            rows = (path for path, row in self._holders.items() if name in row)
            if kept := [path for path in rows if (*path, name) not in varied]:
                yield (
                    f"these rows keep their own {name}: {listing(str(p[-1]) for p in kept)}. To "
                    f"change one, name it as {'.'.join(map(str, kept[0][1:]))}.{name}."
                )

    def _labels(self, axis: str) -> list[str]:
        tables = [(n, e) for row in self._holders.values() for n, e in row.items() if is_rows(e)]
        labels = [label for name, rows in tables if name == axis for label in rows]
        if not labels:
            cure = suggestion(axis, (name for name, _ in tables))
            if axis in self._places:
                cure = f"Give its values instead, as in --vary {axis}=1,2."
            raise InputError(f"'{axis}' is not an axis of named rows. {cure}")
        return list(dict.fromkeys(labels))

    def _name(self, written: str) -> str:
        """Our spelling. An entry may also go by its whole path, as messages give it."""
        section, _, rest = written.partition(".")
        for name in [written] + [rest] * (section in ("cases", "variables", "factors")):
            stem, dot, last = name.rpartition(".")
            ours = (*_SETTINGS, *ROW_KEYS, *_FIELDS, *FACTOR_KEYS)
            key = next((key for key in ours if keys.folded(key) == keys.folded(last)), last)
            for spelling in (name, stem + dot + key):
                if spelling in self._places:
                    return spelling
        if f"{written}.cov" in self._places:
            cure = f"It is a random variable: name one of its figures, such as {written}.cov."
        elif near := nearest(written, self._places):
            cure = f"Did you mean '{near}'?"
        else:
            cure = (
                "Name a setting, a constant or a factor, or write as in Q.cov or load.snow.weight."
            )
        raise InputError(f"the study has no number '{written}' to vary. {cure}")

    def _named_places(self, asked: Iterable[str]) -> dict[str, list[Place]]:
        """Each name that can be varied, and the places that it stands for."""
        found: dict[str, list[Place]] = {key: [((key,), ())] for key in _SETTINGS}
        factors, variables = (tables_in(self._data, key) for key in ("factors", "variables"))
        for name, entry in factors.items():
            found[name] = [(("factors", name), ())]
            for key in FACTOR_KEYS if isinstance(entry, dict) else ():
                found[f"{name}.{key}"] = [(("factors", name), (key,))]
        any_row = dict.fromkeys([*factors, "weight", TARGET], 0.0)
        tables: dict[KeyPath, Entries] = {("variables",): variables, **self._holders}
        for path, table in tables.items():
            for name, field in _numbers(table):
                if name not in factors and (name not in ROW_KEYS or path == ("cases",)):
                    found.setdefault(".".join((name, *field)), []).append(((*path, name), field))
            row = ".".join(map(str, path[1:]))
            if row and (len(tables) <= _MOST_ROWS_OFFERED or any(row in name for name in asked)):
                for name, field in _numbers(any_row | _visible(self._data, path)):
                    found[".".join((row, name, *field))] = [((*path, name), field)]
        for at, pair in enumerate(self._data.get("correlation", [])):
            for a, b in (
                (pair[:2], pair[1::-1]) if isinstance(pair, list) and len(pair) == 3 else ()
            ):
                found[f"correlation.{a}.{b}"] = [(("correlation", at, 2), ())]
        return found


def _visible(data: Entries, path: KeyPath) -> Entries:
    """The entries that hold in a row: its own, and those of the rows around it and of the study."""
    visible, table = dict(tables_in(data, "variables")), data["cases"]
    for axis, label in zip(path[1::2], path[2::2], strict=True):
        table = table[axis][label]
        visible |= table
    return visible


def _numbers(table: Entries) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The constants and the axes of numbers in a table, and the fields of its random variables."""
    for name, entry in table.items():
        if isinstance(entry, dict) and "dist" in entry:
            yield from ((name, (key,)) for key in _FIELDS)
            if "companion" in entry:
                yield from ((name, ("companion", key)) for key in _FIELDS)
        elif not is_rows(entry) and (name == TARGET or not _is_formula(entry)):
            yield name, ()


def _is_formula(entry: object) -> bool:
    try:
        return isinstance(entry, str) and bool(parse(entry).names)
    except InputError:
        return True  # The study's reader will say what is wrong with it.


def _values(written: str, name: str, given: Iterable[object]) -> list[Value]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"give the values of {written} as a list, such as [3.3, 3.8].")
    key, values = name.rpartition(".")[2], list[Value]()
    for raw in islice(given, 100 * MAX_SWEEP_ROWS):  # A sweep refuses far fewer.
        try:
            values.append(_value(key, raw))
        except InputError as error:
            raise InputError(error.message, place=f"the values of {written}") from None
    if not values or len(set(values)) < len(values):
        fault = "has a value twice" if values else "has no values"
        hint = "Part them by commas, and write decimals with a point, as in 3.3,3.8."
        raise InputError(f"{written} {fault}. {hint}")
    return values


def _value(key: str, raw: object) -> Value:
    if isinstance(raw, str) and raw.strip()[:1].isalpha():
        if key in (*KEYWORD_KEYS, "dist") or (key == TARGET and keys.folded(raw) == "current"):
            return raw.strip()
        if key in _BETAS:
            return named_target(raw).name
    return keys.number(raw)


def _put(data: Entries, place: Place, value: Value) -> None:
    (*path, last), field = place
    name: Any = last  # A key, or a position in a list.
    table: Any = data
    for key in path:
        table = table[key]
    if not field:
        if path == ["cases"]:  # One value is no axis, but a constant or the study's target.
            del table[name]
            table = data if name == TARGET else data.setdefault("variables", {})
        table[name] = value
    elif path == ["factors"]:
        if not isinstance(table[name], dict):
            raise InputError(f"{name} is held fixed, and so has no {field[0]}. Vary one of them.")
        table[name][field[0]] = value
    else:
        base = table[name] if name in table else _visible(data, tuple(path))[name]
        if field == ("bias",) and base.keys() >= {"mean", "fractile"}:
            raise InputError(
                f"{name} has a mean and a fractile, so a bias would leave it without a nominal "
                f"value. Vary {name}.mean or {name}.fractile."
            )
        change = {field[-1]: value} if len(field) == 1 else {field[0]: {field[1]: value}}
        table[name] = Overrides().restated(change, base, (*path, name))
        # The source no longer holds, but the variable's other figures are no surer than they were.
        if base.get("status") == "unconfirmed":
            table[name]["status"] = "unconfirmed"


def _keep_only(holder: Entries, axis: str, label: str) -> bool:
    """Drop every case that lacks this row. Returns whether any is left."""
    if is_rows(holder.get(axis)):
        if label not in holder[axis]:
            return False
        holder[axis] = {label: holder[axis][label] | {"weight": 1.0}}
        return True
    for name, rows in holder.items():
        if is_rows(rows):
            kept = {key: row for key, row in holder[name].items() if _keep_only(row, axis, label)}
            if kept:
                holder[name] = kept
                return True
    return False
