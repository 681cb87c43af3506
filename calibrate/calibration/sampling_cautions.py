"""Warnings on what sampling found, and on what Turkstra's rule leaves out."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from calibrate.calibration.cases.beta import SAMPLING_ERROR
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.load_combination import combines_exactly, process_count
from calibrate.calibration.cautions import has_branches
from calibrate.calibration.factor_sets import FactorSet
from calibrate.calibration.verification import LARGEST_DIFFERENCE, Verification
from calibrate.model.arrays import Array
from calibrate.reliability.sampling.batch_processes import MOST_PROCESSES

_ABOUT_EQUAL = 0.25  # In the β of two leading loads.
_SORM_MAY_DO = 0.3
_UNEVEN = 1.1  # The intervals begun, over the ratio that counts the last as a fraction.


def of_sampling(
    model: CodeModel, sets: Mapping[str, FactorSet], found: Verification | None
) -> Iterator[str]:
    yield from _of_turkstra(model, sets)
    if found is None:
        return
    yield from _of_intervals(model)
    cases, name = found.cases, model.family.name

    def anywhere(flags: list[Array]) -> list[int]:
        return list(cases[np.any(flags, axis=0)[cases]].tolist())

    sampled = found.sets.values()
    if rough := anywhere([one.error > SAMPLING_ERROR for one in sampled]):
        worst = max(np.nanmax(one.error, initial=0) for one in sampled)
        yield (
            f"the sampled β has a standard error above {SAMPLING_ERROR:g} in {name(rough)}, of up "
            f"to {worst:.3f}. Run again with another seed to see how far it moves."
        )
    if lost := anywhere([one.undefined > 0 for one in sampled]):
        yield (f"g was undefined at samples of {name(lost)}. They count as failures.")
    if model.study.method == "sampling":
        return
    if lost := anywhere([np.isnan(one.beta) for one in sampled]):
        yield f"sampling finds no β for {name(lost)}, so it does not confirm the one given there."
    yield from _of_differences(model, sets, found)
    yield from _of_floor(model, sets, found)
    if found.failure:
        yield f"the sampled β gives no proposal: {found.failure}"


def _of_intervals(model: CodeModel) -> Iterator[str]:
    uneven = np.zeros(len(model.family), dtype=bool)
    for batch in model.batches:
        years = [process.interval for process in batch.processes.values()]
        for slow, fast in product([batch.reference_period, *years], years):
            ratio = np.maximum(slow / fast, 1)
            uneven[batch.cases] |= np.ceil(ratio - 1e-6) > _UNEVEN * ratio
    if uneven.any():
        yield (
            f"in {model.family.name(np.flatnonzero(uneven).tolist())}, an interval goes into a "
            "longer one, or into the reference period, only a few times and not evenly. The part "
            "left over counts as a fraction of a draw, which can overstate the sampled β by some "
            "hundredths. To be on the safe side, shorten the interval until it goes in evenly."
        )


def _of_differences(
    model: CodeModel, sets: Mapping[str, FactorSet], found: Verification
) -> Iterator[str]:
    ours = np.array([sets[name].beta for name in found.sets])
    sampled = np.array([one.beta for one in found.sets.values()])
    gaps = np.nan_to_num(np.abs(sampled - ours))
    if not (count := np.count_nonzero(gaps.max(axis=0) > LARGEST_DIFFERENCE)):
        return
    worst = np.unravel_index(np.argmax(gaps), gaps.shape)
    study, together = model.study, any(np.any(part.together) for part in model.parts)
    mild = study.method == "form" and gaps[worst] < _SORM_MAY_DO and not together
    cure = '"sorm" or "sampling"' if mild and not has_branches(model) else '"sampling"'
    rule = " with Turkstra's rule" * together
    among = f" in {count:,} cases" * bool(count > 1)
    yield (
        f"{study.method.upper()}{rule} is off by more than {LARGEST_DIFFERENCE:g} in β{among}: it "
        f"gives {ours[worst]:.2f} for {model.family.name([int(worst[1])])}, where sampling gives "
        f"{sampled[worst]:.2f}. Before you rely on the result, run again with method = "
        f"{cure}{' at level 3' * (study.level == 2)}."
    )


def _of_floor(
    model: CodeModel, sets: Mapping[str, FactorSet], found: Verification
) -> Iterator[str]:
    name = list(found.sets)[-1]
    sampled, method = found.sets[name], model.study.method.upper()
    if found.floors is None:
        return
    # A case that is on its floor is not said to miss it for the noise of sampling.
    short = found.floors - sampled.beta - 3 * sampled.error - 1e-4
    if (under := np.flatnonzero((short > 0) & (sets[name].beta >= found.floors - 1e-6))).size:
        worst = under[np.argmax(short[under])]
        yield (
            f"the floor on β (beta_min) is met by {method} alone. Under "
            f"""{"today's" if name == "current" else "the proposed"} factors, the sampled β is """
            f"under it in {model.family.name(under.tolist())}: down to {sampled.beta[worst]:.2f} "
            f'against {found.floors[worst]:.2f}. To hold the floor, run with method = "sampling"'
            f"{' at level 3' * (model.study.level == 2)}."
        )


def in_turn_cases(model: CodeModel) -> tuple[Array, Array]:
    """Where sampling takes several loads in turn: the cases with no process, and those with one."""
    exact, processes = np.zeros((2, len(model.family)), dtype=bool)
    for batch in model.batches:
        exact[batch.cases] = combines_exactly(model.study, batch)
        processes[batch.cases] = process_count(batch) > 0
    several = np.bincount(model.situations.case, model.situations.leading != "") > 1
    return np.flatnonzero(several & ~processes), np.flatnonzero(processes & ~exact)


def _of_turkstra(model: CodeModel, sets: Mapping[str, FactorSet]) -> Iterator[str]:
    companions, mixed = in_turn_cases(model)
    if mixed.size and model.study.level > 2:
        yield (
            f"Turkstra's rule serves for sampling too in {model.family.name(mixed.tolist())}, and "
            "overstates β. Loads are sampled together only if each has an 'interval' in place of a "
            f"'companion', and there are at most {MOST_PROCESSES}."
        )
    if not companions.size:
        return
    of_cases = model.situations.of_cases[:, companions]
    repeated = np.diff(of_cases, axis=0, prepend=-1) == 0
    beta = np.where(repeated, np.inf, list(sets.values())[-1].solved.beta[of_cases])
    lowest, second = np.sort(beta, axis=0)[:2]
    if (close := companions[second < lowest + _ABOUT_EQUAL]).size:
        yield (
            f"two loads matter about equally in {model.family.name(close.tolist())}. Turkstra's "
            "rule counts only the worse, and has been found to overstate such a β by up to 0.17, "
            "which sampling does not show. To combine the loads exactly, give each an 'interval' "
            "in place of its 'companion'."
        )
