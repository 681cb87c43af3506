"""The Eurocode family, sized by plain arithmetic and scripted for Pystra 2.0 and OpenTURNS.

Each `*_runner` does all of a case's set-up, and returns the call that the clock covers.
"""

import math
import tomllib
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import NormalDist

import numpy as np

NAMES = ("theta_R", "R", "theta_E", "G", "P", "theta_Q", "Q")


def study(growth=1, fixed=False):
    """The study with `growth` times as many load ratios, and perhaps with no free factor."""
    path = Path(__file__).parents[1] / "codes" / "en1990.toml"
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    for member in data["cases"]["member"].values():
        member["a_Q"]["count"] *= growth
    if fixed:
        data["factors"] = {name: factor["value"] for name, factor in data["factors"].items()}
    return data


@dataclass(frozen=True)
class Case:
    """g = z theta_R R − theta_E (a G + b P + c theta_Q Q)."""

    variables: dict
    z: float
    a: float
    b: float
    c: float


def _nominal(variable):
    if "fractile" not in variable:
        return variable.get("nominal", variable["mean"])
    sigma = math.sqrt(math.log1p(variable["cov"] ** 2))
    score = NormalDist().inv_cdf(variable["fractile"])
    return variable["mean"] * math.exp(sigma * score - sigma**2 / 2)


def cases(data):
    """In the family's order, under today's factors."""
    axes, gamma_g, gamma_q = data["cases"], 1.35, 1.5
    for a_g, load, member in product(axes["a_G"], axes["load"].values(), axes["member"].values()):
        entries = data["variables"] | load | member
        variables = {name: entries[name] for name in NAMES}
        nominal = {name: _nominal(variable) for name, variable in variables.items()}
        ratios = member["a_Q"]
        for a_q in np.linspace(ratios["from"], ratios["to"], ratios["count"]).tolist():
            a, b = (1 - a_q) * a_g, (1 - a_q) * (1 - a_g)
            demand = gamma_g * (a * nominal["G"] + b * nominal["P"]) + gamma_q * a_q * nominal["Q"]
            yield Case(variables, demand * member["gamma_M"] / nominal["R"], a, b, a_q)


def pystra_runner(case, exact_gradient):
    import pystra

    model = pystra.StochasticModel()
    for name, v in case.variables.items():
        kind = getattr(pystra, v["dist"].capitalize())
        model.add_variable(kind(name, v["mean"], v["mean"] * v["cov"]))
    z, a, b, c = case.z, case.a, case.b, case.c

    def g(theta_R, R, theta_E, G, P, theta_Q, Q):
        load = a * G + b * P + c * theta_Q * Q
        margin = z * theta_R * R - theta_E * load
        if not exact_gradient:
            return margin
        of_loads = [-theta_E * slope for slope in (a, b, c * Q, c * theta_Q)]
        return margin, np.array([z * R, z * theta_R, -load, *of_loads])

    options = pystra.FORMOptions(differentiation="ddm" if exact_gradient else "ffd")
    analysis = pystra.FORM(model, pystra.LimitState(g), options=options)
    return lambda: analysis.run().beta


def openturns_form(case, solver_name):
    """The analysis, ready to run, and the event of failure."""
    import openturns as ot

    kinds = {
        "normal": ot.Normal,
        "lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
        "gumbel": lambda mean, sd: ot.GumbelMuSigma(mean, sd).getDistribution(),
    }
    joint = ot.JointDistribution(
        [kinds[v["dist"]](v["mean"], v["mean"] * v["cov"]) for v in case.variables.values()]
    )
    formula = f"{case.z}*theta_R*R - theta_E*({case.a}*G + {case.b}*P + {case.c}*theta_Q*Q)"
    g, means = ot.SymbolicFunction(list(NAMES), [formula]), joint.getMean()
    g(means), g.gradient(means)  # It parses and differentiates on first use.
    margin = ot.CompositeRandomVector(g, ot.RandomVector(joint))
    solver = getattr(ot, solver_name)()
    solver.setStartingPoint(means)
    event = ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0)
    return ot.FORM(solver, event), event


def openturns_runner(case, solver_name):
    analysis = openturns_form(case, solver_name)[0]

    def run():
        analysis.run()
        return analysis.getResult().getHasoferReliabilityIndex()

    return run
