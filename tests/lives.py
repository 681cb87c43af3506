"""Studies with loads as processes, and their lives simulated with SciPy's own distributions."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special, stats

PERIOD = 12


@dataclass(frozen=True)
class Load:
    table: dict
    """As the study states it."""
    quantile: object
    """Of one interval's value while the load acts."""


def gumbel(mean, sd, interval, period=None, **more):
    scale = sd * np.sqrt(6) / np.pi
    mode = mean - np.euler_gamma * scale - scale * np.log((period or interval) / interval)
    table = {"dist": "gumbel", "mean": mean, "sd": sd, "interval": interval} | more
    return Load(table | ({"period": period} if period else {}), stats.gumbel_r(mode, scale).ppf)


def exponential(nominal, interval, **more):
    """A gamma distribution with a COV of 1."""
    table = {"dist": "gamma", "nominal": nominal, "bias": 1, "cov": 1, "interval": interval}
    return Load(table | more, lambda p: -abs(nominal) * np.log1p(-p))


def weibull(scale, shape, interval, period):
    table = {"dist": "weibull", "scale": scale, "shape": shape, "nominal": 1, "period": period}
    stated = stats.weibull_min(shape, scale=scale)
    return Load(table | {"interval": interval}, lambda p: stated.ppf(p ** (period / interval)))


def constant(value, interval, presence):
    table = {"dist": "normal", "mean": value, "sd": 0, "interval": interval, "presence": presence}
    return Load(table, lambda p: np.full_like(p, value))


@dataclass(frozen=True)
class Member:
    effect: str
    z: float
    loads: dict
    more: dict = field(default_factory=dict)
    cov: float = 0.12

    def study(self, **changes):
        variables = {
            "R": {"dist": "lognormal", "mean": 1, "cov": self.cov},
            "G": {"dist": "normal", "mean": 1, "cov": 0.1},
        }
        return (
            {
                "target_beta": 3,
                "reference_period": PERIOD,
                "method": "sampling",
                "resistance": "z * R",
                "design_resistance": "z",
                "load_effect": self.effect,
                "combinations": {"given": "size"},
                "factors": {"size": self.z},
                "variables": variables | {name: load.table for name, load in self.loads.items()},
            }
            | self.more
            | changes
        )

    def simulated(self, lives, seed=0):
        """β and its standard error. All loads start an interval at time 0."""
        rng, failures, at_once = np.random.default_rng(seed), 0, 20_000
        intervals = [load.table["interval"] for load in self.loads.values()]
        times = np.unique(np.hstack([np.arange(0, PERIOD - 1e-9, t) for t in intervals]).round(9))
        rho = self.more.get("correlation", [[0, 0, 0]])[0][2]
        sigma = np.sqrt(np.log1p(self.cov**2))
        for _ in range(lives // at_once):
            first, second = rng.standard_normal((2, at_once, 1))
            normal_rho = rho * self.cov / sigma  # Nataf's, of a normal and a lognormal.
            values = {"G": 1 + 0.1 * (normal_rho * first + np.sqrt(1 - normal_rho**2) * second)}
            for name, load in self.loads.items():
                slots = ((times + 1e-6) // load.table["interval"]).astype(int)
                x = np.maximum(load.quantile(rng.random((at_once, slots[-1] + 1))), 0)
                if "presence" in load.table:
                    x *= rng.random(x.shape) < load.table["presence"]
                values[name] = np.sign(load.table.get("nominal", 1)) * x[:, slots]
            functions = {"abs": np.abs, "sqrt": np.sqrt, "max": np.maximum, "where": np.where}
            effect = eval(self.effect.replace("^", "**"), functions, values).max(axis=1)
            failures += np.sum(self.z * np.exp(sigma * first[:, 0] - sigma**2 / 2) <= effect)
        pf = failures / lives
        beta = -special.ndtri(pf)
        return beta, np.sqrt(pf * (1 - pf) / lives) / stats.norm.pdf(beta)


SLOW, YEARLY = gumbel(0.5, 0.2, 4), gumbel(1, 0.2, 1, period=12)
MEMBERS = {
    "two loads": Member("G + A + B", 3.7, {"A": SLOW, "B": YEARLY}),
    "a slight fast load": Member("G + B + 0.02 * C", 3, {"B": YEARLY, "C": exponential(1, 0.5)}),
    "equal intervals": Member("G + B + C", 4, {"B": YEARLY, "C": exponential(0.3, 1)}),
    "four loads": Member(
        "G + A + B + C + D",
        4.6,
        {
            "A": SLOW,
            "B": weibull(0.8, 3, 2, period=12),
            "C": exponential(0.2, 1, presence=0.5),
            "D": gumbel(0.6, 0.2, 0.5, period=12),
        },
    ),
    "a slow load that helps": Member("G - A + B", 2.5, {"A": SLOW, "B": YEARLY}),
    "a fast load that helps": Member("G + A - B", 2, {"A": SLOW, "B": YEARLY}),
    "an uplift": Member("abs(G + A + W)", 2.7, {"A": SLOW, "W": exponential(-0.6, 1)}),
    "a mirrored load": Member("G + A - W", 4, {"A": SLOW, "W": exponential(-0.3, 1)}),
    "two directions": Member("sqrt((G + A)^2 + 4 * B^2)", 3.9, {"A": SLOW, "B": YEARLY}),
    "a jump": Member("G + A + where(B > 1.2, 1.5 * B, B)", 4.1, {"A": SLOW, "B": YEARLY}),
    "a product": Member("G + A * B", 2.9, {"A": SLOW, "B": YEARLY}),
    "a rare load": Member("G + A + C", 2.7, {"A": SLOW, "C": exponential(2, 0.5, presence=0.002)}),
    "one rare load": Member("G + C", 1.45, {"C": exponential(2, 0.5, presence=0.001)}),
    "a fixed load": Member("G + B + C", 3.6, {"B": YEARLY, "C": constant(1, 2, presence=0.1)}),
    "correlation": Member(
        "G + A + B", 3.8, {"A": SLOW, "B": YEARLY}, {"correlation": [["R", "G", -0.6]]}
    ),
    "a sure strength": Member("G + A + B", 3.3, {"A": SLOW, "B": YEARLY}, cov=0.01),
    "likely failure": Member("G + A + B", 2.1, {"A": SLOW, "B": YEARLY}),
}
UNEVEN = Member("G + A + B", 3.7, {"A": gumbel(0.5, 0.2, 5), "B": gumbel(1, 0.2, 2, period=12)})
