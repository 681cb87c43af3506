"""What a span gives beside its checks: reactions, deflections and diagrams."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360 import E
from calibrate.steel.basis import Basis
from calibrate.steel.beam import Beam
from calibrate.steel.combinations import on_span
from calibrate.steel.deflection import service_factors
from calibrate.steel.stations import WIND

_DIAGRAM_POINTS = 49


class Diagrams(NamedTuple):
    """Envelopes over the combinations, each as its highest and its lowest value along x."""

    x: Array
    moment: Array
    shear: Array


@dataclass(frozen=True, eq=False)
class LoadedSpan:
    beam: Beam
    loads: Array
    """(loads, 2): the uniform load with the shape's own weight, and each point load."""
    Ix: float
    SDS: float
    basis: Basis

    def reactions(self, loads: Array | None = None) -> dict[str, Array]:
        """By load, unfactored: the upward forces, and a cantilever's moment at its fixed end."""
        loads = self.loads if loads is None else loads
        left, right = self.beam.reactions() @ loads.T
        if self.beam.is_cantilever:
            return {"fixed_end": left, "moment": loads @ self.beam.moment(0.0)[:, 0]}
        return {"left": left, "right": right}

    def factored_reactions(self) -> dict[str, Array]:
        """The highest and the lowest of each over the combinations."""
        return {end: _envelope(R) for end, R in self.reactions(self._factored_loads()).items()}

    @cached_property
    def deflections(self) -> Array:
        """By load, the greatest under its service value; downward positive."""
        greatest = self.beam.greatest_deflection(self.loads)
        return np.asarray(service_factors(self.basis) * greatest / (E * self.Ix))

    def diagrams(self) -> Diagrams:
        beam, loads = self.beam, self._factored_loads()
        steps = [at for at in beam.point_at if 0 < at < beam.span]
        grid = np.linspace(0, beam.span, _DIAGRAM_POINTS)
        is_clear = (np.abs(grid[:, None] - steps) > 1e-6 * beam.span).all(axis=1)
        # A point load's place comes twice, for the shear on each side of it.
        x = np.sort(np.concatenate([grid[is_clear], steps, steps]))
        is_left = np.diff(x, append=beam.span) == 0
        shear = np.where(is_left, beam.shear(x, just_left=True), beam.shear(x))
        return Diagrams(x, _envelope(loads @ beam.moment(x)), _envelope(loads @ shear))

    def _factored_loads(self) -> Array:
        factors = on_span(self.basis.combinations, self.SDS)
        if self.basis.reverses_wind:
            reversed_wind = np.where(np.arange(len(self.loads)) == WIND, -factors, factors)
            factors = np.concatenate([factors, reversed_wind])
        return np.asarray(factors @ self.loads)


def _envelope(by_combination: Array) -> Array:
    return np.array([by_combination.max(axis=0) + 0.0, by_combination.min(axis=0) + 0.0])
