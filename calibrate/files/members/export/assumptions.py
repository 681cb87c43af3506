"""What is assumed of the lengths and ends of a member that comes from a frame analysis."""

from collections.abc import Mapping

import numpy as np

from calibrate.errors import InputError, listing
from calibrate.files.members.forces import GRAVITY, LATERAL, MY, VY, Forces, M, P, V
from calibrate.files.members.rows import Row

LENGTHS = ("Lb", "Lb_bottom", "KLx", "KLy")
NOTES = (
    "Where nothing else is given, a member is braced at its ends and nowhere between, with K = 1, "
    "Cb = 1, and B1 with Cm = 1. Sway (B2) must already be in the forces. Give other lengths with "
    "--bracing, or on the sheet Member list of this result's workbook.",
    "The forces are those of the frame as it was analysed. A changed shape changes them: put it "
    "in the model, and analyse and check again.",
)
_HIGHEST_K = 2.4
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
    is_free = is_free or bool(given.get("support"))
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


def warn_of_factors(row: Row, typed: Mapping[str, float]) -> None:
    """The programs take unbraced lengths as factors, which a user may carry over to `typed`."""
    if names := [
        name
        for name, value in typed.items()
        if (value <= _HIGHEST_K if name == "KLx" else 0 < value <= 1)
    ]:
        row.remarks.warnings.append(
            f"{listing(names)}: this is read as a length, but looks like a factor on the member's "
            "length. Write a factor as in 0.5L, or 1.0L."
        )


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
