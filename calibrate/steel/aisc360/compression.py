"""Chapter E: compression."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import E, G
from calibrate.steel.shapes import Sections


@np.errstate(divide="ignore")
def flexural_buckling_stress(KL: Column, r: Column) -> Array:
    """Fe = π²E/(KL/r)², Eq. E3-4."""
    return np.asarray(np.pi**2 * E / (KL / r) ** 2)


@np.errstate(divide="ignore")
def torsional_buckling_stress(s: Sections, KLz: Column) -> Array:
    """Fe = (π²E·Cw/KLz² + GJ)/(Ix + Iy), Eq. E4-2."""
    return np.asarray((np.pi**2 * E * s.Cw / KLz**2 + G * s.J) / (s.Ix + s.Iy))


@np.errstate(divide="ignore")
def offset_torsional_buckling_stress(s: Sections, KLz: Column) -> Array:
    """Fe with the weak-axis braces at one flange, ya = d/2: Eq. E4-10 of AISC 360-22.

    Fe = [π²E·Iy·(ho²/4 + ya²)/KLz² + GJ]/(Ag·ro²), with ro² = rx² + ry² + ya².
    """
    ya = s.d / 2
    warping = np.pi**2 * E * s.Iy * (s.ho**2 / 4 + ya**2) / KLz**2
    return np.asarray((warping + G * s.J) / (s.A * (s.rx**2 + s.ry**2 + ya**2)))


def critical_stress(Fy: Column, Fe: Column) -> Array:
    """Fcr, Eq. E3-2 or E3-3."""
    return np.asarray(np.where(Fy / Fe <= 2.25, 0.658 ** (Fy / Fe) * Fy, 0.877 * Fe))


def effective_share(slenderness: Column, Fy: Column, Fcr: Column, *, is_web: bool) -> Array:
    """be/b, Eqs. E7-2, E7-3 and E7-5, with λr of Table B4.1a and c1, c2 of Table E7.1."""
    coefficient, c1, c2 = (1.49, 0.18, 1.31) if is_web else (0.56, 0.22, 1.49)
    limit = coefficient * np.sqrt(E / Fy)
    root = c2 * limit / slenderness * np.sqrt(Fy / Fcr)  # √(Fel/Fcr)
    # The rounded c2 would give a share just above 1 at the limit.
    reduced = np.minimum((1 - c1 * root) * root, 1)
    return np.where(slenderness <= limit * np.sqrt(Fy / Fcr), 1.0, reduced)


def effective_area(s: Sections, Fy: Column, Fcr: Column) -> Array:
    """Ae, E7."""
    web = s.h_tw * s.tw**2 * (1 - effective_share(s.h_tw, Fy, Fcr, is_web=True))
    flanges = 2 * s.bf * s.tf * (1 - effective_share(s.bf_2tf, Fy, Fcr, is_web=False))
    return np.asarray(s.A - web - flanges)


def compressive_strength(
    s: Sections, Fy: Column, KLx: Column, KLy: Column, KLz: Column, one_flange: Column = False
) -> Array:
    """Pn, Eqs. E3-1, E4-1 and E7-1. `one_flange`: where the weak-axis braces hold only one."""
    Fe = np.minimum(flexural_buckling_stress(KLx, s.rx), flexural_buckling_stress(KLy, s.ry))
    Fez = torsional_buckling_stress(s, KLz)
    if np.any(one_flange):
        Fez = np.where(one_flange, offset_torsional_buckling_stress(s, KLz), Fez)
    Fcr = critical_stress(Fy, np.minimum(Fe, Fez))
    return np.asarray(Fcr * effective_area(s, Fy, Fcr))
