"""No default or omission turns a miss into a pass unseen."""

import pytest
from steel import steel_by_hand as hand

import calibrate as cal

SPAN = {"shape": "W18x35", "span": 30, "Lb": 0, "w_D": 0.5, "w_L": 0.8}
ROOF = {"shape": "W12x19", "span": 40, "Lb": 0, "w_D": 0.08, "w_S": 0.2}
COLLECTOR = {"shape": "W21x50", "span": 45, "Lb": 0, "w_D": 0.4, "KLx": 45, "KLy": 0, "P_W": 100}
COLUMN = {"shape": "W10x33", "KLx": 16, "KLy": 16, "P_D": 100, "P_L": 110}
BEAM = {"shape": "W16x31", "Lb": 0, "Lb_bottom": 12, "M_D": -30, "M_L": -45}
STRUT = {"shape": "W12x26", "span": 30, "Lb": 0, "w_D": 0.25, "w_L": 0.2, "P_W": 120}
STRUT |= {"KLx": 30, "KLy": 5, "braced_flange": "both"}
SNOW_INCHES = 5 * 0.2 / 12 * 480**4 / (384 * 29_000 * 130)

MISTAKES = [
    (COLUMN, {"P_D": -100, "P_L": -110}, "compression is positive"),
    (BEAM, {"M_D": 30, "M_L": 45}, "hogging is negative"),
    (BEAM, {"self_weight": "yes"}, "added only to a span"),
    (BEAM, {"Cb_bottom": "auto"}, "only for a span"),
    (SPAN, {"P_L": 20, "KLx": 30, "KLy": 10, "KLz": 10}, "give point_D"),
    (SPAN, {"Fu": 58}, "Give Fy"),
    (SPAN, {"note": "existing A36"}, "names a weaker steel"),
    (SPAN | {"Sz": "16x26"}, {"shape": None}, "'Sz' is a shape's name"),
    (SPAN, {"tributary": 8}, "tributary is not used"),
    (SPAN, {"point_at": 8}, "point_at is not used"),
    (SPAN, {"point_L": "5 lb", "point_at": 8}, "less than 100 lb"),
    (SPAN, {"point_L": 5, "point_at": 30}, "on a support"),
    (SPAN | {"Lb": 15, "Cb": 1.3}, {"Lb": 10}, "F1 gives 1.01"),
    (SPAN | {"Lb": 15, "Cb": "auto"}, {"Lb": 13}, "does not divide the span"),
    (SPAN | {"Lb_bottom": 30, "w_W": -0.3}, {"w_W": 0.3}, "Uplift is negative"),
    (STRUT, {"KLx": 5}, "KLx is less than the span"),
    (STRUT, {"Cmx": 0.6}, "takes 1"),
    (COLLECTOR | {"Lb_bottom": 45}, {"Lb_bottom": None}, "hold both flanges"),
]


@pytest.fixture(scope="module")
def mistakes():
    return cal.check_members(
        [row for sound, wrong, _ in MISTAKES for row in (sound, sound | wrong)]
    )


@pytest.mark.parametrize("at", range(len(MISTAKES)))
def test_a_mistake_is_warned_of_and_the_sound_member_is_not(mistakes, at):
    assert mistakes[2 * at].warnings == []
    (warning,) = mistakes[2 * at + 1].warnings
    assert MISTAKES[at][2] in warning


def test_braces_on_one_flange_do_not_stop_twist():
    given = {"Lb_bottom": 45}, {"braced_flange": "top"}, {"Lb_bottom": 45, "braced_flange": "both"}
    members = cal.check_members([COLLECTOR | columns for columns in given])
    both = 0.9 * hand.compression(hand.SHAPES["W21X50"], 50, 45, 1e-6)
    found = [member.checks["compression"]["design_strength"] for member in members]
    assert found == pytest.approx([80.1, 80.1, both], rel=1e-3)


def test_one_braced_flange_needs_a_length_for_twisting():
    with pytest.raises(cal.InputError, match="Give KLz"):
        cal.check_member(**COLUMN, braced_flange="top")


@pytest.mark.parametrize("spacing", ["5' o.c.", "5 typ", "2; 5 ft OC"])
def test_a_spacing_is_not_taken_for_one_point_load(spacing):
    with pytest.raises(cal.InputError, match="is a spacing"):
        cal.check_member(**SPAN, point_L=5, point_at=spacing)


def test_the_moments_of_a_span_are_amplified():
    strut = cal.check_member(**STRUT | {"P_D": 40, "P_W": 80})
    assert strut.ratio == pytest.approx(
        hand.ratio(hand.SHAPES["W12X26"], STRUT | {"P_D": 40, "P_W": 80})
    )
    assert strut.ratio == pytest.approx(1.0735, abs=1e-3)


@pytest.mark.parametrize(("asce", "service"), [("7-16", 1), ("7-22", 0.7)])
def test_a_given_deflection_limit_holds_for_snow(asce, service):
    roof = cal.check_member(**ROOF, deflection_limit=240, asce=asce)
    assert roof.checks["deflection"]["ratio"] == pytest.approx(service * SNOW_INCHES / 2)
    assert not roof.meets_code


def test_without_a_limit_snow_is_shown_and_stars_the_verdict():
    roofs = cal.check_members([ROOF | {"shape": "W12x22"}, SPAN])
    found = roofs.to_dict()["members"][0]
    assert found["deflections"]["S"] == pytest.approx(SNOW_INCHES * 130 / 156)
    assert "as far as checked (deflection under snow was not)" in found["code_verdict"]
    assert "span/188" in " ".join(found["notes"])
    assert "meets*" in str(roofs)


@pytest.mark.parametrize("row", [BEAM, SPAN | {"w_L": None, "w_W": 0.3}])
def test_a_limit_that_could_not_be_used_stars_the_verdict(row):
    (found,) = cal.check_member(**row, deflection_limit=240).to_dict()["members"]
    assert "as far as checked (deflection" in found["code_verdict"]
