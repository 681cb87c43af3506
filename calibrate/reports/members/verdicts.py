"""The two verdicts, and what follows from them, in plain words."""

import math

from calibrate.reports.members.checked import Checked, Entry, weight_of
from calibrate.steel.code_check import ROUNDING
from calibrate.steel.columns import EARTHQUAKE, LOADS
from calibrate.steel.outcome import CheckOutcome, MemberOutcome, Reliability, check_name

NO_SHAPE = "No W-shape meets the code under these loads and limits."
NO_EARTHQUAKE = "Earthquake enters the code's ratio, and not β."
WHY_THEY_DIFFER = "The code's fixed factors do not give every member the same β"


def _apart(value: float, limit: float, places: int) -> str:
    """A value with enough decimals to show that it is not its limit."""
    while places < 9 and value != limit and round(value, places) == round(limit, places):
        places += 1
    return f"{value:.{places}f}" if math.isfinite(value) else "infinite"


def _where(checked: Checked, outcome: MemberOutcome, found: CheckOutcome | Reliability) -> str:
    """The station and case as a phrase. A span under uniform loads alone needs no station."""
    is_plain = outcome.span and not outcome.span.beam.point_at
    return checked.place(None if is_plain else found.station, found.case)


def code_verdict(checked: Checked, outcome: MemberOutcome) -> str:
    worst = outcome.highest_ratio
    if worst is None:
        return NO_SHAPE
    code = "the code" if checked.basis.is_the_code else "the code with the factors given"
    if outcome.meets_code:
        gaps, verb = " and ".join(outcome.code_gaps), "were" if outcome.code_gaps[1:] else "was"
        gap = f", as far as checked ({gaps} {verb} not)" * bool(gaps)
        ratio = _apart(worst.ratio if worst.ratio < 1 - ROUNDING else 1, 1, 3)
        return (
            f"Meets {code}{gap}: the highest ratio of demand to design strength is "
            f"{ratio}, in {check_name(worst.name)}{_where(checked, outcome, worst)}."
        )
    over = (
        f"{_apart(check.ratio, 1, 3)} in {check_name(check.name)}{_where(checked, outcome, check)}"
        for check in outcome.checks.values()
        if not check.meets_code
    )
    return f"Does not meet {code}: the ratio of demand to design strength is {'; '.join(over)}."


def target_verdict(checked: Checked, outcome: MemberOutcome) -> str:
    def against(check: CheckOutcome) -> str:
        assert check.target is not None
        where = check_name(check.name) + _where(checked, outcome, check.reliability)
        if math.isnan(check.beta):
            return f"unknown in {where}, where FORM found no design point"
        beta = "above " * check.reliability.is_floor + _apart(check.beta, check.target, 2)
        return f"{beta} in {where}, against a target of {round(check.target, 4)}"

    lowest, gaps = outcome.lowest_beta, " and ".join(outcome.target_gaps)
    earthquake = f" {NO_EARTHQUAKE}" * outcome.has_load(EARTHQUAKE)
    if lowest is None:
        return f"There is no β.{earthquake}" if outcome.checks else "With no shape there is no β."
    if outcome.meets_target:
        caveat = f" as far as checked, but {gaps} could not be checked" if gaps else ""
        return f"Meets the target{caveat}: the lowest β is {against(lowest)}.{earthquake}"
    short = "; ".join(against(c) for c in outcome.checks.values() if not c.meets_target)
    caveat = f" Also, {gaps} could not be checked." if gaps else ""
    return f"Does not meet the target: β is {short}.{caveat}{earthquake}"


def why_they_differ(outcome: MemberOutcome) -> str:
    """One sentence; empty where the verdicts agree."""
    if outcome.meets_code == outcome.meets_target:
        return ""
    if outcome.meets_target:
        if any(
            not c.meets_code and c.combination.endswith(EARTHQUAKE) for c in outcome.checks.values()
        ):
            return "The verdicts differ because β leaves out the earthquake."
        if all(check.meets_code or check.target is None for check in outcome.checks.values()):
            return "The verdicts differ because deflection has a limit, but no target β."
        return f"{WHY_THEY_DIFFER}: here they ask more than the target does, and must still be met."
    short = next(check for check in outcome.checks.values() if not check.meets_target)
    values = [value for value in short.reliability.design_values if value.alpha is not None]
    if not values:
        return ""
    if short.name.endswith("deflection"):
        return "The deflection limit holds at the nominal load, which may well be exceeded."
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
