"""The what-if sheet: type other factors, and plain formulas read every β from the curves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from calibrate.calibration.run import Outcome
from calibrate.calibration.what_if import WhatIf
from calibrate.files.book import INPUT_YELLOW, RED, Book, Worksheet, alignment, line_count
from calibrate.files.long_tables import Column
from calibrate.model.expressions.program import evaluate
from calibrate.reports.calibration import wording
from calibrate.reports.calibration.curves_sheet import (
    OUT,
    beta_formulas,
    place_formulas,
    write_curves,
)
from calibrate.reports.calibration.excel_formulas import formulas
from calibrate.reports.calibration.grouping import load_ratio
from calibrate.reports.calibration.what_if_formulas import (
    BETA_CELL,
    TARGET_CELL,
    Z_CELL,
    CaseFormulas,
    case_formulas,
)
from calibrate.reports.charts import CHART_ROWS, draw
from calibrate.reports.document import Chart, Series

_FIRST_FACTOR_ROW = 4
_NUMBER_WIDTH, _NAME_WIDTH = 13, 50
_TRIED, _TODAY = "β tried", "β today"


def write_what_if(book: Book, outcome: Outcome) -> None:
    sheet, what_if = book.add_sheet("What-if", printed=False), WhatIf(outcome)
    cells = {
        name: f"$B${_FIRST_FACTOR_ROW + 1 + at}"
        for at, name in enumerate(outcome.study.factors)
        if name not in what_if.locked
    }
    written = case_formulas(outcome, cells) if cells else None
    if written:
        _Sheet(book, sheet, what_if, cells, written).write()
        return
    why = (
        "This study's sizing cannot be put in Excel formulas: it is more than quadratic in z, or "
        "too long. To try other factors, type them on the sheet of the study's factors, save, and "
        "run 'calibrate run' on this workbook."
        if cells
        else "This study has no factor to try. Name the code's numbers under its factors."
    )
    sheet.set_column(0, 0, 100)
    book.paragraph(sheet, 0, "What if the factors were different?", [100], "title")
    book.paragraph(sheet, 1, why, [100])


class _Sheet:
    """Every formula is saved with its value, for previews that do not calculate."""

    def __init__(
        self,
        book: Book,
        sheet: Worksheet,
        what_if: WhatIf,
        cells: dict[str, str],
        written: CaseFormulas,
    ) -> None:
        outcome = self.outcome = what_if.outcome
        self.book, self.sheet, self.accuracy = book, sheet, what_if.accuracy
        self.cells, self.written = cells, written
        self.model, self.curves = outcome.model, what_if.curves
        self.compared = wording.compared_sets(outcome)
        self.shown = outcome.sets[list(self.compared)[-1]]
        self.count, self.log_z = len(self.model.family), np.log(self.shown.z)
        self.position, self.betas = what_if.read(self.log_z)
        self.beta = self.betas.min(axis=0)
        self.ratio_name, self.ratio = load_ratio(self.model)
        self.situations = [f"β, situation {n + 1}" for n in range(len(self.betas))] * (
            len(self.betas) > 1
        )
        self.headings = ["case", _TRIED, _TODAY, "target", "z tried", "z today", "weight"]
        self.headings += ["floor"] * (outcome.objective.floors is not None)
        self.headings += ["x of today", "x of chart", "loss", "place on curve", *self.situations]
        self.letters = {heading: xl_col_to_name(at) for at, heading in enumerate(self.headings)}
        self.results_row = _FIRST_FACTOR_ROW + len(outcome.study.factors) + 1
        below_results = self.results_row + 10 + len(outcome.study.constraints)
        self.cases_row = max(below_results, _FIRST_FACTOR_ROW + CHART_ROWS + 1)

    def write(self) -> None:
        widths = [_NAME_WIDTH] + [_NUMBER_WIDTH] * (len(self.headings) - 1)
        self.sheet.set_column(0, 0, _NAME_WIDTH)
        self.sheet.set_column(1, len(widths) - 1, _NUMBER_WIDTH)
        self.book.paragraph(self.sheet, 0, "What if the factors were different?", widths, "title")
        help_text = (
            "Type factors in the yellow cells, and everything on this sheet follows. Each β is "
            f"read from the sheet Curves, and lies within {self.accuracy:g} of a full run. "
            f"Beyond the curves it shows as '{OUT}'. If nothing changes, click Enable Editing."
        )
        self.book.paragraph(self.sheet, 1, help_text, widths[:10])
        self._factors()
        self._results()
        self._cases(write_curves(self.book, self.curves))
        self._chart()

    def _span(self, heading: str) -> str:
        letter = self.letters[heading]
        return f"${letter}${self.cases_row + 2}:${letter}${self.cases_row + 1 + self.count}"

    def _small_table(self, name: str, top: int, length: int) -> None:
        headings = [name, "tried", *self.compared.values()]
        self.book.add_table(
            self.sheet, f"tried {name}", (top, 0), headings, length, right=(1, 2, 3)
        )

    def _factors(self) -> None:
        book, sheet, factors = self.book, self.sheet, self.outcome.study.factors
        number = book.style(num_format="0.00##")
        typed = book.style("strong", num_format="0.00##", bg_color=INPUT_YELLOW, border=1)
        rule = {"validate": "decimal", "criteria": "between", "minimum": -1e12, "maximum": 1e12}
        self._small_table("factor", _FIRST_FACTOR_ROW - 1, len(factors))
        for row, name in enumerate(factors, start=_FIRST_FACTOR_ROW):
            free = name in self.cells
            caption = self.outcome.study.labels.caption(name)
            book.put(sheet, row, 0, caption + " (not live: it also sets β directly)" * (not free))
            book.put(sheet, row, 1, self.shown.factors[name], typed if free else number)
            sheet.data_validation(row, 1, row, 1, rule | {"error_message": "Type a number."})
            for column, key in enumerate(self.compared, start=2):
                book.put(sheet, row, column, self.outcome.sets[key].factors[name], number)

    def _results(self) -> None:
        objective, weights, beta = self.outcome.objective, self._span("weight"), self._span(_TRIED)
        tried = replace(self.shown, beta=self.beta, beta_mean=self.model.family.mean(self.beta))
        sets = [tried.scored(objective), *(self.outcome.sets[key] for key in self.compared)]
        change = f"SUMPRODUCT({weights},{self._span('z tried')}/{self._span('z today')})-1"
        mean, loss = (f"SUMPRODUCT({weights},{span})" for span in (beta, self._span("loss")))
        lines: list[tuple[str, str, str, Sequence[Any]]] = [
            ("mean β (weighted)", mean, "0.000", [s.beta_mean for s in sets]),
            ("lowest β", f"MIN({beta})", "0.000", [s.beta_min for s in sets]),
            ("highest β", f"MAX({beta})", "0.000", [s.beta_max for s in sets]),
            ("objective", loss, "0.00000", [s.objective for s in sets]),
            ("change in material", change, "+0.0%;-0.0%;0.0%", [s.material - 1 for s in sets]),
        ]
        if objective.floors is not None:
            under = f"SUMPRODUCT(--({beta}<{self._span('floor')}-0.001))"
            counts = [int(np.sum(s.beta < objective.floors - 0.001)) for s in sets]
            lines.append(("cases under the floor", under, "0", counts))
        complete = f"COUNT({beta})={self.count}"
        lines = [(name, f'IF({complete},{f},"{OUT}")', code, v) for name, f, code, v in lines]
        missing = [int(np.isnan(s.beta).sum()) for s in sets]
        if missing[0]:
            lines = [(name, f, code, [OUT, *values[1:]]) for name, f, code, values in lines]
        lines.append((f"cases {OUT}", f"{self.count}-COUNT({beta})", "0", missing))
        for constraint in self.outcome.study.constraints:
            parts = [formulas(m, self.cells, self.shown.factors, 1) for m in constraint.margins]
            holds = [all(evaluate(m, s.factors) >= -1e-8 for m in constraint.margins) for s in sets]
            if all(parts):
                test = ",".join(f"{part[0]}>=-0.00000001" for part in parts if part)
                formula = f'IFERROR(IF(AND({test}),"holds","broken"),"broken")'
                words = ["holds" if h else "broken" for h in holds]
                lines.append((constraint.text, formula, "General", words))
        self._small_table("result", self.results_row, len(lines))
        for row, (name, formula, code, values) in enumerate(lines, start=self.results_row + 1):
            self.book.put(self.sheet, row, 0, self.outcome.study.labels.sentence(name))
            strong = self.book.style("strong", num_format=code, align="right")
            self.sheet.write_formula(row, 1, formula, strong, values[0])
            plain = self.book.style(num_format=code, align="right")
            for column, value in enumerate(values[1:], start=2):
                self.book.put(self.sheet, row, column, value, plain)

    def _cases(self, curves_sheet: str) -> None:
        book, sheet, family = self.book, self.sheet, self.model.family
        top, today, objective = self.cases_row, self.outcome.sets["current"], self.outcome.objective
        numbers = range(1, len(self.headings))
        book.add_table(sheet, "tried cases", (top, 0), self.headings, self.count, right=numbers)
        book.fit_row(sheet, top, 2.25)
        values = {
            _TRIED: self.beta, _TODAY: today.beta, "target": objective.targets,
            "z tried": self.shown.z, "z today": today.z, "weight": family.weights,
            "floor": objective.floors, "x of chart": self.ratio,
            "x of today": self.ratio + 0.015 * np.ptp(self.ratio),  # Aside, to hide no other point.
            "loss": objective.losses(self.log_z, self.beta), "place on curve": self.position,
            **dict(zip(self.situations, self.betas, strict=False)),
        }  # fmt: skip
        codes = {"weight": "0.000%", "loss": "0.0000"}
        z_code = "0.0000" if today.z.min() > 0.01 else "0.000E+00"
        codes |= {"z tried": z_code, "z today": z_code}
        number = partial(book.style, align="right", shrink=True)
        heading = self.outcome.study.labels.heading
        names = [f"{case + 1}: {heading(family.describe(case))}" for case in range(self.count)]
        live = self._formulas(curves_sheet)
        columns = [Column(names, book.style(text_wrap=True, **alignment(0, False)))]
        for name in self.headings[1:]:
            cells, written = np.asarray(values[name]).tolist(), None
            if name in live:
                cells = [value if value == value else OUT for value in cells]
                written = [f'IFERROR({formula},"{OUT}")' for formula in live[name]]
            columns.append(Column(cells, number(num_format=codes.get(name, "0.000")), written))
        book.put_columns(sheet, top + 1, columns, [line_count(n, _NAME_WIDTH + 5) for n in names])
        cell, target = (f"{self.letters[heading]}{top + 2}" for heading in (_TRIED, "target"))
        short = {"type": "formula", "criteria": f"={cell}<{target}-0.3"}
        sheet.conditional_format(
            self._span(_TRIED), short | {"format": book.workbook.add_format({"bg_color": RED})}
        )
        note = "Every case. A red β is more than 0.3 under its target."
        book.put(sheet, top - 1, 0, note, book.style("note"))

    def _addresses(self, heading: str) -> list[str]:
        letter, first = self.letters[heading], self.cases_row + 2
        return [f"{letter}{row}" for row in range(first, first + self.count)]

    def _formulas(self, curves: str) -> dict[str, list[str]]:
        """Those of every case, by heading."""
        sizes, tried, places = map(self._addresses, ("z tried", _TRIED, "place on curve"))
        situations = self.model.situations.of_cases
        typed = (
            f"COUNT($B${_FIRST_FACTOR_ROW + 1}:$B${self.results_row - 1})={len(self.shown.factors)}"
        )
        losses = zip(self.written.loss, sizes, tried, self._addresses("target"), strict=True)
        live = {
            "z tried": [f'IF({typed},{z},"{OUT}")' for z in self.written.z],
            "place on curve": place_formulas(self.curves, curves, situations[0], sizes),
            "loss": [
                loss.replace(Z_CELL, z).replace(BETA_CELL, beta).replace(TARGET_CELL, target)
                for loss, z, beta, target in losses
            ],
        }
        betas = [beta_formulas(self.curves, curves, which, places) for which in situations]
        if not self.situations:
            return live | {_TRIED: betas[0]}
        ends = self._addresses(self.situations[0]), self._addresses(self.situations[-1])
        spans = map(":".join, zip(*ends, strict=True))
        lowest = [f'IF(COUNT({span})={len(betas)},MIN({span}),"{OUT}")' for span in spans]
        return live | dict(zip(self.situations, betas, strict=True)) | {_TRIED: lowest}

    def _chart(self) -> None:
        today, targets = self.outcome.sets["current"].beta, self.outcome.objective.targets
        series = [
            Series("today", self.ratio, today, "points"),
            Series("tried", self.ratio, self.beta, "points"),
            Series("target", self.ratio, targets, "dashed" if np.ptp(targets) == 0 else "points"),
        ]
        # Excel draws text as zero, so the axis starts above it to hide what is out of range.
        lowest = max(0.5, float(np.floor(today.min() - 0.75))) if today.min() > 1 else None
        chart = Chart(
            "β of every case",
            self.outcome.study.labels.heading(self.ratio_name),
            "β",
            series,
            y_from=lowest,
        )
        x_today, x, y_today, *ys = (
            f"='{self.sheet.name}'!{self._span(h)}"
            for h in ("x of today", "x of chart", _TODAY, _TRIED, "target")
        )
        ranges = [(x_today, y_today), *((x, y) for y in ys)]
        drawn = draw(self.book, chart, ranges, 6 * (7 * _NUMBER_WIDTH + 5) + 50)
        self.sheet.insert_chart(
            _FIRST_FACTOR_ROW - 1, 4, drawn, {"x_offset": 30, "description": chart.title}
        )
