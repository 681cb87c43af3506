"""One reliability problem: a limit state or a system of them, and the variables behind it."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from calibrate.errors import Origin
from calibrate.model.arrays import DEFAULT_SEED, Array, Column
from calibrate.model.differences import DifferencedLimitState
from calibrate.model.expressions.branches import arguments_of_min
from calibrate.model.expressions.expression import Expression, extreme
from calibrate.model.expressions.program import evaluate
from calibrate.model.joint import Joint, Variable, join
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.user_function import UserFunction

TIME = "t"
"""The name of the time, in years, in a problem with a lifetime."""
Mode = Expression | UserFunction
CutSets = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Lifetime:
    pulses: str
    """The variable that is drawn afresh at each Poisson event, and is 0 between them."""
    rate: float
    """Events a year."""
    years: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Problem:
    """Named expressions are written out; variables, constants and the time remain as names."""

    limit_states: Mapping[str, Mode]
    cut_sets: CutSets
    """It fails when all limit states of one cut set do. A component has one set of one."""
    variables: Mapping[str, Variable]
    joint: Joint
    solve_for: str | None = None
    target_beta: float | None = None
    lifetime: Lifetime | None = None
    title: str = ""
    texts: Mapping[str, str] = field(default_factory=dict)
    """Each limit state as it was written."""
    definitions: Mapping[str, str] = field(default_factory=dict)
    """Each named expression as it was written."""
    origin: Origin = field(default_factory=Origin)
    path: Path | None = None
    scales: Mapping[str, float] = field(default_factory=dict)
    """By mode, what its g is divided by within the system; 1 if not given."""
    warnings: tuple[str, ...] = ()
    """From reading its file."""

    @property
    def constants(self) -> Mapping[str, float]:
        return self.joint.constants

    @property
    def is_system(self) -> bool:
        return len(self.limit_states) > 1

    @property
    def functions(self) -> list[UserFunction]:
        return [mode for mode in self.limit_states.values() if isinstance(mode, UserFunction)]

    @cached_property
    def names(self) -> frozenset[str]:
        """The names that the limit states use."""
        return frozenset[str]().union(*(mode.names for mode in self.limit_states.values()))

    @cached_property
    def expression(self) -> Expression | None:
        """g of the component or of the whole system; None if it needs a Python callable."""
        modes = {n: m for n, m in self.limit_states.items() if isinstance(m, Expression)}
        if len(modes) < len(self.limit_states):
            return None
        scaled = {name: mode / self.scales.get(name, 1.0) for name, mode in modes.items()}
        cuts = [extreme("max", [scaled[name] for name in cut]) for cut in self.cut_sets]
        return extreme("min", cuts)

    @cached_property
    def mirrored(self) -> list[str]:
        """The variables that a negative nominal value makes the image of a positive one."""
        nominals = self.joint.nominals
        return [name for name, v in self.variables.items() if v.is_mirrored(nominals[name])]

    def unmirrored(self, vector: Array) -> Array:
        """A u, α or importance as reports show it: that of each variable's positive original."""
        return np.where([name in self.mirrored for name in self.variables], 0.0 - vector, vector)

    def evaluate(self, values: Mapping[str, Column]) -> Array:
        """g for columns of the variables, and of the time if there is one."""
        if self.expression is not None:
            return self._mode_values(self.expression, values)
        modes = self.limit_states.items()
        g = {
            name: self._mode_values(mode, values) / self.scales.get(name, 1.0)
            for name, mode in modes
        }
        return np.asarray(
            np.min([np.max([g[n] for n in c], axis=0) for c in self.cut_sets], axis=0)
        )

    def limit_state(self, time: float = 0.0) -> ExpressionLimitState | DifferencedLimitState:
        """g in standard normal space, with exact derivatives where there are any."""
        joint, now = self.joint, {TIME: time} if self.lifetime else {}
        if self.expression is None or joint.conditional:
            return DifferencedLimitState(partial(self._value_at, now), joint.dimension)
        constants = {**now, **self.constants}
        return ExpressionLimitState(self.expression, joint.marginals, constants, joint.cholesky)

    def mode(self, name: str) -> Problem:
        """One limit state of a system, as a problem of its own."""
        only = {name: self.limit_states[name]}
        return replace(self, limit_states=only, cut_sets=((name,),), scales={})

    def alternatives(self) -> list[Problem]:
        """The ways to fail of which any one is enough: cut sets, or the arguments of a min."""
        g = self.expression
        ways = [] if g is None else arguments_of_min(g)
        alone = replace(self, cut_sets=(("g",),), scales={})
        return [replace(alone, limit_states={"g": way}) for way in ways] if len(ways) > 1 else []

    def with_constant(self, name: str, value: float) -> Problem:
        constants = {**self.constants, name: value}
        if any(name in variable.names for variable in self.variables.values()):
            return replace(self, joint=join(self.variables, constants, self.joint.correlations))
        return replace(self, joint=replace(self.joint, constants=constants))

    def prepared(self, executor: Executor | None = None) -> Problem:
        """A copy for one analysis: its callables know how to be called, its modes their scales."""
        sample = {**self.constants, **self._sample(3)}
        modes = {
            name: mode.prepared(sample, executor) if isinstance(mode, UserFunction) else mode
            for name, mode in self.limit_states.items()
        }
        ready = replace(self, limit_states=modes)
        return replace(ready, scales=ready._spreads())

    def _value_at(self, now: Mapping[str, float], u: Array) -> Array:
        return self.evaluate({**now, **self.joint.to_x(u)})

    def _sample(self, count: int) -> dict[str, Column]:
        u = np.random.default_rng(DEFAULT_SEED).standard_normal((self.joint.dimension, count))
        return {**({TIME: 0.0} if self.lifetime else {}), **self.joint.to_x(u)}

    def _mode_values(self, mode: Mode, values: Mapping[str, Column]) -> Array:
        every = {**self.constants, **values}
        g = evaluate(mode, every) if isinstance(mode, Expression) else mode(every)
        if np.ndim(g):
            return np.asarray(g)
        return np.full(np.broadcast_shapes(*map(np.shape, values.values())), g, dtype=float)

    def _spreads(self) -> dict[str, float]:
        """The spread of each mode, so that one in newtons does not hide one in metres."""
        scales = dict.fromkeys(self.limit_states, 1.0)
        if self.is_system:
            sample = self._sample(12 if self.functions else 256)
            for name, mode in self.limit_states.items():
                g = self._mode_values(mode, sample)
                if (g := g[np.isfinite(g)]).size:
                    scales[name] = float(np.ptp(np.quantile(g, [0.16, 0.84])) / 2) or 1.0
        return scales
