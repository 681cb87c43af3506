"""What a designer is told after a slip of sign, unit or column."""

import pytest

import calibrate as cal

SPAN = {"shape": "W18x35", "span": 30, "Lb": 0, "w_D": 0.5, "w_L": 0.8}
POST = {"shape": "W8x31", "KLx": 14, "KLy": 14, "P_D": 30, "P_L": 90}
CANTILEVER = {"shape": "W14x30", "Lb_bottom": 8, "M_D": -30, "M_L": -45}


@pytest.mark.parametrize(
    ("sound", "slip", "words"),
    [
        (SPAN, {"Lb": 0.2}, "Lb: under 3 in"),
        (SPAN, {"w_D": "0.5 plf", "w_L": "0.8 plf"}, "less than 10 lb/ft"),
        (SPAN | {"Lb_bottom": 0}, {"w_D": -0.5, "w_L": -0.8}, "w_D or w_L acts upward"),
        (SPAN | {"KLx": 0, "KLy": 0}, {"P_L": 20}, "For a point load"),
        (SPAN, {"shape": None, "span": 3000, "Lb": 4000}, "longer than the span"),
        (POST, {"KLx": 1, "KLy": 1}, "not the factor K"),
        (POST, {"An": 7, "U": 0.9}, "Tension is negative"),
        (CANTILEVER, {"Cb": 2}, "Give Cb_bottom"),
    ],
)
def test_a_likely_slip_is_warned_of(sound, slip, words):
    assert cal.check_member(**sound).warnings == []
    (warning,) = cal.check_member(**sound | slip).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"shape": "W8x21", "P_D": 30}, "tension is negative"),
        (SPAN | {"w_D": -0.5}, "downward load is positive"),
    ],
)
def test_a_refusal_that_a_wrong_sign_may_cause_says_so(row, words):
    with pytest.raises(cal.InputError, match=words):
        cal.check_member(**row)


def test_a_cantilever_is_not_invited_to_give_a_span():
    assert any("only for a simply" in gap for gap in cal.check_member(**CANTILEVER).not_checked)
    assert "taken as simply supported" in " ".join(str(cal.check_member(**SPAN)).split())


def test_a_roof_under_snow_alone_lists_that_deflection_as_not_checked():
    roof = cal.check_member(**SPAN | {"w_L": None, "w_S": 0.8})
    assert "deflection under other than live load" in roof.not_checked


def test_a_warning_about_amplification_names_its_axis():
    member = cal.check_member(**POST, Lb=14, M_D=5, My_D=5, Cmx=1)
    assert member.warnings[0].startswith("the moments about y are")


def test_a_summary_says_where_beta_is_only_a_bound():
    slight = {"shape": "W36x150", "Lb": 0, "M_L": 0.001}
    assert "only a lower bound" in " ".join(str(cal.check_members([slight, SPAN])).split())
    assert "lower bound" not in str(cal.check_members([SPAN, SPAN]))


def test_an_option_is_spelt_as_freely_as_a_heading(command):
    done = command("check", "W16x31", "--Lb", 0, "--MD", 100, "--json")
    assert done.json["members"][0]["checks"]["flexure"]["demand"] == pytest.approx(140)


@pytest.mark.parametrize("name", ["fy", "Yield", "flexure"])
def test_the_line_of_a_fit_is_not_taken_for_a_whole_strength(tmp_path, name):
    line = cal.fit([53.1, 55.0, 56.2, 58.4, 54.7], nominal=50, name=name).line
    (tmp_path / "mill.toml").write_text(line)
    with pytest.raises(cal.InputError, match="mill tests alone would overstate β"):
        cal.check_member(**SPAN, statistics=tmp_path / "mill.toml")


def test_a_deflection_typed_as_a_length_is_warned_of():
    (warning,) = cal.check_member(**SPAN, total_deflection_limit=25).warnings
    assert "allows span/25" in warning


def test_a_strut_with_KLx_under_its_span_is_warned_of():
    strut = cal.check_member(**SPAN, KLx=10, KLy=10, KLz=10, P_D=20)
    assert any("KLx is less than the span" in warning for warning in strut.warnings)


def test_reversed_wind_uses_the_net_section():
    brace = cal.check_member(shape="W8x31", KLx=14, KLy=14, P_W=90, An=7, U=0.9, wind="both")
    assert brace.checks["rupture"]["ratio"] == pytest.approx(90 / (0.75 * 65 * 7 * 0.9))
    assert brace.warnings == []
