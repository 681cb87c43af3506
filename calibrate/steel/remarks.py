"""What a checker must be told beside the numbers: what was left out, assumed or doubtful."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calibrate.steel import cautions
from calibrate.steel.basis import HIGHEST_TARGET
from calibrate.steel.columns import EARTHQUAKE
from calibrate.steel.outcome import MemberOutcome, check_name
from calibrate.steel.plausibility import likely_mistakes
from calibrate.steel.results import Results
from calibrate.steel.stations import DEAD, LIVE, MY, ROOF_LIVE, SNOW, WIND, M, V
from calibrate.steel.strengths import COMPRESSION, DIRECTIONS, RUPTURE, TENSION

ALWAYS_UNCHECKED = ("connections", "web crippling and local yielding (J10)", "vibration")
SNOW_DEFLECTION = "deflection under snow"
_LIMITS = ("deflection_limit", "total_deflection_limit")


def with_remarks(outcome: MemberOutcome, results: Results, candidate: int) -> MemberOutcome:
    remarks, checks = _Remarks(outcome, results, candidate), outcome.checks
    floors = [
        f"The load in {check_name(name)} is slight: its β is known only to be above {check.beta:g}."
        for name, check in checks.items()
        if check.reliability.is_floor and "station" not in remarks.given
    ]
    if "station" in remarks.given and any(c.reliability.is_floor for c in checks.values()):
        floors.append(f"A β of {HIGHEST_TARGET:g} stands for any above that.")
    return replace(
        outcome,
        code_gaps=tuple(remarks.code_gaps()),
        target_gaps=tuple(remarks.target_gaps()),
        not_checked=tuple(remarks.not_checked()),
        notes=(*floors, *remarks.span_notes(), *remarks.notes()),
        warnings=(
            *(f"FORM found no β for {name}: {why}." for name, why in outcome.failures.items()),
            *likely_mistakes(outcome.sections, results.basis.reverses_wind),
            *cautions.of_loads(outcome, results, candidate),
            *cautions.of_bracing(outcome, results, candidate),
        ),
    )


class _Remarks:
    def __init__(self, outcome: MemberOutcome, results: Results, candidate: int) -> None:
        self.outcome, self.results, self.candidate = outcome, results, candidate
        self.member, part = outcome.sections[0], results.parts[candidate]
        self.given, self.at = self.member.given, part.start
        self.has = results.has_effect[candidate]
        self.bends = self.has[M] or self.has[MY]
        self.unchecked = [d for d in DIRECTIONS if results.is_unchecked[d][candidate]]
        self.has_earthquake = outcome.has_load(EARTHQUAKE)
        self.deflections = np.abs(outcome.span.deflections) if outcome.span else None

    def _is_checked(self, check: str) -> bool:
        return check in self.outcome.checks

    def code_gaps(self) -> Iterator[str]:
        """What the code or the user asks for, and could turn the code's verdict."""
        if RUPTURE in self.unchecked and self.outcome.checks["tension"].demand > 0:
            yield "rupture"
        has_limit = not self.given.keys().isdisjoint(_LIMITS)
        if self.deflections is None:
            yield from ["deflection"] * (has_limit and self.bends)
        elif not has_limit:
            live = self.deflections[[LIVE, ROOF_LIVE]].max()
            yield from [SNOW_DEFLECTION] * bool(self.deflections[SNOW] > live)
        elif "deflection_limit" in self.given and not self._is_checked("deflection"):
            yield f"deflection under {'wind' if self.deflections[WIND] else 'dead load'}"

    def target_gaps(self) -> Iterator[str]:
        yield from (d.name or d.check for d in self.unchecked)
        is_found = self._is_checked("deflection") or self._is_checked("total_deflection")
        if self.bends and "target_beta_sls" in self.given and not is_found:
            yield "deflection"

    def not_checked(self) -> Iterator[str]:
        for direction in self.unchecked:
            if direction is RUPTURE:
                yield f"rupture (give {'Fu, ' * (self.member.Fu is None)}{direction.needs})"
            else:
                name = direction.name or direction.check
                yield f"β in {name}, which no combination gives (give {direction.needs})"
        if self.has[M] and not self.has[V]:
            yield "shear (give V_D, V_L and so on)"
        if self.has[MY]:
            yield "weak-axis shear (G6)"
        yield from self._deflections_not_checked()
        if self.bends:
            if self._is_checked("compression") or COMPRESSION in self.unchecked:
                yield "sway (B2), which must already be in the effects"
            if "An" in self.given:
                yield "holes in the tension flange (F13.1)"
        if self.has_earthquake:
            yield "β under earthquake"
            yield "the seismic provisions (AISC 341), and overstrength (Ω0)"
        yield from ALWAYS_UNCHECKED

    def _deflections_not_checked(self) -> Iterator[str]:
        if (by_load := self.deflections) is None:
            if self.bends:
                yield "deflection (found only for a simply supported or cantilever span)"
            return
        if not self._is_checked("deflection") and not by_load[SNOW]:
            yield "live-load deflection (give w_L)"
        if self.given.keys().isdisjoint(_LIMITS):
            yield from ["deflection under other than live load"] * bool(
                by_load[[DEAD, SNOW, WIND]].any()
            )
            return
        if by_load[DEAD] and not self._is_checked("total_deflection"):
            yield "total-load deflection (give total_deflection_limit)"
        if by_load[WIND]:
            yield "deflection under wind"

    def span_notes(self) -> Iterator[str]:
        if not (span := self.outcome.span) or self.deflections is None:
            return
        support = "a cantilever" if span.beam.is_cantilever else "simply supported"
        own_weight = ", and the shape's own weight is added to w_D" * self.member.has_own_weight
        yield f"The span is taken as {support}{own_weight}."
        if span.beam.point_at:
            shares = ", ".join(f"{at / span.beam.span:.0%}" for at in span.beam.point_at)
            yield f"The point loads act at {shares} of the span."
        if self.deflections[SNOW] and "deflection_limit" not in self.given:
            length = f"{'2·' * span.beam.is_cantilever}span"
            share = span.beam.deflection_length / self.deflections[SNOW]
            yield (
                f"Snow deflects it by {length}/{share:.0f}. Give deflection_limit to have that "
                "judged."
            )
        if self.member.auto_Cb and span.beam.is_cantilever:
            yield "Cb is 1 for a cantilever (F1)."

    def notes(self) -> Iterator[str]:
        given, s, at, outcome = self.given, self.results.batch.sections, self.at, self.outcome
        if self._is_checked("compression"):
            if (flange := self.member.held_flange) != "both":
                other = "Lb_bottom" if flange == "top" else "Lb"
                source = other if other in given else "the whole length"
                length = f", with KLz taken as {source}" * ("KLz" not in given)
                yield f"The weak-axis braces hold the {flange} flange only: Eq. E4-10{length}."
            elif "KLz" not in given:
                yield "KLz is taken as KLy: each weak-axis brace is taken to stop twist."
            if self.bends and (self.results.stations.Cm[:, at] > 0).any():
                yield "B1 is in the interaction check. The flexure checks show first-order moments."
                yield from ["Cmx is taken as 1."] * (bool(outcome.span) and "Cmx" not in given)
        if self.results.worst[TENSION][self.candidate] >= 0 and self.has[M]:
            yield "Tension raises Cb in the interaction ratio (H1.2), so give Cb without that gain."
        if self._is_checked("rupture"):
            yield "The search keeps An/Ag and U: with another shape, check the connection again."
        if self.has[M] and not outcome.span and not self.member.exported:
            yield "The effects must hold the member's own weight: it is added only to a span."
        if outcome.has_load("W"):
            yield (
                "Wind is taken in both signs."
                if self.results.basis.reverses_wind
                else "Wind acts with the sign given. --wind both tries its other direction too."
            )
        if self.has_earthquake:
            yield (
                f"{EARTHQUAKE} is taken in both signs, times rho, with 0.2·SDS·D upward or "
                "downward."
            )
        if outcome.has_load("Lr"):
            yield "Lr takes the statistics of L unless replaced, since none were found for it."
        if s.d[at] > given.get("max_depth", np.inf) * 1.000001 or s.Ix[at] < given.get("min_Ix", 0):
            yield "This shape is outside max_depth or min_Ix, which limit only the search."
