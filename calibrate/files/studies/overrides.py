"""A variable or factor that is restated: in part, which keeps its other keys, or whole."""

from collections.abc import Iterator
from typing import Any

from calibrate.calibration.study.keys import AXIS_KEYS, FACTOR_KEYS, SOURCE_KEYS
from calibrate.errors import KeyPath, dotted, listing
from calibrate.files.studies import entries
from calibrate.files.studies.entries import Entries, is_rows, respelled, tables_in
from calibrate.model.keys import folded, is_number
from calibrate.model.variables import NATIVE_KEYS, NOMINAL_KEYS

_ALTERNATIVES = {"sd": {"cov"}, "cov": {"sd"}, "mean": {"bias"}, "bias": {"mean", "fractile"}}
_ALTERNATIVES |= {"fractile": {"nominal", "bias"}, "nominal": {"fractile"}}
_NOMINAL = set(NOMINAL_KEYS)


def is_partial(entry: object) -> bool:
    """Whether an entry gives some keys of a random variable, but too few to make one."""
    if not isinstance(entry, dict) or is_rows(entry):
        return False
    given = respelled(entry, entries.FIELD_KEYS)
    if "dist" not in given:
        return given.keys().isdisjoint(AXIS_KEYS)
    has_spread = given.keys() & {"sd", "cov"} or folded(str(given["dist"])).startswith("exp")
    has_moments = has_spread and given.keys() & {"mean", "bias", "fractile"}
    return not has_moments and given.keys().isdisjoint(NATIVE_KEYS)


def restated_factor(entry: Any, base: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    given = respelled(entry, FACTOR_KEYS)
    if given.keys() >= {"value", "min", "max"}:
        return entry
    return (base if isinstance(base, dict) else {"value": base} if is_number(base) else {}) | given


class Overrides:
    """Restates variables, and notes those that thereby lose their nominal value or companion."""

    def __init__(self) -> None:
        self._lost: dict[str, dict[str, None]] = {}

    def restated(self, entry: Any, base: Any, path: KeyPath) -> Any:
        if not isinstance(entry, dict) or not isinstance(base, dict) or is_rows(entry):
            return entry
        base = respelled(base, entries.FIELD_KEYS)
        if "dist" not in base:
            return entry
        result = _completed(entry, base) if is_partial(entry) else entry
        kept = respelled(result, entries.FIELD_KEYS).keys()
        for what, keys in (("nominal or fractile", _NOMINAL), ("companion", {"companion"})):
            if "dist" in kept and base.keys() & keys and not kept & keys:
                self._lost.setdefault(what, {})[dotted(path)] = None
        return result

    def complete_rows(self, study: Entries, own_variables: set[str]) -> None:
        """A row that restates part of a variable takes the rest from the one that it replaces.

        A variable that no case then uses is dropped, so that nobody edits it in vain. One that the
        user wrote and that served no row stays, to be pointed out.
        """
        variables, served = tables_in(study, "variables"), set[str]()

        def complete(holder: Entries, outer: Entries, path: KeyPath) -> None:
            for axis, rows in holder.items():
                for label, row in rows.items() if is_rows(rows) else ():
                    assert isinstance(row, dict)
                    for name in [name for name in row if name in outer]:
                        entry = row[name]
                        row[name] = self.restated(entry, outer[name], (*path, axis, label, name))
                        served.update([name] * (row[name] is not entry))
                    complete(row, outer | row, (*path, axis, label))

        complete(tables_in(study, "cases"), variables, ("cases",))
        for name in entries.defined_in_every_case(study):
            if name in served or name not in own_variables:
                variables.pop(name, None)

    def warnings(self) -> Iterator[str]:
        for what, names in self._lost.items():
            yield (
                f"{listing(names)}: the variable that this replaces has a {what}, and this has "
                "none. If that is not meant, add one, or give only the keys that change."
            )


def _completed(entry: Entries, base: Entries, *, is_companion: bool = False) -> Entries:
    given = respelled(entry, entries.FIELD_KEYS)
    # A figure that was changed no longer comes from the old source.
    dropped = {*SOURCE_KEYS, *(other for key in given for other in _ALTERNATIVES.get(key, ()))}
    if "mean" not in base | given:
        dropped -= {"nominal"} | (set() if "bias" in given else {"fractile"})
    # A new mean or bias must not move the nominal value, whose default depends on which is given.
    nominal = {}
    if not is_companion and not given.keys() & _NOMINAL:
        if "mean" in given and "mean" not in base and base.keys() & {"bias", "fractile"}:
            dropped.add("fractile")
            nominal = {"nominal": base.get("nominal", 1)}
        elif "bias" in given and "mean" in base and not base.keys() & _NOMINAL:
            nominal = {"nominal": base["mean"]}
    if is_partial(given.get("companion")) and isinstance(base.get("companion"), dict):
        theirs = respelled(base["companion"], entries.FIELD_KEYS)
        given["companion"] = _completed(given["companion"], theirs, is_companion=True)
    return {key: value for key, value in base.items() if key not in dropped} | nominal | given
