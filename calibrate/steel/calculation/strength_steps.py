"""The steps that lead to each nominal strength. Every result comes from the clause's function."""

from collections.abc import Callable

import numpy as np

from calibrate.model.arrays import Array
from calibrate.steel.aisc360 import E, compression, flexure, shear, tension
from calibrate.steel.calculation.worksheet import Worksheet
from calibrate.steel.strengths import Direction, flexural_strength


def _flexure(work: Worksheet, direction: Direction) -> None:
    s, stations, side = work.batch.sections, work.batch.stations, int(direction.sign < 0)
    Fy, Lb, Cb = stations.Fy, stations.Lb[side], stations.Cb[side]
    work.know("Lb", Lb, "length")
    Mp, Lp = flexure.plastic_moment(s, Fy), flexure.plastic_length(s, Fy)
    work.step("F2-1", "Mp", "Fy·Zx", Mp, "moment")
    work.step("F2-5", "Lp", "1.76·ry·√(E/Fy)", Lp, "length")
    limits, reasons = ["Mp"], []
    if Lb <= Lp:
        reasons.append("Lb ≤ Lp")
    else:
        Lr, moment = (
            flexure.inelastic_length(s, Fy),
            flexure.lateral_torsional_moment(s, Fy, Lb, Cb),
        )
        work.step("F2-6", "j", "J/(Sx·ho)", s.J / (s.Sx * s.ho))
        formula = "1.95·rts·E/(0.7·Fy)·√(j + √(j² + 6.76·(0.7·Fy/E)²))"
        work.step("F2-6", "Lr", formula, Lr, "length")
        if Lb <= Lr:
            formula = "Cb·(Mp − (Mp − 0.7·Fy·Sx)·(Lb − Lp)/(Lr − Lp))"
            work.step("F2-2", "Mltb", formula, moment, "moment")
        else:
            formula = "Cb·π²·E/(Lb/rts)²·√(1 + 0.078·j·(Lb/rts)²)"
            work.step("F2-4", "Fcr", formula, moment / s.Sx, "stress")
            work.step("F2-3", "Mltb", "Fcr·Sx, as Lb > Lr", moment, "moment")
        limits.append("Mltb")
    if is_compact := _flange_is_compact(work, "F3-1", Mp, "x"):
        reasons.append("bf/2tf ≤ λpf")
    else:
        limits.append("Mflb")
    least = f"min({', '.join(limits)})" if limits[1:] else "Mp"
    formula = f"{least}, as {' and '.join(reasons)}" if reasons else least
    Mn = flexural_strength(work.batch, Lb, Cb)[0]
    work.step("F2" if is_compact else "F3", "Mn", formula, Mn, "moment")


def _flange_is_compact(work: Worksheet, clause: str, Mp: Array, axis: str) -> bool:
    s, Fy = work.batch.sections, work.batch.stations.Fy
    compact, slender = flexure.flange_limits(Fy)
    work.step("Table B4.1b", "λpf", "0.38·√(E/Fy)", compact)
    if s.bf_2tf <= compact:
        return True
    work.step("Table B4.1b", "λrf", "√(E/Fy)", slender)
    moment = flexure.flange_buckling_moment(s, Fy, Mp, s.Sx if axis == "x" else s.Sy)
    formula = f"Mp − (Mp − 0.7·Fy·S{axis})·(bf/2tf − λpf)/(λrf − λpf)"
    work.step(clause, "Mflb", formula, moment, "moment")
    return False


def _weak_flexure(work: Worksheet, direction: Direction) -> None:
    s, Fy = work.batch.sections, work.batch.stations.Fy
    Mp = flexure.weak_plastic_moment(s, Fy)
    work.step("F6-1", "Mp", "Fy·min(Zy, 1.6·Sy)", Mp, "moment")
    formula = "Mp, as bf/2tf ≤ λpf" if _flange_is_compact(work, "F6-2", Mp, "y") else "Mflb"
    work.step("F6", "Mn", formula, flexure.weak_axis_strength(s, Fy), "moment")


def _shear(work: Worksheet, direction: Direction) -> None:
    s, Fy = work.batch.sections, work.batch.stations.Fy
    limit, Cv1 = shear.stocky_web_limit(Fy), shear.web_shear_coefficient(s, Fy)
    work.step("G2.1(a)", "λv", "2.24·√(E/Fy)", limit)
    if s.h_tw <= limit:
        work.step("G2-2", "Cv1", "1, as h/tw ≤ λv", Cv1)
    else:
        work.know("kv", shear.WEB_BUCKLING_COEFFICIENT)
        work.step("G2-3, G2-4", "Cv1", "min(1, 1.10·√(kv·E/Fy)/(h/tw)), as h/tw > λv", Cv1)
    work.step("G2-1", "Vn", "0.6·Fy·d·tw·Cv1", shear.shear_strength(s, Fy), "force")


