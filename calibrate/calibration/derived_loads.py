"""The distributions that follow from each load that is stated as a process."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.study.batches import Batch
from calibrate.model.arrays import Array, Column
from calibrate.model.processes import Process

MOST_KINDS = 12
"""Of one load in one batch, if its statistics differ from case to case."""


@dataclass(frozen=True)
class DerivedLoad:
    """A process's maximum over some years, as a multiple of its nominal value."""

    variable: str
    case: int
    """The first case that has it."""
    role: str
    interval: float
    years: float
    bias: float
    cov: float
    fractile_98: float
    absent: float
    """The probability that it is 0."""


@np.errstate(all="ignore")
def derived_loads(model: CodeModel) -> list[DerivedLoad]:
    """Each distinct one, in the order of the loads and then of the cases."""
    found: dict[tuple[object, ...], DerivedLoad] = {}
    for batch in model.batches:
        for name in (name for name in batch.varying if name in batch.processes):
            for load in _of_batch(batch, name):
                figures = (load.interval, load.years, load.bias, load.cov)
                found.setdefault((name, load.role, *(f"{x:.5g}" for x in figures)), load)
    return sorted(found.values(), key=lambda load: (load.variable, load.interval, -load.years))


def _of_batch(batch: Batch, name: str) -> Iterator[DerivedLoad]:
    process, count = batch.processes[name], len(batch.cases)
    present = {n: np.broadcast_to(batch.leading(n).is_present, count) for n in batch.varying}
    roles: list[tuple[str, Column, Array]] = [("leading", batch.reference_period, present[name])]
    for other in (other for other in batch.varying if other != name):
        years = batch.processes[other].interval if other in batch.processes else 0.0
        roles.append((f"accompanying {other}", years, present[name] & present[other]))
    unit = process.stated.times(1 / np.where(process.nominal == 0, 1, process.nominal))
    for role, years, where in [*roles, ("in one interval", 0.0, present[name])]:
        own = (years, process.interval, process.period, process.presence, unit.mean, unit.sd)
        columns = np.array([np.broadcast_to(column, count) for column in own], dtype=np.float32)
        firsts = np.unique(columns[:, where], axis=1, return_index=True)[1]
        for member in np.flatnonzero(where)[np.sort(firsts)[:MOST_KINDS]].tolist():
            span = float(np.broadcast_to(years, count)[member])
            yield _derived(name, int(batch.cases[member]), role, process.take(member), span)


def _derived(name: str, case: int, role: str, process: Process, years: float) -> DerivedLoad:
    size = process.maximum(years).times(1 / (process.nominal or 1.0))
    return DerivedLoad(
        *(name, case, role, float(process.interval), max(years, float(process.interval))),
        bias=float(size.mean),
        cov=float(size.sd / abs(size.mean)),
        fractile_98=float(size.quantile(0.98)),
        absent=float(special.ndtr(size.family.inverse(0.0, size.shapes))),
    )
