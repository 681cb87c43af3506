"""How much of its risk category a nominal load holds already."""

from calibrate.steel.asce7.editions import Edition

CATEGORIES = ("I", "II", "III", "IV")
_OVER_CATEGORY_II = {
    "S": (0.8, 1.0, 1.1, 1.2),  # Is: confirmed second-hand for ASCE 7-10; a stand-in for 7-22.
    "W": (0.87, 1.0, 1.15, 1.24),  # The pressure at 300, 700, 1,700 and 3,000 years; unconfirmed.
}


def bias_divisors(edition: Edition, category: str) -> dict[str, float]:
    """By load, its nominal value over that of ASCE 7-16 in risk category II.

    The real load is the same whatever the building is for, so its bias falls by this ratio.
    """
    divisors = {load: by[CATEGORIES.index(category)] for load, by in _OVER_CATEGORY_II.items()}
    return divisors | {"S": divisors["S"] * edition.snow_level}
