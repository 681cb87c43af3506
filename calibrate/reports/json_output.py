"""Results as JSON, in which a number that is not finite is null."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def jsonable(value: Any) -> Any:
    """The value in plain dicts, lists, numbers and text."""
    if value is None or type(value) in (str, bool, int):  # Most are, and isinstance is slow.
        return value
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind in "iub" or (value.dtype.kind == "f" and np.isfinite(value).all()):
            return value.tolist()
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Ready):
        return value.items
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return value


class Ready:
    """A long list that is plain already, and need not be walked."""

    def __init__(self, items: list[Any]) -> None:
        self.items = items
