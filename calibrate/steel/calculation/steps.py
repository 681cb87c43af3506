"""The calculation of one member, step by step, each with its clause, inputs and result."""

import math
from collections.abc import Iterator

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import interaction
from calibrate.steel.basis import Basis
from calibrate.steel.calculation import span_steps, strength_steps
from calibrate.steel.calculation.worksheet import Part, Worksheet
from calibrate.steel.candidates import Candidates
from calibrate.steel.code_check import CodeCheck, check_code, factored, interaction_terms
from calibrate.steel.columns import EARTHQUAKE, EFFECTS, LOADS
from calibrate.steel.combinations import HORIZONTAL, label
from calibrate.steel.deflection import DEFLECTIONS
from calibrate.steel.outcome import MemberOutcome, check_name
from calibrate.steel.results import kind_of
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.stations import MY, WIND, M, P, Stations
from calibrate.steel.strengths import DIRECTIONS, SHEAR, WEAK, Direction, euler_loads


def code_check_of(outcome: MemberOutcome, shapes: ShapeTable, basis: Basis) -> CodeCheck:
    """Of a member that was checked, at all its stations."""
    stations = Stations.of([outcome.sections], shapes, basis)
    sections = shapes.sections.take(np.full(len(stations), outcome.shape))
    return check_code(Candidates.of(stations, sections, stations.member), basis)


def calculation(outcome: MemberOutcome, code: CodeCheck, basis: Basis) -> list[Part]:
    """Each check at its governing station."""

    def sheet(at: int) -> Worksheet:
        return Worksheet(basis, code.batch.take(slice(at, at + 1)))

    parts = [span_steps.loads(sheet(0))] if outcome.span else []
    parts += [_single(sheet(at), d, code, at) for d, at in _governing(outcome, code)]
    if "interaction" in outcome.checks:
        at = int(code.interaction.ratio.argmax())
        parts.append(_interaction(sheet(at), code, at))
    for name in (name for name in DEFLECTIONS if name in outcome.checks):
        parts.append(span_steps.deflection(sheet(0), outcome.checks[name], code.deflections[name]))
    return [part for part in parts if part.steps]


def _governing(outcome: MemberOutcome, code: CodeCheck) -> Iterator[tuple[Direction, int]]:
    """The directions that a load acts in. Of two with the same strength, only the worse."""
    for direction in DIRECTIONS:
        worst, effects = code.single[direction], code.batch.stations.effects[direction.effect]
        counts = (direction.sign * effects > 0).any(axis=0) | (worst.demand > 0)
        counts &= ~np.isnan(code.strengths[direction].nominal)
        if counts.any() and (
            direction not in (*WEAK, *SHEAR)
            or direction.name == outcome.checks[direction.check].direction
        ):
            yield direction, int(np.where(counts, worst.ratio, -1).argmax())


def _place(work: Worksheet, effect: int, factors: Array) -> tuple[float | None, str]:
    return work.batch.stations.place(0, effect, bool(factors[WIND] or factors[HORIZONTAL]))


def _combined(work: Worksheet, name: str, effect: int, factors: Array, value: Column) -> None:
    symbol, (kind, _) = list(EFFECTS.items())[effect]
    stations, terms = work.batch.stations, []
    effects = [*stations.effects[effect, :, 0], stations.earthquake[effect, 0]]
    for load, factor, part in zip((*LOADS, EARTHQUAKE), factors.tolist(), effects, strict=True):
        if factor and part:
            work.know(f"{symbol}_{load}", part, kind)
            terms.append(f"{round(factor, 4)}·{symbol}_{load}")
    clause = "ASCE 7 2.3.6" if factors[HORIZONTAL] else "ASCE 7 2.3.1"
    formula = " + ".join(terms).replace("+ -", "− ") or "0"
    work.step(clause if work.basis.is_the_code else "as given", name, formula, value, kind)


