"""Turkstra's rule: each load that varies in time leads in turn, and the others accompany it."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from calibrate.calibration.cases.load_roles import FAR, LoadRoles
from calibrate.calibration.study.batches import Batch, naming_the_case
from calibrate.calibration.study.family import Family
from calibrate.calibration.study.study import Study
from calibrate.errors import InputError
from calibrate.model.arrays import Array, Column, Index
from calibrate.model.dependence import nataf_factor
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.model.marginal import Marginal
from calibrate.model.processes import Process
from calibrate.reliability.form.batch import DesignPoints
from calibrate.reliability.form.design_points import can_turn, nearest_points
from calibrate.reliability.sampling.batch_processes import MOST_PROCESSES

_SETS_KEPT, _MOST_KEPT = 4, 10_000  # The latter in situations.


@dataclass(frozen=True)
class LimitStates:
    """Situations that are solved as one batch."""

    limit_state: ExpressionLimitState
    start: Array | None = None
    """Where FORM starts, if not at the medians."""
    together: Column = False
    """True in the cases in which sampling takes all the processes together, not in turn."""

    def at(self, z: Array, index: Index | None = None) -> ExpressionLimitState:
        """The limit state of them all, or of some, each at its own z."""
        chosen = self.limit_state if index is None else self.limit_state.take(index)
        return replace(chosen, constants={**chosen.constants, "z": z})

    def nearest(
        self, z: Array, index: Array | None, thorough: bool = True, safe_only: bool = False
    ) -> DesignPoints:
        """As `nearest_points`. The last few are kept, since sampling asks for FORM's again."""
        order = np.arange(len(z)) if index is None else index
        key = (z.tobytes(), order.tobytes()) if len(z) <= _MOST_KEPT else None
        if known := dict(self._recent.copy()).get(key):
            return deepcopy(known)
        start = self.start if self.start is None or index is None else self.start[:, index]
        limit_state = self.at(z, index)
        points = nearest_points(limit_state, len(z), start, thorough=thorough, safe_only=safe_only)
        if key and thorough and not safe_only:
            self._recent.append((key, deepcopy(points)))
        return points

    @cached_property
    def _recent(self) -> deque[tuple[object, DesignPoints]]:
        return deque(maxlen=_SETS_KEPT)


@dataclass(frozen=True, kw_only=True)
class SituationBatch(LimitStates):
    """The cases of one batch in which a given load leads."""

    batch: Batch
    members: Array
    """Their positions in the batch."""
    leading: str
    """Empty where no load varies in time, or none of those does any harm."""
    processes: Mapping[str, Process] = field(default_factory=dict)

    @property
    def cases(self) -> Array:
        return np.asarray(self.batch.cases[self.members])


def situation_batches(study: Study, family: Family, batch: Batch, z: Array) -> list[SituationBatch]:
    """One for each load that leads in some case of the batch, judged at today's z."""
    roles, situations = LoadRoles(batch, z), []
    for leading in (*roles.loads, ""):
        members = np.flatnonzero(roles.leads(leading))
        if not members.size:
            continue
        present = roles.accompany(leading)
        build = partial(_situation, study, family, batch, z, roles, leading)
        for name in present if leading else ():
            # Where its effect is in doubt, a load is there if that lowers β under today's factors.
            if (at := members[roles.doubtful(leading, name)[members]]).size:
                there, away = (
                    _beta(build(at, present | {name: np.full(len(z), on)}), z[at])
                    for on in (True, False)
                )
                present[name][at] = ~(away < there)
        situations.append(build(members, present))
    if not (names := [name for name in roles.loads if name in batch.processes]):
        return situations
    together = combines_exactly(study, batch)
    if not any(can_turn(part.limit_state) for part in situations):
        # For a single process that only harms, its maximum is exact already.
        harms = sum(roles.leads(name) & ~roles.doubtful(name, name) for name in names)
        together &= (_count(batch, names) > 1) | (harms != 1) | roles.leads("")
    return [
        replace(
            part,
            processes={name: batch.processes[name].take(part.members) for name in names},
            together=together[part.members],
        )
        for part in situations
    ]


def _count(batch: Batch, names: Iterable[str]) -> Array:
    """How many of these loads each case has."""
    return np.zeros(len(batch.cases), dtype=int) + sum(batch.leading(n).is_present for n in names)


def process_count(batch: Batch) -> Array:
    return _count(batch, batch.processes.keys() & batch.varying)


def combines_exactly(study: Study, batch: Batch) -> Array:
    """The cases whose varying loads are all processes, which sampling combines exactly."""
    count = process_count(batch)
    only = (count > 0) & (count == _count(batch, batch.varying))
    return np.asarray(only & (count <= MOST_PROCESSES) & (study.level > 2))


def _beta(situation: SituationBatch, z: Array) -> Array:
    return situation.nearest(z, None).beta


def _situation(
    study: Study,
    family: Family,
    batch: Batch,
    z: Array,
    roles: LoadRoles,
    leading: str,
    members: Array,
    present: Mapping[str, Array],
) -> SituationBatch:
    g = batch.limit_state
    marginals = {name: batch.leading(name) for name in batch.marginals if name in g.names}
    for name, there in present.items():
        marginals[name] = batch.accompanying(name, leading).fixed_where(~there, 0.0)
    constants = {name: value for name, value in batch.constants.items() if name in g.names}
    limit_state = ExpressionLimitState(g, marginals, constants)
    if members.size < len(batch.cases):
        limit_state = limit_state.take(members)
    cases = batch.cases[members]
    # A variable that is constant in all these cases need not pay for its family's inverse.
    marginals = {
        n: m if np.any(m.scale) else m.as_normal() for n, m in limit_state.marginals.items()
    }
    if study.level == 2:
        marginals = _as_normal(study, family, cases, marginals)
    with naming_the_case(study, family, cases):
        cholesky = nataf_factor(marginals, study.correlations)
    limit_state = replace(limit_state, marginals=marginals, cholesky=cholesky)
    limit_state = limit_state.without_poles(len(members), z=z[members])
    rarely = roles.reverses(leading, present)[members] if leading else np.False_
    start = _start(marginals, leading, rarely)
    return SituationBatch(limit_state, start, batch=batch, members=members, leading=leading)


def _as_normal(
    study: Study, family: Family, cases: Array, marginals: Mapping[str, Marginal]
) -> dict[str, Marginal]:
    for name, marginal in marginals.items():
        with naming_the_case(study, family, cases, name):
            if not np.all(np.isfinite(marginal.sd)):
                raise InputError("this has no finite sd, which level 2 needs. Use level 3.")
    return {name: marginal.as_normal() for name, marginal in marginals.items()}


def _start(marginals: Mapping[str, Marginal], leading: str, rarely: Column) -> Array | None:
    """A load that does harm only when it is large has its design point out in that tail."""
    if not rarely.any():
        return None
    start = np.zeros((len(marginals), len(rarely)))
    side = np.sign(marginals[leading].to_x(0.0))
    start[list(marginals).index(leading)] = np.where(rarely, FAR * side, 0.0)
    return start
