"""Where in standard normal space an integrand matters, and a density that covers those places.

Samples are annealed from a wide normal density to φ · f. That needs no gradient of g, so it serves
kinks, systems and several separate regions alike.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from calibrate.model.arrays import Array
from calibrate.model.families import log_phi

Integrand = Callable[[Array], Array]
"""f ≥ 0 at points (variables, points)."""

_MOST_REGIONS = 48
_LAST_RESAMPLING = 2.0  # From this spread down none are dropped, so that minor regions last.
_DEFENSIVE_SHARE = 0.02


@dataclass(frozen=True)
class Region:
    """A density that is independent along its own axes; the first is the one that matters most."""

    share: float
    centre: Array
    axes: Array
    """As columns."""
    scales: Array
    shaped: Array
    """The axes along which f shapes the density. They get a logistic's longer tails."""

    def points(self, cube: Array) -> Array:
        y = special.ndtri(cube)
        y[self.shaped] = special.logit(cube[self.shaped])
        return np.asarray(self.centre[:, None] + (self.axes * self.scales) @ y)

    def log_densities(self, u: Array) -> Array:
        """Along each axis."""
        y = (self.axes / self.scales).T @ (u - self.centre[:, None])
        logs, size = log_phi(y), np.abs(y[self.shaped])
        logs[self.shaped] = -size - 2 * np.log1p(np.exp(-size))
        return np.asarray(logs - np.log(self.scales)[:, None])


def _log_parts(regions: Sequence[Region], u: Array) -> Array:
    return np.array([np.log(r.share) + r.log_densities(u).sum(axis=0) for r in regions])


def likelihood_ratio(regions: Sequence[Region], u: Array) -> Array:
    """φ over the density of the mixture."""
    mixture = np.logaddexp.reduce(_log_parts(regions, u), axis=0)
    return np.asarray(np.exp(log_phi(u).sum(axis=0) - mixture))


def with_defensive_region(regions: Sequence[Region]) -> list[Region]:
    """The regions and a broad one about the origin, which bounds every weight."""
    main = max(regions, key=lambda region: region.share)
    size = len(main.centre)
    scales = np.full(size, np.sqrt(1 + (1 + main.centre @ main.centre) / size))
    return [*regions, Region(_DEFENSIVE_SHARE, np.zeros(size), main.axes, scales, scales < 0)]


def find_regions(f: Integrand, size: int, random: np.random.Generator) -> list[Region]:
    """There are none if f is zero wherever it was tried."""
    particles = _annealed(f, size, random)
    if particles is None:
        return []
    membership = _clusters(particles, random)
    regions = [_fitted(particles, weights, weights.mean()) for weights in membership]
    for _ in range(2 if size < 4 else 3):
        regions = _refitted(f, regions, random)
    return regions


