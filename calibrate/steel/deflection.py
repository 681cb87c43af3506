"""Deflections of spans under service loads, against their limits (AISC 360 L2)."""

from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360 import E
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates
from calibrate.steel.columns import LOADS
from calibrate.steel.stations import DEAD, SNOW, WIND

DEFLECTIONS = ("deflection", "total_deflection")


class Deflection(NamedTuple):
    """Each load is tried in turn, alone or with dead load. Arrays are (loads, stations)."""

    dead: Array
    variable: Array
    """Under the nominal load, at the same place as `dead`. Both are positive where they harm."""
    service: Array
    """Their sum, with the load at its service level."""
    allowed: Array
    """(stations,); NaN where there is no limit."""

    @property
    def ratio(self) -> Array:
        return np.asarray(np.nan_to_num(self.service.max(axis=0) / self.allowed))


def service_factors(basis: Basis) -> Array:
    factors = np.ones(len(LOADS))
    factors[SNOW] = basis.edition.service_snow
    return factors


def deflections(batch: Candidates, basis: Basis) -> dict[str, Deflection]:
    """By check, those that any station has a limit for."""
    stations, EI = batch.stations, E * batch.sections.Ix
    found, factors = {}, service_factors(basis)[:, None]
    for check, allowed in zip(DEFLECTIONS, stations.allowed_deflection, strict=True):
        if (at := np.flatnonzero(allowed > 0)).size:
            if check == "deflection":
                dead, variable = np.zeros_like(stations.deflection), stations.deflection / EI
            else:
                dead, variable = _with_dead_load(batch, at, factors) / EI
            found[check] = Deflection(dead, variable, dead + factors * variable, allowed)
    return found


def _with_dead_load(batch: Candidates, limited: Array, factors: Array) -> Array:
    """EI times `dead` and `variable`, where their sum is greatest. That place moves with both."""
    stations = batch.stations
    parts = np.zeros((2, len(LOADS), len(batch)))
    for at in np.split(limited, np.flatnonzero(np.diff(stations.member[limited])) + 1):
        variable = np.moveaxis(stations.span_loads[..., at], 1, 2).copy()
        dead = variable[DEAD].copy()
        variable[[DEAD, WIND]] = 0
        total = dead + factors[..., None] * variable
        unit = stations.row[at[0]].beam.peak_deflection(total)
        sign = np.sign((unit * total).sum(axis=2))
        parts[..., at] = [sign * (unit * loads).sum(axis=2) for loads in (dead, variable)]
    return parts
