"""A problem from a TOML file or a workbook."""

from dataclasses import replace
from pathlib import Path

from calibrate.files.studies.documents import load_document
from calibrate.model.problem import Problem
from calibrate.model.problem_reader import read_problem


def read_problem_file(path: Path) -> Problem:
    document = load_document(path)
    problem = read_problem(document.data, document.origin)
    return replace(problem, path=path, warnings=(*document.warnings, *problem.warnings))
