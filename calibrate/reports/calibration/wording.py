"""The words that several sheets share."""

from collections.abc import Mapping
from typing import Any

from calibrate.calibration.run import Outcome
from calibrate.calibration.study.factors import Factor
from calibrate.calibration.study.study import LEVEL_NAMES, Study

SET_NAMES = {"current": "today", "optimal": "optimal", "rounded": "rounded"}
METHOD_NAMES = {
    "form": "FORM",
    "sorm": "SORM",
    "sampling": "importance sampling",
    "mvfosm": "MVFOSM",
    "lognormal": "the lognormal formula",
}
ALPHA_SIGN = "A load's α is positive and a resistance's negative. EN 1990 uses the opposite sign."
ALPHA_ORDER = "With correlated variables, α depends on the order in which they are listed."
NO_BETA = "n/a: a case has no β, and no mean is given without it. The first sheet says why."


def level_and_method(study: Study) -> str:
    return f"Level {LEVEL_NAMES[study.level]} by {METHOD_NAMES[study.method]}"


def factor_format(factor: Factor, of_set: str) -> str:
    """Enough decimals to show a stated or rounded value exactly."""
    if of_set == "optimal" or (of_set == "rounded" and factor.free and not factor.step):
        return ".3f"
    value = factor.step if of_set == "rounded" and factor.step else factor.value
    return f".{next((n for n in range(2, 9) if abs(round(value, n) - value) < 1e-12), 9)}f"


def factor_list(study: Study, values: Mapping[str, float], of_set: str) -> str:
    return ", ".join(
        f"{f.name} = {values[f.name]:{factor_format(f, of_set)}}" for f in study.free_factors
    )


def factor_columns(outcome: Outcome) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each factor's name and its value in each set, and the formats of those columns."""
    factors, sets = outcome.study.factors.values(), outcome.sets.items()
    values = {SET_NAMES[key]: [each.factors[f.name] for f in factors] for key, each in sets}
    formats = {SET_NAMES[key]: [factor_format(f, key) for f in factors] for key, _ in sets}
    return {"factor": [f.name for f in factors], **values}, formats


def factor_remark(outcome: Outcome, factor: Factor) -> str:
    remarks = [] if factor.free else ["fixed"]
    if side := outcome.optimum.on_bounds.get(factor.name):
        remarks.append(f"on its {side}")
    if any(factor.name in group for group in outcome.optimum.indistinguishable):
        remarks.append("not determined")
    return ", ".join(remarks)


def compared_sets(outcome: Outcome) -> dict[str, str]:
    """Today's set and the proposed one, if there is one, with their headings."""
    has_proposal = outcome.proposed != "current" and not outcome.optimum.failure
    return {"current": "today"} | ({outcome.proposed: "proposed"} if has_proposal else {})


def gaps(outcome: Outcome) -> list[str]:
    """The note that a table of β needs if any is missing."""
    return [] if outcome.is_evaluated else [NO_BETA]


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:] if message[:1].isascii() else message
