"""What a row says beside its numbers: studs, and words that the check would otherwise pass over."""

import math
import re

from calibrate.files.members.rows import Row
from calibrate.files.members.typed_cells import shape_and_studs
from calibrate.steel.member import Member

_STUD_COLUMN = re.compile(r"(?i)\bstuds?\b|(?<!non-)\bcomposite\b")
_NONE = re.compile(r"(?i)0+|no?|none|false|n/?a")
_POINT_LOAD = re.compile(r"(?i)\d\s*(?:k|kips?|lbs?|#|kN|kg|tons?|plf|klf)(?![\w²]|/(?:m[2²]|sf))")
_OTHER_SUPPORT = re.compile(r"(?i)\b(cantilever|cant\b|overhang|fixed|propped)")
_WEAK_STEEL = re.compile(r"(?i)\b(?:A-?36|S ?2[37]5|3[036] ?ksi)\b")
_SHAPE = re.compile(r"(?i)(?:W[T ]?|HSS ?|HP|MC|[CLMS])?\d{1,4} ?[x×] ?\d")


def add_remarks(row: Row, member: Member) -> None:
    remarks, given = row.remarks, member.given
    has_studs = shape_and_studs(str(row.cells.get("shape", "")))[1] or any(
        _STUD_COLUMN.search(heading) and not _NONE.fullmatch(str(cell))
        for heading, cell in row.carried.items()
    )
    if has_studs:
        remarks.not_checked.append("composite action, and the studs")
        remarks.warnings.append(
            "studs mean a composite beam, but the steel alone was checked, under the whole load."
        )
    texts = {"note": str(row.cells.get("note", ""))}
    texts |= {heading: str(cell) for heading, cell in row.carried.items()}
    for heading, text in texts.items():
        if _POINT_LOAD.search(text):
            remarks.warnings.append(
                f"'{heading}' mentions a load, and is not read. See that the load columns hold it."
            )
        if "Fy" not in given and _WEAK_STEEL.search(text):
            remarks.warnings.append(
                f"'{heading}' names a weaker steel, but Fy is taken as 50 ksi (345 MPa). Give Fy."
            )
        is_simple = "span" in given and not given.get("support")
        if is_simple and (word := _OTHER_SUPPORT.search(text)):
            remarks.warnings.append(
                f"'{heading}' says '{word[1]}', but the beam was checked as simply supported. "
                "Give support = cantilever, or M and V in place of the span."
            )
    for name, pressure in given.items():
        if name.startswith("q_") and pressure:
            line_load = pressure * given.get("tributary", 0)
            if math.isclose(given.get(f"w_{name[2:]}", math.nan), line_load, rel_tol=0.01):
                remarks.warnings.append(
                    f"w_{name[2:]} equals {name} times the tributary width, and the two were "
                    "added. If they are the same load, remove one."
                )
    if member.shape is None and not row.forces:
        texts = {"the label": row.label} | {f"'{h}'": text for h, text in texts.items()}
        for heading in [heading for heading, text in texts.items() if _SHAPE.match(text)][:1]:
            remarks.warnings.append(
                f"{heading} is a shape's name, but a shape was chosen. To check that one, head its "
                "column 'shape'."
            )
