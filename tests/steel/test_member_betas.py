"""β, α and the design point, against an independent FORM."""

import math

import numpy as np
import pytest
from scipy import special
from steel import steel_by_hand as hand
from steel import steel_oracle as oracle

import calibrate as cal
from calibrate.files.members.shape_table import w_shapes
from calibrate.steel.basis import read_basis
from calibrate.steel.bounds import BetaBounds
from calibrate.steel.candidates import Candidates
from calibrate.steel.member import Member
from calibrate.steel.situations import CHECKS, single_situations
from calibrate.steel.stations import Stations

BEAM = hand.SHAPES["W18X50"]


def named(effect, loads, sign=1):
    return {f"{effect}_{load}": sign * value for load, value in loads.items()}


@pytest.mark.parametrize(
    ("shape", "loads", "beta"),
    [
        ("W18X50", {"D": 68.9, "L": 114.8}, 3.84048),
        ("W16X31", {"D": 33.7, "L": 101.1}, 2.41565),
        ("W18X50", {"D": 80, "L": 70, "S": 100}, 3.57632),
        ("W18X50", {"D": 40, "L": 60, "W": -350}, 2.54148),
    ],
)
def test_values_from_another_form_program(shape, loads, beta):
    member = cal.check_member(shape, Lb=0, Lb_bottom=0, **named("M", loads))
    assert member.beta == pytest.approx(beta, abs=2e-4)


@pytest.mark.parametrize(
    ("Lb", "Cb", "loads", "limit_state"),
    [
        (12, 1, {"D": 60, "L": 50, "W": 80}, "inelastic lateral-torsional buckling"),
        (30, 1.14, {"D": 20, "Lr": 30, "S": 25}, "elastic lateral-torsional buckling"),
        (12, 2, {"D": 200}, "flexural yielding"),
        (0, 1, {"D": 120, "L": 10, "S": 12}, "flexural yielding"),  # Snow's far tail governs.
    ],
)
def test_flexure_takes_the_statistics_of_what_governs(Lb, Cb, loads, limit_state):
    check = cal.check_member("W18X50", Lb=Lb, Cb=Cb, **named("M", loads)).checks["flexure"]
    assert check["limit_state"] == limit_state
    expected = oracle.single_beta(*hand.flexure(BEAM, 50, Lb, Cb), loads)
    assert check["beta"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("check", "effect", "sign", "strength"),
    [
        ("flexure_weak", "My", -1, (hand.weak(BEAM, 50), 1.07, 0.13)),
        ("shear", "V", -1, (hand.design_shear(BEAM, 50), 1.14, 0.16)),
        ("compression", "P", 1, (hand.compression(BEAM, 50, 20, 10), 1.08, 0.14)),
        ("tension", "P", -1, (50 * BEAM.A, 1.05, 0.11)),
        ("rupture", "P", -1, (65 * 12 * 0.9, 1.10, 0.11)),
    ],
)
def test_each_other_limit_state(check, effect, sign, strength):
    loads = {"D": 0.2 * strength[0], "L": 0.3 * strength[0]}
    member = cal.check_member("W18X50", KLx=20, KLy=10, An=12, U=0.9, **named(effect, loads, sign))
    expected = oracle.single_beta(*strength, loads)
    assert member.checks[check]["beta"] == pytest.approx(expected, abs=1e-3)


def test_deflection():
    check = cal.check_member("W18X50", Lb=0, span=30, w_D=0.5, w_L=1.2).checks["deflection"]
    deflection = 5 * 0.1 * 360**4 / (384 * 29_000 * BEAM.Ix)
    assert (check["demand"], check["design_strength"]) == pytest.approx((deflection, 1))
    expected = oracle.single_beta(1, 1.0, 0.06, {"L": deflection})
    assert check["beta"] == pytest.approx(expected, abs=1e-3)


def test_a_direction_that_no_combination_reaches_can_have_the_lowest_beta():
    check = cal.check_member("W18X50", Lb=0, Lb_bottom=40, M_D=100, M_W=-85).checks["flexure"]
    expected = oracle.single_beta(*hand.flexure(BEAM, 50, 40), {"D": -100, "W": 85})
    assert (check["direction"], check["beta_direction"]) == ("sagging", "hogging")
    assert check["ratio"] == pytest.approx(140 / (0.9 * 50 * BEAM.Zx / 12))
    assert check["beta"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "row",
    [
        {"P_D": 150, "P_L": 120, "M_D": 40, "M_L": 60},
        {"P_D": 10, "P_L": 20, "M_D": 50, "M_L": 110},
        {"P_D": 150, "P_L": 90, "M_D": 20, "M_L": 30, "My_L": 25, "Cmx": 0.85, "Cmy": 1},
        {"P_D": 150, "P_W": -120, "M_D": 30, "M_W": -220, "P_L": 60, "Cmx": 1},
        {"P_D": -150, "P_L": -120, "M_D": 40, "M_L": 60},
        {"M_D": 60, "M_S": 70, "My_D": 12, "My_S": 15},
    ],
    ids=["H1-1a", "H1-1b", "B1", "wind helps and harms", "tension", "biaxial"],
)
def test_interaction(row):
    s = hand.SHAPES["W12X65"]
    row = row | {"shape": s.shape, "Lb": 14, "Lb_bottom": 20, "KLx": 24, "KLy": 14}
    strengths = {
        "sagging": hand.flexure(s, 50, 14),
        "hogging": hand.flexure(s, 50, 20),
        "weak": (hand.weak(s, 50), 1.07, 0.13),
        "compression": (hand.compression(s, 50, 24, 14, 20, one_flange=True), 1.08, 0.14),
        "tension": (50 * s.A, 1.05, 0.11),
    }
    axes = ("M", "Cmx", hand.euler(s.Ix, 24)), ("My", "Cmy", hand.euler(s.Iy, 14))
    amplifiers = {name: (row[Cm], Pe1) for name, Cm, Pe1 in axes if Cm in row}
    effects = {name: loads for name, loads in hand.effects_of(s, row).items() if loads}
    check = cal.check_member(**row).checks["interaction"]
    assert check["ratio"] == pytest.approx(hand.ratio(s, row))
    expected = oracle.interaction_beta(effects, strengths, amplifiers)
    assert check["beta"] == pytest.approx(expected, abs=1e-3)


