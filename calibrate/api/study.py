"""A study, to read, to change and to save."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.calibration.splits import written_out
from calibrate.calibration.study import study as inner
from calibrate.errors import InputError, Origin
from calibrate.files.saving import check_output, save
from calibrate.files.studies.record import Document
from calibrate.files.studies.study_file import StudyDocument, digest, read_study, resolve_study
from calibrate.files.studies.toml_file import check_format
from calibrate.files.tables.row_choices import Rows, row_choices
from calibrate.model.arrays import DEFAULT_SEED
from calibrate.reports.account import accounts_json
from calibrate.version import FORMAT_VERSION, VERSION


class Study:
    """How a code sizes members, how they really behave, and the reliability to aim at.

    Parameters
    ----------
    data : mapping
        The entries of a study file. With "code", they change that built-in code.

    Raises
    ------
    InputError
        If an entry is wrong.

    Examples
    --------
    >>> cal.Study({"code": "en1990", "target_beta": 4.3, "title": "Class RC3"})
    <Study 'Class RC3'>
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        if not isinstance(data, Mapping):
            raise InputError("Study takes a dict. For a file or a built-in code, use load_study.")
        entries = _plain(data)
        check_format(entries)
        self._take(resolve_study(Document(entries, Origin()), Path("study")))

    def _take(self, document: StudyDocument) -> None:
        self._document = document
        self._study = inner.Study.from_data(document.data, document.origin)

    @property
    def title(self) -> str:
        """Its title, or else its file's name."""
        return self._study.title or self._document.name

    def to_dict(self) -> dict[str, Any]:
        """A copy of its entries.

        Returns
        -------
        dict
            To change, and to give to `Study`.

        Examples
        --------
        >>> cal.load_study("en1990").to_dict()["reference_period"]
        50
        """
        return copy.deepcopy(dict(self._document.data))

    def split(self, factor: str, axis: str) -> Study:
        """The study with one value of a factor for each row of an axis.

        Parameters
        ----------
        factor : str
            A factor that is calibrated. Its parts are named as gamma_Q_snow.
        axis : str
            An axis of named rows.

        Returns
        -------
        Study

        Raises
        ------
        InputError
            If the factor does not act on two rows of that axis.

        Examples
        --------
        >>> list(cal.load_study("en1990").split("gamma_Q", "load").to_dict()["factors"])
        ['gamma_G', 'gamma_Q_wind', 'gamma_Q_snow', 'gamma_Q_imposed']
        """
        return study_of(written_out(self._study, factor, axis).data, self._document)

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the study as a file to edit, which needs no other.

        Parameters
        ----------
        path : str or path
            A new .toml or .xlsx file. One that exists is never replaced.

        Returns
        -------
        pathlib.Path

        Examples
        --------
        >>> cal.load_study("piles").save("mine.toml").name
        'mine.toml'
        """
        from calibrate.api.library import document_content

        check_output(Path(path), (".toml", ".xlsx"), self._document.inputs)
        content = document_content(Document(self._document.data, Origin()), Path(path))
        return save(Path(path), content, overwrite=False)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}>"


def _plain(entry: Any) -> Any:
    """A copy in the types that a file would give."""
    if isinstance(entry, Mapping):
        return {str(key): _plain(value) for key, value in entry.items()}
    if hasattr(entry, "tolist"):
        return entry.tolist()
    return [_plain(item) for item in entry] if isinstance(entry, list | tuple | range) else entry


def load_study(source: str | PathLike[str], *, keep_rows: Rows = (), skip_rows: Rows = ()) -> Study:
    """Read a study.

    Parameters
    ----------
    source : str or path
        A .toml or .xlsx study, a report of `run`, or the name of a built-in code.
    keep_rows, skip_rows : int, str or a list of them, optional
        Rows of a table of cases to read although they look like a total or a remark, and rows to
        leave out: 7, "7-9" or "sites.csv:7", numbered as Excel does.

    Returns
    -------
    Study
        To give to `run` or `compare`.

    Raises
    ------
    InputError
        If the file cannot be read or an entry is wrong. The message names its line or cell.

    Examples
    --------
    >>> "gamma_G" in cal.load_study("en1990").to_dict()["factors"]
    True
    """
    if not isinstance(source, str | PathLike):
        raise InputError("name a file or a built-in code. For a dict of entries, use Study(...).")
    study = Study.__new__(Study)
    with row_choices(keep_rows, skip_rows):
        document = read_study(source)
    study._take(document)
    return study


def chosen_seed(seed: int | None, document: StudyDocument) -> int:
    seed = next(s for s in (seed, document.seed, DEFAULT_SEED) if s is not None)
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}.")
    return seed


def recorded(document: StudyDocument, seed: int) -> dict[str, Any]:
    """What the JSON tells of how a result was made."""
    return {
        "version": VERSION,
        "format": FORMAT_VERSION,
        "seed": seed,
        "digest": digest(document.data),
        "reading": accounts_json(document.accounts),
    }


def study_of(data: dict[str, Any], source: StudyDocument) -> Study:
    """A study that is made from another, whose files its errors point to."""
    study = Study.__new__(Study)
    study._take(replace(source, data=data, options={}, sweep=()))
    return study
