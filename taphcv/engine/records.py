"""NumPy records, in which the engine keeps its state and hands kernels their parameters."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

_CACHE_LINE = 64  # bytes

Record: TypeAlias = Any
"""A NumPy record, which costs Numba one pointer to pass. Kernels read its fields as attributes,
and Python reads them by name: `params.mixing` there is `params["mixing"]` here."""


def record_type(*fields: tuple[Any, ...]) -> np.dtype:
    """The type of a row with these (name, type[, shape]) fields."""
    return np.dtype(list(fields), align=True)


def aligned_zeros(count: int, row: np.dtype) -> np.ndarray:
    """Rows that start on a line of the cache, so that fetching one takes a single access."""
    memory = np.zeros(count * row.itemsize + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + count * row.itemsize].view(row)


# Numba recognises a type that it has seen by identity, so equal layouts must share one object.
_shared_record_type = cache(record_type)


def record(**values: Any) -> Record:
    """Packs numbers and arrays into one record. Each new layout compiles its kernels anew."""
    arrays = {name: np.asarray(value) for name, value in values.items()}
    layout = [(name, array.dtype, array.shape) for name, array in arrays.items()]
    rows = np.zeros(1, _shared_record_type(*layout))
    for name, array in arrays.items():
        rows[name] = array
    return rows[0]
