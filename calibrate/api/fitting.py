"""Distributions from test results and life data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from calibrate.api.result import Result
from calibrate.errors import InputError, listing, under
from calibrate.files.test_data import data_columns, life_data, sample_data
from calibrate.files.test_data.data_kind import kind_of
from calibrate.files.test_data.data_table import data_table, survivors_in
from calibrate.fitting import censored, complete
from calibrate.fitting.life_analysis import LifeAnalysis, LifeOptions, analyse_lives
from calibrate.fitting.samples import SampleAnalysis, SampleOptions, analyse_sample
from calibrate.model import keys
from calibrate.model.arrays import DEFAULT_SEED, require
from calibrate.model.definitions import check_name
from calibrate.model.distributions import distribution_name
from calibrate.model.problem import TIME
from calibrate.reports.account import accounts_json
from calibrate.reports.document import Chart, Report, Sheet
from calibrate.reports.fits.common import DataSource
from calibrate.reports.fits.life_figures import life_json
from calibrate.reports.fits.lives import life_report
from calibrate.reports.fits.samples import sample_json, sample_report

__all__ = ["FitResult", "fit"]

_RATIO_HEADINGS = ("bias", "ratio", "modelbias", "modelfactor")


class FitResult(Result):
    """What `fit` found. `to_dict()` and `tables` hold every figure.

    Examples
    --------
    >>> found = cal.fit([372, 381, 365, 390, 377, 369, 385, 374], dist="normal")
    >>> round(cal.form(cal.Problem("R - 355", R=found.variable)).beta)
    3
    """

    def __init__(
        self,
        data_source: DataSource,
        samples: Sequence[SampleAnalysis],
        lives: Sequence[LifeAnalysis],
        inputs: tuple[Path, ...],
    ) -> None:
        self._data_source, self._files = data_source, inputs
        self._samples, self._lives = samples, lives

    @property
    def kind(self) -> str:
        """Either "tests" or "life"."""
        return "tests" if self._samples else "life"

    @property
    def variables(self) -> dict[str, dict[str, Any]]:
        """Each chosen distribution as an entry for [variables], by group and failure mode."""
        return {label: dict(entry["variable"]) for label, entry in self._entries.items()}

    @property
    def variable(self) -> dict[str, Any]:
        """The chosen distribution as an entry for [variables], where there is just one."""
        return dict(self._only["variable"])

    @property
    def line(self) -> str:
        """`variable` as a line of TOML, to paste into a study or problem."""
        return str(self._only["line"])

    def plot(self, path: str | PathLike[str]) -> Path:
        """Save the probability plots as a picture.

        Parameters
        ----------
        path : str or path
            A .png, .svg or .pdf file.

        Returns
        -------
        pathlib.Path
            The file written.

        Examples
        --------
        >>> cal.fit([372, 381, 365, 390, 377, 369, 385, 374]).plot("fit.svg").name
        'fit.svg'
        """
        from calibrate.reports.chart_picture import save_charts

        sheets = (sheet for sheet in self._report().sheets if isinstance(sheet, Sheet))
        charts = [block for sheet in sheets for block in sheet.blocks if isinstance(block, Chart)]
        if not charts:
            raise InputError("nothing was fitted, so there is nothing to plot.", place=str(path))
        return save_charts(Path(path), charts, self._files, across=2 if self._samples else 3)

    @cached_property
    def _groups(self) -> list[dict[str, Any]]:
        samples = [sample_json(self._data_source, analysis) for analysis in self._samples]
        return samples or [life_json(self._data_source, analysis) for analysis in self._lives]

    @property
    def _entries(self) -> dict[str, dict[str, Any]]:
        return {
            ", ".join(filter(None, (group["group"], entry.get("mode")))): entry
            for group in self._groups
            for entry in group.get("modes", [group])
            if entry["variable"]
        }

    @property
    def _only(self) -> dict[str, Any]:
        entries = self._entries
        require(len(entries) > 0, "no distribution was fitted. The warnings say why.")
        if len(entries) > 1:
            raise InputError(f"there are several fits ({listing(entries)}). Use `variables`.")
        return next(iter(entries.values()))

    @cached_property
    def _built_report(self) -> Report:
        if self._samples:
            return sample_report(self._data_source, self._samples)
        return life_report(self._data_source, self._lives)

    def _report(self) -> Report:
        return self._built_report

    def _inputs(self) -> tuple[Path, ...]:
        return self._files

    def _json(self) -> dict[str, Any]:
        options = self._samples[0].options if self._samples else self._lives[0].options
        tail = {"tail": options.tail} if isinstance(options, SampleOptions) else {}
        return {
            "kind": self.kind,
            "quantity": self._data_source.quantity,
            "unit": self._data_source.unit or None,
            "confidence": options.confidence,
            **tail,
            "groups": self._groups,
            "reading": accounts_json([self._data_source.account]),
            "warnings": self.warnings,
        }


def fit(
    data: Any,
    *,
    kind: str | None = None,
    sheet: str | None = None,
    column: str | None = None,
    measured: str | None = None,
    predicted: str | None = None,
    by: str | Sequence[str] = (),
    dist: str | None = None,
    name: str | None = None,
    confidence: float = 0.95,
    tail: str | None = None,
    nominal: float | None = None,
    known_cov: float | None = None,
    target_beta: float | None = None,
    seed: int | None = None,
    at: float | Iterable[float] | None = None,
    repairable: bool = False,
    survived: str | Sequence[str] = (),
    keep_rows: int | str | Sequence[int | str] = (),
    skip_rows: int | str | Sequence[int | str] = (),
) -> FitResult:
    """Fit distributions to test results or life data.

    Parameters
    ----------
    data : str, path, list, dict or pandas.DataFrame
        A CSV file or workbook, a list of numbers, or columns by heading.
    kind : {"tests", "life"}, optional
        By default the headings decide.
    sheet : str, optional
        The workbook's sheet.
    column : str, optional
        The heading of the values or ages, among several columns.
    measured, predicted : str, optional
        Tests: the headings of the results and of a model's predictions, to fit their ratio.
    by : str or list of str
        Headings that divide the data into groups, each fitted by itself.
    dist : str, optional
        The family for `variable` and `line`. By default it is chosen from the fits.
    name : str, optional
        The variable's name in `line`.
    confidence : float
        The level of intervals and bounds, from 0.5 to 0.999.
    tail : {"lower", "upper"}, optional
        Tests: the tail that matters, lower (the default) for a resistance and upper for a load.
    nominal : float, optional
        Tests: the code's value. The bias is the mean over it.
    known_cov : float, optional
        Tests: a COV known beforehand, for EN 1990 Annex D.
    target_beta : float, optional
        Tests: the β of the design value, from 2.5 to 8. By default Annex D's table is used.
    seed : int, optional
        Tests: for the simulated samples. The default is fixed.
    at : float or list of float, optional
        Life data: ages at which to give survival and hazard.
    repairable : bool
        Life data: each time runs from a repair to the next failure.
    survived : str or list of str
        Life data: which units had not failed. "result=run-out" names a column and its state for
        them, a heading alone a column of their ages, and "none" says that every unit failed.
    keep_rows, skip_rows : int, str or list
        Rows to read, or to leave out, whatever they look like: 7, "7-9" or [7, 12]. A file's rows
        are numbered as in Excel, and those in memory from 1.

    Returns
    -------
    FitResult
        Read its `warnings`.

    Raises
    ------
    InputError
        If the data cannot be read, or an option does not apply to their kind. Where only you
        can know what is meant, its message names the option that says so.

    Examples
    --------
    >>> found = cal.fit([372, 381, 365, 390, 377, 369, 385, 374], nominal=355, dist="normal")
    >>> round(found.variable["bias"], 2)
    1.06
    """
    grouping = [by] if isinstance(by, str) else list(by or ())
    named = [heading for heading in (column, measured, predicted, *grouping) if heading]
    inputs = (Path(data),) if isinstance(data, str | PathLike) else ()
    table = data_table(data, sheet, named, keep_rows, skip_rows)
    groups = [data_columns.named_column(table, heading) for heading in grouping]
    stated = [survived] if isinstance(survived, str) else list(survived or ())
    survivors = survivors_in(table, stated, column, groups)
    level = _between("confidence", confidence, 0.5, 0.999, "0.95")
    if name is not None:
        with under("name"):
            check_name(keys.text(name))
    for_tests = {"measured": measured, "predicted": predicted, "tail": tail, "nominal": nominal}
    for_tests |= {"known_cov": known_cov, "target_beta": target_beta}
    for_lives = {"at": at, "repairable": repairable or None, "survived": stated or None}
    test_flags, life_flags, kind_is_given = _given(for_tests), _given(for_lives), kind is not None
    if kind is None:
        kind = kind_of(
            table,
            column,
            groups,
            survivors,
            has_test_options=bool(test_flags),
            has_life_options=bool(life_flags),
        )
    with under("kind"):
        kind = keys.keyword(kind, ("tests", "life"), "kind of data")
    for option in life_flags if kind == "tests" else test_flags:
        read_as = "test results" if kind == "tests" else "life data"
        message = f"{option} does not apply to {read_as}. Leave it out, or change --kind."
        raise InputError(message, place=table.grid.file)
    source = inputs[0].name if inputs else "data"

    if kind == "life":
        records = life_data.read_lives(table, column, groups, survivors)
        life = LifeOptions(_family(dist, censored.FAMILIES), _ages(at), repairable, level)
        warnings = [*table.warnings, *records.warnings]
        data_source = DataSource(
            source, "time", records.unit, name or "T", table.account(), warnings
        )
        return FitResult(data_source, [], [analyse_lives(g, life) for g in records.groups], inputs)

    found = sample_data.read_samples(
        table,
        column,
        measured,
        predicted,
        groups,
        kind_is_given=kind_is_given,
        has_test_options=bool(test_flags),
    )
    is_ratio = found.samples[0].predicted is not None
    if nominal is None and keys.folded(found.quantity) in _RATIO_HEADINGS:
        nominal, found = 1.0, found.as_shares() if found.unit == "%" else found
    message = "measured over predicted is a bias already. Leave this out."
    require(nominal is None or not is_ratio, message, "nominal")
    with under("tail"):
        upper = keys.keyword(tail or "lower", ("lower", "upper"), "tail") == "upper"
    whole = seed is None or (keys.is_number(seed) and seed >= 0 and seed % 1 == 0)
    require(whole, "give a whole number, 0 or more.", "seed")
    options = SampleOptions(
        _family(dist, complete.FAMILIES),
        1 if upper else -1,
        None if nominal is None else _between("nominal", nominal, 1e-100, 1e100, "355"),
        None if known_cov is None else _between("known_cov", known_cov, 1e-6, 2, "0.10"),
        None if target_beta is None else _between("target_beta", target_beta, 2.5, 8, "3.8"),
        level,
        DEFAULT_SEED if seed is None else int(seed),
    )
    name = name or _own_name("" if is_ratio else found.quantity) or ("Q" if upper else "R")
    warnings = [*table.warnings, *found.warnings]
    data_source = DataSource(source, found.quantity, found.unit, name, table.account(), warnings)
    return FitResult(data_source, [analyse_sample(s, options) for s in found.samples], [], inputs)


def name_of(result: FitResult) -> str:
    """The fitted variable's name, for the page."""
    return result._data_source.name


