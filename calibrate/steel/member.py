"""One member as its designer describes it, checked for what is missing or cannot be."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from calibrate.errors import InputError, under
from calibrate.steel.basis import HIGHEST_TARGET, checked_target
from calibrate.steel.beam import Beam
from calibrate.steel.columns import EARTHQUAKE, EFFECTS, FLANGES, LOADS, SPAN_LOADS
from calibrate.steel.shapes import ShapeTable

DEFAULT_FY, DEFAULT_FU = 50.0, 65.0
_FY_SLACK = 0.1  # 345 MPa, the metric grade of A992, is 50.04 ksi.
_LARGEST, _SMALLEST = 1e9, 1e-6

# Each column's lowest and highest value in kips and inches, and how to say so.
_LENGTH = (0, 120_000, "from 0 to 10,000 ft (3,048 m)")
_RANGES = {
    "Fy": (29.99, 100.1, "from 30 to 100 ksi (207 to 690 MPa)"),
    "Fu": (29.99, 150, "from Fy to 150 ksi (1,034 MPa)"),
    **dict.fromkeys(("Lb", "Lb_bottom", "KLx", "KLy", "KLz"), _LENGTH),
    "span": (_SMALLEST, _LENGTH[1], "above 0, and at most 10,000 ft (3,048 m)"),
    **dict.fromkeys(("Cb", "Cb_bottom"), (0.1, 5, "from 0.1 to 5, the most that Eq. F1-1 gives")),
    **dict.fromkeys(("Cmx", "Cmy"), (0.2, 1, "from 0.2 to 1 (AISC 360 Appendix 8)")),
    "U": (0.01, 1, "from 0.01 to 1"),
    **dict.fromkeys(
        ("deflection_limit", "total_deflection_limit"),
        (10, 1e5, "span over deflection, such as 360"),
    ),
    "tributary": (_SMALLEST, 12_000, "above 0, and at most 1,000 ft (305 m)"),
    "SDS": (0, 5, "from 0 to 5, in g"),
    "rho": (1, 3, "from 1 to 3: 1.0 or 1.3, or the overstrength factor where that applies"),
    **dict.fromkeys(("target_beta", "target_beta_sls"), (0, HIGHEST_TARGET, "")),
    **dict.fromkeys(("An", "max_depth"), (_SMALLEST, _LARGEST, "positive")),
    "min_Ix": (0, _LARGEST, "positive"),
}


_ANY_LOAD = (-_LARGEST, _LARGEST, "of a size that a W-shape can bear")
_BY_LOAD = {
    symbol: [f"{symbol}_{load}" for load in (*LOADS, EARTHQUAKE)]
    for symbol in (*EFFECTS, *SPAN_LOADS)
}
_BY_EFFECT = {load: [f"{symbol}_{load}" for symbol in _BY_LOAD] for load in (*LOADS, EARTHQUAKE)}
_SPAN_LOAD_NAMES = frozenset(name for symbol in SPAN_LOADS for name in _BY_LOAD[symbol])
_BRACE_SLACK = 0.01  # A share of Lb: 11.7 ft is a third of 35 ft.
_MOST_PIECES = 100


@dataclass(frozen=True)
class Member:
    """One row of a list: a whole member, or one of its sections if it has a station."""

    shape: int | None
    """Its position in the table of shapes; None where one is to be chosen."""
    given: Mapping[str, float]
    """By column, in kips and inches. self_weight is 1 or 0, and support is 1 for a cantilever."""
    case: str = ""
    """The wind or earthquake case whose effects it holds."""
    point_at: tuple[float, ...] = ()
    braced_flange: str = ""
    auto_Cb: frozenset[str] = frozenset()
    """Those of Cb and Cb_bottom that are to be worked out."""
    exported: bool = False
    """Whether its forces come from an analysis program, and were not typed."""

    def __post_init__(self) -> None:
        given = self.given
        for name, value in given.items():
            low, high, words = _RANGES.get(name, _ANY_LOAD)
            if not low <= value <= high:
                with under(name):
                    if name.startswith("target_beta"):
                        checked_target(value)
                    raise InputError(f"{name} must be {words}. Check the value and its unit.")
        if "span" in given:
            self._check_span()
        elif not _SPAN_LOAD_NAMES.isdisjoint(given) and any(map(self.has_effect, SPAN_LOADS)):
            raise InputError("a load along a beam needs its span. Give span.", path=("span",))
        elif "station" not in given and not any(map(self.has_effect, EFFECTS)):
            raise InputError("there is no load. Give effects such as M_D, or a span with w_D.")
        if (missing := [n for n in ("SDS", "rho") if n not in given]) and self.has_load(EARTHQUAKE):
            message = f"an earthquake effect needs SDS and rho. Give {' and '.join(missing)}."
            raise InputError(message, path=(missing[0],))
        if self.braced_flange:
            self._check_flange()

    def has_effect(self, effect: str) -> bool:
        return any(map(self.given.get, _BY_LOAD[effect]))

    def has_load(self, load: str) -> bool:
        return (load == "D" and self.has_own_weight) or any(map(self.given.get, _BY_EFFECT[load]))

    def line_load(self, load: str) -> float:
        """With the area load on the tributary width, and without the shape's own weight."""
        given = self.given
        return given.get(f"w_{load}", 0) + given.get(f"q_{load}", 0) * given.get("tributary", 0)

    @cached_property
    def beam(self) -> Beam | None:
        if "span" not in self.given:
            return None
        span = self.given["span"]
        places = (min(at, span) for at in self.point_at if self.has_effect("point"))
        return Beam(span, bool(self.given.get("support")), tuple(sorted(places)))

    def segments(self, Cb: str) -> int:
        """Into how many equal parts the braces divide the span; 0 if that Cb is not worked out."""
        Lb, span = self.given.get(Cb.replace("Cb", "Lb"), 0), self.given.get("span", 0)
        if Cb not in self.auto_Cb or not Lb or not span or self.given.get("support"):
            return 0
        count = round(span / Lb)
        return count if abs(count * Lb / span - 1) <= _BRACE_SLACK and count <= _MOST_PIECES else 0

    @property
    def held_flange(self) -> str:
        """What the weak-axis braces hold. Unless given, unequal Lb and Lb_bottom tell."""
        if self.braced_flange:
            return self.braced_flange
        top, bottom = self.given.get("Lb"), self.given.get("Lb_bottom")
        if top is None or bottom is None or math.isclose(top, bottom, rel_tol=1e-3):
            return "both"
        if self.given.get("KLy", math.inf) >= max(top, bottom) * (1 - 1e-3):
            return "both"
        return "top" if top < bottom else "bottom"

    @property
    def KLz(self) -> float:
        """A brace on one flange does not stop twist, so the other flange's length then counts."""
        given, KLy = self.given, self.given.get("KLy", math.nan)
        if "KLz" in given or (flange := self.held_flange) == "both":
            return given.get("KLz", KLy)
        whole = beam.deflection_length if (beam := self.beam) else math.nan
        return max(given.get("Lb_bottom" if flange == "top" else "Lb", whole), KLy)

    @property
    def has_own_weight(self) -> bool:
        return "span" in self.given and bool(self.given.get("self_weight", 1))

    @property
    def has_tension(self) -> bool:
        pulls = any(self.given.get(f"P_{load}", 0) < 0 for load in LOADS)
        return pulls or bool(self.given.get(f"P_{EARTHQUAKE}"))

    @property
    def Fy(self) -> float:
        return self.given.get("Fy", DEFAULT_FY)

    @property
    def Fu(self) -> float | None:
        return self.given.get("Fu", DEFAULT_FU if abs(self.Fy - DEFAULT_FY) < _FY_SLACK else None)

    def _check_span(self) -> None:
        given = self.given
        if self.has_effect("M") or self.has_effect("V"):
            raise InputError(
                "a span row finds its own M and V from w_D, w_L and so on. Give either the span "
                "with its loads, or M and V with no span.",
                path=("span",),
            )
        if "station" in given:
            message = "a span is checked at every section. Give either span or station."
            raise InputError(message, path=("station",))
        if self.has_effect("q") and "tributary" not in given:
            message = "an area load needs the width that it acts on. Give tributary."
            raise InputError(message, path=("tributary",))
        with under("point_at"):
            if self.has_effect("point") and not self.point_at:
                raise InputError("a point load needs its place. Give point_at, as in 12 or L/3.")
            if not all(0 <= at <= given["span"] * (1 + 1e-6) for at in self.point_at):
                raise InputError("a point load lies off the span. Check point_at, and its unit.")
            if len(self.point_at) > _MOST_PIECES:
                raise InputError(f"give more than {_MOST_PIECES} point loads as a uniform load.")

    def _check_flange(self) -> None:
        if self.braced_flange not in FLANGES:
            message = f"give both, top or bottom, not '{self.braced_flange}'."
            raise InputError(message, path=("braced_flange",))
        if "KLy" in self.given and math.isnan(self.KLz):
            message = "braces on one flange do not stop twist. Give KLz, between those that do."
            raise InputError(message, path=("KLz",))

    def check_net_section(self, shapes: ShapeTable) -> None:
        given = self.given
        if given.get("Fu", self.Fy) < self.Fy:
            raise InputError("Fu is below Fy. Check both, and their units.", path=("Fu",))
        if "An" in given:
            if self.shape is None:
                message = "An belongs to one shape. Name the shape, or leave An out."
                raise InputError(message, path=("An",))
            gross = float(shapes.sections.A[self.shape])
            if given["An"] > gross * (1 + 1e-9):
                raise InputError(
                    f"An is above the gross area of {shapes.names[self.shape]}, which is "
                    f"{gross:g} in² ({gross * 645.16:,.1f} mm²). Check it, and its unit.",
                    path=("An",),
                )
        if not {"An", "U"} & given.keys() or not self.has_tension:
            return
        for name in sorted({"An", "U"} - given.keys()):
            message = f"rupture needs both An and U. Give {name} too, or leave both out."
            raise InputError(message, path=(name,))
        if self.Fu is None:
            message = "with an Fy other than 50 ksi (345 MPa), rupture needs Fu. Give it."
            raise InputError(message, path=("Fu",))
