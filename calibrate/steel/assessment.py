"""Check a list of members: find the lightest shapes, then check each member's own shape."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.progress import Progress, silent
from calibrate.steel import remarks
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates, Members
from calibrate.steel.code_check import CodeCheck, check_code
from calibrate.steel.columns import LOADS
from calibrate.steel.combinations import label
from calibrate.steel.member import Member
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.plausibility import likely_mistakes
from calibrate.steel.results import Results
from calibrate.steel.search import NONE, Lightest, find_lightest
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.strengths import COMPRESSION, DIRECTIONS


def assess(
    members: Sequence[Member], shapes: ShapeTable, basis: Basis, progress: Progress = silent
) -> list[MemberOutcome]:
    if not members:
        return []
    columns = Members.of(members, shapes, basis)
    lightest = find_lightest(columns, shapes.sections, basis, progress)
    named = np.array([NONE if member.shape is None else member.shape for member in members])
    # Where a lighter shape lacks only lengths, they are asked for: weight is no cure for that.
    choices = named, lightest.unproven, lightest.for_target, lightest.for_code
    shape = np.select([choice != NONE for choice in choices], choices, NONE)
    batch = Candidates.of(columns, shapes.sections.take(np.maximum(shape, 0)))
    code = check_code(batch, basis)
    sound = np.flatnonzero(code.is_complete & (shape != NONE))
    progress("Finding β", 0.0)
    results = Results(batch.take(sound), basis) if sound.size else None
    position = {member: at for at, member in enumerate(sound.tolist())}
    outcomes = []
    for number, member in enumerate(members):
        if foreign := [load for load in LOADS if member.has_load(load) and load not in basis.loads]:
            error = (
                f"the combinations given have no {' or '.join(foreign)}, and this member has. Add "
                "it to them, or check this member with the code's own."
            )
            outcomes.append(MemberOutcome(member, error))
        elif results and number in position:
            outcome = _checked(member, int(shape[number]), results, position[number])
            outcomes.append(_with_search(outcome, lightest, number, shapes))
        else:
            outcomes.append(_refused(member, code, number))
    return outcomes


def _refused(member: Member, code: CodeCheck, number: int) -> MemberOutcome:
    """A member that lacks lengths; or else one that has no shape, since none will do."""
    for direction in DIRECTIONS:
        if code.lacks(direction)[number]:
            combination = label(code.combinations[code.single[direction].combination[number]])
            effect, full = "compression", "give 0 where it cannot buckle"
            signs = " P is an axial force, and tension is negative."
            if direction is not COMPRESSION:
                signs = " A downward load is positive." * (member.given.get("w_D", 0) < 0)
                flange = "top" if direction.sign > 0 else "bottom"
                effect = f"a {direction.name} moment"
                full = f"give 0 if the {flange} flange is braced all along"
            return MemberOutcome(
                member,
                f"{combination} gives {effect}, which needs {direction.needs}. Bracing is never "
                f"assumed: {full}.{signs}",
                next(name for name in direction.needs.split(" and ") if name not in member.given),
            )
    everything = ("everything, since no W-shape will do",)
    return MemberOutcome(member, not_checked=everything, warnings=tuple(likely_mistakes(member)))


def _checked(member: Member, shape: int, results: Results, at: int) -> MemberOutcome:
    checks = results.checks(at)
    if not checks:
        return MemberOutcome(member, "there is no load. Give w_D, w_L and so on.", "span")
    failures = [
        f"FORM found no β for {name}: {check.reliability.failure}."
        for name, check in checks.items()
        if check.reliability.failure
    ]
    floors = [
        f"The load in {name} is slight: its β is known only to be above {check.beta:g}."
        for name, check in checks.items()
        if check.reliability.is_floor
    ]
    gaps = [d.name or d.check for d in remarks.unchecked_directions(results, at)]
    bends = not checks.keys().isdisjoint(("flexure", "flexure_weak"))
    if bends and "target_beta_sls" in member.given and "deflection" not in checks:
        gaps.append("deflection")
    return MemberOutcome(
        member,
        shape=shape,
        checks=checks,
        unchecked_directions=tuple(gaps),
        not_checked=tuple(remarks.not_checked(member, results, at)),
        notes=(*floors, *remarks.notes(member, results, at)),
        warnings=(*failures, *likely_mistakes(member), *remarks.warnings(member, results, at)),
    )


def _with_search(
    outcome: MemberOutcome, lightest: Lightest, number: int, shapes: ShapeTable
) -> MemberOutcome:
    if outcome.error:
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
