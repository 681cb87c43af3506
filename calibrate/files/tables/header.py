"""Where a table starts: its header under any title, and the units in or under the header."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from calibrate.files.tables.grid import Cell, Line, as_text
from calibrate.files.tables.numerals import is_numeric
from calibrate.files.tables.row_pattern import amount
from calibrate.model.keys import folded

SAMPLE_LINES = 60
_UNIT = (
    r"(?:[kmg]?(?:n|pa)|kips?|k|lbf?s?|kgf?|tf?|tons?|[mck]?m|in|inch(?:es)?|ft|feet|[kp]s[if]"
    r"|[kp]lf|years?|yrs?|a|months?|weeks?|d|days?|h|hrs?|hours?|min|s|cycles|°[cf]?|%|1)"
)
_UNITS = re.compile(rf"(?:{_UNIT}(?:\^?[234²³⁴])?[-·⋅•∙*×./ ]{{0,3}}){{1,4}}", re.IGNORECASE)
_NO_VALUE = re.compile(r"(?i)n[/.]?a[n.]?")  # Not newtons a year.
_NO_UNIT = ("-", "–", "—", "--", "/", "unit", "units", "unit:", "units:")


def split_unit(heading: str) -> tuple[str, str]:
    """`M_D [kN·m]` as its name and its unit."""
    heading = " ".join(heading.split())
    match = re.fullmatch(r"([^\[(]+)(?:\[([^\[\]]*)\]|\(([^()]*)\))", heading)
    if match is None:
        return heading, ""
    return match[1].strip(), bare_unit(match[2] or match[3] or "")


def bare_unit(text: str) -> str:
    unit = text.strip("[]() ")
    return "" if unit.casefold() in _NO_UNIT else unit


def expected_count(line: Line, expected: Collection[str]) -> int:
    names = {folded(split_unit(cell)[0]) for cell in line.cells[:500] if isinstance(cell, str)}
    return len(names & _folded_names(tuple(expected)))


@lru_cache(maxsize=16)
def _folded_names(names: tuple[str, ...]) -> set[str]:
    return set(map(folded, names))


def header_position(lines: Sequence[Line], expected: Collection[str]) -> int | None:
    """Which line is the header; None if the numbers start without one."""
    sample = lines[:SAMPLE_LINES]
    has_numbers = [any(map(is_numeric, line.filled)) for line in sample]
    if sum(has_numbers) < 2:  # Each number may carry its unit.
        has_numbers = [any(amount(cell) is not None for cell in line.filled) for line in sample]
    widths = [len(line.filled) for line in sample]
    # The commas of a remark under the table may make it the widest line.
    end = len(sample) - has_numbers[::-1].index(True) if sum(has_numbers) > 1 else len(sample)
    wide = max(widths[:end]) // 2 + 1
    hits = [expected_count(line, expected) for line in sample]
    best = hits.index(max(hits))
    is_caption = [_first(line).endswith(":") for line in sample]  # Such as "Date:", in a title.
    rows = (at for at, has in enumerate(has_numbers) if has and not is_caption[at])
    data = next((at for at in rows if widths[at] >= wide), None)
    # One familiar word proves little: it may be the title, or a label further down.
    if hits[best] > 1 or (hits[best] and widths[best] >= wide and not any(has_numbers[: best + 1])):
        return best
    above = [at for at in range(len(sample) if data is None else data) if not has_numbers[at]]
    above = [at for at in above if not (at and is_units_row(sample[at - 1], sample[at:]))] or above
    if not above:
        return None
    if max(widths[:end]) == 1 and data is not None:
        words = [at for at in above if re.match(r"(?i)(?!n/?an?$)[^\W\d]", _first(sample[at]))]
        return (words or above)[-1]
    widest = max(widths[at] for at in above)
    candidates = [at for at in above if widths[at] == widest]
    candidates = [at for at in candidates if not is_caption[at]] or candidates
    return max(
        candidates,
        key=lambda at: (
            _has_units(sample[at]) and sample[at].number < sample[candidates[0]].number + 2
        ),
    )


def _has_units(line: Line) -> bool:
    return any(split_unit(as_text(cell))[1] for cell in line.filled)


def is_units_row(header: Line, below: Sequence[Line]) -> bool:
    """Whether the first line below a header names units."""
    if not below:
        return False
    cells = {at: c for at, c in enumerate(below[0].cells) if c not in (None, header.at(at))}
    if not cells or any(is_numeric(cell) for cell in cells.values()):
        return False
    units = [
        at for at, cell in cells.items() if is_unit(cell) and not _NO_VALUE.fullmatch(str(cell))
    ]
    unheaded = [at for at in cells if header.at(at) is None and bare_unit(as_text(cells[at]))]
    if 2 * len(unheaded) >= len(cells):
        return False  # Headings such as `cycles` or `d`, under a title.
    rest = below[1:SAMPLE_LINES]
    first = next(at for at, cell in enumerate(header.cells) if cell is not None)
    label = as_text(cells.get(first))
    if bare_unit(label) == label != "" and not any(is_numeric(r.at(first)) for r in rest):
        return False  # A row that is named like a unit, such as `m` or `d`.
    over_numbers = any(is_numeric(line.at(at)) for at in units for line in rest)
    return 2 * len(units) >= len(cells) and (over_numbers or not rest)


def is_unit(cell: Cell) -> bool:
    text = as_text(cell)
    bracketed = text[0] + text[-1] in ("[]", "()")
    return bracketed or not bare_unit(text) or (len(text) < 30 and bool(_UNITS.fullmatch(text)))


def _first(line: Line) -> str:
    return as_text(line.filled[0])
