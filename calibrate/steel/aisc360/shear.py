"""Chapter G: shear in the plane of the web."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import E
from calibrate.steel.shapes import Sections

WEB_BUCKLING_COEFFICIENT = 5.34  # kv of a web without stiffeners.


def stocky_web_limit(Fy: Column) -> Array:
    """The h/tw up to which φv is 1.00 and Cv1 is 1, G2.1(a)."""
    return np.asarray(2.24 * np.sqrt(E / Fy))


def web_shear_coefficient(s: Sections, Fy: Column) -> Array:
    """Cv1, Eqs. G2-2 to G2-4."""
    return np.asarray(np.minimum(1, 1.10 * np.sqrt(WEB_BUCKLING_COEFFICIENT * E / Fy) / s.h_tw))


def shear_strength(s: Sections, Fy: Column) -> Array:
    """Vn = 0.6·Fy·Aw·Cv1, Eq. G2-1."""
    return np.asarray(0.6 * Fy * s.d * s.tw * web_shear_coefficient(s, Fy))
