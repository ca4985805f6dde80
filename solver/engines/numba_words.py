"""The compiled meaning of the words in `kernels/primitives.py`.

There is no fast-math here: both engines round alike, so a run can change engine midway.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload

from solver.engines.numba_arrays import PlainArray
from solver.kernels import primitives

# Without numba's runtime nothing can allocate, and arrays are passed without counting references.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_WHOLE = 2.0**52  # a float this large holds a whole number in its lowest bits
_BIAS = 1023.0
_FLOAT = ir.DoubleType()


def _compiled(word: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    def register(meaning: Callable[..., Any]) -> None:
        overload(word, jit_options={**OPTIONS, "forceinline": True}, strict=False)(lambda *types: meaning)

    return register


@_compiled(primitives.each)
def _each(start: int, stop: int) -> Any:
    # An unsigned index cannot count from the end, so the loop needs no test for that.
    return range(np.uintp(start), np.uintp(stop))


@_compiled(primitives.tile_size)
def _tile_size() -> int:
    return 1024


@_compiled(primitives.short_tile_size)
def _short_tile_size() -> int:
    return 64


@_compiled(primitives.shift)
def _shift(index: int, by: int) -> Any:
    return np.uintp(np.intp(index) + by)


@_compiled(primitives.as_numbers)
def _as_numbers(array: Any) -> Any:
    return array


@_compiled(primitives.among)
def _among(indices: Any) -> Any:
    return indices


@_compiled(primitives.gather)
def _gather(flags: Any, places: Any) -> int:
    found = 0
    for i in range(len(flags)):
        if flags[i]:
            places[found] = i
            found += 1
    return found


@_compiled(primitives.select)
def _select(condition: bool, if_true: float, if_false: float) -> float:
    return if_true if condition else if_false


@_compiled(primitives.maximum)
def _maximum(a: float, b: float) -> float:
    return b if b > a else a


@_compiled(primitives.minimum)
def _minimum(a: float, b: float) -> float:
    return b if b < a else a


@_compiled(primitives.count)
def _count(flag: bool) -> int:
    return int(flag)


@intrinsic
def _four_sums(typing: Any, x: Any, y: Any) -> Any:
    """`dot`, or `total` if y is None, of all whole groups of four. LLVM would not put the four sums in one vector."""
    factors = [kind for kind in (x, y) if kind != numba.none]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starts = [builder.extract_value(each, 0) for each in values[: len(factors)]]
        four, length = ir.VectorType(_FLOAT, 4), builder.extract_value(values[0], 1)
        sums = cgutils.alloca_once_value(builder, four([0.0] * 4))
        with cgutils.for_range(builder, builder.lshr(length, length.type(2))) as loop:
            groups = (builder.gep(builder.bitcast(each, four.as_pointer()), [loop.index]) for each in starts)
            term = reduce(builder.fmul, [builder.load(group, align=8) for group in groups])
            builder.store(builder.fadd(builder.load(sums), term), sums)
        a, b, c, d = (builder.extract_element(builder.load(sums), ir.IntType(32)(lane)) for lane in range(4))
        return builder.fadd(builder.fadd(a, b), builder.fadd(c, d))

    return (numba.float64(x, y), generate) if all(kind == PlainArray(numba.float64, 1) for kind in factors) else None


@_compiled(primitives.total)
def _total(x: Any) -> float:
    result = _four_sums(x, None)
    for i in range(len(x) & -4, len(x)):
        result += x[i]
    return result


@_compiled(primitives.dot)
def _dot(x: Any, y: Any) -> float:
    result = _four_sums(x, y)
    for i in range(len(x) & -4, len(x)):
        result += x[i] * y[i]
    return result


@_compiled(primitives.running_maximum)
def _running_maximum(array: Any) -> None:
    for i in range(1, len(array)):
        array[i] = max(array[i], array[i - 1])


@intrinsic
def _are_eight_alike(typing: Any, flags: Any) -> Any:
    """Whether the first eight flags, read as one number, are all true or all false."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, word = builder.extract_value(values[0], 0), ir.IntType(64)
        eight = builder.load(builder.bitcast(start, word.as_pointer()), align=1)
        return builder.icmp_unsigned("==", builder.lshr(eight, word(8)), builder.and_(eight, word(2**56 - 1)))

    return numba.boolean(flags), generate


@_compiled(primitives.longest_run)
def _longest_run(flags: Any, ring: bool) -> int:
    longest = run = head = done = 0
    while done < len(flags):
        step = 8 if done + 8 <= len(flags) and _are_eight_alike(flags[done : done + 8]) else 1
        run, done = run + step if flags[done] else 0, done + step
        head, longest = run if run == done else head, max(longest, run)
    return min(max(longest, head + run), len(flags)) if ring else longest


@intrinsic
def _unordered_maximum(typing: Any, a: Any, b: Any) -> Any:
    """A maximum that may be taken in any order, so that a loop can keep several at once."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = builder.module.declare_intrinsic("llvm.maxnum", [_FLOAT], ir.FunctionType(_FLOAT, [_FLOAT] * 2))
        return builder.call(function, values, fastmath=("nnan", "nsz"))

    return numba.float64(numba.float64, numba.float64), generate


@_compiled(primitives.highest)
def _highest(so_far: float, value: float) -> float:
    return _unordered_maximum(so_far, value)


@_compiled(primitives.bits_of)
def _bits_of(x: float) -> Any:
    return np.float64(x).view(np.int64)


@_compiled(primitives.from_bits)
def _from_bits(bits: int) -> Any:
    return np.int64(bits).view(np.float64)


@_compiled(primitives.look_up)
def _look_up(table: Any, index: int) -> float:
    return table[min(np.uintp(index), np.uintp(len(table) - 1))]


@_compiled(primitives.binary_exponent)
def _binary_exponent(x: float) -> Any:
    field = np.float64(x).view(np.uint64) >> np.uint64(52)
    return np.uint64(field | np.float64(_WHOLE).view(np.uint64)).view(np.float64) - (_WHOLE + _BIAS)


@_compiled(primitives.times_power_of_two)
def _times_power_of_two(x: float, whole: float) -> Any:
    return x * np.uint64(np.float64(whole + (_WHOLE + _BIAS)).view(np.uint64) << np.uint64(52)).view(np.float64)
