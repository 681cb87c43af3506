"""The global optimum by multistart: a cheap random search gives the starts of full descents."""

import numpy as np

from calibrate.calibration.optimise.descent import descend
from calibrate.calibration.optimise.problem import OptimisationProblem, Point
from calibrate.model.arrays import DEFAULT_SEED, Array
from calibrate.progress import Progress

_SCREENED_CASES = 400
_EVALUATIONS = 1_000_000  # Of one case under one set, for one round of screening.
_GENERATIONS = 40
_MOST_MIDPOINTS = 6
_NEARLY_AS_GOOD = 0.03  # As a share of the objective.


def local_optima(
    problem: OptimisationProblem, given: list[Array], local: bool, progress: Progress
) -> list[Point]:
    """The distinct local optima that were found, best first; of equals, that nearest today."""
    model = problem.objective.model
    kinked = len(model.study.combinations) > 1 or len(model.situations.of_cases) > 1
    kinked |= problem.objective.name == "penalty"
    starts = given if local else [problem.today, *given, *_starting_points(problem, kinked)]
    optima: list[Point] = []
    for number, start in enumerate(starts):
        progress("Optimising", number / (len(starts) + 1))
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
    """Descend from halfway between the best optimum and each that is nearly as good.

    Along a floor on β local optima lie close together, and the random search can miss a narrow one.
    """
    tried: list[Array] = []
    for _ in range(_MOST_MIDPOINTS):
        best = optima[0]
        worse = (p for p in optima[1:] if p.feasible and best.beats(p, 1e-6))
        others = [point.x for point in worse if not best.beats(point, _NEARLY_AS_GOOD)]
        others.sort(key=lambda x: _distance(problem, x, best.x))
        midpoints = ((best.x + x) / 2 for x in others)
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
    """The point with each factor set back to today's value, where that is no worse."""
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


def _sample_of_cases(problem: OptimisationProblem) -> tuple[Array | None, Array | None]:
    """Cases and weights that represent a large family: drawn by weight, and its lowest β today."""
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


@np.errstate(over="ignore", invalid="ignore")
def _starting_points(problem: OptimisationProblem, thorough: bool) -> list[Array]:
    """The best results of a random search, one for each pattern of governing combinations.

    Each search is a (1+1) evolution strategy: it keeps a random step that improves, and widens its
    steps after a success and narrows them after a failure.
    """
    rng = np.random.default_rng(DEFAULT_SEED)
    low, high = problem.bounds
    cases, weights = _sample_of_cases(problem)
    count = len(problem.objective.model.family) if cases is None else len(cases)
    searches = int(np.clip(_EVALUATIONS / _GENERATIONS / count, 32, 400)) if thorough else 12
    # Half start anywhere, and half near today's values in case the bounds are very wide.
    x = rng.uniform(low, high, (searches, len(low)))
    x[::2] = np.clip(problem.today + 0.4 * problem.scale * rng.normal(size=x[::2].shape), low, high)
    values, violations = problem.evaluate(x, cases, weights)
    spread = np.full((searches, 1), 0.15)
    today = abs(float(problem.evaluate(problem.today[None], cases, weights)[0][0]))
    price = 10 * (max(today, 0.1) if np.isfinite(today) else 1.0)
    merit = values + price * violations
    for _ in range(_GENERATIONS):
        reach = np.minimum(np.maximum(problem.scale, np.abs(x)), high - low)
        trial = np.clip(x + spread * reach * rng.normal(size=x.shape), low, high)
        values, violations = problem.evaluate(trial, cases, weights)
        better = values + price * violations < merit
        x[better], merit[better] = trial[better], (values + price * violations)[better]
        spread *= np.where(better, 1.4, 0.88)[:, None]
    starts: dict[object, Array] = {}
    for at in np.argsort(merit)[: np.isfinite(merit).sum()][:60]:
        if cases is None:
            starts.setdefault(_governing(problem, x[at]), x[at])
        elif all(_distance(problem, x[at], start) > 0.06 for start in starts.values()):
            starts[at] = x[at]  # The pattern of a large family is never the same twice.
        if len(starts) == ((8 if cases is None else 4) if thorough else 1):
            break
    return list(starts.values())


def _governing(problem: OptimisationProblem, x: Array) -> bytes:
    z = np.exp(problem.log_z(x))
    return bytes(problem.objective.model.linearise(problem.factors(x), z, [])[0].argmax(axis=0))


def _better_nearby(problem: OptimisationProblem, best: Point) -> Array | None:
    """A better point among random jumps of all sizes from the best, if there is one."""
    rng = np.random.default_rng(DEFAULT_SEED)
    count = int(np.clip(_EVALUATIONS / 10 / len(problem.curves.low), 24, 3000))
    jumps = rng.normal(size=(count, len(best.x))) * 10 ** rng.uniform(-3, -0.3, (count, 1))
    jumps *= rng.random(jumps.shape) < 0.7
    found = problem.best_of(np.clip(best.x + jumps * problem.scale, *problem.bounds))
    return found.x if found.beats(best, margin=1e-6) else None
