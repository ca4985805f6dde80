"""The few words in which all numerical code is written, so that one text serves both engines.

A kernel loops with `for i in each(start, stop)`. On numpy the loop runs once, `i` is a slice and every
value is an array. Compiled, `i` is an integer and every value is a number. `compiled.py` gives each word
below its compiled meaning. Both do the same IEEE operations in the same order, so they give the same bits.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Values: TypeAlias = Any  # an array on numpy, a number when compiled
Index: TypeAlias = Any  # a slice or an index array on numpy, an integer when compiled
Function = TypeVar("Function", bound=Callable[..., Any])

# Below this occupancy a class counts as absent. The trace stays in its cell: it is not clipped away,
# and it does not spread on into numbers too small for the processor to handle quickly.
TRACE = 1e-20

KERNELS: set[Callable[..., Any]] = set()  # every function that numba may compile


def elementwise(function: Function) -> Function:
    """Marks a formula on values. It must not branch on them, or the loop around it will not vectorise."""
    KERNELS.add(function)
    return function


def kernel(function: Function) -> Function:
    """Marks a function that loops over cells or drives others. It must not allocate."""
    KERNELS.add(function)
    return function


def each(start: int, stop: int) -> Iterable[Index]:
    return (slice(start, stop),)


def tile_size() -> int:
    """Several loops over this many cells, one after the other, find their data still in the processor's cache."""
    return 8192


def among(indices: Values) -> Iterable[Index]:
    return (indices,) if len(indices) else ()


def gather(flags: Values, places: Values) -> int:
    """Write the places at which `flags` is true to the start of `places`, and return how many there are."""
    found = np.flatnonzero(flags)
    places[: len(found)] = found
    return len(found)


def shift(index: Index, by: int) -> Index:
    return slice(index.start + by, index.stop + by) if isinstance(index, slice) else index + by


def select(condition: Values, if_true: Values, if_false: Values) -> Values:
    return np.where(condition, if_true, if_false)


def maximum(a: Values, b: Values) -> Values:
    return np.maximum(a, b)


def minimum(a: Values, b: Values) -> Values:
    return np.minimum(a, b)


def highest(so_far: float, values: Values) -> float:
    """A running maximum over a loop."""
    return max(so_far, float(values.max()))


def count(flags: Values) -> int:
    return int(np.count_nonzero(flags))


def total(array: Values) -> float:
    """The sum of a whole array, added in order."""
    return float(np.cumsum(array)[-1])


def bits_of(x: Values) -> Values:
    return x.view(np.int64)


def from_bits(bits: Values) -> Values:
    return bits.view(np.float64)


def look_up(table: Values, index: Values) -> Values:
    """An index past the end takes the last entry."""
    return table.take(index, mode="clip")


def binary_exponent(x: Values) -> Values:
    """floor(log2 x) for a positive normal x."""
    return np.frexp(x)[1] - 1.0


def times_power_of_two(x: Values, whole: Values) -> Values:
    return np.ldexp(x, whole.astype(np.int32))


def longest_run(flags: Values, ring: bool) -> int:
    """The most true values in a row; on a ring, the last joins the first."""
    gaps = np.flatnonzero(~flags)
    if not gaps.size:
        return len(flags)
    head, tail = int(gaps[0]), len(flags) - 1 - int(gaps[-1])
    return max(int(np.diff(gaps).max(initial=1)) - 1, head + tail if ring else max(head, tail))


@elementwise
def clamp(x: Values, low: Values, high: Values) -> Values:
    return minimum(maximum(x, low), high)


@kernel
def fill_ghosts(array: Values, ring: bool) -> None:
    """Set the extra cell at each end: to the far end on a ring, else to its neighbour."""
    last = len(array) - 2
    array[0] = array[last if ring else 1]
    array[last + 1] = array[1 if ring else last]
