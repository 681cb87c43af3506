"""The columns of a member list, each of which is also an option of the command."""

from dataclasses import dataclass, replace
from difflib import get_close_matches

from calibrate.errors import InputError
from calibrate.model.keys import folded

LOADS = {"D": "dead", "L": "live", "Lr": "roof live", "S": "snow", "W": "wind"}
EFFECTS = {
    "M": ("moment", "Strong-axis moment, sagging positive"),
    "My": ("moment", "Weak-axis moment"),
    "V": ("force", "Shear in the plane of the web"),
    "P": ("force", "Axial force, compression positive"),
}
EARTHQUAKE = "E"
"""It enters the code's ratio but has no statistics, and so is not among LOADS."""
SPAN_LOADS = ("w", "q", "point")
FLANGES = ("both", "top", "bottom")
TEXT = "text"


@dataclass(frozen=True)
class ListColumn:
    name: str
    kind: str
    """A key of UNITS, TEXT, or '' for a plain number."""
    help: str
    is_load: bool = False
    choices: tuple[str, ...] = ()
    """The words that it takes, with the default first."""
    group: str = ""
    """Its heading in a form."""


def _load_columns(symbol: str, kind: str, meaning: str) -> list[ListColumn]:
    return [
        ListColumn(f"{symbol}_{load}", kind, f"{meaning}, from {name} load. Unfactored.", True)
        for load, name in LOADS.items()
    ]


def _effect_columns(symbol: str, kind: str, meaning: str) -> list[ListColumn]:
    text = f"{meaning}, from horizontal earthquake. Taken in both signs; needs SDS and rho."
    earthquake = ListColumn(f"{symbol}_{EARTHQUAKE}", kind, text, True)
    return [*_load_columns(symbol, kind, meaning), earthquake]


def _choice(name: str, text: str, *choices: str) -> ListColumn:
    return ListColumn(name, TEXT, text, choices=choices)


_GROUPS = {
    "Member": [
        ListColumn("member", TEXT, "Your label for the member."),
        ListColumn(
            "shape", TEXT, "A W-shape, such as W16x31 or W410x46.1. Omit it to have it chosen."
        ),
        ListColumn("Fy", "stress", "Yield stress, 30 to 100 ksi. Default 50 ksi."),
        ListColumn(
            "Fu", "stress", "Tensile strength, for rupture. Default 65 ksi if Fy is 50 ksi."
        ),
    ],
    "Beam bracing": [
        ListColumn(
            "Lb", "length", "Unbraced length under a sagging moment: 0 if fully braced, or L/3."
        ),
        ListColumn("Cb", "", "Moment gradient factor for Lb. Default 1; auto finds it on a span."),
        ListColumn("Lb_bottom", "length", "Unbraced length under a hogging moment."),
        ListColumn("Cb_bottom", "", "Moment gradient factor for Lb_bottom. Default 1; or auto."),
    ],
    "Effects": [c for symbol, rest in EFFECTS.items() for c in _effect_columns(symbol, *rest)],
    "Span": [
        ListColumn("span", "length", "Span of a beam whose M and V are to be worked out."),
        _choice("support", "Of a span: simple (default) or cantilever.", "simple", "cantilever"),
        *_load_columns("w", "line_load", "Uniform load on the span, downward positive"),
        *_load_columns("q", "area_load", "Area load on the tributary width, downward positive"),
        ListColumn("tributary", "length", "Width that carries the area loads to the span."),
        *_load_columns("point", "force", "Point load at each point_at, downward positive"),
        ListColumn("point_at", TEXT, "Distances from the left or fixed end, as 8; 16. Or L/3."),
        _choice("self_weight", "yes (default) adds the shape's weight to w_D.", "yes", "no"),
        ListColumn(
            "deflection_limit",
            "",
            "Span over the deflection by L, Lr or S. Default 360, without S.",
        ),
        ListColumn("total_deflection_limit", "", "Span over the deflection by D with L, Lr or S."),
    ],
    "Column bracing": [
        ListColumn("KLx", "length", "Effective length for buckling about the strong axis."),
        ListColumn("KLy", "length", "Effective length for buckling about the weak axis."),
        ListColumn(
            "KLz", "length", "Effective length for twisting. Default KLy, if both flanges are held."
        ),
        _choice("braced_flange", "What the weak-axis braces hold: both, top or bottom.", *FLANGES),
        ListColumn("Cmx", "", "Give it where M is first-order, for B1. Default 1 on a span."),
        ListColumn("Cmy", "", "Give it where My is first-order, to have it amplified by B1."),
    ],
    "Net section": [
        ListColumn("An", "area", "Net area of the named shape, for rupture."),
        ListColumn("U", "", "Shear lag factor, for rupture."),
    ],
    "Earthquake": [
        ListColumn("SDS", "", "Design spectral acceleration at short periods, in g."),
        ListColumn("rho", "", "Redundancy factor on the horizontal earthquake: 1.0 or 1.3."),
    ],
    "Search and targets": [
        ListColumn("max_depth", "size", "Greatest actual depth d in the search for a shape."),
        ListColumn("min_Ix", "inertia", "Least Ix in the search for a shape."),
        ListColumn("target_beta", "", "This member's target β. Rupture takes 0.5 more."),
        ListColumn("target_beta_sls", "", "A target β for deflection. Default: none."),
    ],
    "List": [
        ListColumn(
            "station", "length", "Place along the member. Rows of one member get one verdict."
        ),
        ListColumn(
            "case", TEXT, "The wind or earthquake case of this row, where there are several."
        ),
        ListColumn("note", TEXT, "Free text, which is kept and not used."),
    ],
}
COLUMNS = {c.name: replace(c, group=group) for group, columns in _GROUPS.items() for c in columns}

