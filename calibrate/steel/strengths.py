"""The strength at each station in each direction in which it can fail."""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel.aisc360 import compression, flexure, interaction, shear, tension
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import Candidates
from calibrate.steel.combinations import THIN_WEB_SHARE
from calibrate.steel.stations import MY, M, P, V
from calibrate.steel.statistics import CODE


@dataclass(frozen=True)
class Direction:
    """One way to fail under a single effect."""

    check: str
    effect: int
    sign: int
    name: str = ""
    needs: str = ""
    """The columns without which its strength is unknown."""


SAGGING = Direction("flexure", M, 1, "sagging", "Lb")
HOGGING = Direction("flexure", M, -1, "hogging", "Lb_bottom")
WEAK = (Direction("flexure_weak", MY, 1, "positive"), Direction("flexure_weak", MY, -1, "negative"))
SHEAR = (Direction("shear", V, 1, "positive"), Direction("shear", V, -1, "negative"))
COMPRESSION = Direction("compression", P, 1, needs="KLx and KLy")
TENSION = Direction("tension", P, -1)
RUPTURE = Direction("rupture", P, -1, needs="An and U")
DIRECTIONS = (SAGGING, HOGGING, *WEAK, *SHEAR, COMPRESSION, TENSION, RUPTURE)


@dataclass(frozen=True, eq=False)
class Strength:
    nominal: Array
    """NaN where its input is lacking."""
    phi: Array
    statistic: Array
    """The position, among the statistics, of the limit state that governs."""

    @property
    def design(self) -> Array:
        return np.asarray(self.phi * self.nominal)


Strengths = dict[Direction, Strength]


def strengths_of(batch: Candidates, basis: Basis) -> Strengths:
    stations, s, Fy, factors = (batch.stations, batch.sections, batch.stations.Fy, basis.factors)

    def strength(nominal: Array, phi: Column, statistic: Column) -> Strength:
        return Strength(*np.broadcast_arrays(nominal, phi, statistic))

    found = {}
    for side, direction in enumerate((SAGGING, HOGGING)):
        Mn, statistic = flexural_strength(batch, stations.Lb[side], stations.Cb[side])
        found[direction] = strength(Mn, factors["phi_flexure"], statistic)
    Mn = flexure.weak_axis_strength(s, Fy)
    found |= dict.fromkeys(WEAK, strength(Mn, factors["phi_flexure"], CODE["flexure_weak"]))
    phi = factors["phi_shear"] * np.where(s.h_tw <= shear.stocky_web_limit(Fy), 1, THIN_WEB_SHARE)
    found |= dict.fromkeys(SHEAR, strength(shear.shear_strength(s, Fy), phi, CODE["shear"]))
    KLx, KLy, KLz = stations.KL
    axial = {
        COMPRESSION: compression.compressive_strength(s, Fy, KLx, KLy, KLz, stations.one_flange),
        TENSION: tension.yield_strength(s, Fy),
        RUPTURE: tension.rupture_strength(stations.Fu, stations.net_share * s.A, stations.U),
    }
    for direction, Pn in axial.items():
        found[direction] = strength(Pn, factors[f"phi_{direction.check}"], CODE[direction.check])
    return found


def flexural_strength(batch: Candidates, Lb: Column, Cb: Column) -> tuple[Array, Array]:
    """Mn about the strong axis (F2, F3), and the statistic of the limit state that gives it."""
    s, Fy = batch.sections, batch.stations.Fy
    Mp = flexure.plastic_moment(s, Fy)
    local = flexure.flange_buckling_moment(s, Fy, Mp, s.Sx)
    lateral = flexure.lateral_torsional_moment(s, Fy, Lb, Cb)
    section = np.minimum(Mp, local)
    statistic = np.where(
        lateral < section,
        np.where(Lb > flexure.inelastic_length(s, Fy), CODE["elastic_ltb"], CODE["inelastic_ltb"]),
        np.where(local < Mp, CODE["flange_buckling"], CODE["flexure"]),
    )
    return np.minimum(section, lateral), statistic


def euler_loads(batch: Candidates) -> Array:
    """Pe1 about x and y."""
    inertia = np.array([batch.sections.Ix, batch.sections.Iy])
    return interaction.euler_load(inertia, batch.stations.KL[:2])


def moment_gradient(batch: Candidates, factors: Array) -> Array:
    """(sides, mixes, stations): Cb under each mix of loads, given as (mixes, loads, stations).

    Mmax of Eq. F1-1 is sought at the station and the quarter points. That is exact at a
    segment's greatest moment, and at its other stations gives a lower ratio than there.
    """
    stations = batch.stations
    loads = np.einsum("mls,lks->mks", factors, stations.span_loads)
    here = np.abs((factors * stations.effects[M]).sum(axis=1))
    quarters = np.abs(np.einsum("dqks,mks->qdms", stations.quarter_points, loads))
    found = flexure.moment_gradient_factor(np.maximum(here, quarters.max(axis=0)), *quarters)
    return np.where(stations.auto_Cb[:, None], found, stations.Cb[:, None])
