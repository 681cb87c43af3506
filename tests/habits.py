"""The habits of people who keep tables, applied at random and labelled in made-up words.

None changes what the table says, so a reader must give the clean table's result or refuse.
"""

import copy
import csv
import re
import statistics
from dataclasses import dataclass, field

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

SYLLABLES = (
    ["ka", "lo", "mir", "sen", "tu", "vor", "éz", "ni", "bra", "öl", "dum", "pe"],
    ["ка", "ло", "мир", "сен", "ту", "вор", "ни", "бра"],
    ["κα", "λο", "μιρ", "σεν", "τυ", "νι"],
    ["平", "均", "合", "計", "値", "備", "考", "験"],
)
STATISTICS = {
    "SUM": sum,
    "AVERAGE": statistics.fmean,
    "STDEV": statistics.stdev,
    "MAX": max,
    "MIN": min,
}


def word(random):
    syllables = random.choice(SYLLABLES)
    return "".join(random.choice(syllables) for _ in range(random.randint(2, 4))).capitalize()


def sentence(random):
    words = [word(random).lower() for _ in range(random.randint(4, 8))]
    if random.random() < 0.4:
        words.insert(3, random.choice(["2024", "12.5", "28", "3/4"]))
    return " ".join(words).capitalize() + random.choice(["", "."])


@dataclass
class Row:
    cells: list
    is_record: bool = False
    style: dict = field(default_factory=dict)
    functions: dict = field(default_factory=dict)  # By column, a function of the records above.
    merged: tuple = ()  # The first and last column.


class Sheet:
    """A table whose first column names its rows. A heading may end in a unit: `span [m]`."""

    def __init__(self, headings, rows):
        self.top, self.head = [], [Row(list(headings))]
        self.body = [Row(list(row), is_record=True) for row in rows]
        self.width, self.formats, self.habits = len(headings), {}, []
        self.suffix, self.delimiter = ".csv", ","
        self.name, self.other_sheets = None, {}  # With other sheets, it is always a workbook.

    @property
    def records(self):
        return [row.cells for row in self.body if row.is_record]

    @property
    def numeric(self):
        columns = range(1, self.width)
        return [c for c in columns if any(isinstance(r[c], int | float) for r in self.records)]

    def numbers(self, column):
        return [row[column] for row in self.records if isinstance(row[column], int | float)]

    def take_units(self):
        """Remove the units from the headings, and return them by column."""
        headings = self.head[-1].cells
        found = {at: re.fullmatch(r"(.+) \[(.+)\]", text or "") for at, text in enumerate(headings)}
        for at, match in found.items():
            headings[at] = match[1] if match else headings[at]
        return {at: match[2] for at, match in found.items() if match}

    def save(self, folder, name="table"):
        path, rows = folder / f"{name}{self.suffix}", [*self.top, *self.head, *self.body]
        if self.suffix == ".xlsx":
            with xlsxwriter.Workbook(path) as book:
                self._write(book, rows)
                for title, lines in self.other_sheets.items():
                    page = book.add_worksheet(title)
                    for at, line in enumerate(lines):
                        page.write_row(at, 0, line)
            return path
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            for row in rows:
                cells = [*row.cells, *[None] * (self.width - len(row.cells))]
                if self.delimiter == ";":
                    cells = [re.sub(r"^(-?\d+)\.(\d)", r"\1,\2", _text(cell)) for cell in cells]
                csv.writer(file, delimiter=self.delimiter).writerow(cells)
        return path

    def _write(self, book, rows):
        page, first = book.add_worksheet(self.name), len(self.top) + len(self.head) + 1
        last = max(at for at, row in enumerate(rows, start=1) if row.is_record)
        for at, row in enumerate(rows):
            if row.merged:
                page.merge_range(at, row.merged[0], at, row.merged[1], None)
            for column, cell in enumerate(row.cells):
                shown = self.formats.get(column) if isinstance(cell, int | float) else None
                style = book.add_format(row.style | ({"num_format": shown} if shown else {}))
                if column in row.functions:
                    letter = xl_col_to_name(column)
                    formula = f"={row.functions[column]}({letter}{first}:{letter}{last})"
                    page.write_formula(at, column, formula, style, cell)
                elif cell is not None:
                    page.write(at, column, cell, style)


def _text(cell):
    return "" if cell is None else str(cell)


def _summary(sheet, random, function, columns):
    cells = [None] * sheet.width
    cells[0] = random.choice([None, word(random), word(random), f"{word(random)} ({word(random)})"])
    extra = random.choice([1, 2, 9])
    for column in columns:
        numbers = sheet.numbers(column)
        decimals = max(len(f"{number:g}".partition(".")[2]) for number in numbers)
        cells[column] = round(STATISTICS[function](numbers), decimals + extra)
    return Row(cells, style={"bold": True} if random.random() < 0.3 else {})


