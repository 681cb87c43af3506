"""A size that passes only on the far side of a pole is no design."""

import numpy as np
import pytest
from scipy import optimize
from studies import PAIR_SIGMA, lognormal_pair

import calibrate as cal

# A square post of side z. The design load is N = 1.7e5 γ, and Ncr = 3.1e-4 z⁴.
POSTS = {
    "amplifier": ("1", "N / z^2 / 24 + 5 * N / z^3 / (1 - N / Ncr)"),
    "difference": ("1", "N / z^2 / 24 + 5 * N / z^3 * Ncr / (Ncr - N)"),
    "reversed": ("1", "N / z^2 / 24 - 5 * N / z^3 / (N / Ncr - 1)"),
    "power": ("1", "N / z^2 / 24 + 5 * N / z^3 * (1 - N / Ncr)^-1"),
    "reciprocal": ("1 / (N / z^2 / 24 + 5 * N / z^3 / (1 - N / Ncr))", "1"),
    "secant": ("1", "N / z^2 / 24 + 5 * N / z^3 / cos(pi / 2 * sqrt(N / Ncr))"),
    "bending alone": ("1", "5 * N / z^3 / (1 - N / Ncr)"),
}


def post(kind, **changes):
    resistance, load = (text.replace("Ncr", "(3.1e-4 * z^4)") for text in POSTS[kind])
    resistance, load = (text.replace("N", "(1.7e5 * gamma)") for text in (resistance, load))
    study = lognormal_pair(resistance="z / 100 * R", design_resistance=resistance)
    return study | {"combinations": {"only": load}, "factors": {"gamma": 1}} | changes


def side(kind, gamma):
    n = 1.7e5 * gamma

    def spare(z):
        share = n / (3.1e-4 * z**4)
        below = np.cos(np.pi / 2 * np.sqrt(share)) if kind == "secant" else 1 - share
        return 1 - (kind != "bending alone") * n / z**2 / 24 - 5 * n / z**3 / below

    return optimize.brentq(spare, 1.0001 * (n / 3.1e-4) ** 0.25, 1000)


def run(study, **options):
    return cal.run(cal.Study(study), verify=False, **options)


def warnings(study, words):
    return [warning for warning in run(study).warnings if words in warning]


@pytest.mark.parametrize("kind", POSTS)
def test_a_post_is_sized_short_of_its_euler_load(kind):
    result = run(post(kind))
    assert result.current.z == pytest.approx([side(kind, 1)], rel=1e-9)
    assert any("beyond a pole" in warning for warning in result.warnings)


@pytest.mark.parametrize("kind", ["amplifier", "reversed", "secant"])
@pytest.mark.slow
def test_the_optimiser_stays_on_the_near_side_as_the_pole_moves(kind):
    target = np.log(side(kind, 3) / 100) / PAIR_SIGMA
    factors = {"gamma": {"value": 1, "min": 0.5, "max": 6}}
    result = run(post(kind, factors=factors, target_beta=target))
    assert result.optimal.factors["gamma"] == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize(
    ("resistance", "load", "z"),
    [
        ("z / (1 - z / 10)", "10", 5),
        ("z", "1.6 / (1 - z / 10)", 2),  # Its own weight buckles it, and past 10 the load is < 0.
        ("tan(z)", "1", np.pi / 4),
        ("z^3 / (1 + z^2)", "1.6", 2),
    ],
)
def test_a_pole_above_the_design_leaves_it_alone(resistance, load, z):
    study = lognormal_pair(design_resistance=resistance, combinations={"a": load}, factors={})
    assert run(study).current.z == pytest.approx([z])


@pytest.mark.parametrize("amplifier", ["1 / (1 - S / z)", "(1 - S / z)^-1", "-1 / (S / z - 1)"])
@pytest.mark.parametrize("bow", [1e-4, 0.01, 0.2])
def test_form_does_not_step_over_the_failures_before_a_pole(amplifier, bow):
    effect = f"S / 20 + {bow} * {amplifier}"
    load = optimize.brentq(lambda s: s / 20 + bow / (1 - s / 2) - 1, 0, 2 - 1e-12)
    beta = np.log(load * np.sqrt(1.04)) / np.sqrt(np.log(1.04))
    study = lognormal_pair(resistance="1", load_effect=effect, factors={"gamma": 2})
    assert run(study).current.beta == pytest.approx([beta])
    problem = cal.Problem(f"1 - ({effect})", S=cal.Lognormal(1, cov=0.2), z=2)
    assert cal.form(problem).beta == pytest.approx(beta, abs=1e-5)


def test_a_member_that_passes_only_when_buckled_is_refused():
    study = lognormal_pair(design_resistance="1", combinations={"a": "2 / (1 - 4 / z)"}, factors={})
    with pytest.raises(cal.InputError, match="no z makes"):
        run(study)


def test_a_negative_amplifier_that_no_size_mends_is_pointed_out():
    loads = {"a": "1", "b": "1 / (1 - n)"}
    study = lognormal_pair(combinations=loads, factors={}, cases={"n": [0.5, 1.2]})
    assert "case 2" in warnings(study, "amplifier")[0]


@pytest.mark.parametrize(
    ("resistance", "load", "several"),
    [
        ("z * (6 - z)^2", 20, True),
        ("z * where(z > 3, 0.999, 1)", 2.999, True),
        ("z * where(z > 3, 0.8, 1)", 1, False),
        ("z * (10 - z)", 9, False),
    ],
)
def test_several_ranges_that_pass_are_pointed_out(resistance, load, several):
    study = lognormal_pair(design_resistance=resistance, combinations={"a": load}, factors={})
    assert bool(warnings(study, "several ranges of z")) == several


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ({"mu": 1.5}, True),
        ({"mu": 0.6}, True),
        ({"mu": 1.02}, False),
        ({"mu": 1.5, "nominal": 1}, False),
        ({"mu": 1.5, "fractile": 0.95}, False),
    ],
)
def test_a_nominal_value_of_1_by_default_is_pointed_out(keys, warned):
    study = lognormal_pair(factors={"gamma": 2})
    study["variables"]["S"] = {"dist": "normal", "sigma": 0.1} | keys
    assert bool(warnings(study, "S has no nominal value")) == warned
