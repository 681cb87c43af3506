"""Sources and labels that no longer fit, as in an edited copy of a built-in code."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from calibrate.calibration.study.keys import SOURCE_KEYS
from calibrate.errors import KeyPath, dotted, listing, suggestion
from calibrate.files import library
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.entries import Entries, holders, is_rows, tables_in
from calibrate.files.studies.plausibility import MOST_NAMES
from calibrate.files.studies.toml_file import read_toml

_MOST_ROWS = 1000  # A larger family is no copy of a code, and would be slow to go through.
_LABELLED = ("factors", "variables", "combinations")
_NO_CITATION = "Illustrative"

Claim = tuple[KeyPath, str, str]
"""An entry's path, source and status."""


def stale_sources(data: Entries) -> list[str]:
    if sum(1 for _ in holders(tables_in(data, "cases"))) > _MOST_ROWS:
        return []
    claims = dict(_cited(data))
    published = _published() if claims else {}
    in_any_row = set(map(_without_row, published))
    stale = [
        dotted(claim[0])
        for claim, figure in claims.items()
        if _without_row(claim) in in_any_row and figure not in published.get(claim, ())
    ]
    message = (
        "these figures differ from the built-in code's, but keep its source and status: "
        f"{listing(stale)}. Give each the source that it now has."
    )
    return [message] if stale else []


def unused_labels(study: Entries) -> Iterator[str]:
    """Labels of names that the study lacks. A built-in code's may outlive a row that is deleted."""
    labels = tables_in(study, "labels")
    names = {name for key in _LABELLED for name in tables_in(study, key)}
    for path, holder in holders(tables_in(study, "cases")) if labels else ():
        names |= {str(path[-1]), *holder}
    for name in [name for name in labels if name not in names][:MOST_NAMES]:
        if all(tables_in(code, "labels").get(name) != labels[name] for code in _codes()):
            offer = suggestion(name, sorted(names)[:MOST_NAMES])
            yield f"labels: no factor, variable, axis or row is named '{name}'. {offer}"


@cache
def _codes() -> list[Entries]:
    return [read_toml(library.code_path(name))[0] for name in library.code_names()]


@cache
def _published() -> dict[Claim, list[Any]]:
    published: dict[Claim, list[Any]] = {}
    for code in _codes():
        for claim, figure in _cited(code):
            published.setdefault(claim, []).append(figure)
    return published


def _without_row(claim: Claim) -> Claim:
    """A new row is made by copying an old one, and its source comes along."""
    path, source, status = claim
    return (path[:2] + path[3:] if len(path) > 3 else path), source, status


def _cited(data: Entries) -> Iterator[tuple[Claim, Any]]:
    """Each entry that names a source, and its figures."""
    study = canonical(data)
    sources = tables_in(study, "sources")
    tables: list[tuple[KeyPath, Entries]] = [((), {"target_beta": study.get("target_beta")})]
    tables += [((key,), tables_in(study, key)) for key in ("combinations", "factors", "variables")]
    for path, table in [*tables, *holders(tables_in(study, "cases"))]:
        for name, entry in table.items():
            is_random = isinstance(entry, dict) and "dist" in entry
            stated = entry if is_random else sources.get("weights" if name == "weight" else name)
            if isinstance(stated, dict) and stated.get("source") not in (None, _NO_CITATION):
                figure = entry.get("value", entry) if isinstance(entry, dict) else entry
                if is_random:
                    figure = {key: v for key, v in entry.items() if key not in SOURCE_KEYS}
                if figure is not None and not is_rows(entry):
                    is_text = isinstance(figure, str)
                    claim = (*path, name), str(stated["source"]), str(stated.get("status"))
                    yield claim, "".join(figure.split()) if is_text else figure
