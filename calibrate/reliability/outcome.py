"""Everything that one analysis found. Each method fills in its own parts."""

from __future__ import annotations

import math
from dataclasses import dataclass

from calibrate.model.problem import Problem
from calibrate.reliability.form.first_order import FirstOrder
from calibrate.reliability.form.ihlrf import Status
from calibrate.reliability.form.search import SearchResult
from calibrate.reliability.form.trace import Step
from calibrate.reliability.sampling.estimate import Estimate
from calibrate.reliability.second_moment import Moments
from calibrate.reliability.sorm import SecondOrder
from calibrate.reliability.surfaces.surface import Surface
from calibrate.reliability.systems import System


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    """With the constant that was solved for at its solution."""
    method: str
    beta: float = math.nan
    pf: float = math.nan
    basis: str = ""
    """Which estimate β and pf are, in words."""
    evaluations: int = 0
    warnings: tuple[str, ...] = ()
    trusted: bool = True
    moments: Moments | None = None
    search: SearchResult | None = None
    first_order: FirstOrder | None = None
    second_order: SecondOrder | None = None
    system: System | None = None
    estimate: Estimate | None = None
    surface: Surface | None = None
    trace: tuple[Step, ...] = ()
    trace_status: Status = Status.CONVERGED

    @property
    def solved(self) -> dict[str, float]:
        name = self.problem.solve_for
        return {name: self.problem.constants[name]} if name else {}
