"""What each load combination causes in one member, and the highest ratio that it gives."""

from typing import NamedTuple

import numpy as np

from calibrate.steel.basis import Basis
from calibrate.steel.code_check import CodeCheck, factored, ratios_by_combination
from calibrate.steel.combinations import HORIZONTAL, VERTICAL, label
from calibrate.steel.stations import WIND, M
from calibrate.steel.strengths import DIRECTIONS

_EFFECT_OF = {direction.check: direction.effect for direction in DIRECTIONS}


class CombinationResult(NamedTuple):
    label: str
    highest: list[float]
    """By effect, over all stations; so too `lowest`."""
    lowest: list[float]
    ratio: float
    check: str
    station: float | None
    case: str


def every_combination(code: CodeCheck, basis: Basis) -> list[CombinationResult]:
    stations, by_check = code.batch.stations, ratios_by_combination(code, basis)
    demands, ratios = factored(code.combinations, stations), np.array([*by_check.values()])
    found = {}
    for number, combination in enumerate(code.combinations):
        check, at = np.unravel_index(ratios[:, number].argmax(), ratios[:, number].shape)
        name, effects = list(by_check)[check], demands[:, number]
        # Its name is that of the stations which the earthquake reaches, if there are any.
        factors = code.factors(number, int(np.where(stations.SDS >= 0, stations.rho, -1).argmax()))
        has_case = bool(combination[WIND] or (combination[VERTICAL] and factors[HORIZONTAL]))
        found[label(factors)] = CombinationResult(
            label(factors),
            effects.max(axis=1).tolist(),
            effects.min(axis=1).tolist(),
            float(ratios[check, number, at]),
            name,
            *stations.place(int(at), _EFFECT_OF.get(name, M), has_case),
        )
    return list(found.values())
