"""Partial factors from design points: each case is sized to its target, and γ = X*/μ."""

from dataclasses import dataclass

import numpy as np

from calibrate.calibration.cases import beta as case_beta
from calibrate.calibration.cases import sizing
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.cases.load_combination import SituationBatch
from calibrate.calibration.cases.required_z import required_z
from calibrate.model.arrays import Array, take
from calibrate.model.limit_state import ExpressionLimitState
from calibrate.reliability.form.curvature import dot

# EN 1990, Annex C, in our signs: a load's α is positive.
_LOAD_ALPHA, _RESISTANCE_ALPHA, _LESSER_SHARE = 0.7, -0.8, 0.4
_SPREAD_RATIOS = (0.16, 7.6)


@dataclass(frozen=True)
class DesignValues:
    """Matrices are (variables, situations), NaN where a variable is absent or has no ratio."""

    z: Array
    alpha: Array
    resists: Array
    """True where more of the variable makes the member safer."""
    design_point: Array
    gamma: Array
    gamma_nominal: Array
    psi: Array
    governing: Array
    """For each case, the situation that needs the largest z."""
    beta: Array
    """For each case, its target; or more, where the least size of z_range gives more."""
    fixed_gamma_nominal: Array
    """By the fixed α of EN 1990, Annex C."""
    fixed_z: Array
    fixed_beta: Array
    """For each case, like `fixed_z`: the β that those design values really give."""


@np.errstate(all="ignore")
def design_values(model: CodeModel, targets: Array) -> DesignValues:
    required = required_z(model, targets)
    z = np.where(required > 0, required, np.nan)
    situations = model.situations
    solved = model.solve(z, method="form")
    alpha, point, mean, nominal, fixed_point = np.full((5, len(model.variables), len(z)), np.nan)
    leads, accompanies, resists = np.zeros((3, *alpha.shape), dtype=bool)
    fixed_z = np.empty(len(z))
    for part, at, _ in model.by_part():
        limit_state, variables = part.at(z[at]), model.variables_of(part)
        own_alpha = solved.alpha[np.ix_(variables, at)]
        x = limit_state.to_x(own_alpha * solved.beta[at])
        harm = _harm(limit_state, own_alpha)
        resists[np.ix_(variables, at)] = harm < -1e-12
        fixed = _fixed_alpha_point(part, z[at], harm, targets[part.cases])
        values = {**limit_state.constants, **fixed}
        fixed_z[at] = sizing.size((limit_state.expression,), values, z[at], model.study.z_range)
        for variable, (name, marginal) in zip(
            variables, limit_state.marginals.items(), strict=True
        ):
            present = marginal.is_present
            alpha[variable, at], point[variable, at] = solved.alpha[variable, at], x[name]
            mean[variable, at], fixed_point[variable, at] = marginal.mean, fixed[name]
            own_nominal = take(part.batch.nominals[name], part.members)
            nominal[variable, at] = np.where(present, own_nominal, np.nan)
            leads[variable, at] = name == part.leading
            accompanies[variable, at] = present & (
                name in part.batch.varying and name != part.leading
            )
    when_leading = np.full((len(alpha), len(targets)), np.nan)
    load, led = np.nonzero(leads)
    when_leading[load, situations.case[led]] = point[load, led]
    fixed_z[required == 0] = 0
    case_z = situations.largest(fixed_z)
    case_z[case_z <= 0] = np.nan
    exact_z = situations.largest(required)
    at_least = exact_z <= model.study.z_range[0]
    return DesignValues(
        z=required,
        alpha=alpha * model.orientation + 0.0,
        resists=resists,
        design_point=point,
        gamma=_ratio(point, mean),
        gamma_nominal=_ratio(point, nominal),
        psi=np.where(accompanies, _ratio(point, when_leading[:, situations.case]), np.nan),
        governing=situations.governing(-required),
        beta=np.where(at_least, model.beta(exact_z), targets) if at_least.any() else targets,
        fixed_gamma_nominal=_ratio(fixed_point, nominal),
        fixed_z=case_z,
        fixed_beta=model.beta(case_z),
    )


def least_size_warnings(model: CodeModel, found: DesignValues) -> list[str]:
    least = model.study.z_range[0]
    cases = np.unique(model.situations.case[found.z <= least]).tolist()
    if not (least and cases):
        return []
    return [
        f"the design values of {model.family.name(cases)} are taken at the least size of z_range, "
        f"{least:g}, where a leading load's β is above the target. So their factors, and the "
        "means, are not those of the target. Lower the start of z_range to find those."
    ]


def _ratio(top: Array, bottom: Array) -> Array:
    return np.where((bottom == 0) | np.isinf(bottom), np.nan, top / bottom)


def _harm(limit_state: ExpressionLimitState, alpha: Array) -> Array:
    """L⁻ᵀα for the Cholesky factor L, signed so that a variable harms if its size does."""
    if limit_state.cholesky is not None:
        unmixed = np.linalg.solve(limit_state.cholesky.swapaxes(1, 2), alpha.T[:, :, None])
        alpha = unmixed[:, :, 0].T
    pairs = zip(alpha, limit_state.marginals.values(), strict=True)
    return np.array([np.where(marginal.mean < 0, -own, own) for own, marginal in pairs])


def _fixed_alpha_point(
    part: SituationBatch, z: Array, harm: Array, beta: Array
) -> dict[str, Array]:
    """The leading load and the dominant resistance take the full α, and the others 0.4 of it."""
    limit_state = part.at(z)
    spreads = [
        np.sqrt(dot(gradient, gradient))
        for key in ("load_effect", "resistance")
        for _, gradient in [case_beta.first_order_moments(part, limit_state, key, len(z))]
    ]
    ratio = spreads[0] / spreads[1]
    outside = [ratio >= _SPREAD_RATIOS[1], ratio <= _SPREAD_RATIOS[0]]
    of_load = np.select(outside, [1.0, 0.4], _LOAD_ALPHA)
    of_resistance = np.select(outside, [-0.4, -1.0], _RESISTANCE_ALPHA)
    names = list(limit_state.marginals)
    main_load = names.index(part.leading) if part.leading else harm.argmax(axis=0)
    point = {}
    for variable, (name, marginal) in enumerate(limit_state.marginals.items()):
        is_load = harm[variable] > 0
        is_main = variable == np.where(is_load, main_load, harm.argmin(axis=0))
        fixed = np.where(is_load, of_load, of_resistance) * np.where(is_main, 1, _LESSER_SHARE)
        side = np.where(marginal.mean < 0, -1, 1) * (np.abs(harm[variable]) >= 1e-12)
        point[name] = marginal.to_x(side * fixed * beta)
    return point