def summary_rows(sheet, random):
    columns = [at for at in sheet.numeric if len(set(sheet.numbers(at))) > 1]
    columns = random.choice([columns, [random.choice(columns)]])
    functions = [random.choice(["SUM", "AVERAGE"]), *random.sample(["STDEV", "MAX", "MIN"], 2)]
    as_formulas = sheet.suffix == ".xlsx" and random.random() < 0.6
    sheet.body += [Row([])] * (random.random() < 0.3)
    for function in functions[: random.randint(1, 3)]:
        sheet.body.append(_summary(sheet, random, function, columns))
        sheet.body[-1].functions = dict.fromkeys(columns if as_formulas else (), function)


def remark_below(sheet, random):
    text = random.choice([word(random), sentence(random), f"{word(random)}: {word(random)}"])
    row = Row(random.choice([[text], [text], [f"{word(random)}:", sentence(random)]]))
    if sheet.suffix == ".xlsx" and len(row.cells) == 1 and random.random() < 0.3:
        row.merged = (0, sheet.width - 1)
    sheet.body += [*[Row([])] * (random.random() < 0.5), row]


def title(sheet, random):
    sheet.top += [Row([sentence(random)]), *[Row([])] * random.randint(0, 1)]


def subheading(sheet, random):
    row = Row([word(random)], style={"bold": random.random() < 0.5})
    sheet.body.insert(random.randrange(len(sheet.records)), row)


def headings_again(sheet, random):
    sheet.body.insert(random.randrange(2, len(sheet.records)), copy.deepcopy(sheet.head[-1]))


def empty_row(sheet, random):
    sheet.body.insert(random.randrange(1, len(sheet.records)), Row([]))


def struck_row(sheet, random):
    if sheet.suffix == ".xlsx":
        cells = [c * 0.6 if isinstance(c, float) else c for c in random.choice(sheet.records)]
        row = Row(cells, style={"font_strikeout": True})
        sheet.body.insert(random.randint(0, len(sheet.records)), row)


def merged_across(sheet, random):
    """Two neighbours that are equal become one cell."""
    for row in sheet.body if sheet.suffix == ".xlsx" else ():
        for at in sheet.numeric[:-1] if row.is_record else ():
            if row.cells[at] and row.cells[at] == row.cells[at + 1] and random.random() < 0.5:
                row.cells[at + 1], row.merged = None, (at, at + 1)
                return


def date_for_a_number(sheet, random):
    """Excel has turned a number into a date. Only a refusal is right."""
    if random.random() < 0.2:
        date = random.choice(["1/5/2026", "2026-05-01", "01.05.2026"])
        random.choice(sheet.records)[random.choice(sheet.numeric)] = date


def units_elsewhere(sheet, random):
    """In a row of their own, in a second row of headings, in the number format or in each cell."""
    units, way = sheet.take_units(), random.choice(["row", "above", "cells", "cells"])
    if way == "row" and units:
        sheet.head.append(Row([units.get(at) for at in range(sheet.width)]))
    elif way == "above" and units:
        upper = [None] * sheet.width
        for at in sheet.numeric:
            if at not in units or units[at] != units.get(at - 1):
                upper[at] = word(random) + (f" [{units[at]}]" if at in units else "")
        sheet.head.insert(0, Row(upper))
    elif sheet.suffix == ".xlsx":
        sheet.formats = {at: f'0.0" {unit}"' for at, unit in units.items()}
    else:
        for row in sheet.body:
            for at, unit in units.items():
                if at < len(row.cells) and isinstance(row.cells[at], int | float):
                    row.cells[at] = f"{row.cells[at]} {unit}"


HABITS = (
    *(title, summary_rows, remark_below, subheading, struck_row, merged_across, empty_row),
    *(date_for_a_number, units_elsewhere, headings_again),
)


def spoil(sheet, random, habits=HABITS):
    """A copy with some of the habits, as a workbook or as text in either dialect."""
    sheet = copy.deepcopy(sheet)
    suffix, sheet.delimiter = random.choice([".csv", ".xlsx"]), random.choice(",;")
    sheet.suffix = ".xlsx" if sheet.other_sheets else suffix
    chosen = random.sample(habits, random.randint(1, min(4, len(habits))))
    for habit in habits:
        if habit in chosen or (habit is summary_rows and random.random() < 0.4):
            habit(sheet, random)
            sheet.habits.append(habit.__name__)
    return sheet


def names(random, count):
    """Names for the rows, as people give them: a series, numbers, years or words."""
    stem, first = random.choice(["B", "S-", f"{word(random)} "]), random.choice([1, 101, 1985])
    words = list(dict.fromkeys(word(random) for _ in range(3 * count + 9)))[:count]
    series = [f"{stem}{number + 1}" for number in range(count)]
    return random.choice([series, series, list(range(first, first + count)), words])
