"""A whole lifetime analysis, and what must be said about how far to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.errors import InputError, NoAnswerError, listing
from calibrate.model.problem import Problem
from calibrate.progress import Progress
from calibrate.reliability.lifetime.analysis import DEFAULT_TOLERANCE, HORIZON, Analysis, Year
from calibrate.reliability.lifetime.member import Member

PROMISED_ERROR = 0.003
_USELESS_ERROR = 0.05
_PLOT_TOLERANCE = 0.005
_PLOT_STEPS = 10


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    seed: int
    years: Sequence[Year]
    """In the order in which they were asked for."""
    target_beta: float | None
    target_year: float | None
    evaluations: int
    warnings: Sequence[str]

    @property
    def last(self) -> Year:
        return max(self.years, key=lambda year: year.years)

    @cached_property
    def curve(self) -> list[Year]:
        """The years asked for and enough others to draw, the latter less precisely."""
        end = max(self.last.years, self.target_year or 0.0)
        analysis = Analysis(Member(self.problem), self.seed, _PLOT_TOLERANCE)
        known = {year.years: year for year in self.years}
        shares = [0.02, 0.05, *np.linspace(0, 1, _PLOT_STEPS + 1)[1:]]
        for years in (end * share for share in shares):
            if min(abs(years - other) for other in known) > 0.25 * min(years, end / _PLOT_STEPS):
                try:
                    known[years] = analysis.year(years)
                except NoAnswerError:  # As where g is undefined, and pf still far below the rest.
                    continue
        return [known[years] for years in sorted(known)]


def solve_lifetime(
    problem: Problem, seed: int, cov: float | None, target_beta: float | None, progress: Progress
) -> Outcome:
    assert problem.lifetime is not None
    if not all(function.vectorised for function in problem.functions):
        raise InputError(
            "a lifetime needs millions of values of g, too many to get one call at a time. Write "
            "the limit state as an expression or with NumPy functions, and give no executor."
        )
    # The error that is reported is three standard errors, and may reach twice the tolerance.
    tolerance = DEFAULT_TOLERANCE if cov is None else 1.5 * cov
    member = Member(problem)
    analysis = Analysis(member, seed, tolerance)
    listed, found = sorted(set(problem.lifetime.years)), dict[float, Year]()
    steps = len(listed) + (target_beta is not None)
    for years in listed:
        progress(f"Year {years:g}", len(found) / steps)
        found[years] = analysis.year(years)
    warnings = list(problem.warnings)
    warnings += _warnings(list(found.values()), PROMISED_ERROR if cov is None else 3 * cov)
    if analysis.events.met_brief:
        warnings.append(
            "the limit state has a brief spell at a random time. pf counts it, but the hazard and "
            "the instantaneous pf may miss it: use the rise of pf from one year to the next."
        )
    if member.pulse not in problem.names:
        warnings.append(f"the limit state does not use the pulses {member.pulse}.")
    target_year = None
    if target_beta is not None:
        progress("Year of the target", len(found) / steps)
        try:
            target_year = analysis.target_year(target_beta, list(found.values()))
        except NoAnswerError as error:
            raise NoAnswerError(f"in the search for β = {target_beta:g}, {error}") from None
        if target_year is None:
            warnings.append(
                f"β stays above {target_beta:g} up to year {HORIZON * max(found):g}, where the "
                "search ends. List a later year to look further."
            )
        elif target_year > max(found) and member.ages:
            warnings.append(
                f"β reaches {target_beta:g} after the last year listed. Check that the limit "
                f"state's use of t still holds in year {target_year:.4g}."
            )
    asked = [found[years] for years in problem.lifetime.years]
    return Outcome(problem, seed, asked, target_beta, target_year, member.evaluations, warnings)


def _warnings(years: Sequence[Year], allowed: float) -> list[str]:
    def named(some: Sequence[Year]) -> str:
        return f"year{'s' * (len(some) > 1)} {listing(f'{year.years:g}' for year in some)}"

    warnings = []
    for name, errors in (
        ("pf", [year.failure.pf.relative_error for year in years]),
        ("the hazard", [year.hazard.relative_error for year in years]),
        ("the instantaneous pf", [year.instantaneous.relative_error for year in years]),
    ):
        if rough := [year for year, error in zip(years, errors, strict=True) if error > allowed]:
            worst = np.nanmax(errors)
            text = f"the numerical error of {name} in {named(rough)} may reach {worst:.2%}"
            if name == "pf" and worst > max(_USELESS_ERROR, allowed):
                cure = "Smooth the jumps and narrow peaks of the limit state, or drop variables."
                raise NoAnswerError(f"{text}, which is too much to report it. {cure}")
            warnings.append(f"{text}, and {allowed:.2%} was aimed at.")
    if safe := [year for year in years if year.failure.pf.value == 0]:
        warnings.append(
            f"no way to fail was found by {named(safe)}, so pf is given as 0 and β has no value. "
            "Check the sign of the limit state."
        )
    if gone := [year for year in years if np.isnan(year.hazard.value)]:
        warnings.append(f"no member survives to {named(gone)}, so there is no hazard to give.")
    if vague := [y for y in years if y.instantaneous.undefined > allowed * y.instantaneous.value]:
        warnings.append(
            f"the limit state is undefined for some members in {named(vague)}. The instantaneous "
            "pf counts them as failed."
        )
    return warnings
