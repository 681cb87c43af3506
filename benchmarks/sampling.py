"""Time the sampled β beside OpenTURNS, Pystra and release 1.0.0, and check that the answers agree.

With Python 3.12 or later: pip install pystra openturns tomli-w
python benchmarks/sampling.py --against PATH_OF_THE_1.0.0_COMMAND
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

import eurocode_peers as eurocode
import numpy as np
import tomli_w
from speed import PEERS, peer_time
from timing import OURS, clocked, command, median

ERROR = 0.003  # The standard error of β.


def timed_run(program, folder, runs, *words):
    """The median time, and the JSON."""
    run = median(command(folder, "run", *words, "--json", program=program) for _ in range(runs))
    return run.seconds, json.loads(run.printed)


def openturns_sampler(case, block):
    """FORM, then importance sampling about its design point to the same error in β."""
    import openturns as ot

    analysis, event = eurocode.openturns_form(case, "AbdoRackwitz")

    def run():
        analysis.run()
        found = analysis.getResult()
        beta, centre = found.getHasoferReliabilityIndex(), found.getStandardSpaceDesignPoint()
        experiment = ot.ImportanceSamplingExperiment(ot.Normal(centre, [1.0] * len(centre)))
        sampler = ot.ProbabilitySimulationAlgorithm(ot.StandardEvent(event), experiment)
        normal = statistics.NormalDist()
        sampler.setMaximumCoefficientOfVariation(ERROR * normal.pdf(beta) / normal.cdf(-beta))
        sampler.setBlockSize(block)
        sampler.setMaximumOuterSampling(10**7 // block)
        sampler.run()
        return -normal.inv_cdf(sampler.getResult().getProbabilityEstimate())

    return run


def against_openturns(folder, growth, runs, peer_cases):
    grown = eurocode.study(growth, fixed=True) | {"method": "sampling"}
    Path(folder, "fixed.toml").write_text(tomli_w.dumps(grown), encoding="utf-8")
    seconds, result = timed_run(OURS, folder, runs, "fixed.toml", "--no-report")
    beta, error = (np.array(result["sets"]["current"][k]) for k in ("beta", "beta_sampled_error"))
    cases, times = list(eurocode.cases(grown)), []
    some = np.linspace(0, len(cases) - 1, peer_cases).astype(int)
    for block in (1000, 5000):
        runners = [openturns_sampler(cases[at], block) for at in some]
        spent, theirs = clocked(lambda: [run() for run in runners])  # noqa: B023
        scatter = np.sqrt(np.mean((theirs - beta[some]) ** 2))
        times.append(spent / len(some))
        print(f"OpenTURNS, blocks of {block}: {times[-1]:.3f} s a case, rms gap {scatter:.4f}")
        if not (scatter < 1.7 * ERROR and error.max() <= ERROR):
            sys.exit("The answers differ.")
    ratio = min(times) * len(cases) / seconds
    line = f"sampled β of {len(cases):,} cases: {seconds:.2f} s, {ratio:.0f} × OpenTURNS (goal 100)"
    return line, ratio >= 100


def against_release(folder, code, release, runs):
    before, _ = timed_run([release], folder, runs, code, "-o", "before.xlsx")
    Path(folder, "sampled.toml").write_text(f'code = "{code}"\nmethod = "sampling"\n', "utf-8")
    seconds, result = timed_run(OURS, folder, runs, "sampled.toml", "-o", f"{code}.xlsx")
    checked = timed_run(OURS, folder, 1, code, "--no-report")[1]["sampled_proposal"]["factors"]
    if checked != result["sets"]["rounded"]["factors"]:
        sys.exit(f"The two sampled proposals of {code} differ.")
    line = f"{code} by sampling: {seconds:.2f} s, {seconds / before:.2f} × 1.0.0's default (goal 2)"
    return line, seconds <= 2 * before


def against_pystra(folder, runs, step):
    seconds, result = timed_run(OURS, folder, runs, "en1990", "-o", "default.xlsx")
    cases, today = list(eurocode.cases(eurocode.study())), result["sets"]["current"]
    if None in today["beta_sampled"]:
        sys.exit("A case was not checked.")
    each = min(peer_time(name, cases[::step], today["beta"][::step]) for name in list(PEERS)[:2])
    line = f"run en1990, all checked: {seconds:.2f} s (goal: Pystra's {each * len(cases):.2f} s)"
    return line, seconds < each * len(cases)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", required=True, help="the calibrate command of release 1.0.0")
    parser.add_argument("--small", action="store_true", help="only to see that it works")
    options = parser.parse_args()
    runs, small = 1 if options.small else 5, options.small
    with tempfile.TemporaryDirectory() as folder:
        lines = [
            against_openturns(folder, 10, runs, 8 if small else 60),
            *(against_release(folder, code, options.against, runs) for code in ("en1990", "asce7")),
            against_pystra(folder, runs, 30 if small else 1),
        ]
    for line, met in lines:
        print("met   " if met else "MISSED", line)
    return int(not all(met for _, met in lines))


if __name__ == "__main__":
    sys.exit(main())
