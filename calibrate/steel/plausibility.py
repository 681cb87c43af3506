"""Input that can be checked as it stands, but is more likely a mistake of sign, unit or column."""

from collections.abc import Iterator, Sequence

from calibrate.steel.columns import EARTHQUAKE, LOADS, SPAN_LOADS
from calibrate.steel.member import DEFAULT_FU, Member

_LENGTHS = ("span", "tributary", "Lb", "Lb_bottom", "KLx", "KLy", "KLz")
_GRAVITY = ("D", "L", "Lr", "S")
_LEAST_LENGTH = 3  # Inches. Metres under a heading in mm stay below it.
_LEAST_COLUMN = 48  # Inches. K = 1 read as a length stays below it, in feet or in metres.
_LEAST_LINE_LOAD = 10 / 12_000  # Kips an inch. Most kip/ft under a heading in lb/ft stay below it.
_LEAST_POINT_LOAD = 0.1  # Kips. Likewise, kips under a heading in lb.
_LEAST_AREA_LOAD = 8 / 144_000  # Ksi. Likewise, kPa or ksf read as psf.
_LEAST_LIMIT = 60  # No code allows more than span/60. Most deflections in mm stay below it.
_SLACK = 1.001


def likely_mistakes(sections: Sequence[Member], reverses_wind: bool) -> Iterator[str]:
    member = sections[0]
    yield from _of_sizes(member)
    yield from _of_unused_columns(member)
    if member.exported:
        return
    yield from _of_span(member) if "span" in member.given else _of_moment_signs(sections)
    if any(row.has_effect("P") for row in sections):
        yield from _of_axial_signs(sections, reverses_wind)
    if "span" in member.given and not reverses_wind and member.has_load("W"):
        yield from _of_uplift(member)


def _values(sections: Sequence[Member], symbol: str, loads: Sequence[str]) -> list[float]:
    """Those that are not zero."""
    return [v for row in sections for load in loads if (v := row.given.get(f"{symbol}_{load}"))]


def _of_sizes(member: Member) -> Iterator[str]:
    given = member.given
    if tiny := [name for name in _LENGTHS if 0 < given.get(name, 0) < _LEAST_LENGTH]:
        yield f"{' and '.join(tiny)}: under 3 in (76 mm) is very short. Check the unit."
    elif not member.exported and 0 < max(given.get("KLx", 0), given.get("KLy", 0)) < _LEAST_COLUMN:
        yield "KLx and KLy are under 4 ft (1.2 m). Each is the length K·L, not the factor K."
    for name in ("deflection_limit", "total_deflection_limit"):
        if (limit := given.get(name, _LEAST_LIMIT)) < _LEAST_LIMIT:
            yield f"{name} allows span/{limit:g}. It is a ratio, such as 360, and not a length."
    if "Fy" not in given and given.get("Fu", DEFAULT_FU) < 0.99 * DEFAULT_FU:
        yield "Fu is that of a weaker steel, but Fy is taken as 50 ksi (345 MPa). Give Fy."


def _of_unused_columns(member: Member) -> Iterator[str]:
    given = member.given
    if "span" not in given:
        if given.get("self_weight"):
            yield "self_weight is added only to a span. Here M_D, V_D and P_D must hold it."
        if member.auto_Cb and (given.get("Lb") or given.get("Lb_bottom")):
            yield "Cb is worked out only for a span, and is taken as 1. Give its value."
        is_sagging = min(_values([member], "M", _GRAVITY), default=0) > 0
        if given.get("support") and is_sagging and not member.exported:
            yield "a cantilever's moment is hogging, and so negative. Check the sign of M."
        return
    if "tributary" in given and not member.has_effect("q"):
        yield (
            "tributary is not used, since there is no area load. w_D is a line load; q_D is one "
            "by area."
        )
    if member.point_at and not member.has_effect("point"):
        yield "point_at is not used, since there is no point load. Give point_D, point_L and so on."
    for Cb in sorted(member.auto_Cb):
        Lb = Cb.replace("Cb", "Lb")
        if given.get(Lb) and not member.segments(Cb) and not given.get("support"):
            yield f"{Cb} is taken as 1, since {Lb} does not divide the span. Give {Lb} as L/3, say."


