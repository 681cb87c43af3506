"""Chapter D: tension."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.shapes import Sections


def yield_strength(s: Sections, Fy: Column) -> Array:
    """Pn = Fy·Ag, Eq. D2-1."""
    return np.asarray(Fy * s.A)


def rupture_strength(Fu: Column, An: Column, U: Column) -> Array:
    """Pn = Fu·An·U, Eqs. D2-2 and D3-1."""
    return np.asarray(Fu * An * U)
