"""The sheets of a study or problem workbook. Saved files rely on these names for ever."""

from typing import NamedTuple

STUDY, PROBLEM = "Study", "Problem"
"""The sheet of settings. Every other sheet's name starts with the same word."""
SETTING, VALUE, ROW, EXPRESSION, NOTE = "Setting", "value", "Row", "expression", "note"
NOTE_COLUMNS = (NOTE, "notes", "comment", "comments", "remark", "remarks")
"""Headings over free text. In a table of cases, a constant of such a name is `note.value`."""
RECORD, NOTES, LISTS = "record", "notes", "lists"
ABOUT = "About"
COMPANION = ".companion"
OPTION = "option "
LIST_NAME = "list {}"


class Section(NamedTuple):
    """A top-level entry that has a sheet of its own."""

    key: str
    sheet: str
    label: str
    """The first heading, by which the header is found."""


FACTORS = Section("factors", "factors", "Factor")
COMBINATIONS = Section("combinations", "combinations", "Combination")
LIMIT_STATES = Section("limit_states", "limit states", "Limit state")
VARIABLES = Section("variables", "variables", "Name")
CASES = Section("cases", "cases", "Axis")
CONSTRAINTS = Section("constraints", "constraints", "Constraint")
CORRELATIONS = Section("correlation", "correlations", "First")
SOURCES = Section("sources", "sources", "Name")
SECTIONS = {
    STUDY: (FACTORS, COMBINATIONS, VARIABLES, CASES, CONSTRAINTS, CORRELATIONS, SOURCES),
    PROBLEM: (VARIABLES, LIMIT_STATES, CORRELATIONS),
}