def _compression(work: Worksheet, direction: Direction) -> None:
    s, Fy, KL = work.batch.sections, work.batch.stations.Fy, work.batch.stations.KL
    stresses = [
        compression.flexural_buckling_stress(KL[at], r) for at, r in enumerate((s.rx, s.ry))
    ]
    for axis, stress in zip("xy", stresses, strict=True):
        work.step("E3-4", f"Fe{axis}", f"π²·E/(KL{axis}/r{axis})²", stress, "stress")
    one_flange = work.batch.stations.one_flange
    if one_flange:
        twisting = compression.offset_torsional_buckling_stress(s, KL[2])
        work.step("E4-10", "ya", "d/2, as the braces hold one flange", s.d / 2, "size")
        formula = "(π²·E·Iy·(ho²/4 + ya²)/KLz² + G·J)/(Ag·(rx² + ry² + ya²))"
        work.step("E4-10", "Fez", formula, twisting, "stress")
    else:
        twisting = compression.torsional_buckling_stress(s, KL[2])
        work.step("E4-2", "Fez", "(π²·E·Cw/KLz² + G·J)/(Ix + Iy)", twisting, "stress")
    Fe = np.min([*stresses, twisting])
    work.step("E3, E4", "Fe", "min(Fex, Fey, Fez)", Fe, "stress")
    Fcr = compression.critical_stress(Fy, Fe)
    if Fy / Fe <= 2.25:
        work.step("E3-2", "Fcr", "0.658^(Fy/Fe)·Fy, as Fy/Fe ≤ 2.25", Fcr, "stress")
    else:
        work.step("E3-3", "Fcr", "0.877·Fe, as Fy/Fe > 2.25", Fcr, "stress")
    losses = ""
    for symbol, name, slenderness, limit, c1, c2, area in (
        ("ρw", "h/tw", s.h_tw, 1.49, 0.18, 1.31, "(h/tw)·tw²"),
        ("ρf", "bf/2tf", s.bf_2tf, 0.56, 0.22, 1.49, "2·bf·tf"),
    ):
        share = compression.effective_share(slenderness, Fy, Fcr, is_web=symbol == "ρw")
        if share < 1:
            Fel = (c2 * limit / slenderness) ** 2 * E
            work.step("E7-5", "Fel", f"({c2}·{limit}/({name}))²·E", Fel, "stress")
            work.step("E7-3", symbol, f"(1 − {c1}·√(Fel/Fcr))·√(Fel/Fcr)", share)
            losses += f" − {area}·(1 − {symbol})"
    Pn = compression.compressive_strength(s, Fy, KL[0], KL[1], KL[2], one_flange)
    if losses:
        work.step("E7", "Ae", f"Ag{losses}", compression.effective_area(s, Fy, Fcr), "area")
        work.step("E7-1", "Pn", "Fcr·Ae", Pn, "force")
    else:
        work.step("E3-1", "Pn", "Fcr·Ag, as E7 takes nothing off", Pn, "force")


def _tension(work: Worksheet, direction: Direction) -> None:
    Pn = tension.yield_strength(work.batch.sections, work.batch.stations.Fy)
    work.step("D2-1", "Pn", "Fy·Ag", Pn, "force")


def _rupture(work: Worksheet, direction: Direction) -> None:
    stations = work.batch.stations
    An = stations.net_share * work.batch.sections.A
    work.know("Fu", stations.Fu, "stress")
    work.know("An", An, "area")
    work.know("U", stations.U)
    Pn = tension.rupture_strength(stations.Fu, An, stations.U)
    work.step("D2-2, D3-1", "Pn", "Fu·An·U", Pn, "force")


STEPS: dict[str, Callable[[Worksheet, Direction], None]] = {
    "flexure": _flexure,
    "flexure_weak": _weak_flexure,
    "shear": _shear,
    "compression": _compression,
    "tension": _tension,
    "rupture": _rupture,
}
PHI_CLAUSES = dict(zip(STEPS, ("F1", "F1", "G1, G2.1", "E1", "D2", "D2"), strict=True))
