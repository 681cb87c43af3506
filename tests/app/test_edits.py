import copy

import pytest

from calibrate.app.study.edits import CHANGED, blamed, edited, with_edit
from calibrate.app.study.receive import replacements
from calibrate.app.study.sweeps import typed_values
from calibrate.errors import InputError

CITED = {"source": "A book", "status": "confirmed"}
BASE = {
    "target_beta": 3.8,
    "target_period": 50.0,
    "combinations": {"a": "G + Q", "b": "G"},
    "variables": {"Q": {"dist": "gumbel", "cov": 0.2, "companion": {"dist": "gamma"}} | CITED},
    "cases": {"ratio": [1.0, 2.0], "load": {"snow": {"weight": 0.1}}},
    "sources": {"target_beta": CITED, "weights": CITED, "b": CITED},
}
COV = ("variables", "Q", "cov")
OURS = {"source": CHANGED, "status": "unconfirmed"}


@pytest.mark.parametrize("typed", ["0.25", "0,25", " 25% ", "0,250"])
def test_a_changed_figure_loses_its_source_and_leaves_the_original_alone(typed):
    before = copy.deepcopy(BASE)
    assert edited(BASE, {COV: typed})["variables"]["Q"] == BASE["variables"]["Q"] | OURS | {
        "cov": 0.25
    }
    assert before == BASE


def test_a_comma_that_may_part_thousands_is_refused_at_its_cell():
    with pytest.raises(InputError, match=r"1\.35 or 1350") as raised:
        edited(BASE, with_edit(BASE, {}, COV, "1,350"))
    assert raised.value.path == COV


def test_the_first_figure_brings_its_source_back():
    assert with_edit(BASE, with_edit(BASE, {}, COV, "0.3"), COV, "20%") == {}


def test_a_changed_figure_can_be_given_a_source_even_the_old_one():
    edits = with_edit(BASE, {}, COV, "0.3")
    for key, text in CITED.items():
        edits = with_edit(BASE, edits, ("variables", "Q", key), text)
    assert edited(BASE, edits)["variables"]["Q"] == BASE["variables"]["Q"] | {"cov": 0.3}


def test_a_source_that_was_given_does_not_vouch_for_a_later_figure():
    edits = with_edit(BASE, {COV: "0.3"}, ("variables", "Q", "status"), "confirmed")
    assert (
        edited(BASE, with_edit(BASE, edits, COV, "0.4"))["variables"]["Q"]["status"]
        == "unconfirmed"
    )


def test_a_companion_counts_against_its_load():
    data = edited(BASE, {("variables", "Q", "companion", "cov"): "0.6"})
    assert data["variables"]["Q"]["status"] == "unconfirmed"


def test_a_published_target_has_its_own_source_and_period():
    data = edited(BASE, {("target_beta",): "en1990-rc3"})
    assert "target_beta" not in data["sources"]
    assert "target_period" not in data
    assert edited(BASE, {("target_beta",): "4"})["sources"]["target_beta"] == OURS


def test_weights_and_an_emptied_combination():
    edits = {("cases", "ratio", "weights"): "1; 3", ("combinations", "b"): " "}
    data = edited(BASE, edits | {("cases", "load", "snow", "weight"): "2"})
    assert data["cases"]["ratio"] == {"values": [1, 2], "weights": [1, 3]}
    assert list(data["combinations"]) == ["a"]
    assert data["sources"] == {"target_beta": CITED, "weights": OURS, "ratio": OURS}


def test_the_cell_at_the_errors_place_is_blamed_before_the_latest():
    edits = {COV: "-1", ("target_beta",): "4"}
    assert blamed(InputError("", path=("variables", "Q")), edits) == COV
    assert blamed(InputError("", path=("resistance",)), edits) == ("target_beta",)


def test_a_fitted_bias_keeps_the_studys_scale_or_asks():
    fitted = {"dist": "lognormal", "bias": 1.1, "cov": 0.05, "nominal": 355.0}

    def means(**old):
        found = replacements({"dist": "normal", "cov": 0.1} | old, fitted).values()
        return [new["bias"] * new.get("nominal", 1) for new in found]

    assert means(mean=1.0, nominal=0.83) == pytest.approx([1.1 * 0.83])
    assert means(bias=1.05) == means(mean=1.0, fractile=0.05) == [1.1]
    assert means(mean=1.15) == pytest.approx([1.1, 1.1 * 1.15])


@pytest.mark.parametrize("text", ["3.3,3.8", "3.3, 3.8", "3,3; 3,8", "3,3 3,8", "3,3, 3,8"])
def test_the_values_of_a_sweep(text):
    assert typed_values(text) == [3.3, 3.8]
