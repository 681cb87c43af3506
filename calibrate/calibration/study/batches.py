"""Cases that share their expressions and distribution families, ready to compute with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from calibrate.calibration.study import batch_checks
from calibrate.calibration.study.axes import own
from calibrate.calibration.study.family import Family, Template, signature
from calibrate.calibration.study.keys import EQUATIONS, FORMULA_KEYS, TARGET
from calibrate.calibration.study.study import Study
from calibrate.errors import InputError, KeyPath, under
from calibrate.model.arrays import Array, Column
from calibrate.model.definitions import Scope
from calibrate.model.expressions.expression import Expression, symbol
from calibrate.model.marginal import Marginal
from calibrate.model.processes import Process
from calibrate.model.variables import PROCESS_KEYS, RandomVariable


@dataclass(frozen=True)
class Batch:
    cases: Array
    """Their positions in the family."""
    formulas: Mapping[str, Expression]
    """Those of FORMULA_KEYS that are given, with named expressions written out."""
    combinations: tuple[Expression, ...]
    variables: Mapping[str, RandomVariable]
    constants: Mapping[str, Column]
    """The numbers that rows and axes set, and the factors that are fixed."""
    marginals: Mapping[str, Marginal] = field(default_factory=dict)
    """As stated, also for a process."""
    companions: Mapping[str, Marginal] = field(default_factory=dict)
    nominals: Mapping[str, Column] = field(default_factory=dict)
    factors: frozenset[str] = frozenset()
    """The factors whose names no row has taken over."""
    reference_period: float | None = None

    @cached_property
    def processes(self) -> dict[str, Process]:
        return {
            name: variable.realise_process(
                self.constants, self.marginals[name], self.nominals[name]
            )
            for name, variable in self.variables.items()
            if variable.is_process
        }

    @property
    def varying(self) -> list[str]:
        """The loads in the limit state that vary in time."""
        varies = self.companions.keys() | self.processes.keys()
        return [name for name in self.variables if name in varies & self.limit_state.names]

    def leading(self, name: str) -> Marginal:
        """A variable's distribution over the reference period."""
        process = self.processes.get(name)
        return process.maximum(self.reference_period) if process else self.marginals[name]

    def accompanying(self, name: str, leading: str) -> Marginal:
        """A process takes its maximum over the leading load's interval, or else one value."""
        if name not in self.processes:
            return self.companions[name]
        leader = self.processes.get(leading)
        return self.processes[name].maximum(leader.interval if leader else 0.0)

    @cached_property
    def limit_state(self) -> Expression:
        return self.formulas["resistance"] - self.formulas["load_effect"]

    @cached_property
    def margins(self) -> tuple[Expression, ...]:
        """The code's check: for each combination, what the design resistance has to spare."""
        return tuple(self.formulas["design_resistance"] - load for load in self.combinations)

    @property
    def nominal_values(self) -> dict[str, Column]:
        return {**self.constants, **self.nominals}


def make_batches(study: Study, family: Family) -> list[Batch]:
    # Rows that merely give other numbers for the study's constants need no batches of their own.
    overridden = {
        name: None
        for name, default in study.definitions.items()
        if name in family.numbers
        and isinstance(default, Expression)
        and default.operation == "constant"
    }
    templates = [{**overridden, **template} for template in family.templates]
    firsts: dict[tuple[object, ...], int] = {}
    merged = [firsts.setdefault(signature(each), at) for at, each in enumerate(templates)]
    kinds = np.array(merged)[family.kinds]
    order = np.argsort(kinds, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
    return [_batch(study, family, templates[kinds[cases[0]]], cases) for cases in groups]


@contextmanager
def naming_the_case(study: Study, family: Family, cases: Array, name: str = "") -> Iterator[None]:
    """Tell, of an error in one entry of a batch, the case and the row that defines `name`."""
    try:
        yield
    except InputError as error:
        case = int(cases[error.row or 0])
        if name:
            error.path = (*_path(family, name, case), *error.path)
        if error.row is not None and len(family) > 1:
            error.message = f"in {family.name([case])}, {error.message}"
        error.row = None
        raise


def _path(family: Family, name: str, case: int) -> KeyPath:
    ours = name.startswith("[")
    return family.path(name, case) or ((name.strip("[]"),) if ours else ("variables", name))


def _batch(study: Study, family: Family, template: Template, cases: Array) -> Batch:
    first = int(cases[0])
    merged = {**study.definitions, **template}
    definitions = {name: d for name, d in merged.items() if d is not None and name != own(TARGET)}
    paths = {name: _path(family, name, first) for name in merged}
    reserved = ("z", *batch_checks.ARGUMENTS.get(study.objective, ()))
    for name in (merged.keys() | study.factors.keys()) & set(reserved):
        message = f"'{name}' is worked out for each case, and cannot be given. Rename this."
        raise InputError(message, path=paths.get(name, ("factors", name)))
    factors = frozenset(study.factors.keys() - merged.keys())
    used = {name for d in definitions.values() for name in d.names if "." in name}
    used |= {name for name, definition in merged.items() if definition is None}
    constants = {name: _column(study, family, name, cases) for name in used}
    constants |= {n: study.factors[n].value for n in factors if not study.factors[n].free}
    try:
        scope = Scope(definitions, [*sorted(factors), *reserved, *sorted(used)], paths)
        combinations = []
        for name, combination in study.combinations.items():
            with under("combinations", name):
                combinations.append(scope.expand(combination))
    except InputError as error:
        if len(family.templates) > 1:
            error.message = f"in {family.name([first])}, {error.message}"
        raise
    formulas = {
        key: scope.expressions.get(own(key), symbol(own(key)))
        for key in FORMULA_KEYS
        if own(key) in merged
    }
    for key in EQUATIONS:
        if key not in formulas:
            where = f" for {family.name([first])}" if len(family.templates) > 1 else ""
            raise InputError(f"'{key}' is missing{where}. Add it to the study's settings.")
    marginals: dict[str, Marginal] = {}
    companions: dict[str, Marginal] = {}
    nominals: dict[str, Column] = {}
    batch = Batch(
        cases, formulas, tuple(combinations), scope.variables, constants,
        marginals, companions, nominals, factors, study.reference_period,
    )  # fmt: skip
    batch_checks.check_names(study, batch, paths)
    for name, variable in scope.variables.items():
        with naming_the_case(study, family, cases, name):
            marginals[name], nominals[name] = variable.realise(constants)
            if variable.companion:
                companions[name] = variable.realise_companion(constants, nominals[name])
            if not variable.parameters.keys().isdisjoint(PROCESS_KEYS):
                batch_checks.check_is_load(batch, name)
            if variable.is_process:
                batch_checks.check_process(
                    study, name, variable.realise_process(constants, marginals[name], 0)
                )
    return batch


def _column(study: Study, family: Family, name: str, cases: Array) -> Column:
    column = family.numbers[name][cases]
    if isinstance(default := study.definitions.get(name), Expression):
        column[np.isnan(column)] = default.value
    return column[0] if column.min() == column.max() else column
