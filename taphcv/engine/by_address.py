"""Hands Numba a set of arrays as one address.

As a tuple, each would be a dozen numbers that every call between helpers copies, and Numba is slow
to compile that.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

_WORDS = 16  # of the table, for each array


class ByAddress:
    """Arrays and records, as attributes both in Python and in kernels. None may be replaced."""

    def __init__(self, **parts: np.ndarray | np.void) -> None:
        vars(self).update(parts)
        self._table = np.zeros((len(parts), _WORDS), np.intp)
        for row, part in zip(self._table, parts.values(), strict=True):
            described = _described(part)
            row[: len(described)] = described
        self._address = self._table.ctypes.data
        self._numba_type_ = _type_of(
            tuple((name, own.dtype, own.ndim) for name, own in parts.items())
        )

    def __reduce__(self) -> Any:
        raise TypeError("A copy would point to the arrays of the original.")


def _described(part: Any) -> list[int]:
    """The words in which Numba holds a record, or an array that it does not own."""
    if part.ndim == 0:
        return [part.base.ctypes.data]
    return [0, 0, part.size, part.itemsize, part.ctypes.data, *part.shape, *part.strides]


class _Type(types.Type):
    def __init__(self, parts: tuple[tuple[str, types.Type], ...]) -> None:
        self.parts = dict(parts)
        super().__init__("ByAddress")

    @property
    def key(self) -> Any:
        return tuple(self.parts.items())

    def __hash__(self) -> int:
        return hash(tuple(self.parts))


@cache
def _type_of(parts: tuple[tuple[str, np.dtype, int], ...]) -> _Type:
    def typed(kind: np.dtype, dimensions: int) -> types.Type:
        return numba.typeof(np.zeros((1,) * dimensions, kind)[()])

    return _Type(tuple((name, typed(kind, axes)) for name, kind, axes in parts))


register_model(_Type)(models.OpaqueModel)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Type

    def generic_resolve(self, whole: _Type, name: str) -> types.Type | None:
        return whole.parts.get(name)


@lower_getattr_generic(_Type)
def _read_part(context: Any, builder: Any, whole: _Type, table: Any, name: str) -> Any:
    offset = list(whole.parts).index(name) * _WORDS * np.dtype(np.intp).itemsize
    layout = context.get_value_type(whole.parts[name])
    row = builder.gep(table, [cgutils.intp_t(offset)])
    part = builder.load(builder.bitcast(row, layout.as_pointer()))
    part.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops read it once
    return part


@unbox(_Type)
def _from_python(whole: _Type, given: Any, c: Any) -> NativeValue:
    number = c.pyapi.object_getattr_string(given, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(address)
