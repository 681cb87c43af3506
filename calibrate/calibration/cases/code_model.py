"""A study made ready to compute: z from factors, and β from z, for the whole family.

A case has one *row* for each load that leads in it. Its β is the lowest of its rows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from calibrate.calibration.cases import beta as case_beta
from calibrate.calibration.cases import sizing
from calibrate.calibration.cases.load_combination import Situation, make_situations
from calibrate.calibration.study.batches import Batch, make_batches
from calibrate.calibration.study.family import Family
from calibrate.calibration.study.study import Study
from calibrate.errors import InputError
from calibrate.model.arrays import Array, Column, Index, take
from calibrate.model.expressions.program import evaluate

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
            self.today_z = self.size(study.today)
            self.require_sized(self.today_z)
            self.situations = [
                situation
                for batch in self.batches
                for situation in make_situations(
                    study, self.family, batch, self.today_z[batch.cases]
                )
            ]
        names = (name for s in self.situations for name in s.limit_state.marginals)
        self.variables = list(dict.fromkeys(names))
        self.row_case = np.concatenate([situation.cases for situation in self.situations])
        self._ends = np.cumsum([len(situation.members) for situation in self.situations])
        self.case_rows = _rows_of_cases(self.row_case, len(self.family))
        """As (most leading loads, cases). A case with fewer repeats its last row."""

    def size(
        self, factors: Factors, guess: Array | None = None, cases: Array | None = None
    ) -> Array:
        """z of each case, or of the sorted `cases`. Factors shaped (sets, 1) give a line a set."""
        count = len(self.family) if cases is None else len(cases)
        z = np.empty(np.broadcast_shapes((count,), *map(np.shape, factors.values())))
        for batch, at, values in self._values(factors, cases):
            z[..., at] = sizing.size(batch.margins, values, None if guess is None else guess[at])
        return z

    def linearise(self, factors: Factors, z: Array, names: Sequence[str]) -> tuple[Array, Array]:
        """See `sizing.linearise`."""
        offsets = np.empty((len(self.study.combinations), len(z)))
        slopes = np.empty((len(offsets), len(names), len(z)))
        for batch, at, values in self._values(factors, None):
            ours = [name if name in batch.factors else "" for name in names]
            offsets[:, at], slopes[:, :, at] = sizing.linearise(batch.margins, values, z[at], ours)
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
        for batch in self.batches:
            values = batch.nominal_values
            at: Index = slice(None) if len(self.batches) == 1 else batch.cases
            if cases is not None:
                members = np.minimum(np.searchsorted(batch.cases, cases), len(batch.cases) - 1)
                at = np.flatnonzero(batch.cases[members] == cases)
                values = {name: take(column, members[at]) for name, column in values.items()}
            yield batch, at, values | {n: v for n, v in factors.items() if n in batch.factors}

    def require_sized(self, z: Array) -> None:
        if unsized := _where(np.isnan(z)):
            raise InputError(
                f"no z makes this reach every combination in {self.family.name(unsized)}."
                " Lower the loads or enlarge the member there, and check that it grows with z."
                " If z would pass 1e16, use other units.",
                path=("design_resistance",),
            )
        if (z <= 0).any():
            raise InputError(
                f"nothing sizes {self.family.name(_where(z <= 0))}: every combination is met "
                "however small z is. Check that its loads are positive and that the resistance "
                "grows with z, or remove the case. If z would be under 1e-13, use other units.",
                path=("combinations",),
            )

    def by_situation(self, rows: Array) -> Iterator[tuple[Situation, Array, Array]]:
        """Each situation, the positions in `rows` that are its own, and which of its cases."""
        owner = np.searchsorted(self._ends, rows, side="right")
        for number, situation in enumerate(self.situations):
            at = np.flatnonzero(owner == number)
            if at.size:
                yield situation, at, rows[at] - (self._ends[number] - len(situation.members))

    def solve(
        self, z: Array, rows: Array | None = None, *, method: str = "", quick: bool = False
    ) -> case_beta.Solved:
        """Every row, or those given, each at its own z. α has a line for each of `variables`."""
        method = method or self.study.method
        if rows is None and len(self.situations) == 1:
            return case_beta.solve(self.situations[0], z, None, method, self.seed, quick)
        beta, slope, form_beta, caveat, undefined = np.empty((5, len(z)))
        alpha, status = np.zeros((len(self.variables), len(z))), np.empty(len(z), dtype=np.int8)
        for situation, at, index in self.by_situation(np.arange(len(z)) if rows is None else rows):
            part = case_beta.solve(situation, z[at], index, method, self.seed, quick)
            beta[at], slope[at], form_beta[at] = part.beta, part.slope, part.form_beta
            status[at], caveat[at], undefined[at] = part.status, part.caveat, part.undefined
            alpha[np.ix_(self.lines_of(situation), at)] = part.alpha
        return case_beta.Solved(beta, slope, form_beta, alpha, status, caveat, undefined)

    def lines_of(self, situation: Situation) -> Array:
        """Where its variables stand among `variables`."""
        return np.array([self.variables.index(name) for name in situation.limit_state.marginals])

    @cached_property
    def stride(self) -> Array:
        """The unit in which each case's log z is explored: 1, or less where β is steep in z."""
        method = self.study.method if self.study.level == 2 else "form"
        slope = self.solve(self.today_z[self.row_case], method=method).slope
        return np.asarray(_STEEP / np.fmax(np.abs(slope[self.case_rows]).max(axis=0), _STEEP))

    @cached_property
    def orientation(self) -> Array:
        """As (variables, rows): −1 for a mirrored variable, to give an uplift a positive α."""
        signs = np.ones((len(self.variables), len(self.row_case)), dtype=np.int8)
        for situation, at, _ in self.by_situation(np.arange(len(self.row_case))):
            batch = situation.batch
            for line, name in zip(
                self.lines_of(situation), situation.limit_state.marginals, strict=True
            ):
                mirrored = batch.variables[name].is_mirrored(batch.nominals[name])
                signs[line, at] = np.where(take(mirrored, situation.members), -1, 1)
        return signs

    def leading(self, rows: Array) -> Array:
        names = np.array([situation.leading for situation in self.situations], dtype=object)
        return np.asarray(names[np.searchsorted(self._ends, rows, side="right")])

    def lowest_rows(self, values: Array) -> Array:
        """For each case, the row with the lowest value; one that has none comes first."""
        choice = np.argmin(values[self.case_rows], axis=0)
        return np.asarray(self.case_rows[choice, np.arange(len(choice))])


def _where(flags: Array) -> list[int]:
    return list(np.flatnonzero(flags).tolist())


def _rows_of_cases(row_case: Array, count: int) -> Array:
    per_case = np.bincount(row_case, minlength=count)
    rank = np.minimum(np.arange(per_case.max())[:, None], per_case - 1)
    return np.asarray(np.argsort(row_case, kind="stable")[np.cumsum(per_case) - per_case + rank])
