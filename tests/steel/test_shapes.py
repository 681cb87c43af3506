"""The table of shapes, held against geometry, and the names by which shapes are found."""

import numpy as np
import pytest

from calibrate import InputError
from calibrate.files.members.shape_table import w_shapes

TABLE = w_shapes()
S = TABLE.sections


def test_every_shape_is_found_by_both_names():
    assert len(set(TABLE.names)) == 289
    for at, (name, metric) in enumerate(zip(TABLE.names, TABLE.metric_names, strict=True)):
        assert TABLE.find(name) == (at, False)
        assert float(name.partition("X")[2]) == S.weight[at]
        if metric:
            assert TABLE.find(metric) == (at, True)
            assert float(metric.partition("X")[2]) == pytest.approx(1.488 * S.weight[at], rel=0.03)


IDENTITIES = {
    "weight": (S.A * 490 / 144, 0.02),
    "rx": (np.sqrt(S.Ix / S.A), 0.01),
    "ry": (np.sqrt(S.Iy / S.A), 0.01),
    "Sx": (2 * S.Ix / S.d, 0.01),
    "Sy": (2 * S.Iy / S.bf, 0.01),
    "Zx": (S.bf * S.tf * S.ho + S.tw * (S.d - 2 * S.tf) ** 2 / 4, 0.05),
    "Zy": (S.tf * S.bf**2 / 2 + (S.d - 2 * S.tf) * S.tw**2 / 4, 0.02),
    "ho": (S.d - S.tf, 0.01),
    "Cw": (S.Iy * S.ho**2 / 4, 0.02),
    "rts": (np.sqrt(np.sqrt(S.Iy * S.Cw) / S.Sx), 0.01),
    "bf_2tf": (S.bf / (2 * S.tf), 0.01),
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_figures_agree_with_each_other(name):
    expected, tolerance = IDENTITIES[name]
    assert getattr(S, name) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    "written", ["W16x31", "w 16 × 31", "W16*31", "W-16X31", "W410x46.1", "W410 x 46,1", "W410x46"]
)
def test_spellings(written):
    assert TABLE.names[TABLE.find(written)[0]] == "W16X31"


def test_a_shape_with_no_listed_metric_name_is_found_by_its_mass():
    assert TABLE.find("W920x576") == (TABLE.names.index("W36X387"), True)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("W16x32", "nearest are W16X31, W16X36"),
        ("W410x48", "nearest are W410X46.1"),
        ("W17x31", "nearest are W16X31"),
        ("16x31", "nearest are W16X31"),
        ("W16", "nearest are W16X26"),
        ("HSS6x6x1/2", "HSS sections are not covered"),
        ("WT8x15.5", "WT sections are not covered"),
        ("beam", "Name a W-shape"),
    ],
)
def test_unknown_shapes(written, words):
    with pytest.raises(InputError, match=words):
        TABLE.find(written)
