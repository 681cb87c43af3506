"""A sweep: one calibration for each combination of the values of some inputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from math import prod
from typing import Any

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.optimise.shared_curves import SharedCurves
from calibrate.calibration.run import Options, Outcome, calibrated, examined
from calibrate.calibration.study.study import Study
from calibrate.errors import CalibrateError, InputError
from calibrate.limits import MAX_SWEEP_ROWS
from calibrate.progress import Progress

Value = float | str
Summary = dict[str, Any]


@dataclass(frozen=True)
class Input:
    """What a sweep changes: an entry of the study, or which row of an axis it keeps."""

    name: str
    values: Sequence[Value]
    is_axis: bool = False


@dataclass(frozen=True)
class SweepRow:
    """One calibration, without its cases: there may be thousands of rows."""

    values: dict[str, Value]
    errors: list[str]
    warnings: list[str] = field(default_factory=list)
    summary: Summary = field(default_factory=dict)


@dataclass(frozen=True)
class Sweep:
    inputs: Sequence[Input]
    rows: list[SweepRow]
    study: Study
    """That of the first valid row, for the factors' names and steps."""


def sweep(
    inputs: Sequence[Input],
    study_at: Callable[[Mapping[str, Value]], Study],
    summarise: Callable[[Outcome], Summary],
    options: Options,
    seed: int,
    progress: Progress,
) -> Sweep:
    """The last input changes fastest. A row that has no answer keeps its place and its reason.

    If no row is even a valid study, the mistake is in the input, and it is raised.
    """
    count = prod(len(one.values) for one in inputs)
    if count > MAX_SWEEP_ROWS:
        raise InputError(
            f"this sweep has {count:,} rows, and the limit is {MAX_SWEEP_ROWS:,}. Use fewer values."
        )
    curves, rows = SharedCurves(), list[SweepRow]()
    valid: Study | None = None
    first_error: CalibrateError | None = None
    for chosen in product(*(one.values for one in inputs)):
        values = {one.name: value for one, value in zip(inputs, chosen, strict=True)}
        within = partial(_within, progress, len(rows), count)
        within("", 0.0)
        try:
            study = study_at(values)
            outcome = examined(calibrated(CodeModel(study, seed), within, curves), options, within)
        except CalibrateError as error:
            first_error = first_error or error
            rows.append(SweepRow(values, [str(error)]))
        else:
            valid = valid or study
            rows.append(SweepRow(values, outcome.failures, outcome.warnings, summarise(outcome)))
    if valid is None:
        raise first_error or InputError("there is nothing to sweep.")
    return Sweep(inputs, rows, valid)


def _within(progress: Progress, done: int, count: int, task: str, share: float) -> None:
    progress(f"Row {done + 1:,} of {count:,}", done / count)
