"""What is assumed of a member that comes from a frame analysis, and what its forces reveal."""

from collections.abc import Mapping, Sequence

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
from calibrate.steel.member import DEFAULT_FY

LENGTHS = ("Lb", "Lb_bottom", "KLx", "KLy")
NOTES = (
    "Where nothing else is given, a member is braced at its ends and nowhere between, with K = 1, "
    "Cb = 1, and B1 with Cm = 1. Sway (B2) must already be in the forces. Give other lengths with "
    "--bracing, or on the sheet Member list of this result's workbook.",
    "The forces are those of the frame as it was analysed. A changed shape changes them: put it "
    "in the model, and analyse and check again.",
)
_SMALL_SHEAR, _SMALL_TORSION = 0.02, 0.05
"""Shares of the shear yield stress, under the sum of the unfactored loads."""
_MISSED_PEAK = 0.03
_CANCELLED_PEAK, _CANCELLED_STRESS = 0.05, 0.03
"""Shares of an effect's peak and of 0.6·Fy. Opposing cases that hide less are not warned of."""
_SMALL_AXIAL = 0.1
"""Of the axial force, to the shear: less is taken for a beam's."""


def completed(
    row: Row, forces: Forces, given: Mapping[str, float], length: float | None, is_free: bool
) -> dict[str, float]:
    """A member's columns with the defaults of an export."""
    for name in given:
        if name in ("span", "station") or name.rpartition("_")[2] in (*GRAVITY, *LATERAL):
            message = f"this member's forces come from the export. Remove {name}."
            raise InputError(message, path=(name,))
    if not forces.effects[:, :, :VY].any():
        raise InputError("this member has no force in any load case that was read.")
    assumed = [name for name in LENGTHS if name not in given] if length else []
    axial, shear = np.abs(forces.effects[:, :, [P, V]]).max(axis=(0, 1))
    if is_free and axial > _SMALL_AXIAL * shear and {"KLx", "KLy"} & {*assumed}:
        raise InputError(
            "this member has a free end, so K = 1 would be unsafe. Give its KLx and KLy, such as "
            "2.1L for a flagpole column.",
            path=("KLx",),
        )
    if assumed:
        row.remarks.notes.append(f"Taken as the member's whole length: {listing(assumed)}.")
        if is_free or _hangs_like_a_cantilever(forces):
            row.remarks.warnings.append(
                f"this member {'has' if is_free else 'may have'} a free end, and was checked as "
                "if both ends were braced. Give its own Lb, Lb_bottom, KLx and KLy."
            )
    defaults = {"Cmx": 1.0, "Cmy": 1.0, **dict.fromkeys(assumed, length or 0.0)}
    row.origins |= dict.fromkeys(defaults.keys() - given.keys(), "default")
    return defaults | dict(given)


def has_unloaded_end(forces: Forces) -> bool:
    """Whether all forces vanish at one end, which nothing then holds."""
    largest = np.abs(forces.effects).max(axis=(0, 1))
    ends = np.abs(forces.effects[:, [0, -1]]).max(axis=0)
    return bool(largest[[M, MY]].any() and (ends <= 1e-6 * largest).all(axis=1).any())


def has_end_without_moment(forces: Forces, end: int) -> bool:
    moments = np.abs(forces.effects[:, :, [M, MY]])
    return bool(moments[:, end].max() <= 1e-6 * moments.max())


def _hangs_like_a_cantilever(forces: Forces) -> bool:
    """Hogging all along and none at one end, as under a load at the tip."""
    gravity = forces.of(GRAVITY).sum(axis=0)
    moment, (axial, shear) = gravity[:, M], np.abs(gravity[:, [P, V]]).max(axis=0)
    is_hogging = moment.min() < 0 and moment.max() <= -1e-6 * moment.min()
    return is_hogging and axial < shear and any(has_end_without_moment(forces, e) for e in (0, -1))


def add_remarks(row: Row, forces: Forces, unread_cases: Sequence[str]) -> None:
    """What the check leaves out of a member's forces."""
    member, remarks, shapes = row.member, row.remarks, w_shapes()
    if member is None:
        return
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
    analysed = _analysed_shape(row)
    if analysed is not None and member.shape not in (None, analysed):
        remarks.warnings.append(
            "the shape is not the one that was analysed, and a changed shape changes the frame's "
            "forces. Put it in the model, and analyse and check again."
        )
    if (shape := analysed if member.shape is None else member.shape) is not None:
        size, yields = shapes.sections, 0.6 * member.given.get("Fy", DEFAULT_FY)
        largest = _largest(forces)
        # St Venant's T t / J, and the flanges' mean stress as in AISC 360 G6.
        shares = {
            "torsion": largest[T] * size.tf[shape] / size.J[shape] / _SMALL_TORSION,
            "weak-axis shear": largest[VY] / (2 * size.bf[shape] * size.tf[shape]) / _SMALL_SHEAR,
        }
        for effect in (effect for effect, stress in shares.items() if stress > yields):
            remarks.code_gaps.append(effect)
            remarks.warnings.append(f"{effect} is not small, and is not checked. Check it by hand.")
        per_stress = {P: size.A, M: size.Sx, MY: size.Sy, V: size.d * size.tw}
        hidden = _hidden_by_adding(forces)
        if any(hidden[e] / by[shape] > _CANCELLED_STRESS * yields for e, by in per_stress.items()):
            remarks.warnings.append(
                "live or snow cases oppose each other here, and were added: some of them alone "
                'give more. Check each pattern, leaving the others out with --load "CASE=none".'
            )
    if _misses_a_peak(forces):
        remarks.code_gaps.append("the moment between stations")
        remarks.warnings.append(
            "the shear shows that the moment peaks between two stations, where it is not checked. "
            "Give the member more output stations, and export again."
        )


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
    variable = np.maximum(sign[..., None] * forces.of(VARIABLE_GRAVITY), 0).sum(axis=1)
    total = sign * forces.of(["D"]).sum(axis=0) + variable
    added, apart = (np.max(x, axis=1, initial=0) for x in (total, total + forces.cancelled))
    return np.asarray(np.where(apart > (1 + _CANCELLED_PEAK) * added, apart - added, 0).max(axis=0))


def _misses_a_peak(forces: Forces) -> bool:
    """Under a uniform load, M gains V a / 2 over the distance a to where V is zero."""
    total = forces.of(GRAVITY).sum(axis=0)
    shear, moment = total[:, V], total[:, M]
    for at in np.flatnonzero(shear[:-1] * shear[1:] < 0):
        distance = np.diff(forces.stations)[at] * shear[at] / (shear[at] - shear[at + 1])
        peak = moment[at] - shear[at] * distance / 2  # In these programs, dM3/dx = −V2.
        seen = (np.sign(peak) * moment).max()
        if abs(peak) - max(seen, 0) > _MISSED_PEAK * np.abs(moment).max(initial=abs(peak)):
            return True
    return False