def _of_span(member: Member) -> Iterator[str]:
    given, beam = member.given, member.beam
    assert beam is not None
    longest = max(given.get("Lb", 0), given.get("Lb_bottom", 0))
    if longest > beam.span * _SLACK and not beam.is_cantilever:  # A free end may ask for more.
        yield "an unbraced length is longer than the span. Check it, and its unit."
    for symbol, least, words in (
        ("w", _LEAST_LINE_LOAD, "the uniform loads come to less than 10 lb/ft (0.15 kN/m)"),
        ("q", _LEAST_AREA_LOAD, "the area loads come to less than 8 psf (0.4 kPa)"),
        ("point", _LEAST_POINT_LOAD, "the point loads come to less than 100 lb (0.44 kN)"),
    ):
        if 0 < sum(map(abs, _values([member], symbol, tuple(LOADS)))) < least:
            yield f"{words}. Check their unit."
    names = (f"{symbol}_{load}" for symbol in SPAN_LOADS for load in _GRAVITY)
    if upward := [name for name in names if given.get(name, 0) < 0]:
        yield f"a negative {' or '.join(upward)} acts upward. A downward load is positive."
    if beam.is_cantilever and beam.point_at and beam.point_at[-1] * _SLACK < beam.span:
        spacing = beam.span / (len(beam.point_at) + 1)
        if all(abs(at - k * spacing) < 1e-6 * spacing for k, at in enumerate(beam.point_at, 1)):
            yield "no point load acts at the cantilever's tip. If one does, add it to point_at."
    if any(at * _SLACK > beam.span * (1 + beam.is_cantilever) or not at for at in beam.point_at):
        yield (
            "a point load on a support goes into its reaction alone. point_at is a distance from "
            "the left or fixed end."
        )
    if not member.has_effect("P"):
        return
    may_be_point_load = _values([member], "P", _GRAVITY) and not member.has_effect("point")
    if may_be_point_load:
        yield "P is taken as an axial force. For a point load, give point_D, point_L and point_at."
    KLx = given.get("KLx", beam.deflection_length)
    is_short = KLx * _SLACK < beam.deflection_length and (KLx or not may_be_point_load)
    if is_short:
        length = "twice the cantilever" if beam.is_cantilever else "the span"
        yield f"KLx is less than {length}, which overstates Pn and understates B1. Check it."
    if given.get("Cmx", 1) < 1:
        yield "Cmx is under 1, but a member loaded between its ends takes 1 (Appendix 8)."


def _of_uplift(member: Member) -> Iterator[str]:
    given, winds = member.given, [v for s in SPAN_LOADS for v in _values([member], s, ["W"])]
    expects_uplift = "Lb" in given and given.get("Lb_bottom", 0) > given["Lb"]
    is_roof_beam = not given.get("support") and not member.has_effect("P")
    if expects_uplift and is_roof_beam and min(winds, default=0) > 0:
        yield "the wind is positive, and so presses down. Uplift is negative."


def _of_moment_signs(sections: Sequence[Member]) -> Iterator[str]:
    given, moments = sections[0].given, _values(sections, "M", tuple(LOADS))
    if not moments or _values(sections, "M", EARTHQUAKE):
        return
    if given.get("Cb", 1) != 1 and "Cb_bottom" not in given and max(moments) < 0:
        yield "Cb is not used, since every moment is hogging. Give Cb_bottom."
    if "Lb" not in given or "Lb_bottom" not in given or _values(sections, "M", "W"):
        return
    if given["Lb_bottom"] > given["Lb"] and min(moments) > 0:
        yield (
            "the longer Lb_bottom is not used, since every moment is sagging. Check the signs: "
            "hogging is negative."
        )
    if given["Lb"] > given["Lb_bottom"] and max(moments) < 0:
        yield (
            "the longer Lb is not used, since every moment is hogging. Check the signs: sagging "
            "is positive."
        )


def _of_axial_signs(sections: Sequence[Member], reverses_wind: bool) -> Iterator[str]:
    given, gravity = sections[0].given, _values(sections, "P", _GRAVITY)
    has_net_section = bool({"An", "U"} & given.keys())
    has_tension = any(row.has_tension for row in sections)
    has_tension |= reverses_wind and bool(_values(sections, "P", "W"))
    if has_net_section and not has_tension:
        yield "An and U are not used, since every P is compression. Tension is negative."
    forces = gravity or _values(sections, "P", "" if reverses_wind else "W")
    if forces and max(forces) < 0 and (given.get("KLx") or given.get("KLy")):
        may_reverse = max(_values(sections, "P", "W"), default=0) > 0 or _values(
            sections, "P", EARTHQUAKE
        )
        if not (has_net_section and may_reverse):
            yield (
                "KLx and KLy are given as for a column, but P is negative, which is tension. Check "
                "the signs: compression is positive."
            )
