"""A sweep and the splits of the Eurocode against a plain run, and the slowest codes against it.

Run, on Linux: python benchmarks/tables.py [REPEATS]
"""

import sys
import tempfile

import timing

BARE = "--no-verify --no-report"
SWEEP = "sweep en1990 --vary target_beta=3.3,3.8,4.3 --vary Q.cov=0.15,0.2,0.25,0.3,0.35"
# A command, the one that it is held against, and the largest ratio allowed.
COMPARISONS = [
    (f"{SWEEP} {BARE}", f"run en1990 {BARE}", 4),
    (f"run en1990 --splits {BARE}", f"run en1990 {BARE}", 4),
    *((f"run {code}", "run en1990", 2) for code in ("asce7", "asce7_22", "en1990_psi")),
]


def timed(line):
    with tempfile.TemporaryDirectory() as folder:
        return timing.command(folder, *line.split())


def main(repeats=5):
    commands = dict.fromkeys(command for *pair, _ in COMPARISONS for command in pair)
    rounds = [{command: timed(command) for command in commands} for _ in range(int(repeats))]
    medians = {c: timing.median(runs[c] for runs in rounds) for c in commands}
    wall, cpu = ({c: run[at] for c, run in medians.items()} for at in (0, 1))
    for command, base, most in COMPARISONS:
        print(
            f"{command}\n  {wall[command]:.2f} s against {wall[base]:.2f} s for '{base}': "
            f"{wall[command] / wall[base]:.2f} ×, and at most {most} is wanted. "
            f"In CPU time {cpu[command]:.2f} s against {cpu[base]:.2f} s."
        )
    return int(any(wall[command] > most * wall[base] for command, base, most in COMPARISONS))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
