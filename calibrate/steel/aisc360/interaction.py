"""Chapter H and Appendix 8: axial force with flexure."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import E

H1_THRESHOLD = 0.2
H1_WEIGHTS = {"H1-1a": (1.0, 8 / 9), "H1-1b": (0.5, 1.0)}
"""By equation, the factors on the axial ratio and on the sum of the moment ratios."""


@np.errstate(divide="ignore")
def euler_load(inertia: Column, length: Column) -> Array:
    """π²EI/L²: Pe1 of Eq. A-8-5 with EI* = EI, and Pey of H1.2."""
    return np.asarray(np.pi**2 * E * inertia / length**2)


@np.errstate(divide="ignore")
def moment_amplifier(Cm: Column, compression: Column, Pe1: Column) -> Array:
    """B1 = Cm/(1 − Pr/Pe1) ≥ 1, Eq. A-8-3. Infinite once the member has buckled."""
    return np.asarray(np.maximum(Cm / np.maximum(1 - compression / Pe1, 0), 1))


def tension_gain(tension: Column, Pey: Column) -> Array:
    """√(1 + Pr/Pey), the factor on Cb that H1.2 permits."""
    return np.asarray(np.sqrt(1 + tension / Pey))


def interaction_ratio(axial: Column, bending: Column) -> Array:
    """Eq. H1-1a or H1-1b, from Pr/Pc and Mrx/Mcx + Mry/Mcy."""
    high, low = (on_p * axial + on_m * bending for on_p, on_m in H1_WEIGHTS.values())
    return np.asarray(np.where(axial >= H1_THRESHOLD, high, low))
