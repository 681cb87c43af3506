"""Time the command on an ETABS export of 2,000 members, 11 stations and 6 load cases.

Run: python benchmarks/exports.py [--members 2000]

It must take under 60 s and 1 GB, reading included, and at most 12 times as long as an export of a
tenth the size. Memory is measured on Linux and macOS only.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xlsxwriter

LIMIT_SECONDS, LIMIT_MEGABYTES, LIMIT_SCALING = 60, 1000, 12
STATIONS = np.linspace(0, 1, 11)
PATTERNS = {
    "Dead": "Dead",
    "SDL": "Super Dead",
    "Live": "Live",
    "Snow": "Snow",
    "WindX": "Wind",
    "WindY": "Wind",
}
GRAVITY = {"Dead": 0.5, "SDL": 0.2, "Live": 0.8, "Snow": 0.1}
FORCE_UNITS = ["ft", "kip", "kip", "kip", "kip-ft", "kip-ft", "kip-ft"]


def beam(draw, case, length):
    """P, V2, V3, T, M2 and M3 along a beam with partly fixed ends."""
    x, nothing = STATIONS * length, 0 * STATIONS
    if case in GRAVITY:
        w = GRAVITY[case] * draw(0.6, 1.4)
        moment = w * x * (length - x) / 2 - w * length**2 / 14
        return nothing, w * (x - length / 2), nothing, nothing, nothing, moment
    end = draw(5, 60)
    shear, axial = nothing + 2 * end / length, nothing + draw(-8, 8)
    return axial, shear, nothing, nothing, nothing, end * (1 - 2 * STATIONS)


def column(draw, case, length):
    nothing = 0 * STATIONS
    if case in GRAVITY:
        axial, strong, weak = (GRAVITY[case] * draw(*r) for r in ((-300, -60), (5, 30), (0, 6)))
    else:
        axial, strong = draw(-50, 50), draw(10, 90)
        weak = draw(0, 20) * (case == "WindY")
    shape = 1 - draw(1.4, 2) * STATIONS
    shears = nothing + 1.7 * strong / length, nothing + 1.7 * weak / length
    return nothing + axial, *shears, nothing, weak * shape, strong * shape


def write_export(path, count):
    generator = np.random.default_rng(5)
    book = xlsxwriter.Workbook(path)

    def table(title, headings, units):
        sheet = book.add_worksheet(title[:31])
        rows = iter(range(10**6))
        for cells in ([f"TABLE:  {title}"], headings, units):
            sheet.write_row(next(rows), 0, cells)
        return lambda *cells: sheet.write_row(next(rows), 0, cells)

    def forces(kind):
        names = ["Story", kind, "Unique Name", "Output Case", "Case Type"]
        effects = ["Station", "P", "V2", "V3", "T", "M2", "M3", "Element", "Elem Station"]
        units = [None] * len(names) + FORCE_UNITS + [None, "ft"]
        return table(f"Element Forces - {kind}s", names + effects, units)

    add_forces = {"Beam": forces("Beam"), "Column": forces("Column")}
    headings = ["Story", "Label", "UniqueName", "Design Type", "Length", "Analysis Section"]
    add_member = table("Frame Assignments - Summary", headings, [None] * 4 + ["ft"])
    add_pattern = table("Load Pattern Definitions", ["Name", "Type", "Self Weight Multiplier"], [])
    for name, kind in PATTERNS.items():
        add_pattern(name, kind, int(name == "Dead"))
    for at in range(count):
        kind, effects, shape = (
            ("Beam", beam, "W21X62") if at % 5 < 3 else ("Column", column, "W14X90")
        )
        length = round(generator.uniform(*((20, 32) if kind == "Beam" else (12, 16))), 1)
        names = f"Story{at // 100 + 1}", f"{kind[0]}{at % 100 + 1}", at + 1
        add_member(*names, kind, length, shape)
        for case in PATTERNS:
            values = np.array(effects(generator.uniform, case, length)).T
            values += generator.normal(0, 1e-13, values.shape)  # The solver's round-off.
            for x, row in zip(STATIONS * length, values.tolist(), strict=True):
                add_forces[kind](*names, case, "LinStatic", x, *row, at + 1, x)
    book.close()


def timed(path, count, *options):
    words = [sys.executable, "-m", "calibrate", "check", str(path), "--json", *options]
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    members = json.loads(done.stdout or '{"members": []}')["members"]
    if sum(member["beta"] is not None for member in members) != count:
        sys.exit(f"Not every member was checked: {done.stderr.decode(errors='replace')[:2000]}")
    return seconds


def peak_megabytes():
    """The largest resident set among the commands run so far."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=2000)
    parser.add_argument("--write", metavar="FILE", help="only write the export, to this file")
    arguments = parser.parse_args()
    count = arguments.members
    if arguments.write:
        write_export(arguments.write, count)
        return 0
    with tempfile.TemporaryDirectory() as name:
        small, large = Path(name, "small.xlsx"), Path(name, "large.xlsx")
        for path, size in ((small, count // 10), (large, count)):
            # In a process of its own, whose memory a later command does not inherit.
            words = [sys.executable, __file__, "--members", str(size), "--write", str(path)]
            subprocess.run(words, check=True)
        tenth, whole = timed(small, count // 10), timed(large, count)
        megabytes = peak_megabytes()
        with_report = timed(large, count, "-o", str(Path(name, "checked.xlsx")))
    print(f"{count:,} members: {whole:.1f} s and {megabytes:,.0f} MB")
    print(f"{count // 10:,} members: {tenth:.1f} s; ten times as many: {whole / tenth:.1f} times")
    print(f"{count:,} members, with a workbook: {with_report:.1f} s and {peak_megabytes():,.0f} MB")
    slow = whole > LIMIT_SECONDS or whole > LIMIT_SCALING * tenth
    return int(slow or megabytes > LIMIT_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
