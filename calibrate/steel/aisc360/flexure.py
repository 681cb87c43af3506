"""Chapter F: flexure."""

import numpy as np

from calibrate.model.arrays import Array, Column, require
from calibrate.steel.aisc360 import E
from calibrate.steel.shapes import Sections


def plastic_moment(s: Sections, Fy: Column) -> Array:
    """Mp = Fy·Zx, Eq. F2-1."""
    require(
        s.h_tw <= 3.76 * np.sqrt(E / Fy),
        "the web is not compact in flexure, and AISC 360 F4 and F5 are not covered.",
    )
    return np.asarray(Fy * s.Zx)


def plastic_length(s: Sections, Fy: Column) -> Array:
    """Lp = 1.76·ry·√(E/Fy), Eq. F2-5."""
    return np.asarray(1.76 * s.ry * np.sqrt(E / Fy))


def inelastic_length(s: Sections, Fy: Column) -> Array:
    """Lr, Eq. F2-6, with c = 1."""
    torsion, strain = s.J / (s.Sx * s.ho), 0.7 * Fy / E
    root = np.sqrt(torsion + np.sqrt(torsion**2 + 6.76 * strain**2))
    return np.asarray(1.95 * s.rts / strain * root)


@np.errstate(divide="ignore")
def lateral_torsional_moment(s: Sections, Fy: Column, Lb: Column, Cb: Column) -> Array:
    """Eq. F2-2, or Eqs. F2-3 and F2-4, before the cap at Mp. Infinite up to Lp."""
    Mp, Lp, Lr = plastic_moment(s, Fy), plastic_length(s, Fy), inelastic_length(s, Fy)
    inelastic = Mp - (Mp - 0.7 * Fy * s.Sx) * (Lb - Lp) / (Lr - Lp)
    slenderness = (Lb / s.rts) ** 2
    Fcr = np.pi**2 * E / slenderness * np.sqrt(1 + 0.078 * s.J / (s.Sx * s.ho) * slenderness)
    return np.where(Lb <= Lp, np.inf, Cb * np.where(Lb <= Lr, inelastic, Fcr * s.Sx))


def flange_limits(Fy: Column) -> tuple[Array, Array]:
    """λpf and λrf in flexure, Table B4.1b."""
    return 0.38 * np.sqrt(E / Fy), np.sqrt(E / Fy)


def flange_buckling_moment(s: Sections, Fy: Column, Mp: Column, S: Column) -> Array:
    """Eq. F3-1 with Sx, or Eq. F6-2 with Sy. Infinite for a compact flange."""
    compact, slender = flange_limits(Fy)
    message = "the flange is slender in flexure, and Eqs. F3-2 and F6-3 are not covered."
    require(s.bf_2tf <= slender, message)
    reduced = Mp - (Mp - 0.7 * Fy * S) * (s.bf_2tf - compact) / (slender - compact)
    return np.where(s.bf_2tf <= compact, np.inf, reduced)


def weak_plastic_moment(s: Sections, Fy: Column) -> Array:
    """Mp = Fy·min(Zy, 1.6·Sy), Eq. F6-1."""
    return np.asarray(Fy * np.minimum(s.Zy, 1.6 * s.Sy))


def weak_axis_strength(s: Sections, Fy: Column) -> Array:
    """Mn, F6: the lesser of yielding and flange local buckling."""
    Mp = weak_plastic_moment(s, Fy)
    return np.asarray(np.minimum(Mp, flange_buckling_moment(s, Fy, Mp, s.Sy)))


@np.errstate(invalid="ignore")
def moment_gradient_factor(Mmax: Array, MA: Array, MB: Array, MC: Array) -> Array:
    """Cb = 12.5·Mmax/(2.5·Mmax + 3·MA + 4·MB + 3·MC), Eq. F1-1, of absolute moments."""
    return np.where(Mmax > 0, 12.5 * Mmax / (2.5 * Mmax + 3 * MA + 4 * MB + 3 * MC), 1.0)
