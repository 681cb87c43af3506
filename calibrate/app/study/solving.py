"""The jobs of the Calibrate view: open the study, calibrate it, check it, and try other factors."""

from dataclasses import asdict, dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.api.calibration import (
    Calibration,
    Study,
    document_of,
    extended,
    load_study,
    outcome_of,
    run_as_far_as_possible,
)
from calibrate.app.jobs import Inputs, Job
from calibrate.app.study.edits import edited, number_or_text
from calibrate.app.work import Work
from calibrate.calibration.case_detail import CaseDetail, case_detail
from calibrate.calibration.factor_sets import FactorSet, assess
from calibrate.calibration.run import Options, Outcome
from calibrate.calibration.what_if import Trial, WhatIf
from calibrate.errors import InputError, NoAnswerError, Question, under
from calibrate.files import library
from calibrate.files.handed import Files, MissingFile
from calibrate.files.studies.canonical import canonical
from calibrate.files.studies.documents import load_document
from calibrate.files.studies.entries import Entries
from calibrate.files.studies.record import Note
from calibrate.files.tables.row_choices import row_choices
from calibrate.model import keys
from calibrate.progress import Progress
from calibrate.reports.calibration.wording import compared_sets
from calibrate.version import FORMAT_VERSION

FRESH_START: Inputs = {
    "answers": {},
    "edits": {},
    "trial": {},
    "case": None,
    "sweep": {},
    "sampled": False,
}
"""The inputs that are reset when another study is opened."""
_MOST_SAMPLED_LIVE = 5000


@dataclass(eq=False)
class Opened:
    study: Study
    notes: tuple[Note, ...]
    """The comments in its file."""
    unedited: "Solved | None" = None

    @property
    def name(self) -> str:
        return document_of(self.study).name

    @cached_property
    def entries(self) -> Entries:
        """In our spelling of the keys, which the cells rely on."""
        return {"format": FORMAT_VERSION} | canonical(document_of(self.study).data)

    @cached_property
    def reading_warnings(self) -> list[str]:
        """The warnings about its files, which a study made from its entries would lack."""
        own = document_of(self.study).warnings
        again = document_of(Study(self.entries)).warnings if own else ()
        return [warning for warning in own if warning not in again]


@dataclass(eq=False)
class Solved:
    opened: Opened
    study: Study
    result: Calibration
    checked: "Solved | None" = None

    @property
    def outcome(self) -> Outcome:
        return outcome_of(self.result)

    @cached_property
    def what_if(self) -> WhatIf:
        return WhatIf(self.outcome)

    @property
    def proposed(self) -> str:
        """The set that the sliders start from: today's, if there is no proposal."""
        return list(compared_sets(self.outcome))[-1]

    @property
    def can_sample(self) -> bool:
        """Whether a sampled β differs from the study's own, and comes soon enough for a slider."""
        is_small = len(self.outcome.model.family) <= _MOST_SAMPLED_LIVE
        return is_small and self.outcome.study.method in ("form", "sorm")

    def again(self, progress: Progress, **extras: bool) -> "Solved":
        """With these extras, and those that the command would add."""
        asked = {**document_of(self.opened.study).options, "verify": True, **extras}
        return _solved(self.opened, self.study, extended(self.result, asked, progress))


@dataclass(eq=False)
class Tried:
    """The set of factors on the sliders."""

    solved: Solved
    set: FactorSet | Trial
    name: str
    """Its name among the result's sets; empty for the user's own."""
    method: str


def start_study(work: Work, code: str, solve: bool) -> None:
    work.start_with({"code": code, "files": {}, "pins": (), **FRESH_START})

    def add(name: str, compute: Any, needs: tuple[str, ...], after: str = "") -> None:
        work.jobs[name] = Job(name, compute, work.notify, needs, work.jobs.get(after))

    add("opened", _open, ("code", "files", "answers"))
    add("proposal", _propose, ("edits",), "opened")
    add("tried", _try, ("trial", "sampled"), "proposal")
    add("detail", _detail, ("case",), "tried")
    if solve:
        work.notify()


