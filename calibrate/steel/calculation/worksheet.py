"""Records the steps of a calculation. Each finds its inputs among the symbols known so far."""

import re
from typing import NamedTuple

import numpy as np

from calibrate.model.arrays import Column
from calibrate.steel.aisc360 import E, G
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates

PROPERTIES = {
    "size": ("d", "bf", "tw", "tf", "rx", "ry", "rts", "ho"),
    "modulus": ("Zx", "Sx", "Zy", "Sy"),
    "inertia": ("Ix", "Iy", "J"),
    "warping": ("Cw",),
}
_SYMBOL = re.compile(r"own weight|h/tw|bf/2tf|[^\W\d²⁴][^\W²⁴]*")


Quantity = tuple[float, str]
"""A value in kips and inches, and its kind of unit."""


class Step(NamedTuple):
    clause: str
    formula: str
    inputs: dict[str, Quantity]
    result: Quantity


class Part(NamedTuple):
    title: str
    steps: list[Step]
    station: float | None = None
    case: str = ""


class Worksheet:
    """Of one station of one member."""

    def __init__(self, basis: Basis, batch: Candidates) -> None:
        self.basis, self.batch = basis, batch
        self._known: dict[str, Quantity] = {}
        self._steps: list[Step] = []
        s, stations = batch.sections, batch.stations
        for kind, names in PROPERTIES.items():
            for name in names:
                self.know(name, getattr(s, name), kind)
        self.know("Ag", s.A, "area")
        self.know("h/tw", s.h_tw)
        self.know("bf/2tf", s.bf_2tf)
        for name, stress in (("E", E), ("G", G), ("Fy", stations.Fy)):
            self.know(name, stress, "stress")
        for axis, length in zip("xyz", stations.KL, strict=True):
            if not np.isnan(length).any():
                self.know(f"KL{axis}", length, "length")

    def know(self, symbol: str, value: Column, kind: str = "") -> None:
        self._known[symbol] = np.asarray(value).item(), kind

    def step(self, clause: str, symbol: str, formula: str, value: Column, kind: str = "") -> None:
        inputs = {n: self._known[n] for n in _SYMBOL.findall(formula) if n in self._known}
        self.know(symbol, value, kind)
        self._steps.append(Step(clause, f"{symbol} = {formula}", inputs, self._known[symbol]))

    def part(self, title: str, place: tuple[float | None, str] = (None, "")) -> Part:
        return Part(title, self._steps, *place)
