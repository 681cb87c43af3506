"""`z_range`: where z is sought, and a least size."""

import numpy as np
import openpyxl
import pytest
from scipy import optimize
from studies import PAIR_SIGMA, lognormal_pair, normal_beam, normal_beta, normal_z, saved

import calibrate as cal

LIVE = np.array([0, 0.5, 1, 3])


def run(study, **options):
    return cal.run(cal.Study(study), verify=False, **options)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def valley(**changes):
    """It passes below z = 1 and above z = 4, as a slope does when upright and when flat."""
    check = {"design_resistance": "z + 4 / z", "combinations": {"a": "5"}, "factors": {}}
    return lognormal_pair(**check) | changes


def test_it_is_named_where_nothing_sizes_a_case():
    with pytest.raises(cal.InputError, match=r"nothing sizes.*z_range"):
        run(valley())


@pytest.mark.parametrize(("z_range", "z"), [([2, 20], 4), ([0.5, 20], 0.5), ([6, 20], 6)])
def test_it_chooses_the_range(z_range, z):
    result = run(valley(z_range=z_range))
    assert result.current.z == pytest.approx([z])
    assert warned(result, "several ranges") == (z == 0.5)
    assert warned(result, "least size") == (z != 4)


@pytest.mark.parametrize(
    ("z_range", "words"),
    [
        ([2, 3], "the first needs 4"),
        ([3, 2], "lower end first"),
        ([-1, 2], "z is a size"),
        ([2], "least and the largest"),
        (2, "least and the largest"),
        (["a", 2], "number"),
    ],
)
def test_a_bad_range_is_refused(z_range, words):
    with pytest.raises(cal.InputError, match=words):
        run(valley(z_range=z_range))


@pytest.mark.parametrize("resistance", ["phi * z * R", "phi * sqrt(z^2) * R"])
@pytest.mark.parametrize("z_range", [(2.3, 50), (0, 6.5), (2.3, 6.5)])
def test_the_optimum_keeps_to_both_ends(z_range, resistance):
    low, high = z_range

    def objective(x):
        return np.mean((normal_beta(np.maximum(normal_z(LIVE, *x), low), LIVE) - 3.5) ** 2)

    within = {"type": "ineq", "fun": lambda x: high - normal_z(3, *x)}
    best = min(
        (
            optimize.minimize(
                objective, x, bounds=[(1, 2), (1, 2.5)], constraints=within, tol=1e-12
            )
            for x in ([1.2, 1.5], [1.5, 1.4], [1.9, 1.1])
        ),
        key=lambda found: found.fun,
    )
    study = normal_beam(z_range=z_range, design_resistance=resistance, target_beta=3.5)
    study["factors"]["gamma_L"]["value"] = 1.5
    result = run(study)
    assert result.optimal.objective == pytest.approx(best.fun, rel=1e-4)
    assert max(result.rounded.z) <= high * (1 + 1e-6) and min(result.rounded.z) >= low
    assert warned(result, "end of z_range") == (high < 50)
    assert (result.cases["combination today"].iloc[0] == "least size") == (low > 0)


def test_a_floor_that_needs_a_larger_z_says_so():
    with pytest.raises(cal.NoAnswerError, match="end of z_range"):
        run(lognormal_pair(z_range=[0, 2.2], beta_min=4))


def test_design_values_keep_to_it():
    study = lognormal_pair(z_range=[2, 9], cases={"target": {"a": {"target_beta": 1}, "b": {}}})
    found = run(study, design_values=True).to_dict()["design_values"]
    assert [case["z"] for case in found] == pytest.approx([2, np.exp(3 * PAIR_SIGMA)])
    with pytest.raises(cal.NoAnswerError, match="needs a z above 2"):
        run(lognormal_pair(z_range=[0, 2.1]), design_values=True)


def test_design_values_at_the_least_size_give_its_beta_and_say_so():
    study = lognormal_pair(z_range=[2, 9], cases={"target": {"a": {"target_beta": 1}, "b": {}}})
    result = run(study, design_values=True)
    least = np.log(2) / PAIR_SIGMA
    exact = result.tables["What fixed α really give"]["exact α"]
    assert exact.tolist() == pytest.approx([(least + 3) / 2, least, 3, 0])
    assert warned(result, "design values of case 1 ")
    assert not warned(run(lognormal_pair(z_range=[2, 9]), design_values=True), "design values")


def test_the_first_page_states_it():
    assert "z is sought from 2 to 20." in " ".join(repr(run(valley(z_range=[2, 20]))).split())


def test_it_survives_the_workbook(command):
    assert command("convert", saved(valley(z_range=[2, 20])), "study.xlsx").status == 0
    answer = command("run", "study.xlsx", "--json", "--no-report", "--no-verify").json
    assert answer["sets"]["current"]["z"] == pytest.approx([4])


@pytest.mark.slow
@pytest.mark.parametrize("power", [1, 2])
def test_the_what_if_sheet_keeps_to_it(power, libreoffice, tmp_path):
    study = lognormal_pair(z_range=[2.1, 2.6], design_resistance=f"z^{power}")
    study["combinations"] = {"only": f"gamma^{power}"}
    run(study).to_excel(tmp_path / "report.xlsx")
    typed = {2.0: 2.1, 2.4: 2.4, 2.7: "out of range"}
    for gamma in typed:
        book = openpyxl.load_workbook(tmp_path / "report.xlsx")
        book["What-if"]["B5"] = gamma
        book.save(tmp_path / f"{gamma}.xlsx")
    paths = libreoffice([tmp_path / f"{gamma}.xlsx" for gamma in typed])
    for path, wanted in zip(paths, typed.values(), strict=True):
        rows = list(openpyxl.load_workbook(path, data_only=True)["What-if"].values)
        assert rows[-1][rows[-2].index("z tried")] == pytest.approx(wanted)
