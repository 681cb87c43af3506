"""Each edition's load factors and combinations, and what its nominal loads hold, as data."""

from collections.abc import Mapping
from dataclasses import dataclass

COMBINATIONS = (
    "gamma_D_alone * D",
    "gamma_D * D + gamma_L * L + max(companion_Lr * Lr, companion_S * S)",
    "gamma_D * D + max(gamma_Lr * Lr, gamma_S * S) + max(companion_L * L, companion_W * W)",
    "gamma_D * D + gamma_W * W + companion_L * L + max(companion_Lr * Lr, companion_S * S)",
    "gamma_D_min * D + gamma_W * W",
)
"""Section 2.3.1 of both editions, without rain. `max` lists alternatives: each is tried."""
VERTICAL_EARTHQUAKE = 0.2
"""Ev = 0.2·SDS·D."""


@dataclass(frozen=True)
class Edition:
    name: str
    factors: Mapping[str, float]
    follows: Mapping[str, str]
    """A factor that takes the value of another, unless it is given itself."""
    snow_with_earthquake: float
    service_snow: float
    """The factor on snow for deflection."""
    snow_level: float
    """The nominal snow load over that of ASCE 7-16, for which the statistics stand."""


_FACTORS = {"gamma_D_alone": 1.4, "gamma_D": 1.2, "gamma_D_min": 0.9}
_FACTORS |= {"gamma_L": 1.6, "gamma_Lr": 1.6, "gamma_S": 1.6, "gamma_W": 1.0}
_FACTORS |= {"companion_L": 1.0, "companion_Lr": 0.5, "companion_S": 0.5, "companion_W": 0.5}

EDITIONS = {
    "7-16": Edition(
        "7-16",
        _FACTORS,
        follows={"gamma_Lr": "gamma_S", "companion_Lr": "companion_S"},
        snow_with_earthquake=0.2,
        service_snow=1.0,
        snow_level=1.0,
    ),
    "7-22": Edition(
        "7-22",
        _FACTORS | {"gamma_S": 1.0, "companion_S": 0.3},
        follows={},
        snow_with_earthquake=0.15,
        service_snow=0.7,
        snow_level=1.6,
    ),
}
DEFAULT_EDITION = EDITIONS["7-16"]
