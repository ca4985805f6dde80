"""The few words in which all numerical code is written, so that one text serves both engines.

A kernel loops with `for i in each(start, stop)`. On numpy the loop runs once, `i` is a slice and every
value is an array. Compiled, `i` is an integer and every value is a number. `numba_words.py` gives each word
below its compiled meaning. Both do the same IEEE operations in the same order, so they give the same bits.

An index never counts from the end of its array.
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
    """The cells from `start` up to `stop`. No cell may read what the same loop writes to another."""
    return (slice(start, stop),)


def tile_size() -> int:
    """Several loops over this many cells, one after the other, find their data still in the processor's cache."""
    return 8192


def short_tile_size() -> int:
    """So many cells share the choice between two loops that give the same bits. numpy gains nothing from few."""
    return tile_size()


def for_both_classes(task: Callable[..., Any], helper: int, *arguments: Any) -> tuple[Any, Any]:
    """The results of `task(k, *arguments)` for the classes 0 and 1, neither of which may touch what the other writes.

    Compiled, the two run at once if `helper`, which comes from the run's clock, is not 0.
    """
    return task(0, *arguments), task(1, *arguments)


def as_numbers(array: Values) -> Values:
    """A short array, to be read one number at a time."""
    return array.tolist()


def among(indices: Values) -> Iterable[Index]:
    """The listed cells, as `each` gives a range of them."""
    return (indices,) if len(indices) else ()


def gather(flags: Values, places: Values) -> int:
    """Write the places at which `flags` is true to the start of `places`, and return how many there are."""
    found = np.flatnonzero(flags)
    places[: len(found)] = found
    return len(found)


def shift(index: Index, by: int) -> Index:
    """The index `by` cells further on."""
    return slice(index.start + by, index.stop + by) if isinstance(index, slice) else index + by


def select(condition: Values, if_true: Values, if_false: Values) -> Values:
    """One of two values, without a branch. Both are computed."""
    return np.where(condition, if_true, if_false)


def maximum(a: Values, b: Values) -> Values:
    """The greater of the two."""
    return np.maximum(a, b)


def minimum(a: Values, b: Values) -> Values:
    """The lesser of the two."""
    return np.minimum(a, b)


def highest(so_far: float, values: Values) -> float:
    """A running maximum over a loop."""
    return max(so_far, float(values.max()))


def count(flags: Values) -> int:
    """How many of the flags are true."""
    return int(np.count_nonzero(flags))


def total(array: Values) -> float:
    """The sum of a whole array. Four sums run side by side, each over every fourth value in order."""
    whole = len(array) - len(array) % 4
    a, b, c, d = np.add.accumulate(array[:whole].reshape(-1, 4))[-1].tolist() if whole else [0.0] * 4
    result = (a + b) + (c + d)
    for value in array[whole:].tolist():
        result += value
    return result


def dot(a: Values, b: Values) -> float:
    """The sum of the products of two whole arrays, added as `total` does."""
    return total(a * b)


def running_maximum(array: Values) -> None:
    """Raise each value to the greatest before it."""
    np.maximum.accumulate(array, out=array)


def bits_of(x: Values) -> Values:
    """A float's 64 bits as a whole number."""
    return x.view(np.int64)


def from_bits(bits: Values) -> Values:
    """The float with these 64 bits."""
    return bits.view(np.float64)


def look_up(table: Values, index: Values) -> Values:
    """An index past the end takes the last entry."""
    return table.take(index, mode="clip")


def binary_exponent(x: Values) -> Values:
    """floor(log2 x) for a positive normal x."""
    return np.frexp(x)[1] - 1.0


def times_power_of_two(x: Values, whole: Values) -> Values:
    """x·2^whole, exactly."""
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
    """x, held between `low` and `high`."""
    return minimum(maximum(x, low), high)


@kernel
def fill_ghosts(array: Values, ring: bool) -> None:
    """Set the extra cell at each end: to the far end on a ring, else to its neighbour."""
    last = len(array) - 2
    array[0] = array[last if ring else 1]
    array[last + 1] = array[1 if ring else last]
