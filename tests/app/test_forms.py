"""What the forms of a member and of a problem pass on."""

import tomllib
from pathlib import Path

import pytest

from calibrate.app.analyse.entries import as_entries, as_rows
from calibrate.app.member import fields
from calibrate.errors import InputError
from calibrate.files.studies.canonical import canonical

EXAMPLES = Path(__file__).parents[2] / "examples"
PROBLEMS = sorted([*EXAMPLES.glob("problems/*.toml"), *EXAMPLES.glob("lifetime/*.toml")])


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_a_problem_passes_through_the_form_whole(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    assert canonical(as_entries(as_rows(data))) == canonical(data)


@pytest.mark.parametrize(
    ("row", "cause"),
    [({"name": "R", "mean": "2"}, "twice"), ({"name": "S", "mean": "2", "cov": "0.1"}, "constant")],
)
def test_no_row_is_dropped_in_silence(row, cause):
    rows = as_rows({"limit_state": "R - 1", "variables": {"R": 3}})
    with pytest.raises(InputError, match=cause):
        as_entries(rows | {"variables": [*rows["variables"], row]})


@pytest.mark.parametrize(
    ("name", "typed", "in_si"),
    [
        ("span", "30", "9.144"),
        ("span", "24 1/2", "24 1/2 ft"),
        ("span", "24'-6", "24'-6"),
        ("Lb", "L/3", "L/3"),
        ("point_at", "10; 20", "3.048; 6.096"),
        ("point_D", "1.500", "6.67233"),
        ("point_D", "1,500", "1,500 kip"),
    ],
)
def test_other_units_keep_the_quantity(name, typed, in_si):
    assert dict(fields.in_other_units({"units": "US", name: typed}, "SI")) == {name: in_si}
