"""Published calibrations. The examples name their sources."""

import pytest
from studies import EXAMPLES

import calibrate as cal


def belarus(gamma_M, **changes):
    """The authors leave the scale of the factors free; gamma_M is where their run ended."""
    data = cal.load_study(EXAMPLES / "belarus.toml").to_dict() | changes
    data["factors"]["gamma_M"] = gamma_M
    return cal.Study(data)


def test_nadolski_rozsas_and_sykora_with_one_factor_for_all_variable_loads():
    optimal = cal.run(EXAMPLES / "belarus.toml", verify=False).optimal
    wanted = {"gamma_M": 1.23437, "gamma_G": 1.1055, "gamma_Q": 2.0}
    assert optimal.factors == pytest.approx(wanted, abs=5e-4)
    snow = [3.234, 3.544, 3.613, 3.562, 3.488, 3.418, 3.355, 3.301, 3.255]
    imposed = [3.543, 4.17, 4.398, 4.408, 4.368, 4.32, 4.274, 4.233, 4.196]
    wind = [3.35, 3.753, 3.881, 3.856, 3.797, 3.735, 3.679, 3.63, 3.588]
    assert optimal.beta == pytest.approx(snow + imposed + wind, abs=2e-3)


def test_nadolski_rozsas_and_sykora_with_a_factor_for_each_load():
    best = cal.run(belarus(1.42591), verify=False, splits=True).splits.iloc[0]
    wanted = {"gamma_M": 1.42591, "gamma_G": 0.968}
    wanted |= {"gamma_Q[snow]": 1.9886, "gamma_Q[imposed]": 1.3695, "gamma_Q[wind]": 1.7755}
    assert best["factors"] == pytest.approx(wanted, abs=1e-3)


def test_nadolski_rozsas_and_sykora_with_an_asymmetric_penalty():
    penalty = "4.35 * (beta - target) + exp(-4.35 * (beta - target)) - 1"
    optimal = cal.run(belarus(1.10677, target_beta=2.3, penalty=penalty), verify=False).optimal
    wanted = {"gamma_M": 1.10677, "gamma_G": 1.049, "gamma_Q": 1.5}
    assert optimal.factors == pytest.approx(wanted, abs=1e-3)


def test_caprani_and_khan_with_three_variable_loads():
    result = cal.run(EXAMPLES / "caprani_khan_three_loads.toml", verify=False, design_values=True)
    found, wanted = result.to_dict(), {"Q1": 4.8494, "Q2": 4.9144, "Q3": 4.9925}
    assert [row["z"] for row in found["design_values"]] == pytest.approx(
        [3.5045, 3.4546, 3.3951], abs=2e-4
    )
    assert found["sets"]["current"]["beta_by_leading"] == [pytest.approx(wanted, abs=1e-3)]
    shown = {load: result.cases[f"β today, {load} leading"].item() for load in wanted}
    assert shown == pytest.approx(wanted, abs=1e-3)
    means = result.tables["Design-value factors: weighted means"]
    points = {row["leading"]: row["design_point"] for row in found["design_values"]}
    psi = [max(points[lead][q] for lead in points if lead != q) / points[q][q] for q in points]
    assert means["largest ψ"].dropna().tolist() == pytest.approx(psi)


def test_sorensen_with_one_variable_load():
    result = cal.run(
        EXAMPLES / "sorensen_one_load.toml", verify=False, design_values=True
    ).to_dict()
    case = [c["labels"] for c in result["cases"]].index({"V": 0.3, "target_beta": 4.3})
    found = result["design_values"][case]
    factors = found["gamma_M"]["R"], found["gamma_nominal"]["G"], found["gamma_nominal"]["Q"]
    assert (found["z"], *factors) == pytest.approx((15.468, 1.086, 1.027, 1.681), abs=1e-3)
    assert result["sets"]["current"]["beta_by_leading"] == [{}] * 9
