"""The sheets of a study or problem workbook. Saved files rely on these names for ever."""

from typing import NamedTuple

from calibrate.calibration.study.keys import FACTOR_KEYS, SOURCE_KEYS
from calibrate.files.studies.entries import USUAL_VARIABLE_KEYS
from calibrate.model.variables import VARIABLE_KEYS

STUDY, PROBLEM = "Study", "Problem"
"""The sheet of settings. Every other sheet's name starts with the same word."""
SETTING, VALUE, ROW, EXPRESSION, NOTE = "Setting", "value", "Row", "expression", "note"
NOTE_COLUMNS = (NOTE, "notes", "comment", "comments", "remark", "remarks")
"""Headings over free text. In a table of cases, a constant of such a name is `note.value`."""
RECORD, NOTES, LISTS = "record", "notes", "lists"
HELP = "help"
ABOUT, TABLE, LABEL = "About", "table", "label"
COMPANION = ".companion"
OPTION = "option "
LIST_NAME = "list {}"


class Section(NamedTuple):
    """A top-level entry that has a sheet of its own."""

    key: str
    sheet: str
    label: str
    """The first heading, by which the header is found."""
    columns: tuple[str, ...] = ()
    """The headings after it that are always written."""
    optional: tuple[str, ...] = ()
    """Further headings that are understood."""


_VARIABLE_COLUMNS = (VALUE, *USUAL_VARIABLE_KEYS, *SOURCE_KEYS)
_OPTIONAL = tuple(key for key in VARIABLE_KEYS if key not in (*_VARIABLE_COLUMNS, "companion"))
FACTORS = Section("factors", "factors", "Factor", FACTOR_KEYS, SOURCE_KEYS)
COMBINATIONS = Section("combinations", "combinations", "Combination", (EXPRESSION,))
LIMIT_STATES = Section("limit_states", "limit states", "Limit state", (EXPRESSION,))
VARIABLES = Section("variables", "variables", "Name", _VARIABLE_COLUMNS, _OPTIONAL)
CASES = Section("cases", "cases", "Axis", (TABLE, "values", "weights", "from", "to", "count"))
CONSTRAINTS = Section("constraints", "constraints", "Constraint")
CORRELATIONS = Section("correlation", "correlations", "First", ("second", "coefficient"))
SOURCES = Section("sources", "sources", "Name", SOURCE_KEYS)
LABELS = Section("labels", "labels", "Name", (LABEL,))
UNNAMED = (CONSTRAINTS, CORRELATIONS)
"""The sections that are lists. In the others each row starts with its name."""
SECTIONS = {
    STUDY: (FACTORS, COMBINATIONS, VARIABLES, CASES, CONSTRAINTS, CORRELATIONS, SOURCES, LABELS),
    PROBLEM: (VARIABLES, LIMIT_STATES, CORRELATIONS),
}
FIXED_SHEETS = {
    f"{kind} {name}".strip().casefold()
    for kind, sections in SECTIONS.items()
    for name in ("", RECORD, LISTS, *(section.sheet for section in sections))
}
"""The names of the sheets other than tables of cases, in lower case."""
