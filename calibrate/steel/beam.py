"""Statics of a simply supported span under a uniform load, in kips and inches."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import E


def midspan_deflection(w: Column, span: Column, inertia: Column) -> Array:
    """5wL⁴/(384EI)."""
    return np.asarray(5 * w * span**4 / (384 * E * inertia))
