"""The whole job for a list of members: the searches, then each member's own shape in full."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.progress import Progress, silent
from calibrate.steel import remarks
from calibrate.steel.basis import Basis
from calibrate.steel.code_check import CodeCheck, check_code
from calibrate.steel.columns import LOADS
from calibrate.steel.combinations import label
from calibrate.steel.findings import Findings
from calibrate.steel.member import Member
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.plausibility import likely_slips
from calibrate.steel.search import NONE, Lightest, find_lightest
from calibrate.steel.shapes import ShapeTable
from calibrate.steel.strengths import COMPRESSION, DIRECTIONS
from calibrate.steel.trials import Members, Trials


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
    trials = Trials.of(columns, shapes.sections.take(np.maximum(shape, 0)))
    code = check_code(trials, basis)
    sound = np.flatnonzero(code.is_complete & (shape != NONE))
    progress("Finding β", 0.0)
    findings = Findings(trials.take(sound), basis) if sound.size else None
    position = {member: at for at, member in enumerate(sound.tolist())}
    outcomes = []
    for row, member in enumerate(members):
        if foreign := [load for load in LOADS if member.has_load(load) and load not in basis.loads]:
            error = (
                f"the combinations given have no {' or '.join(foreign)}, and this member has. Add "
                "it to them, or check this member with the code's own."
            )
            outcomes.append(MemberOutcome(member, error))
        elif findings and row in position:
            outcome = _checked(member, int(shape[row]), findings, position[row])
            outcomes.append(_with_search(outcome, lightest, row, shapes))
        else:
            outcomes.append(_refused(member, code, row))
    return outcomes


def _refused(member: Member, code: CodeCheck, row: int) -> MemberOutcome:
    """A member that lacks lengths; or else one that has no shape, since none will do."""
    for direction in DIRECTIONS:
        if code.lacks(direction)[row]:
            combination = label(code.combinations[code.single[direction].combination[row]])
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
    return MemberOutcome(member, not_checked=everything, warnings=tuple(likely_slips(member)))


def _checked(member: Member, shape: int, findings: Findings, at: int) -> MemberOutcome:
    checks = findings.checks(at)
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
    gaps = [d.name or d.check for d in remarks.unchecked_directions(findings, at)]
    bends = not checks.keys().isdisjoint(("flexure", "flexure_weak"))
    if bends and "target_beta_sls" in member.given and "deflection" not in checks:
        gaps.append("deflection")
    return MemberOutcome(
        member,
        shape=shape,
        checks=checks,
        unchecked_directions=tuple(gaps),
        not_checked=tuple(remarks.not_checked(member, findings, at)),
        notes=(*floors, *remarks.notes(member, findings, at)),
        warnings=(*failures, *likely_slips(member), *remarks.warnings(member, findings, at)),
    )


def _with_search(
    outcome: MemberOutcome, lightest: Lightest, row: int, shapes: ShapeTable
) -> MemberOutcome:
    if outcome.error:
        return outcome
    warnings = list(outcome.warnings)
    if lightest.unproven[row] != NONE:
        warnings.append(
            f"the lighter {shapes.names[lightest.unproven[row]]} was passed over: with its own "
            "weight the moment reverses. Give Lb and Lb_bottom to have it tried."
        )
    if lightest.doubtful[row]:
        warnings.append("a lighter shape was passed over, since FORM found no β for it.")
    for_code, for_target = int(lightest.for_code[row]), int(lightest.for_target[row])
    return replace(
        outcome,
        lightest_for_code=None if for_code == NONE else for_code,
        lightest_for_target=None if for_target == NONE else for_target,
        warnings=tuple(warnings),
    )
