"""Columns of a batch. One value that holds for every case stays a scalar, which is faster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from calibrate.errors import InputError

Array = NDArray[Any]
Column = Any
"""A float, or an array with one entry a case; NumPy's types cannot express that union usefully."""
Index = Array | slice | int
T = TypeVar("T")

DEFAULT_SEED = 1990
_MOST_THREADS = 2  # More would mostly wait for the interpreter.
_collected: ContextVar[list[Array] | None] = ContextVar("collected", default=None)


def take(column: Column, index: Index) -> Column:
    """The entries of some cases."""
    return column[index] if getattr(column, "ndim", 0) else column


def keep_freed_memory() -> None:
    """Have the C library keep the memory of freed arrays, so that the next block reuses it.

    glibc hands it back to the system until it has once seen a large block freed, and fetching it
    again doubles the time of a sampler. With another library this does nothing.
    """
    np.empty(30_000_000, dtype=np.uint8)


def in_threads(work: Callable[[slice], T], count: int, size: int) -> list[T]:
    """`work` on slices of a batch. The results do not depend on the number of threads."""
    slices = [slice(at, min(at + size, count)) for at in range(0, count, size)]
    if len(slices) < 2:
        return [work(slice(0, count))]
    keep_freed_memory()
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(work, slices))


def require(holds: Column, message: str, key: str = "", value: Column = None) -> None:
    """Refuse the first case in which a condition fails; `{}` in the message is its value."""
    if np.all(holds):
        return
    if np.ndim(holds) and (conditions := _collected.get()) is not None:
        conditions.append(holds)
        return
    row = int(np.argmin(holds)) if np.ndim(holds) else None
    if value is not None:
        message = message.format(f"{np.broadcast_to(value, np.shape(holds)).flat[row or 0]:g}")
    raise InputError(message, path=(key,) if key else (), row=row)


@contextmanager
def collecting_refusals() -> Iterator[list[Array]]:
    """Have `require` list each condition that fails in some cases, and go on with the rest."""
    conditions: list[Array] = []
    token = _collected.set(conditions)
    try:
        yield conditions
    finally:
        _collected.reset(token)
