"""Feed damaged input to the parser and the readers. Each must give a result or a clear error.

    python benchmarks/fuzz.py FOLDER [TARGET ...] [--seconds 180] [--seed 1]

An input that gives a traceback, a numerical warning or a long wait is kept in FOLDER, with the
traceback beside it. A hang that cannot be interrupted ends the run, and leaves its `input.*` there.
"""

import _thread
import argparse
import faulthandler
import json
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random
from threading import Event, Thread
from typing import Any
from zlib import crc32

import fuzz_members as members
import fuzz_mutations as mutate
import fuzz_studies
import numpy as np

import calibrate as cal
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.errors import CalibrateError
from calibrate.files.library import code_path
from calibrate.files.studies import templates
from calibrate.files.studies.problem_file import read_problem_file
from calibrate.model.expressions.derivatives import derivative
from calibrate.model.expressions.parser import parse
from calibrate.model.expressions.program import evaluate

EXAMPLES = Path(__file__).parents[1] / "examples"
SLOW_SECONDS, HANG_SECONDS = 10, 180
STUDY_WITH_CASE_FILE = 'code = "aci318"\n[cases]\nmember = "{}"\n'
CASES = """\
member,weight,target_beta,phi,R.dist,R.bias,R.cov,live_share.values
beam,2,3.5,phi_flexure,lognormal,1.19,0.089,0.2
slab,1,2.5,phi_slab,normal,1.077,14.6%,0.4
"""

Input = tuple[str, bytes]
"""A file's suffix and content."""


def try_expression(path: Path) -> None:
    parsed = parse(path.read_bytes().decode())
    values = dict.fromkeys(parsed.names, np.array([-1.0, 0.0, 2.0]))
    for expression in (parsed, derivative(parsed, "R"), derivative(derivative(parsed, "R"), "S")):
        evaluate(expression, values)


def try_study(path: Path) -> None:
    """Read it, size its members and set up their limit states, and write it in the other form."""
    CodeModel(cal.load_study(path)._study, seed=1)
    try_conversion(path)


def try_problem(path: Path) -> None:
    read_problem_file(path)
    try_conversion(path)


def try_conversion(path: Path) -> None:
    other = path.with_name("converted.xlsx" if path.suffix == ".toml" else "converted.toml")
    other.unlink(missing_ok=True)
    cal.convert(path, other)


def try_cases(path: Path) -> None:
    study = path.with_name("study.toml")
    study.write_text(STUDY_WITH_CASE_FILE.format(path.name), encoding="utf-8")
    CodeModel(cal.load_study(study)._study, seed=1)


def try_run(path: Path) -> None:
    """The whole job, since a number that reads well may still be out of all proportion."""
    result = cal.run(path)
    json.dumps(result.to_dict(), allow_nan=False)
    result.to_excel(path.with_name("report.xlsx"))


def try_processes(path: Path) -> None:
    """Sampling and the report take most of the time, so only one input in four gets them."""
    if crc32(path.read_bytes()) % 4:
        json.dumps(cal.run(path, verify=False).to_dict(), allow_nan=False)
    else:
        try_run(path)
    try_conversion(path)


def try_analysis(path: Path) -> None:
    result = cal.analyse(path, method="sorm")
    json.dumps(result.to_dict(), allow_nan=False)
    repr(result)


def try_members(path: Path) -> None:
    json.dumps(cal.check_members(path).to_dict(), allow_nan=False)


def try_data(path: Path) -> None:
    json.dumps(cal.fit(path).to_dict(), allow_nan=False)


def expressions(random: Random) -> Input:
    text = mutate.expression(random)
    return ".txt", (mutate.text(random, text) if random.random() < 0.6 else text).encode()


def documents(texts: list[str]) -> Callable[[Random], Input]:
    return lambda random: (".toml", mutate.toml(random, random.choice(texts)))


def workbooks(texts: list[str], folder: Path) -> Callable[[Random], Input]:
    books: list[mutate.Sheets] = []
    for text in texts:
        (folder / "input.toml").write_text(text, encoding="utf-8")
        try_conversion(folder / "input.toml")
        books.append(mutate.input_sheets((folder / "converted.xlsx").read_bytes()))
    return lambda random: (".xlsx", mutate.workbook(random, random.choice(books)))


def reports(folder: Path) -> Callable[[Random], Input]:
    sheets = mutate.input_sheets(cal.run("piles").to_excel(folder / "report.xlsx").read_bytes())
    return lambda random: (".xlsx", mutate.workbook(random, sheets))


