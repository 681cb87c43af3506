"""Check a list of members: find the lightest shapes, then check each member's own shape."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calibrate.model.arrays import Array
from calibrate.progress import Progress, silent
from calibrate.steel import remarks
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import in_batches
from calibrate.steel.columns import EARTHQUAKE, LOADS
from calibrate.steel.member import Member
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.plausibility import likely_mistakes
from calibrate.steel.results import Results
from calibrate.steel.search import NONE, Lightest, find_lightest
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.span_results import LoadedSpan
from calibrate.steel.stations import Stations
from calibrate.steel.strengths import COMPRESSION, DIRECTIONS


def assess(
    members: Sequence[Member | Sequence[Member]],
    shapes: ShapeTable,
    basis: Basis,
    progress: Progress = silent,
) -> list[MemberOutcome]:
    """One outcome a member, which is one row or the rows of all its sections."""
    if not members:
        return []
    groups = [(member,) if isinstance(member, Member) else tuple(member) for member in members]
    stations = Stations.of(groups, shapes, basis)
    lightest = find_lightest(stations, shapes.sections, basis, progress)
    named = np.array([NONE if rows[0].shape is None else rows[0].shape for rows in groups])
    # Where a lighter shape lacks only lengths, they are asked for: weight is no cure for that.
    choices = named, lightest.unproven, lightest.for_target, lightest.for_code
    shape = np.select([choice != NONE for choice in choices], choices, NONE)
    everyone = np.arange(len(groups))
    outcomes = _outcomes(groups, stations, everyone, shape, shapes, basis, progress)
    return [_with_search(outcome, lightest, at, shapes) for at, outcome in enumerate(outcomes)]


def with_shapes(
    sections: Sequence[Member], tried: Sequence[int], shapes: ShapeTable, basis: Basis
) -> list[MemberOutcome]:
    """One member with each of these shapes in its place. No lightest shape is sought."""
    groups, member = [tuple(sections)], np.zeros(len(tried), dtype=int)
    stations = Stations.of(groups, shapes, basis)
    return list(_outcomes(groups, stations, member, np.array(tried), shapes, basis, silent))


def _outcomes(
    groups: Sequence[tuple[Member, ...]],
    stations: Stations,
    member: Array,
    shape: Array,
    shapes: ShapeTable,
    basis: Basis,
    progress: Progress,
) -> Iterator[MemberOutcome]:
    first, count = (column[member] for column in stations.by_member())
    # A member for which no shape will do takes the heaviest, to show whether it lacks lengths.
    placed = np.where(shape == NONE, shapes.sections.weight.argmax(), shape)
    for part, batch in in_batches(stations, shapes.sections, first, count, placed):
        progress("Finding β", part.start / len(member))
        results = Results(batch, basis, shape[part] != NONE)
        for candidate, (number, own) in enumerate(zip(member[part], shape[part], strict=True)):
            rows = groups[number]
            outcome = MemberOutcome(rows[0], sections=rows)
            foreign = (load for load in (*LOADS, EARTHQUAKE) if load not in basis.loads)
            if lacking := [load for load in foreign if outcome.has_load(load)]:
                error = (
                    f"the combinations given have no {' or '.join(lacking)}, and this member has. "
                    + "Add it to them, or check this member with the code's own."
                )
                if EARTHQUAKE in lacking:
                    error = "a study's combinations have no earthquake. Use the code's own."
                yield replace(outcome, error=error)
            elif not results.is_complete[candidate]:
                yield _lacking_lengths(outcome, results, candidate)
            elif own == NONE:
                everything = ("everything, since no W-shape will do",)
                yield replace(
                    outcome,
                    not_checked=everything,
                    warnings=tuple(likely_mistakes(rows, basis.reverses_wind)),
                )
            else:
                yield _checked(outcome, int(own), results, candidate)


def _lacking_lengths(outcome: MemberOutcome, results: Results, candidate: int) -> MemberOutcome:
    code, part = results.code, results.parts[candidate]
    direction = next(d for d in DIRECTIONS if code.lacks(d)[part].any())
    demand = np.where(code.lacks(direction), code.single[direction].demand, -1)
    at = part.start + int(demand[part].argmax())
    row = results.stations.row[at]
    effect, full = "compression", "give 0 where it cannot buckle"
    signs = " P is an axial force, and tension is negative."
    if direction is not COMPRESSION:
        is_upward = row.line_load("D") < 0 or row.given.get("point_D", 0) < 0
        signs = " A downward load is positive." * is_upward
        effect = f"a {direction.name} moment"
        full = (
            f"give 0 if the {'top' if direction.sign > 0 else 'bottom'} flange is braced all along"
        )
    combination = code.label(code.single[direction], at)
    if results.stations.wind_sign[at] < 0 and "W" in combination:
        combination += " with the wind reversed"
    return replace(
        outcome,
        error=f"{combination} gives {effect}, which needs {direction.needs}. Bracing is never "
        f"assumed: {full}.{signs}",
        error_column=next(n for n in direction.needs.split(" and ") if n not in row.given),
        error_section=next(n for n, section in enumerate(outcome.sections) if section is row),
    )


def _checked(outcome: MemberOutcome, shape: int, results: Results, candidate: int) -> MemberOutcome:
    checks, part = results.checks(candidate), results.parts[candidate]
    stations, at = results.stations, part.start
    beam = outcome.sections[0].beam
    if not checks:
        cure, column = ("w_D, w_L", "span") if beam else ("M_D, P_D", "")
        error = f"there is no load. Give {cure} and so on."
        return replace(outcome, error=error, error_column=column)
    span = None
    if beam:
        Ix, SDS = float(results.batch.sections.Ix[at]), float(stations.SDS[at])
        span = LoadedSpan(beam, stations.span_loads[..., at], Ix, SDS, results.basis)
    outcome = replace(outcome, shape=shape, checks=checks, span=span)
    return remarks.with_remarks(outcome, results, candidate)


def _with_search(
    outcome: MemberOutcome, lightest: Lightest, number: int, shapes: ShapeTable
) -> MemberOutcome:
    if not outcome.checks:
        return outcome
    warnings = list(outcome.warnings)
    if lightest.unproven[number] != NONE:
        warnings.append(
            f"the lighter {shapes.names[lightest.unproven[number]]} was passed over: with its own "
            "weight the moment reverses. Give Lb and Lb_bottom to have it tried."
        )
    if lightest.doubtful[number]:
        warnings.append("a lighter shape was passed over, since FORM found no β for it.")
    for_code, for_target = int(lightest.for_code[number]), int(lightest.for_target[number])
    return replace(
        outcome,
        lightest_for_code=None if for_code == NONE else for_code,
        lightest_for_target=None if for_target == NONE else for_target,
        warnings=tuple(warnings),
    )
