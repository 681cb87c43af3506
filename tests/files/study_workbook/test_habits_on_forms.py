"""Any habit on a study's fixed sheets gives the clean study, or a refusal that names the place."""

import re
from random import Random

import xlsxwriter
from habits import Sheet, spoil

import calibrate as cal


class VariablesSheet(Sheet):
    def save(self, folder, name="study"):
        with xlsxwriter.Workbook(folder / f"{name}.xlsx") as book:
            self._write(book, [*self.top, *self.head, *self.body])
            book.worksheets()[0].name = "Study variables"
            settings = book.add_worksheet("Study")
            settings.write_row(0, 0, ["Setting", "value"])
            settings.write_row(1, 0, ["code", "piles"])
        return folder / f"{name}.xlsx"


def test_habits_never_give_another_study(tmp_path):
    same = 0
    for seed in range(60):
        random = Random(f"study {seed}")
        figures = {name: (random.randint(100, 140) / 100, random.randint(8, 40)) for name in "RDL"}
        rows = [[name, "lognormal", *pair] for name, pair in figures.items()]
        spoilt = spoil(VariablesSheet(["Name", "dist", "bias", "cov [%]"], rows), random)
        try:
            read = cal.load_study(spoilt.save(tmp_path)).to_dict()["variables"]
        except cal.InputError as error:
            assert re.search(r"(row|cell [A-Z]+) ?\d", str(error)), (seed, spoilt.habits)
            continue
        found = {name: (v["bias"], round(100 * v["cov"], 9)) for name, v in read.items()}
        assert found == figures, (seed, spoilt.habits)
        same += 1
    assert same >= 4  # These sheets refuse any row that is no entry, so most habits are refused.
