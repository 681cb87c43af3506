"""The code check and β of a batch of candidates, read out as one CheckOutcome a check."""

import math

import numpy as np

from calibrate.model.arrays import Array
from calibrate.reliability.form.ihlrf import Status
from calibrate.steel.basis import HIGHEST_TARGET, Basis
from calibrate.steel.betas import Betas, lowest_betas
from calibrate.steel.bounds import FAR
from calibrate.steel.candidates import Candidates
from calibrate.steel.code_check import Worst, check_code
from calibrate.steel.columns import EFFECTS, LOADS
from calibrate.steel.combinations import HORIZONTAL
from calibrate.steel.deflection import DEFLECTIONS, service_factors
from calibrate.steel.outcome import CheckOutcome, DesignValue, Reliability
from calibrate.steel.search import targets_by_check
from calibrate.steel.situations import (
    CHECKS,
    NO_DIRECTION,
    interaction_situations,
    single_situations,
)
from calibrate.steel.stations import DEAD, POINT, UNIFORM, WIND, M
from calibrate.steel.statistics import ABSENT, STATISTIC_NAMES, STATISTICS
from calibrate.steel.strengths import DIRECTIONS, WEAK, Direction

_EFFECT_NAMES, _LOAD_NAMES = tuple(EFFECTS), tuple(LOADS)
_NO_BETA = Reliability(math.nan)


def kind_of(direction: Direction) -> str:
    return EFFECTS[_EFFECT_NAMES[direction.effect]][0]