def _single(work: Worksheet, direction: Direction, code: CodeCheck, at: int) -> Part:
    strength, worst = code.strengths[direction], code.single[direction]
    letter, kind = list(EFFECTS)[direction.effect][0], kind_of(direction)
    factors, demand = code.factors(worst.combination[at], at), worst.demand[at]
    span_steps.effects(work, direction.effect, factors)
    if direction.effect == M:
        side = int(direction.sign < 0)
        span_steps.moment_gradient(work, side, factors, work.batch.stations.Cb[side])
    strength_steps.STEPS[direction.check](work, direction)
    work.know("φ", strength.phi[at])
    design, clause = f"φ{letter}n", strength_steps.PHI_CLAUSES[direction.check]
    work.step(clause, design, f"φ·{letter}n", strength.design[at], kind)
    if demand:
        _combined(work, f"{letter}u", direction.effect, factors, direction.sign * demand)
        work.step("B3-1", "ratio", f"|{letter}u|/{design}", worst.ratio[at])
    else:
        work.step("B3-1", "ratio", "0: no combination acts this way", worst.ratio[at])
    title = check_name(direction.check).capitalize()
    title += f", {direction.name}" * (direction.check == "flexure")
    return work.part(title, _place(work, direction.effect, factors))


def _interaction(work: Worksheet, code: CodeCheck, station: int) -> Part:
    batch, combination = work.batch, code.interaction.combination[station]
    only, factors = code.combinations[[combination]], code.factors(combination, station)
    terms = interaction_terms(batch, work.basis, only, factored(only, batch.stations))
    span_steps.effects(work, M, factors)
    axial, in_tension = terms.axial.item(), terms.axial.item() < 0
    parts = []
    if axial:
        _combined(work, "Pr", P, factors, axial)
        source = f"the design strength in {'tension' if in_tension else 'compression'}"
        work.step("H1.2" if in_tension else "H1.1", "Pc", source, terms.axial_strength, "force")
        work.step("H1.1", "p", "|Pr|/Pc", abs(axial) / terms.axial_strength)
    for at, (effect, axis) in enumerate(((M, "x"), (MY, "y"))):
        moment, required = terms.moments[at].item(), f"Mr{axis}"
        if not moment:
            continue
        if axial > 0 and not math.isnan(batch.stations.Cm[at, 0]):
            _combined(work, "Mnt", effect, factors, moment)
            work.know(f"Cm{axis}", batch.stations.Cm[at])
            work.step("A-8-5", "Pe1", f"π²·E·I{axis}/KL{axis}²", euler_loads(batch)[at], "force")
            work.step("A-8-3", "B1", f"max(Cm{axis}/(1 − Pr/Pe1), 1)", terms.B1[at])
            work.step("A-8-1", required, "B1·Mnt", terms.B1[at] * moment, "moment")
        else:
            _combined(work, required, effect, factors, moment)
        source = "the design strength in flexure"
        if effect == M and batch.stations.auto_Cb[int(moment < 0)]:
            span_steps.moment_gradient(work, int(moment < 0), factors, terms.Cb)
            source += ", with this Cb"
        if effect == M and terms.tension_gain.item() > 1:
            Lb = batch.stations.Lb[int(moment < 0)]
            work.know("Lb", Lb, "length")
            work.step(
                "H1.2", "Pey", "π²·E·Iy/Lb²", interaction.euler_load(batch.sections.Iy, Lb), "force"
            )
            work.know("Cb", terms.Cb)
            raised = terms.Cb * terms.tension_gain
            work.step("H1.2", "Cbt", "Cb·√(1 + |Pr|/Pey)", raised)
            source = "the design strength in flexure, with Cbt"
        work.step("H1.1", f"Mc{axis}", source, terms.moment_strengths[at], "moment")
        parts.append(f"|{required}|/Mc{axis}")
    bending = " + ".join(parts) or "0"
    if axial and abs(axial) / terms.axial_strength.item() >= interaction.H1_THRESHOLD:
        work.step("H1-1a", "ratio", f"p + 8/9·({bending})", terms.ratio)
    else:
        work.step("H1-1b", "ratio", f"p/2 + {bending}" if axial else bending, terms.ratio)
    return work.part(f"Interaction under {label(factors)}", _place(work, M, factors))
