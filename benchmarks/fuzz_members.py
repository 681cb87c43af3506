"""Inputs for `fuzz.py`: member lists with every column, typed schedules, and exports."""

import csv
import json
from collections.abc import Callable
from pathlib import Path
from random import Random
from zlib import crc32

import fuzz_mutations as mutate
import openpyxl

import calibrate as cal
from calibrate.files.members.member_list import Reading, read_member_list

EXAMPLES = Path(__file__).parents[1] / "examples" / "lists"
LISTS = (
    "member,shape,span,support,Lb,Cb,Lb_bottom,w_D,point_D,point_L,point_at,total_deflection_limit\n"
    "G1,W21x44,30,,L/3,auto,,0.2,8,14,L/3,L/240\n"
    "C1,W12x19,10,cantilever,,,10,0.8,1,2,4; L,",
    "Mark,Size,Length,Trib,DL (psf),SDL,LL (plf),Lb,KL,Axial WL,braced_flange,Fy,Studs\n"
    "B1,W18x35,28'-6,8,50,10 psf,400,0,L/2,20,top,A36,18",
    "member,station,case,shape,Lb,Lb_bottom,KLx,KLy,M_D,M_W,P_D,P_E,SDS,rho\n"
    "B1,0,X,W16x31,0,8,24,8,-30,40,5,10,1,1.3\n"
    ",0,Y,,,,,,-30,-20,5,,,\n"
    ",12,X,,,,,,20,0,5,10,,",
)
CELLS = (
    *("L/0", "L/1", "0L", "L/99", "99L", "L/3; 4", ";", "1/2", "0/0", "1 0/2", "24'-", "'", '"'),
    *("0'-0", "3#", "#", "1 + 1", " + ", "1 kip + 1 kN", "auto", "full", "unbraced", "midspan"),
    *("A992", "A572", "Gr 99", "16x26 (0)", "W16x26 <", "cantilever", "top", "ditto", "0 m"),
    *("DL", "LL (k)", "Trib", "K", "KL", "Length", "station", "case", "note: x", "free end"),
    *("TABLE:", "TABLE:  Element Forces - Beams", "LinStatic", "Combination", "LinRespSpec"),
    *("Max", "Dead", "Wind", "Seismic", "Step Type", "Text", "kN-m", "mm", "Story1", "B1", "W"),
)
MORE_TABLES = {
    "Load Case Definitions - Linear Static": [
        ["Name", "Load Name", "Load SF"],
        [],
        ["Dead", "Dead", 1],
    ],
    "Frame Section Property Definitions - Summary": [["Name", "Material"], [], ["W12X65", "A36"]],
    "Material Properties - Steel Data": [
        ["Material", "Fy", "Fu"],
        [None, "ksi", "ksi"],
        ["A36", 36, 58],
    ],
    "Joint Assignments - Restraints": [["Story", "UniqueName"], [], ["Base", 1], ["Base", 2]],
    "Column Object Connectivity": [
        ["Unique Name", "UniquePtI", "UniquePtJ"],
        [],
        [1, 1, 3],
        [2, 2, 4],
    ],
    "Beam Object Connectivity": [["Unique Name", "UniquePtI", "UniquePtJ"], [], [3, 3, 4]],
}
Make = Callable[[Random], tuple[str, bytes]]


def try_twice(path: Path) -> None:
    """Read a file. Check one in forty, and then its report, which must give the same ratios."""
    read_member_list([path], Reading())
    if crc32(path.read_bytes()) % 40:
        return
    first = cal.check_members(path)
    json.dumps(first.to_dict(), allow_nan=False)
    repr(first)
    report = path.with_name("checked.xlsx")
    report.unlink(missing_ok=True)
    try:
        again = cal.check_members(first.to_excel(report))
    except cal.InputError as error:
        if any(not member.error for member in first):
            raise AssertionError(f"the report is refused: {error}") from None
        raise
    if any(member.member.startswith(("=", "#N", "#D")) for member in first):
        return  # A label that was an error is a text in the report.
    ratios = [[m.ratio and float(f"{m.ratio:.6g}") for m in result] for result in (first, again)]
    if ratios[0] != ratios[1]:
        raise AssertionError(f"the report gives other ratios: {ratios}")


def _spiced(random: Random, original: list[list[object]]) -> list[list[object]]:
    rows = [list(row) for row in original]
    for _ in range(random.randint(0, 2)):
        if row := random.choice(rows):
            row[random.randrange(len(row))] = random.choice(CELLS)
    return rows


def _file(random: Random, sheets: mutate.Sheets) -> tuple[str, bytes]:
    name = random.choice(list(sheets))
    sheets = sheets | {name: _spiced(random, sheets[name])}
    if random.random() < 0.4:
        return ".xlsx", mutate.workbook(random, sheets)
    rows = (row for rows in sheets.values() for row in rows)
    text = "\n".join(",".join("" if c is None else str(c) for c in row) for row in rows)
    return ".csv", mutate.csv(random, text) if random.random() < 0.5 else text.encode()


def _rows(text: str) -> list[list[object]]:
    def cell(typed: str) -> object:
        try:
            return float(typed)
        except ValueError:
            return typed or None

    return [list(map(cell, row)) for row in csv.reader(text.splitlines())]


def schedules() -> Make:
    texts = [*LISTS, (EXAMPLES / "schedule.csv").read_text(encoding="utf-8")]
    return lambda random: _file(random, {"Sheet": _rows(random.choice(texts))})


def exports() -> Make:
    parts = (EXAMPLES / "etabs.csv").read_text(encoding="utf-8").split("TABLE:")[1:]
    tables = [_rows(f"TABLE:{part}") for part in parts]
    more = [[[f"TABLE:  {title}"], *rows] for title, rows in MORE_TABLES.items()]

    def make(random: Random) -> tuple[str, bytes]:
        chosen = tables + more * (random.random() < 0.5)
        return _file(random, {f"Table {at}": rows for at, rows in enumerate(chosen)})

    return make


def checked_exports(folder: Path) -> Make:
    (folder / "export.xlsx").unlink(missing_ok=True)
    path = cal.check_members(EXAMPLES / "etabs.csv").to_excel(folder / "export.xlsx")
    book = openpyxl.load_workbook(path)
    names = ("Member list", "Member forces", "Check settings")
    sheets = {name: [list(row) for row in book[name].values] for name in names}

    def make(random: Random) -> tuple[str, bytes]:
        name = random.choice(names)
        return ".xlsx", mutate.workbook(random, sheets | {name: _spiced(random, sheets[name])})

    return make
