"""The line of help beside each field of a study or problem workbook, and its drop-down list."""

from collections.abc import Sequence

from calibrate.calibration.study.keys import KEYS
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.variables import STATUSES

STUDY_SETTINGS = {key.name: key.help for key in KEYS if key.kind != "section"}
PROBLEM_SETTINGS = {
    "title": "Shown at the top of the report.",
    "limit_state": "An expression that is zero or negative on failure, such as R - S. For a "
    "system, leave this empty and fill in the sheet of limit states.",
    "system": "For several limit states: series, parallel, or cut sets such as g1, g2; g3.",
    "solve_for": "The constant whose value is to meet target_beta. Optional.",
    "target_beta": "The reliability index that solve_for is to meet.",
    "lifetime.pulses": "For reliability over time: the variable drawn afresh at each event. The "
    "limit state may then use the time t.",
    "lifetime.rate": "Events a year.",
    "lifetime.years": "The ages to report, such as 1; 10; 50.",
}
RECORD = {
    "version": "The version of calibrate that wrote this report.",
    "seed": "The seed of its random numbers.",
    "digest": "SHA-256 of the study. It is the same for the same inputs, as TOML or as a workbook.",
}
FORMAT = "The version of this layout. Leave it as it is."
SWEEP = "What was swept; 'calibrate sweep' on this workbook does so again."
OPTION = "An option of the run; 'calibrate run' on this workbook takes it again."

INTRODUCTIONS = {
    "Study": "Type in the yellow cells of this sheet and the next ones, save, and run "
    "'calibrate run' on this file. Write expressions without '=' in front, with * to multiply, "
    "^ for a power and a decimal point. Names are case-sensitive.",
    "Problem": "Type in the yellow cells of this sheet and the next ones, save, and run "
    "'calibrate analyse' on this file. Write expressions without '=' in front, with * to "
    "multiply, ^ for a power and a decimal point. Names are case-sensitive.",
    "factors": "A factor with min and max is calibrated. To keep one fixed, clear its min, max and "
    "step. Keep at least one scale fixed: doubling every load factor and φ changes nothing.",
    "combinations": "The code's design loads. The one that needs the largest z governs. A random "
    "variable stands for its nominal value here.",
    "limit_states": "Only for a system. Each is zero or negative on failure.",
    "variables": "A row with a value is a constant or a named expression. A row with dist is a "
    "random variable: give mean or bias, and sd or cov. Any number may be an expression in "
    "constants. For native parameters add columns such as lower, upper, shape or scale.",
    "companions": " A row named L.companion is the load L while another load leads.",
    "cases": "The family of cases is every row or value of each axis with every one of the "
    "others. An axis has a table, or values, or from, to and count. No axis means one case.",
    "rows": "One row of the table a line. A heading is a name, or a name and one of its keys such "
    "as R.cov; add columns and rows as you need. A weight of 0 takes a row out of the means.",
    "constraints": "Relations that the calibrated factors must keep. Optional.",
    "correlation": "Pairs of random variables that are correlated. Others are independent.",
    "sources": "Where factors, constants, combinations, target_beta and weights come from. A "
    "random variable has its source beside it. When you change a figure, change its source too.",
    "labels": "The words that reports show for a factor, variable, axis or row. They change no "
    "result. A name such as gamma_G shows as γG by itself.",
    "lists": "Lists too long for one cell. The cell that uses one holds its heading.",
    "notes": "Comments. They change no result.",
    "record": "How this report was made. 'calibrate run' on this workbook gives it again.",
}
COLUMNS = {
    "Factor": "Its name in expressions",
    "Combination": "Any label",
    "Limit state": "Its name in cut sets",
    "Name": "As used in expressions",
    "Axis": "Values define a constant of this name",
    "Row": "Any label",
    "Constraint": "Such as gamma_L >= gamma_D",
    "First": "A random variable",
    "second": "Another",
    "coefficient": "Pearson's, between −1 and 1",
    "expression": "In terms of the names on the other sheets",
    "value": "A number or an expression",
    "label": "Its words in reports",
    "today": "Today's value",
    "min": "Lowest allowed",
    "max": "Highest allowed",
    "step": "Round to multiples of this",
    "dist": "Distribution",
    "mean": "Mean",
    "bias": "Mean over nominal",
    "sd": "Standard deviation",
    "cov": "sd over mean: 0.1 or 10%",
    "nominal": "The value in the code's equations",
    "fractile": "The nominal value is this quantile",
    "period": "Years of which it is the maximum",
    "interval": "Years for which a load keeps one value",
    "presence": "Probability that it acts in an interval",
    "source": "Where the figures come from",
    "status": "Checked against the source?",
    "table": "A sheet of rows, or a .csv or .xlsx file",
    "values": "Such as 0.6; 0.8; 1",
    "weights": "One for each value. Optional",
    "from": "First value",
    "to": "Last value",
    "count": "How many values",
    "weight": "Its share; any scale",
    "target_beta": "This row's own target",
    "resistance": "This row's own equation",
    "design_resistance": "This row's own equation",
    "load_effect": "This row's own equation",
    "names": "The order of this row's names, where it is not that of the columns",
}
NATIVE_PARAMETER = "A parameter of the distribution"
CHOICES: dict[str, Sequence[str]] = {
    "dist": list(DISTRIBUTIONS),
    "status": STATUSES,
    **{key.name: key.choices for key in KEYS if key.choices},
    "system": ("series", "parallel"),
}
