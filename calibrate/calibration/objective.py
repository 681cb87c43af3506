"""What a calibration minimises: the weighted mean of a loss in each case."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from calibrate.calibration import penalty
from calibrate.calibration.cases.code_model import CodeModel
from calibrate.calibration.level_4 import expected_cost
from calibrate.errors import InputError
from calibrate.model.arrays import Array
from calibrate.model.families import log_phi

FORMULAS = {
    "beta": "Σ w (β − target)²",
    "probability": "Σ w (pf / target pf − 1)²",
    "resistance": "Σ w (z / required z − 1)²",
    "material": "Σ w z / today's z",
    "cost": "Σ w cost",
    "penalty": "Σ w penalty",
}


@dataclass(frozen=True)
class Objective:
    model: CodeModel
    targets: Array
    floors: Array | None
    """The lowest β allowed in each case, if there is one."""
    reference_z: Array
    """Each case's required z for "resistance", its cheapest for "cost", and else today's."""

    @property
    def name(self) -> str:
        return self.model.study.objective

    @property
    def is_square(self) -> bool:
        return self.name not in ("cost", "penalty")

    def losses(self, log_z: Array, beta: Array, cases: Array | None = None) -> Array:
        if self.name == "cost":
            return expected_cost(self.model, log_z, beta, cases)
        at = slice(None) if cases is None else cases
        if self.name == "penalty":
            values = penalty.arguments(log_z, beta, self.targets[at])
            return self.model.formula("penalty", values, cases)
        return np.square(self._residual(log_z, beta, at))

    def require_defined(self, losses: Array, beta: Array) -> None:
        undefined = np.flatnonzero(~np.isfinite(losses) & np.isfinite(beta))
        if self.name == "penalty" and undefined.size:
            raise InputError(
                f"this has no finite value in {self.model.family.name(undefined.tolist())}, the "
                f"first at β = {beta[undefined[0]]:.3f}. Write it to hold for any β.",
                place=self.model.study.origin.place(("penalty",)),
            )

    def _residual(self, log_z: Array, beta: Array, cases: Array | slice) -> Array:
        """e, whose square is the loss in `FORMULAS`. It rises with z."""
        if self.name == "beta":
            return np.asarray(beta - self.targets[cases])
        if self.name == "probability":
            log_ratio = special.log_ndtr(-beta) - special.log_ndtr(-self.targets[cases])
            return np.asarray(-np.expm1(np.minimum(log_ratio, 150)))
        ratio = np.exp(log_z) / self.reference_z[cases]
        return np.asarray(ratio - 1 if self.name == "resistance" else np.sqrt(ratio))

    def local_model(self, log_z: Array, beta: Array, slope: Array) -> tuple[Array, Array]:
        """e and r such that the loss at log z + δ is about (e + r δ)² plus a constant.

        `slope` is dβ/d log z. For a cost, e and r follow from its central differences.
        """
        if self.name == "penalty":
            return _as_square(*penalty.expansion(self.model, log_z, beta, slope, self.targets)[:2])
        if self.name == "cost":
            step = 1e-4
            below, here, above = (
                self.losses(log_z + d, beta + slope * d) for d in (-step, 0, step)
            )
            return _as_square((above - below) / (2 * step), (above - 2 * here + below) / step**2)
        residual = self._residual(log_z, beta, slice(None))
        if self.name == "beta":
            return residual, slope
        if self.name == "probability":
            log_rate = np.minimum(log_phi(beta) - special.log_ndtr(-self.targets), 150)
            return residual, slope * np.exp(log_rate)
        return residual, residual + 1 if self.name == "resistance" else residual / 2


def ignores_target(model: CodeModel) -> bool:
    """Whether the study has a penalty in which the target plays no part."""
    return model.study.objective == "penalty" and not any(
        "target" in batch.formulas["penalty"].names for batch in model.batches
    )


def _as_square(first: Array, second: Array) -> tuple[Array, Array]:
    """e and r from the derivatives 2 e r and 2 r², with the second raised to make it convex."""
    rate = np.sqrt(np.maximum(second, 0.5 * np.abs(first)) / 2) + 1e-150
    return first / (2 * rate), rate
