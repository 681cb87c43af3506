"""Warnings, drawn from the results, of an assumption that may have turned a miss into a pass."""

from collections.abc import Iterator

import numpy as np

from calibrate.steel.aisc360 import compression, flexure, interaction
from calibrate.steel.code_check import factored
from calibrate.steel.combinations import HORIZONTAL
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.results import Results
from calibrate.steel.stations import DEAD, MY, SNOW, WIND, M, P
from calibrate.steel.strengths import COMPRESSION, HOGGING, SAGGING

SNOW_LEVEL = {
    "7-16": "snow must be that of ASCE 7-16, not the strength-level snow of ASCE 7-22. For that, "
    "give --asce 7-22.",
    "7-22": "snow must be the strength-level snow of ASCE 7-22. That of an earlier edition is "
    "lower, and needs --asce 7-16.",
}
_NOTABLE = 1.05
_ADVISED_SLENDERNESS = 200
_STRENGTH_LEVEL = 1.3  # A leading factor below this is one for a load at strength level.


def of_loads(outcome: MemberOutcome, results: Results, candidate: int) -> Iterator[str]:
    basis, effects = results.basis, results.stations.effects[..., results.parts[candidate]]
    edition, combinations = basis.edition, basis.combinations
    if outcome.has_load("S"):
        yield SNOW_LEVEL[edition.name]
        if edition.snow_level == 1 and combinations[:, SNOW].max() < _STRENGTH_LEVEL:
            yield (
                f"the factor on snow is under {_STRENGTH_LEVEL}, as in ASCE 7-22, but β and "
                "deflection take the snow as that of ASCE 7-16. If it is not, give --asce 7-22."
            )
    for name, leader in edition.follows.items():
        is_lowered = basis.factors.get(name, np.inf) < edition.factors[name]
        if is_lowered and name not in basis.settings and outcome.has_load("Lr"):
            yield (
                f"{name} follows {leader} down to {basis.factors[name]:g}, which lowers the roof "
                f"live load too. To keep it, give --factor {name}={edition.factors[name]}."
            )
    opposes = not basis.is_the_code and (effects[:, DEAD] * effects[:, WIND] < 0).any()
    if opposes and (combinations[combinations[:, WIND] > 0, DEAD] > 1).all():
        yield (
            "wind opposes dead load, but every combination given with W has a factor above 1 on "
            "D, so the ratio may be too low. Add one such as 0.9 * D + W."
        )


def of_bracing(outcome: MemberOutcome, results: Results, candidate: int) -> Iterator[str]:
    if outcome.span:
        yield from _of_typed_Cb(outcome, results, candidate)
    if (at := results.worst[COMPRESSION][candidate]) < 0:
        return
    s, KL = results.batch.sections, results.stations.KL[:, at]
    if max(KL[0] / s.rx[at], KL[1] / s.ry[at]) > _ADVISED_SLENDERNESS:
        yield f"KL/r is above the {_ADVISED_SLENDERNESS} that AISC 360 E2 advises."
    if "interaction" in outcome.checks:
        yield from _of_twisting(results, at)
        yield from _of_amplification(outcome, results, results.parts[candidate])


def _of_typed_Cb(outcome: MemberOutcome, results: Results, candidate: int) -> Iterator[str]:
    """A Cb that belongs to one segment or one load, but was given for the whole span."""
    given, span = outcome.sections[0].given, outcome.span
    for name, direction in (("Cb", SAGGING), ("Cb_bottom", HOGGING)):
        Lb, at = given.get(direction.needs, 0), results.worst[direction][candidate]
        if not span or at < 0 or not Lb or given.get(name, 1) <= 1:
            continue
        Cb, L = 1.0, span.beam.span
        if not span.beam.is_cantilever:
            count = max(round(L / Lb), 1)
            combination = results.code.single[direction].combination[at]
            factors = results.code.factors(combination, at)[:HORIZONTAL]
            loads = factors @ results.stations.span_loads[..., at]
            x = (np.arange(count)[:, None] + np.linspace(0, 1, 21)) * L / count
            moments = np.abs(loads @ span.beam.moment(x)).reshape(x.shape)
            by_segment = flexure.moment_gradient_factor(moments.max(axis=1), *moments.T[5:16:5])
            Cb = by_segment[(moments.max(axis=1) / by_segment).argmax()]
        if given[name] > _NOTABLE * Cb:
            yield (
                f"{name} is {given[name]:g}, but F1 gives {Cb:.2f} for the worst segment of this "
                f"span, if it is braced at equal spacing. Give {name} as auto."
            )


def _of_twisting(results: Results, at: int) -> Iterator[str]:
    """Close weak-axis braces count against twist only if they hold both flanges."""
    row, (KLx, KLy, _) = results.stations.row[at], results.stations.KL[:, at]
    if row.braced_flange or row.held_flange != "both" or "KLz" in row.given:
        return
    lengths = [row.given[name] for name in ("Lb", "Lb_bottom") if name in row.given]
    length = max(lengths) if len(lengths) == 2 else row.given.get("span", KLx)
    if not lengths or length <= KLy or not KLx:
        return
    s, Fy = results.batch.sections.take(slice(at, at + 1)), row.Fy
    held = results.code.strengths[COMPRESSION].nominal[at]
    free = compression.compressive_strength(s, Fy, KLx, KLy, length, True).item()
    if held > _NOTABLE * free:
        yield (
            "the weak-axis braces are taken to hold both flanges. If they hold only one, as a deck "
            f"does, the strength in compression may be {1 - free / held:.0%} lower (Eq. E4-10). "
            "Give braced_flange, or KLz."
        )


def _of_amplification(outcome: MemberOutcome, results: Results, part: slice) -> Iterator[str]:
    s, stations, demands = results.batch.sections, results.stations, None
    for side, (effect, axis, inertia) in enumerate(((M, "x", s.Ix), (MY, "y", s.Iy))):
        is_first_order = not np.isnan(stations.Cm[side, part]).any()
        if is_first_order and np.isfinite(outcome.checks["interaction"].ratio):
            continue
        if demands is None:
            demands = factored(results.code.combinations, stations.take(part))
        Pe1 = interaction.euler_load(inertia[part], stations.KL[side, part])
        B1 = np.fmax.reduce(
            interaction.moment_amplifier(1, demands[P], Pe1)[demands[effect] != 0], initial=1
        )
        if is_first_order:
            if np.isinf(B1):
                yield f"the compression passes Pe1 about {axis}: B1 and the ratio are infinite."
        elif B1 > _NOTABLE:
            size = f"{B1:.2f}" if np.isfinite(B1) else "infinite"
            yield (
                f"the moments about {axis} are taken as amplified already. If they are first-order "
                f"ones, give Cm{axis}: with Cm = 1, B1 about {axis} would be {size}."
            )
