"""The table of W-shapes that ships in codes/."""

import csv
from functools import cache

import numpy as np

from calibrate.files.library import codes_folder
from calibrate.steel.shapes import Sections, ShapeTable

SHAPES_SOURCE = "AISC Shapes Database v16.0"


@cache
def w_shapes() -> ShapeTable:
    lines = (codes_folder() / "w_shapes.csv").read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    names, metric_names = columns.pop("shape"), columns.pop("metric")
    sections = Sections(**{name: np.array(cells, dtype=float) for name, cells in columns.items()})
    return ShapeTable(names, metric_names, sections)
