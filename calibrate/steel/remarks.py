"""What a checker must be told beside the numbers: what was left out, assumed or doubtful."""

from collections.abc import Iterator

import numpy as np

from calibrate.steel.aisc360 import interaction
from calibrate.steel.candidates import DEAD, MY, SNOW, WIND, M, P, V
from calibrate.steel.code_check import factored
from calibrate.steel.member import Member
from calibrate.steel.results import Results
from calibrate.steel.strengths import COMPRESSION, DIRECTIONS, RUPTURE, TENSION, Direction

ALWAYS_UNCHECKED = ("connections", "web crippling and local yielding (J10)", "vibration")
_NOTABLE_B1 = 1.05
_ADVISED_SLENDERNESS = 200


def unchecked_directions(results: Results, at: int) -> list[Direction]:
    return [d for d in DIRECTIONS if results.can_fail(at, d) and not results.is_known(at, d)]


def not_checked(member: Member, results: Results, at: int) -> Iterator[str]:
    members = results.batch.members
    has = [effect.any() for effect in members.effects[..., at]]
    for direction in unchecked_directions(results, at):
        if direction is RUPTURE:
            yield f"rupture (give {'Fu, ' * (member.Fu is None)}{direction.needs})"
        else:
            name = direction.name or direction.check
            yield f"β in {name}, which no combination gives (give {direction.needs})"
    if has[M] and not has[V]:
        yield "shear (give V_D, V_L and so on)"
    if has[MY]:
        yield "weak-axis shear (G6)"
    if "span" in member.given:
        if not (member.given.get("w_L") or member.given.get("w_Lr")):
            yield "live-load deflection (give w_L)"
        if members.w[[DEAD, SNOW, WIND], at].any():
            yield "deflection under other than live load"
    elif has[M] or has[MY]:
        yield "deflection (found only for a simply supported span with w_L)"
    if has[M] or has[MY]:
        if results.can_fail(at, COMPRESSION):
            yield "sway (B2), which must already be in the effects"
        if "An" in member.given:
            yield "holes in the tension flange (F13.1)"
    yield from ALWAYS_UNCHECKED


def notes(member: Member, results: Results, at: int) -> Iterator[str]:
    given, s = member.given, results.batch.sections
    effects = results.batch.members.effects[..., at]
    if results.can_fail(at, COMPRESSION) and results.is_known(at, COMPRESSION):
        if "KLz" not in given:
            yield "KLz is taken as KLy: each weak-axis brace is taken to stop twist."
        if {"Cmx", "Cmy"} & given.keys() and effects[[M, MY]].any():
            yield "B1 is in the interaction check. The flexure checks show first-order moments."
    if results.can_fail(at, TENSION) and effects[M].any():
        yield "Tension raises Cb in the interaction ratio (H1.2), so give Cb without that gain."
    if results.can_fail(at, RUPTURE) and results.is_known(at, RUPTURE):
        yield "The search keeps An/Ag and U: with another shape, check the connection again."
    if "span" in given:
        own_weight = ", and the shape's own weight is added to w_D" * member.has_own_weight
        yield f"The span is taken as simply supported{own_weight}."
    if member.has_load("W"):
        yield "Wind acts with the sign given. Its other direction needs a row of its own."
    if member.has_load("Lr"):
        yield "Lr takes the statistics of L unless replaced, since none were found for it."
    if s.d[at] > given.get("max_depth", np.inf) * 1.000001 or s.Ix[at] < given.get("min_Ix", 0):
        yield "This shape is outside max_depth or min_Ix, which limit only the search."


def _lacks_uplift(results: Results, at: int) -> bool:
    effects, combinations = results.batch.members.effects[..., at], results.basis.combinations
    opposes = (effects[:, DEAD] * effects[:, WIND] < 0).any()
    return bool(opposes and (combinations[combinations[:, WIND] > 0, DEAD] > 1).all())


def warnings(member: Member, results: Results, at: int) -> Iterator[str]:
    given, s = member.given, results.batch.sections
    if member.has_load("S"):
        yield "snow must be that of ASCE 7-16, not the strength-level snow of ASCE 7-22."
    if _lacks_uplift(results, at):
        yield (
            "wind opposes dead load, but every combination given with W has a factor above 1 on "
            "D, so the ratio may be too low. Add one such as 0.9 * D + W."
        )
    if not (results.can_fail(at, COMPRESSION) and results.is_known(at, COMPRESSION)):
        return
    if max(given["KLx"] / s.rx[at], given["KLy"] / s.ry[at]) > _ADVISED_SLENDERNESS:
        yield f"KL/r is above the {_ADVISED_SLENDERNESS} that AISC 360 E2 advises."
    effects = results.batch.members.effects[..., at : at + 1]
    demands = factored(results.code.combinations, effects)[..., 0]
    for effect, axis, inertia in ((M, "x", s.Ix[at]), (MY, "y", s.Iy[at])):
        Pr = demands[P, demands[effect] != 0].max(initial=0)
        Pe1 = interaction.euler_load(inertia, given[f"KL{axis}"])
        B1 = interaction.moment_amplifier(1, Pr, Pe1)
        if f"Cm{axis}" in given:
            if np.isinf(B1):
                yield f"the compression passes Pe1 about {axis}: B1 and the ratio are infinite."
        elif B1 > _NOTABLE_B1:
            size = f"{B1:.2f}" if np.isfinite(B1) else "infinite"
            yield (
                f"the moments about {axis} are taken as amplified already. If they are first-order "
                f"ones, give Cm{axis}: with Cm = 1, B1 about {axis} would be {size}."
            )
