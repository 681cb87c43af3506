"""A list with what was found for each row, and how its quantities are shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calibrate.files.members.member_list import MemberList, Row
from calibrate.files.members.shape_table import w_shapes
from calibrate.steel.basis import Basis
from calibrate.steel.outcome import MemberOutcome
from calibrate.steel.units import shown_unit


@dataclass(frozen=True)
class Entry:
    number: int
    """Its place in the list, from 1."""
    row: Row
    outcome: MemberOutcome
    error: str
    """Why the row was refused, with its place."""

    @property
    def label(self) -> str:
        return self.row.label

    @property
    def is_labelled(self) -> bool:
        return "member" in self.row.cells

    @property
    def carried(self) -> Mapping[str, object]:
        """The columns of the list that are only passed on, such as Level."""
        return self.row.carried

    @property
    def is_chosen(self) -> bool:
        """Whether the shape that was checked came from the search."""
        member = self.outcome.member
        return bool(member and member.shape is None and self.outcome.checks)

    @property
    def extra_weight(self) -> float | None:
        """What the target costs over the code, in lb/ft."""
        code, target = self.outcome.lightest_for_code, self.outcome.lightest_for_target
        if code is None or target is None:
            return None
        return weight_of(target) - weight_of(code)

    @property
    def extra_share(self) -> float | None:
        code, extra = self.outcome.lightest_for_code, self.extra_weight
        return None if code is None or extra is None else extra / weight_of(code)


@dataclass(frozen=True)
class Checked:
    source: MemberList
    entries: Sequence[Entry]
    basis: Basis

    def unit(self, kind: str) -> str:
        return shown_unit(kind, self.source.system).name

    def value(self, value: float, kind: str) -> float:
        """From kips and inches to the list's units."""
        return float(value) / shown_unit(kind, self.source.system).size

    def quantity(self, value: float, kind: str = "") -> str:
        return f"{figure(self.value(value, kind))} {self.unit(kind)}".rstrip()

    @property
    def station_heading(self) -> str:
        return f"At [{self.unit('length')}]"

    def station(self, station: float | None) -> float | None:
        return None if station is None else self.value(station, "length")

    def place(self, station: float | None, case: str) -> str:
        """As it ends a phrase: ', at 12 ft (WindX)'."""
        at = "" if station is None else f", at {self.quantity(station, 'length')}"
        return at + f" ({case})" * bool(case)

    def shape(self, position: int | None) -> str:
        """Its name in the list's system."""
        if position is None:
            return "none"
        metric = w_shapes().metric_names[position] if self.source.has_metric_names else ""
        return metric or w_shapes().names[position]


def weight_of(shape: int) -> float:
    return float(w_shapes().sections.weight[shape])


def figure_format(value: float) -> str:
    """Four significant digits, with an exponent only for the very large and the very small."""
    if value == 0 or not math.isfinite(value):
        return ",.0f"
    power = math.floor(math.log10(abs(value)))
    return f",.{max(3 - power, 0)}f" if -4 <= power < 7 else ".3e"


def figure(value: float) -> str:
    if math.isinf(value):
        return "∞"
    text = format(value + 0.0, figure_format(value))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
