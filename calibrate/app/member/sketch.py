"""A sketch of a span with its supports, loads and braces, or of a member with its forces."""

from nicegui import ui

from calibrate.reports.members.checked import Checked
from calibrate.steel.beam import Beam
from calibrate.steel.columns import COLUMNS, EFFECTS, LOADS
from calibrate.steel.member import Member

_LEFT, _RIGHT, _AXIS = 50, 590, 112
_INK, _LOAD, _BRACE = "#1b1f23", "#0072b2", "#d55e00"
_MOST_BRACES = 40


def sketch(checked: Checked, member: Member) -> None:
    beam = member.beam
    with ui.element("svg").classes("sketch") as drawing:
        drawing.props.update(viewBox="0 0 640 215", role="img")
        drawing.props["aria-label"] = "Sketch of the member"
        _path(f"M{_LEFT},{_AXIS}H{_RIGHT}", _INK, 8)
        if beam:
            _supports(beam)
            _loads(checked, member, beam)
            _path(f"M{_LEFT},160v14m0,-7H{_RIGHT}m0,-7v14", _INK, 1)
            _text(320, 162, checked.quantity(beam.span, "length"))
        else:
            _forces(checked, member)
        _braces(checked, member)


def _path(steps: str, colour: str, width: float = 2, fill: str = "none") -> None:
    ui.element("path").props.update(
        {"d": steps, "stroke": colour, "stroke-width": width, "fill": fill}
    )


def _text(x: float, y: float, text: str, colour: str = _INK) -> None:
    ui.element("text").props.update(
        {"x": x, "y": y, "textContent": text, "fill": colour, "text-anchor": "middle"}
    )


def _arrow(x: float, top: float, bottom: float, width: float, is_upward: bool) -> None:
    tail, tip, back = (bottom, top, 7) if is_upward else (top, bottom, -7)
    _path(f"M{x},{tail}V{tip}m-4,{back}l4,{-back}l4,{back}", _LOAD, width)


def _x(beam: Beam, at: float) -> float:
    return round(_LEFT + (_RIGHT - _LEFT) * at / beam.span, 1)


def _supports(beam: Beam) -> None:
    if beam.is_cantilever:
        _path(f"M{_LEFT},{_AXIS - 34}v68" + "m0,-10l-10,10m10,-10" * 6, _INK)
        return
    for x in (_LEFT, _RIGHT):
        _path(f"M{x},{_AXIS + 4}l12,20h-24z", _INK)
    _path(f"M{_LEFT - 18},{_AXIS + 24}h36M{_RIGHT - 18},{_AXIS + 30}h36", _INK)


def _loads(checked: Checked, member: Member, beam: Beam) -> None:
    def listed(values: dict[str, float], kind: str) -> str:
        return ", ".join(f"{load} {checked.quantity(v, kind)}" for load, v in values.items())

    line = {load: value for load in LOADS if (value := member.line_load(load))}
    points = {load: force for load in LOADS if (force := member.given.get(f"point_{load}"))}
    if line:
        _path(f"M{_LEFT},{_AXIS - 30}H{_RIGHT}", _LOAD, 1.5)
        for x in range(_LEFT, _RIGHT + 1, 36):
            _arrow(x, _AXIS - 30, _AXIS - 6, 1.5, max(line.values()) < 0)
        _text(320, 18 if points else _AXIS - 40, f"Uniform: {listed(line, 'line_load')}", _LOAD)
    for at in beam.point_at:
        _arrow(_x(beam, at), 48, _AXIS - 6, 3.5, max(points.values()) < 0)
    if points:
        _text(320, 39, f"At each point: {listed(points, 'force')}", _LOAD)


def _forces(checked: Checked, member: Member) -> None:
    present = [effect for effect in EFFECTS if member.has_effect(effect)]
    for line, effect in enumerate(reversed(present)):
        names = (name for name in member.given if name.rpartition("_")[0] == effect)
        values = (
            f"{name.rpartition('_')[2]} {checked.quantity(member.given[name], COLUMNS[name].kind)}"
            for name in names
        )
        _text(320, _AXIS - 22 - 22 * line, f"{effect}: {', '.join(values)}", _LOAD)
    lengths = (name for name in ("KLx", "KLy") if name in member.given)
    _text(
        320, 150, ", ".join(f"{n} {checked.quantity(member.given[n], 'length')}" for n in lengths)
    )


def _braces(checked: Checked, member: Member) -> None:
    """Crosses on the flange that is held, close together where it is held all along."""
    beam, words = member.beam, []
    for name, flange, y in (("Lb", "Top", _AXIS - 4), ("Lb_bottom", "Bottom", _AXIS + 4)):
        if (Lb := member.given.get(name)) is None:
            continue
        spacing = f"at {checked.quantity(Lb, 'length')}" if Lb else "all along"
        words.append(f"{flange} flange braced {spacing}")
        if beam:
            step = max(Lb, beam.span / _MOST_BRACES)
            for number in range(int(beam.span / step + 0.01) + 1):
                x = _x(beam, min(number * step, beam.span))
                _path(f"M{x - 5},{y - 5}l10,10m0,-10l-10,10", _BRACE, 2.5 if Lb else 1.5)
    _text(320, 200, "× " * bool(beam and words) + ". ".join(words), "#a34700")
