"""The strength of each candidate in each direction in which it can fail."""

from dataclasses import dataclass

import numpy as np

from calibrate.model.arrays import Array, Column
from calibrate.steel import beam
from calibrate.steel.aisc360 import compression, flexure, interaction, shear, tension
from calibrate.steel.basis import Basis
from calibrate.steel.candidates import MY, Candidates, M, P, V
from calibrate.steel.combinations import THIN_WEB_SHARE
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
    members, s, Fy, factors = (batch.members, batch.sections, batch.members.Fy, basis.factors)

    def strength(nominal: Array, phi: Column, statistic: Column) -> Strength:
        return Strength(*np.broadcast_arrays(nominal, phi, statistic))

    found = {}
    for side, direction in enumerate((SAGGING, HOGGING)):
        Mn, statistic = flexural_strength(batch, members.Lb[side], members.Cb[side])
        found[direction] = strength(Mn, factors["phi_flexure"], statistic)
    Mp = flexure.weak_plastic_moment(s, Fy)
    Mn = np.minimum(Mp, flexure.flange_buckling_moment(s, Fy, Mp, s.Sy))
    found |= dict.fromkeys(WEAK, strength(Mn, factors["phi_flexure"], CODE["flexure_weak"]))
    phi = factors["phi_shear"] * np.where(s.h_tw <= shear.stocky_web_limit(Fy), 1, THIN_WEB_SHARE)
    found |= dict.fromkeys(SHEAR, strength(shear.shear_strength(s, Fy), phi, CODE["shear"]))
    axial = {
        COMPRESSION: compression.compressive_strength(s, Fy, *members.KL),
        TENSION: tension.yield_strength(s, Fy),
        RUPTURE: tension.rupture_strength(members.Fu, members.net_share * s.A, members.U),
    }
    for direction, Pn in axial.items():
        found[direction] = strength(Pn, factors[f"phi_{direction.check}"], CODE[direction.check])
    return found


def flexural_strength(batch: Candidates, Lb: Column, Cb: Column) -> tuple[Array, Array]:
    """Mn about the strong axis (F2, F3), and the statistic of the limit state that gives it."""
    s, Fy = batch.sections, batch.members.Fy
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
    return interaction.euler_load(inertia, batch.members.KL[:2])


def deflection_and_limit(batch: Candidates) -> tuple[Array, Array]:
    """The live-load deflection and its limit; both are 0 without a span."""
    members = batch.members
    w = np.abs(members.w[batch.deflecting_load, np.arange(len(batch))])
    deflection = beam.midspan_deflection(w, members.span, batch.sections.Ix)
    return deflection, members.span / members.deflection_limit
