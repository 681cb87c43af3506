"""One step of sequential convex programming: a convex model of the problem, solved in cvxpy.

Each case's loss is a square that is linearised under its governing combination and leading load,
and all of those fold into one small matrix. z is a maximum over combinations and β a minimum over
leading loads, so the loss has kinks. Where crossing a kink costs more than the square says, a hinge
adds the difference; that is what lets a step stop exactly on one.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.optimise.problem import OptimisationProblem
from calibrate.model.arrays import Array

_MOST_HINGES = 500
_MOST_FLOORS = 600
_PRICE_OF_VIOLATION = 1e3


@dataclass(frozen=True)
class Step:
    change: Array
    gain: float
    """The fall in the objective that the model expects."""
    violation: float
    """What the model expects to remain."""
    price: float
    """The rise in the objective for each unit of violation removed."""


class ConvexModel:
    """About the free factors x. Changes are in units of the problem's `scale`."""

    @np.errstate(all="ignore")
    def __init__(self, problem: OptimisationProblem, x: Array) -> None:
        objective, scale = problem.objective, problem.scale
        model, weights = objective.model, objective.model.family.weights
        log_z = problem.log_z(x)
        offsets, slopes = model.linearise(problem.factors(x), np.exp(log_z), problem.names)
        slopes *= scale[:, None]
        cases = np.arange(len(log_z))
        # Of tied combinations, that which depends most on the factors is the one to follow.
        governing = np.argmax(offsets + 1e-12 * np.abs(slopes).sum(axis=1), axis=0)
        direction = slopes[governing, :, cases].T  # d log z / d factors, as (factors, cases).
        betas, beta_slopes = problem.curves.with_slope(log_z, model.situations.of_cases)
        misses, rates = np.broadcast_arrays(*objective.local_model(log_z, betas, beta_slopes))
        misses, rates = (np.broadcast_to(part, betas.shape) for part in (misses, rates))
        lowest = betas.argmin(axis=0)
        miss, rate = misses[lowest, cases], rates[lowest, cases]
        jacobian = direction * rate
        self.gradient = 2 * jacobian @ (weights * miss)
        self.curvature = (jacobian * weights) @ jacobian.T
        # A case with too much z pays for another combination taking over, and one with too little
        # for another leading load doing so.
        pull = 2 * weights * miss * rate
        self.hinge_values = np.empty((0, len(cases)))
        self.hinge_slopes = np.empty((0, len(x), len(cases)))
        if len(offsets) > 1:
            self._add_hinges(np.maximum(pull, 0), offsets, slopes - direction)
        if len(betas) > 1 and objective.name in ("beta", "probability", "cost"):
            beta_slope = beta_slopes[lowest, cases]
            price = np.where(beta_slope > 0, np.maximum(-pull, 0) / beta_slope, 0)
            others = (beta_slope - beta_slopes)[:, None] * direction
            self._add_hinges(price, betas[lowest, cases] - betas, others)
        self.margins, gradients = problem.constraint_rows(x)
        self.margin_slopes = gradients * scale
        if objective.floors is not None:
            floor_slopes = (beta_slopes[:, :, None] * direction.T).reshape(-1, len(x))
            self.margins = np.concatenate([self.margins, (betas - objective.floors).ravel()])
            self.margin_slopes = np.concatenate([self.margin_slopes, floor_slopes])

    def _add_hinges(self, price: Array, values: Array, slopes: Array) -> None:
        values = np.where(np.isfinite(values) & (price > 0), values * price, -np.inf)
        self.hinge_values = np.concatenate([self.hinge_values, values])
        self.hinge_slopes = np.concatenate([self.hinge_slopes, slopes * price])

    def _hinges_within(self, radius: float) -> tuple[Array, Array, Array]:
        """The hinges that a step could reach: values, slopes, and which of them share a case."""
        reach = radius * np.abs(self.hinge_slopes).sum(axis=1)
        near = (self.hinge_values + reach > 0) & (reach > 0)
        cases = np.flatnonzero(near.any(axis=0))
        share = np.ones(len(cases))
        if len(cases) > _MOST_HINGES:
            # Cases drawn in proportion to their effect stand in for the others.
            effect = np.where(near, reach, 0).max(axis=0)[cases]
            marks = (np.arange(_MOST_HINGES) + 0.5) * effect.sum() / _MOST_HINGES
            drawn, times = np.unique(np.searchsorted(np.cumsum(effect), marks), return_counts=True)
            cases, share = cases[drawn], times * effect.sum() / _MOST_HINGES / effect[drawn]
        kind, owner = np.nonzero(near[:, cases])
        values, slopes = (
            self.hinge_values[kind, cases[owner]],
            self.hinge_slopes[kind, :, cases[owner]],
        )
        return values * share[owner], slopes * share[owner, None], owner

    def _margins_within(self, radius: float) -> tuple[Array, Array]:
        reach = radius * np.abs(self.margin_slopes).sum(axis=1)
        near = np.flatnonzero(self.margins < reach)
        if len(near) > _MOST_FLOORS:
            # Those that are left out and then bite will be the tightest at the next step.
            tightest = near[np.argsort(self.margins[near] / (reach[near] + 1e-300), kind="stable")]
            half = _MOST_FLOORS // 2
            near = np.concatenate([tightest[:half], tightest[half :: len(near) // half]])
        return self.margins[near], self.margin_slopes[near]

    def step(self, radius: float, low: Array, high: Array) -> Step | None:
        """The best change between `low` and `high` and within the radius; None if cvxpy fails."""
        import cvxpy as cp

        hinge_values, hinge_slopes, owner = self._hinges_within(radius)
        margins, margin_slopes = self._margins_within(radius)
        # In units of the radius, and of what the objective can gain in it, all is near one.
        unit = radius * np.abs(self.gradient).sum() + radius**2 * np.trace(self.curvature) or 1.0
        eigenvalues, vectors = np.linalg.eigh(self.curvature * radius**2 / unit)
        # A slight price on any change leaves alone what the objective cannot tell apart.
        root = np.sqrt(np.maximum(eigenvalues, 0) + 1e-7)[:, None] * vectors.T
        y = cp.Variable(len(low))
        loss = (self.gradient * radius / unit) @ y + cp.sum_squares(root @ y)
        rules = [y >= np.maximum(low / radius, -1), y <= np.minimum(high / radius, 1)]
        if owner.size:
            extra = cp.Variable(owner.max() + 1, nonneg=True)
            rules.append(extra[owner] >= hinge_values / unit + (hinge_slopes * radius / unit) @ y)
            loss += cp.sum(extra)
        penalty = 0.0
        if margins.size:
            # Measured from the least violation within reach, so that the numbers stay small.
            shortfall = -margins / radius
            certain = max(np.max(shortfall - np.abs(margin_slopes).sum(axis=1)), 0)
            violation = cp.Variable(nonneg=True)
            rules.append(margin_slopes @ y + violation >= np.maximum(shortfall - certain, -1e3))
            penalty = _PRICE_OF_VIOLATION * violation
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # An inexact step is judged on the true problem.
                cp.Problem(cp.Minimize(loss + penalty), rules).solve(solver=cp.CLARABEL)
        except (cp.SolverError, ValueError):
            return None
        if y.value is None:
            return None
        change = np.clip(y.value * radius, low, high)
        if not margins.size:
            return Step(change, -unit * float(loss.value), 0.0, 0.0)
        left = max(0.0, -float(np.min(margins + margin_slopes @ change)))
        price = float(np.sum(rules[-1].dual_value)) * unit / radius
        return Step(change, -unit * float(loss.value), left, price)
