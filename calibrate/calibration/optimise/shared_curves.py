"""β curves that several studies share, because their members behave alike."""

from collections.abc import Hashable, Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256

import numpy as np

from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.curves import Curves
from calibrate.calibration.optimise.optimiser import first_curves
from calibrate.progress import Progress

_MOST_NODES_KEPT = 10_000_000


class SharedCurves:
    """As `first_curves`, but tabulated once for each set of limit states.

    Targets, floors, weights and factors do not enter a limit state, and so do not change a curve.
    """

    def __init__(self) -> None:
        self._kept: dict[Hashable, Curves] = {}

    def __call__(self, model: CodeModel, progress: Progress) -> Curves:
        parts = [(part.cases, _fields(part, without="batch")) for part in model.parts]
        key = _frozen((model.study.method, model.seed, parts))
        curves = self._kept.get(key)
        if curves is None or not curves.covers(np.log(model.today_z)).all():
            curves = first_curves(model, progress)
            if sum(kept.beta.size for kept in self._kept.values()) < _MOST_NODES_KEPT:
                self._kept[key] = curves
        return curves


def _fields(instance: object, without: str = "") -> list[object]:
    assert is_dataclass(instance)
    return [getattr(instance, f.name) for f in fields(instance) if f.name != without]


def _frozen(value: object) -> Hashable:
    """Equal for equal contents. Equal expressions are one object already."""
    if isinstance(value, np.ndarray):
        return value.shape, sha256(value.tobytes()).digest()
    if is_dataclass(value) and not isinstance(value, type):
        return type(value), _frozen(_fields(value))
    if isinstance(value, Mapping):
        return _frozen(list(value.items()))
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
