"""From the tables of an export to the rows of a member list, each with its forces."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from calibrate.errors import InputError, listing
from calibrate.files.members.column import letters
from calibrate.files.members.export.assumptions import has_end_without_moment, has_unloaded_end
from calibrate.files.members.export.contents import Contents
from calibrate.files.members.export.frames import Frame, Frames, Steels, names_in
from calibrate.files.members.export.load_cases import CaseSorter, Output, Sorting
from calibrate.files.members.export.tables import CASE_HEADINGS, ExportTable
from calibrate.files.members.forces import EFFECTS, ROUND_OFF, Case, forces_of
from calibrate.files.members.rows import Row, Typed, check_length
from calibrate.model.arrays import Array
from calibrate.steel.units import shown_unit

_SOURCES = {"P": "P", "M": "M3", "My": "M2", "V": "V2", "Vy": "V3", "T": "T"}
_OPTIONAL = ("V3", "T")
"""They are not checked, so an export without them is only warned of."""
_SIGNS = np.array([-1.0, 1, 1, 1, 1, 1])
"""Both programs take P as positive in tension."""


@dataclass(frozen=True)
class Export:
    rows: list[Row]
    frames: list[Frame]
    system: str
    sorting: Sorting
    warnings: list[str]
    steel_doubts: list[str]
    """For each row, what was assumed of its steel; '' if nothing."""
    rows_read: dict[ExportTable, int]
    """For each table of forces, how many of its rows belong to a load."""


def read_export(contents: Contents, loads: Mapping[str, str], supplied: Collection[str]) -> Export:
    """`loads` are the user's kinds of load by case; `supplied`, the columns that the user gives."""
    tables = [table for table in contents["forces"] if table.lines]
    if not tables:
        raise contents.missing("forces", "the members' forces", "Run the analysis first.")
    if not contents["sections"] and "shape" not in supplied:
        raise contents.missing("sections", "the members' shapes")
    frames = Frames(contents)
    has_lengths = any(frame.length for frame in frames.all)
    if not has_lengths and {"length", "Lb", "KLx"}.isdisjoint(supplied):
        raise contents.missing("connectivity", "the members' lengths")
    outputs: dict[Output, int] = {}
    parts = [_force_rows(table, frames, outputs) for table in tables]
    frame, output, stations, effects = (np.concatenate(part) for part in zip(*parts, strict=True))
    check_length(len(frames.all), contents.place)
    acts = np.bincount(output, np.abs(effects).max(axis=1) >= ROUND_OFF) > 0
    sorting = CaseSorter(contents, loads).sort(
        list(outputs), {o for o, at in outputs.items() if acts[at]}
    )
    cases = list(dict.fromkeys(sorting.cases.values()))
    positions = {one: at for at, one in enumerate(cases)}
    case = np.array([positions[sorting.cases[o]] if o in sorting.cases else -1 for o in outputs])[
        output
    ]
    system, steels = tables[0].system("P"), Steels(contents)
    rows, doubts = [], []
    groups = rows_by_member(np.where(case < 0, -1, frame), len(frames.all))
    for one, label, own in zip(frames.all, frames.labels(), groups, strict=True):
        strengths, doubt = steels.of(one)
        rows.append(_row(one, label, strengths, system))
        doubts.append(doubt)
        try:
            if not own.size:
                raise _no_forces(one, contents)
            _add_forces(rows[-1], one, cases, case[own], stations[own], effects[own])
            if not one.section and "shape" not in supplied:
                title = contents["sections"][0].title
                raise InputError(f"it has forces, but no section in '{title}'. Export all frames.")
        except InputError as error:
            rows[-1].missing = error
    by_table = np.split(case >= 0, np.cumsum([len(table.lines) for table in tables])[:-1])
    counts = {table: int(read.sum()) for table, read in zip(tables, by_table, strict=True)}
    return Export(rows, frames.all, system, sorting, _warnings(contents, sorting), doubts, counts)


def rows_by_member(member: Array, count: int) -> list[Array]:
    """For each of so many members, its rows in their order. A row of −1 belongs to none."""
    order = np.argsort(member, kind="stable")
    return np.split(order, np.searchsorted(member[order], np.arange(count)))[1:]


