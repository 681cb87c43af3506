"""A problem from a TOML file or a workbook."""

from dataclasses import replace
from pathlib import Path

from calibrate.files.studies.documents import load_document
from calibrate.files.studies.places import JoinedOrigin
from calibrate.files.tables.account import Account
from calibrate.model.problem import Problem
from calibrate.model.problem_reader import read_problem


def read_problem_file(path: Path) -> Problem:
    document = load_document(path)
    problem = read_problem(document.data, document.origin)
    return replace(problem, path=path, warnings=(*document.warnings, *problem.warnings))


def accounts_of(problem: Problem) -> tuple[Account, ...]:
    """What was read from each sheet of its workbook; nothing for a problem from TOML or Python."""
    return problem.origin.accounts if isinstance(problem.origin, JoinedOrigin) else ()
