"""Design-value factors: for each case, as means and ranges, and beside those of fixed α."""

import numpy as np

from calibrate.calibration.design_value_summary import fixed_alpha_effect, quantities, summaries
from calibrate.calibration.design_values import DesignValues
from calibrate.calibration.run import Outcome
from calibrate.model.arrays import Array
from calibrate.reports.calibration.cases import alpha_hints, case_columns
from calibrate.reports.calibration.wording import ALPHA_ORDER, ALPHA_SIGN
from calibrate.reports.document import Cells, Sheet, Table

_EMPTY = "An empty cell has no such ratio: the variable is absent, or its mean or nominal is 0."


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
    lines = list(summaries(outcome.model, found))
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
    effect, beta = fixed_alpha_effect(outcome.model, found), found.beta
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
