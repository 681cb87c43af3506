"""The value of a constant at which β meets a target."""

import math
from collections.abc import Callable
from itertools import pairwise

from calibrate.errors import InputError, NoAnswerError

_MOST_TRIALS = 60


class _Trials:
    """β − target at the values tried; NaN where the problem has no answer or is not valid."""

    def __init__(self, beta_at: Callable[[float], float], target: float) -> None:
        self._beta_at, self._target = beta_at, target
        self.misses: dict[float, float] = {}

    def add(self, value: float) -> None:
        try:
            self.misses[value] = self._beta_at(value) - self._target
        except (InputError, NoAnswerError):
            self.misses[value] = math.nan

    def best(self) -> list[float]:
        known = (value for value, miss in self.misses.items() if not math.isnan(miss))
        return sorted(known, key=lambda value: abs(self.misses[value]))

    def bracket(self) -> tuple[float, float] | None:
        """The two neighbouring values with misses of opposite sign that are nearest the target."""
        known, misses = sorted(self.best()), self.misses
        pairs = [(a, b) for a, b in pairwise(known) if misses[a] * misses[b] < 0]
        return min(pairs, key=lambda pair: min(abs(misses[v]) for v in pair), default=None)


def size(
    beta_at: Callable[[float], float],
    name: str,
    start: float,
    target: float,
    tolerance: float,
    first_step: float = 0.1,
) -> float:
    """Secant steps from the first guess, inside a bracket once there is one.

    `beta_at` may be infinite where nothing or everything fails, and may raise where it is lost.
    """
    trials, scale, value, widenings = _Trials(beta_at, target), abs(start) or 1.0, start, 0
    for trial in range(_MOST_TRIALS):
        trials.add(value)
        best, misses = trials.best(), trials.misses
        if best and abs(misses[best[0]]) <= tolerance:
            return best[0]
        guess = math.nan
        if len(best) > 1 and math.isfinite(rise := misses[best[1]] - misses[best[0]]) and rise:
            guess = best[0] - misses[best[0]] * (best[1] - best[0]) / rise
        if bracket := trials.bracket():
            low, high = bracket
            middle = (
                math.copysign(math.sqrt(low * high), low) if low * high > 0 else (low + high) / 2
            )
            if high - low < 1e-9 * max(abs(low), abs(high)):
                raise NoAnswerError(
                    f"β jumps across the target of {target:g} at {name} = {low:.6g}."
                )
            value = guess if low < guess < high and guess not in misses and trial % 4 else middle
        elif trial == 0:
            value = start + first_step * scale
        elif math.isfinite(guess) and (step := _towards(best[0], guess, scale, misses)) is not None:
            value = step
        else:  # No slope to follow: try ever farther on both sides.
            widenings += 1
            factor = 2.0 ** (((widenings + 1) // 2) ** 1.5 * (1 if widenings % 2 else -1))
            value = start * factor if start else (1 if widenings % 2 else -1) * 2.0**widenings
    best = trials.best()
    nearest = ""
    if best and math.isfinite(trials.misses[best[0]]):
        nearest = f"; the nearest was β = {trials.misses[best[0]] + target:.3f} at {best[0]:.6g}"
    raise NoAnswerError(
        f"no value of {name} was found that gives β = {target:g}{nearest}. Lower the target, or "
        f"give {name} a better first guess."
    )


def _towards(best: float, guess: float, scale: float, misses: dict[float, float]) -> float | None:
    """A step of limited length that stops short of any worse value tried on its way."""
    reach = 9 * (abs(best) or scale)
    guess = min(max(guess, best - reach), best + reach)
    if guess * best <= 0 and abs(best) > 1e-3 * scale:  # Sizes keep their sign, unless all fails.
        guess = best / 10
    passed = [v for v in misses if v != best and min(best, guess) <= v <= max(best, guess)]
    if passed:
        guess = (best + min(passed, key=lambda v: abs(v - best))) / 2
    return guess if abs(guess - best) > 1e-9 * abs(best) else None
