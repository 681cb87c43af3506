"""Members as columns, and candidates: each a member with one shape put in its place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from calibrate.model.arrays import Array, Index
from calibrate.steel.basis import RUPTURE_MARGIN, Basis
from calibrate.steel.columns import EFFECTS, LOADS
from calibrate.steel.member import Member
from calibrate.steel.shapes import Sections, ShapeTable

M, MY, V, P = range(len(EFFECTS))
DEAD, LIVE, ROOF_LIVE, SNOW, WIND = range(len(LOADS))
_DEFAULT_DEFLECTION_LIMIT = 360
_KIP_PER_INCH = 1 / 12_000  # One pound a foot.


@dataclass(frozen=True, eq=False)
class Members:
    """The last axis runs over members. What was not given is NaN."""

    effects: Array
    """(effects, loads, members), signed."""
    w: Array
    """(loads, members)."""
    span: Array
    self_weight: Array
    deflection_limit: Array
    Fy: Array
    Fu: Array
    Lb: Array
    """Under sagging, then under hogging; so too Cb."""
    Cb: Array
    KL: Array
    """About x, y and z."""
    Cm: Array
    """About x and y."""
    net_share: Array
    """An/Ag."""
    U: Array
    max_depth: Array
    min_Ix: Array
    target: Array
    rupture_target: Array
    deflection_target: Array

    @classmethod
    def of(cls, members: Sequence[Member], shapes: ShapeTable, basis: Basis) -> Members:
        def column(name: str, default: float = np.nan) -> Array:
            return np.array([member.given.get(name, default) for member in members], dtype=float)

        def by_load(symbol: str) -> list[Array]:
            return [column(f"{symbol}_{load}", 0) for load in LOADS]

        KLy, KLz, own_target = column("KLy"), column("KLz"), column("target_beta")
        gross = [np.nan if m.shape is None else shapes.sections.A[m.shape] for m in members]
        return cls(
            effects=np.array([by_load(effect) for effect in EFFECTS]),
            w=np.array(by_load("w")),
            span=column("span", 0),
            self_weight=column("self_weight", 1),
            deflection_limit=column("deflection_limit", _DEFAULT_DEFLECTION_LIMIT),
            Fy=np.array([member.Fy for member in members]),
            Fu=np.array([member.Fu for member in members], dtype=float),
            Lb=np.array([column("Lb"), column("Lb_bottom")]),
            Cb=np.array([column("Cb", 1), column("Cb_bottom", 1)]),
            KL=np.array([column("KLx"), KLy, np.where(np.isnan(KLz), KLy, KLz)]),
            Cm=np.array([column("Cmx"), column("Cmy")]),
            net_share=column("An") / gross,
            U=column("U"),
            max_depth=column("max_depth", np.inf),
            min_Ix=column("min_Ix", 0),
            target=column("target_beta", basis.target),
            rupture_target=np.where(
                np.isnan(own_target), basis.rupture_target, own_target + RUPTURE_MARGIN
            ),
            deflection_target=column("target_beta_sls"),
        )

    def __len__(self) -> int:
        return len(self.Fy)

    def take(self, index: Index) -> Members:
        return Members(*(getattr(self, field.name)[..., index] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Candidates:
    members: Members
    """With each shape's own weight, and the effects of a span's loads, put in."""
    sections: Sections

    @classmethod
    def of(cls, members: Members, sections: Sections) -> Candidates:
        w, effects, span = members.w.copy(), members.effects.copy(), members.span
        w[DEAD] += (span > 0) * members.self_weight * sections.weight * _KIP_PER_INCH
        effects[M] += w * span**2 / 8
        effects[V] += w * span / 2
        return cls(replace(members, w=w, effects=effects), sections)

    def __len__(self) -> int:
        return len(self.members)

    def take(self, index: Index) -> Candidates:
        return Candidates(self.members.take(index), self.sections.take(index))

    @property
    def combined(self) -> Array:
        """Which candidates need the interaction check."""
        return np.asarray(self.members.effects[[M, MY, P]].any(axis=1).sum(axis=0) > 1)

    @property
    def deflecting_load(self) -> Array:
        """The load whose deflection is checked: L, or Lr where that is larger."""
        w = np.abs(self.members.w)
        return np.where(w[ROOF_LIVE] > w[LIVE], ROOF_LIVE, LIVE)