class Results:
    """`candidate` counts the candidates of the batch, and `at` its stations."""

    def __init__(self, batch: Candidates, basis: Basis, wants_beta: Array) -> None:
        self.basis, self.code = basis, check_code(batch, basis)
        self.batch, self.stations, starts = batch, batch.stations, batch.starts
        self.parts = list(map(slice, starts.tolist(), [*starts[1:].tolist(), len(batch)]))
        """By candidate, its stations."""
        self.worst: dict[Direction, list[int]] = {}
        """By candidate, the station of highest ratio; −1 if none is loaded and has a strength."""
        self.is_unchecked: dict[Direction, list[bool]] = {}
        """By candidate, whether a load acts in this direction where the strength is unknown."""
        self.is_complete = np.logical_and.reduceat(self.code.is_complete, starts)
        for direction, worst in self.code.single.items():
            effects = direction.sign * self.stations.effects[direction.effect]
            is_loaded = (effects > 0).any(axis=0) | (worst.demand > 0)
            is_known = ~np.isnan(self.code.strengths[direction].nominal)
            counts = is_loaded & is_known
            at = batch.highest(np.where(counts, worst.ratio, -1))
            self.worst[direction] = np.where(counts[at], at, -1).tolist()
            unchecked = np.logical_or.reduceat(is_loaded & ~is_known, starts)
            self.is_unchecked[direction] = unchecked.tolist()
        self.has_effect = np.logical_or.reduceat(self.stations.acts, starts, axis=1).T.tolist()
        self.worst_interaction = batch.highest(self.code.interaction.ratio).tolist()
        self._targets = targets_by_check(self.stations)
        self._lowest: dict[tuple[int, int], tuple[Betas, int]] = {}
        # With many sections, the search among those past any target would take most of the time.
        has_sections = ["station" in row.given for row in self.stations.row[starts]]
        self._far = np.where(has_sections, HIGHEST_TARGET, FAR)
        self._find_betas((wants_beta & self.is_complete)[batch.candidate])

    def _find_betas(self, wanted: Array) -> None:
        """First at each check's highest ratio, and then wherever β may be lower still."""
        is_worst = np.zeros((len(CHECKS), len(wanted)), dtype=bool)
        for direction, stations in self.worst.items():
            is_worst[CHECKS.index(direction.check), [at for at in stations if at >= 0]] = True
        is_worst[CHECKS.index("interaction"), self.worst_interaction] = True
        is_worst[-len(DEFLECTIONS) :, self.batch.starts] = True
        least = np.full((len(CHECKS), len(self.parts)), np.inf)
        self._solve(np.where(is_worst & wanted, np.inf, -np.inf), least)
        if len(self.parts) < len(wanted):
            for (candidate, check), (betas, at) in self._lowest.items():
                least[check, candidate] = np.nan_to_num(betas.beta[at], nan=-np.inf)
            floor = np.where(~is_worst & wanted, least[:, self.batch.candidate], -np.inf)
            self._solve(floor, least)

    def _solve(self, floor: Array, known: Array) -> None:
        for listed in (single_situations, interaction_situations):
            situations = listed(self.batch, self.basis, floor)
            betas = lowest_betas(situations, self.basis, self._far, known)
            for key, at in betas.lowest().items():
                before = self._lowest.get(key)
                if not before or not betas.beta[at] >= before[0].beta[before[1]] - 1e-7:
                    self._lowest[key] = betas, at

    def checks(self, candidate: int) -> dict[str, CheckOutcome]:
        checks = {}
        for position, name in enumerate(CHECKS):
            found = self._lowest.get((candidate, position))
            if name in DEFLECTIONS:
                check = self._deflection(name, self.parts[candidate].start) if found else None
            elif name == "interaction":
                at = self.worst_interaction[candidate]
                acts = found or self.code.interaction.ratio[at] > 0
                check = self._interaction(at) if acts else None
            else:
                check = self._single(name, candidate)
            if check and found:
                betas, situation = found
                target = float(self._targets[position, betas.situations.station[situation]])
                check = check._replace(
                    reliability=self._reliability(betas, situation),
                    target=None if math.isnan(target) else target,
                )
            if check:
                checks[name] = check
        return checks

    def _single(self, name: str, candidate: int) -> CheckOutcome | None:
        places = {
            d: at for d in DIRECTIONS if d.check == name and (at := self.worst[d][candidate]) >= 0
        }
        if not places:
            return None
        direction = max(places, key=lambda d: self.code.single[d].ratio[places[d]])
        at, worst, strength = (
            places[direction],
            self.code.single[direction],
            self.code.strengths[direction],
        )
        demand = float(worst.demand[at])
        return CheckOutcome(
            name,
            kind_of(direction),
            float(strength.phi[at] * strength.nominal[at]),
            demand,
            float(worst.ratio[at]),
            direction.name,
            self.code.label(worst, at) if demand else "none",
            STATISTICS[STATISTIC_NAMES[strength.statistic[at]]].meaning,
            _NO_BETA,
            *self.stations.place(at, direction.effect, self._has_case(worst, at)),
        )

    def _interaction(self, at: int) -> CheckOutcome:
        worst = self.code.interaction
        ratio, combination = float(worst.ratio[at]), self.code.label(worst, at)
        place = self.stations.place(at, M, self._has_case(worst, at))
        return CheckOutcome(
            "interaction", "", 1.0, ratio, ratio, "", combination, "H1", _NO_BETA, *place
        )

    def _deflection(self, name: str, at: int) -> CheckOutcome:
        found, beam = self.code.deflections[name], self.stations.row[at].beam
        load = int(found.service[:, at].argmax())
        allowed, demand = float(found.allowed[at]), float(found.service[load, at])
        terms = ["1.0D"] * (name == "total_deflection")
        terms += [f"{service_factors(self.basis)[load]}{_LOAD_NAMES[load]}"] * (load != DEAD)
        limit = f"{'2·' * beam.is_cantilever}span/{beam.deflection_length / allowed:g}"
        ratio, combination = demand / allowed, " + ".join(terms)
        return CheckOutcome(name, "size", allowed, demand, ratio, "", combination, limit, _NO_BETA)

    def _has_case(self, worst: Worst, at: int) -> bool:
        factors = self.code.combinations[worst.combination[at]]
        return bool(factors[WIND] or factors[HORIZONTAL])

    def _reliability(self, betas: Betas, situation: int) -> Reliability:
        situations = betas.situations
        at, terms = int(situations.station[situation]), len(situations.strength)
        effects = self.stations.effects[..., at]
        positions = situations.direction[:, situation].tolist()
        directions = [DIRECTIONS[d] for d in positions if d != NO_DIRECTION]
        acting = [t for t in range(terms) if terms == 1 or effects[directions[t].effect].any()]
        direction = "".join(d.name for d in directions)
        if terms > 1:
            named = (directions[term] for term in acting if directions[term] not in WEAK)
            direction = " with ".join(d.name or d.check for d in named)
        loads = {
            load: STATISTIC_NAMES[code]
            for load, code in enumerate(situations.load[:, situation].tolist())
            if code != ABSENT
        }
        leading = next((name for name in reversed(loads.values()) if name in LOADS), "")
        effect = M if terms > 1 else directions[0].effect if directions else None
        place = (None, "") if effect is None else self.stations.place(at, effect, WIND in loads)
        beta, named_by = float(betas.beta[situation]), (direction, leading, *place)
        if betas.is_floor[situation]:
            return Reliability(math.floor(beta), *named_by, is_floor=True)
        if status := Status(betas.status[situation]):
            return Reliability(math.nan, *named_by, failure=status.reason)
        xs, alphas = betas.x[:, situation].tolist(), betas.alpha[:, situation].tolist()

        def value(name: str, statistic: str, kind: str, nominal: float, place: int) -> DesignValue:
            x, bias = xs[place], self.basis.statistics[statistic].bias
            alpha = alphas[place] if place >= terms else alphas[0] if place == acting[0] else None
            return DesignValue(name, statistic, kind, float(nominal), alpha, x / bias, x)

        values = []
        for term in acting:
            name, kind = "EI", ""
            if directions:
                name = "R" if terms == 1 else f"R_{_EFFECT_NAMES[directions[term].effect]}"
                kind = kind_of(directions[term])
            statistic = STATISTIC_NAMES[situations.strength[term, situation]]
            values.append(value(name, statistic, kind, situations.nominal[term, situation], term))
        kind, nominals = self._nominal_loads(at, directions)
        for load, statistic in loads.items():
            values.append(value(_LOAD_NAMES[load], statistic, kind, nominals[load], terms + load))
        return Reliability(beta, *named_by, tuple(values))

    def _nominal_loads(self, at: int, directions: list[Direction]) -> tuple[str, Array]:
        """The kind of unit and each load's value; 1 where a load has several parts or effects."""
        span_loads = self.stations.span_loads[..., at]
        if len(directions) == 1:
            return kind_of(directions[0]), self.stations.effects[directions[0].effect, :, at]
        if not directions and not span_loads[:, POINT].any():
            return "line_load", span_loads[:, UNIFORM]
        return "", np.ones(len(LOADS))
