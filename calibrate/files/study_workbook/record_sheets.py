"""The sheets of a workbook that hold no entries: its notes, and a report's record of its run."""

import re
from collections.abc import Iterator

from calibrate.errors import InputError
from calibrate.files.studies.record import Note, Record
from calibrate.files.study_workbook import layout
from calibrate.files.study_workbook.form_sheets import FormSheets, setting_cells
from calibrate.files.tables.grid import as_text

_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}


def read_record(sheets: FormSheets) -> Record:
    table = sheets.table(f"{sheets.kind} {layout.RECORD}", layout.SETTING)
    if table is None:
        return Record()
    texts, options, sweep = {}, {}, []
    for written, row, column in setting_cells(table):
        name = written.casefold()
        text = texts[name] = table.text(row, column)
        if name.startswith(layout.OPTION):
            if text.casefold() not in _YES_OR_NO:
                raise InputError("type yes or no.", place=table.place(row, column))
            options[name.removeprefix(layout.OPTION)] = _YES_OR_NO[text.casefold()]
        if name.startswith(("vary", "each")) and text:
            sweep.append((name[:4], text))
        if name == "seed" and not re.fullmatch(r"[0-9]{0,400}", text):
            message = "the seed is a whole number, 0 or more. Mend it, or clear the cell."
            raise InputError(message, place=table.place(row, column))
    seed = int(texts["seed"]) if texts.get("seed") else None
    return Record(texts.get("version", ""), texts.get("digest", ""), seed, options, tuple(sweep))


def read_notes(sheets: FormSheets) -> Iterator[Note]:
    grid = sheets.grid(f"{sheets.kind} {layout.NOTES}")
    lines = grid.lines if grid else []
    start = next((at + 1 for at, line in enumerate(lines) if line.at(0) == layout.ABOUT), 0)
    for line in lines[start:]:
        *about, text = map(as_text, line.filled)
        yield " ".join(about), text
