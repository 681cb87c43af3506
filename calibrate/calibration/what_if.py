"""Other factors, tried at once: z by the code's checks, and β from the curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.calibration.cases.curve_refinement import checked
from calibrate.calibration.cases.curves import Curves
from calibrate.calibration.optimise.optimiser import first_curves
from calibrate.calibration.run import Outcome
from calibrate.errors import InputError, suggestion, under
from calibrate.model.arrays import Array
from calibrate.model.keys import number
from calibrate.progress import silent


@dataclass(frozen=True)
class Trial:
    """A set of factors and what it gives. `beta` and `z` have one entry a case."""

    factors: dict[str, float]
    objective: float
    beta_mean: float
    beta_min: float
    beta_max: float
    material: float
    beta: Array
    z: Array


class WhatIf:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.model = outcome, outcome.model
        self.accuracy = 0.05 if outcome.study.method == "sampling" else 0.005
        """The largest error of a β that is read from the curves."""
        self.locked: set[str] = set()
        """Fixed factors that also shape the real member, which the curves cannot follow."""
        for batch in self.model.batches:
            real = batch.formulas.keys() - {"design_resistance", "load_ratio"}
            used = [batch.formulas[key].names for key in real]
            used += [variable.names for variable in batch.variables.values()]
            self.locked |= batch.factors & frozenset[str]().union(*used)

    @cached_property
    def curves(self) -> Curves:
        """Checked against fresh solutions between all their nodes."""
        problem = self.outcome.optimum.problem
        curves = problem.curves if problem else first_curves(self.model, silent)
        return checked(self.model, curves, 0.4 * self.accuracy)

    def read(self, log_z: Array) -> tuple[Array, Array]:
        """Each case's place on its curves, in nodes, and its situations' β: NaN if out of range."""
        curves, situations = self.curves, self.model.situations.of_cases
        position = (log_z - curves.low) / curves.spacing
        node = np.clip(position.astype(int), 0, curves.nodes - 2)
        known = curves.solved[situations, node] & curves.solved[situations, node + 1]
        return position, np.where(
            known & curves.covers(log_z), curves.at(log_z, situations), np.nan
        )

    def at(self, changes: Mapping[str, float]) -> Trial:
        """The proposal with some factors changed. A β beyond its curve is solved afresh."""
        model, factors = self.model, self.outcome.sets[self.outcome.proposed].factors
        changes = dict(changes)
        for name, value in changes.items():
            with under(name):
                changes[name] = number(value)
            if name not in factors:
                raise InputError(f"'{name}' is not a factor. {suggestion(name, factors)}")
            if name in self.locked and changes[name] != factors[name]:
                raise InputError(f"{name} also sets β directly. Change it in the study, and run.")
        factors = factors | changes
        z = model.size(factors, model.today_z)
        model.require_sized(z)
        betas = self.read(np.log(z))[1]
        if (beyond := np.isnan(betas)).any():
            situations = model.situations.of_cases[beyond]
            betas[beyond] = model.solve(z[model.situations.case[situations]], situations).beta
        beta, mean = betas.min(axis=0), model.family.mean
        objective = mean(self.outcome.objective.losses(np.log(z), beta) + 0 * beta)
        lowest, highest, material = float(beta.min()), float(beta.max()), mean(z / model.today_z)
        return Trial(factors, objective, mean(beta), lowest, highest, material, beta, z)