def _open(inputs: Inputs, progress: Progress) -> Opened:
    if not inputs["files"]:
        return _built_in(inputs["code"])
    errors = []
    for name in _likely_studies(inputs["files"]):
        try:
            with row_choices(**inputs["answers"]):
                return _read(Path(name))
        except InputError as error:
            errors.append(error)
    raise next((error for error in errors if isinstance(error, MissingFile | Question)), errors[0])


@cache
def _built_in(code: str) -> Opened:
    """Cached, and it keeps its results once they are found, so that a new tab opens at once."""
    return _read(library.code_path(code))


def _read(path: Path) -> Opened:
    study = load_study(path)
    own = {file for file in document_of(study).inputs if file.parent != library.codes_folder()}
    names = [file.name.casefold() for file in own]
    if twin := next((name for name in names if names.count(name) > 1), None):
        message = (
            f"it needs two files named '{twin}', which the page cannot tell apart. Rename one."
        )
        raise InputError(message, place=str(path))
    return Opened(study, load_document(path, with_notes=True).notes)


def _likely_studies(files: Files) -> list[str]:
    """The files that may hold the study. The others are taken for its case files."""
    for suffix in (".toml", ".xlsx"):
        if names := [name for name in files if name.lower().endswith(suffix)]:
            if suffix == ".toml" and len(names) > 1:
                raise InputError("these are several studies. Open one at a time, and pin each.")
            return names
    raise InputError(
        "a study is a .toml or .xlsx file. For test data use Fit, and for a list of members use "
        "Check a member.",
        place=", ".join(files),
    )


def _propose(inputs: Inputs, progress: Progress) -> Solved:
    opened: Opened = inputs["opened"]

    def solved(study: Study) -> Solved:
        bare, seed = dict.fromkeys(asdict(Options()), False), document_of(opened.study).seed
        return _solved(opened, study, run_as_far_as_possible(study, bare, seed, progress))

    if edits := inputs["edits"]:
        return solved(Study(edited(opened.entries, edits)))
    opened.unedited = opened.unedited or solved(opened.study)
    return opened.unedited


def _solved(opened: Opened, study: Study, result: Calibration) -> Solved:
    if study is not opened.study:
        outcome_of(result).warnings[:0] = opened.reading_warnings
    return Solved(opened, study, result)


def check(inputs: Inputs, progress: Progress) -> Solved:
    """The proposal checked by sampling, as `run` gives it. The page shows the proposal first."""
    solved: Solved = inputs["proposal"]
    if solved.outcome.has_objective:
        progress("Preparing the sliders", 0.0)
        solved.what_if.at({})
    solved.checked = solved.checked or solved.again(progress)
    return solved.checked


def _try(inputs: Inputs, progress: Progress) -> Tried:
    solved: Solved = inputs["proposal"]
    outcome = solved.outcome
    factors = dict(outcome.sets[solved.proposed].factors)
    for name, typed in inputs["trial"].items():
        with under(name):
            if name in factors and name not in solved.what_if.locked:
                factors[name] = keys.number(number_or_text(str(typed), ()))
    if not outcome.has_objective:
        return Tried(solved, outcome.sets["current"], "current", outcome.study.method)
    same = [name for name in (solved.proposed, "current") if outcome.sets[name].factors == factors]
    method = "sampling" if inputs["sampled"] and solved.can_sample else outcome.study.method
    if method != outcome.study.method:
        progress("Sampling", 0.0)
        found: FactorSet | Trial = assess(outcome.model.by_sampling(), factors)
    else:
        found = outcome.sets[same[0]] if same else solved.what_if.at(factors)
    if lacking := np.flatnonzero(np.isnan(found.beta)).tolist():
        raise NoAnswerError(f"these factors give no β for {outcome.model.family.name(lacking)}.")
    return Tried(solved, found, same[0] if same else "", method)


def _detail(inputs: Inputs, progress: Progress) -> tuple[Tried, CaseDetail] | None:
    tried, case = inputs["tried"], inputs["case"]
    model = tried.solved.outcome.model
    if case is None:
        return None
    if not 0 <= case < len(model.family):
        raise InputError(f"give the number of a case, from 1 to {len(model.family):,}.")
    if tried.method != model.study.method:
        model = model.by_sampling()
    return tried, case_detail(model, tried.set.factors, tried.set.z, case)
