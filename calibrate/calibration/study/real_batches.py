"""Batches joined wherever their members really behave alike, however the code sizes them.

Rows that only name another factor, as with phi = "phi_shear", need their own batches to be sized,
but not to be solved. For a small batch, FORM's time is that of its iterations, not of its cases.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.calibration.study.batches import Batch
from calibrate.calibration.study.family import signature
from calibrate.model.arrays import Column
from calibrate.model.marginal import Marginal

_REAL = ("resistance", "load_effect")
_LARGE = 4000  # Cases. Joining such a batch would only cost memory.


def real_batches(batches: Sequence[Batch]) -> list[Batch]:
    """A joined batch has no design equation, and so serves only to find β."""
    groups: dict[object, list[Batch]] = {}
    for number, batch in enumerate(batches):
        key = *map(batch.formulas.get, _REAL), *batch.variables, signature(batch.variables)
        families = [m.family for m in (*batch.marginals.values(), *batch.companions.values())]
        alike = (key, *families) if len(batch.cases) < _LARGE else number
        groups.setdefault(alike, []).append(batch)
    return [group[0] if len(group) == 1 else _joined(group) for group in groups.values()]


def _joined(group: list[Batch]) -> Batch:
    first, cases = group[0], np.concatenate([batch.cases for batch in group])
    order = np.argsort(cases)

    def column(parts: Sequence[Column]) -> Column:
        if all(np.ndim(part) == 0 and part == parts[0] for part in parts):
            return parts[0]
        full = (np.broadcast_to(p, b.cases.shape) for p, b in zip(parts, group, strict=True))
        return np.concatenate(list(full))[order]

    def marginal(parts: Sequence[Marginal]) -> Marginal:
        fields = zip(*((m.location, m.scale, *m.shapes) for m in parts), strict=True)
        location, scale, *shapes = map(column, fields)
        return replace(parts[0], location=location, scale=scale, shapes=tuple(shapes))

    shared = [name for name in first.constants if all(name in b.constants for b in group)]
    return replace(
        first,
        cases=cases[order],
        formulas={key: first.formulas[key] for key in _REAL},
        combinations=(),
        constants={name: column([b.constants[name] for b in group]) for name in shared},
        marginals={name: marginal([b.marginals[name] for b in group]) for name in first.marginals},
        companions={n: marginal([b.companions[n] for b in group]) for n in first.companions},
        nominals={name: column([b.nominals[name] for b in group]) for name in first.nominals},
    )
