"""The sampled β of many cases: by lines where they serve, and else by adaptive importance sampling.

Every case uses the same Sobol points, so β changes smoothly with z and a seed repeats exactly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array, keep_freed_memory
from calibrate.model.expressions.branches import switches
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.processes import Process, is_sometimes_absent
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.form.design_points import can_turn
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.sampling import subset
from calibrate.reliability.sampling.batch_lines import sample_lines
from calibrate.reliability.sampling.batch_mixture import REPLICATES, about, sample_mixture
from calibrate.reliability.sampling.batch_processes import LifeFailure
from calibrate.reliability.sampling.batch_tools import (
    Effort,
    Sampled,
    for_sampling,
)
from calibrate.reliability.sampling.mixture import clustered
from calibrate.reliability.sampling.sobol import sobol_normals

_ROUNDS = range(8, 16)  # From 4,096 points to 524,288.
_PROCESS_ROUNDS = range(4, 14)
_MOST_PROCESS_VALUES = 1e8  # Of g, in one round.
_EXPLORERS, _MOST_CENTRES = 3000, 8
_UNKNOWN_BETA, _LARGEST_BETA = 5.0, 9.0


@np.errstate(all="ignore")
def sample(
    limit_state: ExpressionLimitState, points: Sequence[DesignPoints], effort: Effort
) -> Sampled:
    """β of each case, given its design points, nearest first. It needs none."""
    keep_freed_memory()
    count, random = len(points[0].beta), frozenset(limit_state.marginals)
    jumps = any(test.names & random for test in switches(limit_state.expression, 1000))
    jumps |= any(map(is_sometimes_absent, limit_state.marginals.values()))
    result = Sampled.empty(count)
    if not jumps:
        result = sample_lines(limit_state, points, can_turn(limit_state), effort)
    if (left := np.flatnonzero(np.isnan(result.beta))).size:
        quick = for_sampling(limit_state.take(left))
        for at, case in enumerate(left.tolist()):
            own = [mode.take(np.array([case])) for mode in points]
            result.put([case], _sample_one(quick.take(at), own, jumps, effort))
    return result


def _sample_one(
    limit_state: ExpressionLimitState, points: Sequence[DesignPoints], jumps: bool, effort: Effort
) -> Sampled:
    side = 1 if limit_state.value(np.zeros((limit_state.dimension, 1)))[0] > 0 else -1
    if points[0].status[0] == Status.OUT_OF_REACH and not can_turn(limit_state):
        return Sampled(*np.array([side * np.inf, 0, 0, 0]))
    centres = design_centres(points, 0)
    if (jumps or not centres.size) and side > 0:
        centres = np.hstack([centres, _explored(limit_state, effort.seed)])
    beta = np.linalg.norm(centres, axis=0).min() if centres.size else _UNKNOWN_BETA
    start = about(centres if centres.size else np.zeros((limit_state.dimension, 1)))

    def failure(u: Array) -> Array:
        g = limit_state.value(u)
        return np.where(np.isnan(g), np.nan, g <= 0)

    return sample_mixture(failure, start, side * max(beta, 1e-9), _ROUNDS, effort)


def design_centres(points: Sequence[DesignPoints], case: int) -> Array:
    """A case's design points, as columns."""
    centres = np.array([mode.u[:, case] for mode in points]).T
    return np.asarray(centres[:, [np.isfinite(mode.beta[case]) for mode in points]])


def _explored(limit_state: ExpressionLimitState, seed: int) -> Array:
    """Some failures that subset simulation finds, which needs no slope."""
    random = np.random.default_rng(seed)
    failures = subset.one_run(CountedLimitState(limit_state), _EXPLORERS, random).failures
    if not failures.size:
        return failures
    return np.array([one.mean for one in clustered(failures, _MOST_CENTRES, random)]).T


@np.errstate(all="ignore")
def sample_processes(
    limit_state: ExpressionLimitState,
    processes: Mapping[str, Process],
    period: float,
    centres: Array,
    beta: float,
    effort: Effort,
) -> Sampled:
    """One case's β for failure at any time in the period, with all its processes together.

    The marginals of the processes in `limit_state` are not used. `centres` are the design points
    under each leading load, and `beta` is the lowest of their β, or NaN.
    """
    names = list(limit_state.marginals)
    kept = [at for at, name in enumerate(names) if name not in processes]
    lasting = replace(
        limit_state, marginals={names[at]: limit_state.marginals[names[at]] for at in kept}
    )
    if limit_state.cholesky is not None:  # No process is correlated.
        lasting = replace(lasting, cholesky=limit_state.cholesky[:, kept][:, :, kept])
    # The more of a design point the processes explain, the more gently failure sets in.
    gentle = 1.15 - np.sum(centres[kept] ** 2, axis=0) / np.sum(centres**2, axis=0)
    if not (kept and centres.size):
        centres, gentle = np.zeros((len(names), 1)), 1.0
    centres = centres[kept or [0]]
    start = about(centres, gentle)
    acting = {name: p for name, p in processes.items() if p.maximum(period).is_present}
    constants = {**limit_state.constants, **dict.fromkeys(processes, 0.0)}

    def values(u: Array) -> dict[str, Array]:
        return {**constants, **lasting.to_x(u[: len(kept)])}

    spread = 2 * sobol_normals(len(centres), 1, 0, 32, effort.seed)[:, 0]
    varied = values(np.hstack([centres, spread]))

    def sampled_near(guess: float) -> Sampled:
        least_pf = float(special.ndtr(-np.clip(guess + 0.3, 1, _LARGEST_BETA)))
        failure = LifeFailure(limit_state.expression, acting, period, varied, least_pf)
        rng = np.random.default_rng(effort.seed)
        most = int(np.log2(_MOST_PROCESS_VALUES / REPLICATES / failure.size)) + 1
        rounds = range(_PROCESS_ROUNDS.start, np.clip(most, 6, _PROCESS_ROUNDS.stop))
        return sample_mixture(
            lambda u: failure(values(u), u.shape[1], rng), start, guess, rounds, effort
        )

    result = sampled_near(guess := beta if np.isfinite(beta) else _UNKNOWN_BETA)
    if abs(np.clip(result.beta, -1, 1) - np.clip(guess, -1, 1)) > 1 or result.beta > guess + 0.5:
        # The nodes may not have reached far enough, or the wrong side was sampled.
        result = sampled_near(float(np.clip(result.beta, -_LARGEST_BETA, _LARGEST_BETA)))
    return result
