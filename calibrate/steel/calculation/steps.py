"""The calculation of one member, step by step, each with its clause, inputs and result."""

import math
from collections.abc import Iterator, Mapping

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import interaction
from calibrate.steel.asce7.editions import ASCE_7_16
from calibrate.steel.basis import Basis
from calibrate.steel.calculation import strength_steps
from calibrate.steel.calculation.worksheet import Part, Worksheet
from calibrate.steel.candidates import DEAD, MY, Candidates, M, Members, P, V
from calibrate.steel.code_check import CodeCheck, check_code, factored, interaction_terms
from calibrate.steel.columns import EFFECTS, LOADS
from calibrate.steel.combinations import label
from calibrate.steel.outcome import CheckOutcome, MemberOutcome, check_name
from calibrate.steel.results import kind_of
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.strengths import DIRECTIONS, SHEAR, WEAK, Direction, euler_loads


def calculation(outcome: MemberOutcome, shapes: ShapeTable, basis: Basis) -> list[Part]:
    member, shape, checks = outcome.member, outcome.shape, outcome.checks
    if member is None or shape is None:
        return []
    members = Members.of([member], shapes, basis)
    batch = Candidates.of(members, shapes.sections.take(slice(shape, shape + 1)))
    code, work = check_code(batch, basis), Worksheet(basis, batch)
    parts = [_span(work, member.given.get("w_D", 0))] if "span" in member.given else []
    for direction in _directions(batch, code, checks):
        strength_steps.STEPS[direction.check](work, direction)
        parts.append(_ratio(work, direction, code))
    if "interaction" in checks:
        parts.append(_interaction(work, code))
    if "deflection" in checks:
        parts.append(_deflection(work, checks["deflection"]))
    return parts


def _directions(
    batch: Candidates, code: CodeCheck, checks: Mapping[str, CheckOutcome]
) -> Iterator[Direction]:
    """Those that a load acts in. Of two with the same strength, only the worse."""
    for direction in DIRECTIONS:
        effects = direction.sign * batch.members.effects[direction.effect]
        if not (effects > 0).any() or math.isnan(code.strengths[direction].nominal[0]):
            continue
        if direction not in (*WEAK, *SHEAR) or direction.name == checks[direction.check].direction:
            yield direction


def _span(work: Worksheet, given: float) -> Part:
    members = work.batch.members
    work.know("span", members.span, "length")
    if members.self_weight[0]:
        work.know("own weight", work.batch.sections.weight, "weight")
        work.know("w_given", given, "line_load")
        work.step("", "w_D", "w_given + own weight", members.w[DEAD], "line_load")
    for at, load in enumerate(LOADS):
        if members.w[at, 0]:
            work.know(f"w_{load}", members.w[at], "line_load")
            work.step("", f"M_{load}", f"w_{load}·span²/8", members.effects[M, at], "moment")
            work.step("", f"V_{load}", f"w_{load}·span/2", members.effects[V, at], "force")
    return work.part("Effects in the simply supported span")


def _combined(work: Worksheet, name: str, effect: int, factors: Array, value: Column) -> None:
    symbol, (kind, _) = list(EFFECTS.items())[effect]
    terms = []
    for at, load in enumerate(LOADS):
        if factors[at] and work.batch.members.effects[effect, at, 0]:
            work.know(f"{symbol}_{load}", work.batch.members.effects[effect, at], kind)
            terms.append(f"{round(float(factors[at]), 4)}·{symbol}_{load}")
    clause = "ASCE 7 2.3.1" if work.basis.formulas == ASCE_7_16 else "as given"
    work.step(clause, name, " + ".join(terms) or "0", value, kind)


