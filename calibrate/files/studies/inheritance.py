"""A study that starts from a built-in code: its entries replace the code's, name by name."""

from collections.abc import Collection, Iterator

from calibrate.calibration.study.keys import ROW_KEYS
from calibrate.errors import KeyPath, dotted, nearest
from calibrate.files.studies.entries import (
    Entries,
    holders,
    is_rows,
    names_used,
    spelled,
    tables_in,
)
from calibrate.files.studies.overrides import Overrides, is_partial, restated_factor
from calibrate.files.studies.plausibility import MOST_NAMES, nothing_uses

_NAMED = ("combinations", "factors", "variables", "sources", "labels")
_DEFINING = ("factors", "variables", "cases")


def inherit(
    code: Entries, own: Entries, overrides: Overrides, whole: Collection[KeyPath] = ()
) -> list[str]:
    """Change `code` by the study's entries, and return warnings.

    Tables of cases merge row by row, but for those at the paths in `whole`.
    """
    warnings = list(_added_labels(code, own, whole))
    known = names_used(code)
    in_rows = _restate_in_rows(code, tables_in(own, "variables"), overrides)
    for section in _DEFINING:
        for name in tables_in(own, section).keys() - in_rows:
            _remove_elsewhere(code, name, section)
    _remove_restated_axes(tables_in(code, "cases"), tables_in(own, "cases"), whole)
    for name in _replaced(own):
        tables_in(code, "sources").pop(name, None)
    if "target_beta" in own:
        code.pop("target_period", None)
    for key, entry in own.items():
        if key == "cases" and isinstance(entry, dict):
            _merge_row(code.setdefault(key, {}), entry, (key,), overrides, whole)
        elif key in _NAMED and isinstance(entry, dict):
            table = code.setdefault(key, {})
            for name, value in entry.items():
                if key == "factors":
                    table[name] = restated_factor(value, table.get(name))
                elif key != "variables" or name in table or name not in in_rows:
                    table[name] = overrides.restated(value, table.get(name), (key, name))
        else:
            code[key] = entry
    return [*warnings, *_unused_names(code, own, known), *_settings_kept_by_rows(code, own)]


def _restate_in_rows(code: Entries, variables: Entries, overrides: Overrides) -> set[str]:
    """Part of a variable that the code has in its rows changes each row's. Returns those names."""
    changed = set()
    for path, row in holders(tables_in(code, "cases")):
        for name in [name for name in row if name in variables and len(path) > 1]:
            restated = overrides.restated(variables[name], row[name], ("variables", name))
            if is_partial(variables[name]) and restated is not variables[name]:
                row[name] = restated
                changed.add(name)
    return changed


def _merge_row(
    row: Entries, own: Entries, path: KeyPath, overrides: Overrides, whole: Collection[KeyPath]
) -> None:
    for written, entry in own.items():
        name = spelled(written, ROW_KEYS) if len(path) > 1 else written
        if is_rows(entry) and is_rows(row.get(name)) and (*path, name) not in whole:
            for label, inner in entry.items():
                target = row[name].setdefault(label, {})
                _merge_row(target, dict(inner), (*path, name, label), overrides, whole)
        else:
            row[name] = overrides.restated(entry, row.get(name), (*path, name))


def _added_labels(code: Entries, own: Entries, whole: Collection[KeyPath]) -> Iterator[str]:
    """Combinations and rows that are added, though their names suggest a replacement."""
    tables: dict[KeyPath, tuple[Entries, Entries]] = {
        ("combinations",): (tables_in(own, "combinations"), tables_in(code, "combinations"))
    }
    for axis, rows in tables_in(code, "cases").items():
        if is_rows(rows) and ("cases", axis) not in whole:
            tables["cases", axis] = tables_in(tables_in(own, "cases"), axis), dict(rows)
    for path, (mine, theirs) in tables.items():
        for label in [label for label in mine if label not in theirs][:MOST_NAMES]:
            if near := nearest(label, (n for n in theirs if n not in mine), likeness=0.75):
                yield (
                    f"{dotted(path)}: '{label}' is added beside the code's '{near}'. To replace "
                    "that one, use its name."
                )


def _unused_names(study: Entries, own: Entries, known: Collection[str]) -> Iterator[str]:
    given = [(key, name) for key in _DEFINING for name in tables_in(own, key)]
    used = names_used(study) if given else set()
    for key, name in given[:MOST_NAMES]:
        is_table = is_rows(tables_in(own, key)[name])
        if name not in used and name.casefold() not in ROW_KEYS and not is_table:
            yield nothing_uses((key,), name, sorted(set(known) & used))


def _settings_kept_by_rows(study: Entries, own: Entries) -> Iterator[str]:
    for key in filter(own.__contains__, ROW_KEYS):
        restated = {path for path, row in holders(tables_in(own, "cases")) if key in row}
        rows = holders(tables_in(study, "cases"))
        if kept := [str(path[-1]) for path, row in rows if key in row and path not in restated]:
            yield (
                f"the study's {key} does not apply to these rows of the code, which have their "
                f"own: {', '.join(kept)}. Set it in those rows to change them."
            )


def _remove_elsewhere(code: Entries, name: str, section: str) -> None:
    """A constant may replace the code's axis of that name, a factor its constant, and so on."""
    for other in _DEFINING:
        if other != section and not is_rows(tables_in(code, other).get(name)):
            tables_in(code, other).pop(name, None)
    for path, row in holders(tables_in(code, "cases")):
        if len(path) > 1 and name not in ROW_KEYS and not is_rows(row.get(name)):
            row.pop(name, None)


def _remove_restated_axes(theirs: Entries, own: Entries, whole: Collection[KeyPath]) -> None:
    """A name in every row of the study's own table replaces the code's list of its values."""
    for axis, rows in own.items():
        if is_rows(rows) and (axis not in theirs or ("cases", axis) in whole):
            for name in list(theirs):
                if not is_rows(theirs[name]) and all(name in row for row in rows.values()):
                    del theirs[name]


def _replaced(own: Entries) -> set[str]:
    """The names whose entries under [sources] no longer hold."""
    names = {*own, *(name for key in _NAMED[:3] for name in tables_in(own, key))}
    for _, row in holders(tables_in(own, "cases")):
        names |= {name for name, entry in row.items() if not is_rows(entry)}
    return names | ({"weights"} if "weight" in map(str.lower, names) else set())
