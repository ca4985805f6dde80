"""A loop's arguments as machine code reads them: every number in 8 bytes, and the members of a tuple in order."""

import struct
from typing import Any, NamedTuple

import numpy as np

_FORMATS = {float: "d", np.float64: "d", int: "q", np.int64: "q", bool: "?7x", np.bool_: "?7x"}


class Packed(NamedTuple):
    value: Any  # which owns the memory that `numbers` points to
    numbers: bytes
    types: list[Any]  # machine code can take only values with the types that it was compiled for


def _add(value: Any, formats: list[str], numbers: list[Any], types: list[Any]) -> None:
    if isinstance(value, np.ndarray):
        formats.append("q" * (1 + value.ndim))
        numbers += value.ctypes.data, *value.shape
        types += value.dtype, value.ndim, value.flags.c_contiguous
    elif isinstance(value, tuple):
        types += type(value), len(value)
        for member in value:
            _add(member, formats, numbers, types)
    elif isinstance(value, np.void):  # a record, which is changed in place
        formats.append("q")
        numbers.append(np.frombuffer(value.data, np.uint8).ctypes.data)
        types.append(value.dtype)
    else:
        formats.append(_FORMATS[type(value)])
        numbers.append(value)
        types.append(formats[-1])


def packed(value: Any) -> Packed:
    """A number, an array or a record, or nested tuples of those. The arrays are not copied."""
    formats: list[str] = []
    numbers: list[Any] = []
    _add(value, formats, numbers, types := list[Any]())
    return Packed(value, struct.pack("=" + "".join(formats), *numbers), types)
