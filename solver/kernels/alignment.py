"""Arrays laid out for the processor's cache lines. No result depends on it.

A vector that straddles two lines costs two accesses, which slows the loops over cells by a tenth or more.
"""

import math

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.primitives import Values

_LINE = 8  # floats


def aligned(length: int, first: int = 1) -> Array:
    """So many zeros, with the entry `first` at the start of a line. Loops over cells begin after the ghost cell."""
    room = np.zeros(length + _LINE)
    start = -(room.ctypes.data // room.itemsize + first) % _LINE
    return room[start : start + length]


def aligned_rows(*shape: int) -> Array:
    """Zeros in which every row is aligned. The rows may be longer than asked for, and their spare ends stay unused."""
    padded = (*shape[:-1], _LINE * math.ceil(shape[-1] / _LINE))
    return aligned(math.prod(padded)).reshape(padded)


def aligned_like(array: Values) -> Values:
    """A copy of any array, which starts at the same place in a line."""
    if array.dtype != np.float64 or array.size < 2 * _LINE:
        return array.copy()
    copy = aligned(array.size, -(array.ctypes.data // array.itemsize)).reshape(array.shape)
    copy[...] = array
    return copy


def aligned_copy(values: Array) -> Array:
    """The same values, in rows as `aligned_rows` makes them, or in one row of the same length."""
    copy = aligned(len(values)) if values.ndim == 1 else aligned_rows(*values.shape)
    copy[..., : values.shape[-1]] = values
    return copy
