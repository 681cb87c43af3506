"""The tables of an analysis."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from calibrate.errors import listing
from calibrate.reliability.form.first_order import FirstOrder
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.outcome import Outcome
from calibrate.reliability.systems import System
from calibrate.reports.document import Table

_SIGN = "α is positive for a load and negative for a resistance; EN 1990 uses the opposite sign."
_LINEARISED = "These hold for the linearised modes. The true pf can lie outside them."
_PROBABILITIES = {"β": ".3f", "pf": ".3e"}
_MOST_OTHERS, _MOST_IN_TERMINAL = 10, 12


def answer(outcome: Outcome) -> Iterator[Table]:
    names = outcome.problem.joint.names
    if len(rows := list(_estimates(outcome))) > 1:
        cells = [(name, beta, float(special.ndtr(-beta))) for name, beta in rows]
        yield Table.from_rows(
            "Estimates",
            ("method", "β", "pf"),
            cells,
            formats=_PROBABILITIES,
            notes=_sorm_notes(outcome),
        )
    if moments := outcome.moments:
        mean, sd, _ = outcome.problem.joint.moments
        columns = {"variable": names, "mean": mean, "sd": sd}
        columns |= {"α": outcome.problem.unmirrored(moments.alpha), "α²": moments.alpha**2}
        yield Table("At the means", columns, {"α": ".4f", "α²": ".1%"}, _sign_notes(outcome))
    if first := outcome.first_order:
        yield _design_point(outcome, first)
        if first.others:
            yield _other_points(outcome, first)


def _sign_notes(outcome: Outcome) -> list[str]:
    if not (mirrored := listing(outcome.problem.mirrored)):
        return [_SIGN]
    return [_SIGN, f"With a negative nominal value ({mirrored}), u and α belong to the magnitude."]


def _estimates(outcome: Outcome) -> Iterator[tuple[str, float]]:
    if outcome.estimate and outcome.estimate.pf > 0:
        yield "sampling", outcome.estimate.beta
    if outcome.system and outcome.system.pf >= 0:
        yield "FORM, system", outcome.system.beta
    if outcome.first_order:
        yield "FORM, nearest point" if outcome.system else "FORM", outcome.first_order.point.beta
    if second := outcome.second_order:
        for formula, beta in second.betas.items():
            if outcome.method == "sorm" or formula == second.formula:
                yield f"SORM, {formula.capitalize()}", beta


def _sorm_notes(outcome: Outcome) -> list[str]:
    second = outcome.second_order
    if second is None or outcome.method != "sorm":
        return []
    notes = [f"{name.capitalize()}: {reason}." for name, reason in second.reasons.items()]
    if np.isfinite(second.curvatures).any():
        values = ", ".join(f"{round(value, 10) + 0:.4g}" for value in second.curvatures)
        notes.append(f"Principal curvatures: {values}. A positive one makes pf smaller.")
    return notes


def _design_point(outcome: Outcome, first: FirstOrder) -> Table:
    joint, point = outcome.problem.joint, first.point
    columns: dict[str, Any] = {"variable": joint.names, "mean": joint.moments[0], "X*": first.x}
    unmirrored = outcome.problem.unmirrored
    columns |= {"u*": unmirrored(point.u), "α": unmirrored(point.alpha), "α²": point.alpha**2}
    notes = _sign_notes(outcome)
    if outcome.problem.is_system:
        notes.append("This point, and the derivatives of β, belong to the nearest way to fail.")
    if not joint.independent:
        columns["importance"] = unmirrored(first.importance)
        notes.append("With dependent variables, α depends on their order. Rank them by importance.")
    columns["γ = X*/mean"] = first.gamma
    if any(variable.has_nominal for variable in outcome.problem.variables.values()):
        columns["X*/nominal"] = first.gamma_nominal
    if np.isnan([first.gamma, columns.get("X*/nominal", first.gamma)]).any():
        notes.append("There is no factor on a value that is 0 or not finite.")
    formats = {"u*": ".3f", "α": ".4f", "α²": ".1%", "importance": ".4f"}
    return Table(
        "Design point", columns, formats | {"γ = X*/mean": ".3f", "X*/nominal": ".3f"}, notes
    )


def _other_points(outcome: Outcome, first: FirstOrder) -> Table:
    joint, shown = outcome.problem.joint, first.others[:_MOST_OTHERS]
    x = joint.to_x(np.array([point.u for point in shown]).T)
    columns = {"point": [str(at + 2) for at in range(len(shown))], "β": [p.beta for p in shown]}
    rest = len(first.others) - len(shown)
    return Table(
        "Other design points",
        columns | {f"{name}*": values for name, values in x.items()},
        _PROBABILITIES,
        [f"The JSON output holds {rest} more."] if rest else [],
        in_terminal=joint.dimension <= _MOST_IN_TERMINAL,
    )


def sensitivities(outcome: Outcome) -> Iterator[Table]:
    first, names = outcome.first_order, outcome.problem.joint.names
    assert first is not None
    columns = {"variable": names, "∂β/∂mean": first.to_mean, "∂β/∂sd": first.to_sd}
    notes = ["These are derivatives of FORM's β, each with the other moment held."]
    if np.isnan([first.to_mean, first.to_sd]).any():
        notes.append("n/a: the variable is conditional, or that moment cannot move both ways.")
    formats = dict.fromkeys(("∂β/∂mean", "∂β/∂sd", "∂β/∂constant"), ".4g")
    brief = len(names) <= _MOST_IN_TERMINAL
    yield Table("Sensitivity to the variables", columns, formats, notes, in_terminal=brief)
    if slopes := first.to_constant:
        rows = [(name, outcome.problem.constants[name], slope) for name, slope in slopes.items()]
        stuck = any(map(math.isnan, slopes.values()))
        yield Table.from_rows(
            "Sensitivity to the constants",
            ("constant", "value", "∂β/∂constant"),
            rows,
            formats=formats,
            notes=["n/a: the problem has no answer on one side of this value."] * stuck,
        )


def system(found: System) -> Iterator[Table]:
    names = list(found.modes)
    betas = np.array([m.nearest.beta if m.nearest else np.nan for m in found.modes.values()])
    reasons = [f"{name}: {mode.declined}." for name, mode in found.modes.items() if mode.declined]
    columns = {"mode": names, "β": betas, "pf": special.ndtr(-betas)}
    yield Table("Failure modes, by FORM", columns, _PROBABILITIES, reasons)
    yield Table(
        "Correlations between modes",
        {"with mode": names, **dict(zip(names, found.correlation, strict=True))},
        dict.fromkeys(names, ".3f"),
        ["n/a: a mode has no design point."] * bool(reasons),
        in_terminal=len(names) <= _MOST_IN_TERMINAL,
    )
    kinds = {"simple": found.simple_bounds, "Ditlevsen": found.ditlevsen_bounds}
    yield Table.from_rows(
        "First-order bounds on pf",
        ("bounds", "lower", "upper"),
        [(kind, *(bounds or (math.nan, math.nan))) for kind, bounds in kinds.items()],
        formats={"lower": ".3e", "upper": ".3e"},
        notes=[f"n/a: {found.missing}."] * bool(found.missing) + [_LINEARISED],
    )


def trace(outcome: Outcome) -> Table:
    rows = []
    for number, step in enumerate(outcome.trace, start=1):
        vectors = (step.x, step.u, step.gradient, step.normal_mean, step.normal_sd, step.alpha)
        for at, name in enumerate(outcome.problem.joint.names):
            rows.append((number, step.g, step.beta, name, *(vector[at] for vector in vectors)))
    notes = [
        "It starts at the means. β and α belong to the tangent plane at x.",
        *_sign_notes(outcome),
    ]
    first, last = outcome.first_order, outcome.trace[-1]
    if outcome.problem.is_system:
        notes.append("g is that of the governing mode, divided by its own spread.")
    if outcome.trace_status != Status.CONVERGED:
        notes.append(f"This run found no design point: {outcome.trace_status.reason}.")
    if first and not np.linalg.norm(last.u - outcome.problem.unmirrored(first.point.u)) < 0.05:
        notes.append("The design point above was reached from another start.")
    headings = ("step", "g", "β", "variable", "x", "u", "∂g/∂x", "normal mean", "normal sd", "α")
    formats = dict.fromkeys(("β", "u", "α"), ".4f")
    return Table.from_rows("Iteration", headings, rows, formats=formats, notes=notes)
