"""`fit` asks where it cannot know, and each answer that it offers can be given."""

from pathlib import Path

import openpyxl
import pytest

import calibrate as cal
from calibrate.errors import Question

FAILURES = [706_000, 1_400_000, 942_000, 1_435_000, 388_000, 1_210_000]
RATE = 6 / (sum(FAILURES) + 3 * 2_000_000)  # Failures over time lived.


def fatigue(headings, failed, survived):
    rows = [f"{age},{failed}" for age in FAILURES]
    return "|".join([headings, *rows[:2], *[f"2000000,{survived}"] * 3, *rows[2:]])


def side_by_side(headings):
    return "|".join(
        [headings, *(f"{age},{'2000000' * (at < 3)}" for at, age in enumerate(FAILURES))]
    )


@pytest.fixture
def fit(tmp_path):
    def run(text, **options):
        (tmp_path / "data.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return cal.fit(tmp_path / "data.csv", **options)

    return run


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (fatigue("cycles,result", "fracture", "run-out"), None),
        (fatigue("cycles,remark", "", "Runout"), None),
        (side_by_side("failures,right censored"), None),
        (fatigue("Lastspiele,Ergebnis", "Bruch", "Durchläufer"), "Ergebnis=Durchläufer"),
        (fatigue("cycles,Bem", "", "→"), "Bem=→"),
        (fatigue("cycles,Bruch", "x", ""), "Bruch="),
        (fatigue("cycles,mode", "Naht", "ohne"), "mode=ohne"),
        (fatigue("cycles,note", "", ""), "cycles=2000000"),
        (side_by_side("time,intakt"), "intakt"),
        (side_by_side("Ausfall,intakt"), "intakt"),
    ],
)
def test_survivors_are_read_or_asked_for(fit, text, answer):
    if answer:
        with pytest.raises(Question, match="--survived") as asked:
            fit(text)
        offered = [c.value for c in asked.value.choices if c.option == "survived"]
        assert offered[0] == answer
    result = fit(text, dist="exponential", survived=answer or ())
    (group,) = result.to_dict()["groups"]
    assert (group["n"], group["failures"]) == (9, 6)
    assert result.variable["rate"] == pytest.approx(RATE, rel=1e-5)


def test_the_user_may_say_that_every_unit_failed(fit):
    result = fit(fatigue("cycles,lab", "A", "B"), survived="none")
    assert result.to_dict()["groups"][0]["failures"] == 9
    assert "'lab'" in result.warnings[0] and "--by lab" in result.warnings[0]


def test_a_state_that_no_row_has(fit):
    with pytest.raises(cal.InputError, match="Did you mean 'Durchläufer'"):
        fit(fatigue("N,Ergebnis", "Bruch", "Durchläufer"), survived="Ergebnis=Durchlaufer")


def test_a_letter_for_the_manner_of_failure_makes_no_lives(fit):
    text = "Beam,V [kN],Failure|B1,170,F|B2,180,S|B3,200,S|B4,210,F"
    with pytest.raises(Question, match="--kind") as asked:
        fit(text, column="V")
    assert [choice.value for choice in asked.value.choices] == ["tests", "life"]
    assert fit(text, kind="tests").to_dict()["groups"][0]["mean"] == 190


def test_a_sparse_column_is_a_candidate(fit):
    text = "id,t [mm],fy [MPa]|P1,12.1,410|P2,12,|P3,11.8,|P4,11.9,390|P5,12.2,|P6,12,|P7,12,400"
    with pytest.raises(Question) as asked:
        fit(text)
    assert (asked.value.option, [c.value for c in asked.value.choices]) == ("column", ["t", "fy"])
    result = fit(text, column="fy")
    assert result.to_dict()["groups"][0]["mean"] == 400 and "lines 3-4, 6-7" in result.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Vuosi,Lumi|1990,70 cm|1991,80 cm|1992,|1993,60 cm|1994,90 cm",
        "Vuosi;Lumi [cm]|1990;70|1992;80,0 cm|1993;|1997;60|1999;90",
    ],
)
def test_years_are_never_fitted_in_place_of_the_series(fit, text):
    found = fit(text, tail="upper").to_dict()
    assert (found["unit"], found["groups"][0]["n"], found["groups"][0]["mean"]) == ("cm", 4, 75)
    assert "empty" in found["warnings"][0]


def test_units_that_differ_from_cell_to_cell(fit):
    with pytest.raises(cal.InputError, match=r"line 4.*unit m, but the column is in cm"):
        fit("Vuosi,Lumi|1990,70 cm|1991,80 cm|1992,0.6 m|1993,60 cm|1994,90 cm")


def test_the_account_is_in_every_form_of_the_result(command):
    Path("a.csv").write_text("Nr,fc [MPa]\n1,32\n2,37.8\n3,43.6\n4,99\n5,41.3\nSumme,253.7\n")
    words = ("fit", "a.csv", "--skip-row", "5")
    terminal = " ".join(command(*words, "-o", "fit.xlsx").out.split())
    assert "Read 4 rows of a.csv: 'fc' as values [MPa]." in terminal
    assert "line 5 (by --skip-row); line 7 (the sum of other rows); column 'Nr'" in terminal
    (reading,) = command(*words, "--json").json["reading"]
    assert [part["rows"] for part in reading["left_out"]] == [[5], [7], []]
    cells = [cell for row in openpyxl.load_workbook("fit.xlsx")["Reading"].values for cell in row]
    frame = cal.fit("a.csv", skip_rows=5).tables["What was read"]
    assert "the sum of other rows" in cells and "line 7" in list(frame["part"])


@pytest.mark.parametrize(("last", "is_doubted"), [(38.8, True), (38.9, False)])
def test_a_last_value_that_equals_the_mean_is_read_and_pointed_out(fit, last, is_doubted):
    result = fit(f"fc|32|37.8|43.6|39.3|41.3|{last}")  # The first five add up to 194.
    assert result.to_dict()["groups"][0]["n"] == 6
    assert any("line 7: the last value is the mean" in w for w in result.warnings) == is_doubted


@pytest.mark.parametrize(
    ("text", "mean", "bias", "unit"),
    [
        ("elongation [%]|19|21%|23|25%", 22, None, "%"),
        ("elongation [%]|19%|21%|23%|25%", 0.22, None, None),
        ("ratio [%]|98|104|110|112", 1.06, 1.06, None),
        ("ratio [%]|98%|104%|110|112", 1.06, 1.06, None),
    ],
)
def test_percentages_mean_what_they_show(fit, text, mean, bias, unit):
    found = fit(text).to_dict()
    (group,) = found["groups"]
    assert (group["mean"], group["bias"], found["unit"]) == pytest.approx((mean, bias, unit))


def test_a_ratio_of_percentages_typed_in_both_ways(fit):
    result = fit("measured [%],predicted [%]|21%,20|24%,20|21%,20|22%,20")
    assert result.to_dict()["groups"][0]["bias"] == pytest.approx(1.1)


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        ("year,failures,survivors", {}),
        ("age,failures,survivors", {}),
        ("time,failures,suspensions", {"kind": "life"}),
    ],
)
def test_the_counts_of_a_life_table_are_no_ages(fit, headings, options):
    with pytest.raises(Question, match="'failures'"):
        fit(f"{headings}|1,3,97|2,5,92|3,8,84|4,12,72|5,20,52", **options)
