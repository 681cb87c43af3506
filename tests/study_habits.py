"""Clean tables of studies, for the property test of people's habits."""

import xlsxwriter
from habits import Sheet, names

import calibrate as cal


class StudySheet(Sheet):
    """A sheet in a study workbook that starts from a built-in code."""

    name = "Sites"

    def save(self, folder, name="study"):
        with xlsxwriter.Workbook(folder / f"{name}.xlsx") as book:
            self._write(book, [*self.top, *self.head, *self.body])
            book.worksheets()[0].name = self.name
            forms = {"Study": [["Setting", "value"], ["code", "piles"]]}
            if self.name == "Sites":
                forms["Study cases"] = [["Axis", "table"], ["site", self.name]]
            for title, rows in forms.items():
                page = book.add_worksheet(title)
                for at, row in enumerate(rows):
                    page.write_row(at, 0, row)
        return folder / f"{name}.xlsx"


def _sites(random):
    return [
        [name, random.randint(1, 9), *(round(random.uniform(*span), 2) for span in spans)]
        for name in names(random, random.randint(4, 12))
        for spans in [((1, 4), (0.9, 1.5), (20, 50))]
    ]


def case_file(random):
    return Sheet(["site", "weight", "dead_to_live", "R.bias", "R.cov [%]"], _sites(random))


def case_sheet(random):
    return StudySheet(["Row", "weight", "dead_to_live", "R.bias", "R.cov [%]"], _sites(random))


def variables_sheet(random):
    rows = [
        [name, "lognormal", round(random.uniform(1, 1.4), 2), round(random.uniform(8, 40), 1)]
        for name in "RDL"
    ]
    sheet = StudySheet(["Name", "dist", "bias", "cov [%]"], rows)
    sheet.name = "Study variables"
    return sheet


def study_in(path):
    return cal.load_study(path).to_dict()


def study_beside(path):
    study = path.with_name("study.toml")
    study.write_text(f'code = "piles"\n[cases]\nsite = "{path.name}"', encoding="utf-8")
    return study_in(study)


STUDY_KINDS = {
    "case file": (case_file, study_beside),
    "case sheet": (case_sheet, study_in),
    "study": (variables_sheet, study_in),
}
