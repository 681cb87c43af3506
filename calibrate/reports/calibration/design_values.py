"""Design-value factors: for each case, as means and ranges, and beside those of fixed α."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.calibration.design_values import DesignValues
from calibrate.calibration.run import Outcome
from calibrate.model.arrays import Array
from calibrate.reports.calibration.cases import alpha_hints, case_columns
from calibrate.reports.calibration.wording import ALPHA_ORDER, ALPHA_SIGN
from calibrate.reports.document import Cells, Sheet, Table

_MOST_ROWS_APART = 20
_EMPTY = "An empty cell has no such ratio: the variable is absent, or its mean or nominal is 0."


@dataclass(frozen=True)
class Spread:
    mean: float | None = None
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class VariableSummary:
    variable: str
    row: str
    role: str
    spreads: dict[str, Spread]


def quantities(found: DesignValues) -> dict[str, Array]:
    with np.errstate(all="ignore"):
        inverse = np.where(
            found.resists & (found.gamma_nominal > 0), 1 / found.gamma_nominal, np.nan
        )
    return {
        "alpha": found.alpha,
        "design_point": found.design_point,
        "gamma": found.gamma,
        "gamma_nominal": found.gamma_nominal,
        "gamma_M": inverse,
        "psi": found.psi,
        "gamma_nominal_fixed_alpha": found.fixed_gamma_nominal,
    }


def summaries(outcome: Outcome, found: DesignValues) -> Iterator[VariableSummary]:
    """A load counts where it leads or accompanies, any other in the governing situation."""
    model, family = outcome.model, outcome.model.family
    cases, leading, every = model.situations.case, model.situations.leading, quantities(found)
    governs, per_case = np.isin(np.arange(len(cases)), found.governing), np.bincount(cases)[cases]
    for line, name in enumerate(model.variables):
        roles = {"": governs}
        if (leading == name).any():
            roles = {"leading": leading == name, "accompanying": np.isfinite(found.psi[line])}
        definers = family.definers.get(name, np.full(len(family), -1))[cases]
        if len(np.unique(definers)) > _MOST_ROWS_APART:
            definers = np.full(len(cases), -1)
        for role, plays in roles.items():
            plays = plays & (np.nan_to_num(found.design_point[line]) != 0)
            # A case weighs the same however many loads this one accompanies in it.
            weights = family.weights[cases] / np.where(
                role == "accompanying", np.maximum(per_case - 1, 1), 1
            )
            for definer in np.unique(definers[plays]):
                at = plays & (definers == definer)
                spreads = {
                    k: _spread(v[line, at], weights[at])
                    for k, v in every.items()
                    if k != "design_point"
                }
                row = str(family.paths[definer][-1]) if definer >= 0 else ""
                yield VariableSummary(name, row, role, spreads)


def _spread(values: Array, weights: Array) -> Spread:
    known = np.isfinite(values)
    if not known.any():
        return Spread()
    values, weights = values[known], weights[known]
    mean = np.average(values, weights=weights if weights.any() else None)
    return Spread(float(mean), float(values.min()), float(values.max()))


def fixed_alpha_effect(outcome: Outcome, found: DesignValues) -> dict[str, float]:
    mean = outcome.model.family.mean
    return {
        "beta_mean": mean(found.fixed_beta),
        "beta_min": float(found.fixed_beta.min()),
        "beta_max": float(found.fixed_beta.max()),
        "material": mean(found.fixed_z / found.z[found.governing]),
    }


def design_cases_table(outcome: Outcome, found: DesignValues) -> Table:
    model = outcome.model
    rows = model.situations.in_case_order
    cases = model.situations.case[rows]
    columns = case_columns(model.family, cases)
    if model.situations.leading.any():
        columns |= {
            "leading": model.situations.leading[rows],
            "governs": np.isin(rows, found.governing),
        }
    columns |= {"z": found.z[rows], "z, fixed α": found.fixed_z[cases]}
    columns["β, fixed α"] = found.fixed_beta[cases]
    formats = {"case": "d", "β, fixed α": ".3f"}
    symbols = ("α", "X*", "X*/μ", "X*/nominal", "γM", "ψ", "fixed-α X*/nominal")
    for symbol, matrix in zip(symbols, quantities(found).values(), strict=True):
        for name, values in zip(model.variables, matrix[:, rows], strict=True):
            if np.isfinite(values).any():
                columns[f"{symbol} {name}"] = _blanks(values)
                formats[f"{symbol} {name}"] = ".5g" if symbol == "X*" else ".3f"
    hints = {"z": f"{_EMPTY} Where z is 0, that load needs no member, and has no design point."}
    return Table("Design values of each case", columns, formats, hints=hints | alpha_hints(columns))


def _blanks(values: Array) -> Cells:
    if np.isfinite(values).all():
        return values
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    return cells


def design_values_sheet(outcome: Outcome, found: DesignValues) -> Sheet:
    lines = list(summaries(outcome, found))
    names = [
        s.variable + (f" ({', '.join(filter(None, (s.row, s.role)))})" if s.row or s.role else "")
        for s in lines
    ]
    symbols = {
        "alpha": "α",
        "gamma": "X*/μ",
        "gamma_nominal": "X*/nominal",
        "gamma_M": "γM",
        "psi": "ψ",
    }
    symbols["gamma_nominal_fixed_alpha"] = "X*/nominal, fixed α"
    symbols = {
        k: v for k, v in symbols.items() if any(s.spreads[k].mean is not None for s in lines)
    }
    means = {symbol: [s.spreads[key].mean for s in lines] for key, symbol in symbols.items()}
    if "psi" in symbols:
        means["largest ψ"] = [s.spreads["psi"].highest for s in lines]
    ranges = {
        f"{symbol} {word}": [getattr(s.spreads[key], end) for s in lines]
        for key, symbol in list(symbols.items())[:-1]
        for word, end in (("from", "lowest"), ("to", "highest"))
    }
    notes = [
        "Each case is sized to meet its target exactly. γM is nominal/X* of a variable that "
        "resists. ψ is an accompanying load's X* over its X* where it leads. A code needs "
        "the largest ψ, since the mean falls short in some cases.",
        f"{ALPHA_SIGN} {_EMPTY}",
    ]
    notes += [ALPHA_ORDER] * bool(outcome.study.correlations)
    effect, beta = fixed_alpha_effect(outcome, found), found.beta
    exact = [outcome.model.family.mean(beta), beta.min(), beta.max(), 0.0]
    fixed = [effect["beta_mean"], effect["beta_min"], effect["beta_max"], effect["material"] - 1]
    fixed_notes = [
        "EN 1990 Annex C: α is 0.7 for the leading load and −0.8 for the dominant resistance, or "
        "1.0 and 0.4 where σE/σR is outside 0.16 to 7.6. Other variables take 0.4 of that "
        "(unconfirmed)."
    ]
    if np.isnan(fixed).any():
        fixed_notes.append(
            "n/a: in some case no z meets the fixed design values, or FORM fails there."
        )
    blocks = [
        Table(
            "Design-value factors: weighted means",
            {"variable": names, **means},
            dict.fromkeys(means, ".3f"),
            notes,
        ),
        Table(
            "Design-value factors: ranges",
            {"variable": names, **ranges},
            dict.fromkeys(ranges, ".3f"),
            in_terminal=len(beta) > 1,
        ),
        Table(
            "What fixed α really give",
            {
                "measure": ["mean β (weighted)", "lowest β", "highest β", "change in material"],
                "exact α": exact,
                "fixed α": fixed,
            },
            dict.fromkeys(("exact α", "fixed α"), (".3f", ".3f", ".3f", "+.1%")),
            fixed_notes,
        ),
    ]
    return Sheet("Design values", blocks)
