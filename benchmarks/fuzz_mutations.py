"""Random damage to expressions, TOML, tables and workbooks, for `fuzz.py`."""

import datetime
import re
import tomllib
import zipfile
from io import BytesIO
from random import Random
from typing import Any

import openpyxl
import tomli_w
import xlsxwriter

from calibrate.calibration.study import keys
from calibrate.files.studies import entries
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.expressions.expression import FUNCTIONS
from calibrate.model.problem_reader import PROBLEM_KEYS

Sheets = dict[str, list[list[Any]]]

_NUMBERS = (0, -0.0, 1, -1, 2, 0.5, 0.999999, 1e-9, 1e9, 1e-320, 1e308, -1e308, 10**30, 10**400)
_ODD = (float("nan"), float("inf"), True, datetime.date(2024, 5, 1), [], {}, [[]], [{}], "", " ")
_TEXTS = (
    *("1,234", "1.234,5", "10%", "−1", "1e999", "1/0", "0/0", "(3)", "1;2", "1; x", "=1+1", "#N/A"),
    *("²", "٣", "β", "İ", "ß", "\ud7ff", "😀", "a\nb", "a b", "[b]", "_x000D_", "-", ".", "%"),
    *("x" * 300, "max(0,5 * R, 1)", "Live Share", "r cov", "companion", "R.companion.cov"),
    *("z", "pf", "t", "pi", "R", "D", "z * R", "log(-1)", "sqrt(R - 9)", "current", "en1990-rc2"),
    *("a.csv", "cases.csv", "piles", "list 1", "Study cases", "Study", "Study cases member"),
    *("W14x22", "W0x0", "6 m", "3 kN", "kN·m", "[m]", "yes", "TTF", "left", "interval", "n/a"),
)
_KEYS = (
    *(*keys.STUDY_KEYS, *PROBLEM_KEYS, *entries.FIELD_KEYS, *keys.FACTOR_KEYS),
    *(*keys.ROW_KEYS, *entries.LIFETIME_KEYS, "format", "table", "R.cov", "R.companion"),
)
_SIGNS = (*"\"'[]{}(),;.=#\\\n\r\t %-+*/^<>e0\0\x1b\xa0\ufeff−×", '"""', "\n\n", "**", "sep=;\n")
_ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "gbk", "utf-32")


def expression(random: Random, depth: int = 4) -> str:
    if depth <= 0 or random.random() < 0.2:
        return random.choice(["R", "S", "γ", "pi", "0", "1", "2.5", "1e308", "1e-320", "10%"])
    a, b, c = (expression(random, depth - 1) for _ in range(3))
    function = random.choice(sorted(FUNCTIONS))
    sign = random.choice(["+", "-", "*", "/", "^", "**", "<", ">=", "==", "!="])
    forms = [f"{a} {sign} {b}", f"({a} {sign} {b})", f"-{a}", f"{function}({a})"]
    return random.choice([*forms, *forms, f"max({a}, {b}, {c})", f"where({a}, {b}, {c})"])


def value(random: Random) -> Any:
    pool = random.choice([_NUMBERS, _NUMBERS, _ODD, _TEXTS, _TEXTS, _KEYS, list(DISTRIBUTIONS)])
    return random.choice(pool)


def text(random: Random, original: str) -> str:
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(original))
        stop = start + random.choice([0, 0, 1, 2, 10, 60])
        piece = original[start:stop]
        repeated = (piece[:10] or random.choice(_SIGNS)) * random.choice([2, 150, 3000, 30_000])
        new = random.choice(["", *random.choices(_SIGNS, k=3), str(value(random)), repeated])
        original = original[:start] + new + original[stop:]
    return original


def encoded(random: Random, content: str) -> bytes:
    encoding = random.choice(_ENCODINGS) if random.random() < 0.1 else "utf-8"
    saved = content.encode(encoding, "replace")
    return _damaged(random, saved) if random.random() < 0.04 else saved


def _damaged(random: Random, content: bytes) -> bytes:
    at = random.randint(0, len(content))
    return content[:at] + random.randbytes(2) + random.choice([b"", content[at + 2 :]])


