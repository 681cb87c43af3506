"""Inputs for `fuzz.py`: member lists with every column, typed schedules, exports and bracing."""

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
from calibrate.files.tables.grid import Unreadable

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
    "member,span,Lb,Cb,Lb_bottom,Cb_bottom,tributary,q_D,q_L,q_Lr,q_S,q_W,w_L,w_Lr,w_S,w_W,"
    "self_weight,deflection_limit,target_beta_sls,max_depth,min_Ix\n"
    "R1,24,L/4,auto,L/2,auto,6,20,10,20,30,-40,0.1,0.1,0.1,-0.1,yes,240,0.5,18,100",
    "shape,span,Lb,Lb_bottom,point_at,point_Lr,point_S,point_W,KLx,KLy,KLz,braced_flange,Cmx,P_W\n"
    "W18x50,20,5,20,6; 14,2,3,-4,20,5,20,top,1,30",
    "shape,Fu,An,U,Lb,Lb_bottom,KLx,KLy,Cmy,P_L,M_E,My_E,V_E,My_D,V_D,SDS,rho,target_beta,note\n"
    "W12x65,65,16,0.9,14,14,14,14,0.85,-50,60,10,8,5,6,0.8,1,2.5,brace",
)
BRACING = (
    "member,Lb,Lb_bottom,Cb,KLy,braced_flange\nB*,0,L/2,1.2,L/4,top\nStory1 C1,7,7,,7,",
    "Story,Label,Kx,Ky,KLz [m],Grade,shape,Cmx,support\n"
    "Story1,C2,2.1,1,4,A36,W14x90,0.6,cantilever",
    "Unique Name,Length,KL,An,U,Fy,SDS,rho,free end,Zone\n3,30,0.5L,14,0.9,50,1,1.3,yes,A\n*,,L",
)
SAP2000 = """\
TABLE:  Element Forces - Frames
Frame,Station,OutputCase,CaseType,StepType,StepNum,P,V2,V3,T,M2,M3
Text,m,Text,Text,Text,Unitless,KN,KN,KN,KN-m,KN-m,KN-m
1,0,DEAD,LinStatic,,,-300,5,0,0,2,20
1,4,DEAD,LinStatic,,,-298,5,0,0,0,0
1,0,A,LinStatic,,,-200,8,1,0,4,32
1,4,A,LinStatic,,,-200,8,1,0,0,0
1,0,B,LinStatic,,,90,-6,0,0,0,-24
1,4,B,LinStatic,,,90,-6,0,0,0,0
1,0,SPEC,LinRespSpec,Max,,40,9,2,0,8,36
1,4,SPEC,LinRespSpec,Max,,40,9,2,0,0,0
TABLE:  Frame Section Assignments
Frame,AnalSect,DesignSect,MatProp
Text,Text,Text,Text
1,W310X97,W310X97,A992Fy50
TABLE:  Connectivity - Frame
Frame,JointI,JointJ,Length
Text,Text,Text,mm
1,1,2,4000
TABLE:  Load Pattern Definitions
LoadPat,DesignType,SelfWtMult
Text,Text,Unitless
DEAD,DEAD,1
A,LIVE,0
B,LIVE,0
"""
CELLS = (
    *("L/0", "L/1", "0L", "L/99", "99L", "L/3; 4", ";", "1/2", "0/0", "1 0/2", "24'-", "'", '"'),
    *("0'-0", "3#", "#", "1 + 1", " + ", "1 kip + 1 kN", "auto", "full", "unbraced", "midspan"),
    *("A992", "A572", "Gr 99", "16x26 (0)", "W16x26 <", "cantilever", "top", "ditto", "0 m"),
    *("DL", "LL (k)", "Trib", "K", "KL", "Length", "station", "case", "note: x", "free end"),
    *("TABLE:", "TABLE:  Element Forces - Beams", "LinStatic", "Combination", "LinRespSpec"),
    *("Max", "Dead", "Wind", "Seismic", "Step Type", "Text", "kN-m", "mm", "Story1", "B1", "W"),
    *("*", "* *", "B*", "[*", "Story1 *", "5' o.c.", "warning", "not read", "Live", "Snow", "E"),
)
MORE_TABLES = {
    "Load Case Definitions - Linear Static": [
        ["Name", "Load Name", "Load SF"],
        [],
        ["Dead", "Dead", 1],
    ],
    "Frame Section Property Definitions - Summary": [["Name", "Material"], [], ["W12X65", "A36"]],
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


def try_twice(path: Path, bracing: Path | None = None) -> None:
    """Read a file, and check one in five. Of fewer, check the report: it must say the same."""
    lot = crc32((bracing or path).read_bytes())
    fill = {"SDS": 1, "rho": 1.3} if lot // 100 % 2 else {}
    source = read_member_list([path], Reading(fill=fill, bracing=bracing))
    if lot % 5:
        return
    options = {"asce": "7-22", "wind": "both"} if lot // 200 % 2 else {}
    first = cal.check_members(path, fill=fill, bracing=bracing, **options)
    json.dumps(first.to_dict(), allow_nan=False)
    repr(first[0])
    if lot % 4:
        return
    report = (bracing or path).with_name("checked.xlsx")
    report.unlink(missing_ok=True)
    try:
        again = cal.check_members(first.to_excel(report))
    except cal.InputError as error:
        if any(not member.error for member in first):
            raise AssertionError(f"the report is refused: {error}") from None
        raise
    labels = (typed.cell for row in source.rows for typed in row.typed.get("member", ()))
    if any(isinstance(label, Unreadable) for label in labels):
        return  # A label that was an error is a text in the report.
    found = [
        [(m["ratio"] and f"{m['ratio']:.6g}", m["code_gaps"]) for m in result.to_dict()["members"]]
        for result in (first, again)
    ]
    if found[0] != found[1]:
        raise AssertionError(f"the report gives other ratios or gaps: {found}")


def try_bracing(path: Path) -> None:
    try_twice(EXAMPLES / "etabs.csv", path)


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


def bracings() -> Make:
    return lambda random: _file(random, {"Sheet": _rows(random.choice(BRACING))})


def exports() -> Make:
    text = (EXAMPLES / "etabs.csv").read_text(encoding="utf-8")
    quake = text.replace("Wind,Wind", "Wind,Seismic").replace("Live,Live", "Live,Snow")
    more = [[[f"TABLE:  {title}"], *rows] for title, rows in MORE_TABLES.items()]

    def make(random: Random) -> tuple[str, bytes]:
        parts = random.choice([text, text, quake, SAP2000]).split("TABLE:")[1:]
        chosen = [_rows(f"TABLE:{part}") for part in parts] + more * (random.random() < 0.4)
        return _file(random, {f"Table {at}": rows for at, rows in enumerate(chosen)})

    return make


def checked_exports(folder: Path) -> Make:
    (folder / "export.xlsx").unlink(missing_ok=True)
    export = cal.check_members(EXAMPLES / "etabs.csv", load={"Wind": "none"})
    path = export.to_excel(folder / "export.xlsx")
    book = openpyxl.load_workbook(path)
    names = ("Member list", "Member forces", "Check settings")
    sheets = {name: [list(row) for row in book[name].values] for name in names}

    def make(random: Random) -> tuple[str, bytes]:
        name = random.choice(names)
        return ".xlsx", mutate.workbook(random, sheets | {name: _spiced(random, sheets[name])})

    return make
