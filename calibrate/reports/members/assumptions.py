"""What a check rests on, and the sheets from which it can be run again."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace

from calibrate.files.members.shape_table import SHAPES_SOURCE
from calibrate.reports.document import Sheet, Table, Text
from calibrate.reports.members.checked import Checked
from calibrate.steel.aisc360 import E, G
from calibrate.steel.asce7.editions import COMBINATIONS
from calibrate.steel.basis import RUPTURE_MARGIN, Basis
from calibrate.steel.cautions import SNOW_LEVEL
from calibrate.steel.columns import EARTHQUAKE, LOADS
from calibrate.steel.combinations import RESISTANCE_FACTORS, THIN_WEB_SHARE
from calibrate.steel.statistics import A992, GIVEN, Statistic
from calibrate.version import FORMAT_VERSION, VERSION


def basis_line(basis: Basis) -> str:
    loads = f"ASCE {basis.edition.name}"
    code = f"AISC 360-16 (LRFD) with the combinations of {loads}"
    if not basis.is_the_code:
        code = (
            f"AISC 360-16 strengths and {loads} loads, with factors that are NOT those of the code "
            "(see Factors)"
        )
    if "factors_from" in basis.settings:
        code += f". Factors: {basis.settings['factors_from']}"
    return (
        f"{code}. Target β over 50 years: {round(basis.target, 4)}, and "
        f"{round(basis.rupture_target, 4)} for rupture ({basis.target_source}), unless a member "
        "has its own."
    )


def factor_tables(basis: Basis, *, in_terminal: bool) -> list[Table]:
    in_code, follows = {**basis.edition.factors, **RESISTANCE_FACTORS}, basis.edition.follows

    def origin(name: str) -> str:
        if name in basis.settings:
            return "given"
        return follows[name] if follows.get(name) in basis.settings else "the code"

    rows = [(n, value, in_code.get(n, "none"), origin(n)) for n, value in basis.factors.items()]
    thin = f"A web outside G2.1(a) takes {THIN_WEB_SHARE} times phi_shear."
    factors = Table.from_rows(
        "Factors",
        ("Factor", "Used", "In the code", "From"),
        rows,
        formats={"Used": ".3f", "In the code": ".3f"},
        notes=[thin],
        in_terminal=in_terminal,
    )
    code = f"ASCE {basis.edition.name}"
    formulas = {
        f: code if basis.is_the_code or f in COMBINATIONS else "given" for f in basis.formulas
    }
    if EARTHQUAKE in basis.loads:
        snow = basis.edition.snow_with_earthquake
        formulas[f"(gamma_D + 0.2 * SDS) * D ± rho * E + companion_L * L + {snow} * S"] = code
        formulas["(gamma_D_min − 0.2 * SDS) * D ± rho * E"] = code
    combinations = Table(
        "Combinations",
        {"From": list(formulas.values()), "Combination": list(formulas)},
        notes=[
            "max lists alternatives. A variable load that helps is left out. Those with E apply "
            "where SDS is given."
        ],
        in_terminal=in_terminal,
    )
    return [factors, combinations]


def statistics_in_use(checked: Checked) -> Table:
    """A narrow table of those of the loads and limit states in use, and any that were replaced."""
    shown = {
        value.statistic
        for entry in checked.entries
        for check in entry.outcome.checks.values()
        for value in check.reliability.design_values
    }
    loads = [load for load in LOADS if any(e.outcome.has_load(load) for e in checked.entries)]
    shown |= {*loads, *(f"{load}.companion" for load in loads if len({*loads} - {"D"}) > 1)}
    used = {
        n: s
        for n, s in checked.basis.statistics.items()
        if n in shown or s.status == GIVEN or s == A992
    }
    sources: dict[str, list[str]] = {}
    for name, statistic in used.items():
        sources.setdefault(statistic.source or GIVEN, []).append(name)
    table = _statistics_table(used)
    columns = {h: cells for h, cells in table.columns.items() if h not in ("Meaning", "Source")}
    cited = [f"{', '.join(names)}: {source}." for source, names in sources.items()]
    return replace(table, columns=columns, notes=[*table.notes, *cited])


def _statistics_table(statistics: Mapping[str, Statistic]) -> Table:
    return Table.from_rows(
        "Statistics",
        ("Statistic", "Meaning", "Distribution", "Bias", "COV", "Status", "Source"),
        (
            (name, s.meaning, s.dist, s.bias, s.cov, s.status, s.source or GIVEN)
            for name, s in statistics.items()
        ),
        formats={"Bias": ".3f", "COV": ".3f"},
        notes=["Bias is mean over nominal. Unconfirmed: not checked against its source."],
    )


def assumptions_sheet(checked: Checked) -> Sheet:
    moduli = (checked.quantity(modulus, "stress") for modulus in (E, G))
    topics = {
        "Basis": basis_line(checked.basis),
        "Shapes": f"{SHAPES_SOURCE}.",
        "Steel": "E = {} and G = {}. Fy is 50 ksi and Fu 65 ksi unless given.".format(*moduli),
        "Clauses": (
            "D2, E3, E4, E7, F2, F3, F6, G2, H1.1, H1.2 and Appendix 8 (B1); Eq. E4-10 of AISC "
            "360-22."
        ),
        "Loads": "Unfactored and signed. Roof live load and snow never act together. Wind is taken "
        f"{'in both signs' if checked.basis.reverses_wind else 'with the sign given'}, and the "
        + SNOW_LEVEL[checked.basis.edition.name],
        "β": "FORM over 50 years. Each variable load leads in turn while the others take their "
        "companion values (Turkstra's rule, which overstates β a little). One load is one "
        "variable in all its effects, and in interaction the strengths are fully correlated.",
        "Targets": f"A target given as a number is raised by {RUPTURE_MARGIN} for rupture. "
        "Deflection's β is judged only where target_beta_sls is given.",
        "Search": "All shapes within max_depth, min_Ix and the deflection limit, each with its own "
        "weight on a span. The lightest for the target meets the code too.",
        "Program": f"calibrate {VERSION}, file format {FORMAT_VERSION}. Nothing is sampled. "
        f"Digest of the inputs: {_digest(checked)}.",
    }
    blocks: list[Text | Table] = [Text("Assumptions and sources", "heading")]
    blocks += [Text(f"{topic}: {text}") for topic, text in topics.items()]
    blocks += [_statistics_table(checked.basis.statistics)]
    blocks += factor_tables(checked.basis, in_terminal=False)
    return Sheet("Assumptions", blocks, in_terminal=False)


def _digest(checked: Checked) -> str:
    members = [
        (m.shape, m.given, *filter(None, (m.case, m.point_at, m.braced_flange, sorted(m.auto_Cb))))
        for entry in checked.entries
        for m in entry.outcome.sections
    ]
    text = json.dumps([members, checked.basis.settings], sort_keys=True, default=float)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
