"""The options of a member check, and the factors, statistics and targets that they select."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.errors import InputError, NoAnswerError
from calibrate.files.members.member_settings import flat_statistics, read_statistics, study_settings
from calibrate.model import keys
from calibrate.progress import Progress
from calibrate.steel.basis import PLAIN_SETTINGS, Basis, Settings, read_basis
from calibrate.steel.units import SI, US

if TYPE_CHECKING:
    from calibrate.api.calibration import Study

FilePath = str | PathLike[str]
Answers = Mapping[str, str] | Iterable[str] | str


@dataclass(frozen=True)
class Options:
    """Options that override a workbook's Check settings; None leaves a setting as it is."""

    target: float | None
    risk_category: str | int | None
    statistics: Iterable[Mapping[str, Any] | FilePath]
    a992: bool | None
    factors: Mapping[str, float | str]
    study: Study | FilePath | None
    study_factors: str | None
    plain: Mapping[str, object] = field(default_factory=dict)
    """The settings that are a word or a text, such as `asce` and `project`."""

    @property
    def inputs(self) -> tuple[Path, ...]:
        named = (*self.statistics, self.study)
        return tuple(Path(file) for file in named if isinstance(file, str | PathLike))

    def basis(self, saved: Settings, progress: Progress) -> tuple[Basis, list[str]]:
        """The saved settings with these options applied, and the warnings of any study."""
        settings = dict(saved)
        warnings: list[str] = []
        if self.study is not None:
            kept = (
                k for k in saved if k in PLAIN_SETTINGS or ("." in k and "combination" not in k)
            )
            from_study, warnings = _study(self.study, self.study_factors, progress)
            settings = {**{key: saved[key] for key in kept}, **from_study}
        elif self.study_factors is not None:
            raise InputError("there is no study whose factors to take. Name one, with --study.")
        targets = {"target": self.target, "risk_category": self.risk_category}
        if given := {key: value for key, value in targets.items() if value is not None}:
            settings = {key: value for key, value in settings.items() if key not in targets} | given
        for name, value in {"a992": self.a992, **self.plain}.items():
            if value is not None:
                is_flag = name in ("a992", "calculations")
                settings[name] = ("yes" if value else "no") if is_flag else str(value)
        for statistics in self.statistics:
            if isinstance(statistics, Mapping):
                settings |= flat_statistics(statistics)
            elif from_file := read_statistics(Path(statistics)):
                settings |= from_file
            else:
                warnings.append(
                    f"{statistics}: there is no figure in it, so it changes no statistic. "
                    "Add one, such as cov = 0.3 under [L]."
                )
        for name in self.factors:
            if name in PLAIN_SETTINGS or "." in name:
                raise InputError(f"'{name}' is not a factor. Name one such as gamma_L.")
        if self.factors and "factors_from" in settings:
            settings["factors_from"] = f"{settings['factors_from']}. Changed since: " + ", ".join(
                self.factors
            )
        return read_basis({**settings, **self.factors}), warnings


def answers(given: Answers | None, option: str, example: str) -> dict[str, str]:
    """A dict as it is, and texts such as "Crane=L" as a dict."""
    if isinstance(given, Mapping):
        return {str(name): str(answer) for name, answer in given.items()}
    found = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, _, answer = str(text).rpartition("=")
        if not name.strip() or not answer.strip():
            raise InputError(f"write '{text}' with an equals sign, as in {example}.", place=option)
        found[name.strip()] = answer.strip()
    return found


def unit_system(units: str | None) -> str:
    return "" if units is None else keys.keyword(units, (US, SI), "system of units")


def _study(
    given: Study | FilePath, which: str | None, progress: Progress
) -> tuple[Settings, list[str]]:
    """A study's combinations and factors as settings, and the warnings from reading it."""
    from calibrate.api.calibration import Study, load_study, run_as_far_as_possible

    which = keys.keyword(which or "proposed", ("proposed", "current"), "set of factors")
    study = given if isinstance(given, Study) else load_study(given)
    name = given.title if isinstance(given, Study) else Path(given).name
    document = study._document

    def settings_at(factors: Mapping[str, float]) -> Settings:
        with document.origin.locating():
            settings = study_settings(document.data, factors, f"the {which} set of '{name}'")
            read_basis(settings)
        return settings

    settings = settings_at(study._study.today)  # A study that does not fit is refused at once.
    if which == "proposed" and study._study.free_factors:
        extras = dict.fromkeys(("verify", "design_values", "sensitivity", "compare_levels"), False)
        result = run_as_far_as_possible(study, extras, None, progress)
        if failures := result._outcome.failures:
            raise NoAnswerError("\n".join([f"'{name}' gives no proposal.", *failures]))
        settings = settings_at(result.proposal.factors)
    return settings, list(document.warnings)
