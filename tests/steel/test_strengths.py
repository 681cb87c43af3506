"""Properties of the clauses, over every shape."""

from dataclasses import replace

import numpy as np
import pytest
from steel import steel_by_hand as hand

import calibrate as cal
from calibrate.files.members.shape_table import w_shapes
from calibrate.steel.aisc360 import compression, flexure, interaction, shear

S = w_shapes().sections
GRADES = [30, 36, 50, 70, 100]
LENGTHS = np.concatenate([[0], np.geomspace(1, 12_000, 1200)])[:, None]  # Steps of 0.8%.


def moment(Fy, Lb, Cb=1):
    Mp = flexure.plastic_moment(S, Fy)
    section = np.minimum(Mp, flexure.flange_buckling_moment(S, Fy, Mp, S.Sx))
    return np.minimum(section, flexure.lateral_torsional_moment(S, Fy, Lb, Cb))


def curves(Fy):
    yield from (moment(Fy, LENGTHS, Cb) for Cb in (1, 1.14, 3))
    for x, y, z in ((1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)):
        yield compression.compressive_strength(S, Fy, x * LENGTHS, y * LENGTHS, z * LENGTHS)


@pytest.mark.parametrize("Fy", GRADES)
def test_strength_never_rises_with_length_and_never_jumps(Fy):
    for strength in curves(Fy):
        step = strength[1:] / strength[:-1]
        assert step.max() <= 1 + 1e-12
        assert step.min() > 0.98  # Euler's curve, the steepest, falls by 1.6% a step.


@pytest.mark.parametrize("Fy", GRADES)
def test_flexural_regimes_meet(Fy):
    # F2-6 is the root of F2-4 with rounded constants, which leaves a step of its own at Lr.
    for length, step in (flexure.plastic_length, 1e-8), (flexure.inelastic_length, 2e-3):
        at = length(S, Fy)
        assert moment(Fy, at * (1 + 1e-9)) == pytest.approx(moment(Fy, at * (1 - 1e-9)), rel=step)


def test_column_curves_meet_as_in_the_specification():
    below, above = compression.critical_stress(50, 50 / np.array([2.25 - 1e-9, 2.25 + 1e-9]))
    assert above / below == pytest.approx(0.877 / 2.25 / 0.658**2.25)


def test_no_jump_as_a_flange_or_web_turns_slender():
    Fy = np.linspace(30, 100, 701)[:, None]
    Mp = flexure.weak_plastic_moment(S, Fy)
    for strength in (
        moment(Fy, 0),
        np.minimum(Mp, flexure.flange_buckling_moment(S, Fy, Mp, S.Sy)),
        shear.shear_strength(S, Fy),
        compression.compressive_strength(S, Fy, *np.zeros(3)),
    ):
        step = strength[1:] / strength[:-1]
        assert step.min() >= 1
        assert (step <= Fy[1:] / Fy[:-1] + 1e-12).all()


def test_interaction_equations_meet_on_the_limit():
    assert interaction.interaction_ratio(np.array([0.2 - 1e-12, 0.2]), 0.9) == pytest.approx(1)


@pytest.mark.parametrize(
    ("Fy", "Lb", "Cb", "KL"), [(50, 12, 1.14, (20, 6, 24)), (100, 30, 1.3, (9, 4, 4))]
)
def test_every_shape_against_plain_python(Fy, Lb, Cb, KL):
    row = {"Fy": Fy, "Lb": Lb, "Cb": Cb, "M_D": 1, "My_D": 1, "V_D": 1, "P_D": 1}
    row |= dict(zip(("KLx", "KLy", "KLz"), KL, strict=True))
    members = cal.check_members([row | {"shape": name} for name in hand.SHAPES])
    for member, s in zip(members, hand.SHAPES.values(), strict=True):
        found = {name: check["design_strength"] for name, check in member.checks.items()}
        assert found == pytest.approx(
            {
                "flexure": 0.9 * hand.flexure(s, Fy, Lb, Cb)[0],
                "flexure_weak": 0.9 * hand.weak(s, Fy),
                "shear": hand.design_shear(s, Fy),
                "compression": 0.9 * hand.compression(s, Fy, *KL),
                "interaction": 1,
            },
            rel=2e-4,
        )


def test_what_lies_outside_the_clauses_is_refused_by_name():
    with pytest.raises(cal.InputError, match="F4 and F5"):
        flexure.plastic_moment(replace(S, h_tw=2 * S.h_tw), 50)
    with pytest.raises(cal.InputError, match="F3-2"):
        flexure.flange_buckling_moment(replace(S, bf_2tf=3 * S.bf_2tf), 50, 50 * S.Zx, S.Sx)