def tables(texts: list[str]) -> Callable[[Random], Input]:
    def make(random: Random) -> Input:
        text = "\n".join(random.choice(texts).splitlines()[:12])
        if random.random() < 0.8:
            return ".csv", mutate.csv(random, text)
        rows = [line.split(",") for line in text.splitlines()]
        return ".xlsx", mutate.workbook(random, {"Sheet": rows})

    return make


def examples(*patterns: str) -> list[str]:
    paths = (path for pattern in patterns for path in sorted(EXAMPLES.glob(pattern)))
    return [path.read_text(encoding="utf-8") for path in paths]


def targets(folder: Path) -> dict[str, Callable[[], tuple[Any, Any]]]:
    """By name, what makes a target's inputs and what tries one."""
    studies = examples("studies/*.toml")
    studies += [code_path(name).read_text(encoding="utf-8") for name in ("aci318", "piles")]
    studies.append('code = "asce7"\n[factors]\ngamma_L.max = 2\n[cases.member.shear]\nR.cov = 0.2')
    studies.append('code = "en1990"\n[variables]\nQ.cov = 0.3\nP = { dist = "gamma", bias = 1 }')
    studies.append(templates.STUDY)
    problems = [templates.PROBLEM, *examples("problems/*.toml", "lifetime/*.toml")]
    return {
        "expression": lambda: (expressions, try_expression),
        "study": lambda: (documents(studies), try_study),
        "study-workbook": lambda: (workbooks(studies, folder), try_study),
        "report": lambda: (reports(folder), try_run),
        "problem": lambda: (documents(problems), try_problem),
        "problem-workbook": lambda: (workbooks(problems, folder), try_problem),
        "processes": lambda: (fuzz_studies.documents, try_processes),
        "processes-workbook": lambda: (fuzz_studies.workbooks, try_processes),
        "sweep": lambda: (fuzz_studies.sweeps, fuzz_studies.try_sweep),
        "run": lambda: (documents([s for s in studies if "code =" not in s]), try_run),
        "analyse": lambda: (documents([p for p in problems if "[life" not in p]), try_analysis),
        "cases": lambda: (tables([CASES]), try_cases),
        "members": lambda: (tables(examples("members/*.csv")), try_members),
        "schedule": lambda: (members.schedules(), members.try_twice),
        "export": lambda: (members.exports(), members.try_twice),
        "checked-export": lambda: (members.checked_exports(folder), members.try_twice),
        "bracing": lambda: (members.bracings(), members.try_bracing),
        "data": lambda: (tables(examples("data/*.csv")), try_data),
    }


def interrupt_when_slow(start: float, done: Event) -> None:
    while not done.wait(1):
        if time.process_time() - start > SLOW_SECONDS:
            _thread.interrupt_main()
            return


def outcome(attempt: Callable[[Path], None], path: Path) -> tuple[str, str]:
    """Either "result" or "refused", or the name of a fault with its traceback."""
    start, verdict, done = time.process_time(), "result", Event()
    Thread(target=interrupt_when_slow, args=(start, done)).start()
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            warnings.simplefilter("error", RuntimeWarning)
            attempt(path)
    except CalibrateError:
        verdict = "refused"
    except KeyboardInterrupt:
        if time.process_time() - start <= SLOW_SECONDS:
            raise
        return f"slow-{crc32(path.read_bytes()):x}", traceback.format_exc()
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
        name = f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
        return name, traceback.format_exc(limit=-12)
    finally:
        done.set()
        faulthandler.cancel_dump_traceback_later()
    return verdict, ""


def fuzz(target: str, folder: Path, seconds: float, seed: int) -> Counter[str]:
    make, attempt = targets(folder)[target]()
    random, counts = Random(seed), Counter[str]()
    stop = time.process_time() + seconds
    while time.process_time() < stop:
        suffix, content = make(random)
        path = folder / f"input{suffix}"
        path.write_bytes(content)
        verdict, details = outcome(attempt, path)
        counts[verdict] += 1
        if details and counts[verdict] == 1:
            (folder / f"{target}-{verdict}{suffix}").write_bytes(content)
            (folder / f"{target}-{verdict}.log").write_text(details, encoding="utf-8")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where inputs and finds are written")
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(targets(Path()))}; default all")
    parser.add_argument("--seconds", type=float, default=180, help="of CPU time for each target")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    found = False
    for target in options.targets or targets(options.folder):
        counts = fuzz(target, options.folder, options.seconds, options.seed)
        print(f"{target}: {counts.total():,} inputs, {dict(counts)}", flush=True)
        found |= bool(counts.keys() - {"result", "refused"})
    sys.exit(found)


if __name__ == "__main__":
    main()
