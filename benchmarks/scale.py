"""Time and peak memory of a whole calibration, report included, of 81,000 and 810,000 cases.

Run, on Linux: python benchmarks/scale.py [PYTHON]
PYTHON is that of an environment with release 1.0.0, which is then timed on the larger study too.
"""

import sys
import tempfile
from pathlib import Path

import tomli_w
from eurocode_peers import study
from timing import command

MOST_SECONDS, MOST_MEGABYTES, MOST_GROWTH = 60, 1000, 12
MOST_MEGABYTES_LARGE, MOST_SHARE_OF_RELEASE = 2000, 0.5


def measured(growth, python=sys.executable):
    data = study(growth)
    del data["labels"]  # Which 1.0.0 does not know.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grown.toml").write_text(tomli_w.dumps(data), encoding="utf-8")
        program = python, "-m", "calibrate"
        seconds, _, megabytes, printed = command(folder, "run", "grown.toml", program=program)
    proposal = next(line for line in printed.splitlines() if line.startswith("Proposal"))
    print(f"{810 * growth:,} cases: {seconds:.1f} s, {megabytes:,.0f} MB. {proposal}")
    return seconds, megabytes


def main():
    (seconds, megabytes), (more_seconds, more_megabytes) = measured(100), measured(1000)
    growths = more_seconds / seconds, more_megabytes / megabytes
    print("Ten times the cases take {:.1f} × the time and {:.1f} × the memory.".format(*growths))
    missed = seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES or max(growths) > MOST_GROWTH
    missed |= more_megabytes > MOST_MEGABYTES_LARGE
    for python in sys.argv[1:]:
        share = more_seconds / measured(1000, python)[0]
        print(f"That last is release 1.0.0. This one takes {share:.0%} of its time (goal 50%).")
        missed |= share > MOST_SHARE_OF_RELEASE
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