def _own_name(heading: str) -> str | None:
    """The heading as a variable's name, if it makes a good one."""
    name = re.sub(r"\s+", "_", heading)
    try:
        check_name(name)
    except InputError:
        return None
    return name if name.isascii() and len(name) <= 16 and name not in ("value", TIME) else None


def flag(keyword: str) -> str:
    """How the command spells an argument of `fit`."""
    return "--" + keyword.removesuffix("_beta").replace("_", "-")


def _given(options: dict[str, Any]) -> list[str]:
    return [flag(key) for key, value in options.items() if value is not None]


def _between(key: str, value: object, low: float, high: float, example: str) -> float:
    with under(key):
        number = keys.number(value)
    span = "above 0" if high > 1e9 else f"from {low:g} to {high:g}"
    require(
        low <= number <= high, f"this is {number:g}. Give a value {span}, such as {example}.", key
    )
    return number


def _family(dist: str | None, choices: Sequence[str]) -> str | None:
    if dist is None:
        return None
    with under("dist"):
        found = distribution_name(dist)
    message = f"a {found} is not fitted to such data. Choose from: {', '.join(choices)}."
    require(found in choices, message, "dist")
    return found


def _ages(at: float | Iterable[float] | None) -> list[float] | None:
    if at is None:
        return None
    every = list(at) if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    return [_between("at", age, 1e-100, 1e100, "50") for age in every] or None
