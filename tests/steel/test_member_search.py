"""The lightest shapes, against a plain loop over all of them."""

import pytest
from steel import steel_by_hand as hand

import calibrate as cal

BRACED = {"Lb": 14, "Lb_bottom": 14, "KLx": 20, "KLy": 14}
ROWS = {
    "floor": {"span": 30, "Lb": 0, "w_D": 0.5, "w_L": 1.2},
    "heavy own weight": {"span": 70, "Lb": 10, "w_D": 0.05, "w_L": 0.1, "deflection_limit": 180},
    "shallow": {"span": 28, "Lb": 7, "Cb": 1.1, "w_D": 0.7, "w_L": 0.9, "max_depth": 13},
    "stiff": {"Lb": 0, "M_D": 34, "M_L": 101, "min_Ix": 900},
    "uplift": {"span": 30, "Lb": 5, "Lb_bottom": 15, "w_D": 0.2, "w_S": 0.35, "w_W": -0.9},
    "deflection target": {"span": 24, "Lb": 0, "w_D": 0.4, "w_L": 1, "target_beta_sls": 1.5},
    "column": {"KLx": 30, "KLy": 10, "KLz": 30, "P_D": 200, "P_L": 330, "P_Lr": 50},
    "shear": {"Fy": 65, "V_D": 60, "V_L": 180, "target_beta": 3.75},
    "hanger": {"shape": "W8X21", "An": 4.76, "U": 0.9, "P_D": -40, "P_L": -160},
    "tie in bending": {"Lb": 25, "P_D": -60, "P_L": -120, "M_D": 30, "M_L": 60},
    "beam-column": BRACED | {"P_D": 150, "P_L": 120, "P_W": -40, "M_D": 20, "M_W": -190},
    "biaxial": BRACED | {"P_D": 50, "P_L": 150, "M_L": 60, "My_L": 20, "Cmx": 0.85, "Cmy": 1},
}


@pytest.fixture(scope="module")
def searched():
    return cal.check_members([{"member": name, **row} for name, row in ROWS.items()])


@pytest.mark.parametrize("name", ROWS)
def test_a_plain_loop_finds_none_lighter(searched, name):
    row, member = ROWS[name], searched[name]
    passing = sorted(
        (s.weight, ratio, s.shape)
        for s in hand.SHAPES.values()
        if s.d <= row.get("max_depth", 99) and s.Ix >= row.get("min_Ix", 0)
        if (ratio := hand.ratio(s, row)) <= 1
    )
    assert member.lightest_for_code == passing[0][2]

    def with_shape(shape):
        net = {"An": row["An"] / 6.16 * hand.SHAPES[shape].A} if "An" in row else {}
        return row | net | {"shape": shape}

    weight = hand.SHAPES[member.lightest_for_target].weight
    each = cal.check_members([with_shape(shape) for w, _, shape in passing if w <= weight])
    assert [one.ratio for one in each] == pytest.approx([r for _, r, _ in passing[: len(each)]])
    assert member.lightest_for_target == next(one.shape for one in each if one.meets_target)


def test_with_no_shape_the_lightest_for_the_target_is_checked():
    member = cal.check_member(Lb=0, M_D=34, M_L=101)
    assert (member.lightest_for_code, member.lightest_for_target) == ("W16X31", "W18X35")
    assert (member.shape, member.meets_code, member.meets_target) == ("W18X35", True, True)
    entry = member.to_dict()["members"][0]
    assert (entry["extra_weight"], entry["extra_weight_share"]) == pytest.approx((4, 4 / 31))


def test_no_shape_will_do(command):
    done = command("check", "--Lb", 0, "--M_D", 900, "--max_depth", 8)
    assert done.status == 1
    assert "No W-shape meets the code" in done.out


def test_weight_is_no_cure_for_a_missing_length():
    with pytest.raises(cal.InputError, match="Lb_bottom"):
        cal.check_member(span=20, Lb=0, w_L=1, w_W=-0.03)


def test_a_member_is_the_same_alone_and_in_a_list(searched):
    for name in ("uplift", "beam-column"):
        alone = cal.check_member(**ROWS[name])
        assert alone.beta == pytest.approx(searched[name].beta, abs=1e-6)
        assert alone.lightest_for_target == searched[name].lightest_for_target


def test_of_equally_heavy_shapes_that_meet_the_target_the_lowest_ratio_wins():
    # Over Lb = 12 ft the wider flange of W10X22 is the stronger: 0.77 against 0.87 for W14X22.
    beam = cal.check_member("W12x26", M_D=25.2, M_Lr=23.4, M_S=19.2, Lb=12, Cb=1.3)
    assert beam.lightest_for_target == "W10X22"
