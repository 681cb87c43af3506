"""A study made ready to compute: z from factors, and β from z, for the whole family."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from calibrate.calibration.cases import beta as case_beta
from calibrate.calibration.cases import sizing
from calibrate.calibration.cases.joined_batches import joined_batches
from calibrate.calibration.cases.joined_situations import joined_situations
from calibrate.calibration.cases.load_combination import (
    LimitStates,
    SituationBatch,
    situation_batches,
)
from calibrate.calibration.cases.situations import Situations
from calibrate.calibration.study.batches import Batch, make_batches
from calibrate.calibration.study.family import Family
from calibrate.calibration.study.study import Study
from calibrate.model.arrays import Array, Column, Index, take
from calibrate.model.expressions.program import evaluate
from calibrate.reliability.form.design_points import all_points
from calibrate.reliability.sampling.batch import design_centres, sample_processes
from calibrate.reliability.sampling.batch_tools import Sampled

Factors = Mapping[str, Column]
_STEEP = 12.0  # dβ/d log z. A usual member has 3 to 8.


class CodeModel:
    def __init__(
        self,
        study: Study,
        seed: int,
        family: Family | None = None,
        batches: Sequence[Batch] | None = None,
    ) -> None:
        self.study, self.seed = study, seed
        with study.origin.locating():
            self.family = family or Family(study.axes)
            self.batches = batches or make_batches(study, self.family)
            self._joined = joined_batches(self.batches)
            self.today_z = self.size(study.today)
            self.require_sized(self.today_z)
            self.parts = [
                part
                for batch in self._joined
                for part in situation_batches(study, self.family, batch, self.today_z[batch.cases])
            ]
        self.variables = list(dict.fromkeys(n for p in self.parts for n in p.limit_state.marginals))
        counts = [len(part.members) for part in self.parts]
        self._ends = np.cumsum(counts)
        self._joined_parts = joined_situations(self.parts)
        self.situations = Situations(
            np.concatenate([part.cases for part in self.parts]),
            np.repeat(np.array([part.leading for part in self.parts], dtype=object), counts),
        )

    def sized_by(self, study: Study, batches: Sequence[Batch]) -> CodeModel:
        """The same members and limit states, under a code that gives the same z today."""
        other = copy(self)
        other.study, other.batches, other._joined = study, batches, joined_batches(batches)
        return other

    def size(
        self, factors: Factors, guess: Array | None = None, cases: Array | None = None
    ) -> Array:
        """z of each case, or of the sorted `cases`. Factors as (sets, 1) give (sets, cases)."""
        count = len(self.family) if cases is None else len(cases)
        z = np.empty(np.broadcast_shapes((count,), *map(np.shape, factors.values())))
        for batch, at, values in self._values(factors, cases):
            near = None if guess is None else guess[at]
            z[..., at] = sizing.size(batch.margins, values, near, self.study.z_range)
        return z

    def linearise(self, factors: Factors, z: Array, names: Sequence[str]) -> tuple[Array, Array]:
        """See `sizing.linearise`. A least size from z_range counts as one more combination."""
        least = sizing.least_size(self.study.z_range)
        offsets = np.empty((len(self.study.combinations) + len(least), len(z)))
        slopes = np.empty((len(offsets), len(names), len(z)))
        for batch, at, values in self._values(factors, None):
            ours = [name if name in batch.factors else "" for name in names]
            margins = batch.margins + least
            offsets[:, at], slopes[:, :, at] = sizing.linearise(margins, values, z[at], ours)
        return offsets, slopes

    def formula(self, key: str, extra: Factors, cases: Array | None = None) -> Array:
        """One of the study's formulas at nominal values, with further columns such as z."""
        count = len(self.family) if cases is None else len(cases)
        result = np.empty(np.broadcast_shapes((count,), *map(np.shape, extra.values())))
        for batch, at, values in self._values({}, cases):
            own = {name: column[..., at] for name, column in extra.items()}
            result[..., at] = evaluate(batch.formulas[key], values | own)
        return result

    def _values(
        self, factors: Factors, cases: Array | None
    ) -> Iterator[tuple[Batch, Index, dict[str, Column]]]:
        # A joined batch works out every design equation for every case: quick for one set alone.
        batches = self.batches if any(np.size(v) > 1 for v in factors.values()) else self._joined
        for batch in batches:
            values = batch.nominal_values
            at: Index = slice(None) if len(batches) == 1 else batch.cases
            if cases is not None:
                members = np.minimum(np.searchsorted(batch.cases, cases), len(batch.cases) - 1)
                at = np.flatnonzero(batch.cases[members] == cases)
                values = {name: take(column, members[at]) for name, column in values.items()}
            yield batch, at, values | {n: v for n, v in factors.items() if n in batch.factors}

    def require_sized(self, z: Array) -> None:
        sizing.require_sized(z, self.study.z_range, self.family.name)

    def by_part(
        self, situations: Array | None = None
    ) -> Iterator[tuple[SituationBatch, Array, Array]]:
        """Each part, the positions in `situations` that belong to it, and their positions in it."""
        situations = np.arange(len(self.situations)) if situations is None else situations
        owner = np.searchsorted(self._ends, situations, side="right")
        for number, part in enumerate(self.parts):
            at = np.flatnonzero(owner == number)
            if at.size:
                yield part, at, situations[at] - (self._ends[number] - len(part.members))

    def _by_joined_part(self, situations: Array) -> Iterator[tuple[LimitStates, Array, Array]]:
        """As `by_part`, but with the parts that can be solved together as one."""
        owner = np.searchsorted(self._ends, situations, side="right")
        for joined, numbers in self._joined_parts:
            if (at := np.flatnonzero(np.isin(owner, numbers))).size:
                shifts = np.zeros_like(self._ends)
                sizes = [len(self.parts[number].members) for number in numbers]
                shifts[numbers] = np.cumsum(sizes) - self._ends[numbers]
                yield joined, at, situations[at] + shifts[owner[at]]

    def solve(
        self, z: Array, situations: Array | None = None, *, method: str = "", quick: bool = False
    ) -> case_beta.Solved:
        """Every situation, or those given, each at its own z. α is (`variables`, situations)."""
        method = method or self.study.method
        if situations is None and len(self.parts) == 1 and method in ("form", "sorm"):
            return case_beta.solve(self.parts[0], z, None, method, self.seed, quick)
        situations = np.arange(len(z)) if situations is None else situations
        beta, slope, form_beta, caveat, undefined, samples = np.empty((6, len(z)))
        alpha, status = np.zeros((len(self.variables), len(z))), np.empty(len(z), dtype=np.int8)
        together = np.zeros(len(z), dtype=bool)
        for part, at, index, one in self._solved_parts(z, situations, method, quick):
            beta[at], slope[at], form_beta[at] = one.beta, one.slope, one.form_beta
            status[at], caveat[at], undefined[at] = one.status, one.caveat, one.undefined
            alpha[np.ix_(self.variables_of(part), at)], samples[at] = one.alpha, one.samples
            together[at] = take(part.together, index)
        solved = case_beta.Solved(beta, slope, form_beta, alpha, status, caveat, undefined, samples)
        if method == "sampling" and (at := np.flatnonzero(together)).size:
            cases = self.situations.case[situations[at]]
            solved.put(at, self._with_processes_together(cases, z[at], quick))
        return solved

    def _solved_parts(
        self, z: Array, situations: Array, method: str, quick: bool
    ) -> Iterator[tuple[LimitStates, Array, Array, case_beta.Solved]]:
        if method in case_beta.MOMENT_METHODS:
            for part, at, index in self.by_part(situations):
                yield part, at, index, case_beta.solve_by_moments(part, z[at], index, method)
            return
        for joined, at, index in self._by_joined_part(situations):
            yield joined, at, index, case_beta.solve(joined, z[at], index, method, self.seed, quick)

    def _with_processes_together(self, cases: Array, z: Array, quick: bool) -> Sampled:
        """Every situation of such a case has the same β. Their design points guide the sampler."""
        pairs, position = np.unique([cases, z], axis=1, return_inverse=True)
        cases, z, effort = (
            pairs[0].astype(int),
            pairs[1],
            case_beta.sampling_effort(self.seed, quick),
        )
        every = self.situations.of_cases[:, cases]
        rank, pair = np.nonzero(np.diff(every, axis=0, prepend=-1))
        in_order = np.argsort(every[rank, pair], kind="stable")  # As FORM solved them just now.
        rank, pair = rank[in_order], pair[in_order]
        centres, lowest = [list[Array]() for _ in z], np.full(len(z), np.nan)
        for joined, at, index in self._by_joined_part(every[rank, pair]):
            nearest = joined.nearest(z[pair[at]], index, thorough=False, safe_only=True)
            modes = all_points(joined.at(z[pair[at]], index), nearest, thorough=False)
            lowest[pair[at]] = np.fmin(lowest[pair[at]], modes[0].beta)
            for place, own in enumerate(pair[at].tolist()):
                centres[own].append(design_centres(modes, place))
        result, period = Sampled.empty(len(z)), self.study.reference_period or 0.0
        for part, at, index in self.by_part(every[-1]):
            for own, member in zip(at.tolist(), index.tolist(), strict=True):
                processes = {name: process.take(member) for name, process in part.processes.items()}
                limit_state, guides = part.at(z[own], member), np.hstack(centres[own])
                found = sample_processes(
                    limit_state, processes, period, guides, lowest[own], effort
                )
                result.put([own], found)
        return result.take(position.ravel())

    def by_sampling(self) -> CodeModel:
        """The same cases, with sampling for their method."""
        twin = copy(self)
        twin.study = replace(self.study, method="sampling")
        return twin

    def beta(self, z: Array, quick: bool = False) -> Array:
        """β of each case, at its own z."""
        beta = self.situations.lowest(self.solve(z[self.situations.case], quick=quick).beta)
        return np.where(np.isinf(beta), np.nan, beta)

    def variables_of(self, part: LimitStates) -> Array:
        """Where its variables stand among `variables`."""
        return np.array([self.variables.index(name) for name in part.limit_state.marginals])

    @cached_property
    def first_order_today(self) -> case_beta.Solved:
        """Every situation at today's z, by FORM unless the study has a second-moment method."""
        method = self.study.method if self.study.method in case_beta.MOMENT_METHODS else "form"
        return self.solve(self.today_z[self.situations.case], method=method)

    @cached_property
    def stride(self) -> Array:
        """The unit in which each case's log z is explored: 1, or less where β is steep in z."""
        slope = np.nan_to_num(np.abs(self.first_order_today.slope), posinf=0)
        return np.asarray(_STEEP / np.fmax(self.situations.largest(slope), _STEEP))

    @cached_property
    def orientation(self) -> Array:
        """As (variables, situations): −1 if mirrored, to give an uplift a positive α."""
        signs = np.ones((len(self.variables), len(self.situations)), dtype=np.int8)
        for part, at, _ in self.by_part():
            for variable, name in zip(
                self.variables_of(part), part.limit_state.marginals, strict=True
            ):
                mirrored = part.batch.variables[name].is_mirrored(part.batch.nominals[name])
                signs[variable, at] = np.where(take(mirrored, part.members), -1, 1)
        return signs
