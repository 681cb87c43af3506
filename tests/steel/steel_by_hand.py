"""AISC 360-16 and ASCE 7-16 for one shape at a time, in plain Python, in kips and feet.

It shares nothing with the package but the table of shapes.
"""

import csv
import itertools
from math import inf, pi, sqrt
from pathlib import Path
from types import SimpleNamespace

E, G = 29_000, 11_200
_TABLE = (Path(__file__).parents[2] / "codes" / "w_shapes.csv").read_text(encoding="utf-8")
SHAPES = {
    row["shape"]: SimpleNamespace(
        **{key: cell if key in ("shape", "metric") else float(cell) for key, cell in row.items()}
    )
    for row in csv.DictReader(line for line in _TABLE.splitlines() if line[0] != "#")
}
COMBINATIONS = [{"D": 1.4}, {"D": 0.9, "W": 1.0}] + [
    combination
    for roof in ("Lr", "S")
    for combination in (
        {"D": 1.2, "L": 1.6, roof: 0.5},
        {"D": 1.2, roof: 1.6, "L": 1.0},
        {"D": 1.2, roof: 1.6, "W": 0.5},
        {"D": 1.2, "W": 1.0, "L": 1.0, roof: 0.5},
    )
]


def _local(s, Fy, Mp, S):
    low, high = 0.38 * sqrt(E / Fy), sqrt(E / Fy)
    return Mp - (Mp - 0.7 * Fy * S) * max(s.bf_2tf - low, 0) / (high - low)


def flexure(s, Fy, Lb, Cb=1):
    """Mn, with the bias and COV of the limit state that gives it."""
    Lb, Mp, j = 12 * Lb, Fy * s.Zx, s.J / (s.Sx * s.ho)
    Lp = 1.76 * s.ry * sqrt(E / Fy)
    Lr = 1.95 * s.rts * E / (0.7 * Fy) * sqrt(j + sqrt(j**2 + 6.76 * (0.7 * Fy / E) ** 2))
    ways = [(_local(s, Fy, Mp, s.Sx) / 12, 1.07, 0.13)]
    if Lb > Lr:
        Fcr = Cb * pi**2 * E / (Lb / s.rts) ** 2 * sqrt(1 + 0.078 * j * (Lb / s.rts) ** 2)
        ways.append((Fcr * s.Sx / 12, 1.03, 0.12))
    elif Lb > Lp:
        ways.append((Cb * (Mp - (Mp - 0.7 * Fy * s.Sx) * (Lb - Lp) / (Lr - Lp)) / 12, 1.11, 0.14))
    return min(ways)


def weak(s, Fy):
    return _local(s, Fy, min(Fy * s.Zy, 1.6 * Fy * s.Sy), s.Sy) / 12


def design_shear(s, Fy):
    if s.h_tw <= 2.24 * sqrt(E / Fy):
        return 0.6 * Fy * s.d * s.tw
    return 0.9 * 0.6 * Fy * s.d * s.tw * min(1, 1.10 * sqrt(5.34 * E / Fy) / s.h_tw)


def compression(s, Fy, KLx, KLy, KLz=None, one_flange=False):
    slenderness = 12 * max(KLx / s.rx, KLy / s.ry)
    twisting = (pi**2 * E * s.Cw / (12 * (KLz or KLy)) ** 2 + G * s.J) / (s.Ix + s.Iy)
    if one_flange:
        polar = s.A * (s.rx**2 + s.ry**2 + s.d**2 / 4)
        twisting = (euler(s.Iy, KLz) * (s.ho**2 + s.d**2) / 4 + G * s.J) / polar
    Fe = min(pi**2 * E / slenderness**2, twisting)
    Fcr = 0.658 ** (Fy / Fe) * Fy if Fy / Fe <= 2.25 else 0.877 * Fe
    area = s.A
    for count, b, t, ratio, limit, c1, c2 in (
        (1, s.h_tw * s.tw, s.tw, s.h_tw, 1.49 * sqrt(E / Fy), 0.18, 1.31),
        (4, s.bf / 2, s.tf, s.bf_2tf, 0.56 * sqrt(E / Fy), 0.22, 1.49),
    ):
        if ratio > limit * sqrt(Fy / Fcr):
            Fel = (c2 * limit / ratio) ** 2 * Fy
            area -= count * t * max(b - b * (1 - c1 * sqrt(Fel / Fcr)) * sqrt(Fel / Fcr), 0)
    return Fcr * area


def euler(inertia, length):
    return pi**2 * E * inertia / (12 * length) ** 2 if length else inf


def effects_of(s, row):
    """By effect and load."""
    found = {name: {} for name in ("P", "M", "My", "V", "w")}
    for name, value in row.items():
        effect, _, load = name.partition("_")
        if effect in found:
            found[effect][load] = value
    w = found.pop("w")
    if "span" in row:
        w["D"] = w.get("D", 0) + s.weight / 1000
        found["M"] = {load: value * row["span"] ** 2 / 8 for load, value in w.items()}
        found["V"] = {load: value * row["span"] / 2 for load, value in w.items()}
    return found


def _demands(effects):
    for combination in COMBINATIONS:
        variable = list(combination)[1:]
        for count in range(len(variable) + 1):
            for kept in itertools.combinations(variable, count):
                yield [
                    sum(combination[load] * effect.get(load, 0) for load in ("D", *kept))
                    for effect in effects.values()
                ]


def _twisting(row):
    short, long = sorted((row.get("Lb", inf), row.get("Lb_bottom", inf)))
    one_flange = short < long < inf and row["KLy"] < long
    return row.get("KLz", long if one_flange else None), one_flange


def ratio(s, row):
    """The highest ratio of a member row with this shape in its place."""
    row = {"Cmx": 1} | row if "span" in row else row
    Fy, effects, found = row.get("Fy", 50), effects_of(s, row), []
    for P, M, My, V in set(map(tuple, _demands(effects))):
        Pc, gain = 0.9 * Fy * s.A, 1
        side = "" if M >= 0 else "_bottom"
        Lb, Cb = (row["Lb" + side], row.get("Cb" + side, 1)) if M else (0, 1)
        found += [abs(M) / (0.9 * flexure(s, Fy, Lb, Cb)[0]), abs(V) / design_shear(s, Fy)]
        if P > 0:
            Pc = 0.9 * compression(s, Fy, row["KLx"], row["KLy"], *_twisting(row))
            if "Cmx" in row and M:
                M *= max(1, row["Cmx"] / max(1 - P / euler(s.Ix, row["KLx"]), 1e-99))
            if "Cmy" in row and My:
                My *= max(1, row["Cmy"] / max(1 - P / euler(s.Iy, row["KLy"]), 1e-99))
        elif P < 0:
            gain = sqrt(1 - P / euler(s.Iy, Lb))
            if "An" in row:
                net = row["An"] / SHAPES[row["shape"]].A * s.A
                Pc = min(Pc, 0.75 * row.get("Fu", 65) * net * row["U"])
        p = abs(P) / Pc
        m = abs(M) / (0.9 * flexure(s, Fy, Lb, Cb * gain)[0]) + abs(My) / (0.9 * weak(s, Fy))
        found += [p, p + 8 / 9 * m if p >= 0.2 else p / 2 + m]
    if "span" in row:
        length = 12 * row["span"]
        deflection = 5 * row.get("w_L", 0) / 12 * length**4 / (384 * E * s.Ix)
        found.append(deflection / (length / row.get("deflection_limit", 360)))
    return max(found)