def _ratio(work: Worksheet, direction: Direction, code: CodeCheck) -> Part:
    strength, worst = code.strengths[direction], code.single[direction]
    letter, kind = list(EFFECTS)[direction.effect][0], kind_of(direction)
    work.know("φ", strength.phi)
    design = f"φ{letter}n"
    work.step(
        strength_steps.PHI_CLAUSES[direction.check], design, f"φ·{letter}n", strength.design, kind
    )
    if worst.demand[0]:
        factors = code.combinations[worst.combination[0]]
        _combined(work, f"{letter}u", direction.effect, factors, direction.sign * worst.demand)
        work.step("B3-1", "ratio", f"|{letter}u|/{design}", worst.ratio)
    else:
        work.step("B3-1", "ratio", "0: no combination acts this way", worst.ratio)
    side = f", {direction.name}" if direction.check == "flexure" else ""
    return work.part(check_name(direction.check).capitalize() + side)


def _interaction(work: Worksheet, code: CodeCheck) -> Part:
    batch, factors = work.batch, code.combinations[code.interaction.combination]
    terms = interaction_terms(batch, work.basis, factored(factors, batch.members.effects))
    axial, in_tension = terms.axial.item(), terms.axial.item() < 0
    parts = []
    if axial:
        _combined(work, "Pr", P, factors[0], axial)
        source = f"the design strength in {'tension' if in_tension else 'compression'}"
        work.step("H1.2" if in_tension else "H1.1", "Pc", source, terms.axial_strength, "force")
        work.step("H1.1", "p", "|Pr|/Pc", abs(axial) / terms.axial_strength)
    for at, (effect, axis) in enumerate(((M, "x"), (MY, "y"))):
        moment, required = terms.moments[at].item(), f"Mr{axis}"
        if not moment:
            continue
        if axial > 0 and not math.isnan(batch.members.Cm[at, 0]):
            _combined(work, "Mnt", effect, factors[0], moment)
            work.know(f"Cm{axis}", batch.members.Cm[at])
            work.step("A-8-5", "Pe1", f"π²·E·I{axis}/KL{axis}²", euler_loads(batch)[at], "force")
            work.step("A-8-3", "B1", f"max(Cm{axis}/(1 − Pr/Pe1), 1)", terms.B1[at])
            work.step("A-8-1", required, "B1·Mnt", terms.B1[at] * moment, "moment")
        else:
            _combined(work, required, effect, factors[0], moment)
        source = "the design strength in flexure"
        if effect == M and terms.tension_gain.item() > 1:
            Lb = batch.members.Lb[int(moment < 0)]
            work.know("Lb", Lb, "length")
            work.step(
                "H1.2", "Pey", "π²·E·Iy/Lb²", interaction.euler_load(batch.sections.Iy, Lb), "force"
            )
            work.know("Cb", batch.members.Cb[int(moment < 0)])
            raised = batch.members.Cb[int(moment < 0)] * terms.tension_gain
            work.step("H1.2", "Cbt", "Cb·√(1 + |Pr|/Pey)", raised)
            source = "the design strength in flexure, with Cbt"
        work.step("H1.1", f"Mc{axis}", source, terms.moment_strengths[at], "moment")
        parts.append(f"|{required}|/Mc{axis}")
    bending = " + ".join(parts) or "0"
    if axial and abs(axial) / terms.axial_strength.item() >= interaction.H1_THRESHOLD:
        work.step("H1-1a", "ratio", f"p + 8/9·({bending})", terms.ratio)
    else:
        work.step("H1-1b", "ratio", f"p/2 + {bending}" if axial else bending, terms.ratio)
    return work.part(f"Interaction under {label(factors[0])}")


def _deflection(work: Worksheet, check: CheckOutcome) -> Part:
    load = list(LOADS)[work.batch.deflecting_load[0]]
    work.step("L2", "δ", f"5·|w_{load}|·span⁴/(384·E·Ix)", check.demand, "size")
    work.step("L2", "limit", check.limit_state, check.design_strength, "size")
    work.step("L2", "ratio", "δ/limit", check.ratio)
    return work.part("Live-load deflection")
