"""Time `calibrate run` on 9,990 cases, the most that a report holds, with and without its report.

    python benchmarks/report.py [--against OTHER/bin/calibrate] [--values 37] [--runs 3]

`--against` times another installation in turns with this one, such as an earlier release.
"""

import argparse
import tempfile
from pathlib import Path

from timing import OURS, command, median

STUDY = 'code = "en1990"\n[cases]\na_G = {{ from = 0.6, to = 1.0, count = {} }}\n'
CASES_A_VALUE = 270


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against")
    parser.add_argument("--values", type=int, default=37)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    commands = {"this": OURS}
    commands |= {"other": [options.against]} if options.against else {}
    jobs = {"with its report": (), "without": ("--no-report",)}
    times = {(name, job): [] for name in commands for job in jobs}
    for _ in range(options.runs):
        for (name, job), found in times.items():
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "study.toml").write_text(STUDY.format(options.values), "utf-8")
                found.append(
                    command(folder, "run", "study.toml", *jobs[job], program=commands[name])
                )
    print(f"{options.values * CASES_A_VALUE:,} cases, median of {options.runs}")
    medians = {key: median(runs) for key, runs in times.items()}
    for (name, job), (wall, processor, *_) in medians.items():
        print(f"{name}, {job}: {wall:.2f} s ({processor:.2f} s of processor time)")
    if options.against:
        ratio = medians["this", "with its report"][0] / medians["other", "with its report"][0]
        print(f"With the report, this takes {ratio:.2f} of the other's time.")


if __name__ == "__main__":
    main()
