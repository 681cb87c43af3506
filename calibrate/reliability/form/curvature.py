"""How the failure surface bends at a point, for a batch. Everything is in standard normal space."""

import numpy as np

from calibrate.model.arrays import Array


def dot(a: Array, b: Array) -> Array:
    """The scalar product of each pair of columns."""
    return np.asarray(np.einsum("ic,ic->c", a, b))


def _tangential(hessian: Array, normal: Array) -> Array:
    """P H P, where P projects on the plane across the unit vector `normal`."""
    pull = np.einsum("ijc,jc->ic", hessian, normal)
    pull -= 0.5 * dot(pull, normal) * normal
    projected = hessian - normal[:, None] * pull
    projected -= pull[:, None] * normal
    return np.asarray(projected)


def lagrangian(hessian: Array, u: Array, gradient: Array) -> Array:
    """The matrix, as (n, n, cases), whose eigenvalues are 1 + βκ along the surface and 1 across.

    It is positive definite at a nearest point, and not at a saddle.
    """
    steepness = dot(gradient, gradient)
    matrix = _tangential(hessian, gradient / np.sqrt(steepness))
    matrix *= -dot(u, gradient) / steepness
    for i in range(len(u)):
        matrix[i, i] += 1
    return matrix


def saddles(hessian: Array, u: Array, gradient: Array, slack: float) -> tuple[Array, Array]:
    """The cases in which some 1 + βκ is below −slack, and that κ's direction as a column.

    Most cases are cleared without a projection: along the surface I + λH + c α αᵀ equals I + λH,
    so if it is positive definite for some c, there is no saddle. Only its lower half is read.
    """
    steepness = dot(gradient, gradient)
    matrix, lifted = hessian * (-dot(u, gradient) / steepness), gradient * (100 / steepness)
    for i in range(len(u)):
        matrix[i, : i + 1] += lifted[i] * gradient[: i + 1]
        matrix[i, i] += 1
    at = np.flatnonzero(~_is_positive_definite(matrix, slack))
    matrix = lagrangian(hessian[:, :, at], u[:, at], gradient[:, at])
    # An infinite curvature, as at the tip of |x|^1.5, says nothing either way.
    found = ~_is_positive_definite(matrix, slack) & np.isfinite(matrix).all(axis=(0, 1))
    return at[found], np.linalg.eigh(np.moveaxis(matrix[:, :, found], -1, 0))[1][:, :, 0].T


def _is_positive_definite(matrix: Array, slack: float) -> Array:
    """Whether each (n, n, cases) matrix has all its eigenvalues above −slack.

    Elimination across all cases at once is many times faster than LAPACK on each small matrix.
    """
    if len(matrix) > max(12, matrix.shape[2] / 10):  # But not on a few large ones.
        stacked = np.moveaxis(matrix, -1, 0)
        finite = np.asarray(np.isfinite(stacked).all(axis=(1, 2)))
        finite[finite] = np.linalg.eigvalsh(stacked[finite])[:, 0] > -slack
        return np.asarray(finite)
    rows = [matrix[i, : i + 1].copy() for i in range(len(matrix))]
    positive = np.ones(matrix.shape[2], dtype=bool)
    while rows:
        last = rows.pop()
        pivot = last[-1] + slack
        positive &= pivot > 0
        ratios = last[:-1] / np.where(positive, pivot, np.inf)
        for i, row in enumerate(rows):
            row -= ratios[i] * last[: i + 1]
    return positive


@np.errstate(all="ignore")
def principal_curvatures(hessian: Array, gradient: Array) -> Array:
    """The n − 1 curvatures of each case, as (n − 1, cases) in rising order; NaN if undefined.

    A positive one bends the surface into the failure region, which makes that region smaller.
    """
    norm = np.sqrt(dot(gradient, gradient))
    normal = gradient / norm
    matrix = _tangential(hessian / norm, normal)
    defined = np.isfinite(matrix).all(axis=(0, 1))
    # Lifting the normal's eigenvalue above all others sets it apart from flat directions.
    lift = 1 + 2 * np.abs(matrix).sum(axis=1).max(axis=0)
    matrix += lift * normal[:, None] * normal
    curvatures = np.full((len(gradient) - 1, len(norm)), np.nan)
    curvatures[:, defined] = np.linalg.eigvalsh(np.moveaxis(matrix, -1, 0)[defined])[:, :-1].T
    return curvatures
