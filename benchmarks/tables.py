"""A sweep and the splits of the Eurocode against a plain run, and the slowest code against it.

Run, on Linux: python benchmarks/tables.py [REPEATS]
"""

import resource
import subprocess
import sys
import tempfile
import time

BARE = "--no-verify --no-report"
SWEEP = "sweep en1990 --vary target_beta=3.3,3.8,4.3 --vary Q.cov=0.15,0.2,0.25,0.3,0.35"
# A command, the one that it is held against, and the largest ratio allowed.
COMPARISONS = [
    (f"{SWEEP} {BARE}", f"run en1990 {BARE}", 4),
    (f"run en1990 --splits {BARE}", f"run en1990 {BARE}", 4),
    ("run asce7", "run en1990", 2),
]


def seconds(command):
    """On the clock, and of the processor."""
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "calibrate", *command.split()]
        used, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        subprocess.run(words, cwd=folder, check=True, capture_output=True)
        wall = time.perf_counter() - start
        return wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main(repeats=5):
    commands = dict.fromkeys(command for *pair, _ in COMPARISONS for command in pair)
    rounds = [{command: seconds(command) for command in commands} for _ in range(int(repeats))]
    wall, cpu = ({c: min(times[c][at] for times in rounds) for c in commands} for at in (0, 1))
    for command, base, most in COMPARISONS:
        print(
            f"{command}\n  {wall[command]:.2f} s against {wall[base]:.2f} s for '{base}': "
            f"{wall[command] / wall[base]:.2f} ×, and at most {most} is wanted. "
            f"In CPU time {cpu[command]:.2f} s against {cpu[base]:.2f} s."
        )
    return int(any(wall[command] > most * wall[base] for command, base, most in COMPARISONS))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
