"""Mixtures of normal densities in standard normal space, and their fit to weighted failures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array

_WIDENING = 1.15  # A density a little too wide costs little; one too narrow gives wild weights.


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A normal density with one variance everywhere but along a few orthonormal axes."""

    share: float
    mean: Array
    variance: float = 1.0
    axes: Array | None = None
    """As columns."""
    variances: Array = field(default_factory=lambda: np.empty(0))

    def widened(self) -> Gaussian:
        """At least as wide as the standard normal every way, which bounds its weights."""
        variances = np.maximum(self.variances, 1.0)
        return replace(self, variance=max(self.variance, 1.0), variances=variances)

    def placed(self, normals: Array) -> Array:
        """Its points for these standard normal ones."""
        if self.axes is not None:
            stretch = np.sqrt(self.variances / self.variance) - 1
            normals = normals + (self.axes * stretch) @ (self.axes.T @ normals)
        return np.asarray(normals * np.sqrt(self.variance) + self.mean[:, None])


class Mixture:
    def __init__(self, gaussians: Sequence[Gaussian]) -> None:
        self.gaussians = list(gaussians)
        self.shares = np.array([gaussian.share for gaussian in gaussians]) / sum(
            gaussian.share for gaussian in gaussians
        )
        self._means = np.array([gaussian.mean for gaussian in gaussians])
        self._precisions = np.array([[1 / gaussian.variance] for gaussian in gaussians])
        n = self._means.shape[1]
        log_volumes = [
            (n - len(gaussian.variances)) * np.log(gaussian.variance)
            + np.log(gaussian.variances).sum()
            for gaussian in gaussians
        ]
        self._offsets = (np.log(self.shares) - 0.5 * np.array(log_volumes))[:, None]
        self._offsets -= 0.5 * self._precisions * np.sum(self._means**2, axis=1, keepdims=True)

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds that it adds to a sample."""
        n = int(self._means.shape[1])
        return 5.0 * n + sum(
            6 + n / 20 + len(gaussian.variances) * (2 + n / 10) for gaussian in self.gaussians
        )

    def draw(self, random: np.random.Generator, count: int) -> Array:
        u, first = random.standard_normal((self._means.shape[1], count)), 0
        for gaussian, size in zip(
            self.gaussians, random.multinomial(count, self.shares), strict=True
        ):
            part, first = u[:, first : first + size], first + size
            part[...] = gaussian.placed(part)
        return u

    def log_parts(self, u: Array) -> Array:
        """ln(share · density) of each Gaussian at each point, without the powers of 2π."""
        parts = (self._means @ u - 0.5 * np.einsum("ic,ic->c", u, u)) * self._precisions
        parts += self._offsets
        for row, gaussian in zip(parts, self.gaussians, strict=True):
            if gaussian.axes is not None:
                along = gaussian.axes.T @ u - (gaussian.mean @ gaussian.axes)[:, None]
                row -= 0.5 * (1 / gaussian.variances - 1 / gaussian.variance) @ np.square(along)
        return np.asarray(parts)

    def weights(self, u: Array) -> Array:
        """The standard normal density over this one."""
        parts = self.log_parts(u)
        top = parts.max(axis=0)
        parts -= top
        total = np.exp(parts, out=parts).sum(axis=0)
        return np.asarray(np.exp(-0.5 * np.einsum("ic,ic->c", u, u) - top) / total)


def broad(share: float, reach: float, dimension: int) -> Gaussian:
    """About the origin, and so wide that its points reach the distance `reach`."""
    return Gaussian(share, np.zeros(dimension), 1 + reach**2 / dimension)


def with_wider_copies(fitted: Sequence[Gaussian], own: float, wider: float) -> list[Gaussian]:
    """The Gaussians and copies that bound their weights, with these two shares of the samples."""
    total = sum(one.share for one in fitted)
    return [
        *(replace(one, share=own * one.share / total) for one in fitted),
        *(replace(one.widened(), share=wider * one.share / total) for one in fitted),
    ]


def capped(shares: Array) -> Array:
    """Weights that steady a fit. They bias the density alone, never the estimate."""
    return np.asarray(np.minimum(shares, 1 / np.sqrt(len(shares))))


def effective_size(weights: Array) -> float:
    scaled = weights / weights.max() if weights.any() else weights
    return float(scaled.sum() ** 2 / max(np.square(scaled).sum(), 1))


def clustered(u: Array, count: int, random: np.random.Generator) -> list[Gaussian]:
    """Unit Gaussians at up to `count` of the points, spread as k-means++ spreads its seeds."""
    chosen, nearest = list[Array](), np.full(u.shape[1], 1e6)
    while len(chosen) < count and nearest.any():
        chosen.append(u[:, random.choice(len(nearest), p=nearest / nearest.sum())])
        nearest = np.minimum(nearest, np.sum((u - chosen[-1][:, None]) ** 2, axis=0))
    return [Gaussian(1 / len(chosen), point) for point in chosen]


def refitted(gaussians: Sequence[Gaussian], u: Array, weights: Array) -> list[Gaussian]:
    """One step of expectation maximisation, which lowers the cross-entropy to the failures."""
    membership = special.softmax(Mixture(gaussians).log_parts(u), axis=0) * (
        weights / weights.sum()
    )
    fitted = []
    for gaussian, own in zip(gaussians, membership, strict=True):
        if (share := float(own.sum())) > 1e-5:
            near = own > 1e-4 * own.max()
            fitted.append(
                _fit(replace(gaussian, share=share), u[:, near], own[near] / own[near].sum())
            )
    return fitted


def _fit(gaussian: Gaussian, u: Array, weights: Array) -> Gaussian:
    """The Gaussian for these points, with no more detail than their number supports."""
    n, size = len(u), effective_size(weights)
    if size < max(8, n):
        return gaussian
    mean = u @ weights
    centred = (u - mean[:, None]) * np.sqrt(weights)
    if size < 5 * n + 20:
        return Gaussian(gaussian.share, mean)
    variances, axes = np.linalg.eigh(centred @ centred.T)
    # Eigenvalues within the Marchenko-Pastur band around the bulk differ by chance alone.
    ratio, margin = variances / max(np.median(variances), 1e-12), 1.3 * np.sqrt(n / size)
    apart = (ratio < (1 - margin) ** 2) | (ratio > (1 + margin) ** 2) | (n <= 6)
    bulk = 1.0 if apart.all() else max(float(variances[~apart].mean()), 1e-6)
    bulk *= _WIDENING ** min(1, 4 / n)
    if not apart.any():
        return Gaussian(gaussian.share, mean, bulk)
    return Gaussian(gaussian.share, mean, bulk, axes[:, apart], _WIDENING * variances[apart] + 1e-6)
