"""The two verdicts, and what follows from them, in plain words."""

import math

from calibrate.reports.members.checked import Checked, Entry, weight_of
from calibrate.steel.basis import Basis
from calibrate.steel.code_check import ROUNDING
from calibrate.steel.columns import LOADS
from calibrate.steel.outcome import CheckOutcome, MemberOutcome, check_name

NO_SHAPE = "No W-shape meets the code under these loads and limits."
WHY_THEY_DIFFER = "The code's fixed factors do not give every member the same β"


def _apart(value: float, limit: float, places: int) -> str:
    """A value with enough decimals to show that it is not its limit."""
    while places < 9 and value != limit and round(value, places) == round(limit, places):
        places += 1
    return f"{value:.{places}f}" if math.isfinite(value) else "infinite"


def code_verdict(outcome: MemberOutcome, basis: Basis) -> str:
    worst = outcome.highest_ratio
    if worst is None:
        return NO_SHAPE
    code = "the code" if basis.is_the_code else "the code with the factors given"
    if outcome.meets_code:
        gap = ", as far as checked (rupture was not)" * outcome.code_lacks_rupture
        ratio = _apart(worst.ratio if worst.ratio < 1 - ROUNDING else 1, 1, 3)
        return (
            f"Meets {code}{gap}: the highest ratio of demand to design strength is "
            f"{ratio}, in {check_name(worst.name)}."
        )
    over = (
        f"{_apart(check.ratio, 1, 3)} in {check_name(check.name)}"
        for check in outcome.checks.values()
        if not check.meets_code
    )
    return f"Does not meet {code}: the ratio of demand to design strength is {', '.join(over)}."


def target_verdict(outcome: MemberOutcome) -> str:
    lowest = outcome.lowest_beta
    if lowest is None:
        return "With no shape there is no β."
    gaps = " and ".join(outcome.unchecked_directions)
    if outcome.meets_target:
        caveat = f" as far as checked, but {gaps} could not be checked" if gaps else ""
        return f"Meets the target{caveat}: the lowest β is {_against(lowest)}."
    short = "; ".join(_against(c) for c in outcome.checks.values() if not c.meets_target)
    caveat = f" Also, {gaps} could not be checked." if gaps else ""
    return f"Does not meet the target: β is {short}.{caveat}"


def _against(check: CheckOutcome) -> str:
    assert check.target is not None
    if math.isnan(check.beta):
        return f"unknown in {check_name(check.name)}, where FORM found no design point"
    beta = "above " * check.reliability.is_floor + _apart(check.beta, check.target, 2)
    return f"{beta} in {check_name(check.name)}, against a target of {round(check.target, 4)}"


def why_they_differ(outcome: MemberOutcome) -> str:
    """One sentence; empty where the verdicts agree."""
    if outcome.meets_code == outcome.meets_target:
        return ""
    if outcome.meets_target:
        if all(check.meets_code or check.target is None for check in outcome.checks.values()):
            return "The verdicts differ because deflection has a limit, but no target β."
        return f"{WHY_THEY_DIFFER}: here they ask more than the target does, and must still be met."
    short = next(check for check in outcome.checks.values() if not check.meets_target)
    values = [value for value in short.reliability.design_values if value.alpha is not None]
    if not values:
        return ""
    if short.name == "deflection":
        return "The deflection limit holds at the nominal live load, which may well be exceeded."
    top = max(values, key=lambda value: abs(value.alpha or 0))
    name = f"{LOADS[top.name]} load" if top.name in LOADS else "the strength"
    return (
        f"{WHY_THEY_DIFFER}: here {name} brings {(top.alpha or 0) ** 2:.0%} of the uncertainty, "
        "and the factors leave less room for it than the target asks."
    )


def lightest_shapes(checked: Checked, entry: Entry) -> str:
    code, target = entry.outcome.lightest_for_code, entry.outcome.lightest_for_target
    if code is None:
        return NO_SHAPE
    if target is None:
        return (
            f"The lightest shape for the code is {checked.shape(code)}. No W-shape within the "
            "limits meets the target too."
        )
    if code == target:
        return f"The lightest shape is {checked.shape(code)}, for the code and the target alike."
    extra = checked.quantity(weight_of(target) - weight_of(code), "weight")
    return (
        f"The lightest shape for the code is {checked.shape(code)}, and for the target too it is "
        f"{checked.shape(target)}: the target costs {extra} ({entry.extra_share:.0%}) more steel."
    )
