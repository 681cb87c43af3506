"""No set that brute force finds may beat the optimum or the rounded set.

The studies are random, with normal variables, so that brute force has its own closed-form β.
"""

import numpy as np
import pytest
from scipy.special import ndtr

import calibrate as cal

pytestmark = pytest.mark.slow

OBJECTIVES = ("beta", "probability", "resistance", "material")


class RandomStudy:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.objective = OBJECTIVES[seed % 4]
        self.target = rng.uniform(2.6, 3.6)
        floored = self.objective == "material" or rng.random() < 0.3
        self.floor = self.target - rng.uniform(0.1, 0.6) if floored else None
        self.ordered = rng.random() < 0.3
        self.live, self.snow = rng.uniform(0.05, 3, (2, 7)) * (rng.random((2, 7)) < 0.8)
        self.weights = rng.uniform(0.1, 1, 7)
        self.cov = dict(zip("RLS", rng.uniform([0.07, 0.1, 0.15], [0.14, 0.4, 0.5]), strict=True))
        self.dead_alone, self.psi, self.companion = rng.uniform([1.3, 0.3, 0.2], [1.9, 0.9, 0.7])
        self.step = float(rng.choice([0.05, 0.1]))
        self.low, self.high = np.array([0.8, 1.0, 1.0]), np.array([2.2, 3.2, 3.2])

    def study(self):
        def load(name, nominal):
            moments = {"dist": "normal", "cov": self.cov[name]}
            return moments | {
                "nominal": nominal,
                "bias": 1,
                "companion": moments | {"bias": self.companion},
            }

        rows = zip(self.live, self.snow, self.weights, strict=True)
        factors = zip(("gD", "gL", "gS"), (1.2, 1.6, 1.6), self.low, self.high, strict=True)
        data = {
            "target_beta": self.target,
            "objective": self.objective,
            "constraints": ["gL >= gS + 0.1"] * self.ordered,
            "resistance": "z * R",
            "design_resistance": "z * R",
            "load_effect": "D + L + S",
            "combinations": {
                "dead": f"{self.dead_alone} * D",
                "live": f"gD * D + gL * L + {self.psi} * gS * S",
                "snow": f"gD * D + gS * S + {self.psi} * gL * L",
            },
            "factors": {
                n: {"value": v, "min": a, "max": b, "step": self.step} for n, v, a, b in factors
            },
            "variables": {
                "R": {"dist": "normal", "bias": 1.15, "cov": self.cov["R"]},
                "D": {"dist": "normal", "bias": 1.0, "cov": 0.1},
                "L": load("L", "live"),
                "S": load("S", "snow"),
            },
            "cases": {
                "row": {
                    str(i): {"live": a, "snow": b, "weight": w} for i, (a, b, w) in enumerate(rows)
                }
            },
        }
        return cal.Study(data | ({} if self.floor is None else {"beta_min": self.floor}))

    def z(self, gD, gL, gS):
        live, snow = gL * self.live, gS * self.snow
        return np.maximum(
            self.dead_alone, gD + np.maximum(live + self.psi * snow, snow + self.psi * live)
        )

    def situations(self):
        for live, snow in (
            (self.live, self.companion * self.snow),
            (self.companion * self.live, self.snow),
        ):
            yield 1 + live + snow, 0.01 + (self.cov["L"] * live) ** 2 + (self.cov["S"] * snow) ** 2

    def beta(self, z):
        betas = [
            (1.15 * z - m) / np.sqrt((1.15 * z * self.cov["R"]) ** 2 + v)
            for m, v in self.situations()
        ]
        return np.minimum(*betas)

    def required_z(self):
        a = 1 - (self.target * self.cov["R"]) ** 2
        roots = [
            (m + np.sqrt(m**2 - a * (m**2 - self.target**2 * v))) / a for m, v in self.situations()
        ]
        return np.maximum(*roots) / 1.15

    def value(self, sets, slack=0.0):
        gD, gL, gS = np.atleast_2d(sets).T[:, :, None]
        z = self.z(gD, gL, gS)
        beta = self.beta(z)
        losses = {
            "beta": lambda: (beta - self.target) ** 2,
            "probability": lambda: (ndtr(-beta) / ndtr(-self.target) - 1) ** 2,
            "resistance": lambda: (z / self.required_z() - 1) ** 2,
            "material": lambda: z / self.z(1.2, 1.6, 1.6),
        }[self.objective]()
        allowed = np.all(beta >= (self.floor or -np.inf) - slack, axis=1)
        allowed &= (gL - gS).ravel() >= 0.1 - slack - 1e-12 if self.ordered else True
        return np.where(allowed, losses @ self.weights / self.weights.sum(), np.inf)

    def grid(self, step, low, high):
        axes = [np.arange(a, b + 1e-9, step) for a, b in zip(low, high, strict=True)]
        return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)

    def brute_force(self):
        """The least value on the grid of steps, and on ever finer grids about the best sets."""
        on_steps = self.value(self.grid(self.step, self.low, self.high)).min()
        sets, step = self.grid(0.05, self.low, self.high), 0.05
        for _ in range(5):
            step /= 3
            best = sets[np.argsort(self.value(sets))[:60]]
            around = self.grid(step, [-3 * step] * 3, [3 * step] * 3)
            sets = np.unique(
                np.clip((best[:, None] + around).reshape(-1, 3), self.low, self.high).round(9),
                axis=0,
            )
        return self.value(sets).min(), on_steps


def check(seed):
    random = RandomStudy(seed)
    finest, on_steps = random.brute_force()
    if np.isinf(on_steps):
        with pytest.raises(cal.NoAnswerError, match="no set of factors"):
            cal.run(random.study(), verify=False)
        return
    result = cal.run(random.study(), verify=False)
    for found, least in ((result.optimal, finest), (result.rounded, on_steps)):
        value = random.value(list(found.factors.values()), slack=2e-6)[0]
        assert found.objective == pytest.approx(value, rel=1e-5, abs=1e-9)
        assert value <= least * (1 + 1e-4) + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_finds_nothing_better(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(12, 18))
def test_nor_where_the_grid_is_too_large_to_try_in_full(seed, monkeypatch):
    monkeypatch.setattr("calibrate.calibration.optimise.rounding._MOST_SETS", 0)
    check(seed)


def test_a_narrow_optimum_between_two_others_along_a_floor():
    data = cal.load_study("en1990_6_10ab").to_dict() | {"objective": "material", "beta_min": 2.5}
    data["cases"]["a_G"] = [1.0]
    # Found by SciPy's differential evolution. Its neighbours lie at ξ = 0.838 and 0.901.
    wanted = {"xi": 0.8616, "gamma_G": 1.1754, "gamma_Q": 1.7064}
    assert cal.run(cal.Study(data), verify=False).optimal.factors == pytest.approx(wanted, abs=1e-3)
