"""Input that can be checked as it stands, but is more likely a mistake of sign, unit or column."""

from collections.abc import Iterator

from calibrate.steel.columns import LOADS
from calibrate.steel.member import Member

_LENGTHS = ("span", "Lb", "Lb_bottom", "KLx", "KLy", "KLz")
_LEAST_LENGTH = 3  # Inches. Metres under a heading in mm stay below it.
_LEAST_COLUMN = 48  # Inches. K = 1 read as a length stays below it, in feet or in metres.
_LEAST_LINE_LOAD = 10 / 12_000  # Kips an inch. Most kip/ft under a heading in lb/ft stay below it.


def likely_mistakes(member: Member) -> Iterator[str]:
    given = member.given
    if max(given.get("Lb", 0), given.get("Lb_bottom", 0)) > given.get("span", float("inf")) * 1.001:
        yield "an unbraced length is longer than the span. Check it, and its unit."
    if tiny := [name for name in _LENGTHS if 0 < given.get(name, 0) < _LEAST_LENGTH]:
        yield f"{' and '.join(tiny)}: under 3 in (76 mm) is very short. Check the unit."
    elif 0 < max(given.get("KLx", 0), given.get("KLy", 0)) < _LEAST_COLUMN:
        yield "KLx and KLy are under 4 ft (1.2 m). Each is the length K·L, not the factor K."
    if 0 < sum(abs(given.get(f"w_{load}", 0)) for load in LOADS) < _LEAST_LINE_LOAD:
        yield "the uniform loads come to less than 10 lb/ft (0.15 kN/m). Check their unit."
    if upward := [f"w_{load}" for load in LOADS if load != "W" and given.get(f"w_{load}", 0) < 0]:
        yield f"a negative {' or '.join(upward)} acts upward. A downward load is positive."
    if "span" in given and member.has_effect("P") and given.get("KLx") == 0:
        yield "P is taken as an axial force. For a point load, give M and V in place of the span."
    if {"An", "U"} & given.keys() and member.has_effect("P") and not member.has_tension:
        yield "An and U are not used, since every P is compression. Tension is negative."
    moments = [given.get(f"M_{load}", 0) for load in LOADS]
    if given.get("Cb", 1) != 1 and "Cb_bottom" not in given and min(moments) < 0 == max(moments):
        yield "Cb is not used, since every moment is hogging. Give Cb_bottom."
