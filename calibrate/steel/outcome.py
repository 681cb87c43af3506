"""What the check of one member found, in kips and inches."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from calibrate.steel.code_check import ROUNDING
from calibrate.steel.member import Member
from calibrate.steel.span_results import LoadedSpan


def check_name(name: str) -> str:
    return "weak-axis flexure" if name == "flexure_weak" else name.replace("_", " ")


class DesignValue(NamedTuple):
    """One variable at the design point."""

    name: str
    statistic: str
    kind: str
    """The kind of unit; none for a load that causes several effects, whose nominal value is 1."""
    nominal: float
    alpha: float | None
    """None for a strength that moves with the first."""
    gamma: float
    gamma_nominal: float

    @property
    def value(self) -> float:
        return self.nominal * self.gamma_nominal


class Reliability(NamedTuple):
    beta: float
    """NaN where `failure` says why, and where earthquake alone acts."""
    direction: str = ""
    leading: str = ""
    station: float | None = None
    case: str = ""
    design_values: tuple[DesignValue, ...] = ()
    failure: str = ""
    is_floor: bool = False
    """Whether the load is so slight that β is only known to be above `beta`."""


class CheckOutcome(NamedTuple):
    name: str
    kind: str
    design_strength: float
    demand: float
    ratio: float
    direction: str
    combination: str
    limit_state: str
    reliability: Reliability
    station: float | None = None
    """Where along the member the ratio is highest, and under which wind or earthquake case."""
    case: str = ""
    target: float | None = None

    @property
    def beta(self) -> float:
        return self.reliability.beta

    @property
    def meets_code(self) -> bool:
        return self.ratio <= 1 + ROUNDING

    @property
    def meets_target(self) -> bool:
        return self.target is None or self.beta >= self.target


@dataclass(frozen=True)
class MemberOutcome:
    member: Member | None = None
    """The first of `sections`."""
    error: str = ""
    """Why the member was refused, with the column at fault in `error_column`."""
    error_column: str = ""
    error_section: int = 0
    sections: tuple[Member, ...] = ()
    shape: int | None = None
    """The shape that was checked. None if the member was refused, or no shape will do."""
    checks: Mapping[str, CheckOutcome] = field(default_factory=dict)
    lightest_for_code: int | None = None
    lightest_for_target: int | None = None
    span: LoadedSpan | None = None
    code_gaps: tuple[str, ...] = ()
    """What was not checked, and could turn the code's verdict."""
    target_gaps: tuple[str, ...] = ()
    """The same for the target's verdict."""
    not_checked: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def meets_code(self) -> bool:
        return bool(self.checks) and all(check.meets_code for check in self.checks.values())

    @property
    def meets_target(self) -> bool:
        return bool(self.checks) and all(check.meets_target for check in self.checks.values())

    def has_load(self, load: str) -> bool:
        return any(section.has_load(load) for section in self.sections)

    @property
    def failures(self) -> dict[str, str]:
        """By check, why FORM found no β."""
        return {n: c.reliability.failure for n, c in self.checks.items() if c.reliability.failure}

    @cached_property
    def highest_ratio(self) -> CheckOutcome | None:
        return max(self.checks.values(), key=lambda check: check.ratio, default=None)

    @cached_property
    def lowest_beta(self) -> CheckOutcome | None:
        """Of the checks that have a target. One whose β was not found counts as lowest."""
        judged = (check for check in self.checks.values() if check.target is not None)
        return min(judged, key=lambda c: -math.inf if math.isnan(c.beta) else c.beta, default=None)
