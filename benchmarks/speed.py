"""Time the calibration of the Eurocode beside Pystra 2.0 and OpenTURNS, and check that all agree.

With Python 3.12 or later: pip install pystra openturns tomli-w && python benchmarks/speed.py
Each of our times is the median of five runs. Each peer gets its fastest options. The fastest of
them then takes turns with our FORM, since a machine's speed drifts.
"""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import eurocode_peers as eurocode
import numpy as np
import tomli_w
from timing import clocked, command, median

import calibrate as cal
from calibrate.calibration.cases.code_model import CodeModel

RUNS, GROWTH, AGREEMENT = 5, 100, 2e-3
PEERS = {
    "Pystra, differences": (eurocode.pystra_runner, False),
    "Pystra, exact gradient": (eurocode.pystra_runner, True),
    "OpenTURNS, Abdo-Rackwitz": (eurocode.openturns_runner, "AbdoRackwitz"),
    "OpenTURNS, SQP": (eurocode.openturns_runner, "SQP"),
    "OpenTURNS, Cobyla": (eurocode.openturns_runner, "Cobyla"),
}
SMALL_PROBLEM = Path(__file__).parents[1] / "examples" / "problems" / "three_lognormals.toml"


def median_time(work):
    return median(clocked(work) for _ in range(RUNS))


def peer_time(name, cases, ours):
    """Seconds a case."""
    runner, option = PEERS[name]
    runners = [runner(case, option) for case in cases]
    seconds, betas = clocked(lambda: [run() for run in runners])
    difference = np.abs(np.array(betas) - ours).max()
    print(f"{name}: {seconds / len(cases) * 1e3:.2f} ms a case, β within {difference:.0e} of ours")
    if not difference < AGREEMENT:
        sys.exit("The answers differ.")
    return seconds / len(cases)


def in_turns(peer, solve, count):
    """Seconds a case, as (turns, 3): of the peer, of ours, and of ours on one thread."""
    turns = []
    for _ in range(RUNS):
        theirs, ours = peer(), median_time(solve)[0]
        with mock.patch("os.cpu_count", return_value=1):
            turns.append((theirs, ours / count, median_time(solve)[0] / count))
    return np.array(turns)


def against(theirs, ours):
    ratios = theirs / ours
    return (
        f"{np.median(ours) * 1e6:.2f} µs a case, {np.median(ratios):,.0f} × the fastest peer "
        f"({ratios.min():,.0f} to {ratios.max():,.0f})"
    )


def command_time(folder, *words):
    run = median(command(folder, *words) for _ in range(RUNS))
    return run.seconds, run.printed


def main():
    grown = eurocode.study(GROWTH, fixed=True)
    model = CodeModel(cal.Study(grown)._study, seed=0)
    z = model.today_z[model.situations.case]
    betas, count = model.situations.lowest(model.solve(z).beta), len(z)
    # The peers solve every hundredth case: their time a case does not depend on the number.
    some = list(eurocode.cases(grown))[::GROWTH]
    peers = [partial(peer_time, name, some, betas[::GROWTH]) for name in PEERS]
    fastest = min(peers, key=lambda peer: peer())
    peer, in_process, one_thread = in_turns(fastest, partial(model.solve, z), count).T
    print(f"In turns, the fastest peer: {np.median(peer) * 1e3:.2f} ms a case")
    plain, ours = list(eurocode.cases(eurocode.study())), cal.run("en1990").current.beta
    pystra_pass = len(plain) * min(peer_time(name, plain, ours) for name in list(PEERS)[:2])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "fixed.toml").write_text(tomli_w.dumps(grown), encoding="utf-8")
        flags = ("--json", "--no-report", "--no-verify")
        fixed, printed = command_time(folder, "run", "fixed.toml", *flags)
        if json.loads(printed)["sets"]["current"]["beta"] != betas.tolist():
            sys.exit("The command and the solver differ.")
        whole = command_time(folder, "run", "en1990")[0]
        helping = command_time(folder, "--help")[0]
        analysing = command_time(folder, "analyse", SMALL_PROBLEM, "--method", "form")[0]
    form_ratio, run_ratio = np.median(peer / in_process), peer.min() * count / fixed
    lines = {
        f"FORM on {count:,} cases: {against(peer, in_process)}; goal 2,000": form_ratio >= 2000,
        f"the same on one thread, as the peers run: {against(peer, one_thread)}; no goal": True,
        f"the same as a whole run: {fixed:.2f} s, {run_ratio:.0f} × (goal 150)": run_ratio >= 150,
        f"run en1990: {whole:.2f} s (goal: Pystra's {pystra_pass:.2f} s)": whole < pystra_pass,
        f"--help: {helping:.2f} s (goal 0.3)": helping < 0.3,
        f"analyse --method form: {analysing:.2f} s (goal 1)": analysing < 1,
    }
    for line, met in lines.items():
        print("met   " if met else "MISSED", line)
    return int(not all(lines.values()))


if __name__ == "__main__":
    sys.exit(main())
