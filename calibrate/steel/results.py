"""The code check and β of a batch of candidates, read out as one CheckOutcome a check."""

import math

from calibrate.reliability.form.ihlrf import Status
from calibrate.steel.basis import Basis
from calibrate.steel.betas import Betas, lowest_betas
from calibrate.steel.candidates import Candidates
from calibrate.steel.code_check import check_code
from calibrate.steel.columns import EFFECTS, LOADS
from calibrate.steel.combinations import label
from calibrate.steel.outcome import CheckOutcome, DesignValue, Reliability
from calibrate.steel.search import targets_by_check
from calibrate.steel.situations import (
    CHECKS,
    NO_DIRECTION,
    interaction_situations,
    single_situations,
)
from calibrate.steel.statistics import ABSENT, STATISTIC_NAMES, STATISTICS
from calibrate.steel.strengths import DIRECTIONS, WEAK, Direction, deflection_and_limit

_EFFECT_NAMES = tuple(EFFECTS)


def kind_of(direction: Direction) -> str:
    return EFFECTS[_EFFECT_NAMES[direction.effect]][0]


class Results:
    """The code check and every β of a batch of candidates."""

    def __init__(self, batch: Candidates, basis: Basis) -> None:
        self.batch, self.basis = batch, basis
        self.code = check_code(batch, basis)
        strengths = self.code.strengths
        self._lowest: dict[tuple[int, int], tuple[Betas, int]] = {}
        for situations in (
            single_situations(batch, strengths, batch.members.span > 0),
            interaction_situations(batch, strengths),
        ):
            betas = lowest_betas(situations, basis)
            self._lowest |= {key: (betas, at) for key, at in betas.lowest().items()}
        self._deflection, self._limit = deflection_and_limit(batch)
        self._deflecting_load = batch.deflecting_load
        self._targets = targets_by_check(batch.members)

    def can_fail(self, candidate: int, direction: Direction) -> bool:
        """Whether any load acts in this direction, with or without a combination that does."""
        effects = self.batch.members.effects[direction.effect, :, candidate]
        return bool((direction.sign * effects > 0).any())

    def is_known(self, candidate: int, direction: Direction) -> bool:
        return not math.isnan(self.code.strengths[direction].nominal[candidate])

    def checks(self, candidate: int) -> dict[str, CheckOutcome]:
        return {
            name: self._check(candidate, position, self._reliability(candidate, *found))
            for position, name in enumerate(CHECKS)
            if (found := self._lowest.get((candidate, position)))
        }

    def _check(self, candidate: int, position: int, reliability: Reliability) -> CheckOutcome:
        name, target = CHECKS[position], float(self._targets[position, candidate])
        judged = reliability, None if math.isnan(target) else target
        if name == "deflection":
            limit, demand = float(self._limit[candidate]), float(self._deflection[candidate])
            load = f"1.0{list(LOADS)[self._deflecting_load[candidate]]}"
            what = f"span/{self.batch.members.deflection_limit[candidate]:g}"
            return CheckOutcome(
                name, "size", limit, demand, demand / limit, "", load, what, *judged
            )
        if name == "interaction":
            worst = self.code.interaction
            ratio = float(worst.ratio[candidate])
            combination = label(self.code.combinations[worst.combination[candidate]])
            return CheckOutcome(name, "", 1.0, ratio, ratio, "", combination, "H1", *judged)
        directions = (
            d
            for d in DIRECTIONS
            if d.check == name and self.can_fail(candidate, d) and self.is_known(candidate, d)
        )
        direction = max(directions, key=lambda d: self.code.single[d].ratio[candidate])
        worst, strength = self.code.single[direction], self.code.strengths[direction]
        demand = float(worst.demand[candidate])
        return CheckOutcome(
            name,
            kind_of(direction),
            float(strength.phi[candidate] * strength.nominal[candidate]),
            demand,
            float(worst.ratio[candidate]),
            direction.name,
            label(self.code.combinations[worst.combination[candidate]]) if demand else "none",
            STATISTICS[STATISTIC_NAMES[strength.statistic[candidate]]].meaning,
            *judged,
        )

    def _reliability(self, candidate: int, betas: Betas, at: int) -> Reliability:
        situations = betas.situations
        directions = [DIRECTIONS[d] for d in situations.direction[:, at] if d != NO_DIRECTION]
        terms = len(situations.strength)
        acting = [t for t in range(terms) if terms == 1 or self._acts(candidate, directions[t])]
        direction = "".join(d.name for d in directions)
        if terms > 1:
            named = (directions[term] for term in acting if directions[term] not in WEAK)
            direction = " with ".join(d.name or d.check for d in named)
        loads = {
            load: STATISTIC_NAMES[code]
            for load, code in enumerate(situations.load[:, at].tolist())
            if code != ABSENT
        }
        leading = next((name for name in reversed(loads.values()) if name in LOADS), "")
        if betas.is_floor[at]:
            return Reliability(math.floor(betas.beta[at]), direction, leading, is_floor=True)
        if status := Status(betas.status[at]):
            return Reliability(math.nan, direction, leading, failure=status.reason)

        def value(name: str, statistic: str, kind: str, nominal: float, row: int) -> DesignValue:
            x, bias = float(betas.x[row, at]), self.basis.statistics[statistic].bias
            alpha = float(betas.alpha[0 if row < terms else row, at])
            shown = alpha if row >= terms or row == acting[0] else None
            return DesignValue(name, statistic, kind, float(nominal), shown, x / bias, x)

        values = []
        for term in acting:
            statistic = STATISTIC_NAMES[situations.strength[term, at]]
            if not directions:
                values.append(value("EI", statistic, "", 1, term))
                continue
            one = directions[term]
            name = "R" if terms == 1 else f"R_{_EFFECT_NAMES[one.effect]}"
            nominal = self.code.strengths[one].nominal[candidate]
            values.append(value(name, statistic, kind_of(one), nominal, term))
        for load, statistic in loads.items():
            kind, nominal = "", 1.0
            if not directions:
                kind, nominal = "line_load", self.batch.members.w[load, candidate]
            elif terms == 1:
                kind = kind_of(directions[0])
                nominal = self.batch.members.effects[directions[0].effect, load, candidate]
            values.append(value(list(LOADS)[load], statistic, kind, nominal, terms + load))
        return Reliability(float(betas.beta[at]), direction, leading, tuple(values))

    def _acts(self, candidate: int, direction: Direction) -> bool:
        return bool(self.batch.members.effects[direction.effect, :, candidate].any())
