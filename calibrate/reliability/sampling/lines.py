"""Line sampling and conditional expectation: pf along one direction is integrated, not sampled.

A line adds Σ (Φ(b) − Φ(a)) over its failing stretches (a, b), and pf is the mean over the lines.
Each line is scanned for every change of sign, so g need not be monotonic along it. A band too thin
for the scan is made up for by one more point at random, which keeps the estimate unbiased.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.errors import InputError, suggestion
from calibrate.model.arrays import Array
from calibrate.model.problem import Problem
from calibrate.model.roots import Brackets, illinois
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.first_order import search_problem
from calibrate.reliability.sampling.estimate import Effort, Estimate, Plan, Sums, block_size, run

_LEAST_A_LINE = 25  # Evaluations, of a conditional expectation on a cheap g.


def line_sampling(
    limit_state: CountedLimitState, alphas: Array, betas: Array, effort: Effort
) -> Estimate:
    """Lines towards each design point; each covers the space that lies nearest its direction."""
    shares = special.softmax(special.log_ndtr(-betas))
    shares = 0.9 * shares + 0.1 / len(shares)
    estimate = _sample(
        "line", limit_state, alphas, shares, abs(max(float(betas.min()), -5)), effort
    )
    towards = "the design point" if len(betas) == 1 else f"{len(betas)} design points"
    return replace(estimate, detail=f"towards {towards}")


def conditional_expectation(
    problem: Problem, limit_state: CountedLimitState, effort: Effort, variable: str | None = None
) -> Estimate:
    """Lines along one variable. There must be enough for some to pass each design point."""
    joint = problem.joint
    name = _most_scattered(problem) if variable is None else variable
    if name not in joint.marginals:
        raise InputError(f"'{name}' is not a random variable. {suggestion(name, joint.names)}")
    direction = np.eye(joint.dimension)[joint.names.index(name)]
    if joint.cholesky is not None:  # Along this direction, every other variable stays as it is.
        direction = np.linalg.solve(joint.cholesky[0], direction)
    direction = direction[:, None] / np.linalg.norm(direction)
    needed = (
        _lines_to_meet(search_problem(problem, limit_state).centres, direction)
        if limit_state.cheap
        else 0
    )
    estimate = _sample("conditional", limit_state, direction, np.ones(1), 4.0, effort, needed)
    doubt = ""
    if estimate.evaluations < _LEAST_A_LINE * needed:
        doubt = (
            f"Failure also comes from a region that {name} hardly reaches by itself, and that the "
            "sample was too small to meet, so pf may be too low. Use the method auto."
        )
    return replace(estimate, detail=f"on {name}", doubt=doubt)


def _lines_to_meet(centres: Array, direction: Array) -> int:
    """Enough lines along the direction for some to pass each centre that matters."""
    if not centres.size:
        return 0
    log_pf = special.log_ndtr(-np.linalg.norm(centres, axis=0))
    centres = centres[:, log_pf > log_pf.max() - 3]
    across = np.linalg.norm(centres - direction * (direction.T @ centres), axis=0)
    return int(5 / special.ndtr(-min(across.max(), 8)))


@np.errstate(all="ignore")
def _most_scattered(problem: Problem) -> str:
    mean, sd, _ = problem.joint.moments
    cov = np.where(np.isnan(sd), np.inf, np.where(sd > 0, sd / np.abs(mean), 0))
    used = [name in problem.names for name in problem.joint.names]
    return problem.joint.names[int(np.argmax(np.where(used, cov, -1)))]


def _sample(
    method: str,
    limit_state: CountedLimitState,
    directions: Array,
    shares: Array,
    reach: float,
    effort: Effort,
    least: int = 0,
) -> Estimate:
    spacing, extent = (0.75, reach + 5) if limit_state.cheap else (2.0, reach + 3)
    nodes = np.arange(-extent - spacing, extent + spacing, spacing)
    overlap = directions.T @ directions

    def block(random: np.random.Generator, count: int) -> Sums:
        which = random.choice(len(shares), count, p=shares)
        along, base = directions[:, which], random.standard_normal((limit_state.dimension, count))
        base -= along * np.sum(along * base, axis=0)
        start = np.full(count, -np.inf)
        if len(shares) > 1:
            gap = 1 - overlap[:, which]
            start = np.where(gap > 1e-12, directions.T @ base / gap, -np.inf).max(axis=0)
        lines = _Lines(limit_state, base, along, start)
        pf, undefined = lines.integrate(nodes, max(1.0, reach), random)
        weights = 1 / shares[which]
        return Sums.of(pf * weights, count, float(undefined @ weights), lines.evaluations)

    size = max(block_size(limit_state) // 32, 100)
    least = max(least, 4000 if limit_state.cheap else 100)
    return run(Plan(method, block, size, least, len(nodes) + 8, overhead=20), limit_state, effort)


class _Lines:
    """The points base + t · along, for t above `start`."""

    def __init__(
        self, limit_state: CountedLimitState, base: Array, along: Array, start: Array
    ) -> None:
        self.limit_state, self.base, self.along, self.start = limit_state, base, along, start
        self.evaluations = 0

    def g(self, t: Array, lines: Array | slice = slice(None)) -> Array:
        self.evaluations += t.size
        return self.limit_state.value(self.base[:, lines] + t * self.along[:, lines])

    def integrate(
        self, nodes: Array, probe_sd: float, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """Each line's probability of failure, and about how much of it is an undefined g."""
        count = len(self.start)
        t = nodes[:, None] + (nodes[1] - nodes[0]) * random.random(count)
        g = np.array([self.g(row) for row in t])
        fails = ~(g > 0)
        # A node's sign holds up to the middle of its cells, or to the root in them.
        edges = (t[1:] + t[:-1]) / 2
        cell, line = np.nonzero(fails[1:] != fails[:-1])
        ends = (t[cell, line], t[cell + 1, line], g[cell, line], g[cell + 1, line])
        tolerance = 1e-7 if self.limit_state.cheap else 1e-3
        edges[cell, line] = illinois(lambda at, t: self.g(t, at), Brackets(line, *ends), tolerance)
        outer = np.full((1, count), np.inf)
        bounds = np.maximum(np.vstack([-outer, edges, outer]), self.start)
        node, line = np.nonzero(fails)
        low, high = bounds[node, line], bounds[node + 1, line]
        flip = np.where(low > 0, -1.0, 1.0)  # Work in the tail, where Φ keeps its precision.
        mass = flip * (special.ndtr(flip * high) - special.ndtr(flip * low))
        probe = probe_sd * random.standard_normal(count)
        expected = fails[np.sum(edges < probe, axis=0), np.arange(count)]
        correction = (~(self.g(probe) > 0) * 1.0 - expected) * (probe > self.start)
        weight = probe_sd * np.exp(0.5 * probe**2 * (probe_sd**-2 - 1))
        pf = np.bincount(line, mass, count) + correction * weight
        return pf, np.bincount(line, mass * np.isnan(g[node, line]), count)
