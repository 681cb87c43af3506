"""Correlated variables by the Nataf model: normal variables, correlated so as to match."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from calibrate.errors import InputError, suggestion, under
from calibrate.model import keys
from calibrate.model.arrays import Array, Column, require
from calibrate.model.families import LOGNORMAL, NORMAL, Family
from calibrate.model.marginal import Marginal
from calibrate.model.roots import bisect

_NODES, _TERMS = 200, 120


class Correlation(NamedTuple):
    first: str
    second: str
    coefficient: float
    """Pearson's, of the variables themselves."""


def read_correlations(raw: object, variables: Collection[str]) -> tuple[Correlation, ...]:
    """The entry `correlation`. Paths in errors start at that key."""
    form = 'write each correlation as ["A", "B", 0.3], all inside one more pair of brackets.'
    if not isinstance(raw, list | tuple):
        raise InputError(form, path=("correlation",))
    pairs: dict[frozenset[str], Correlation] = {}
    for position, entry in enumerate(raw):
        with under("correlation", position):
            require(isinstance(entry, list | tuple) and len(entry) == 3, form)
            first, second, value = keys.text(entry[0]), keys.text(entry[1]), keys.number(entry[2])
            for name in (first, second):
                if name not in variables:
                    offer = suggestion(name, variables)
                    raise InputError(f"'{name}' is not a random variable. {offer}")
            pair = frozenset((first, second))
            require(first != second, "name two different variables.")
            require(pair not in pairs, f"{first} and {second} are correlated twice. Remove one.")
            message = (
                "the coefficient is {}. Keep it strictly between -1 and 1; for full dependence, "
                "write one variable as an expression of the other."
            )
            require(abs(value) < 1, message, value=value)
            pairs[pair] = Correlation(first, second, value)
    return tuple(pairs.values())


def nataf_factor(
    marginals: Mapping[str, Marginal], correlations: Sequence[Correlation]
) -> Array | None:
    """The Cholesky factor of the normal variables' correlations, as (cases or 1, n, n).

    It is None for independent variables. A pair of which one is not among `marginals` is skipped.
    """
    position = {name: at for at, name in enumerate(marginals)}
    entries = {}
    for number, (first, second, value) in enumerate(correlations):
        if value and first in position and second in position:
            with under("correlation", number):
                equivalent = equivalent_correlation(marginals[first], marginals[second], value)
            entries[position[first], position[second]] = equivalent
    if not entries:
        return None
    matrix = np.tile(np.eye(len(position)), (max(map(np.size, entries.values())), 1, 1))
    for (row, column), equivalent in entries.items():
        matrix[:, row, column] = matrix[:, column, row] = equivalent
    lowest = np.linalg.eigvalsh(matrix)[:, 0]
    message = (
        "these correlations cannot hold together: the matrix of the equivalent normal variables "
        "is not positive definite (lowest eigenvalue {}). Weaken them, or add the pairs that they "
        "imply; a pair that is not listed counts as 0."
    )
    require(np.squeeze(lowest > 1e-10), message, "correlation", np.squeeze(lowest))
    return np.linalg.cholesky(matrix)


def equivalent_correlation(first: Marginal, second: Marginal, coefficient: float) -> Column:
    """The correlation r of two normal variables that gives these marginals their own."""
    if any(np.ndim(column) for m in (first, second) for column in (m.scale, *m.shapes)):
        return _by_series(first, second, coefficient)
    forms = (
        (m.family, float(np.sign(m.scale)), tuple(map(float, m.shapes))) for m in (first, second)
    )
    return _for_one_case(*forms, coefficient)


_Form = tuple[Family, float, tuple[float, ...]]
"""All that matters of a marginal here: its family, the sign of its scale, and its shapes."""


@lru_cache(maxsize=65536)
def _for_one_case(first: _Form, second: _Form, coefficient: float) -> float:
    """Random fields have thousands of pairs, so the common ones skip the series."""
    if first[:2] == second[:2] == (NORMAL, 1.0):
        return coefficient
    if first[:2] == second[:2] == (LOGNORMAL, 1.0):
        a, b = first[2][0], second[2][0]
        product = coefficient * np.sqrt(np.expm1(a * a) * np.expm1(b * b))
        if np.expm1(-a * b) < product < np.expm1(a * b):
            return float(np.log1p(product) / (a * b))
    one, other = (Marginal(family, 0.0, side, shapes) for family, side, shapes in (first, second))
    return float(_by_series(one, other, coefficient))


@np.errstate(all="ignore")
def _by_series(first: Marginal, second: Marginal, coefficient: float) -> Column:
    """The equivalent correlation of each case.

    By Mehler's formula the marginals' correlation is Σ a_k b_k r^k, where a and b are their
    standardised coefficients in Hermite polynomials.
    """
    message = "one of these variables has no finite variance, so it can have no correlation."
    require(np.isfinite(first.sd + second.sd), message)
    columns = [np.sign(first.scale), *first.shapes, np.sign(second.scale), *second.shapes]
    cases = np.broadcast_arrays(*columns)
    _, sample, kind = np.unique(
        np.reshape(cases, (len(cases), -1)), axis=1, return_index=True, return_inverse=True
    )
    nodes, weights, polynomials = _quadrature()
    a, b = (_standardised(marginal.take(sample), nodes) for marginal in (first, second))
    varies = np.any(a != 0, axis=0) & np.any(b != 0, axis=0)
    lowest, highest = weights @ (a * b[::-1]), weights @ (a * b)
    impossible = varies & ((coefficient <= lowest) | (coefficient >= highest))
    if impossible.any():
        at = int(np.argmax(impossible))
        raise InputError(
            f"variables with these distributions cannot have a correlation of {coefficient:g}. "
            f"Choose one between {lowest[at]:.3f} and {highest[at]:.3f}.",
            row=int(sample[at]) if cases[0].ndim else None,
        )
    series = (polynomials @ a) * (polynomials @ b)
    powers = np.arange(1, _TERMS + 1)[:, None]
    root = bisect(lambda r: np.sum(series * r**powers, axis=0) - coefficient, -1.0, 1.0)
    return np.where(varies, root, 0.0)[kind.ravel()].reshape(cases[0].shape)


def _standardised(marginal: Marginal, nodes: Array) -> Array:
    """(x − mean)/sd at each node, as (nodes, cases); zero for a constant."""
    unit = Marginal(marginal.family, 0.0, np.sign(marginal.scale), marginal.shapes)
    values = (unit.to_x(nodes[:, None]) - unit.mean) / unit.sd
    # Some of SciPy's distributions have no quantile at the outer nodes, whose weight is nil.
    return np.where((unit.scale == 0) | ~np.isfinite(values), 0.0, values)


@cache
def _quadrature() -> tuple[Array, Array, Array]:
    """Gauss-Hermite nodes and weights, and the weighted orthonormal polynomials from degree 1."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    weights = weights / weights.sum()
    rows = [weights, weights * nodes]
    for degree in range(1, _TERMS):
        rows.append((nodes * rows[-1] - np.sqrt(degree) * rows[-2]) / np.sqrt(degree + 1))
    return nodes, weights, np.array(rows[1:])