def _annealed(f: Integrand, size: int, random: np.random.Generator) -> Array | None:
    count = 256 * min(size, 4)
    for hottest in (4.0, 10.0):
        u = hottest * random.standard_normal((size, 2048 * min(size, 4)))
        log_f = np.log(f(u))
        if np.isfinite(log_f).sum() >= (32 if hottest < 10 else 1):
            break
    else:
        return None

    def resampled(log_weights: Array) -> tuple[Array, Array]:
        total = np.cumsum(np.exp(log_weights - log_weights.max()))
        kept = np.searchsorted(total, total[-1] * (np.arange(count) + random.random()) / count)
        return u[:, kept], log_f[kept]

    u, log_f = resampled(log_f / hottest**2)
    steps, before = int((8 + 3 * min(size, 14)) * np.log(hottest)), hottest
    for step, spread in enumerate([*np.geomspace(hottest, 1, steps), *[1.0] * (steps // 3)]):
        if spread > _LAST_RESAMPLING:
            u, log_f = resampled((log_f - 0.5 * (u * u).sum(axis=0)) * (spread**-2 - before**-2))
        trial, before = _moved(u, spread, step % 3 if size > 1 else 0, random), spread
        log_trial = np.log(f(trial))
        accepted = np.log(random.random(count)) * spread**2 < log_trial - log_f
        u, log_f = np.where(accepted, trial, u), np.where(accepted, log_trial, log_f)
    return u


def _moved(u: Array, spread: float, kind: int, random: np.random.Generator) -> Array:
    """A step that leaves a normal density of this spread as it is."""
    fresh = spread * random.standard_normal(u.shape)
    size = np.exp(random.uniform(np.log(0.04), 0, u.shape[1]))
    if kind == 1:  # Some variables afresh: most matter little to any one mode.
        return np.where(random.random(u.shape) < np.maximum(size, 1 / len(u)) / 2, fresh, u)
    if kind == 2:  # A long step, but none along the way from the origin to the particles.
        size, along = np.sqrt(size), u.mean(axis=1)
        along /= np.linalg.norm(along)
        step = (np.sqrt(1 - size**2) - 1) * u + size * fresh
        return np.asarray(u + step - np.outer(along, along @ step))
    return np.asarray(np.sqrt(1 - size**2) * u + size * fresh)


def _clusters(u: Array, random: np.random.Generator) -> Array:
    """Each particle's membership of unit normal clusters, added while they clearly fit better."""

    def settled(centres: Array) -> tuple[Array, Array, Array]:
        shares = np.full(len(centres), 1 / len(centres))
        for _ in range(8):
            logs = centres @ u + (np.log(shares) - 0.5 * (centres**2).sum(axis=1))[:, None]
            peak = logs.max(axis=0)
            membership = np.exp(logs - peak) + 1e-100
            total = membership.sum(axis=0)
            membership /= total
            shares = membership.mean(axis=1)
            centres = membership @ u.T / membership.sum(axis=1)[:, None]
        return centres, membership, peak + np.log(total)

    centres, membership, cover = settled(u.mean(axis=1)[None])
    while len(centres) < _MOST_REGIONS:
        worst = np.argsort(cover)
        for seed in (worst[0], worst[5], *random.choice(worst[: len(worst) // 3], 2)):
            trial = settled(np.vstack([centres, u[:, seed]]))
            if trial[2].sum() - cover.sum() > 1.5 * len(u) + 8:
                centres, membership, cover = trial
                break
        else:
            break
    return membership


def _fitted(u: Array, weights: Array, share: float) -> Region:
    size, weights = len(u), weights / weights.sum()
    centre, effective = u @ weights, 1 / (weights @ weights)
    offsets = u - centre[:, None]
    # With few points the shape is mostly noise, and leans on that of φ.
    doubt = min(1.0, (size / effective) ** 2 * 25 + 2 / effective)
    covariance = (1 - doubt) * (offsets * weights) @ offsets.T + doubt * np.eye(size)
    first = centre if centre @ centre > 0.1 else np.linalg.eigh(covariance)[1][:, 0]
    axes = np.linalg.qr(np.column_stack([first, np.eye(size)]))[0]
    across, turn = np.linalg.eigh(axes[:, 1:].T @ covariance @ axes[:, 1:])
    axes[:, 1:] = axes[:, 1:] @ turn[:, np.argsort(-np.abs(np.log(np.maximum(across, 1e-12))))]
    variances = np.maximum(np.einsum("ij,ik,kj->j", axes, covariance, axes), 1e-8)
    shaped = np.abs(np.log(variances)) > 0.5 + 3 * np.sqrt(size / effective)
    shaped[0] = True
    plain = np.sqrt(np.maximum(variances * (1 - 2 * np.sqrt(size / effective)), 1 + 0.3 / size))
    return Region(share, centre, axes, np.where(shaped, 0.65 * np.sqrt(variances), plain), shaped)


def _refitted(f: Integrand, regions: list[Region], random: np.random.Generator) -> list[Region]:
    """The regions, each fitted to its own part of φ · f as a sample from it shows that part."""
    size = len(regions[0].centre)
    count = int(512 * min(size, 16) / np.sqrt(len(regions))) + 256
    found = []
    for region in regions:
        u = region.points(random.uniform(1e-12, 1 - 1e-12, (size, count)))
        weights = f(u) * likelihood_ratio(regions, u) * region.share
        if weights.max() > 0:
            scaled = weights / weights.max()
            enough = scaled.sum() ** 2 / (scaled @ scaled) > 10 + size
            found.append(replace(_fitted(u, scaled, 0) if enough else region, share=weights.mean()))
    total = sum(region.share for region in found)
    kept = [replace(r, share=r.share / total) for r in found if r.share > 1e-7 * total]
    return kept or regions