_OTHER_LOADS = {"E": "earthquake load along a span", "R": "rain load", "H": "earth pressure"}
_OTHER_EFFECTS = {"T": "torsion (AISC 360 H3)", "Vy": "weak-axis shear (AISC 360 G6)"}
OUT_OF_SCOPE = {
    f"{effect}_{load}": _OTHER_EFFECTS.get(effect) or _OTHER_LOADS[load]
    for effect in (*EFFECTS, *SPAN_LOADS, *_OTHER_EFFECTS)
    for load in (*LOADS, *_OTHER_LOADS)
    if f"{effect}_{load}" not in COLUMNS
}
"""Columns that are understood, so that a member which uses one is refused by name."""

TOTALS = ("Mu", "Mux", "Muy", "Vu", "Pu", "wu", *EFFECTS, "w")
"""Sums over the loads, from which no β can be found."""

_OTHER_NAMES = dict.fromkeys(("label", "mark", "name", "id", "member id"), "member")
_OTHER_NAMES |= {"section": "shape", "size": "shape", "Lcx": "KLx", "Lcy": "KLy", "Lcz": "KLz"}
_OTHER_NAMES |= dict.fromkeys(("notes", "comment", "comments", "remark", "remarks"), "note")
_OTHER_NAMES |= {f"Mx_{load}": f"M_{load}" for load in (*LOADS, EARTHQUAKE)}
_SPELLINGS = {folded(name): name for name in (*COLUMNS, *OUT_OF_SCOPE)}
_SPELLINGS |= {folded(other): name for other, name in _OTHER_NAMES.items()}
HEADINGS = (*COLUMNS, *_OTHER_NAMES)
_OVERVIEW = (
    "The usual columns are member, shape, Lb, KLx and KLy, and each load apart: M_D, M_L, V_D, "
    "P_D and so on, or span with w_D and w_L. 'calibrate check --help' has them all."
)


def is_column(written: str) -> bool:
    return folded(written) in _SPELLINGS


def column_name(written: str) -> str:
    """Our name for a heading. An unknown one is refused, since it might be a misspelt load."""
    if name := _SPELLINGS.get(folded(written)):
        return name
    if folded(written) in map(folded, TOTALS):
        cure = "Give each load's unfactored effect apart, as in M_D and M_L: β needs them."
    else:
        # A loose match misleads: DL is as near to Lb as to anything.
        near = get_close_matches(folded(written)[:100], _SPELLINGS, n=3, cutoff=0.75)
        offered = [name for name in map(_SPELLINGS.get, near) if name in COLUMNS]
        offer = " or ".join(f"'{name}'" for name in dict.fromkeys(offered))
        cure = f"Did you mean {offer}?" if offer else _OVERVIEW
        cure += " Text of your own may go under 'note'."
    raise InputError(f"unknown column '{written}'. {cure}")
