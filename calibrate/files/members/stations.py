"""Rows with the same `member` and a `station`, as sections of one member."""

from collections.abc import Sequence

from calibrate.errors import InputError
from calibrate.files.members.forces import GRAVITY, LATERAL, VARIABLE_GRAVITY
from calibrate.files.members.rows import Row
from calibrate.files.members.typed_cells import text_of
from calibrate.steel.columns import COLUMNS, OUT_OF_SCOPE

_OF_THE_MEMBER = {"shape", "Fy", "Fu", "grade", "length", "max_depth", "min_Ix", "SDS", "rho"}
_OF_THE_MEMBER |= {"target_beta", "target_beta_sls"}
_OF_THE_SECTION = {"station", "case", "note", "Cb", "Cb_bottom", *OUT_OF_SCOPE}
_OF_THE_SECTION |= {name for name, column in COLUMNS.items() if column.is_load}


def members_among(rows: Sequence[Row]) -> list[Row]:
    """Label the rows, and put each member's further stations under its first row."""
    members: list[Row] = []
    first: dict[str, Row] = {}
    with_stations = set()
    above = None
    for row in rows:
        if "member" in row.typed:
            row.label = text_of(row.typed["member"][0].cell)
        elif above and "station" in row.typed:  # The label is typed once, on the first row.
            row.label, row.typed["member"] = above.label, above.typed["member"]
        above = row if "station" in row.typed and "member" in row.typed else None
        with_stations |= {row.label} if above else set()
    for row in rows:
        is_section = "member" in row.typed and row.label in with_stations
        if is_section and "station" not in row.typed:
            message = f"other rows of '{row.label}' have a station. Give one, or another label."
            row.missing = InputError(message, path=("station",))
        if is_section and row.label in first:
            first[row.label].further.append(row)
        else:
            members.append(row)
            first |= {row.label: row} if is_section else {}
    for row in first.values():
        _fill_down([row, *row.further])
    return members


def _fill_down(rows: Sequence[Row]) -> None:
    """What is typed once for a member holds at its other stations.

    A length does so only from the first row, since it may belong to one segment.
    """
    for name in {name for row in rows for name in row.typed}.difference(_OF_THE_SECTION):
        given = [row for row in rows if name in row.typed]
        if name in _OF_THE_MEMBER or (len(given) == 1 and given[0] is rows[0]):
            for row in rows:
                row.typed.setdefault(name, given[0].typed[name])


def join_sections(first: Row) -> None:
    """Give a member's first row the sections, errors and remarks of the others."""
    rows = [first, *first.further]
    for row in first.further:
        first.error = first.error or row.error
        for heading, cell in row.carried.items():
            first.carried.setdefault(heading, cell)
        for name, texts in vars(first.remarks).items():
            texts += [text for text in getattr(row.remarks, name) if text not in texts]
    if first.error:
        return
    sections = [row.sections[0] for row in rows]
    with_dead = {section.given["station"] for section in sections if section.has_load("D")}
    for row, section in zip(rows, sections, strict=True):
        if section.shape != sections[0].shape:
            message = f"'{row.label}' has another shape above. Give each shape its own label."
            first.refuse(InputError(message, place=row.place_of("shape")))
        if section.given["station"] in with_dead and not any(n[-2:] == "_D" for n in row.typed):
            message = (
                "this station has its dead load on another row, and rows are never added. Put "
                "the loads that act together on one row, or type 0 for the dead load."
            )
            first.refuse(InputError(message, place=row.place_of("station")))
    first.sections = tuple(sections)
    if _has_loads_apart(rows):
        first.remarks.warnings.append(
            "a station has loads on different rows, and rows are never added. Put the loads that "
            "act together on one row, or type 0 for those that do not."
        )


def _has_loads_apart(rows: Sequence[Row]) -> bool:
    """Whether a station has a live or snow load, and another load that shares no row with it."""
    acting: dict[float, set[str]] = {}
    together: dict[float, list[set[str]]] = {}
    for row in rows:
        section = row.sections[0]
        station, typed = section.given["station"], {n.rpartition("_")[2] for n in row.typed}
        acting.setdefault(station, set()).update(filter(section.has_load, GRAVITY + LATERAL))
        together.setdefault(station, []).append(typed)
    return any(
        not any({one, other} <= typed for typed in together[station])
        for station, loads in acting.items()
        for one in loads.intersection(VARIABLE_GRAVITY)
        for other in loads
        if {one, other} != {"Lr", "S"}  # No combination has both.
    )
