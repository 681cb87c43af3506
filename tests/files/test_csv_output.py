import csv

import numpy as np

from calibrate.files.csv_output import csv_bytes, long_csv_bytes


def test_every_cell_comes_back():
    random, count = np.random.default_rng(0), 4500
    numbers = random.standard_normal(count) * 10.0 ** random.integers(-30, 30, count)
    odd = {
        'a,"b"\n': 'a,"b"\n',
        "=1+2": "'=1+2",
        "γ": "γ",
        None: "",
        0.25: "0.25",
    }
    columns = {
        "case": np.arange(count),
        "=β": numbers,
        "gaps": np.resize([np.nan, np.inf, -np.inf], count),
        "label": np.resize(np.array(list(odd), dtype=object), count),
        "remark": ["", "why"] * (count // 2),
    }
    content = long_csv_bytes(columns)
    assert content.startswith(b"\xef\xbb\xbf")
    headings, *rows = csv.reader(content.decode("utf-8-sig").splitlines(keepends=True))
    cases, betas, gaps, labels, remarks = map(list, zip(*rows, strict=True))
    assert headings == ["case", "'=β", "gaps", "label", "remark"]
    assert cases == list(map(str, range(count))) and list(map(float, betas)) == list(numbers)
    assert gaps == ["n/a", "inf", "-inf"] * (count // 3)
    assert labels == list(odd.values()) * (count // 5) and remarks == columns["remark"]


def test_text_in_a_csv_is_never_a_formula():
    content = csv_bytes(["=β"], [["@a"], ["-1+2"], [-1.5], ["a,b"], [float("nan")]])
    assert content.startswith(b"\xef\xbb\xbf")
    cells = [cell for (cell,) in csv.reader(content.decode("utf-8-sig").splitlines())]
    assert cells == ["'=β", "'@a", "'-1+2", "-1.5", "a,b", "n/a"]
