"""Published target reliabilities by name, and β from one reference period to another."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.errors import InputError
from calibrate.model import keys
from calibrate.model.arrays import Column


@dataclass(frozen=True)
class Target:
    name: str
    meaning: str
    betas: dict[float, float]
    """By reference period in years, as published."""
    source: str
    status: str = "confirmed"

    def beta(self, period: float | None) -> float:
        """The published β for a period. It is never converted, since years are not independent."""
        if period is None and len(self.betas) == 1:
            return next(iter(self.betas.values()))
        if period not in self.betas:
            published = " and ".join(f"{b} for {years:g} years" for years, b in self.betas.items())
            raise InputError(
                f"the target '{self.name}' is published as {published}. Set reference_period to "
                "match, or give the target as a number ('calibrate beta' converts one)."
            )
        return self.betas[period]


def _en1990() -> list[Target]:
    classes = {"rc1": (4.2, 3.3), "rc2": (4.7, 3.8), "rc3": (5.2, 4.3), "sls": (2.9, 1.5)}
    return [
        Target(
            f"en1990-{name}",
            "irreversible serviceability" if name == "sls" else f"reliability class {name.upper()}",
            {1: annual, 50: lifetime},
            "EN 1990, Annexes B and C",
        )
        for name, (annual, lifetime) in classes.items()
    ]


def _jcss() -> list[Target]:
    costs = {"large": (3.1, 3.3, 3.7), "normal": (3.7, 4.2, 4.4), "small": (4.2, 4.4, 4.7)}
    return [
        Target(
            f"jcss-{cost}-{consequences}",
            f"{cost} relative cost of safety, {consequences} consequences",
            {1: beta},
            "JCSS Probabilistic Model Code",
        )
        for cost, betas in costs.items()
        for consequences, beta in zip(("minor", "moderate", "large"), betas, strict=True)
    ]


def _asce7() -> list[Target]:
    second_hand = "ASCE 7-10, as in CIRSOC 101, Table C 1.3.1"
    kinds = (
        ("", "neither sudden nor widespread", (2.5, 3.0, 3.25, 3.5), "ASCE 7-16"),
        ("-sudden", "sudden or widespread", (3.0, 3.5, 3.75, 4.0), second_hand),
        ("-sudden-widespread", "sudden and widespread", (3.5, 4.0, 4.25, 4.5), second_hand),
    )
    return [
        Target(
            f"asce7-{category}{suffix}",
            f"risk category {category}, {failure}",
            {50: beta},
            source,
        )
        for suffix, failure, betas, source in kinds
        for category, beta in zip(("I", "II", "III", "IV"), betas, strict=True)
    ]


def _life_quality() -> list[Target]:
    ranges = {"large": (3.1, "1e-3 to 1e-2"), "medium": (3.7, "1e-4 to 1e-3")}
    ranges["small"] = (4.2, "1e-5 to 1e-4")
    return [
        Target(
            f"lqi-{cost}",
            f"life-quality floor, K1 from {span}",
            {1: beta},
            "Fischer, Barnardo and Faber 2012, second-hand",
        )
        for cost, (beta, span) in ranges.items()
    ]


TARGETS = {t.name: t for t in (*_en1990(), *_jcss(), *_asce7(), *_life_quality())}


def named_target(name: str) -> Target:
    ending = [known for known in TARGETS if known.casefold().endswith(f"-{name.casefold()}")]
    if len(ending) == 1:
        raise InputError(f"unknown target '{name}'. Did you mean '{ending[0]}'?")
    return TARGETS[keys.keyword(name, TARGETS, "target")]


def convert_beta(beta: Column, from_years: float, to_years: float) -> Column:
    """β over another period, if failures in different years are independent."""
    if not (0 < from_years < np.inf and 0 < to_years < np.inf):
        raise InputError("a reference period is in years. Make it positive.")
    with np.errstate(over="ignore"):  # Over an endless period failure is certain, and β is −∞.
        return special.ndtri_exp(special.log_ndtr(beta) * to_years / from_years)
