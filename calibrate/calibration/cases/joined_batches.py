"""Batches joined wherever their members really behave alike, however the code sizes them.

Rows that only name another factor, as with phi = "phi_shear", each have a batch of their own. But
the time of a small batch is that of its NumPy calls, not of its cases.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibrate.calibration.cases.sizing import degree_in_z
from calibrate.calibration.study.batches import Batch
from calibrate.calibration.study.family import signature
from calibrate.model.arrays import Column, take
from calibrate.model.concatenation import concatenated, concatenated_marginal
from calibrate.model.expressions.expression import Expression, apply, symbol
from calibrate.model.marginal import Marginal

_REAL = ("resistance", "load_effect")
_LARGE, _MOST_JOINED = 4000, 12  # Cases in a batch, and batches in one.
_WHICH = "[in batch {}]"


def joined_batches(batches: Sequence[Batch]) -> list[Batch]:
    groups: dict[object, list[Batch]] = {}
    for number, batch in enumerate(batches):
        key = *map(batch.formulas.get, _REAL), *batch.variables, signature(batch.variables)
        families = [m.family for m in (*batch.marginals.values(), *batch.companions.values())]
        # A check that is not linear in z is searched for its root, and so stays on its own.
        checks = () if all(degree_in_z(m) <= 1 for m in batch.margins) else batch.margins
        alike = key, checks, batch.factors, *families, number // _MOST_JOINED
        groups.setdefault(alike if len(batch.cases) < _LARGE else number, []).append(batch)
    return [group[0] if len(group) == 1 else _joined(group) for group in groups.values()]


def _joined(group: list[Batch]) -> Batch:
    first, cases = group[0], np.concatenate([batch.cases for batch in group])
    order, counts = np.argsort(cases), [len(batch.cases) for batch in group]

    def column(parts: Sequence[Column]) -> Column:
        return take(concatenated(parts, counts), order)

    def marginal(parts: Sequence[Marginal]) -> Marginal:
        return concatenated_marginal(parts, counts).take(order)

    def chosen(parts: Sequence[Expression]) -> Expression:
        """Each case takes that of its own batch."""
        result = parts[0]
        for number, part in enumerate(parts):
            if part is not parts[0]:
                result = apply("where", symbol(_WHICH.format(number)), part, result)
        return result

    names = dict.fromkeys(name for batch in group for name in batch.constants)
    constants = {name: column([b.constants.get(name, np.nan) for b in group]) for name in names}
    constants |= {
        _WHICH.format(n): column(one) for n, one in enumerate(np.eye(len(group)).tolist())
    }
    return replace(
        first,
        cases=cases[order],
        formulas={key: chosen([b.formulas[key] for b in group]) for key in first.formulas},
        combinations=tuple(map(chosen, zip(*(b.combinations for b in group), strict=True))),
        constants=constants,
        marginals={name: marginal([b.marginals[name] for b in group]) for name in first.marginals},
        companions={n: marginal([b.companions[n] for b in group]) for n in first.companions},
        nominals={name: column([b.nominals[name] for b in group]) for name in first.nominals},
    )
