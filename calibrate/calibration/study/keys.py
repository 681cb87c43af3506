"""Every key of a study. TOML, the workbook and Python all take them from here."""

from typing import Literal, NamedTuple

OBJECTIVES = ("beta", "probability", "resistance", "material")
METHODS = {
    2: ("form", "mvfosm", "lognormal"),
    3: ("form", "sorm", "sampling"),
    4: ("form", "sorm", "sampling"),
}
ALL_METHODS = tuple(dict.fromkeys(METHODS[3] + METHODS[2]))
TARGET = "target_beta"


class Key(NamedTuple):
    name: str
    kind: Literal["value", "list", "text", "keyword", "formula", "section"]
    """A value is a number or a name, and a list holds numbers. A section has its own sheet."""
    help: str = ""
    """Shown beside its cell in the workbook."""
    choices: tuple[str, ...] = ()


# A study's digest follows this order: put a new key anywhere, but move none.
KEYS = (
    Key("title", "text", "Shown at the top of every report."),
    Key("description", "text", "Free text, shown under the title."),
    Key(
        "code",
        "text",
        "Leave empty, or name a built-in code to start from; what is filled in here replaces its "
        "entries, name by name.",
    ),
    Key(
        TARGET,
        "value",
        "The reliability index to aim for: a number, a name from 'calibrate codes' such as "
        "en1990-rc2, or current to keep today's mean. A row of cases may have its own.",
    ),
    Key("reference_period", "value", "The years that the loads' maxima, and so β, refer to."),
    Key(
        "target_period",
        "value",
        "The years that the target refers to, if you want a mismatch pointed out.",
    ),
    Key(
        "design_resistance",
        "formula",
        "The code's resistance. z is the design parameter, such as an area. Here a random "
        "variable stands for its nominal value.",
    ),
    Key("resistance", "formula", "The real resistance of the member that z gives."),
    Key(
        "load_effect",
        "formula",
        "The real load effect. The member fails where it exceeds the resistance.",
    ),
    Key(
        "objective",
        "keyword",
        "What to minimise: the squared miss in beta (default), in probability or in resistance; "
        "or material, which needs beta_min.",
        OBJECTIVES,
    ),
    Key(
        "penalty",
        "formula",
        "Your own measure of misfit, in beta, target, pf, z and constants, such as "
        "abs(beta - target). Its weighted mean is minimised, in place of the objective. Optional.",
    ),
    Key("beta_min", "value", "A floor that every case must reach. Optional."),
    Key(
        "level",
        "value",
        "2: means and standard deviations only. 3 (default): full distributions. 4: least "
        "expected cost.",
        tuple(map(str, METHODS)),
    ),
    Key(
        "method",
        "keyword",
        "form (default). At level 2 also mvfosm or lognormal; at 3 and 4, sorm or sampling.",
        ALL_METHODS,
    ),
    Key("cost", "formula", "Level 4 only: the expected cost of one case, in terms of z and pf."),
    Key(
        "life_quality",
        "formula",
        "Level 4 only: K1 of the life-quality floor, −dpf/dz ≤ K1. Optional.",
    ),
    Key(
        "load_ratio",
        "formula",
        "An expression for the horizontal axis of the report's chart. Optional.",
    ),
    Key(
        "z_range",
        "list",
        "Where z is sought, as low; high. A case that meets the code at low takes low, as a least "
        "size. Optional.",
    ),
    Key("constraints", "section"),
    Key("correlation", "section"),
    Key("combinations", "section"),
    Key("factors", "section"),
    Key("variables", "section"),
    Key("cases", "section"),
    Key("sources", "section"),
    Key("labels", "section"),
)


def of_kind(kind: str) -> tuple[str, ...]:
    return tuple(key.name for key in KEYS if key.kind == kind)


STUDY_KEYS = tuple(key.name for key in KEYS)
FORMULA_KEYS = of_kind("formula")
EQUATIONS = ("resistance", "design_resistance", "load_effect")
ROW_KEYS = ("weight", TARGET, *EQUATIONS)
AXIS_KEYS = ("from", "to", "count", "values", "weights")
FACTOR_KEYS = ("value", "min", "max", "step")
SOURCE_KEYS = ("source", "status")
