"""A variable with a negative nominal value shows the α of its positive original."""

import math

import pytest

import calibrate as cal

R = cal.Normal(10, sd=1)


def twins(g, correlated=0, **options):
    """One problem, written with an uplift W and with the positive load −W."""
    for sign in (-1, 1):
        written = {name: text.replace("W", f"({sign} * W)") for name, text in g.items()}
        yield cal.Problem(
            written,
            R=R,
            W=cal.Gumbel(bias=0.9, cov=0.3, nominal=4 * sign),
            correlation=[("R", "W", 0.3 * sign * correlated)],
            **options,
        )


@pytest.mark.parametrize("correlated", [0, 1])
@pytest.mark.parametrize("method", ["form", "mvfosm"])
def test_an_uplift_is_a_load(method, correlated):
    up, down = (cal.analyse(problem, method) for problem in twins({"g": "R - W"}, correlated))
    assert up.alpha["W"] > 0
    for key in {"alpha", "importance", "design_point_u", "gamma"} & down.to_dict().keys():
        assert up.to_dict()[key] == pytest.approx(down.to_dict()[key], abs=1e-5)
    table = up.tables["Design point" if method == "form" else "At the means"]
    assert list(table["α"]) == list(up.alpha.values())


def test_the_trace_ends_at_the_design_point():
    up = cal.form(next(twins({"g": "R - W"})), trace=True)
    assert up.to_dict()["trace"][-1]["u"] == pytest.approx(up.to_dict()["design_point_u"], abs=1e-2)
    assert "another start" not in repr(up)


def test_modes_other_points_and_the_trace_agree():
    problems = twins({"a": "R - W", "b": "R - 6 - 0.1 * W"}, system="series")
    up, down = (cal.form(problem, trace=True) for problem in problems)
    parts = (
        [data["system"]["modes"]["a"], data["other_design_points"][0], data["trace"][-1]]
        for data in (up.to_dict(), down.to_dict())
    )
    for mirrored, original in zip(*parts, strict=True):
        assert mirrored["alpha"] == pytest.approx(original["alpha"], abs=1e-3)
    assert up.design_point["W"] == pytest.approx(-down.design_point["W"], rel=1e-5)


def test_a_negative_mean_keeps_its_sign():
    result = cal.form(cal.Problem("R + W", R=R, W=cal.Normal(-4, sd=1, nominal=-4)))
    assert result.alpha["W"] == pytest.approx(-math.sqrt(0.5))
