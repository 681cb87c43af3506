"""Which of a member list's columns the form asks for, by the kind of member."""

from collections.abc import Iterator
from dataclasses import dataclass

from calibrate.app.jobs import Inputs
from calibrate.files.tables.numerals import readings
from calibrate.steel.columns import COLUMNS, EARTHQUAKE, LOADS
from calibrate.steel.units import shown_unit

LOAD_NAMES = {**LOADS, EARTHQUAKE: "earthquake"}
MORE = "Steel, limits and target"
_EFFECTS = {
    "q": "Area loads",
    "w": "Line loads",
    "point": "Point loads",
    "P": "Axial force, compression positive",
    "M": "Strong-axis moment, sagging positive",
    "My": "Weak-axis moment",
    "V": "Shear",
}
_WITH_EFFECT = {"q": ("tributary",), "point": ("point_at",)}
_WORDS = {
    "shape": "Shape",
    "member": "Name",
    "span": "Span",
    "support": "Support",
    "tributary": "Tributary width",
    "point_at": "Places point_at",
    "Lb": "Top flange Lb",
    "Lb_bottom": "Bottom flange Lb",
    "Cb_bottom": "Cb, bottom flange",
    "braced_flange": "Braced flange",
    "self_weight": "Add own weight",
    "deflection_limit": "Deflection, L over",
    "total_deflection_limit": "Total deflection, L over",
    "max_depth": "Greatest depth",
    "min_Ix": "Least Ix",
    "target_beta": "Target β",
    "target_beta_sls": "Target β, deflection",
}


@dataclass(frozen=True)
class Kind:
    title: str
    lengths: str
    effects: str
    more: str


KINDS = {
    "span": Kind(
        "Beam: span and loads",
        "span support Lb",
        "q w point",
        "Lb_bottom Cb Cb_bottom self_weight deflection_limit total_deflection_limit "
        "target_beta_sls",
    ),
    "beam": Kind("Beam: moments and shears", "Lb", "M V", "Lb_bottom Cb Cb_bottom"),
    "column": Kind("Column", "KLx KLy", "P", "KLz braced_flange"),
    "beam-column": Kind(
        "Beam-column",
        "KLx KLy Lb Lb_bottom Cmx Cmy",
        "P M My V",
        "KLz braced_flange Cb Cb_bottom",
    ),
    "tie": Kind("Tension member", "An U", "P", "Fu KLx KLy"),
}


def loads_of(kind: str) -> list[str]:
    """A span takes no earthquake load."""
    return [load for load in LOAD_NAMES if load in LOADS or kind != "span"]


def groups(inputs: Inputs) -> dict[str, list[str]]:
    """The form's columns, by heading. What is not among them does not count."""
    kind = KINDS[inputs["kind"]]
    acting = [load for load in loads_of(inputs["kind"]) if inputs.get(f"acts {load}")]
    first, more = ["shape", *kind.lengths.split()], kind.more.split()
    is_cantilever = "support" in first and inputs.get("support") == "cantilever"
    if "Lb_bottom" in more and (is_cantilever or {"W", EARTHQUAKE} & {*acting}):
        first.append(more.pop(more.index("Lb_bottom")))
    found = {"Member": first + ["SDS", "rho"] * (EARTHQUAKE in acting)}
    for effect in kind.effects.split():
        heading = _EFFECTS[effect] + (", so tension is negative" if "An" in first else "")
        found[heading] = [*(f"{effect}_{load}" for load in acting), *_WITH_EFFECT.get(effect, ())]
    return found | {MORE: [*more, "Fy", "max_depth", "min_Ix", "target_beta", "member"]}


def typed_columns(inputs: Inputs) -> dict[str, str]:
    names = (name for names in groups(inputs).values() for name in names)
    return {name: text for name in names if (text := str(inputs.get(name) or "").strip())}


def label(name: str, system: str = "") -> str:
    words = _WORDS.get(name, name)
    if COLUMNS[name].is_load:
        words = f"{LOAD_NAMES[name.rpartition('_')[2]].capitalize()} {name}"
    unit = shown_unit(_kind_of_unit(name), system).name
    return f"{words} [{unit}]" if unit else words


def in_other_units(inputs: Inputs, system: str) -> Iterator[tuple[str, str]]:
    """Each bare number as the same quantity in `system`, so that 30 ft never becomes 30 m."""
    for name in COLUMNS.keys() & inputs.keys():
        old, new = (shown_unit(_kind_of_unit(name), each) for each in (inputs["units"], system))
        if old.name and old != new:
            parts = [part.strip() for part in str(inputs[name] or "").split(";")]
            yield name, "; ".join(_converted(part, old.size / new.size, old.name) for part in parts)


def _converted(text: str, ratio: float, unit: str) -> str:
    if len(values := set(readings(text).values())) == 1 or text.replace(".", "", 1).isdecimal():
        return f"{readings(text).get('.', min(values)) * ratio:.6g}"
    has_unit = any(sign.isalpha() or sign in "'\"#′″" for sign in text)
    return text if has_unit or not text else f"{text} {unit}"


def _kind_of_unit(name: str) -> str:
    return "length" if name == "point_at" else COLUMNS[name].kind
