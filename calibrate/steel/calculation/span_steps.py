"""The steps of a span's statics: its loads, their effects, Cb and deflection."""

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.calculation.worksheet import Part, Worksheet
from calibrate.steel.columns import LOADS
from calibrate.steel.deflection import Deflection, service_factors
from calibrate.steel.outcome import CheckOutcome
from calibrate.steel.stations import DEAD, POINT, UNIFORM, M, V

_EFFECTS = {
    # By effect and whether it is a cantilever: w's greatest, w's at x, and the point loads' at x.
    (M, False): ("{w}·span²/8", "{w}·x·(span − x)/2", "Σ min(x, a)·(span − max(x, a))/span"),
    (M, True): ("−{w}·span²/2", "−{w}·(span − x)²/2", "−Σ max(a − x, 0)"),
    (V, False): ("{w}·span/2", "{w}·(span/2 − x)", "the number of point loads beyond x − Σ a/span"),
    (V, True): ("{w}·span", "{w}·(span − x)", "the number of point loads beyond x"),
}


def loads(work: Worksheet) -> Part:
    """The line loads that are sums."""
    stations = work.batch.stations
    row = stations.row[0]
    work.know("own weight", work.batch.sections.weight, "weight")
    work.know("tributary", row.given.get("tributary", 0), "length")
    for at, load in enumerate(LOADS):
        terms = []
        if area := row.given.get(f"q_{load}"):
            work.know(f"q_{load}", area, "area_load")
            terms.append(f"q_{load}·tributary")
        terms += ["own weight"] * (at == DEAD and row.has_own_weight)
        if terms and (line := row.given.get(f"w_{load}")):
            work.know("w_given", line, "line_load")
            terms.insert(0, "w_given")
        if terms:
            w = stations.span_loads[at, UNIFORM]
            work.step("", f"w_{load}", " + ".join(terms), w, "line_load")
    return work.part("Uniform loads on the span")


def _know_loads(work: Worksheet) -> None:
    stations = work.batch.stations
    work.know("span", stations.row[0].given["span"], "length")
    for load, (w, point) in zip(LOADS, stations.span_loads, strict=True):
        work.know(f"w_{load}", w, "line_load")
        work.know(f"point_{load}", point, "force")


def effects(work: Worksheet, effect: int, factors: Array) -> None:
    """The moment or shear of each load in a combination, at the worksheet's station."""
    stations = work.batch.stations
    if not (beam := stations.row[0].beam) or effect not in (M, V):
        return
    _know_loads(work)
    greatest, at_x, of_points = _EFFECTS[effect, beam.is_cantilever]
    letter, kind, per_point = ("M", "moment", "m") if effect == M else ("V", "force", "v")
    work.know("x", stations.position[int(effect == V)], "length")
    if beam.point_at:
        influence = stations.influence[int(effect == V), POINT]
        formula = f"{of_points}, for each a in point_at"
        work.step("statics", per_point, formula, influence, "length" * (effect == M))
    is_uniform = not beam.point_at and not stations.auto_Cb.any()
    for at, load in enumerate(LOADS):
        if factors[at] and stations.effects[effect, at, 0]:
            w, point = stations.span_loads[at, :, 0]
            terms = [(greatest if is_uniform else at_x).format(w=f"w_{load}")] * bool(w)
            terms += [f"point_{load}·{per_point}"] * bool(point)
            value = stations.effects[effect, at]
            work.step("statics", f"{letter}_{load}", " + ".join(terms), value, kind)


def moment_gradient(work: Worksheet, side: int, factors: Array, Cb: Column) -> None:
    stations = work.batch.stations
    if not stations.auto_Cb[side]:
        work.know("Cb", Cb)
        return
    on_loads = factors[: len(LOADS)]
    quarters = np.abs(
        stations.quarter_points[side, ..., 0] @ (on_loads @ stations.span_loads[..., 0])
    )
    greatest = max(abs(on_loads @ stations.effects[M, :, 0]), *quarters)
    for name, x in zip(("x1", "x2"), stations.segment[side], strict=True):
        work.know(name, x, "length")
    work.step("F1", "Mmax", "the greatest factored moment from x1 to x2", greatest, "moment")
    for name, place, moment in zip("ABC", ("1/4", "1/2", "3/4"), quarters, strict=True):
        work.step("F1", f"M{name}", f"that at {place} of the segment", moment, "moment")
    work.step("F1-1", "Cb", "12.5·Mmax/(2.5·Mmax + 3·MA + 4·MB + 3·MC)", Cb)


def deflection(work: Worksheet, check: CheckOutcome, found: Deflection) -> Part:
    stations, at = work.batch.stations, int(found.service[:, 0].argmax())
    beam, is_total = stations.row[0].beam, check.name == "total_deflection"
    factors = service_factors(work.basis)
    _know_loads(work)

    def combined(symbol: str, column: int) -> str:
        acting = [
            k for k in dict.fromkeys([DEAD] * is_total + [at]) if stations.span_loads[k, column]
        ]
        terms = (
            f"{factors[k]:g}·" * (factors[k] != 1).item() + f"{symbol}_{list(LOADS)[k]}"
            for k in acting
        )
        return " + ".join(terms)

    w, point = combined("w", UNIFORM), combined("point", POINT)
    if point:
        formula = "the peak of the elastic curve under " + " and ".join(filter(None, (w, point)))
        formula += ", with span, E and Ix"
    else:
        formula = f"|{w}|·span⁴/(8·E·Ix)" if beam.is_cantilever else f"5·|{w}|·span⁴/(384·E·Ix)"
    work.step("L2", "δ", formula, check.demand, "size")
    work.step("L2", "limit", check.limit_state, check.design_strength, "size")
    work.step("L2", "ratio", "δ/limit", check.ratio)
    return work.part(
        f"{'Total deflection' if is_total else 'Deflection'} under {check.combination}"
    )
