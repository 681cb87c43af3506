"""A design point on a corner of the limit state, where the iteration stalls.

Gradients sampled around the point show the faces that meet there. The nearest point behind all
their tangent planes is the next one, and the sample shrinks once that lies within it.
"""

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.rays import lengths, random_directions


def settle(
    limit_state: CountedLimitState, side: float, u: Array, random: np.random.Generator
) -> tuple[Array, bool] | None:
    """The point and whether several faces meet there; None if it does not settle, as on a jump."""
    n, radius = limit_state.dimension, 0.1
    finest = 1e-5 if limit_state.exact else 2e-3
    for _ in range(150):
        points = u[:, None] + radius * random_directions(random, n, min(12 * n + 12, 400))
        g, gradient = limit_state.value_and_gradient(points)
        steepness = lengths(gradient)
        usable = np.isfinite(g + steepness) & (steepness > 0)
        if not usable.any() or radius < 0.01 * finest:
            return None
        normals = -side * gradient[:, usable] / steepness[usable]
        offsets = side * g[usable] / steepness[usable] + np.sum(normals * points[:, usable], axis=0)
        target = _nearest_behind(normals, offsets)
        if target is None:
            radius *= 0.3
        elif (distance := np.linalg.norm(target - u)) > radius:
            u, radius = u + (target - u) * 0.7 * radius / distance, min(1.4 * radius, 0.5)
        elif radius > finest:
            u, radius = target, max(0.3 * radius, finest)
        else:
            if np.ptp(normals, axis=1).max() <= 100 * finest:
                return target, False
            # Faces that only touch, as those of |x − 3| do, leave no region between them.
            inside = _nearest_behind(normals, offsets + finest)
            is_open = inside is not None and not side * limit_state.value(inside[:, None])[0] > 0
            return (target, True) if is_open else None
    return None


def _nearest_behind(normals: Array, offsets: Array) -> Array | None:
    """The shortest v with normal · v ≥ offset for every plane, by its non-negative dual."""
    from scipy.optimize import nnls

    matrix, wanted = np.vstack([normals, offsets]), np.append(np.zeros(len(normals)), 1.0)
    try:
        residual = matrix @ nnls(matrix, wanted)[0] - wanted
    except RuntimeError:
        return None
    return None if abs(residual[-1]) < 1e-6 else np.asarray(-residual[:-1] / residual[-1])
