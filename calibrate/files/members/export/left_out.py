"""What the check leaves out of an export's forces, and where that could turn a verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.errors import InputError, listing
from calibrate.files.members.forces import (
    GRAVITY,
    LATERAL,
    MY,
    VARIABLE_GRAVITY,
    VY,
    Forces,
    M,
    P,
    T,
    V,
)
from calibrate.files.members.rows import Row
from calibrate.files.members.shape_table import w_shapes
from calibrate.model.arrays import Array
from calibrate.steel.member import Member

_SMALL_SHEAR, _SMALL_TORSION, _SMALL_STRESS = 0.02, 0.05, 0.03
"""Shares of 0.6·Fy, under unfactored loads."""
_MISSED_PEAK, _CANCELLED_PEAK = 0.03, 0.05
"""Shares of an effect's peak. Less is not warned of."""
_GAPS = {
    "dead load": "no case is dead load here, so it was checked without any.",
    "torsion": "torsion is not small, and is not checked. Check it by hand.",
    "weak-axis shear": "weak-axis shear is not small, and is not checked. Check it by hand.",
    "pattern loading": "live or snow cases oppose each other here, and were added: some of them "
    'alone give more. Check each pattern, leaving the others out with --load "CASE=none", or by '
    "deleting their rows on the result's sheet Member forces.",
    "the moment between stations": "the shear shows that the moment peaks between two stations, "
    "where it is not checked. Give the member more output stations, and export again.",
}


def remark_on_forces(rows: Sequence[Row], unread_cases: Sequence[str]) -> None:
    for row in rows:
        if row.forces and row.member:
            _add_remarks(row, row.member, row.forces, unread_cases)


def _add_remarks(row: Row, member: Member, forces: Forces, unread_cases: Sequence[str]) -> None:
    remarks, analysed = row.remarks, _analysed_shape(row)
    remarks.not_checked.append("torsion and weak-axis shear")
    if unread_cases:
        remarks.not_checked.append(f"the loads {listing(unread_cases)}, which were not read")
        remarks.code_gaps.append(f"the loads {listing(unread_cases)}")
    if absent := listing(dict.fromkeys(case.name for case in forces.absent)):
        remarks.code_gaps.append(f"the loads {absent}")
        remarks.warnings.append(
            f"the export has no rows of {absent} for this member, so it was checked without. If "
            "the table was filtered, export it whole."
        )
    if analysed is not None and member.shape not in (None, analysed):
        remarks.warnings.append(
            "the shape is not the one that was analysed, and a changed shape changes the frame's "
            "forces. Put it in the model, and analyse and check again."
        )
    # Any shape may yet be chosen for a member that names none.
    shapes = member.shape, analysed, int(w_shapes().sections.weight.argmin())
    for gap in _gaps(forces, next(at for at in shapes if at is not None), member.Fy):
        remarks.code_gaps.append(gap)
        remarks.warnings.append(_GAPS[gap])
    if "Fy" not in member.given:
        remarks.warnings.append(
            "Fy is not given, so 50 ksi (345 MPa) was taken. Export the tables of materials too, "
            "or give --Fy."
        )


def _gaps(forces: Forces, shape: int, Fy: float) -> Iterator[str]:
    s, yields, largest = w_shapes().sections, 0.6 * Fy, _largest(forces)
    if not len(forces.of(["D"])):
        yield "dead load"
    # St Venant's T t / J, and the flanges' mean stress as in AISC 360 G6.
    if largest[T] * s.tf[shape] / s.J[shape] > _SMALL_TORSION * yields:
        yield "torsion"
    if largest[VY] / (2 * s.bf[shape] * s.tf[shape]) > _SMALL_SHEAR * yields:
        yield "weak-axis shear"
    per_stress = np.array([s.Sx[shape], s.Sy[shape], s.A[shape], s.d[shape] * s.tw[shape]])
    small = _SMALL_STRESS * yields * per_stress
    if (_hidden_by_adding(forces)[[M, MY, P, V]] > small).any():
        yield "pattern loading"
    missed = _missed_peaks(forces)
    # A beam's moment under gravity counts whatever its stress; the others may be mere noise.
    if missed[0, 0] or (missed > small[:2]).any():
        yield "the moment between stations"


def _analysed_shape(row: Row) -> int | None:
    try:
        return w_shapes().find(str(row.cells.get("analysed_shape", "")))[0]
    except InputError:
        return None


def _largest(forces: Forces) -> Array:
    """Each effect under all gravity loads and the worst lateral case, without regard to sign."""
    gravity, lateral = np.abs(forces.of(GRAVITY)), np.abs(forces.of(LATERAL))
    return np.asarray((gravity.sum(axis=0) + lateral.max(axis=0, initial=0)).max(axis=0))


def _hidden_by_adding(forces: Forces) -> Array:
    """By effect, how much its peak in either sign would gain without the cases that help."""
    sign = np.array([1, -1])[:, None, None]
    dead = sign * forces.of(["D"]).sum(axis=0)
    added, apart = (
        (dead + np.maximum(sign[..., None] * loads, 0).sum(axis=1)).max(axis=1, initial=0)
        for loads in (forces.added(VARIABLE_GRAVITY), forces.of(VARIABLE_GRAVITY))
    )
    return np.asarray(np.where(apart > (1 + _CANCELLED_PEAK) * added, apart - added, 0).max(axis=0))


@np.errstate(all="ignore")
def _missed_peaks(forces: Forces) -> Array:
    """(1 + lateral cases, 2): what the stations miss of M and of My, first under all gravity.

    Under a uniform load, M gains V a / 2 over the distance a to where V is zero.
    """
    loads = np.concatenate([forces.of(GRAVITY).sum(axis=0, keepdims=True), forces.of(LATERAL)])
    shear, moment = loads[..., [V, VY]], loads[..., [M, MY]]
    before, after = shear[:, :-1], shear[:, 1:]
    distance = np.diff(forces.stations)[:, None] * before / (before - after)
    # In these programs, dM3/dx = −V2 and dM2/dx = −V3.
    peak = np.where(before * after < 0, moment[:, :-1] - before * distance / 2, 0)
    highest, lowest = (f(moment, axis=1, keepdims=True, initial=0) for f in (np.max, np.min))
    missed = np.maximum(peak - highest, lowest - peak)
    counts = missed > _MISSED_PEAK * np.maximum(np.maximum(highest, -lowest), np.abs(peak))
    return np.asarray(np.max(missed * counts, axis=1, initial=0))
