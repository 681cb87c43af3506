"""A neural network as the surface, trained again on the points where it expects failure."""

from collections.abc import Callable
from functools import partial

import numpy as np

from calibrate.errors import InputError, NoAnswerError
from calibrate.library_warnings import ignoring
from calibrate.model.arrays import Array
from calibrate.reliability.counted import CountedLimitState
from calibrate.reliability.form.rays import lengths, random_directions
from calibrate.reliability.form.search import find_design_points
from calibrate.reliability.sampling.estimate import Effort
from calibrate.reliability.sampling.subset import one_run
from calibrate.reliability.surfaces.surface import Surface, stand_in

_ROUNDS, _TESTED = 4, 20


def fit_network(limit_state: CountedLimitState, effort: Effort) -> Surface:
    n, random = limit_state.dimension, effort.random(6)
    allowed = (effort.evaluations or 60 * n + 140) - limit_state.counter.evaluations - _TESTED
    if allowed < 10 * n + 20:
        raise NoAnswerError(f"a neural surface takes {10 * n + 41} evaluations here. Allow more.")
    each = allowed // (2 * _ROUNDS)

    def scattered(count: int, reach: float) -> Array:
        return np.asarray(random_directions(random, n, count) * reach * random.random(count) ** 0.6)

    u = scattered(allowed - _ROUNDS * each, 5 + np.sqrt(n))
    g = limit_state.value(u)
    for finished in range(_ROUNDS + 1):
        effort.progress("Training the network", finished / (_ROUNDS + 1))
        surface = stand_in(_trained(u, g, random), n, 400.0 + 40 * n)
        failures = one_run(surface, 2000, random).failures
        if finished < _ROUNDS:
            new = scattered(each, 8 + np.sqrt(n))
            if failures.size:  # Drawn a little inwards, so that they lie on both sides.
                new = failures[:, random.choice(failures.shape[1], each)]
                new = 0.95 * new + 0.3 * random.standard_normal(new.shape)
            u, g = np.hstack([u, new]), np.concatenate([g, limit_state.value(new)])
    if not failures.size:
        raise NoAnswerError("the network expects no failure anywhere. Use the method auto.")
    error = _error_at(limit_state, surface, failures[:, random.choice(failures.shape[1], _TESTED)])
    return Surface("neural", find_design_points(surface), len(g), True, _TESTED, error, None)


@np.errstate(all="ignore")
def _error_at(limit_state: CountedLimitState, surface: CountedLimitState, u: Array) -> float:
    fitted, gradient = surface.value_and_gradient(u)
    return float(np.sqrt(np.mean(((limit_state.value(u) - fitted) / lengths(gradient)) ** 2)))


def _trained(u: Array, g: Array, random: np.random.Generator) -> Callable[[Array], Array]:
    """A function with the sign of g. It learns asinh(g/scale), so that large values weigh less."""
    try:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor
    except ImportError:
        raise InputError(
            "the neural surface needs the extra 'neural'. Run: pip install scikit-learn"
        ) from None
    if not np.isfinite(g).all():
        u, g = u[:, np.isfinite(g)], g[np.isfinite(g)]
    if len(g) < 10:
        raise NoAnswerError("g has a finite value at too few points to train a network.")
    network = MLPRegressor(
        hidden_layer_sizes=(min(16 + 4 * len(u), 64),),
        activation="tanh",
        solver="lbfgs",
        alpha=1e-4,
        max_iter=2000,
        tol=1e-7,
        random_state=int(random.integers(2**31)),
    )
    scale = 2 * (np.median(np.abs(g)) or 1.0)
    with ignoring(ConvergenceWarning):  # The test on fresh points judges the fit instead.
        network.fit(u.T / 3, 3 * np.arcsinh(g / scale))
    return partial(_predicted, network.coefs_, network.intercepts_, scale)


def _predicted(weights: list[Array], biases: list[Array], scale: float, u: Array) -> Array:
    hidden = np.tanh(weights[0].T / 3 @ u + biases[0][:, None])
    return np.asarray(scale * np.sinh((weights[1][:, 0] @ hidden + biases[1][0]) / 3))