def toml(random: Random, original: str) -> bytes:
    if random.random() < 0.3:
        return encoded(random, text(random, original))
    data = tomllib.loads(original)
    for _ in range(random.randint(1, 2)):
        spots = _spots(data)
        (holder, key), (other, other_key) = random.choices(spots, k=2)
        moved = tomllib.loads(tomli_w.dumps({"k": other[other_key]}))["k"]
        new = random.choice([value(random), value(random), [value(random)], moved])
        action = random.random()
        if action < 0.15:
            del holder[key]
        elif action < 0.5 and isinstance(holder, dict):
            name = random.choice([*_KEYS, *_TEXTS, str(other_key).upper()])
            holder[name] = holder.pop(key) if action < 0.25 else new
        else:
            holder[key] = new
    return encoded(random, tomli_w.dumps(data))


def _spots(holder: Any) -> list[tuple[Any, Any]]:
    keys = holder if isinstance(holder, dict) else range(len(holder))
    inner = (_spots(holder[key]) for key in keys if isinstance(holder[key], dict | list))
    return [(holder, key) for key in keys] + [spot for spots in inner for spot in spots]


def cells(random: Random, original: list[list[Any]]) -> list[list[Any]]:
    rows = [list(row) for row in original]
    for _ in range(random.randint(1, 3)):
        rows = rows or [[]]
        at = random.randrange(len(rows))
        column, new, action = random.randint(0, len(rows[at])), value(random), random.random()
        if action < 0.6:
            rows[at][column : column + 1] = [random.choice([new, new, new, None])]
        elif action < 0.8:
            rows[at : at + 1] = random.choice([[], [rows[at], list(rows[at])], [[new], rows[at]]])
        elif action < 0.85:
            del rows[at:]
        else:
            for row in rows[random.choice([0, 1, at]) :]:
                row[column : column + 1] = [] if action < 0.92 else [new]
    return rows


def csv(random: Random, original: str) -> bytes:
    if random.random() < 0.25:
        return encoded(random, text(random, original))
    rows = cells(random, [line.split(",") for line in original.splitlines()])
    delimiter = random.choice(",,;\t")
    lines = (delimiter.join("" if cell is None else str(cell) for cell in row) for row in rows)
    return encoded(random, "\n".join(lines))


def workbook(random: Random, original: Sheets) -> bytes:
    sheets, name, action = dict(original), random.choice(list(original)), random.random()
    if action < 0.05:
        del sheets[name]
    elif action < 0.8:
        sheets[name] = cells(random, sheets[name])
    buffer = saved(sheets)
    if action > 0.97:
        return _damaged(random, buffer.getvalue())
    return _with_damaged_part(random, buffer) if action > 0.8 else buffer.getvalue()


def saved(sheets: Sheets) -> BytesIO:
    buffer = BytesIO()
    options = {"in_memory": True, "nan_inf_to_errors": True, "default_date_format": "d.m.yy"}
    with xlsxwriter.Workbook(buffer, options) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [_cell(cell) for cell in row])
    return buffer


def input_sheets(content: bytes) -> Sheets:
    book = openpyxl.load_workbook(BytesIO(content))
    sheets = (sheet for sheet in book if sheet.title.startswith(("Study", "Problem")))
    return {sheet.title: [list(row) for row in sheet.values if any(row)] for sheet in sheets}


def _cell(cell: Any) -> Any:
    return str(cell) if isinstance(cell, list | dict) or cell == 10**400 else cell


def _with_damaged_part(random: Random, original: BytesIO) -> bytes:
    buffer = BytesIO()
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(buffer, "w") as target:
        chosen = random.choice([name for name in source.namelist() if name.startswith("xl/")])
        for name in source.namelist():
            xml = source.read(name).decode()
            if name == chosen:
                spot = random.choice(list(re.finditer(r'(?<=[">])[\w.:]+(?=["<])', xml)))
                new = random.choice([value(random), "XFD1048576", "A999999999", "e", "b", "d"])
                xml = f"{xml[: spot.start()]}{new}{xml[spot.end() :]}"
            target.writestr(name, xml)
    return buffer.getvalue()
