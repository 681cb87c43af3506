"""One step of sequential convex programming, on a convex model of the problem.

The model is Gauss-Newton's (Nocedal and Wright, Numerical Optimization, ch. 10): each case's loss
is (e + J·δ)², linearised under its governing combination and leading load, and all cases add up to
one small quadratic form. But z is a maximum over combinations and β a minimum over leading loads,
so the loss has kinks. Where crossing one costs more than the square says, a hinge max(0, a + b·δ)
adds the difference. That lets a step stop exactly on a kink.
"""

from dataclasses import dataclass

import numpy as np

from calibrate.calibration import penalty
from calibrate.calibration.optimise import quadratic_program
from calibrate.calibration.optimise.problem import OptimisationProblem
from calibrate.model.arrays import Array

_MOST_HINGES = 500
_MOST_FLOORS = 600
_SHORT_STEP = 0.01  # The last steps of a descent only refine it, and need no solver.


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
    """The model at the free factors x. Changes are in units of the problem's `scale`."""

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
        lowest = betas.argmin(axis=0)
        beta, beta_slope = betas[lowest, cases], beta_slopes[lowest, cases]
        residual, rate = objective.local_model(log_z, beta, beta_slope)
        jacobian = direction * rate
        self.gradient = 2 * jacobian @ (weights * residual)
        self.curvature = (jacobian * weights) @ jacobian.T
        # Another combination taking over raises the loss of a case with too much z, and another
        # leading load that of a case with too little.
        by_log_z = 2 * weights * residual * rate
        self.hinge_values = np.empty((0, len(cases)))
        self.hinge_slopes = np.empty((0, len(x), len(cases)))
        if len(offsets) > 1:
            self._add_hinges(np.maximum(by_log_z, 0), offsets, slopes - direction)
        if len(betas) > 1 and objective.name in ("beta", "probability", "cost", "penalty"):
            price = np.where(beta_slope > 0, np.maximum(-by_log_z, 0) / beta_slope, 0)
            others = (beta_slope - beta_slopes)[:, None] * direction
            self._add_hinges(price, beta - betas, others)
        if objective.name == "penalty":
            *_, place, jump = penalty.expansion(model, log_z, beta, beta_slope, objective.targets)
            self._add_hinges(
                np.maximum(jump, 0), -np.abs(place), np.sign(place)[:, None] * direction
            )
        self.margins, gradients = problem.constraint_margins(x)
        self.margin_slopes = gradients * scale
        if objective.floors is not None:
            floor_slopes = (beta_slopes[:, :, None] * direction.T).reshape(-1, len(x))
            self.margins = np.concatenate([self.margins, (betas - objective.floors).ravel()])
            self.margin_slopes = np.concatenate([self.margin_slopes, floor_slopes])
        if (most := model.study.z_range[1]) < np.inf:
            self.margins = np.append(self.margins, np.log(most) - log_z - offsets)
            self.margin_slopes = np.vstack([self.margin_slopes, *-slopes.swapaxes(1, 2)])

    def _add_hinges(self, price: Array, values: Array, slopes: Array) -> None:
        values = np.where(np.isfinite(values) & (price > 0), values * price, -np.inf)
        self.hinge_values = np.concatenate([self.hinge_values, values])
        self.hinge_slopes = np.concatenate([self.hinge_slopes, slopes * price[..., None, :]])

    def _hinges_within(self, radius: float) -> Array:
        """The hinges that a step could reach, as (hinges of a case, cases, slopes and value)."""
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
        near = near[:, cases]
        terms = np.dstack(
            [self.hinge_slopes[..., cases].swapaxes(1, 2), self.hinge_values[:, cases]]
        )
        terms = np.where(near[..., None], terms, 0) * share[:, None]
        near_first = np.argsort(~near, axis=0, kind="stable")[: near.sum(axis=0).max(initial=0)]
        return np.take_along_axis(terms, near_first[..., None], axis=0)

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
        """The best change between `low` and `high` and within the radius; None on failure."""
        margins, margin_slopes = self._margins_within(radius)
        # In units of the radius, and of what the objective can gain in it, all is near one.
        unit = radius * np.abs(self.gradient).sum() + radius**2 * np.trace(self.curvature) or 1.0
        eigenvalues, vectors = np.linalg.eigh(self.curvature * radius**2 / unit)
        # A slight price on any change leaves alone what the objective cannot tell apart.
        root = np.sqrt(np.maximum(eigenvalues, 0) + 1e-7)[:, None] * vectors.T
        gradient = self.gradient * radius / unit
        hinges = self._hinges_within(radius) * np.append(np.full(len(low), radius), 1) / unit
        # Measured from the least violation within reach, so that the numbers stay small.
        shortfall = -margins / radius
        certain = np.max(shortfall - np.abs(margin_slopes).sum(axis=1), initial=0)
        floors = np.column_stack([margin_slopes, np.maximum(shortfall - certain, -1e3)])
        ends = np.maximum(low / radius, -1), np.minimum(high / radius, 1)
        y = None if hinges.size or floors.size else _newton_step(gradient, root, *ends)
        found = (y, 0.0) if y is not None and np.abs(y).max() * radius < _SHORT_STEP else None
        found = found or quadratic_program.solve(gradient, root, *ends, hinges, floors)
        if found is None:
            return None
        y, multiplier = found
        kinks = np.max(hinges @ np.append(y, 1), axis=0, initial=0).sum()
        gain = -unit * float(gradient @ y + np.sum((root @ y) ** 2) + kinks)
        change = np.clip(y * radius, low, high)
        left = float(np.max(-margins - margin_slopes @ change, initial=0))
        return Step(change, gain, left, multiplier * unit / radius if margins.size else 0.0)


def _newton_step(gradient: Array, root: Array, low: Array, high: Array) -> Array | None:
    """The least of gradient·y + |root y|², if the bounds that hold it at y = 0 are all that do.

    That is so if the Karush-Kuhn-Tucker conditions hold with the other factors free.
    """
    free = ~(((low == 0) & (gradient >= 0)) | ((high == 0) & (gradient <= 0)))
    hessian, y = 2 * root.T @ root, np.zeros(len(low))
    y[free] = np.linalg.solve(hessian[np.ix_(free, free)], -gradient[free])
    slope = gradient + hessian @ y
    held = ((low == 0) & (slope >= 0)) | ((high == 0) & (slope <= 0))
    return y if np.all(np.where(free, (low <= y) & (y <= high), held)) else None