def _force_rows(
    table: ExportTable, frames: Frames, outputs: dict[Output, int]
) -> tuple[Array, Array, Array, Array]:
    """Each row's frame and output, both by position, and its station and effects."""
    table.require(*CASE_HEADINGS)
    names = list(names_in(table))
    found: dict[tuple[str, str, str], Frame] = {}
    for row, name in enumerate(names):
        if name not in found:
            found[name] = frames.find(name) or frames.add(name, table.place(row))
    positions = {id(frame): at for at, frame in enumerate(frames.all)}
    frame_at = {name: positions[id(frame)] for name, frame in found.items()}
    headings = CASE_HEADINGS, ["Case Type"], ["Step Type"], ["Step Number", "StepNum"]
    written = list(zip(*(table.texts(*spellings) for spellings in headings), strict=True))
    output_at = {
        key: outputs.setdefault(Output(*key), len(outputs)) for key in dict.fromkeys(written)
    }
    if nameless := [key for key in output_at if not key[0]]:
        message = "this row names no load case. Export the table again."
        raise InputError(message, place=table.place(written.index(nameless[0])))
    effects = [
        np.zeros(len(names))
        if heading in _OPTIONAL and not table.has(heading)
        else table.numbers(heading, EFFECTS[effect])
        for effect, heading in _SOURCES.items()
    ]
    return (
        np.array([frame_at[name] for name in names]),
        np.array([output_at[key] for key in written]),
        table.numbers("Station", "length"),
        np.column_stack(effects) * _SIGNS,
    )


def _row(frame: Frame, label: str, strengths: tuple[float, float] | None, system: str) -> Row:
    def quantity(value: float, kind: str) -> str:
        unit = shown_unit(kind, system)
        return f"{value / unit.size:.10g} {unit.name}"

    cells = {"member": label, "shape": frame.section, "analysed_shape": frame.section}
    cells["length"] = quantity(frame.length, "length") if frame.length else ""
    for name, value in zip(("Fy", "Fu"), strengths or (), strict=False):
        cells[name] = quantity(value, "stress")
    typed = {name: [Typed(cell)] for name, cell in cells.items() if cell}
    place = partial(_place, f"{frame.place}, {label}")
    return Row(label, typed, place, origins=dict.fromkeys(typed, "export"))


def _place(row: str, column: str) -> str:
    return row


def _add_forces(
    row: Row, frame: Frame, cases: Sequence[Case], case: Array, stations: Array, effects: Array
) -> None:
    forces = row.forces = forces_of(cases, case, stations, effects)
    if frame.length and forces.stations[-1] > 1.01 * frame.length:
        raise InputError(
            "its stations run past its length, so the tables are not of one model, or a unit was "
            "changed. Export them again."
        )
    is_loose = any(has_end_without_moment(forces, end) for end in frame.loose_ends)
    if is_loose or has_unloaded_end(forces):
        row.typed["free_end"] = [Typed("yes")]


def _no_forces(frame: Frame, contents: Contents) -> InputError:
    title = f"Element Forces - {frame.design_type or 'Frame'}s"
    exported = "".join(letters(table.title) for table in contents["forces"])
    if (
        frame.design_type in ("Beam", "Column", "Brace")
        and letters(frame.design_type) not in exported
    ):
        return InputError(f"the table '{title}' is missing. {contents.how_to_export(title)}")
    return InputError("the export has no forces for it. Export them with nothing selected.")


def _warnings(contents: Contents, sorting: Sorting) -> list[str]:
    warnings = list(sorting.warnings)
    for table in contents["forces"]:
        if absent := [heading for heading in _OPTIONAL if not table.has(heading)]:
            warnings.append(
                f"'{table.title}' has no {' or '.join(absent)}, so it is not known whether torsion "
                "and weak-axis shear are small."
            )
    if overwrites := [f"'{title}'" for title in contents.unused if "overwrite" in title.casefold()]:
        warnings.append(
            f"{listing(overwrites)} was not read. Give its unbraced lengths and K with --bracing."
        )
    return warnings
