"""One member's calculation as it is handed in: inputs, every combination, then the steps."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from calibrate.files.members.shape_table import w_shapes
from calibrate.reports.document import Chart, Table, Text
from calibrate.reports.members.checked import Checked, Entry, figure_format
from calibrate.reports.members.figures import span_charts
from calibrate.steel.calculation.every_combination import every_combination
from calibrate.steel.calculation.steps import calculation, code_check_of
from calibrate.steel.calculation.worksheet import PROPERTIES, Part, Step
from calibrate.steel.code_check import CodeCheck
from calibrate.steel.columns import COLUMNS, EARTHQUAKE, EFFECTS, LOADS, SPAN_LOADS
from calibrate.steel.member import Member
from calibrate.steel.outcome import MemberOutcome, check_name
from calibrate.steel.stations import DEFAULT_DEFLECTION_LIMIT

Block = Text | Table | Chart
_FACTORED = ("Mu", "Muy", "Vu", "Pu")
REACTIONS = {
    "left": ("Left", "force"),
    "right": ("Right", "force"),
    "fixed_end": ("Fixed end", "force"),
    "moment": ("Fixed-end moment", "moment"),
}


def calculation_blocks(checked: Checked, entry: Entry) -> list[Block]:
    outcome, basis = entry.outcome, checked.basis
    if outcome.shape is None or not outcome.checks:
        return []
    code = code_check_of(outcome, w_shapes(), basis)
    return [
        _inputs(checked, outcome, entry.row.origins),
        _section(checked, outcome.shape),
        *(table for table in [_loads(checked, outcome)] if table.length),
        _combinations(checked, code),
        *_reactions(checked, outcome),
        *span_charts(checked, entry),
        *(_steps(checked, part) for part in calculation(outcome, code, basis)),
    ]


def _inputs(checked: Checked, outcome: MemberOutcome, origins: dict[str, str]) -> Table:
    member = outcome.sections[0]
    origin = "chosen" if member.shape is None else origins.get("shape", "given")
    rows = [("shape", checked.shape(outcome.shape), origin)]
    defaults = dict(_defaults(checked, member, outcome))
    for name, column in COLUMNS.items():
        if column.is_load or name in ("station", "case"):
            continue
        texts = dict.fromkeys(_given(checked, section, name) for section in outcome.sections)
        if values := [text for text in texts if text]:
            origin = origins.get(name, "given" if len(texts) == 1 else "by station")
            rows.append((name, " or ".join(values), origin))
        elif name in defaults:
            rows.append((name, defaults[name], "default"))
    return Table.from_rows("Inputs", ("Input", "Value", "From"), rows)


def _given(checked: Checked, member: Member, name: str) -> str:
    if name == "point_at":
        return "; ".join(checked.quantity(at, "length") for at in member.point_at)
    if name == "braced_flange":
        return member.braced_flange
    if name in member.auto_Cb:
        return "auto"
    if name not in member.given:
        return ""
    value = member.given[name]
    words = {"support": ("simple", "cantilever"), "self_weight": ("no", "yes")}.get(name)
    return words[bool(value)] if words else checked.quantity(value, COLUMNS[name].kind)


def _defaults(
    checked: Checked, member: Member, outcome: MemberOutcome
) -> Iterator[tuple[str, str]]:
    """Those that the checks rest on."""
    yield "Fy", checked.quantity(member.Fy, "stress")
    if "rupture" in outcome.checks and member.Fu:
        yield "Fu", checked.quantity(member.Fu, "stress")
    if "flexure" in outcome.checks:
        pairs = ("Cb", "Lb"), ("Cb_bottom", "Lb_bottom")
        yield from ((Cb, "1") for Cb, Lb in pairs if member.given.get(Lb))
    if outcome.span:
        yield from (("support", "simple"), ("self_weight", "yes"))
    if "deflection" in outcome.checks:
        yield "deflection_limit", str(DEFAULT_DEFLECTION_LIMIT)
    if "compression" in outcome.checks:
        yield "braced_flange", member.held_flange
        yield from [("KLz", checked.quantity(member.KLz, "length"))] * math.isfinite(member.KLz)
        yield from [("Cmx", "1")] * bool(outcome.span)


def _section(checked: Checked, shape: int) -> Table:
    s = w_shapes().sections
    kinds = {"weight": "weight", "A": "area"}
    kinds |= {name: kind for kind, names in PROPERTIES.items() for name in names}
    cells = [f"{n} = {checked.quantity(getattr(s, n)[shape], kind)}" for n, kind in kinds.items()]
    cells += [f"bf/2tf = {s.bf_2tf[shape]:g}", f"h/tw = {s.h_tw[shape]:g}"]
    sizes = ["weight", "A", "d", "bf", "tw", "tf", "ho", "bf/2tf", "h/tw"]
    groups = {"Size": sizes, "Strong axis": ["Ix", "Zx", "Sx", "rx"]}
    groups |= {"Weak axis": ["Iy", "Zy", "Sy", "ry"], "Torsion": ["J", "Cw", "rts"]}
    by_name = {cell.partition(" ")[0]: cell for cell in cells}
    rows = [(group, "; ".join(map(by_name.__getitem__, names))) for group, names in groups.items()]
    title = f"Properties of {checked.shape(shape)}"
    return Table.from_rows(title, ("Of", "Properties"), rows, in_terminal=False)


def _loads(checked: Checked, outcome: MemberOutcome) -> Table:
    symbols = [s for s in (*SPAN_LOADS, *EFFECTS) if any(r.has_effect(s) for r in outcome.sections)]
    kinds = [COLUMNS[f"{symbol}_D"].kind for symbol in symbols]
    rows: dict[tuple[Any, ...], None] = {}  # Dead load comes again with each wind case.
    for load in (*LOADS, EARTHQUAKE):
        for section in sorted(outcome.sections, key=lambda section: section.case):
            values = [section.given.get(f"{symbol}_{load}", 0) for symbol in symbols]
            if any(values):
                name = (
                    f"{load}: {section.case}"
                    if load in ("W", EARTHQUAKE) and section.case
                    else load
                )
                station = checked.station(section.given.get("station"))
                rows[name, station, *map(checked.value, values, kinds)] = None
    headings = [
        f"{symbol} [{checked.unit(kind)}]" for symbol, kind in zip(symbols, kinds, strict=True)
    ]
    table = Table.from_rows("Unfactored loads", ("Load", checked.station_heading, *headings), rows)
    return replace(_tidied(table), in_terminal=len(outcome.sections) == 1)


def _combinations(checked: Checked, code: CodeCheck) -> Table:
    found = every_combination(code, checked.basis)
    columns: dict[str, list[Any]] = {"Combination": [one.label for one in found]}
    for effect, (symbol, (kind, _)) in enumerate(zip(_FACTORED, EFFECTS.values(), strict=True)):
        highest = [checked.value(max(one.highest[effect], 0), kind) for one in found]
        lowest = [checked.value(min(one.lowest[effect], 0), kind) for one in found]
        pairs, unit = list(zip(highest, lowest, strict=True)), checked.unit(kind)
        if symbol in ("Mu", "Pu") and any(high and low for high, low in pairs):
            columns |= {f"{symbol} max [{unit}]": highest, f"{symbol} min [{unit}]": lowest}
        elif any(highest) or any(lowest):
            columns[f"{symbol} [{unit}]"] = [max(pair, key=abs) for pair in pairs]
    columns["Ratio"] = [one.ratio for one in found]
    columns["In"] = [check_name(one.check) if one.ratio else "" for one in found]
    columns[checked.station_heading] = [checked.station(one.station) for one in found]
    columns["Case"] = [one.case for one in found]
    notes = ["Each is also tried without those of its variable loads that may be absent."]
    notes += ["Effects are the extremes along the member, in every case."] * (len(code.batch) > 1)
    if code.combinations[:, -1].any():
        notes.append("With earthquake, the factor on D holds ±0.2·SDS, and that on E holds rho.")
    table = _tidied(Table("Every combination", columns, notes=[" ".join(notes)]))
    return replace(table, formats={**table.formats, "Ratio": ".3f"})


def _reactions(checked: Checked, outcome: MemberOutcome) -> list[Table]:
    if not (span := outcome.span):
        return []
    acting = [at for at in range(len(LOADS)) if span.loads[at].any()]
    names = [list(LOADS)[at] for at in acting]
    columns: dict[str, list[Any]] = {"Load": [*names, "factored, highest", "factored, lowest"]}
    factored = span.factored_reactions()
    for end, by_load in span.reactions().items():
        words, kind = REACTIONS[end]
        values = [*by_load[acting], *factored[end]]
        columns[f"{words} [{checked.unit(kind)}]"] = [checked.value(v, kind) for v in values]
    deflections = [checked.value(value, "size") for value in span.deflections[acting]]
    columns[f"Deflection [{checked.unit('size')}]"] = [*deflections, None, None]
    note = "A reaction is positive upward, and a deflection downward. D holds any own weight."
    if "S" in names and (service := checked.basis.edition.service_snow) != 1:
        note += f" The deflection by snow is that under {service}S."
    return [_tidied(Table("Reactions and deflections by load", columns, notes=[note]))]


def _steps(checked: Checked, part: Part) -> Table:
    def cells(step: Step) -> tuple[str, ...]:
        inputs = "; ".join(f"{name}={checked.quantity(*q)}" for name, q in step.inputs.items())
        return step.clause, step.formula, inputs, checked.quantity(*step.result)

    title = part.title + checked.place(part.station, part.case)
    return Table.from_rows(title, ("Clause", "Step", "Inputs", "Result"), map(cells, part.steps))


def _tidied(table: Table) -> Table:
    """Without empty columns, and with each column's numbers to four digits of its largest."""
    columns = {h: c for h, c in table.columns.items() if any(v not in (None, "") for v in c)}
    sizes = {h: [abs(v) for v in c if isinstance(v, float)] for h, c in columns.items()}
    formats = {h: figure_format(max(numbers)) for h, numbers in sizes.items() if numbers}
    return replace(table, columns=columns, formats=formats)
