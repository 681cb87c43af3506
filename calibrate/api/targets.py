"""Target reliabilities by name, and β between reference periods."""

from typing import Any

from scipy import special

from calibrate.api.result import Result
from calibrate.model import keys
from calibrate.reliability import targets
from calibrate.reports.document import Report, Sheet, Table

__all__ = ["convert_beta", "target_beta"]


def target_beta(name: str, years: float | None = None) -> float:
    """Look up a published target reliability index.

    Parameters
    ----------
    name : str
        As `list_codes` gives it.
    years : float, optional
        The reference period. Needed where the target is published for more than one.

    Returns
    -------
    float
        β as published.

    Raises
    ------
    InputError
        If the name is unknown, or the target is not published for this period.

    Examples
    --------
    >>> cal.target_beta("en1990-rc2", 50)
    3.8
    """
    return targets.named_target(name).beta(years)


def convert_beta(beta: float, from_years: float, to_years: float) -> float:
    """Convert β to another reference period, if failures in different years are independent.

    Φ(β₂) = Φ(β₁)^(T₂/T₁), as in EN 1990, Annex C.

    Parameters
    ----------
    beta : float
        The reliability index over `from_years`.
    from_years, to_years : float
        The two reference periods.

    Returns
    -------
    float
        β over `to_years`.

    Raises
    ------
    InputError
        If a period is not positive.

    Examples
    --------
    >>> round(cal.convert_beta(4.7, 1, 50), 1)
    3.8
    """
    return float(targets.convert_beta(keys.number(beta), from_years, to_years))


class Conversion(Result):
    def __init__(self, beta: float, from_years: float, to_years: float) -> None:
        self._years = [from_years, to_years]
        self._betas = [beta, convert_beta(beta, from_years, to_years)]
        self._pfs = [float(special.ndtr(-value)) for value in self._betas]

    def _report(self) -> Report:
        note = (
            "This takes failures in different years as independent. Strength and permanent load "
            "last, so the true change in β is smaller."
        )
        columns = {"years": self._years, "β": self._betas, "pf": self._pfs}
        table = Table("", columns, {"β": ".3f", "pf": ".2e"}, [note])
        return Report("β over two reference periods", [Sheet("Periods", [table])])

    def _json(self) -> dict[str, Any]:
        return {"beta": self._betas[1], "pf": self._pfs[1], "years": self._years[1], "warnings": []}
