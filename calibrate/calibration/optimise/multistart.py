"""The global optimum: many starts are screened cheaply, and the best are followed to the end."""

import numpy as np

from calibrate.calibration.optimise.descent import descend
from calibrate.calibration.optimise.problem import OptimisationProblem, Point
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.progress import Progress

_SCREENED_CASES = 400
_EVALUATIONS = 1_000_000  # Of one case under one set, for one round of screening.
_GENERATIONS = 40
_MOST_MIDPOINTS = 6
_CLOSE_RIVAL = 0.03  # As a share of the objective.


def local_optima(problem: OptimisationProblem, progress: Progress) -> list[Point]:
    """The distinct ones that were found, best first. Of equals, that nearest today comes first."""
    model = problem.objective.model
    kinked = len(model.study.combinations) > 1 or len(model.situations.of_cases) > 1
    starts = _screened(problem, thorough=kinked)
    optima: list[Point] = []
    for number, start in enumerate([problem.today, *starts]):
        progress("Optimising", number / (len(starts) + 2))
        if not any(_distance(problem, start, point.x) < 0.01 for point in optima):
            add_optimum(problem, optima, descend(problem, start))
    _search_between(problem, optima)
    for _ in range(5):
        better = _better_nearby(problem, optima[0])
        if better is None:
            break
        add_optimum(problem, optima, descend(problem, better, radius=0.05))
    return optima


def _search_between(problem: OptimisationProblem, optima: list[Point]) -> None:
    """Along a floor, optima follow each other like the teeth of a saw, and a narrow one is missed.

    So descend from halfway between the best and its closest rivals.
    """
    tried: list[Array] = []
    for _ in range(_MOST_MIDPOINTS):
        best = optima[0]
        rivals = [
            point.x
            for point in optima[1:]
            if point.feasible and best.beats(point, 1e-6) and not best.beats(point, _CLOSE_RIVAL)
        ]
        rivals.sort(key=lambda x: _distance(problem, x, best.x))
        midpoints = ((best.x + x) / 2 for x in rivals)
        fresh = (x for x in midpoints if all(_distance(problem, x, t) > 0.005 for t in tried))
        if (start := next(fresh, None)) is None:
            return
        tried.append(start)
        add_optimum(problem, optima, descend(problem, start, radius=0.02))


def add_optimum(problem: OptimisationProblem, optima: list[Point], found: Point) -> None:
    found = nearest_today(problem, found)
    if found.beats(optima[0] if optima else None, margin=1e-7):
        optima.insert(0, found)
    elif all(_distance(problem, found.x, point.x) > 0.01 for point in optima):
        optima.append(found)


def nearest_today(problem: OptimisationProblem, point: Point, today: Array | None = None) -> Point:
    """A factor that makes no difference keeps today's value, or else the nearest that does not."""
    today = problem.today if today is None else today
    for factor in np.flatnonzero(point.x != today):
        x = point.x.copy()
        x[factor] = today[factor]
        trial = problem.point(x)
        if trial.feasible and not point.beats(trial, margin=1e-12):
            point = trial
    return point


def _distance(problem: OptimisationProblem, a: Array, b: Array) -> float:
    return float(np.max(np.abs(a - b) / problem.scale))


def _stand_ins(problem: OptimisationProblem) -> tuple[Array | None, Array | None]:
    """For a large family: cases drawn by weight, and those with the lowest β today."""
    model = problem.objective.model
    if len(model.family) <= _SCREENED_CASES:
        return None, None
    rng = np.random.default_rng(DEFAULT_SEED)
    marks = (np.arange(_SCREENED_CASES) + rng.random(_SCREENED_CASES)) / _SCREENED_CASES
    drawn = np.minimum(
        np.searchsorted(np.cumsum(model.family.weights), marks), len(model.family) - 1
    )
    weakest = np.argsort(problem.beta(np.log(model.today_z)))[:40]
    cases = np.union1d(drawn, weakest)
    return cases, np.bincount(np.searchsorted(cases, drawn), minlength=len(cases)) / len(drawn)


def _screened(problem: OptimisationProblem, thorough: bool) -> list[Array]:
    """A crowd of random walkers goes downhill on its own; its leaders, if apart, are the starts."""
    rng = np.random.default_rng(DEFAULT_SEED)
    low, high = problem.bounds
    cases, weights = _stand_ins(problem)
    count = len(problem.objective.model.family) if cases is None else len(cases)
    walkers = int(np.clip(_EVALUATIONS / _GENERATIONS / count, 32, 400)) if thorough else 12
    # Half start anywhere, and half near today's values in case the bounds are very wide.
    x = rng.uniform(low, high, (walkers, len(low)))
    x[::2] = np.clip(problem.today + 0.4 * problem.scale * rng.normal(size=x[::2].shape), low, high)
    values, violations = problem.evaluate(x, cases, weights)
    stride = np.full((walkers, 1), 0.15)
    price = 10 * _typical(problem, cases, weights)
    merit = values + price * violations
    for _ in range(_GENERATIONS):
        reach = np.minimum(np.maximum(problem.scale, np.abs(x)), high - low)
        trial = np.clip(x + stride * reach * rng.normal(size=x.shape), low, high)
        values, violations = problem.evaluate(trial, cases, weights)
        better = values + price * violations < merit
        x[better], merit[better] = trial[better], (values + price * violations)[better]
        stride *= np.where(better, 1.4, 0.88)[:, None]
    starts: list[Array] = []
    patterns = set()
    for walker in np.argsort(merit)[: np.isfinite(merit).sum()][:60]:
        # Local optima differ in which combination governs which case.
        pattern = _governing(problem, x[walker]) if count == len(problem.curves.low) else walker
        apart = all(_distance(problem, x[walker], start) > 0.06 for start in starts)
        if pattern not in patterns and (apart or not isinstance(pattern, np.integer)):
            starts.append(x[walker])
            patterns.add(pattern)
        if len(starts) == ((8 if cases is None else 4) if thorough else 1):
            break
    return starts


def _typical(problem: OptimisationProblem, cases: Array | None, weights: Array | None) -> float:
    value = abs(float(problem.evaluate(problem.today[None], cases, weights)[0][0]))
    return max(value, 0.1) if np.isfinite(value) else 1.0


def _governing(problem: OptimisationProblem, x: Array) -> bytes:
    z = np.exp(problem.log_z(x))
    return bytes(problem.objective.model.linearise(problem.factors(x), z, [])[0].argmax(axis=0))


def _better_nearby(problem: OptimisationProblem, best: Point) -> Array | None:
    """Probe on all scales about the best point, for a way over a ridge or along an unseen kink."""
    rng = np.random.default_rng(DEFAULT_SEED)
    count = int(np.clip(_EVALUATIONS / 10 / len(problem.curves.low), 24, 3000))
    jumps = rng.normal(size=(count, len(best.x))) * 10 ** rng.uniform(-3, -0.3, (count, 1))
    jumps *= rng.random(jumps.shape) < 0.7
    found = problem.best_of(np.clip(best.x + jumps * problem.scale, *problem.bounds))
    return found.x if found.beats(best, margin=1e-6) else None
