"""Warnings about how the code sizes its members."""

from collections.abc import Iterator, Mapping

import numpy as np

from calibrate.calibration.cases import poles, sizing
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.factor_sets import FactorSet

_FAR_FROM_ONE = 0.1


def default_nominals(model: CodeModel) -> Iterator[str]:
    """A variable given by its own parameters has the nominal value 1, unless it states one."""
    means: dict[str, float] = {}
    for batch in model.batches:
        for name, variable in batch.variables.items():
            by_default = not variable.has_nominal and "mean" not in variable.parameters
            if by_default and any(name in margin.names for margin in batch.margins):
                own = np.ravel(variable.realise(batch.constants)[0].mean)
                if (far := own[np.abs(own - 1) > _FAR_FROM_ONE]).size:
                    means.setdefault(name, float(far[0]))
    for name, mean in means.items():
        yield (
            f"{name} has no nominal value, so the code sizes with {name} = 1, but its mean is "
            f"{mean:.4g}. Give it a 'nominal' or a 'fractile'; nominal = 1 confirms the default."
        )


def of_sizes(model: CodeModel, sets: Mapping[str, FactorSet]) -> Iterator[str]:
    """Each warning is given once, for the first set of factors that earns it."""
    low, high = z_range = model.study.z_range
    told: dict[str, str] = {}
    for name, chosen in sets.items():
        z = chosen.z
        under = "today's factors" if name == "current" else f"the {name} factors"
        fails, again, buckled, negative = np.empty((4, len(z)))
        for batch in model.batches:
            at, values = batch.cases, batch.nominal_values
            values |= {factor: chosen.factors[factor] for factor in batch.factors}
            negative[at] = poles.past_own_pole(batch.margins, values)
            fails[at], again[at] = sizing.next_range(batch.margins, values, z[at], high)
            buckled[at] = sizing.false_root(batch.margins, values, z[at], z_range)
        if cases := np.flatnonzero(again > 0).tolist():
            first = cases[0]
            told.setdefault(
                "several",
                f"several ranges of z pass the code in {model.family.name(cases)}, under {under}. "
                f"The first is sized at z = {z[first]:.4g}, but fails at {fails[first]:.3g} and "
                f"passes again at {again[first]:.3g}. The least z is used; to choose another "
                "range, set z_range = [low, high].",
            )
        if cases := np.flatnonzero(buckled > 0).tolist():
            told.setdefault(
                "pole",
                f"several ranges of z pass the code in {model.family.name(cases)}, but one lies "
                "beyond a pole of the check, as a member past its buckling load does, and is no "
                f"design. The first is sized at z = {z[cases[0]]:.4g}, above the pole. To confirm "
                "that, set z_range = [low, high] with a low that is above the pole too.",
            )
        if cases := np.flatnonzero(negative).tolist():
            told.setdefault(
                "negative",
                f"an amplifier 1/(1 − …) of the code is negative in {model.family.name(cases)}, "
                f"under {under}, as it is past a buckling load. It does not depend on z, so no "
                "size mends that, and the z given is no design. Check the loads there.",
            )
        if cases := np.flatnonzero(z <= low).tolist():
            told.setdefault(
                "low",
                f"z is the least size of z_range, {low:g}, in {model.family.name(cases)}, under "
                f"{under}. No factor sets β there.",
            )
        if name == "optimal" and (cases := np.flatnonzero(z > high * (1 - 1e-5)).tolist()):
            told["high"] = (
                f"the optimum is held back by the end of z_range, {high:g}, in "
                f"{model.family.name(cases)}. A wider range may do better."
            )
    yield from told.values()