def test_loads_that_nearly_cancel_in_one_form_of_h1_still_give_beta():
    # Tension relieves the form for compression, whose own design point is far off or absent.
    s, lengths = hand.SHAPES["W18X143"], {"KLx": 36.1, "KLy": 30.9}
    row = {"Fy": 65, "Cmy": 0.909, "My_L": -80, "My_W": 68.4, "P_L": -154.8, "P_W": 130.6}
    strengths = {
        "weak": (hand.weak(s, 65), 1.07, 0.13),
        "compression": (hand.compression(s, 65, **lengths), 1.08, 0.14),
        "tension": (65 * s.A, 1.05, 0.11),
    }
    effects = {name: loads for name, loads in hand.effects_of(s, row).items() if loads}
    expected = oracle.interaction_beta(effects, strengths, {"My": (0.909, hand.euler(s.Iy, 30.9))})
    member = cal.check_member(s.shape, **row, **lengths)
    assert member.checks["interaction"]["beta"] == pytest.approx(expected, abs=1e-3)


def test_the_proof_by_cells_is_close_and_never_claims_too_much():
    basis, shapes = read_basis({}), w_shapes()
    at = shapes.find("W18X50")[0]
    member = Member(at, {"Lb": 0, "M_D": 68.9 * 12, "M_L": 114.8 * 12})
    stations = Stations.of([[member]], shapes, basis)
    batch = Candidates.of(stations, shapes.sections.take([at]), stations.member)
    situations = single_situations(batch, basis, np.full((len(CHECKS), 1), np.inf))
    proven = [BetaBounds(basis).is_above_by_cells(situations, 0, beta) for beta in (3.75, 3.85)]
    assert proven == [True, False]  # β is 3.8405.


def test_the_design_point_is_on_the_limit_state_at_beta_times_alpha():
    check = cal.check_member("W18X50", Lb=0, M_D=80, M_L=70, M_S=100).checks["flexure"]
    laws = {"R": ("lognormal", 1.07, 0.13), "D": oracle.DEAD}
    laws |= {"L": oracle.COMPANIONS["L"], "S": oracle.MAXIMA["S"]}
    point, nominal = check["design_point"], {"R": 50 * BEAM.Zx / 12, "D": 80, "L": 70, "S": 100}
    assert point["R"] == pytest.approx(point["D"] + point["L"] + point["S"], rel=1e-5)
    assert check["alpha"]["R"] < 0 < check["alpha"]["S"]
    for name, law in laws.items():
        x = oracle.quantile(*law)(check["beta"] * check["alpha"][name])
        assert check["gamma_nominal"][name] == pytest.approx(x, rel=1e-3)
        assert check["gamma"][name] == pytest.approx(x / law[1], rel=1e-3)
        assert point[name] == pytest.approx(x * nominal[name], rel=1e-3)


@pytest.mark.parametrize("load", [200, 500])
def test_replaced_statistics_give_the_closed_form(load):
    statistics = {"flexure": {"dist": "normal", "bias": 1.1, "cov": "10%"}, "D.cov": 0.2}
    R, D = 1.1 * 50 * BEAM.Zx / 12, 1.05 * load
    member = cal.check_member("W18X50", Lb=0, M_D=load, statistics=statistics)
    assert member.beta == pytest.approx((R - D) / math.hypot(0.1 * R, 0.2 * D), abs=1e-5)


def test_a_statistic_may_have_no_scatter():
    member = cal.check_member("W18X50", Lb=0, M_D=300, statistics={"flexure.cov": 0})
    assert member.beta == pytest.approx((1.07 * 50 * BEAM.Zx / 12 - 315) / 31.5, abs=1e-4)


def test_a992():
    member = cal.check_member("W18X50", Lb=0, M_D=70, M_L=140, a992=True)
    expected = oracle.single_beta(50 * BEAM.Zx / 12, 1.049, 0.09, {"D": 70, "L": 140})
    assert member.beta == pytest.approx(expected, abs=1e-3)
    assert member.checks["flexure"]["pf"] == pytest.approx(special.ndtr(-expected), rel=0.01)


def test_a_slight_load_gives_a_bound_and_says_so():
    member = cal.check_member("W36X387", Lb=0, M_D=1, M_L=1)
    assert member.checks["flexure"]["beta_is_lower_bound"]
    assert "β is above 25" in repr(member)
