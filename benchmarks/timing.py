"""The time of a call, and the time and memory of a whole command. The latter needs Linux."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

OURS = (sys.executable, "-m", "calibrate")


class Timed(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float
    printed: str


def clocked(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def command(folder, *words, program=OURS):
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "encoding": "utf-8"}
    with subprocess.Popen([*program, *map(str, words)], cwd=folder, **pipes) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: calibrate {' '.join(map(str, words))}")
    used = usage.ru_utime + usage.ru_stime
    return Timed(time.perf_counter() - start, used, usage.ru_maxrss / 1000, printed)


def median(runs):
    """The run of median time; of an even number, the slower of the middle two."""
    ordered = sorted(runs, key=lambda run: run[0])
    return ordered[len(ordered) // 2]
